"""Prefix codes, which give a wavelet tree its shape: a symbol's code word is the path to its leaf.

A code is an array with one integer for each symbol. The code word's first bit is the lowest, and a
1 above its last bit, the *end mark*, shows where it ends. So 01 is stored as 0b110, and a walk down
the tree shifts right until only the end mark is left.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cstlm.succinct._huffman import code_lengths
from cstlm.succinct.storage import WordArray

MAX_CODE_BITS = 55  # With its end mark, a code word must fit in a packed array's 56 bits.


def huffman_code(frequencies: WordArray) -> WordArray:
    """Return an optimal code whose leaves come last on each level of the wavelet tree.

    The levels then need no padding (Claude, Navarro and Ordóñez 2015).
    """
    lengths = code_lengths(frequencies).astype(np.uint8)
    codes = np.empty(len(lengths), np.uint64)
    inner: WordArray = np.zeros(1, np.uint64)
    for length in range(1, int(lengths.max()) + 1):
        # List this level's nodes in the order of storage, and make the last ones its leaves.
        nodes = np.concatenate([inner, inner | np.uint64(1 << (length - 1))])
        symbols = np.flatnonzero(lengths == length)
        inner, leaves = np.split(nodes, [len(nodes) - len(symbols)])
        codes[symbols] = leaves | np.uint64(1 << length)
    return codes


def parse_code(code_words: Sequence[str]) -> WordArray:
    """Return the code that has these code words, given as a string of 0s and 1s for each symbol."""
    for word in code_words:
        if not 0 < len(word) <= MAX_CODE_BITS or word.strip("01"):
            raise ValueError(f"{word!r} is not a string of 1 to {MAX_CODE_BITS} bits")
    for word, following in pairwise(sorted(code_words)):
        if following.startswith(word):
            raise ValueError(f"not a prefix code: {following} starts with {word}")
    return np.array([int("1" + word[::-1], 2) for word in code_words], np.uint64)


def format_code_word(code_word: int) -> str:
    """Return a code word as a string of 0s and 1s, first bit first, without its end mark."""
    return format(code_word, "b")[:0:-1]
