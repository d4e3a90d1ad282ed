import numpy as np
from numpy.typing import NDArray

from cstlm.model._smoothing import Smoother

class BatchScorer:
    def __init__(self, smoother: Smoother, by_character: bool) -> None: ...
    def score(
        self, symbols: NDArray[np.uint32], opened: bool
    ) -> tuple[NDArray[np.float64], NDArray[np.uint32]]: ...
    def total(self, sentence: bytes, opens: bool, closes: bool) -> tuple[float, int]: ...
