from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.index._fm_index import FmIndex
from cstlm.succinct._bitvector import BitVector

def move_down(
    index: FmIndex,
    level: int,
    level_start: int,
    level_end: int,
    start: int,
    stop: int,
    rows: NDArray[Any],
    rows_below: NDArray[Any],
) -> None: ...
def copy_leaves(
    index: FmIndex,
    symbols: NDArray[np.uint32],
    level_start: int,
    rows: NDArray[Any],
    psi: NDArray[Any],
) -> None: ...
def walk_text(
    index: FmIndex,
    psi: NDArray[Any],
    is_last_row: BitVector,
    first_sample: int,
    text: NDArray[np.uint32],
    suffixes: NDArray[Any],
) -> None: ...
