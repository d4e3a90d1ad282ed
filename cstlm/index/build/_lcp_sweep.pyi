from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build.suffix_array import Positions
from cstlm.index.cache_rule import CacheRule
from cstlm.succinct._dac import NumberStack
from cstlm.succinct.scratch import Scratch

class CloseCounter:
    def __init__(self, scratch: Scratch) -> None: ...
    def count(self, next_lcp: Positions) -> Positions: ...

class LcpSweep:
    tally_changes: NDArray[np.int64]
    depths: NumberStack
    cached: NumberStack
    def __init__(
        self,
        scratch: Scratch,
        position_type: Any,
        symbols: int,
        at_sentinels: bool,
        cache_rule: CacheRule,
        discount_depth: int,
        on_piece: Callable[..., None],
    ) -> None: ...
    def scan(
        self,
        lcp: Positions,
        bwt: NDArray[np.uint32],
        reach: NDArray[np.uint16],
        closes: Positions,
        first_row: int,
    ) -> None: ...
    def finish(self) -> NDArray[np.int64]: ...
