"""Explains each convention by which another program differs, with one word worked both ways.

The causes are applied to our model one at a time. So the first example starts from our own
probability, and the last one ends at the other program's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.check import conventions as names
from cstlm.explanations.check.conventions import Conventions, method_before_fitting
from cstlm.explanations.check.rescoring import Rescorer, TextToken, TokenPlace
from cstlm.explanations.check.scales import LOG10_OF_ZERO
from cstlm.explanations.check.search import Match
from cstlm.explanations.check.working import decimal, describe_token, token_working
from cstlm.model.smoothing._methods import Method

_MIN_EFFECT = 1e-12  # A smaller change in log10 is only rounding error.
_CLEAR_EFFECT = 1e-3
_MAX_EXAMPLE_CONTEXT = 3  # A token this early in its sentence has few levels.
# What it most likely means if the other program's σ differs from ours by this much.
_SIZE_EXPLANATIONS = {
    1: "You probably count <s>, which is never predicted.",
    -1: "You probably leave out either </s> or <unk>. We count both, since both can be predicted.",
    -2: "You probably leave out </s> and <unk>. We count both, since both can be predicted.",
}

ScoredToken: TypeAlias = tuple[TextToken, float]


@dataclass(frozen=True)
class Cause:
    """One way in which the other program differs from ours."""

    name: str
    """The convention's name, such as "padding" or "vocabulary-size"."""
    value: int | float | str | None
    """The other program's σ, parameter, smoothing method or order ("inf" if infinite), or None."""
    message: str
    """A sentence or two that explain the difference."""


class WorkedCause(NamedTuple):
    """A cause, and an example of its effect."""

    cause: Cause
    example: str  # a sentence that introduces the working, or "" if there is none
    working: list[str]


def _method_name(method: Method) -> str:
    is_same = method.title.lower() == method.name
    return method.title if is_same else f"{method.title} ({method.name})"


def _method_cause(before: Method, after: Method) -> Cause:
    message = f"Your smoothing method is {_method_name(after)}, and ours is {_method_name(before)}."
    if before.name == after.name:
        message = f"Your discounts are estimated from the corpus, as in `--smoothing {after}`."
    elif before.uses_continuation_counts and after.name == "absolute":
        message += " You use frequencies at the lower levels, where we use continuation counts."
    elif after.uses_continuation_counts and before.name == "absolute":
        message += " You use continuation counts at the lower levels, where we use frequencies."
    return Cause(names.METHOD, after.name, message)


def _parameter_cause(before: Method, after: Method, is_our_method: bool) -> Cause:
    theirs = f"Your {after.symbol} is {decimal(after.parameter, 12)}"
    if not before.symbol:
        message = f"{theirs} at every level. We estimate the discounts from the corpus."
    else:
        whose = "ours" if is_our_method else "our default"
        message = f"{theirs}, and {whose} is {decimal(before.parameter, 12)}."
    return Cause(names.PARAMETER, after.parameter, message)


def _order_cause(before: int | None, after: int | None, noun: str) -> Cause:
    message = (
        f"Your order is {numbers.order_name(after)}, and ours is {numbers.order_name(before)}."
    )
    if before and after and abs(before - after) == 1:
        context = numbers.counted(before - 1, noun)
        message += f" A model of order {before} has {context} of context."
    return Cause(names.ORDER, after or "inf", message)


def _padding_message(order: int) -> str:
    if order == 1:
        return (
            "Like NLTK, your program adds no <s> or </s> at order 1. We still count and score "
            "one </s> in each sentence."
        )
    if order == 2:
        return (
            "Your program counts the <s> that pads each sentence as an ordinary unigram, as NLTK "
            "does. We use <s> only as a context."
        )
    pads = "two" if order == 3 else str(order - 1)
    return (
        f"Your program pads each sentence with {pads} <s> and {pads} </s>, and counts them as "
        "ordinary tokens, as NLTK does. We use one of each."
    )


def _size_cause(ours: int, theirs: int, is_exact: bool, noun: str) -> Cause:
    size = f"{'' if is_exact else 'about '}{numbers.counted(theirs, noun)}"
    reason = _SIZE_EXPLANATIONS.get(
        theirs - ours, f"Ours consists of the distinct {noun}s of the corpus, </s> and <unk>."
    )
    message = f"Your vocabulary has {size} and ours {ours:,}. {reason}"
    return Cause(names.VOCABULARY_SIZE, theirs, message)


def _switch_message(name: str, noun: str) -> str:
    return {
        names.LOWERCASE: "Your program lowercases the corpus and the sentences. We do that only "
        "with --lowercase.",
        names.NO_UNIFORM_LEVEL: "Your program leaves the unigram level unsmoothed, as NLTK does. "
        f"We interpolate it with a uniform distribution, so that an unknown {noun} does not get 0.",
        names.END_NOT_SCORED: "Your program does not score </s> or count it as a token. We do, "
        "since the model has to predict where a sentence ends.",
        names.UNKNOWN_SKIPPED: f"Your program leaves unknown {noun}s out of the sum and the count. "
        "We score each one as <unk>.",
    }[name]


def _cause(name: str, rescorer: Rescorer, before: Conventions, match: Match) -> Cause:
    theirs, noun = match.conventions, rescorer.corpus.scorer.text.noun
    if name in (names.METHOD, names.PARAMETER):
        assert before.method
        assert theirs.method
        if name == names.METHOD:
            return _method_cause(before.method, theirs.method)
        return _parameter_cause(before.method, theirs.method, names.METHOD not in match.causes)
    if name == names.ORDER:
        return _order_cause(before.order, theirs.order, noun)
    if name == names.VOCABULARY_SIZE:
        ours, size = (round(rescorer.vocabulary_size(each)) for each in (before, theirs))
        return _size_cause(ours, size, match.is_size_exact, noun)
    if name == names.PADDING:
        return Cause(name, None, _padding_message(theirs.order or 0))
    return Cause(name, None, _switch_message(name, noun))


def _steps(ours: Conventions, match: Match) -> Iterator[tuple[str, Conventions, Conventions]]:
    """Yield each cause with the conventions just before and just after it is applied."""
    before = ours
    for name, field in names.FIELD_OF_CAUSE.items():
        if name not in match.causes:
            continue
        value = getattr(match.conventions, field)
        if name == names.METHOD and names.PARAMETER in match.causes and ours.method:
            value = method_before_fitting(ours.method, type(value))
        after = before._replace(**{field: value})
        yield name, before, after
        before = after


def causes_of(rescorer: Rescorer, match: Match) -> list[Cause]:
    return [
        _cause(name, rescorer, before, match) for name, before, _ in _steps(rescorer.ours, match)
    ]


def _scored_tokens(rescorer: Rescorer, conventions: Conventions) -> dict[TokenPlace, ScoredToken]:
    log10 = np.maximum(rescorer.token_log10(conventions), LOG10_OF_ZERO).tolist()
    return {
        token.place: (token, score)
        for token, score in zip(rescorer.tokens(conventions), log10, strict=True)
        if token.is_scored(conventions)
    }


def _best_example(rescorer: Rescorer, before: Conventions, after: Conventions) -> TextToken | None:
    """Return a token that shows the difference between two sets of conventions, if any does.

    The best has a probability above 0, a clear change, and a short working. Failing that, it is a
    token that only one of the two programs scores.
    """
    old, new = _scored_tokens(rescorer, before), _scored_tokens(rescorer, after)
    ranked = []
    for place in (each for each in old if each in new):
        (token, old_log10), (_, new_log10) = old[place], new[place]
        if (effect := abs(new_log10 - old_log10)) > _MIN_EFFECT:
            is_short = token.number < _MAX_EXAMPLE_CONTEXT and effect > _CLEAR_EFFECT
            ranked.append(((min(old_log10, new_log10) > LOG10_OF_ZERO, is_short, effect), token))
    if ranked:
        return max(ranked, key=lambda each: each[0])[1]
    places = old.keys() ^ new.keys()
    return (old | new)[min(places)][0] if places else None


def worked_causes(rescorer: Rescorer, match: Match) -> list[WorkedCause]:
    """Return the causes of a match, each with a token that shows its effect."""
    worked = []
    for name, before, after in _steps(rescorer.ours, match):
        cause = _cause(name, rescorer, before, match)
        if not (token := _best_example(rescorer, before, after)):
            worked.append(WorkedCause(cause, "", []))
            continue
        working = [
            *token_working("Our way", rescorer, before, token),
            *token_working("Your way", rescorer, after, token),
        ]
        example = f"For example, take {describe_token(rescorer, token)}:"
        worked.append(WorkedCause(cause, example, working))
    return worked
