import numpy as np
from numpy.typing import NDArray

from cstlm.index.suffix_array import Positions
from cstlm.succinct._bitvector import BitVector
from cstlm.succinct.storage import WordArray

def spell_in_bytes(
    text: NDArray[np.uint32], first_rows: WordArray
) -> tuple[NDArray[np.uint8], WordArray]: ...
def keep_symbol_starts(suffixes: Positions, starts: BitVector) -> int: ...
