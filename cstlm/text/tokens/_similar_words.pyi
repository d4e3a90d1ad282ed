import numpy as np
from numpy.typing import NDArray

from cstlm.text.tokens._vocabulary import SymbolTable

def find_similar_words(
    table: SymbolTable, word: bytes, max_edits: int
) -> tuple[NDArray[np.intp], NDArray[np.uint8]]: ...
