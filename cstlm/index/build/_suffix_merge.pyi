from typing import Any

import numpy as np
from numpy.typing import NDArray

def merge_suffixes(
    text: NDArray[np.uint32],
    old_suffixes: NDArray[Any],
    tail_suffixes: NDArray[Any],
    max_comparisons: int,
    suffixes: NDArray[Any],
) -> bool: ...
