"""Scores text with an index, a neural model and their mixture, for the pages and the lessons.

`PairedSentence` compares the models on one sentence. `MixingGains` compares them on a longer text,
grouping its tokens by matched length. Both take a *pair*, which is the mixture from `mix_pair`.
"""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.sentence.any_model import MixedSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.token_format import formatter_for
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.mixing._weighted_sum import mix_into
from cstlm.model.mixing.mixture import Mixture, build_mixture
from cstlm.model.scorer import Scorer, Symbols
from cstlm.model.scores import perplexity_of, require_words
from cstlm.text.sentence_blocks import SentenceBlock, blocks_from_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY

# Results are listed for the index, the network and their mixture, in that order.
MODEL_NAMES = ("counts", "network", "mixed")  # the keywords in lesson files
MODEL_TITLES = ("n-gram model", "neural model", "mixture")
INDEX = 0
NETWORK = 1

_MAX_PREDICTIONS = 6
_MIN_CLEAR_LEAD = math.log10(1.5)  # Probabilities within this ratio are described as similar.
_MAX_TOKENS = 6000  # A text is cut off at the first end of a sentence from this token on.
_TOKENS_PER_PROGRESS_REPORT = 500
_GROUP_STARTS = (0, 1, 2, 3, 4, 5, 8, 16)  # the shortest matched length in each group of tokens


def mix_pair(index_scorer: Scorer, network: Scorer, index_weight: float = 0.5) -> Mixture:
    """Return the mixture of an index and a network, in that order."""
    return build_mixture([index_scorer, network], [index_weight, 1 - index_weight])


def split_pair(scorer: Scorer) -> tuple[Scorer, Scorer, float] | None:
    """Return the index, the network and the index's weight, if the scorer mixes just those two."""
    index_scorers = [part for part in scorer.parts if part.store]
    networks = [part for part in scorer.parts if part.parameter_count]
    if not (len(scorer.parts) == 2 and index_scorers and networks):
        return None
    return index_scorers[0], networks[0], scorer.weights[scorer.parts.index(index_scorers[0])]


class PairedSentence:
    """One sentence, scored by the index, the network and their mixture.

    The network is slow, so everything that a page can show is computed in advance.
    """

    def __init__(self, pair: Mixture, text: str, progress: Callable[[float], None]) -> None:
        mixed = MixedSentence(formatter_for(pair), pair, text)
        self._formatter = mixed.formatter
        self.tokens = mixed.tokens
        self.by_model = (*mixed.parts, mixed)  # in the order of `MODEL_NAMES`
        # This is the sentence in the index's own vocabulary, which has the details of each level.
        index_sentence = mixed.parts[INDEX].unwidened
        assert isinstance(index_sentence, IndexSentence)
        self.index_sentence = index_sentence
        # predictions[token number][INDEX or NETWORK] lists (token, probability), likeliest first.
        self.predictions: list[list[list[tuple[str, float]]]] = []
        for number in range(len(self.tokens)):
            progress(number / len(self.tokens))
            words = (part.word(number) for part in mixed.parts)
            self.predictions.append(
                [predictions_at(word, _MAX_PREDICTIONS).likeliest for word in words]
            )

    def index_lead(self, number: int) -> float:
        """Return a token's log10 probability under the index minus that under the network."""
        return self.by_model[INDEX].scores[number] - self.by_model[NETWORK].scores[number]

    def matched_length(self, number: int) -> int:
        """Return a token's matched length in the index, or 0 if the corpus lacks the token."""
        return 0 if self.index_sentence.unknown[number] else self.index_sentence.matched[number]

    def winning_ngram(self, number: int) -> PatternContexts | None:
        """Return the token's longest matching n-gram, if it has one and the index did better."""
        length = self.matched_length(number)
        if self.index_lead(number) <= 0 or not length:
            return None
        ngram = self.index_sentence.word(number).ngram(length)
        return PatternContexts(self.index_sentence.formatter, ngram)

    def describe_token(self, number: int) -> str:
        """Say which model gave a token the higher probability, and why."""
        lead = self.index_lead(number)
        token = self._formatter.quoted([self.tokens[number]])
        if abs(lead) < _MIN_CLEAR_LEAD:
            return f"The two models give {token} similar probabilities."
        ratio = 10 ** abs(lead)
        factor = f"{ratio:,.0f}" if 1 <= abs(lead) < 99 else f"{ratio:.2g}"
        better, length = MODEL_TITLES[INDEX if lead > 0 else NETWORK], self.matched_length(number)
        comparison = f"{token} is {factor} times as likely under the {better}."
        if math.isinf(lead):
            comparison = f"Only the {better} gives {token} a probability above 0."
        if ngram := self.winning_ngram(number):
            times = numbers.times(ngram.frequency)
            return f"{comparison} {ngram.quoted} occurs {times} in the corpus."
        if not length:
            return f"{comparison} This token does not occur in the corpus."
        if length == 1 and self.index_sentence.scorer.order != 1:
            place = "follows the previous one" if number else "starts a sentence"
            return f"{comparison} In the corpus, this token never {place}."
        return comparison


class TokenGroup(NamedTuple):
    """The tokens whose matched lengths lie in one range, and their total log10 under each model."""

    label: str
    tokens: int
    index_log10: float
    network_log10: float
    mixed_log10: float

    @property
    def log10_by_model(self) -> tuple[float, float, float]:
        """The three totals, in the order of `MODEL_NAMES`."""
        return self.index_log10, self.network_log10, self.mixed_log10

    def bits_per_token(self, log10: float) -> float:
        return -log10 * math.log2(10) / self.tokens

    @property
    def gain(self) -> float:
        """The bits per token that the mixture saves over the network alone."""
        return self.bits_per_token(self.network_log10 - self.mixed_log10)

    def perplexity(self, log10: float) -> float:
        return perplexity_of(log10, self.tokens)


def _encode_start(pair: Mixture, name: str, blocks: Iterable[SentenceBlock]) -> Symbols:
    """Return the symbols of a text's first sentences, up to about `_MAX_TOKENS` of them."""
    text = b""
    for block in blocks:
        text += block.text
        symbols, _ = pair.encode_lines(text)
        if len(symbols) > _MAX_TOKENS:
            break
    require_words(name, len(symbols) - 1 if text else 0)
    boundaries = np.flatnonzero(symbols == BOUNDARY)
    last = int(boundaries.take(np.searchsorted(boundaries, _MAX_TOKENS), mode="clip"))
    return symbols[: last + 1]


def _score_in_chunks(
    network: Scorer, symbols: Symbols, progress: Callable[[float], None]
) -> NDArray[np.float64]:
    """Score whole sentences a few at a time, so as to report progress in between."""
    boundaries = np.flatnonzero(symbols == BOUNDARY)
    last = len(symbols) - 1
    starts = boundaries[np.searchsorted(boundaries, range(0, last, _TOKENS_PER_PROGRESS_REPORT))]
    chunks = []
    for start, end in pairwise(sorted({*starts, last})):
        progress(start / last)
        # The boundary that ends one chunk also opens the next.
        scores, _ = network.score_symbols(symbols[start : end + 1], has_bos=True)
        chunks.append(scores)
    return np.concatenate(chunks)


def _range_label(start: float, stop: float) -> str:
    if stop == math.inf:
        return f"≥ {start}"
    return str(start) if stop == start + 1 else f"{start}–{stop - 1}"


class MixingGains:
    """The scores of the start of a text under each model, grouped by the tokens' matched lengths.

    `groups` has a `TokenGroup` for each range of lengths that occurs, and `overall` sums them all.
    """

    def __init__(
        self,
        pair: Mixture,
        text_name: str,
        blocks: Iterable[SentenceBlock],
        progress: Callable[[float], None],
    ) -> None:
        symbols = _encode_start(pair, text_name, blocks)
        index, network = pair.members
        network_scores = _score_in_chunks(network, symbols, progress)
        index_scores, matched = index.score_symbols(symbols, has_bos=True)

        # Mix the scores here, because scoring with `pair` would run the network a second time.
        mixed_scores = index_scores.copy()
        index_weight, network_weight = pair.log10_weights
        mix_into(
            mixed_scores, matched.copy(), index_weight, network_scores, matched, network_weight
        )
        matched[index.is_unknown(symbols[1:])] = 0

        def group_of(label: str, start: float, stop: float) -> TokenGroup:
            in_group = (start <= matched) & (matched < stop)
            totals = (
                float(scores[in_group].sum())
                for scores in (index_scores, network_scores, mixed_scores)
            )
            return TokenGroup(label, int(in_group.sum()), *totals)

        groups = (
            group_of(_range_label(start, stop), start, stop)
            for start, stop in pairwise([*_GROUP_STARTS, math.inf])
        )
        self.text_name = text_name
        self.index_weight = pair.weights[INDEX]
        self.groups = [group for group in groups if group.tokens]
        self.overall = group_of("all", 0, math.inf)

    @property
    def summary(self) -> str:
        """A few sentences on which model did better, and whether the mixture beat both."""
        index, network, mixed = self.overall.log10_by_model
        better, worse = MODEL_TITLES[INDEX], MODEL_TITLES[NETWORK]
        remark = "probably because its corpus resembles this text"
        if index <= network:
            better, worse = worse, better
            remark = "although this text may have been in its training data"
        effect = f"does not improve on the {better}"
        if mixed > max(index, network):
            effect = "does better than either model alone"
        return (
            f"The {better} does better than the {worse}, {remark}. The mixture {effect}. "
            "To find the best weights, run cstlm tune."
        )


def gains_on_halves(pair: Mixture, progress: Callable[[float], None]) -> MixingGains:
    """Measure the gains without a test file: index half of the corpus, and score the other half."""
    models = split_pair(pair)
    assert models
    index, network, index_weight = models
    full_scorer = require_corpus(index, "this")
    experiments = experiments_on(full_scorer.store)
    half_scorer = IndexScorer(experiments.half, *full_scorer.settings)
    half_pair = mix_pair(half_scorer, network, index_weight)
    held_out_blocks = blocks_from_sentences(experiments.lines[1::2], half_pair.text)
    return MixingGains(half_pair, "a held-out half of the corpus", held_out_blocks, progress)
