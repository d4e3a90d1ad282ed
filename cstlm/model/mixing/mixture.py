"""Puts several models over one vocabulary, so that they can be compared or mixed.

A WidenedScorer extends one model to the union of all the vocabularies. A Mixture is a weighted sum
of WidenedScorers.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.model.index_scorer import index_scorers_in
from cstlm.model.mixing._weighted_sum import divide_unknown, log10_sum, mix_into
from cstlm.model.scorer import Origin, RawScores, SavedContext, Scorer, Symbols
from cstlm.model.scores import Scores, log10_of
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.plurals import counted
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._vocabulary import SymbolTable, map_symbols, merge_tables
from cstlm.text.tokens.settings import TextSettings

_WEIGHT_TOLERANCE = 1e-6


class WidenedScorer(Scorer):
    """A model extended to a larger vocabulary.

    The inner model's probability of <unk> is shared evenly between <unk> and the words that the
    inner model lacks, so the probabilities still sum to 1.
    """

    def __init__(self, inner: Scorer, words: SymbolTable, text: TextSettings) -> None:
        super().__init__(words, text, inner.order, inner.origin)
        self.has_orders, self.reuse, self.cache = inner.has_orders, inner.reuse, inner.cache
        self.inner = inner
        # Maps each symbol to the inner model's.
        self.inner_symbols = map_symbols(words, inner.words)

        self.unknown_shares = self.outcomes - inner.outcomes + 1
        self._log10_shares = math.log10(self.unknown_shares)

    def with_settings(self, **changes: Any) -> "WidenedScorer":
        return WidenedScorer(self.inner.with_settings(**changes), self.words, self.text)

    @property
    def label(self) -> str:
        return self.inner.label

    @property
    def smoothing(self) -> str | None:
        return self.inner.smoothing

    @property
    def perplexity_obstacle(self) -> str | None:
        return self.inner.perplexity_obstacle

    def is_unknown(self, symbols: Symbols) -> NDArray[np.bool_]:
        return self.inner.is_unknown(self.inner_symbols.take(symbols))

    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        translated = self.inner_symbols.take(symbols)
        log10, matched = self.inner.score_symbols(translated, has_bos)
        divide_unknown(log10, translated, self.inner.words.unknown, self._log10_shares)
        return log10, matched

    def distribution(self, context: Symbols) -> Distribution:
        values = self.inner.distribution(self.inner_symbols.take(context)).all_probabilities()
        if self.unknown_shares > 1:
            values[self.inner.words.unknown] /= self.unknown_shares
        return DenseDistribution(values.take(self.inner_symbols[: self.outcomes + 1]))

    def start(self, opens_sentence: bool) -> SavedContext:
        return self.inner.start(opens_sentence)

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        translated = self.inner_symbols.item(symbol)
        log10, matched, next_context = self.inner.step(context, translated)
        if translated == self.inner.words.unknown:
            log10 -= self._log10_shares
        return log10, matched, next_context


def _tokenizer_mismatch(first: Scorer, other: Scorer, number: int) -> UsageError:
    """Return the error for parts 1 and `number`, whose tokenizers differ."""
    first_name, other_name = (
        scorer.text.tokenizer.name if scorer.text.tokenizer else "" for scorer in (first, other)
    )
    first_has, other_has = (
        f"the tokenizer {name}" if name else "no tokenizer" for name in (first_name, other_name)
    )
    if first.has_orders or other.has_orders:
        # A neural model's tokenizer is fixed, so the index is the one to rebuild.
        wanted = first_name if other.has_orders and first_name else other_name
        remedy = f"build the index with --tokenizer {wanted}"
    else:
        remedy = "choose models that use the same tokenizer"
    return UsageError(
        f"part 1 ({first.origin.name}) has {first_has} but part {number} ({other.origin.name}) has "
        f"{other_has}, so their tokens do not match; {remedy}"
    )


def _common_text_settings(scorers: Sequence[Scorer]) -> TextSettings:
    """Return the settings by which text is read for all the scorers at once.

    All must see the same tokens, so text gets every normalisation that any of them asks for.
    Different units or tokenizers are an error.
    """
    first = scorers[0]
    for number, other in enumerate(scorers, 1):
        if other.text.tokenizer != first.text.tokenizer:
            raise _tokenizer_mismatch(first, other, number)
        if other.text.unit != first.text.unit:
            units = [each.text.noun for each in (first, other)]
            raise UsageError(
                f"part 1 ({first.origin.name}) is a {units[0]} model but part {number} "
                f"({other.origin.name}) is a {units[1]} model, so their tokens do not match; use "
                "sources with the same --unit"
            )
    for switch, manner in (("lowercase", "in lower case"), ("prose", "as prose")):
        asking = [scorer for scorer in scorers if getattr(scorer.text, switch)]
        # For a network, prose only decides where sentences end, which does it no harm.
        affected = [scorer for scorer in scorers if scorer.has_orders or switch != "prose"]
        if asking and any(scorer not in asking for scorer in affected):
            emit_note(
                f"{asking[0].origin.name} reads text {manner}, so the text is read that way for "
                f"all the models; for a fair comparison, build each one with --{switch}"
            )
    return TextSettings(
        first.text.unit,
        lowercase=any(scorer.text.lowercase for scorer in scorers),
        prose=any(scorer.text.prose for scorer in scorers),
        verbatim=all(scorer.text.verbatim for scorer in scorers),
        rules=max(scorer.text.rules for scorer in scorers),
        tokenizer=first.text.tokenizer,
    )


def widen_to_common_vocabulary(scorers: Sequence[Scorer]) -> list[WidenedScorer]:
    """Widen each scorer to the union of all their vocabularies.

    Without this, the model that knows the fewest words would have the lowest perplexity.
    """
    text = _common_text_settings(scorers)
    tables = dict.fromkeys(scorer.words for scorer in scorers)
    words = text.tokenizer.table if text.tokenizer else reduce(merge_tables, tables)
    return [WidenedScorer(scorer, words, text) for scorer in scorers]


def apply_settings(scorers: Sequence[Scorer], changes: Mapping[str, Any]) -> list[Scorer]:
    """Apply changes of settings to each scorer that can take them.

    A method goes only to scorers that have a corpus, and a neural model is left alone. But if no
    scorer can take a change, it is passed on anyway, so that the user gets an error.
    """
    any_has_corpus = any(map(index_scorers_in, scorers))
    any_has_orders = any(scorer.has_orders for scorer in scorers)
    without_method = {name: value for name, value in changes.items() if name != "method"}

    def apply_changes(scorer: Scorer) -> Scorer:
        if any_has_orders and not scorer.has_orders:
            return scorer
        if any_has_corpus and not index_scorers_in(scorer):
            return scorer.with_settings(**without_method)
        return scorer.with_settings(**changes)

    return [apply_changes(scorer) for scorer in scorers]


def _join_contexts(contexts: Sequence[SavedContext]) -> SavedContext:
    """Combine the members' contexts. Each key is prefixed by its length, to keep them apart."""
    keys = [key for key, _, _ in contexts]
    joined = b"".join([len(key).to_bytes(8) + key for key in keys]) if any(keys) else b""
    return joined, max(length for _, length, _ in contexts), contexts


class Mixture(Scorer):
    """A weighted sum of probabilities, Σ weight · p. A matched length is the members' longest.

    The `members` are the `parts`, each widened to the common vocabulary.
    """

    members: Sequence[WidenedScorer]

    def __init__(
        self, members: Sequence[WidenedScorer], weights: Sequence[float], origin: Origin
    ) -> None:
        orders = [member.order for member in members if member.has_orders]
        order = None if None in orders or not orders else max(each or 0 for each in orders)
        super().__init__(members[0].words, members[0].text, order, origin)
        self.members, self._weights = members, weights
        self.has_orders = any(member.has_orders for member in members)
        self.log10_weights = [log10_of(weight) for weight in weights]
        for number, member in enumerate(members, 1):
            if not member.is_normalised:
                raise UsageError(
                    f"part {number} ({member.origin.name}) uses {member.label}, whose scores are "
                    "not probabilities and cannot be mixed; choose another smoothing method"
                )

    @property
    def parts(self) -> list[Scorer]:
        return [member.inner for member in self.members]

    @property
    def weights(self) -> Sequence[float]:
        return self._weights

    def with_parts(self, parts: Sequence[Scorer], weights: Sequence[float]) -> "Mixture":
        members = [WidenedScorer(part, self.words, self.text) for part in parts]
        return Mixture(members, weights, self.origin)

    def with_settings(self, **changes: Any) -> "Mixture":
        return self.with_parts(apply_settings(self.parts, changes), self.weights)

    @property
    def label(self) -> str:
        return f"mixture of {len(self.members)}"

    @property
    def finite_order(self) -> int:
        return max(part.finite_order for part in self.parts)

    def score_symbols(self, symbols: Symbols, has_bos: bool) -> RawScores:
        return self._mix(member.score_symbols(symbols, has_bos) for member in self.members)

    def score_block(self, block: SentenceBlock) -> Scores:
        """Score a block, and keep each member's scores so that they can be totalled too."""
        symbols, has_bos = self.encode_lines(block.text)
        parts = tuple(member._score(symbols, has_bos) for member in self.members)
        first, *others = parts
        log10, matched = self._mix(
            [(first.log10.copy(), first.matched.copy()), *((p.log10, p.matched) for p in others)]
        )
        oov = self.is_unknown(first.symbols) & (not self.text.tokenizer)
        return Scores(first.symbols, log10, matched, oov, parts)

    def _mix(self, member_scores: Iterable[RawScores]) -> RawScores:
        """Return the weighted sum of the members' scores, which overwrites the first member's."""
        weighted = zip(member_scores, self.log10_weights, strict=True)
        (log10, matched), log10_weight_so_far = next(weighted)
        for (other_log10, other_matched), weight in weighted:
            mix_into(log10, matched, log10_weight_so_far, other_log10, other_matched, weight)
            log10_weight_so_far = 0.0  # From here on, `log10` is already weighted.
        return log10, matched

    def shares(self, member_scores: Sequence[float], mixed_score: float) -> list[float]:
        """Return the fraction of a word's probability that each member contributes."""
        return [
            10 ** (weight + log10 - mixed_score) if mixed_score > -math.inf else 0.0
            for weight, log10 in zip(self.log10_weights, member_scores, strict=True)
        ]

    def distribution(self, context: Symbols) -> Distribution:
        values = np.zeros(self.outcomes + 1)
        for member, weight in zip(self.members, self.weights, strict=True):
            values += weight * member.distribution(context).all_probabilities()
        return DenseDistribution(values)

    def start(self, opens_sentence: bool) -> SavedContext:
        return _join_contexts([member.start(opens_sentence) for member in self.members])

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        total, longest, contexts = -math.inf, 1, []
        _, _, member_contexts = context
        for member, weight, member_context in zip(
            self.members, self.log10_weights, member_contexts, strict=True
        ):
            log10, matched, next_context = member.step(member_context, symbol)
            total, longest = log10_sum(total, weight + log10), max(longest, matched)
            contexts.append(next_context)
        return total, longest, _join_contexts(contexts)


def _checked_weights(weights: object, count: int) -> list[float]:
    """Validate a user's weights, and rescale them to sum to exactly 1. None gives equal ones."""
    if weights is None:
        return [1 / count] * count
    is_list = isinstance(weights, Iterable) and not isinstance(weights, (str, bytes))
    values: list[Any] = list(weights) if is_list else []  # type: ignore[call-overload]
    if len(values) != count:
        raise UsageError(
            f"the mixture has {counted(count, 'part')}, so it needs a list of "
            f"{counted(count, 'weight')}"
        )
    for number, weight in enumerate(values, 1):
        if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 <= weight <= 1:  # type: ignore[operator]
            raise UsageError(
                f"the weight of part {number} is {weight!r:.30}; use a number from 0 to 1"
            )
    total = math.fsum(values)
    if abs(total - 1) > _WEIGHT_TOLERANCE:
        terms = " + ".join(f"{float(weight):g} (part {n})" for n, weight in enumerate(values, 1))
        raise UsageError(f"the weights {terms} sum to {total:.7g}; make them sum to 1")
    return [float(weight) / total for weight in values]


def build_mixture(
    scorers: Sequence[Scorer], weights: Sequence[float], origin: Origin | None = None
) -> Mixture:
    """Return the weighted sum of the scorers. A mixture among them is replaced by its parts."""
    parts = [part for scorer in scorers for part in scorer.parts]
    products = [
        weight * part_weight
        for scorer, weight in zip(scorers, weights, strict=True)
        for part_weight in scorer.weights
    ]
    return Mixture(widen_to_common_vocabulary(parts), products, origin or Origin("the mixture"))


def mix_scorers(
    scorers: Sequence[Scorer], weights: object = None, origin: Origin | None = None
) -> Scorer:
    """Check the weights that a user gave, and mix the scorers. A single part stays as it is."""
    checked = _checked_weights(weights, len(scorers))
    if len(scorers) == 1 and not scorers[0].is_mixture:
        return scorers[0]
    return build_mixture(scorers, checked, origin)
