"""An ARPA file's model, as a Scorer."""

from dataclasses import replace
from typing import Any, NamedTuple

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.arpa._backoff import Backoff, Ngrams
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.model.smoothing.settings import checked_order
from cstlm.text.tokens._vocabulary import END, SymbolTable
from cstlm.text.tokens.settings import TextSettings

_SYMBOL_BYTES = 4


class ArpaFile(NamedTuple):
    words: SymbolTable
    ngrams: Ngrams
    counts: list[int]  # of each order


class BackoffStep(NamedTuple):
    k: int
    log10: float  # the back-off of the k-gram's context; in the last step, the k-gram's own
    total: float  # of the steps so far


class ArpaScorer(Scorer):
    """An `order` below the file's leaves out the longer n-grams."""

    def __init__(
        self, file: ArpaFile, text: TextSettings, origin: Origin, order: int | None = None
    ) -> None:
        highest = len(file.counts)
        super().__init__(file.words, text, min(checked_order(order) or highest, highest), origin)
        self.file, self._backoff = file, Backoff(file.ngrams, self.finite_order)
        self.ngram_counts, self.ngram_bytes = file.counts, file.ngrams.size

    def options_to_reopen(self) -> BuildOptions:
        text = self.text
        return replace(
            super().options_to_reopen(),
            unit=text.unit if text.by_character else None,
            verbatim=text.verbatim if text.verbatim == text.prose else None,
        )

    def varied(self, **changes: Any) -> "ArpaScorer":
        if "method" in changes:
            raise UsageError(
                f"{self.origin.name} is an ARPA file, which is smoothed already; leave the "
                "smoothing out, or give the corpus"
            )
        return ArpaScorer(self.file, self.text, self.origin, changes.get("order", self.order))

    @property
    def label(self) -> str:
        return "ARPA"

    def score_symbols(self, symbols: Symbols, opened: bool) -> RawScores:
        return self._backoff.score(symbols, opened)

    def distribution(self, context: Symbols) -> Distribution:
        return DenseDistribution(self._backoff.probabilities(context))

    def backoff_path(self, context: Symbols, symbol: int) -> list[BackoffStep]:
        """From the longest context that is listed, down to the n-gram that is."""
        return [BackoffStep(*step) for step in self._backoff.path(context, symbol)]

    def start(self, opens_sentence: bool) -> SavedContext:
        nothing = b"", 0, b""
        return self.step(nothing, END)[2] if opens_sentence else nothing

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        log10, matched, words, backoffs = self._backoff.step(context[0], context[2], symbol)
        return log10, matched, (words, len(words) // _SYMBOL_BYTES, backoffs)
