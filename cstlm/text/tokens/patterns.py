"""Parses a typed search pattern into the tokens and symbols of an index.

A pattern is split like a sentence, except that it keeps <s> and </s> as tokens, and that an unknown
word matches nothing. `vocabulary.py` supplies the symbols.
"""

from dataclasses import replace
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.text.tokens._query_encoder import BY_CHARACTER, split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY, SymbolTable
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, symbol_in_corpus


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
        raise UsageError(f"the pattern is empty; type at least one {settings.noun}")

    def symbol(token: str) -> int:
        if token in (OPEN_MARKER, CLOSE_MARKER):
            return BOUNDARY
        return symbol_in_corpus(table, token) or len(table)

    return [Pattern(tuple(tokens), tuple(map(symbol, tokens))) for tokens in token_lists if tokens]


def parse_pattern(table: SymbolTable, settings: TextSettings, text: str | bytes) -> Pattern:
    """Return the first of the patterns that `parse_patterns` finds."""
    return parse_patterns(table, settings, text)[0]
