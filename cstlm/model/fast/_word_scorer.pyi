from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

class WordScorer:
    contexts: NDArray[np.uint64]
    def __init__(
        self, smoother: Smoother, symbols: NDArray[np.uint32], reuse: bool, use_cache: bool
    ) -> None: ...
    def score(
        self, start: int, stop: int, every_level: bool = False
    ) -> tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uint64]]: ...
    def levels(self, position: int) -> tuple[float, list[tuple[Any, ...]]]: ...
    def flow(self, position: int) -> NDArray[np.float64]: ...
