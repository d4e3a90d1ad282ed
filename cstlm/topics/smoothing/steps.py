"""Computes the next-word distribution after one context under each method, for `page.py`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import frequency_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Symbols
from cstlm.model.smoothing._methods import MaximumLikelihood, Method
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER

_MAX_SEEN_WORDS = 6
_MAX_UNSEEN_WORDS = 3
_ROUNDING_ERROR = 1e-12
# The values that the + and − keys step through, for a parameter below 1 and for add-k's k.
_BOUNDED_VALUES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 0.95, 0.99)
_UNBOUNDED_VALUES = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 1.0, 2.0, 5.0, 10.0)


@lru_cache(24)
def cached_scorer(formatter: TokenFormatter, order: int, method: Method) -> IndexScorer:
    """Return a scorer on the formatter's index.

    Reusing scorers saves recomputing their unigram level, which is slow for a large vocabulary.
    """
    return IndexScorer(formatter.store, order, method)


def describe_page_order(order: int, model_order: int | None) -> str:
    """Return "order 2" for a page's title, adding the model's own order if that differs."""
    contrast = "" if order == model_order else f" (not {numbers.order_name(model_order)})"
    return f"order {order}{contrast}"


def step_parameter(method: Method, by: int) -> Method:
    """Return the method with its parameter moved up or down by this many preset values."""
    presets = _BOUNDED_VALUES if method.limit == 1 else _UNBOUNDED_VALUES
    values = sorted({*presets, method.parameter})
    position = min(max(values.index(method.parameter) + by, 0), len(values) - 1)
    return type(method)(values[position])


class NextWord(NamedTuple):
    """A word that could follow the context."""

    symbol: int
    token: str
    frequency: int  # how often it follows the context in the corpus


class DistributionSummary(NamedTuple):
    """The parts of one method's distribution that the page shows."""

    probabilities: list[float]  # one for each of `NextWords.shown`
    seen_mass: float  # the sum over all the words that follow the context in the corpus
    total: float  # the sum over all words, which is not 1 for every method

    @property
    def unseen_mass(self) -> float:
        """The sum over the words that never follow the context."""
        rest = self.total - self.seen_mass
        return rest if rest > _ROUNDING_ERROR * self.total else 0.0


class NextWords:
    """A context, and a few next words on which to compare the methods.

    `shown` lists the context's commonest followers, and then the unseen words that the default
    method finds likeliest. `order` is the lowest order that uses the whole context.
    """

    def __init__(self, formatter: TokenFormatter, context: Pattern) -> None:
        if context.closes:
            raise UsageError(
                f"nothing can follow {CLOSE_MARKER}, because it ends the sentence; remove it"
            )
        self.formatter = formatter
        self.context = context
        self.order = len(context.symbols) + 1
        self.frequency = frequency_of(formatter.store, context)
        # In a pattern, an unknown word has a symbol that occurs nowhere. A scorer needs <unk>.
        unknown, absent = formatter.words.unknown, len(formatter.words)
        symbols = [unknown if symbol == absent else symbol for symbol in context.symbols]
        self._symbols: Symbols = np.array(symbols, np.uint32)

        unsmoothed = self.scorer_for(MaximumLikelihood()).distribution(self._symbols)
        self.followers: NDArray[np.intp] = np.flatnonzero(unsmoothed.all_probabilities())
        seen = [symbol for symbol, probability in unsmoothed.top(_MAX_SEEN_WORDS) if probability]
        self.shown = [self._next_word(symbol) for symbol in seen + self._likeliest_unseen()]
        self.summary_for = lru_cache(32)(self._summarise)

    def scorer_for(self, method: Method) -> IndexScorer:
        return cached_scorer(self.formatter, self.order, method)

    def _likeliest_unseen(self) -> list[int]:
        """Return the symbols of the likeliest known words that never follow the context."""
        probabilities = (
            self.scorer_for(DEFAULT_METHOD).distribution(self._symbols).all_probabilities()
        )
        probabilities[[*self.followers, self.formatter.words.unknown]] = 0
        likeliest = np.argsort(-probabilities, kind="stable")[:_MAX_UNSEEN_WORDS]
        return [int(symbol) for symbol in likeliest if probabilities[symbol]]

    def _next_word(self, symbol: int) -> NextWord:
        token = self.scorer_for(DEFAULT_METHOD).outcome_name(symbol)
        ngram = Pattern((*self.context.tokens, token), (*self._symbols.tolist(), symbol))
        return NextWord(symbol, token, frequency_of(self.formatter.store, ngram))

    def _summarise(self, method: Method) -> DistributionSummary:
        distribution = self.scorer_for(method).distribution(self._symbols)
        probabilities = distribution.of(np.array([word.symbol for word in self.shown], np.intp))
        seen_mass = float(distribution.of(self.followers).sum())
        return DistributionSummary(probabilities.tolist(), seen_mass, distribution.total())
