import numpy as np
from numpy.typing import NDArray

def log10_sum(one: float, other: float) -> float: ...
def divide_unknown(
    scores: NDArray[np.float64], symbols: NDArray[np.uint32], unknown: int, log10_shares: float
) -> None: ...
def mix_into(
    scores: NDArray[np.float64],
    matched: NDArray[np.uint32],
    log10_weight: float,
    other_scores: NDArray[np.float64],
    other_matched: NDArray[np.uint32],
    log10_other_weight: float,
) -> None: ...
