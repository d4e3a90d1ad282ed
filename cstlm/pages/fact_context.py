"""The model and word from which a lesson's facts and figures are computed.

A lesson file does not contain numbers. It names a fact or a figure and gives it an argument as
text, so that the lesson stays correct on any corpus. Each topic defines its facts in `facts.py` and
its figures in `figures.py`, as functions of a `FactContext` and that argument.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from cstlm.draw.figures import Figure
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.index.discounts import discounts_per_set
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, LevelDetails
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import Counts, counts_of, frequency_of
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.smoothing.distribution import Distribution
from cstlm.model.smoothing.settings import parse_method, parse_order
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.text.tokens.patterns import Pattern

MAX_FIGURE_ROWS = 24  # the largest suffix array that a figure draws in full
_MAX_NEIGHBOURS = 40  # the most followers or predecessors that are listed


def split_arguments(text: str, count: int) -> list[str]:
    """Split `text` at " | " into exactly `count` arguments. Missing arguments are empty."""
    # The added spaces let the first or last argument be empty.
    arguments = [argument.strip() for argument in f" {text} ".split(" | ", count - 1)]
    return arguments + [""] * (count - len(arguments))


@dataclass(frozen=True)
class FactContext:
    """The model behind one page of a lesson, with queries that take their arguments as text."""

    formatter: TokenFormatter
    index_scorer: IndexScorer
    shown_word: IndexWord | None = None  # the selected word, if the page shows a sentence
    examples: Mapping[str, str] = field(default_factory=dict)  # the lesson's examples, by name
    network: NeuralScorer | None = None

    @property
    def store(self) -> Store:
        return self.formatter.store

    @cached_property
    def word(self) -> IndexWord:
        """The selected word. Raises an error if the page shows no sentence."""
        if self.shown_word is None:
            raise UsageError(
                "this fact needs a scored sentence; add a Score view to the page, such as "
                "'view: score'"
            )
        return self.shown_word

    @property
    def drawable_rows(self) -> int:
        """The number of suffix array rows. Raises an error if there are too many to draw."""
        if len(self.store.fm) > MAX_FIGURE_ROWS:
            raise UsageError(
                f"the text is too long to draw; give the page a 'text:' of at most "
                f"{MAX_FIGURE_ROWS - 3} symbols"
            )
        return len(self.store.fm)

    @property
    def distinct_bigrams(self) -> int:
        """The number of distinct bigrams, N1+(••), which is Kneser-Ney's unigram total."""
        return self.with_model(2, "kn").last_word(self.store.words.word(FIRST_WORD)).level(1).total

    def with_model(self, order: int | None, smoothing: str) -> "FactContext":
        """Return this context with another order and smoothing method."""
        return replace(
            self,
            index_scorer=self.index_scorer.with_settings(
                order=order, method=parse_method(smoothing)
            ),
        )

    def pattern(self, *pieces: str) -> Pattern:
        """Parse the pieces, and join them into one pattern.

        Each piece is parsed separately, because the rules for prose might otherwise find the end of
        a sentence between two of them.
        """
        patterns = [self.formatter.read_pattern(piece) for piece in pieces]
        tokens = tuple(token for pattern in patterns for token in pattern.tokens)
        symbols = tuple(symbol for pattern in patterns for symbol in pattern.symbols)
        return Pattern(tokens, symbols)

    def quoted(self, text: str) -> str:
        """Return the pattern in quotation marks, for use in a sentence."""
        return self.formatter.quoted(self.pattern(text).tokens)

    def count(self, *pieces: str) -> int:
        """Return how often the pattern made of these pieces occurs."""
        return frequency_of(self.store, self.pattern(*pieces))

    def followers(self, text: str) -> list[tuple[str, int]]:
        """Return the most frequent tokens that follow the pattern, each with its count."""
        contexts = self.require_occurrence(text)
        children = contexts.after[:_MAX_NEIGHBOURS].tolist()
        if not children:
            raise UsageError(f"nothing follows ‘{text}’; choose another pattern")
        return [(contexts.extended(row).tokens[-1], size) for row, size in children]

    def predecessors(self, text: str) -> list[str]:
        """Return the most frequent tokens that precede the pattern."""
        contexts = self.require_occurrence(text)
        symbols = contexts.before[:_MAX_NEIGHBOURS, 0].tolist()
        return [contexts.left_token(symbol) for symbol in symbols]

    def distribution(self, context: str) -> Distribution:
        """Return the distribution of the next word after `context`, with no <s> added."""
        return self.index_scorer.distribution(self.index_scorer.encode_context(context, bos=False))

    def next_words(self, context: str, count: int) -> list[tuple[str, float]]:
        """Return the `count` likeliest words after `context`, each with its probability."""
        return [
            (self.index_scorer.outcome_name(symbol), probability)
            for symbol, probability in self.distribution(context).top(count)
        ]

    def probability(self, *pieces: str) -> float:
        """Return the probability of the pattern's last token, given only the tokens before it."""
        text = self.formatter.joined(self.pattern(*pieces).tokens)
        scores = self.index_scorer.score_sentence(text, bos=False, eos=False)
        return 10 ** float(scores.log10[-1])

    def last_word(self, text: str) -> IndexWord:
        """Score `text` as a sentence, and return its last word before </s>."""
        sentence = IndexSentence(self.formatter, self.index_scorer, text)
        return sentence.word(max(len(sentence) - 2, 0))

    def row(self, text: str) -> int:
        """Parse the number of a suffix array row."""
        return parse_whole_number(text, "row", 0, len(self.store.fm) - 1)

    def counts(self, text: str) -> Counts:
        """Return the pattern's frequency and continuation counts."""
        return counts_of(self.store, self.formatter.read_pattern(text))

    def require_occurrence(self, text: str) -> PatternContexts:
        """Return the pattern's contexts, or raise an error if it does not occur."""
        contexts = PatternContexts(self.formatter, self.formatter.read_pattern(text))
        if not contexts.occurs:
            raise UsageError(f"‘{text}’ does not occur in the corpus; choose another pattern")
        return contexts

    def number_and_symbol(self, text: str) -> tuple[str, int]:
        """Split an argument such as "6 a" into the number, still as text, and the parsed symbol."""
        number, _, symbol = text.partition(" ")
        return number, self.formatter.read_symbol(symbol.strip())

    def level(self, text: str) -> LevelDetails:
        """Parse a level's number, and return that level of the selected word."""
        return self.word.level(parse_whole_number(text, "level", 1, len(self.word.levels)))

    def discounts(self, text: str) -> DiscountSet:
        """Return the discounts of the level whose number is `text`.

        "top" after the number selects the discounts for a level that is the highest (k = m). "half"
        selects those same discounts as estimated from half of the corpus.
        """
        number = text.removesuffix("top").removesuffix("half")
        store = experiments_on(self.store).half if text.endswith("half") else self.store
        level = parse_whole_number(number, "level", 1, store.discounts.depth)
        is_top = number != text
        return store.discounts.at(level, is_top, discounts_per_set(self.index_scorer.method))

    def sentence(self, text: str) -> IndexSentence:
        """Score a sentence that is written as "WORDS" or "WORDS @ ORDER".

        Without any words, the page's own sentence is scored. If `text` is just the value of an
        example or a control, it came from a corpus or a student, so any "@" is part of its words.
        """
        words, index_scorer = text, self.index_scorer
        if "@" in text and text not in self.examples.values():
            words, _, order = text.rpartition("@")
            index_scorer = index_scorer.with_settings(
                order=parse_order(order), reuse=True, cache=True
            )
        return IndexSentence(self.formatter, index_scorer, words.strip() or self.word.sentence.text)


# A topic's facts and figures, by the names that lessons use. The string is the lesson's argument.
Facts: TypeAlias = dict[str, Callable[[FactContext, str], object]]
Figures: TypeAlias = dict[str, Callable[[FactContext, str], Figure]]
