from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.succinct.storage import WordArray

def split_level(
    paths: NDArray[Any], one_paths: NDArray[Any], level: int, words: WordArray, first_bit: int
) -> int: ...
def translate(symbols: NDArray[np.uint32], table: NDArray[Any], target: NDArray[Any]) -> None: ...
