"""A sentence or a text under an index and a neural model at once."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.mixture_sentence import MixedSentence
from cstlm.explanations.sentence.predictions import expectation
from cstlm.explanations.token_format import spelling_of
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.mixing._weighted_sum import mix_into
from cstlm.model.mixing.mixture import Mixture, mixture_of
from cstlm.model.scorer import Scorer
from cstlm.model.scores import perplexity_of, require_words
from cstlm.text.sentence_blocks import SentenceBlock, sentence_blocks
from cstlm.text.tokens._vocabulary import BOUNDARY

MOST_EXPECTED = 6
_MOST_TOKENS, _TOKENS_A_STEP = 6000, 500  # of a text
_CLEAR_LEAD = math.log10(1.5)
_LENGTHS = (0, 1, 2, 3, 4, 5, 8, 16)  # where each bar of the chart starts


def sides_of(scorer: Scorer) -> tuple[Scorer, Scorer, float] | None:
    """Of a mixture of just those two, with the weight of the index."""
    index_scorers = [each for each in scorer.parts if each.store]
    networks = [each for each in scorer.parts if each.parameter_count]
    if not (len(scorer.parts) == 2 and index_scorers and networks):
        return None
    return index_scorers[0], networks[0], scorer.weights[scorer.parts.index(index_scorers[0])]


def paired(index_scorer: Scorer, network: Scorer, weight: float = 0.5) -> Mixture:
    return mixture_of([index_scorer, network], [weight, 1 - weight])


class Duel:
    """One sentence. All that a page shows is worked out at once, since the network is slow."""

    def __init__(self, pair: Mixture, text: str, progress: Callable[[float], None]) -> None:
        self.mixed = MixedSentence(spelling_of(pair), pair, text)
        self.tokens, self.sides = self.mixed.tokens, self.mixed.parts
        counts = self.sides[0].own
        assert isinstance(counts, IndexSentence)
        self.counts = counts
        self.expected: list[list[list[tuple[str, float]]]] = []  # by token and side
        for number in range(len(self.tokens)):
            progress(number / len(self.tokens))
            words = (side.word(number) for side in self.sides)
            self.expected.append([expectation(each, MOST_EXPECTED).likeliest for each in words])

    def lead(self, number: int) -> float:
        """Of the counts, in log10."""
        return self.sides[0].scores[number] - self.sides[1].scores[number]

    def matched(self, number: int) -> int:
        return 0 if self.counts.unknown[number] else self.counts.matched[number]

    def evidence(self, number: int) -> Contexts | None:
        """The longest match, where the counts won by it."""
        if self.lead(number) <= 0 or not self.matched(number):
            return None
        return Contexts(self.counts.formatter, self.counts.word(number).ngram(self.matched(number)))

    def verdict(self, number: int) -> str:
        lead, token = self.lead(number), self.mixed.formatter.quoted([self.tokens[number]])
        if abs(lead) < _CLEAR_LEAD:
            return f"They find {token} about as likely."
        by = f"{10 ** abs(lead):,.0f}" if 1 <= abs(lead) < 99 else f"{10 ** abs(lead):.2g}"
        if found := self.evidence(number):
            return (
                f"The counts find {token} {by} times as likely: the corpus has {found.quoted} "
                f"{numbers.times(found.frequency)}."
            )
        if lead > 0:
            return f"Neither knew {token}, but the counts keep more for the unexpected."
        where = {0: "at all", 1: "after the token before"}.get(self.matched(number))
        lack = f": the corpus does not have it {where}" if where else ""
        return f"The network finds {token} {by} times as likely{lack}."


class LengthBand(NamedTuple):
    """The tokens whose matches have some lengths, and the sums of their log10."""

    name: str
    tokens: int
    counts: float
    network: float
    mixed: float

    def bits(self, log10: float) -> float:
        return -log10 * math.log2(10) / self.tokens

    @property
    def gain(self) -> float:
        """Of mixing, over the network alone, in bits a token."""
        return self.bits(self.network - self.mixed)

    def perplexity(self, log10: float) -> float:
        return perplexity_of(log10, self.tokens)


class Gains:
    """Of the start of a text, by the length of each token's match in the corpus."""

    def __init__(
        self,
        pair: Mixture,
        name: str,
        blocks: Iterable[SentenceBlock],
        progress: Callable[[float], None],
    ) -> None:
        text = b""
        for block in blocks:
            if len(symbols := pair.encode_lines(text := text + block.text)[0]) > _MOST_TOKENS:
                break
        require_words(name, len(symbols) - 1 if text else 0)
        ends = np.flatnonzero(symbols == BOUNDARY)
        stop = int(ends.take(np.searchsorted(ends, _MOST_TOKENS), mode="clip"))
        cuts = sorted({*ends[np.searchsorted(ends, range(0, stop, _TOKENS_A_STEP))], stop})
        (counted, neural), steps = pair.members, []
        for first, last in pairwise(cuts):
            progress(first / stop)
            steps.append(neural.score_symbols(symbols[first : last + 1], True)[0])
        network = np.concatenate(steps)
        counts, matched = counted.score_symbols(symbols[: stop + 1], True)
        together, (own, other) = counts.copy(), pair.log10_weights
        mix_into(together, matched.copy(), own, network, matched, other)
        matched[counted.is_unknown(symbols[1 : stop + 1])] = 0

        def band(label: str, low: float, high: float) -> LengthBand:
            chosen = (low <= matched) & (matched < high)
            sums = (float(each[chosen].sum()) for each in (counts, network, together))
            return LengthBand(label, int(chosen.sum()), *sums)

        bands = (
            band(_band_name(low, high), low, high) for low, high in pairwise([*_LENGTHS, math.inf])
        )
        self.name, self.weight = name, pair.weights[0]
        self.bands, self.all = [each for each in bands if each.tokens], band("all", 0, math.inf)

    @property
    def verdict(self) -> str:
        whole = self.all
        better, lead = ("network", "it may have read this very text, or much like it")
        if whole.counts > whole.network:
            better, lead = "counts", "they know this text's names and habits"
        effect = (
            "beats both" if whole.mixed > max(whole.counts, whole.network) else "does not beat that"
        )
        return (
            f"Alone, the {better} did better: {lead}. The mixture {effect}. "
            "The command cstlm tune finds the "
            "best weight."
        )


def _band_name(low: float, high: float) -> str:
    if high == math.inf:
        return f"≥ {low}"
    return str(low) if high == low + 1 else f"{low}–{high - 1}"


def gains_on_halves(pair: Mixture, progress: Callable[[float], None]) -> Gains:
    sides = sides_of(pair)
    assert sides
    counts, network, weight = sides
    whole = require_corpus(counts, "this")
    halves = experiments_on(whole.store)
    pair = paired(IndexScorer(halves.half, *whole.settings), network, weight)
    blocks = sentence_blocks(halves.lines[1::2], pair.text)
    return Gains(pair, "a held-out half of the corpus", blocks, progress)
