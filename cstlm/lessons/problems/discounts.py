"""Problems on the size of a discount: held-out counts, Good-Turing counts, and D1, D2 and D3+.

They are posed on a corpus of words. `kind.py` explains how a kind of problem is defined.
"""

from random import Random

from cstlm.draw.figures import Table
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import discount_formulas
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedReal, ExpectedReals
from cstlm.lessons.problems.kind import ProblemKind, mark_result, pick_one
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.topics.discounts.estimates import (
    HALF_BIGRAMS,
    MAX_GOOD_TURING_COUNT,
    MAX_HELD_OUT_COUNT,
    good_turing,
    held_out_row,
)
from cstlm.topics.discounts.figures import (
    counts_of_counts_chart,
    good_turing_table,
    held_out_counts_table,
)

_MIN_HELD_OUT_DROP = 0.2  # A count is picked for a problem only if it drops by more than this.

_FORMULAS = Table(
    "The formulas",
    [
        ["Y", "= n1 / (n1 + 2 × n2)"],
        ["D1", "= 1 − 2 × Y × n2 / n1 = Y"],
        ["D2", "= 2 − 3 × Y × n3 / n2"],
        ["D3+", "= 3 − 4 × Y × n4 / n3"],
    ],
    "<<",
)


def _pose_held_out_discount(fact_context: FactContext, text: str) -> Question:
    """Ask how much less often bigrams with a given count occur, on average, in held-out text."""
    row = held_out_row(fact_context, text)
    times, mean = row.times, round(row.mean, 2)
    mistakes = [
        Mistake(ExpectedReal(mean), "That is what should remain. How much must be subtracted?"),
        Mistake(
            ExpectedReal(mean / times),
            "That is the fraction that remains. Give the amount to subtract.",
        ),
    ]
    return Question(
        text=f"How much should be subtracted from a training count of {times}, "
        "so that it predicts the mean count in the held-out half?",
        expected=ExpectedReal(times - mean),
        mistakes=mistakes,
        hint=f"Find the row for the count {times}, and subtract its held-out mean from {times}.",
        solution=[f"{times} − {mean:.2f} = {mark_result(numbers.signed(times - mean, 2))}"],
        figures=[held_out_counts_table(fact_context, shows_loss=False)],
        revealed_figures=[held_out_counts_table(fact_context, shows_loss=True)],
    )


def _pick_held_out_count(fact_context: FactContext, random: Random) -> str:
    """Pick a count that is clearly higher than its average in held-out text."""
    rows = experiments_on(fact_context.store).held_out_counts(MAX_HELD_OUT_COUNT)
    candidates = [str(row.times) for row in rows if row.times - row.mean > _MIN_HELD_OUT_DROP]
    return pick_one(candidates, random, "bigrams that are rarer in its held-out half")


def _pose_good_turing(fact_context: FactContext, text: str) -> Question:
    """Ask for the Good-Turing count of the bigrams with a given count."""
    estimate = good_turing(fact_context, text)
    times, bigrams, next_bigrams = estimate
    mistakes = [
        Mistake(
            ExpectedReal(times * next_bigrams / bigrams),
            f"Each bigram that n{times + 1} counts has {times + 1} occurrences to hide.",
        ),
        Mistake(
            ExpectedReal(next_bigrams / bigrams),
            f"n{times + 1} counts bigrams. Multiply it by {times + 1} to count their occurrences.",
        ),
        Mistake(
            ExpectedReal(times - estimate.value),
            "That is the drop. Give the count that remains.",
        ),
    ]
    chart = counts_of_counts_chart(fact_context, HALF_BIGRAMS)
    return Question(
        text=f"A bigram occurs {numbers.times(times)} in the training half. "
        "What is its Good-Turing count, to three decimals?",
        expected=ExpectedReal(estimate.value),
        printed_answer=f"{estimate.value:.3f}",
        mistakes=mistakes,
        hint=f"Hiding one occurrence leaves a count of {times} if the full count is {times + 1}. "
        f"Count those occurrences, and divide by n{times}.",
        solution=[
            f"{times + 1} × n{times + 1} / n{times} = {times + 1} × {next_bigrams:,} / {bigrams:,} "
            f"= {mark_result(f'{estimate.value:.3f}')}"
        ],
        figures=[chart],
        revealed_figures=[chart, good_turing_table(fact_context)],
    )


def _pick_good_turing(fact_context: FactContext, random: Random) -> str:
    """Pick a count, if the corpus is large enough to check every estimate on held-out text."""
    rows = experiments_on(fact_context.store).held_out_counts(MAX_GOOD_TURING_COUNT)
    return pick_one([str(row.times) for row in rows], random, "repeated bigrams")


def _pose_discounts(fact_context: FactContext, text: str) -> Question:
    """Ask for the three modified Kneser-Ney discounts of a level, given its counts of counts."""
    modified_kn = fact_context.with_model(None, "mkn")
    discounts = modified_kn.discounts(text)
    if discounts.fallback_reason:
        raise UsageError(
            f"these discounts fall back, since {discounts.fallback_reason}; choose another level"
        )
    n = discounts.counts  # n[0] is the formula's n1.
    y = discounts.values[0]  # The formula for D1 simplifies to Y.
    upside_down = [j - (j + 1) * y * n[j - 1] / max(n[j], 1) for j in (1, 2, 3)]
    good_turing_counts = {j: (j + 1) * n[j] / n[j - 1] for j in (1, 2, 3)}
    mistakes = [
        Mistake(
            ExpectedReals(upside_down),
            "The fractions are upside down. D1 uses n2 / n1, and so on.",
        ),
        Mistake(
            ExpectedReals([y * count for count in good_turing_counts.values()]),
            "Those are the amounts that the counts keep. Subtract them from 1, 2 and 3.",
        ),
        Mistake(
            ExpectedReals([j - count for j, count in good_turing_counts.items()]),
            "The formulas for D2 and D3+ also have a factor Y.",
        ),
    ]
    return Question(
        text=f"These counts of counts are for level {discounts.level}. "
        "What are its discounts D1, D2 and D3+? Give three numbers, with at least two decimals.",
        expected=ExpectedReals(discounts.values),
        mistakes=mistakes,
        hint=f"First find Y = {n[0]} / ({n[0]} + 2 × {n[1]}), and keep four decimals of it. "
        "Then put Y into the formulas for D2 and D3+.",
        solution=discount_formulas(discounts, len(discounts.values)),
        figures=[counts_of_counts_chart(modified_kn, text), _FORMULAS],
        revealed_figures=[counts_of_counts_chart(modified_kn, text)],
        link=Link("discounts"),
    )


def _pick_discounts(fact_context: FactContext, random: Random) -> str:
    """Pick a low level whose top-order discounts could be estimated without the fallback."""
    usable_sets = [
        discounts
        for discounts in fact_context.store.discounts.all_sets()
        if discounts.is_top and not discounts.fallback_reason
    ]
    names = [f"{discounts.level} top" for discounts in usable_sets[:4]]
    return pick_one(names, random, "level with enough counts")


KINDS = [
    ProblemKind(
        "loss", "A discount, from held-out counts", _pose_held_out_discount, _pick_held_out_count
    ),
    ProblemKind("good-turing", "A Good-Turing count", _pose_good_turing, _pick_good_turing),
    ProblemKind("discounts", "The three discounts", _pose_discounts, _pick_discounts),
]
