"""Runs small experiments on the open corpus, for the lessons and their figures.

Most of them train on one half of the sentences and test on the other half. One counts the distinct
n-grams of each order. Call `experiments_on`, so that the indexes they build are shared.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.settings import IndexSettings
from cstlm.index.sources import build_from_sentences
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.text.notes import redirect_notes
from cstlm.text.sentence_blocks import blocks_from_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY

_MAX_SYMBOLS = 1_000_000  # Only the start of a larger corpus is used.
_MIN_BIGRAMS = 8  # A held-out mean is shown only if it is taken over at least this many bigrams.
_MIN_HELD_OUT_ROWS = 4


class NoExampleError(UsageError):
    """The corpus is too small to supply what a lesson or a figure needs."""

    def __init__(self, wanted: str) -> None:
        super().__init__(f"the corpus has no {wanted}; use a larger corpus")


class HeldOutCount(NamedTuple):
    """How often the bigrams with one frequency in the training half occur in the held-out half."""

    times: int  # the frequency in the training half
    pairs: int  # the number of distinct bigrams with that frequency
    mean: float  # their mean frequency in the held-out half


class HeldOutBigram(NamedTuple):
    """One bigram of the training half, and its frequency in the held-out half."""

    tokens: tuple[str, str]
    held_out: int


class Growth(NamedTuple):
    """The number of n-grams in a corpus, and the size of the one index that holds them all."""

    tokens: int
    ngrams: list[int]  # the number of distinct n-grams, for n = 1, 2, ...
    index_bytes: int


def _distinct_lines(store: Store) -> list[str]:
    """Recover the sentences at the start of the corpus from its index, without duplicates."""
    last_boundary = store.boundaries[store.boundaries.count_up_to(_MAX_SYMBOLS) - 1]
    symbols = np.array(store.fm.extract(0, last_boundary + 1))
    # Look each distinct symbol up once. A boundary becomes a line break.
    distinct, indices = np.unique(symbols, return_inverse=True)
    words = ["\n" if each == BOUNDARY else store.words.word(each) for each in distinct.tolist()]
    settings = store.settings.text
    gap = "" if settings.by_character else " "
    text = gap.join(np.array(words, object)[indices])
    lines = list(dict.fromkeys(text.split("\n")[1:-1]))
    if settings.tokenizer:
        return [str(settings.joined(line.split())) for line in lines]
    return lines


class Experiments:
    """The experiments on one corpus. Its lines alternate between a training and a held-out half.

    Duplicate lines are dropped first, because they could land in both halves.
    """

    def __init__(self, store: Store) -> None:
        text = store.settings.text
        self._settings = IndexSettings.of(text.unit, verbatim=True, tokenizer=text.tokenizer)
        self.lines = _distinct_lines(store)
        if len(self.lines) < 2:
            raise NoExampleError("second distinct sentence to hold out")
        self.tally = lru_cache(64)(self._tally)

    @property
    def _training_lines(self) -> list[str]:
        return self.lines[::2]

    @property
    def _held_out_lines(self) -> list[str]:
        return self.lines[1::2]

    def _build_index(self, lines: list[str]) -> Store:
        # Notes about this temporary index would only confuse the user.
        with redirect_notes(lambda note: None):
            return build_from_sentences(lines, self._settings, BuildLimits(), None)

    @cached_property
    def half(self) -> Store:
        """The index of the training half."""
        return self._build_index(self._training_lines)

    def _tally(self, order: int | None, smoothing: str, is_held_out: bool = True) -> Tally:
        """Evaluate a model of the training half on the held-out half, or on the training half."""
        index_scorer = IndexScorer(self.half, order, smoothing)
        lines = self._held_out_lines if is_held_out else self._training_lines
        blocks = blocks_from_sentences(lines, index_scorer.text)
        return evaluate([index_scorer], "the held-out half", blocks, 1)[0]

    def matched_length_counts(self, longest: int) -> list[int]:
        """Count the held-out tokens by their matched length, from 0 for an unknown word.

        The last count includes the matches that are longer than `longest`.
        """
        found = self._frequencies(self.half, self._held_out_lines, longest) > 0
        return [*map(int, np.bincount(found.sum(axis=1), minlength=longest + 1))]

    @staticmethod
    def _frequencies(store: Store, lines: list[str], max_order: int) -> NDArray[np.uint32]:
        """Return the frequency in `store` of each k-gram of the lines, as [last token, k − 1]."""
        symbols, _ = IndexScorer(store).encode_lines("\n".join(lines).encode())
        return store.fm.ngram_frequencies(symbols, max_order)[1:]

    def held_out_counts(self, max_frequency: int) -> list[HeldOutCount]:
        """Run Church and Gale's held-out experiment (1991) on bigrams, with a row per frequency."""

        def occurrences_by_frequency(lines: list[str]) -> NDArray[np.intp]:
            """Count the bigram occurrences in the lines by their frequency in the training half."""
            frequencies = self._frequencies(self.half, lines, 2)[:, 1]
            return np.bincount(frequencies, minlength=max_frequency + 1)

        training = occurrences_by_frequency(self._training_lines)
        held_out = occurrences_by_frequency(self._held_out_lines)
        rows = []
        for frequency in range(1, max_frequency + 1):
            bigrams = int(training[frequency]) // frequency
            if bigrams >= _MIN_BIGRAMS:
                rows.append(HeldOutCount(frequency, bigrams, held_out[frequency] / bigrams))
        if len(rows) < min(max_frequency, _MIN_HELD_OUT_ROWS):
            raise NoExampleError("bigrams that are frequent enough for a held-out experiment")
        return rows

    def held_out_bigrams(self, frequency: int, limit: int) -> list[HeldOutBigram]:
        """Return some bigrams with this training frequency, from all through the training half."""
        lines = self._training_lines
        symbols, _ = IndexScorer(self.half).encode_lines("\n".join(lines).encode())
        training = self._frequencies(self.half, lines, 2)[:, 1]
        held_out = self._frequencies(self._build_index(self._held_out_lines), lines, 2)[:, 1]
        is_word = np.asarray(symbols) != BOUNDARY
        starts = np.flatnonzero((training == frequency) & is_word[:-1] & is_word[1:])
        word = self.half.words.word
        bigrams = (
            HeldOutBigram((word(symbols[start]), word(symbols[start + 1])), int(held_out[start]))
            for start in starts[:: max(len(starts) // limit, 1)][:limit].tolist()
        )
        return list(dict.fromkeys(bigrams))

    @lru_cache(2)  # noqa: B019 (`experiments_on` keeps these objects alive anyway)
    def growth(self, max_order: int) -> Growth:
        """Count the distinct n-grams of each order in both halves together."""
        store = self._build_index(self.lines)
        frequencies = self._frequencies(store, self.lines, max_order)
        # An n-gram of frequency f appears f times in its column, so its terms 1/f sum to 1.
        ngrams = [round(float((1 / column[column > 0]).sum())) for column in frequencies.T]
        return Growth(len(frequencies), ngrams, store.index_bytes)


experiments_on = lru_cache(2)(Experiments)
