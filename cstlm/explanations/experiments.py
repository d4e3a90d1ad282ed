"""Experiments on the corpus at hand: how its n-grams grow, and what one half says of the other."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index.build.memory_plan import Limits
from cstlm.index.settings import IndexSettings
from cstlm.index.sources import build_from_sentences
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.text.notes import listening
from cstlm.text.sentence_blocks import sentence_blocks
from cstlm.text.tokens._vocabulary import BOUNDARY

_MOST_SYMBOLS = 1_000_000  # of a larger corpus, the start is used
_LEAST_PAIRS = 8  # with one count, for their mean to be shown


class NoExampleError(UsageError):
    def __init__(self, wanted: str) -> None:
        super().__init__(f"the text has no {wanted}; use a longer one")


class HeldOutCount(NamedTuple):
    times: int  # in the first half
    pairs: int
    mean: float  # in the second


class Growth(NamedTuple):
    tokens: int
    ngrams: list[int]  # different ones of each length, from 1
    index_bytes: int


class Experiments:
    """The corpus is taken without its repeated lines, which would be in both halves."""

    def __init__(self, store: Store) -> None:
        last = store.boundaries[store.boundaries.count_up_to(_MOST_SYMBOLS) - 1]
        symbols = np.array(store.fm.extract(0, last + 1))
        kinds, places = np.unique(symbols, return_inverse=True)
        names = ["\n" if each == BOUNDARY else store.words.word(each) for each in kinds.tolist()]
        text = store.settings.text
        gap = "" if text.by_character else " "
        self._settings = IndexSettings.of(text.unit, verbatim=True, tokenizer=text.tokenizer)
        self.lines = [*dict.fromkeys(gap.join(np.array(names, object)[places]).split("\n")[1:-1])]
        if text.tokenizer:
            self.lines = [str(text.joined(each.split())) for each in self.lines]
        if len(self.lines) < 2:
            raise NoExampleError("two halves to compare")
        self.tally = lru_cache(64)(self._tally)

    def _index(self, lines: list[str]) -> Store:
        with listening(lambda note: None):
            return build_from_sentences(lines, self._settings, Limits(), None)

    @cached_property
    def half(self) -> Store:
        """Of every second line."""
        return self._index(self.lines[::2])

    def _tally(self, order: int | None, smoothing: str, is_held_out: bool = True) -> Tally:
        """Of the other half, or else of the half itself, under the model of the half."""
        index_scorer = IndexScorer(self.half, order, smoothing)
        blocks = sentence_blocks(self.lines[is_held_out::2], index_scorer.text)
        return evaluate([index_scorer], "the other half", blocks, 1)[0]

    @staticmethod
    def _frequencies(store: Store, lines: list[str], longest: int) -> NDArray[np.uint32]:
        symbols, _ = IndexScorer(store).encode_lines("\n".join(lines).encode())
        return store.fm.ngram_frequencies(symbols, longest)[1:]

    def held_out_counts(self, most: int) -> list[HeldOutCount]:
        """Church and Gale's experiment (1991), on pairs."""
        own, other = (
            np.bincount(
                self._frequencies(self.half, self.lines[start::2], 2)[:, 1], minlength=most + 1
            )
            for start in (0, 1)
        )
        pairs = {count: int(own[count]) // count for count in range(1, most + 1)}
        found = [HeldOutCount(c, n, other[c] / n) for c, n in pairs.items() if n >= _LEAST_PAIRS]
        if len(found) < min(most, 4):
            raise NoExampleError("pairs that are frequent enough to compare its halves")
        return found

    @lru_cache(2)  # noqa: B019 (the class's own cache keeps these objects anyway)
    def growth(self, longest: int) -> Growth:
        store = self._index(self.lines)
        found = self._frequencies(store, self.lines, longest)
        # An n-gram that occurs f times is met f times.
        ngrams = [round(float((1 / column[column > 0]).sum())) for column in found.T]
        return Growth(len(found), ngrams, sum(store.part_sizes.values()))


experiments_on = lru_cache(2)(Experiments)
