import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

def longest_context(smoother: Smoother, symbols: NDArray[np.uint32]) -> tuple[int, int]: ...
def next_context(
    smoother: Smoother, symbols: NDArray[np.uint32], length: int, end: int
) -> tuple[int, int]: ...
