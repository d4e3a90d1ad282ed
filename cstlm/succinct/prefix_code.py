"""Prefix codes, in the form that shapes a wavelet tree.

A code word is one integer. Its first bit is the lowest, and a 1 above its last bit marks its end,
so walking down the tree is shifting right until only that 1 is left.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cstlm.succinct._huffman import code_lengths
from cstlm.succinct.storage import WordArray

MAX_CODE_BITS = 55


def huffman_code(frequencies: WordArray) -> WordArray:
    """An optimal code whose leaves stand last on each level of the wavelet tree.

    Levels then need no padding (Claude, Navarro and Ordóñez 2015).
    """
    lengths = code_lengths(frequencies).astype(np.uint8)
    codes = np.empty(len(lengths), np.uint64)
    inner: WordArray = np.zeros(1, np.uint64)
    for length in range(1, int(lengths.max()) + 1):
        nodes = np.concatenate([inner, inner | np.uint64(1 << (length - 1))])
        symbols = np.flatnonzero(lengths == length)
        inner, leaves = np.split(nodes, [len(nodes) - len(symbols)])
        codes[symbols] = leaves | np.uint64(1 << length)
    return codes


def parse_code(code_words: Sequence[str]) -> WordArray:
    """A code from one string of 0s and 1s for each symbol."""
    for word in code_words:
        if not 0 < len(word) <= MAX_CODE_BITS or word.strip("01"):
            raise ValueError(f"{word!r} is not a string of 1 to {MAX_CODE_BITS} bits")
    for word, following in pairwise(sorted(code_words)):
        if following.startswith(word):
            raise ValueError(f"not a prefix code: {following} starts with {word}")
    return np.array([int("1" + word[::-1], 2) for word in code_words], np.uint64)


def spell(code_word: int) -> str:
    """A code word as 0s and 1s, first bit first."""
    return format(code_word, "b")[:0:-1]
