"""The words of an index as Python sees them, on top of the `SymbolTable` in `_vocabulary.pyx`."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import overload

from cstlm.plurals import counted
from cstlm.text.tokens._vocabulary import FIRST_WORD, UNKNOWN_WORD, SymbolTable

OPEN_MARKER = "<s>"
CLOSE_MARKER = "</s>"


class Vocabulary(Sequence[str]):
    """The words of a corpus in code point order, read from the index on demand."""

    def __init__(self, table: SymbolTable) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table) - FIRST_WORD

    @overload
    def __getitem__(self, position: int) -> str: ...
    @overload
    def __getitem__(self, position: slice) -> list[str]: ...
    def __getitem__(self, position: int | slice) -> str | list[str]:
        symbols = range(FIRST_WORD, len(self._table))[position]
        if isinstance(symbols, int):
            return self._table.word(symbols)
        return [self._table.word(symbol) for symbol in symbols]

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and is_word(self._table, word)

    def __repr__(self) -> str:
        return f"<vocabulary of {counted(len(self), 'word')}>"


def symbol_in_corpus(table: SymbolTable, word: str) -> int | None:
    """Return a word's own symbol, or None for an unknown word, even if the corpus has <unk>."""
    symbol = table.symbol(word)
    fell_back_to_unknown = symbol == table.unknown and word != UNKNOWN_WORD
    return None if fell_back_to_unknown or symbol == len(table) else symbol


def is_word(table: SymbolTable, word: str) -> bool:
    return symbol_in_corpus(table, word) is not None


def symbols_with_prefix(table: SymbolTable, prefix: str) -> range:
    """Return the symbols of the words that start with `prefix`, which are consecutive."""
    words = Vocabulary(table)
    start = bisect_left(words, prefix)
    stop = bisect_left(words, True, start, key=lambda word: not word.startswith(prefix))
    return range(FIRST_WORD + start, FIRST_WORD + stop)
