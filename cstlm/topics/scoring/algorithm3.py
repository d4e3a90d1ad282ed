"""Replays Algorithm 3 for one word as a `Trace`, for the page that steps through its lines.

Nothing is scored here. The engine has already recorded each level in an `IndexWord`, and each step
reveals one more of that level's quantities. A group of similar levels takes only one step.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord, WorkDone
from cstlm.explanations.sentence.quantities import (
    LevelQuantities,
    level_quantities,
    probability_formula,
    uniform_meaning,
)
from cstlm.explanations.sentence.reasons import describe_stop
from cstlm.explanations.trace import Step, Trace

# The numbers are the paper's line numbers. Lines 6 to 23 each yield one of the `LevelQuantities`.
_PSEUDOCODE = (
    " 4 p ← 1 / σ",
    " 5 for k from 1 to m:",
    " 6   stop if the context does not occur",
    " 8   find the k-gram: one backward step",
    "11   c ← its count; N1+(•α) if k < m",
    "12   d ← the context's total of counts",
    "13   N1, N2, N3+ ← its counts of counts",
    "19   D ← the discount for this c",
    "22   γ ← D1·N1 + D2·N2 + D3+·N3+",
    "23   p ← (c − D + γ·p) / d",
    "24 return p, and the k-grams' nodes",
)
_VARIABLES = ("c", "d", "N1, N2, N3+", "D", "γ")  # what lines 11 to 22 assign
# These are indices into `_PSEUDOCODE`.
_UNIFORM_LINE = 0
_FIRST_LEVEL_LINE = 2
_LAST_LEVEL_LINE = 9
_RETURN_LINE = 10

QUANTITIES_PER_LEVEL = len(LevelQuantities._fields)
SEARCH_QUANTITIES = 2  # A level first finds two row ranges: its context's and its k-gram's.


class ScoreState(NamedTuple):
    """The progress of the algorithm at one step."""

    group_number: int  # the current group of levels, counted from the uniform level up
    revealed: int  # the number of that group's quantities that have been computed
    work: WorkDone  # the total for the sentence so far


def _state(word: IndexWord, group_number: int, revealed: int, word_work: WorkDone) -> ScoreState:
    """Return a state whose work is `word_work` plus the work for all the earlier words."""
    return ScoreState(
        group_number, revealed, word.sentence.work_before(word.number).plus(word_work)
    )


def _work_through(word: IndexWord, k: int) -> WorkDone:
    """Return the work for this word's levels up to and including k."""
    return WorkDone(*word.levels[k - 1].after_counts) if k else WorkDone()


def _uniform_step(word: IndexWord) -> Step[ScoreState]:
    state = _state(word, 0, QUANTITIES_PER_LEVEL, WorkDone())
    return Step(_UNIFORM_LINE, state, uniform_meaning(word), [probability_formula(word, 0)])


def _group_step(word: IndexWord, group_number: int) -> Step[ScoreState]:
    """Return the single step for a group of several levels that have the same counts."""
    levels = word.level_groups[group_number].levels
    k = levels[-1]
    return Step(
        _LAST_LEVEL_LINE,
        _state(word, group_number, QUANTITIES_PER_LEVEL, _work_through(word, k)),
        f"Levels {levels[0]} to {k} have the same counts, so they are shown in one step.",
        [probability_formula(word, k)],
    )


def _quantity_step(word: IndexWord, group_number: int, revealed: int) -> Step[ScoreState]:
    """Return the step that computes the last of a single level's `revealed` quantities."""
    k = word.level_groups[group_number].levels[-1]
    if revealed < SEARCH_QUANTITIES:
        word_work = _work_through(word, k - 1)
    elif revealed == SEARCH_QUANTITIES:
        word_work = WorkDone(*word.levels[k - 1].after_search)
    else:
        word_work = _work_through(word, k)

    quantity = level_quantities(word, k)[revealed - 1]
    value = f"{marked('result.strong', quantity.value)}  {quantity.source}"
    if revealed == QUANTITIES_PER_LEVEL:
        formula = probability_formula(word, k)
    elif revealed > SEARCH_QUANTITIES:
        variable = _VARIABLES[revealed - SEARCH_QUANTITIES - 1]
        formula = f"{variable} = {quantity.working or quantity.notation} = {value}"
    else:
        formula = f"interval of {quantity.notation} = {value}"
    return Step(
        _FIRST_LEVEL_LINE + revealed - 1,
        _state(word, group_number, revealed, word_work),
        quantity.meaning,
        [formula],
        quantity.link,
    )


def _return_step(word: IndexWord) -> Step[ScoreState]:
    word_work = _work_through(word, len(word.levels))
    state = _state(word, len(word.level_groups) - 1, QUANTITIES_PER_LEVEL, word_work)
    remark = (
        "The sentence's score is the sum of these log10 probabilities."
        if state.work == word.sentence.work_before(word.number + 1)
        else "The engine skips levels in so long a match, so the work counters now drop."
    )
    result = marked("result.strong", numbers.signed(word.log10))
    return Step(
        _RETURN_LINE,
        state,
        f"{describe_stop(word)} {remark}",
        [f"log10 {numbers.probability(word.log10)} = {result}"],
    )


def algorithm3_trace(word: IndexWord) -> Trace[ScoreState]:
    """Return the steps for one word: the uniform level, each higher level, and the result."""
    groups = word.level_groups
    step_counts = [QUANTITIES_PER_LEVEL if len(group.levels) == 1 else 1 for group in groups[1:]]
    # This lists each group's first step, and then the return step. The uniform level has one step.
    first_steps = [0, *accumulate(step_counts, initial=1)]

    def step(number: int) -> Step[ScoreState]:
        group_number = bisect_right(first_steps, number) - 1
        if group_number == 0:
            return _uniform_step(word)
        if group_number == len(groups):
            return _return_step(word)
        if len(groups[group_number].levels) > 1:
            return _group_step(word, group_number)
        return _quantity_step(word, group_number, revealed=number - first_steps[group_number] + 1)

    return Trace("Algorithm 3", _PSEUDOCODE, first_steps[-1] + 1, step)
