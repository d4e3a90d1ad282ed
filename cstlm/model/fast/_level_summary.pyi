from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.model.smoothing._smoother import Smoother

def summarise_levels(
    smoother: Smoother,
    symbols: NDArray[np.uint32],
    length: int,
    end: int,
    missing: int,
    use_cache: bool,
) -> tuple[float, list[tuple[int, float, bool, tuple[Any, ...]]]]: ...
