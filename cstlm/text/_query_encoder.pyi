import numpy as np
from numpy.typing import NDArray

from cstlm.text._vocabulary import SymbolTable

def encode(
    table: SymbolTable, text: bytes, by_character: bool, has_lines: bool, opens: bool, closes: bool
) -> tuple[NDArray[np.uint32], bool]: ...
def split_sentences(
    text: bytes, by_character: bool, has_lines: bool
) -> list[tuple[int, list[str]]]: ...
def sentence_spans(text: bytes, by_character: bool) -> NDArray[np.int64]: ...
