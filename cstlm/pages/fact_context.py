"""What a lesson's page is about. Each topic's `facts.py` and `figures.py` read it off."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from cstlm.draw.figures import Figure
from cstlm.errors import UsageError, read_number
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.index.discounts import estimate_size
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, LevelDetails
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import Counts, counts_of, frequency_of
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.smoothing.distribution import Distribution
from cstlm.model.smoothing.settings import read_method, read_order
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.text.tokens.vocabulary import Pattern

MOST_ROWS = 24  # of a text that is drawn whole
_MOST_FOLLOWERS = 40


def parts(text: str, count: int) -> list[str]:
    """That many arguments, which " | " sets apart. Those that are left out are empty."""
    return [each.strip() for each in (f" {text} ".split(" | ", count - 1) + [""] * count)[:count]]


@dataclass(frozen=True)
class FactContext:
    """What a page is about. Its methods read a fact's arguments."""

    formatter: TokenFormatter
    index_scorer: IndexScorer
    shown_word: IndexWord | None = None  # if the page shows a sentence
    examples: Mapping[str, str] = field(default_factory=dict)  # the lesson's own, by name
    network: NeuralScorer | None = None

    @property
    def store(self) -> Store:
        return self.formatter.store

    @cached_property
    def word(self) -> IndexWord:
        if self.shown_word is None:
            raise UsageError(
                "this is about a word of a sentence; use it on a page of the Score view"
            )
        return self.shown_word

    @property
    def short_length(self) -> int:
        """The number of rows, for a picture that shows them all."""
        if len(self.store.fm) > MOST_ROWS:
            raise UsageError(
                f"this shows a text of up to {MOST_ROWS - 3} symbols; set a short 'text:'"
            )
        return len(self.store.fm)

    @property
    def different_pairs(self) -> int:
        return self.under(2, "kn").last_word(self.store.words.word(FIRST_WORD)).level(1).total

    def under(self, order: int | None, smoothing: str) -> "FactContext":
        return replace(
            self, index_scorer=self.index_scorer.varied(order=order, method=read_method(smoothing))
        )

    def pattern(self, *pieces: str) -> Pattern:
        """Each is read alone, since prose rules might see a sentence end between two."""
        read = [*map(self.formatter.read_pattern, pieces)]
        return Pattern(*(sum(each, ()) for each in zip(*read, strict=True)))

    def quoted(self, text: str) -> str:
        return self.formatter.quoted(self.pattern(text).tokens)

    def count(self, *pieces: str) -> int:
        return frequency_of(self.store, self.pattern(*pieces))

    def followers(self, text: str) -> list[tuple[str, int]]:
        """The commonest, with their counts."""
        contexts = self.occurring(text)
        found = contexts.after[:_MOST_FOLLOWERS].tolist()
        if not found:
            raise UsageError(f"nothing follows ‘{text}’; choose another pattern")
        return [(contexts.extended(row).tokens[-1], size) for row, size in found]

    def predecessors(self, text: str) -> list[str]:
        contexts = self.occurring(text)
        return [contexts.left_token(each) for each in contexts.before[:_MOST_FOLLOWERS, 0].tolist()]

    def distribution(self, context: str) -> Distribution:
        return self.index_scorer.distribution(self.index_scorer.encode_context(context, False))

    def next_words(self, context: str, count: int) -> list[tuple[str, float]]:
        return [
            (self.index_scorer.outcome_name(each), p)
            for each, p in self.distribution(context).top(count)
        ]

    def chance(self, *pieces: str) -> float:
        """Of a phrase's last token, after the rest of it and nothing else."""
        tokens = self.pattern(*pieces).tokens
        return 10 ** float(
            self.index_scorer.score_sentence(self.formatter.joined(tokens), False, False).log10[-1]
        )

    def last_word(self, text: str) -> IndexWord:
        """Of a sentence that starts so."""
        sentence = IndexSentence(self.formatter, self.index_scorer, text)
        return sentence.word(max(len(sentence) - 2, 0))

    def row(self, text: str) -> int:
        return read_number(text, "row", 0, len(self.store.fm) - 1)

    def counts(self, text: str) -> Counts:
        return counts_of(self.store, self.formatter.read_pattern(text))

    def occurring(self, text: str) -> Contexts:
        contexts = Contexts(self.formatter, self.formatter.read_pattern(text))
        if not contexts.occurs:
            raise UsageError(f"‘{text}’ does not occur, so it has no rows; choose another pattern")
        return contexts

    def number_and_symbol(self, text: str) -> tuple[str, int]:
        number, _, symbol = text.partition(" ")
        return number, self.formatter.read_symbol(symbol.strip())

    def level(self, text: str) -> LevelDetails:
        return self.word.level(read_number(text, "level", 1, len(self.word.levels)))

    def discounts(self, text: str) -> DiscountSet:
        """A level. "top" after it gives the set of k = m; "half", that of half the corpus."""
        number = text.removesuffix("top").removesuffix("half")
        store = experiments_on(self.store).half if text.endswith("half") else self.store
        level = read_number(number, "level", 1, store.discounts.depth)
        return store.discounts.at(level, number != text, estimate_size(self.index_scorer.method))

    def sentence(self, text: str) -> IndexSentence:
        """The page's own unless one is given; and after an @, another order."""
        words, at, order = text.rpartition("@") if "@" in text else (text, "", "")
        index_scorer = (
            self.index_scorer.varied(order=read_order(order), reuse=True, cache=True)
            if at
            else self.index_scorer
        )
        return IndexSentence(self.formatter, index_scorer, words.strip() or self.word.sentence.text)


Facts: TypeAlias = dict[str, Callable[[FactContext, str], object]]  # from the arguments, by name
Figures: TypeAlias = dict[str, Callable[[FactContext, str], Figure]]
