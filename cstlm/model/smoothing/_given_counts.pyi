from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

def score_given_counts(
    smoother: Smoother,
    levels: NDArray[np.uint64],
    tokens: NDArray[np.uint64],
    vocabulary_sizes: NDArray[np.float64],
    smooths_unigrams: bool,
) -> NDArray[np.float64]: ...
def split_given_counts(smoother: Smoother, k: int, level: Sequence[int]) -> tuple[float, float]: ...
