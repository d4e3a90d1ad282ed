"""Several models over the union of their words: side by side, or as one weighted sum."""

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
from cstlm.model.scores import log10_of
from cstlm.model.smoothing.distribution import DenseDistribution, Distribution
from cstlm.text.notes import say
from cstlm.text.tokens._vocabulary import SymbolTable, merged, translation
from cstlm.text.tokens.settings import TextSettings

_WEIGHT_TOLERANCE = 1e-6


class WidenedScorer(Scorer):
    """A model over more words. Those that it lacks share its probability of <unk> evenly."""

    def __init__(self, inner: Scorer, words: SymbolTable, text: TextSettings) -> None:
        super().__init__(words, text, inner.order, inner.origin)
        self.has_orders, self.reuse, self.cache = inner.has_orders, inner.reuse, inner.cache
        self.inner, self.own_symbols = inner, translation(words, inner.words)
        self.ways = self.outcomes - inner.outcomes + 1  # that its <unk> is divided in
        self._log10_ways = math.log10(self.ways)

    def varied(self, **changes: Any) -> "WidenedScorer":
        return WidenedScorer(self.inner.varied(**changes), self.words, self.text)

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
        return self.inner.is_unknown(self.own_symbols.take(symbols))

    def score_symbols(self, symbols: Symbols, opened: bool) -> RawScores:
        own = self.own_symbols.take(symbols)
        log10, matched = self.inner.score_symbols(own, opened)
        divide_unknown(log10, own, self.inner.words.unknown, self._log10_ways)
        return log10, matched

    def distribution(self, context: Symbols) -> Distribution:
        values = self.inner.distribution(self.own_symbols.take(context)).every()
        if self.ways > 1:
            values[self.inner.words.unknown] /= self.ways
        return DenseDistribution(values.take(self.own_symbols[: self.outcomes + 1]))

    def start(self, opens_sentence: bool) -> SavedContext:
        return self.inner.start(opens_sentence)

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        own = self.own_symbols.item(symbol)
        log10, matched, after = self.inner.step(context, own)
        return log10 - (self._log10_ways if own == self.inner.words.unknown else 0), matched, after


def _other_tokens(first: Scorer, other: Scorer, number: int) -> UsageError:
    def name(scorer: Scorer) -> str:
        return scorer.text.tokenizer.name if scorer.text.tokenizer else ""

    has = [
        f"the tokenizer {name(each)}" if name(each) else "no tokenizer" for each in (first, other)
    ]
    fixed = name(other) if not (other.has_orders and name(first)) else name(first)
    remedy = f"build the index with --tokenizer {fixed}"
    return UsageError(
        f"part 1, {first.origin.name}, has {has[0]} and part {number}, {other.origin.name}, has "
        f"{has[1]}, so their tokens do not pair up; "
        + (remedy if first.has_orders or other.has_orders else "choose models that share one")
    )


def _common_text(scorers: Sequence[Scorer]) -> TextSettings:
    """They must all be given the same tokens, so text gets whatever any of them asks for."""
    first, rules = scorers[0], [scorer.text for scorer in scorers]
    for number, other in enumerate(scorers, 1):
        if other.text.tokenizer != first.text.tokenizer:
            raise _other_tokens(first, other, number)
        if other.text.unit != first.text.unit:
            units = [each.text.noun for each in (first, other)]
            raise UsageError(
                f"part 1, {first.origin.name}, is by {units[0]} and part {number}, "
                f"{other.origin.name}, by {units[1]}, so their tokens do not pair up; use sources "
                "of one unit"
            )
    for switch, how in (("lowercase", "in lower case"), ("prose", "as prose")):
        asking = [scorer for scorer in scorers if getattr(scorer.text, switch)]
        # Prose only tells a network where sentences end, which is no harm to it.
        others = [each for each in scorers if each.has_orders or switch != "prose"]
        if asking and any(each not in asking for each in others):
            say(
                f"{asking[0].origin.name} reads text {how}, so all the models are given it so; "
                f"to be fair to them, build each with --{switch}"
            )
    return TextSettings(
        first.text.unit,
        lowercase=any(each.lowercase for each in rules),
        prose=any(each.prose for each in rules),
        verbatim=all(each.verbatim for each in rules),
        rules=max(each.rules for each in rules),
        tokenizer=first.text.tokenizer,
    )


def over_one_vocabulary(scorers: Sequence[Scorer]) -> list[WidenedScorer]:
    """Without this, the model that knows the fewest words would have the lowest perplexity."""
    text = _common_text(scorers)
    tables = dict.fromkeys(scorer.words for scorer in scorers)
    words = text.tokenizer.table if text.tokenizer else reduce(merged, tables)
    return [WidenedScorer(scorer, words, text) for scorer in scorers]


def all_varied(scorers: Sequence[Scorer], changes: Mapping[str, Any]) -> list[Scorer]:
    """A method is for those that have a corpus, if any has. An order is likewise."""
    others = {name: value for name, value in changes.items() if name != "method"}
    fitting = others if any(map(index_scorers_in, scorers)) else changes
    is_ordered = any(each.has_orders for each in scorers)
    return [
        each.varied(**(changes if index_scorers_in(each) else fitting))
        if each.has_orders or not is_ordered
        else each
        for each in scorers
    ]


def _joined(contexts: Sequence[SavedContext]) -> SavedContext:
    keys = [each[0] for each in contexts]
    key = b"".join([len(each).to_bytes(8) + each for each in keys]) if any(keys) else b""
    return key, max(each[1] for each in contexts), contexts


class Mixture(Scorer):
    """Σ weight · p over its members. A word's matched length is the longest of theirs."""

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
                    f"part {number}, {member.origin.name}, uses {member.label}, whose scores are "
                    "no probabilities and cannot be mixed; give it another smoothing"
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

    def varied(self, **changes: Any) -> "Mixture":
        return self.with_parts(all_varied(self.parts, changes), self.weights)

    @property
    def label(self) -> str:
        return f"mixture of {len(self.members)}"

    @property
    def finite_order(self) -> int:
        return max(part.finite_order for part in self.parts)

    def score_symbols(self, symbols: Symbols, opened: bool) -> RawScores:
        log10, matched = self.members[0].score_symbols(symbols, opened)
        own_weight = self.log10_weights[0]
        for member, weight in zip(self.members[1:], self.log10_weights[1:], strict=True):
            mix_into(log10, matched, own_weight, *member.score_symbols(symbols, opened), weight)
            own_weight = 0.0
        return log10, matched

    def shares(self, theirs: Sequence[float], mixed: float) -> list[float]:
        """Each member's part of a word's probability, from their scores and the mixture's."""
        return [
            10 ** (weight + log10 - mixed) if mixed > -math.inf else 0.0
            for weight, log10 in zip(self.log10_weights, theirs, strict=True)
        ]

    def distribution(self, context: Symbols) -> Distribution:
        values = np.zeros(self.outcomes + 1)
        for member, weight in zip(self.members, self.weights, strict=True):
            values += weight * member.distribution(context).every()
        return DenseDistribution(values)

    def start(self, opens_sentence: bool) -> SavedContext:
        return _joined([member.start(opens_sentence) for member in self.members])

    def step(self, context: SavedContext, symbol: int) -> tuple[float, int, SavedContext]:
        total, longest, contexts = -math.inf, 1, []
        for member, weight, own in zip(self.members, self.log10_weights, context[2], strict=True):
            log10, matched, after = member.step(own, symbol)
            total, longest = log10_sum(total, weight + log10), max(longest, matched)
            contexts.append(after)
        return total, longest, _joined(contexts)


def checked_weights(weights: object, count: int) -> list[float]:
    if weights is None:
        return [1 / count] * count
    is_list = isinstance(weights, Iterable) and not isinstance(weights, (str, bytes))
    given: list[Any] = list(weights) if is_list else []  # type: ignore[call-overload]
    if len(given) != count:
        raise UsageError(f"there are {count} parts, so give a list of {count} weights")
    for number, weight in enumerate(given, 1):
        if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 <= weight <= 1:  # type: ignore[operator]
            raise UsageError(
                f"the weight of part {number} is {weight!r:.30}; give a number from 0 to 1"
            )
    total = math.fsum(given)
    if abs(total - 1) > _WEIGHT_TOLERANCE:
        terms = " + ".join(f"{float(weight):g} (part {n})" for n, weight in enumerate(given, 1))
        raise UsageError(f"the weights {terms} sum to {total:.7g}; make them sum to 1")
    return [float(weight) / total for weight in given]


def mixture_of(
    scorers: Sequence[Scorer], weights: Sequence[float], origin: Origin | None = None
) -> Mixture:
    """Return the weighted sum of the scorers. A mixture among them is replaced by its parts."""
    parts = [part for scorer in scorers for part in scorer.parts]
    products = [
        weight * own
        for scorer, weight in zip(scorers, weights, strict=True)
        for own in scorer.weights
    ]
    return Mixture(over_one_vocabulary(parts), products, origin or Origin("the mixture"))


def mixed(
    scorers: Sequence[Scorer], weights: object = None, origin: Origin | None = None
) -> Scorer:
    """Check the weights that a user gave, and mix the scorers. A single part stays as it is."""
    checked = checked_weights(weights, len(scorers))
    if len(scorers) == 1 and not scorers[0].is_mixture:
        return scorers[0]
    return mixture_of(scorers, checked, origin)
