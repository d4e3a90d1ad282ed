"""Fills a smoothing method's text templates with the numbers of one level of one word.

Each method in `cstlm/model/smoothing/_methods.pyx` carries its own formulas and phrases, so the
explanations need no case for each method.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cstlm.explanations import numbers

if TYPE_CHECKING:  # `IndexWord` gets its wording from here.
    from cstlm.explanations.sentence.index_sentence import IndexWord


def fill_template(template: str, word: IndexWord, k: int, thousands_separator: str = "") -> str:
    """Return one of the smoothing method's templates, filled in for level k of a word.

    The class `Method` lists the fields that a template may use.
    """
    scorer = word.sentence.scorer
    level = word.level(k)
    lower_level = 0 if scorer.method.uses_one_level else k - 1
    counts = {
        "c": level.adjusted,
        "t": level.total,
        "u": sum(level.n123),
        "σ": scorer.outcomes,
    }
    fields = {name: f"{count:{thousands_separator}}" for name, count in counts.items()}
    discount = numbers.trimmed(level.discount)
    return template.format(
        **fields,
        parameter=f"{scorer.method.parameter:g}",
        discount=discount,
        discounted_count=f"{fields['c']} − {discount}" if level.adjusted else "0",
        discounted_mass=numbers.trimmed(level.gamma),
        total=numbers.trimmed(level.denominator, thousands_separator),
        p=numbers.probability(word.log10_after(lower_level)),
    )


def missing_note(word: IndexWord) -> str:
    """Say how the method treats the word's contexts that never occur, or return ""."""
    if not word.missing_levels:
        return ""
    formatter = word.sentence.formatter
    method = word.sentence.scorer.method
    if method.uses_one_level:
        context = formatter.quoted(word.context_tokens(word.top + word.missing_levels))
        result = "an even share" if method.missing_weight else "0"
        return f"The full context {context} never occurs, so every {formatter.noun} gets {result}"
    context = formatter.quoted(word.context_tokens(word.top + 1))
    longer = ""
    if word.missing_levels == 2:
        longer = ", nor does a longer context"
    elif word.missing_levels > 2:
        longer = f", nor do {word.missing_levels - 1:,} longer contexts"
    return (
        f"{context} never occurs{longer}, so all is multiplied by {method.missing_weight:g} "
        f"{numbers.times(word.missing_levels)}"
    )
