"""What a lesson's page is about. Each topic's `facts.py` names numbers that can be read off it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from cstlm.errors import UsageError, read_number
from cstlm.index.counts import Counts, counts_of
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.engine import Engine
from cstlm.model.settings import read_order
from cstlm.topics.counts.steps import Contexts
from cstlm.topics.discounts.steps import estimate_size
from cstlm.topics.scoring.sentence import Level, Sentence, Word
from cstlm.topics.spelling import Speller


@dataclass(frozen=True)
class Scene:
    """What a page is about. Its methods read a fact's arguments."""

    speller: Speller
    engine: Engine
    shown_word: Word | None = None  # if the page shows a sentence

    @property
    def store(self) -> Store:
        return self.speller.store

    @cached_property
    def word(self) -> Word:
        if self.shown_word is None:
            raise UsageError(
                "this is about a word of a sentence; use it on a page of the Score view"
            )
        return self.shown_word

    def row(self, text: str) -> int:
        return read_number(text, "row", 0, len(self.store.fm) - 1)

    def counts(self, text: str) -> Counts:
        return counts_of(self.store, self.speller.read_pattern(text))

    def occurring(self, text: str) -> Contexts:
        contexts = Contexts(self.speller, self.speller.read_pattern(text))
        if not contexts.occurs:
            raise UsageError(f"‘{text}’ does not occur, so it has no rows; choose another pattern")
        return contexts

    def number_and_symbol(self, text: str) -> tuple[str, int]:
        number, _, symbol = text.partition(" ")
        return number, self.speller.read_symbol(symbol.strip())

    def level(self, text: str) -> Level:
        return self.word.level(read_number(text, "level", 1, len(self.word.levels)))

    def discounts(self, text: str) -> DiscountSet:
        """A level, and "top" after it for the set of k = m."""
        level = read_number(text.removesuffix("top"), "level", 1, self.store.discounts.depth)
        return self.store.discounts.at(
            level, text.endswith("top"), estimate_size(self.engine.method)
        )

    def sentence(self, text: str) -> Sentence:
        """The page's own unless one is given; and after an @, another order."""
        words, at, order = text.rpartition("@") if "@" in text else (text, "", "")
        engine = (
            self.engine.varied(order=read_order(order), reuse=True, cache=True)
            if at
            else self.engine
        )
        return Sentence(self.speller, engine, words.strip() or self.word.sentence.text)


Facts: TypeAlias = dict[str, Callable[[Scene, str], object]]  # from the arguments, by name
