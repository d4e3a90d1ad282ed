"""The ways in which n-gram programs differ, and the combinations of them that are worth trying.

A `Conventions` says how one program computes its numbers. A `Candidate` is a guess at the other
program's conventions, with the names of those that differ from ours. docs/check.md defines each.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method

METHOD, PARAMETER, ORDER, LOWERCASE = "method", "parameter", "order", "lowercase"
PADDING, NO_UNIFORM_LEVEL, VOCABULARY_SIZE = "padding", "no-uniform-level", "vocabulary-size"
END_NOT_SCORED, UNKNOWN_SKIPPED = "end-not-scored", "unknown-skipped"

# This maps each cause to the field of `Conventions` that it changes. Causes are explained in this
# order, in which each makes sense once those before it have been applied.
FIELD_OF_CAUSE = {
    ORDER: "order",
    METHOD: "method",
    PARAMETER: "method",
    LOWERCASE: "lowercase",
    PADDING: "padding",
    NO_UNIFORM_LEVEL: "no_uniform_level",
    VOCABULARY_SIZE: "vocabulary_size",
    END_NOT_SCORED: "end_not_scored",
    UNKNOWN_SKIPPED: "unknown_skipped",
}

_USUAL_ORDERS = (1, 2, 3, 4, 5, 6, None)
_MAX_PADDED_ORDER = 10
# Above this order, the discounts of a padded corpus could only be estimated by reading all of it.
_MAX_PADDED_ORDER_WITH_ESTIMATES = 3


class Conventions(NamedTuple):
    """How one program computes its numbers. The defaults are what cstlm does."""

    order: int | None
    method: Method | None  # None for a model that does not compute from counts
    lowercase: bool = False  # whether a corpus that we read with its capitals is lowercased
    padding: bool = False
    no_uniform_level: bool = False
    vocabulary_size: float | None = None  # None for the index's own σ
    end_not_scored: bool = False
    unknown_skipped: bool = False

    @classmethod
    def of(cls, scorer: Scorer) -> "Conventions":
        return cls(scorer.order, scorer.method if scorer.store else None)

    def scoring_every_token(self) -> "Conventions":
        """Return only the conventions that affect a token's probability."""
        return self._replace(end_not_scored=False, unknown_skipped=False)


class Candidate(NamedTuple):
    """A guess at the other program's conventions, and the names of those that differ from ours.

    If `causes` includes the parameter or the vocabulary size, that value has yet to be fitted.
    """

    conventions: Conventions
    causes: tuple[str, ...]

    @property
    def free_values(self) -> tuple[str, ...]:
        return tuple(cause for cause in self.causes if cause in (PARAMETER, VOCABULARY_SIZE))

    @property
    def is_like_nltk(self) -> bool:
        """Whether this is our own order and smoothing method, with only NLTK's conventions."""
        return {*self.causes} <= {PADDING, NO_UNIFORM_LEVEL, VOCABULARY_SIZE}


def method_before_fitting(ours: Method, kind: type[Method]) -> Method:
    """Return the method of this kind that differs from ours in nothing but its name.

    It keeps our parameter if that has the same meaning, as D does in `absolute` and `kn`.
    """
    if kind.name == ours.name:
        return ours
    if kind.symbol and kind.symbol == ours.symbol:
        return kind(ours.parameter)
    return next(each for each in METHODS if each.name == kind.name)()


def _methods(ours: Method) -> Iterator[tuple[Method, tuple[str, ...]]]:
    """Yield our method and each other one, with the causes by which it differs from ours."""
    yield ours, ()
    for kind in METHODS:
        renamed = () if kind.name == ours.name else (METHOD,)
        unfitted = method_before_fitting(ours, kind)
        if not kind.symbol and kind() != ours:
            yield kind(), (METHOD,)
        elif kind.symbol:
            if renamed and type(unfitted) is kind:
                yield unfitted, renamed
            yield kind(), (*renamed, PARAMETER)


def _is_possible(conventions: Conventions, fits_vocabulary: bool) -> bool:
    """Return whether a model can have these conventions, and each of them can matter."""
    order, method = conventions.order, conventions.method
    assert method
    limit = _MAX_PADDED_ORDER_WITH_ESTIMATES if method.discounts_per_level else _MAX_PADDED_ORDER
    if conventions.padding and not (order and order <= limit):
        return False
    if conventions.no_uniform_level and method.uses_one_level:
        return False
    return not (fits_vocabulary and (conventions.no_uniform_level or method.gives_zeros))


def _models(ours: Conventions, may_lowercase: bool) -> Iterator[Candidate]:
    """Yield every way of computing a token's probability, ours included."""
    if not ours.method:
        yield Candidate(ours, ())
        return
    neighbours = (max(ours.order - 1, 1), ours.order + 1) if ours.order else ()
    orders = dict.fromkeys((ours.order, *neighbours, *_USUAL_ORDERS))
    switches = (LOWERCASE, PADDING, NO_UNIFORM_LEVEL, VOCABULARY_SIZE)
    for (method, causes), order, chosen in product(
        _methods(ours.method), orders, product((False, True), repeat=len(switches))
    ):
        lowercase, padding, no_uniform_level, fits_vocabulary = chosen
        conventions = Conventions(order, method, lowercase, padding, no_uniform_level)
        if _is_possible(conventions, fits_vocabulary) and (may_lowercase or not lowercase):
            reordered = () if order == ours.order else (ORDER,)
            switched = (name for name, is_on in zip(switches, chosen, strict=True) if is_on)
            yield Candidate(conventions, (*causes, *reordered, *switched))


def candidates(ours: Conventions, may_lowercase: bool) -> list[Candidate]:
    """Return every candidate, those with the fewest causes first. The first is our own model."""
    omissions = [(), (END_NOT_SCORED,), (UNKNOWN_SKIPPED,), (END_NOT_SCORED, UNKNOWN_SKIPPED)]
    found = [
        Candidate(
            conventions._replace(
                end_not_scored=END_NOT_SCORED in omitted, unknown_skipped=UNKNOWN_SKIPPED in omitted
            ),
            causes + omitted,
        )
        for conventions, causes in _models(ours, may_lowercase)
        for omitted in omissions
    ]
    return sorted(found, key=lambda candidate: len(candidate.causes))
