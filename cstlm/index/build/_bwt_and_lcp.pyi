import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._packed_text import LoadedText
from cstlm.index.build.suffix_array import Positions
from cstlm.succinct.storage import WordArray

def sample_rows(
    suffixes: Positions,
    first_row: int,
    previous_suffix: int,
    sampled_rows: WordArray,
    neighbours: Positions,
    is_sampled: WordArray,
) -> None: ...
def compute_sampled_lcp(loaded: LoadedText, neighbours: Positions) -> None: ...
def scan_rows(
    loaded: LoadedText,
    suffixes: Positions,
    sampled_lcp: Positions,
    previous_suffix: int,
    discount_depth: int,
) -> tuple[NDArray[np.uint32], NDArray[np.uint16]]: ...
