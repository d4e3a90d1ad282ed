"""One context's next words, under each method."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import frequency_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Symbols
from cstlm.model.smoothing._methods import MaximumLikelihood, Method
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, Pattern

_MOST_SEEN, _MOST_UNSEEN = 6, 3
_SHARES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 0.95, 0.99)
_AMOUNTS = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 1.0, 2.0, 5.0, 10.0)


@lru_cache(24)  # an engine keeps its unigrams, which take long for a large vocabulary
def engine_for(formatter: TokenFormatter, order: int, method: Method) -> IndexScorer:
    return IndexScorer(formatter.store, order, method)


def nudged(method: Method, by: int) -> Method:
    """With the next round value of its parameter, up or down."""
    values = sorted({*(_SHARES if method.limit == 1 else _AMOUNTS), method.parameter})
    place = min(max(values.index(method.parameter) + by, 0), len(values) - 1)
    return type(method)(values[place])


class NextWord(NamedTuple):
    symbol: int
    token: str
    times: int  # that it followed the context


class Spread(NamedTuple):
    """One method's distribution."""

    candidates: list[float]
    seen: float  # for all the words that have followed the context
    total: float

    @property
    def unseen(self) -> float:
        rest = self.total - self.seen
        return rest if rest > 1e-12 * self.total else 0.0


class NextWords:
    """The order is just enough to look at the whole context."""

    def __init__(self, formatter: TokenFormatter, context: Pattern) -> None:
        if context.closes:
            raise UsageError(f"nothing follows {CLOSE_MARKER}; leave it out")
        self.formatter, self.context, self.order = formatter, context, len(context.symbols) + 1
        self.frequency = frequency_of(formatter.store, context)
        unknown, absent = formatter.words.unknown, len(formatter.words)
        symbols = [unknown if each == absent else each for each in context.symbols]
        self._symbols: Symbols = np.array(symbols, np.uint32)
        counted = self.index_scorer(MaximumLikelihood()).distribution(self._symbols)
        self.followers: NDArray[np.intp] = np.flatnonzero(counted.every())
        seen = [symbol for symbol, chance in counted.top(_MOST_SEEN) if chance]
        likely = self.index_scorer(DEFAULT_METHOD).distribution(self._symbols).every()
        likely[[*self.followers, unknown]] = 0
        unseen = [
            int(each) for each in np.argsort(-likely, kind="stable")[:_MOST_UNSEEN] if likely[each]
        ]
        self.candidates = [self._candidate(symbol) for symbol in seen + unseen]
        self.spread = lru_cache(32)(self._spread)

    def index_scorer(self, method: Method) -> IndexScorer:
        return engine_for(self.formatter, self.order, method)

    def _candidate(self, symbol: int) -> NextWord:
        token = self.index_scorer(DEFAULT_METHOD).outcome_name(symbol)
        pattern = Pattern((*self.context.tokens, token), (*self._symbols.tolist(), symbol))
        return NextWord(symbol, token, frequency_of(self.formatter.store, pattern))

    def _spread(self, method: Method) -> Spread:
        found = self.index_scorer(method).distribution(self._symbols)
        candidates = found.of(np.array([each.symbol for each in self.candidates], np.intp))
        return Spread(candidates.tolist(), float(found.of(self.followers).sum()), found.total())
