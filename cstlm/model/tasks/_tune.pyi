import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

class HeldOutCounts:
    def __init__(
        self, smoother: Smoother, symbols: NDArray[np.uint32], matched: NDArray[np.uint32]
    ) -> None: ...
    def rescore(self, scores: NDArray[np.float64]) -> None: ...
    def expected_counts(self, weights: NDArray[np.float64]) -> NDArray[np.float64]: ...
