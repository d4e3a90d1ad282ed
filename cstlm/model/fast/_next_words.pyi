import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

def unigram_probabilities(smoother: Smoother) -> NDArray[np.float64]: ...
def higher_levels(
    smoother: Smoother, text: NDArray[np.uint32], length: int, end: int
) -> tuple[NDArray[np.uint32], NDArray[np.float64], float, int]: ...
def weigh_missing_levels(
    smoother: Smoother, text: NDArray[np.uint32], length: int
) -> tuple[int, float]: ...
