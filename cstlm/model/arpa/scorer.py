"""The Scorer for an ARPA file. `reader.py` loads the file, and `_backoff.pyx` does the lookups."""

from dataclasses import replace
from typing import Any, NamedTuple

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.arpa._backoff import ArpaTables, BackoffModel
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.model.smoothing.settings import checked_order
from cstlm.text.tokens._vocabulary import END, SymbolTable
from cstlm.text.tokens.settings import TextSettings

_SYMBOL_BYTES = 4


class ArpaFile(NamedTuple):
    """The contents of an ARPA file, in memory."""

    words: SymbolTable
    ngrams: ArpaTables
    counts: list[int]  # the number of n-grams of each order, from 1


class BackoffStep(NamedTuple):
    """One term of a word's score: a back-off weight, or finally a listed probability."""

    k: int
    log10: float  # the weight of the k-gram's context; in the last step, the k-gram's probability
    total: float  # the sum of the steps so far


class ArpaScorer(Scorer):
    """A back-off model. An `order` below the file's ignores the longer n-grams."""

    def __init__(
        self, file: ArpaFile, text: TextSettings, origin: Origin, order: int | None = None
    ) -> None:
        highest = len(file.counts)
        super().__init__(file.words, text, min(checked_order(order) or highest, highest), origin)
        self.file = file
        self._backoff = BackoffModel(file.ngrams, self.finite_order)
        self.ngram_counts, self.ngram_bytes = file.counts, file.ngrams.size

    def options_to_reopen(self) -> BuildOptions:
        text = self.text
        return replace(
            super().options_to_reopen(),
            unit=text.unit if text.by_character else None,
            # An ARPA file's default is verbatim unless prose, so only an exception is recorded.
            verbatim=text.verbatim if text.verbatim == text.prose else None,
        )

    def with_settings(self, **changes: Any) -> "ArpaScorer":
        if "method" in changes:
            raise UsageError(
                f"{self.origin.name} is an ARPA file, so its probabilities are already smoothed; "
                "omit the smoothing method, or use the corpus instead"
            )
        return ArpaScorer(self.file, self.text, self.origin, changes.get("order", self.order))

    @property
    def label(self) -> str:
        return "ARPA"

    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        return self._backoff.score(symbols, has_bos)

    def distribution(self, context: Symbols) -> Distribution:
        return DenseDistribution(self._backoff.probabilities(context))

    def backoff_path(self, context: Symbols, symbol: int) -> list[BackoffStep]:
        """Return the steps from the longest listed context down to the n-gram that is used."""
        return [BackoffStep(*step) for step in self._backoff.path(context, symbol)]

    def start(self, opens_sentence: bool) -> SavedContext:
        empty = b"", 0, b""
        # The tables keep <s> under the symbol END.
        return self.step(empty, END)[2] if opens_sentence else empty

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        words, _, backoffs = context
        log10, matched, words, backoffs = self._backoff.step(words, backoffs, symbol)
        return log10, matched, (words, len(words) // _SYMBOL_BYTES, backoffs)
