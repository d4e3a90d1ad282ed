"""Fills a smoothing method's text templates with the numbers of one level of one word.

Each method in `cstlm/model/smoothing/_methods.pyx` carries its own formulas and phrases, so the
explanations need no case for each method.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cstlm.explanations import numbers
from cstlm.explanations.sentence import operands

if TYPE_CHECKING:  # `IndexWord` gets its wording from here.
    from cstlm.explanations.sentence.index_sentence import IndexWord


def fill_template(
    template: str, word: IndexWord, k: int, thousands_separator: str = "", extra_digits: int = 0
) -> str:
    """Return one of the smoothing method's templates, filled in for level k of a word.

    The class `Method` lists the fields that a template may use. Rounded numbers get `extra_digits`
    beyond the usual ones.
    """
    scorer = word.sentence.scorer
    level = word.level(k)
    counts = {
        "c": level.adjusted,
        "t": level.total,
        "u": sum(level.n123),
        "σ": scorer.outcomes,
    }
    fields = {name: f"{count:{thousands_separator}}" for name, count in counts.items()}
    discount = operands.amount(level.discount, extra_digits)
    return template.format(
        **fields,
        parameter=f"{scorer.method.parameter:g}",
        discount=discount,
        discounted_count=f"{fields['c']} − {discount}" if level.adjusted else "0",
        discounted_mass=operands.amount(level.gamma, extra_digits),
        total=numbers.trimmed(level.denominator, thousands_separator),
        p=operands.probability(word.log10_below(k), extra_digits),
    )


def missing_note(word: IndexWord) -> str:
    """Say how the method treats the word's contexts that never occur, or return ""."""
    if not word.missing_levels:
        return ""
    formatter = word.sentence.formatter
    method = word.sentence.scorer.method
    if method.uses_one_level:
        context = formatter.quoted(word.context_tokens(word.top + word.missing_levels))
        result = "the same probability" if method.missing_weight else "a probability of 0"
        return (
            f"The context {context} does not occur in the corpus, so every {formatter.noun} gets "
            f"{result}"
        )
    context = formatter.quoted(word.context_tokens(word.top + 1))
    longer = ""
    if word.missing_levels == 2:
        longer = ", nor does the next longer context"
    elif word.missing_levels > 2:
        longer = f", nor do {word.missing_levels - 1:,} longer contexts"
    how_often = f" {numbers.times(word.missing_levels)}" if word.missing_levels > 1 else ""
    return (
        f"The context {context} does not occur{longer}, so every score is multiplied by "
        f"{method.missing_weight:g}{how_often}"
    )
