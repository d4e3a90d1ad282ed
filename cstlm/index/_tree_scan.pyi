import numpy as np
from numpy.typing import NDArray

from cstlm.index.suffix_array import Positions
from cstlm.succinct._dac import NumberStack

FREQUENT_NODE_SIZE: int

class Subtrees:
    parentheses: NDArray[np.uint8]
    is_cached: NDArray[np.uint8]
    depths: NumberStack
    cached: NumberStack
    tally_changes: NDArray[np.int64]
    root_values: NDArray[np.int64]

def scan_subtrees(
    lcp: Positions,
    bwt: NDArray[np.uint32],
    reach: NDArray[np.uint16],
    symbols: int,
    at_sentinels: bool,
    cache_depth: int,
    discount_depth: int,
) -> Subtrees: ...
