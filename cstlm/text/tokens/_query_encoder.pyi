import numpy as np
from numpy.typing import NDArray

from cstlm.text.tokens._vocabulary import SymbolTable

BY_CHARACTER: int
ASCII_SPACES: int

def encode(
    table: SymbolTable, text: bytes, mode: int, has_lines: bool, opens: bool, closes: bool
) -> tuple[NDArray[np.uint32], bool]: ...
def split_sentences(text: bytes, mode: int, has_lines: bool) -> list[tuple[int, list[str]]]: ...
def sentence_spans(text: bytes, mode: int) -> NDArray[np.int64]: ...
