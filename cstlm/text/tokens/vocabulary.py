"""The words of an index, and the reading of patterns that are typed in them."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, overload

from cstlm.errors import UsageError
from cstlm.text.tokens._query_encoder import BY_CHARACTER, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, UNKNOWN_WORD, SymbolTable
from cstlm.text.tokens.settings import TextSettings

if TYPE_CHECKING:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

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
        chosen = range(FIRST_WORD, len(self._table))[position]
        if isinstance(chosen, int):
            return self._table.word(chosen)
        return [self._table.word(symbol) for symbol in chosen]

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and is_word(self._table, word)

    def __repr__(self) -> str:
        return f"<vocabulary of {len(self):,} words>"


def symbol_in_corpus(table: SymbolTable, word: str) -> int | None:
    """A word's own symbol: an unknown word does not borrow that of <unk> here."""
    symbol = table.symbol(word)
    is_borrowed = symbol == table.unknown and word != UNKNOWN_WORD
    return None if is_borrowed or symbol == len(table) else symbol


def is_word(table: SymbolTable, word: str) -> bool:
    return symbol_in_corpus(table, word) is not None


def symbols_with_prefix(table: SymbolTable, prefix: str) -> range:
    words = Vocabulary(table)
    start = bisect_left(words, prefix)
    stop = bisect_left(words, True, start, key=lambda word: not word.startswith(prefix))
    return range(FIRST_WORD + start, FIRST_WORD + stop)


class Pattern(NamedTuple):
    """A pattern as typed. An unknown word has the symbol len(table), which occurs nowhere."""

    tokens: tuple[str, ...]
    symbols: tuple[int, ...]

    @property
    def opens(self) -> bool:
        return self.tokens[0] == OPEN_MARKER

    @property
    def closes(self) -> bool:
        return self.tokens[-1] == CLOSE_MARKER

    @property
    def crosses_boundary(self) -> bool:
        return OPEN_MARKER in self.tokens[1:] or CLOSE_MARKER in self.tokens[:-1]


def _characters_of_pattern(text: str, mode: int) -> list[str]:
    """Unlike a sentence, a pattern keeps a space at either end: " the " is not "the"."""
    body = text.removeprefix(OPEN_MARKER).removesuffix(CLOSE_MARKER)
    ((_, fenced),) = split_sentences(f"|{body}|".encode(), mode, False)
    opening = [OPEN_MARKER] if text.startswith(OPEN_MARKER) else []
    closing = [CLOSE_MARKER] if text.endswith(CLOSE_MARKER) else []
    return opening + fenced[1:-1] + closing


def _words_of_pattern(text: str, mode: int) -> list[str]:
    # Splitting by character finds the scanner's white space, and leaves the markers in.
    return [
        word
        for _, characters in split_sentences(text.encode(), mode | BY_CHARACTER, False)
        for word in "".join(characters).split(" ")
    ]


def _pieces_of_pattern(text: str, tokenizer: "Tokenizer") -> list[list[str]]:
    """As it would stand in mid-sentence, and as it is written. Pieces may be given as they are."""
    from cstlm.text.tokens.subword_spelling import has_marks

    body = text.removeprefix(f"{OPEN_MARKER} ").removeprefix(OPEN_MARKER)
    opening = [OPEN_MARKER] * (body != text)
    closing = [CLOSE_MARKER] * body.endswith(CLOSE_MARKER)
    body = body.removesuffix(CLOSE_MARKER).replace("\n", " ").rstrip(" ")
    if has_marks(body) and all(map(tokenizer.is_piece, body.split())):
        return [[*opening, *body.split(), *closing]]
    forms = [body] if opening or body.startswith(" ") else [f" {body}", body]
    found = dict.fromkeys(tokenizer.cut(each.encode()).decode() for each in forms)
    return [[*opening, *each.split(), *closing] for each in found]


def parse_patterns(table: SymbolTable, settings: TextSettings, text: str | bytes) -> list[Pattern]:
    """Only a tokenizer gives more than one."""
    if settings.tokenizer:
        written = replace(settings, prose=False).respelled_sentence(text).decode()
        found = _pieces_of_pattern(written, settings.tokenizer)
    else:
        split = _characters_of_pattern if settings.by_character else _words_of_pattern
        found = [split(settings.normalize_sentence(text).decode(), settings.scanner_mode)]
    if not any(found):
        raise UsageError(f"the pattern is empty; give at least one {settings.noun}")

    def symbol(token: str) -> int:
        is_marker = token in (OPEN_MARKER, CLOSE_MARKER)
        return BOUNDARY if is_marker else symbol_in_corpus(table, token) or len(table)

    return [Pattern(tuple(each), tuple(map(symbol, each))) for each in found if each]


def parse_pattern(table: SymbolTable, settings: TextSettings, text: str | bytes) -> Pattern:
    return parse_patterns(table, settings, text)[0]
