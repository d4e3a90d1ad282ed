"""Says how widening a model to a combined vocabulary changed its perplexity on a text.

`cstlm.model.mixing.mixture` does the widening. For one sentence and its words, see
`cstlm.explanations.sentence.widening`.
"""

from collections.abc import Callable, Iterable

from cstlm.model.tasks.evaluate import Tally
from cstlm.plurals import counted


def widening_reason(tally: Tally, noun: str) -> str:
    """Return a clause on why widening lowers scores. `noun` is "model" or "part"."""
    return (
        f"each {noun} divides its probability of <unk> equally among <unk> and the "
        f"{tally.scorer.text.noun}s that it lacks"
    )


def widening_clause(name: str, tally: Tally, show: Callable[[float], str]) -> str:
    """Return a clause that gives a model's perplexity before and after widening."""
    lacked = counted(tally.scorer.unknown_shares - 1, tally.scorer.text.noun)
    return (
        f"{name} lacks {lacked}, which raises its perplexity from {show(tally.own_perplexity)} on "
        f"its own vocabulary to {show(tally.totals.perplexity)}"
    )


def widening_note(tallies: Iterable[Tally], noun: str) -> str | None:
    """Return a note on the perplexities that widening raised, or None if it raised none."""
    raised = [tally for tally in tallies if tally.is_raised_by_widening]
    if not raised:
        return None
    first = raised[0]
    vocabulary = counted(first.scorer.types, first.scorer.text.noun)
    clauses = (widening_clause(each.scorer.origin.name, each, "{:.6g}".format) for each in raised)
    return (
        f"the {noun}s use their combined vocabulary of {vocabulary}, so "
        f"{widening_reason(first, noun)}; {'; '.join(clauses)}"
    )
