"""How the symbols of one model are written on a screen, and read back from what is typed."""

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
from cstlm.text.tokens._vocabulary import BOUNDARY, END, FIRST_WORD, SymbolTable
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.tokens.subword_spelling import has_marks
from cstlm.text.tokens.vocabulary import (
    CLOSE_MARKER,
    OPEN_MARKER,
    Pattern,
    is_word,
    parse_pattern,
    symbols_with_prefix,
)
from cstlm.text.visible import SPACE_SIGN, restored, visible, visible_token

Spell: TypeAlias = Callable[[int], str]  # a symbol, as marked text

LONGEST_TRACED = 10_000  # tokens of a sentence or a pattern
_LONGEST_TOKEN = 24
_MOST_COMPLETIONS = 10_000  # with more, the next letter is quicker than the search
_SENTINELS = {END: "$", BOUNDARY: "#"}


def spell_token(token: str) -> str:
    if token in (OPEN_MARKER, CLOSE_MARKER):
        return marked("sentinel", token)
    is_long = len(token) > _LONGEST_TOKEN
    return visible(token[: _LONGEST_TOKEN - 1]) + "…" if is_long else visible_token(token)


def in_focus(spelled: str) -> str:
    """The current symbol, within a sentence or a formula. Punctuation needs quotes there."""
    is_clear = spelled != plain(spelled) or spelled.isalnum()
    return marked("symbol.strong", spelled if is_clear else f"‘{spelled}’")


def with_prefix_marked(spelled: Sequence[str], length: int, idea: str, gap: str) -> str:
    prefix = [marked(idea, gap.join(spelled[:length]))] if length else []
    return gap.join([*prefix, *spelled[length:]])


def require_traceable(what: str, length: int) -> None:
    if length > LONGEST_TRACED:
        raise UsageError(
            f"the {what} has {length:,} tokens, and {LONGEST_TRACED:,} can be traced; shorten it"
        )


def short_name(source: str) -> str:
    return visible(Path(source.removeprefix(SAMPLE_PREFIX)).name or source)


def part_names(scorer: Scorer) -> list[str]:
    names = [short_name(part.origin.name) for part in scorer.parts]
    return [f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]


class BasicTokenFormatter:
    """Of any vocabulary."""

    holder = "model"  # of the words

    def __init__(self, words: SymbolTable, settings: TextSettings) -> None:
        self.words, self.settings = words, settings
        self.by_character = settings.by_character
        self.gap = "" if self.by_character else " "
        self.noun, self.joined = settings.noun, settings.joined
        self.unknown_mark = "new" if settings.tokenizer else "unk"  # for what the corpus lacks
        # Where the corpus has a # or a $ of its own, the sentinel makes way for it.
        self._sentinels = {
            symbol: f"⟨{sign}⟩" if is_word(words, sign) else sign
            for symbol, sign in _SENTINELS.items()
        }

    def most_frequent(self, symbols: Sequence[int], count: int) -> list[int]:
        """With no counts to go by, the first ones."""
        return list(symbols[:count])

    def completion(self, text: str) -> str | None:
        """`text` with its last word finished: as the most frequent one that starts so."""
        if self.settings.tokenizer:
            return None
        begun = text.rsplit(" ", 1)[-1]
        endings = [each for each in (OPEN_MARKER, CLOSE_MARKER) if each.startswith(begun)]
        if not self.by_character and not (endings and begun[1:]):
            fitting = symbols_with_prefix(self.words, begun)
            if len(fitting) > _MOST_COMPLETIONS:
                return None
            endings = [*map(self.words.word, self.most_frequent(fitting, 1)), *endings]
        return text + visible(endings[0][len(begun) :]) if begun and endings else None

    def tokens(self, tokens: Sequence[str]) -> str:
        """A long n-gram loses its middle."""
        keep = 12 if self.by_character else 4
        if len(tokens) > 2 * keep + 1:
            return self.gap.join([self.tokens(tokens[:keep]), "…", self.tokens(tokens[-keep:])])
        return self.gap.join(map(spell_token, tokens))

    def quoted(self, tokens: Sequence[str]) -> str:
        return f"‘{self.tokens(tokens)}’"

    def typed(self, tokens: Iterable[str]) -> str:
        """Tokens as they stand in an input line."""
        tokens = list(tokens)
        is_unmarked = self.settings.tokenizer and not has_marks("".join(tokens))
        return visible(("" if is_unmarked else self.gap).join(tokens))

    def as_meant(self, text: str) -> str:
        """Typed text, with each sign for an invisible character put back unless it is a word."""

        def meant(match: re.Match[str]) -> str:
            if is_word(self.words, match[0]):
                return match[0]
            return " " if self.by_character and match[0] == SPACE_SIGN else restored(match[0])

        return re.sub(r"⟨U\+\w+⟩|\S" if self.by_character else r"\S+", meant, text)

    def _parse(self, text: str) -> Pattern:
        return parse_pattern(self.words, self.settings, text)

    def read_pattern(self, text: str) -> Pattern:
        """The sentinel # may stand for <s> and </s>, as it does in the paper."""
        text = self.as_meant(text if self.by_character or self.settings.tokenizer else text.strip())
        sign, gap = re.escape(self._sentinels[BOUNDARY]), self.gap
        text = re.sub(f"^{sign}(?={gap}|$)", OPEN_MARKER, text)
        pattern = self._parse(re.sub(f"(?<={gap}){sign}$", CLOSE_MARKER, text))
        require_traceable("pattern", len(pattern.tokens))
        if pattern.crosses_boundary:
            raise UsageError("no n-gram crosses a sentence boundary; put <s> first and </s> last")
        return pattern


class TokenFormatter(BasicTokenFormatter):
    """Of an index, whose text has sentinels and whose words have counts."""

    holder = "corpus"

    def __init__(self, store: Store) -> None:
        super().__init__(store.words, store.settings.text)
        self.store = store
        self.symbol = lru_cache(1 << 14)(self._symbol)

    def _symbol(self, symbol: int) -> str:
        if symbol < FIRST_WORD:
            return marked("sentinel", self._sentinels[symbol])
        return spell_token(self.store.words.word(symbol))

    def _parse(self, text: str) -> Pattern:
        return self.store.pattern(text)

    def most_frequent(self, symbols: Sequence[int], count: int) -> list[int]:
        first = self.store.fm.first_row
        if not isinstance(symbols, range):
            return sorted(symbols, key=lambda each: (first(each) - first(each + 1), each))[:count]
        rarity = -self.store.fm.frequencies(symbols.start, symbols.stop).astype(np.int64)
        best = np.argpartition(rarity, count)[:count] if count < len(rarity) else range(len(rarity))
        return [symbols[each] for each in sorted(best, key=lambda each: (rarity[each], each))]

    @cached_property
    def frequent_symbols(self) -> list[int]:
        return self.most_frequent(range(len(self.store.words)), 40)

    def symbols(self, symbols: Iterable[int]) -> str:
        return self.gap.join(map(self.symbol, symbols))

    def pattern_of(self, symbols: Sequence[int]) -> Pattern | None:
        """None for a stretch of the text that is no n-gram."""
        if not symbols or END in symbols or BOUNDARY in symbols[1:-1]:
            return None
        tokens = [
            self.store.words.word(symbol)
            if symbol != BOUNDARY
            else (CLOSE_MARKER if position else OPEN_MARKER)
            for position, symbol in enumerate(symbols)
        ]
        return Pattern(tuple(tokens), tuple(symbols))

    def typed_symbol(self, symbol: int) -> str:
        if symbol < FIRST_WORD:
            return self._sentinels[symbol]
        return visible_token(self.store.words.word(symbol))

    def read_symbol(self, text: str) -> int:
        if text == self._sentinels[END]:
            return END
        if self.settings.tokenizer and is_word(self.words, text):
            return self.words.symbol(text)
        pattern = self.read_pattern(text)
        if len(pattern.symbols) > 1:
            raise UsageError(f"‘{text}’ is more than one {self.noun}; give one")
        if pattern.symbols[0] == len(self.store.words):
            raise UsageError(f"‘{text}’ is not in the vocabulary; give a {self.noun} that is")
        return pattern.symbols[0]


def spelling_of(scorer: Scorer) -> BasicTokenFormatter:
    return (
        TokenFormatter(scorer.store)
        if scorer.store
        else BasicTokenFormatter(scorer.words, scorer.text)
    )
