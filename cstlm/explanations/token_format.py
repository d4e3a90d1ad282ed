"""Formats a model's tokens for the screen, and parses the tokens that a user types.

A token is a word, character or subword as a string, and a symbol is its number in the vocabulary.
`BasicTokenFormatter` serves any model. `TokenFormatter` adds what needs an index: the sentinels
and word frequencies. Text for display carries the marks of `cstlm.draw.marks`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from cstlm.draw.marks import marked, plain
from cstlm.errors import UsageError
from cstlm.index.store import Store
from cstlm.model.scorer import Scorer
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.tokens._vocabulary import BOUNDARY, END, FIRST_WORD, UNKNOWN_WORD, SymbolTable
from cstlm.text.tokens.patterns import Pattern, parse_pattern
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.subword_spelling import has_piece_notation
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, is_word, symbols_with_prefix
from cstlm.text.visible import SPACE_SIGN, undo_visible, visible, visible_token

SymbolFormatter: TypeAlias = Callable[[int], str]  # formats a symbol as marked text

MAX_TRACED_TOKENS = 10_000  # in one sentence or pattern
_MAX_TOKEN_LENGTH = 24
_MAX_COMPLETIONS = 10_000  # With more, typing another letter is quicker than ranking them.
_FREQUENT_SYMBOL_COUNT = 40
_SENTINELS = {END: "$", BOUNDARY: "#"}
_TEXTBOOK_SENTINELS = {END: "$", BOUNDARY: "$"}  # Only the boundary occurs in a textbook index.


def format_token(token: str) -> str:
    """Format a token: mark <s> and </s>, show invisible characters, and cut a long token short."""
    if token in (OPEN_MARKER, CLOSE_MARKER):
        return marked("sentinel", token)
    is_long = len(token) > _MAX_TOKEN_LENGTH
    return visible(token[: _MAX_TOKEN_LENGTH - 1]) + "…" if is_long else visible_token(token)


def highlight_symbol(formatted: str) -> str:
    """Highlight the current symbol in a sentence or a formula, quoting it if it is punctuation."""
    is_marked = formatted != plain(formatted)
    needs_quotes = not (is_marked or formatted.isalnum())
    return marked("symbol.strong", f"‘{formatted}’" if needs_quotes else formatted)


def with_prefix_marked(formatted: Sequence[str], length: int, style_name: str, gap: str) -> str:
    """Join formatted tokens with `gap`, and mark the first `length` with `style_name`."""
    prefix = [marked(style_name, gap.join(formatted[:length]))] if length else []
    return gap.join([*prefix, *formatted[length:]])


def require_traceable(what: str, length: int) -> None:
    """Raise UsageError if a sentence or a pattern, as `what` names it, is too long to trace."""
    if length > MAX_TRACED_TOKENS:
        raise UsageError(
            f"the {what} has {length:,} tokens, but the limit is {MAX_TRACED_TOKENS:,}; shorten it"
        )


def short_name(source: str) -> str:
    """Return the name of a source without its folders or the prefix that marks a sample."""
    return visible(Path(source.removeprefix(SAMPLE_PREFIX)).name or source)


def part_names(scorer: Scorer) -> list[str]:
    """Return a short name for each part of a mixture, numbering the parts that share a name."""
    names = [short_name(part.origin.name) for part in scorer.parts]
    return [f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]


class BasicTokenFormatter:
    """Formats and parses tokens for any model, using only its vocabulary and text settings."""

    vocabulary_owner = "model"  # as in "The model has ‘cat’."

    def __init__(
        self, words: SymbolTable, settings: TextSettings, is_textbook: bool = False
    ) -> None:
        self.words = words
        self.settings = settings
        self.by_character = settings.by_character
        self.gap = "" if self.by_character else " "
        self.noun = settings.noun
        self.joined = settings.joined
        # This labels a token that the corpus lacks. With a tokenizer, no token is <unk>.
        self.unknown_mark = "unseen" if settings.tokenizer else UNKNOWN_WORD
        # If # or $ is also a word of the corpus, the sentinel gets brackets to tell them apart.
        self._sentinels = {
            symbol: f"⟨{sign}⟩" if is_word(words, sign) else sign
            for symbol, sign in (_TEXTBOOK_SENTINELS if is_textbook else _SENTINELS).items()
        }

    def most_frequent(self, symbols: Sequence[int], count: int) -> list[int]:
        """Return the `count` most frequent symbols. Without an index, return the first ones."""
        return list(symbols[:count])

    def completion(self, text: str) -> str | None:
        """Return the text with its last word completed, or None if there is nothing to suggest.

        The completion is the most frequent word with that prefix, or else <s> or </s>.
        """
        if self.settings.tokenizer:
            return None
        prefix = text.rsplit(" ", 1)[-1]
        choices = [marker for marker in (OPEN_MARKER, CLOSE_MARKER) if marker.startswith(prefix)]
        is_marker = bool(choices) and len(prefix) > 1
        if not self.by_character and not is_marker:
            symbols = symbols_with_prefix(self.words, prefix)
            if len(symbols) > _MAX_COMPLETIONS:
                return None
            choices = [*map(self.words.word, self.most_frequent(symbols, 1)), *choices]
        return text + visible(choices[0][len(prefix) :]) if prefix and choices else None

    def tokens(self, tokens: Sequence[str]) -> str:
        """Format a sequence of tokens, replacing the middle of a long one with an ellipsis."""
        keep = 12 if self.by_character else 4
        if len(tokens) > 2 * keep + 1:
            return self.gap.join([self.tokens(tokens[:keep]), "…", self.tokens(tokens[-keep:])])
        return self.gap.join(map(format_token, tokens))

    def quoted(self, tokens: Sequence[str]) -> str:
        return f"‘{self.tokens(tokens)}’"

    def as_input(self, tokens: Iterable[str]) -> str:
        """Return the tokens as a user would type them in an input line."""
        tokens = list(tokens)
        is_unmarked = self.settings.tokenizer and not has_piece_notation("".join(tokens))
        return visible(("" if is_unmarked else self.gap).join(tokens))

    def unescape(self, text: str) -> str:
        """Turn the signs for invisible characters in typed text back into those characters.

        A sign that is itself a word of the vocabulary is left alone.
        """

        def restore(match: re.Match[str]) -> str:
            if is_word(self.words, match[0]):
                return match[0]
            return " " if self.by_character and match[0] == SPACE_SIGN else undo_visible(match[0])

        return re.sub(r"⟨U\+\w+⟩|\S" if self.by_character else r"\S+", restore, text)

    def _parse(self, text: str) -> Pattern:
        return parse_pattern(self.words, self.settings, text)

    def read_pattern(self, text: str) -> Pattern:
        """Parse a typed pattern. The boundary's sign, # or $, may be a first <s> or a last </s>."""
        text = self.unescape(text if self.by_character or self.settings.tokenizer else text.strip())
        sign = re.escape(self._sentinels[BOUNDARY])
        text = re.sub(f"^{sign}(?={self.gap}|$)", OPEN_MARKER, text)
        text = re.sub(f"(?<={self.gap}){sign}$", CLOSE_MARKER, text)
        pattern = self._parse(text)
        require_traceable("pattern", len(pattern.tokens))
        if pattern.crosses_boundary:
            raise UsageError(
                "a pattern cannot cross a sentence boundary; put <s> only first and </s> only last"
            )
        return pattern


class TokenFormatter(BasicTokenFormatter):
    """The formatter for an index, whose text has sentinels and whose words have counts."""

    vocabulary_owner = "corpus"

    def __init__(self, store: Store) -> None:
        super().__init__(store.words, store.settings.text, store.is_textbook)
        self.store = store
        self.symbol = lru_cache(1 << 14)(self._symbol)

    def _symbol(self, symbol: int) -> str:
        if symbol < FIRST_WORD:
            return marked("sentinel", self._sentinels[symbol])
        return format_token(self.store.words.word(symbol))

    def _parse(self, text: str) -> Pattern:
        return self.store.pattern(text)

    def most_frequent(self, symbols: Sequence[int], count: int) -> list[int]:
        fm = self.store.fm

        def frequency(symbol: int) -> int:
            return fm.first_row(symbol + 1) - fm.first_row(symbol)

        if not isinstance(symbols, range):
            return sorted(symbols, key=lambda symbol: (-frequency(symbol), symbol))[:count]
        # A range may be the whole vocabulary, so select the best with NumPy before sorting.
        rarity = -fm.frequencies(symbols.start, symbols.stop).astype(np.int64)
        best = np.argpartition(rarity, count)[:count] if count < len(rarity) else range(len(rarity))
        return [symbols[each] for each in sorted(best, key=lambda each: (rarity[each], each))]

    @cached_property
    def frequent_symbols(self) -> list[int]:
        return self.most_frequent(self.store.alphabet, _FREQUENT_SYMBOL_COUNT)

    def symbols(self, symbols: Iterable[int]) -> str:
        """Format a sequence of symbols in full, showing the sentinels as # and $."""
        return self.gap.join(map(self.symbol, symbols))

    def pattern_of(self, symbols: Sequence[int]) -> Pattern | None:
        """Return symbols of the indexed text as a pattern, or None if they are not an n-gram."""
        if not symbols or END in symbols or BOUNDARY in symbols[1:-1]:
            return None
        word = self.store.words.word
        tokens = [CLOSE_MARKER if symbol == BOUNDARY else word(symbol) for symbol in symbols]
        if symbols[0] == BOUNDARY:
            tokens[0] = OPEN_MARKER
        return Pattern(tuple(tokens), tuple(symbols))

    def symbol_as_input(self, symbol: int) -> str:
        """Return a symbol as a user would type it for `read_symbol`."""
        if symbol < FIRST_WORD:
            return self._sentinels[symbol]
        return visible_token(self.store.words.word(symbol))

    def read_symbol(self, text: str) -> int:
        """Parse one typed word or sentinel. Raise UsageError unless it is in the vocabulary."""
        if text == self._sentinels[END]:
            return self.store.alphabet[0]
        if self.settings.tokenizer and is_word(self.words, text):
            return self.words.symbol(text)
        pattern = self.read_pattern(text)
        if len(pattern.symbols) > 1:
            raise UsageError(f"‘{text}’ is more than one {self.noun}; type just one")
        if pattern.symbols[0] == len(self.store.words):
            raise UsageError(f"‘{text}’ is not in the vocabulary; try another {self.noun}")
        return pattern.symbols[0]


def formatter_for(scorer: Scorer) -> BasicTokenFormatter:
    """Return a formatter for the scorer's tokens, which uses its index if it has one."""
    if scorer.store:
        return TokenFormatter(scorer.store)
    return BasicTokenFormatter(scorer.words, scorer.text)
