import numpy as np
from numpy.typing import NDArray

from cstlm.index.suffix_array import Positions
from cstlm.succinct.storage import WordArray

def sample_rows(
    suffixes: Positions,
    start: int,
    stop: int,
    sampled_rows: WordArray,
    neighbours: Positions,
    is_sampled: WordArray,
) -> None: ...
def measure_samples(text: NDArray[np.uint32], neighbours: Positions) -> None: ...
def scan_rows(
    text: NDArray[np.uint32],
    suffixes: Positions,
    sampled_lcp: Positions,
    start: int,
    stop: int,
    above: int,
    discount_depth: int,
    bwt: NDArray[np.uint32],
    reach: NDArray[np.uint16],
) -> None: ...
