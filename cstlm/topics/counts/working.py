"""Writes out a Kneser-Ney probability level by level, as a student would work it on paper.

The model must have one fixed discount. The facts and figures of this topic and the Kneser-Ney
problems all use this module, so they show the same digits.
"""

from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, LevelDetails
from cstlm.pages.fact_context import FactContext
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

_LOWER_LEVEL_DIGITS = range(4, 12)  # The fewest that reproduce the next level are shown.


class WorkedLevel(NamedTuple):
    """One level's counts, and its arithmetic as text."""

    details: LevelDetails
    gamma: str
    expression: str  # such as "(2 − 0.75 + 1.5 × 0.2431) / 3"
    result: str

    @property
    def distinct_followers(self) -> int:
        return sum(self.details.n123)

    @property
    def equation(self) -> str:
        return f"P{numbers.subscript(self.details.k)} = {self.expression} = {self.result}"


def fixed_discount(fact_context: FactContext) -> float:
    """Return the model's D, or raise an error unless it is Kneser-Ney with a fixed discount."""
    method = fact_context.index_scorer.method
    name, _, discount = str(method).partition(":")
    if name != "kn" or not discount:
        raise UsageError("this needs one fixed discount; add 'smoothing: kn:0.75' to the page")
    return float(discount)


def last_token(fact_context: FactContext, ngram: str) -> IndexWord:
    """Score an n-gram as the start of a sentence, and return its last token, which may be </s>."""
    tokens = fact_context.pattern(ngram).tokens
    words = [token for token in tokens if token not in (OPEN_MARKER, CLOSE_MARKER)]
    if not words:
        raise UsageError(f"there is nothing to score; give a {fact_context.formatter.noun}")
    formatter = fact_context.formatter
    sentence = IndexSentence(formatter, fact_context.index_scorer, formatter.joined(words))
    return sentence.word(len(sentence) - (1 if tokens[-1] == CLOSE_MARKER else 2))


def level_probability(level: LevelDetails, below: float) -> float:
    """Return what a level's formula gives if the level below it gives `below`."""
    return (level.adjusted - level.discount + level.gamma * below) / level.total


def _rounded(value: float, digits: int) -> str:
    """Format a probability with this many significant digits, and no power of ten."""
    value *= 1 + 1e-12  # A final 5 rounds up, as it does on paper.
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:.{digits - 1 - exponent}f}".rstrip("0").rstrip(".")


def _results(levels: list[LevelDetails]) -> list[str]:
    """Format each level's probability so that a calculator gets the next one from its digits."""
    probabilities = [10**level.log10 for level in levels]
    results, digits = [numbers.decimal(probabilities[-1])], 3
    for above, probability in zip(levels[::-1], probabilities[-2::-1], strict=False):
        target = _rounded(10**above.log10, digits)
        for lower_digits in _LOWER_LEVEL_DIGITS:
            result = _rounded(probability, lower_digits)
            if _rounded(level_probability(above, float(result)), digits) == target:
                break
        results.append(result)
        digits = lower_digits
    return results[::-1]


def worked_levels(fact_context: FactContext, ngram: str) -> list[WorkedLevel]:
    """Return the working for the n-gram's last token, from level 1 up."""
    discount = fixed_discount(fact_context)
    levels = last_token(fact_context, ngram).levels
    worked, below = [], f"1/{fact_context.store.outcomes:,}"
    for level, result in zip(levels, _results(levels), strict=True):
        kept = f"{level.adjusted:,} − {discount:g}" if level.adjusted else "0"
        gamma = f"{level.gamma:,.6f}".rstrip("0").rstrip(".")
        expression = f"({kept} + {gamma} × {below}) / {level.total:,}"
        worked.append(WorkedLevel(level, gamma, expression, result))
        below = result
    return worked
