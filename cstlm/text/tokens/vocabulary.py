"""The words of an index as Python sees them, and the parsing of search patterns into symbols.

Both build on the `SymbolTable` of `_vocabulary.pyx`.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, overload

from cstlm.errors import UsageError
from cstlm.text.tokens._query_encoder import BY_CHARACTER, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, UNKNOWN_WORD, SymbolTable
from cstlm.text.tokens.settings import TextSettings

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
        return f"<vocabulary of {len(self):,} words>"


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


class Pattern(NamedTuple):
    """A pattern to search for, as tokens and as symbols.

    <s> and </s> both have the boundary symbol. An unknown word has the symbol len(table), which
    occurs nowhere.
    """

    tokens: tuple[str, ...]
    symbols: tuple[int, ...]

    @property
    def opens(self) -> bool:
        """Whether the pattern starts with <s>."""
        return self.tokens[0] == OPEN_MARKER

    @property
    def closes(self) -> bool:
        """Whether the pattern ends with </s>."""
        return self.tokens[-1] == CLOSE_MARKER

    @property
    def crosses_boundary(self) -> bool:
        """Whether the pattern spans more than one sentence."""
        return OPEN_MARKER in self.tokens[1:] or CLOSE_MARKER in self.tokens[:-1]


def _characters_of_pattern(text: str, mode: int) -> list[str]:
    """Split a pattern into characters, keeping a space at either end: " the " is not "the"."""
    body = text.removeprefix(OPEN_MARKER).removesuffix(CLOSE_MARKER)
    # The bars stop the scanner from trimming the spaces, as it would for a sentence.
    ((_, characters),) = split_sentences(f"|{body}|".encode(), mode, has_lines=False)
    opening = [OPEN_MARKER] if text.startswith(OPEN_MARKER) else []
    closing = [CLOSE_MARKER] if text.endswith(CLOSE_MARKER) else []
    return opening + characters[1:-1] + closing


def _words_of_pattern(text: str, mode: int) -> list[str]:
    """Split a pattern into words, keeping <s> and </s> as tokens."""
    # Scanning by word would drop the markers. Scanning by character keeps them, and still reduces
    # each run of white space to one space.
    return [
        word
        for _, characters in split_sentences(text.encode(), mode | BY_CHARACTER, has_lines=False)
        for word in "".join(characters).split(" ")
    ]


def _pieces_of_pattern(text: str, settings: TextSettings) -> list[list[str]]:
    """Return the ways to split a pattern into subword pieces.

    A word's pieces depend on whether a space precedes it, so the pattern is split first as it would
    be in mid-sentence, and then as it is written. A pattern may also list the pieces themselves.
    """
    from cstlm.text.tokens.subword_spelling import has_piece_notation

    tokenizer = settings.tokenizer
    assert tokenizer

    body = text.removeprefix(f"{OPEN_MARKER} ").removeprefix(OPEN_MARKER)
    opening = [OPEN_MARKER] if body != text else []
    closing = [CLOSE_MARKER] if body.endswith(CLOSE_MARKER) else []
    body = body.removesuffix(CLOSE_MARKER).replace("\n", " ").rstrip(" ")
    if has_piece_notation(body) and all(map(tokenizer.is_piece, body.split())):
        return [[*opening, *body.split(), *closing]]
    forms = [body] if opening or body.startswith(" ") else [f" {body}", body]
    distinct = dict.fromkeys(tokenizer.tokenize_lines(form.encode()).decode() for form in forms)
    return [[*opening, *pieces.split(), *closing] for pieces in distinct]


def parse_patterns(table: SymbolTable, settings: TextSettings, text: str | bytes) -> list[Pattern]:
    """Return the patterns that a typed text may mean. Only a tokenizer gives more than one."""
    if settings.tokenizer:
        normalized = replace(settings, prose=False).normalize_sentence(text).decode()
        token_lists = _pieces_of_pattern(normalized, settings)
    else:
        split = _characters_of_pattern if settings.by_character else _words_of_pattern
        token_lists = [split(settings.prepare_for_scanner(text).decode(), settings.scanner_mode)]
    if not any(token_lists):
        raise UsageError(f"the pattern is empty; give at least one {settings.noun}")

    def symbol(token: str) -> int:
        if token in (OPEN_MARKER, CLOSE_MARKER):
            return BOUNDARY
        return symbol_in_corpus(table, token) or len(table)

    return [Pattern(tuple(tokens), tuple(map(symbol, tokens))) for tokens in token_lists if tokens]


def parse_pattern(table: SymbolTable, settings: TextSettings, text: str | bytes) -> Pattern:
    """Return the first of the patterns that `parse_patterns` finds."""
    return parse_patterns(table, settings, text)[0]
