"""Measures whether a tuned mixture does better on its held-out text than each part does alone.

Each part is tuned alone too, so that mixing gets no credit for what tuning achieves. The parts keep
the mixture's vocabulary, which makes the perplexities comparable.
"""

import math
from collections.abc import Sequence

from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.model.tasks.tune import with_discounts_tuned_alone
from cstlm.text.sentence_blocks import SentenceBlock

# These are fractions of the best part's perplexity.
_MIN_USEFUL_GAIN = 0.01
_MIN_VISIBLE_GAIN = 0.001


def evaluate_parts_alone(
    mixed: Tally, name: str, blocks: Sequence[SentenceBlock], threads: int
) -> list[Tally]:
    """Return a Tally for each part alone, given a tuned mixture's Tally on the text called `name`.

    Only discounts are fitted jointly, so any other part already has the scores it would have alone.
    """
    tallies = []
    for member, tally in zip(mixed.scorer.members, mixed.parts, strict=True):
        retuned = with_discounts_tuned_alone(member, blocks)
        tallies.append(evaluate([retuned], name, blocks, threads)[0] if retuned else tally)
    return tallies


def mixing_outcome(mixed: Tally, alone: Sequence[Tally], names: Sequence[str]) -> str:
    """Return a clause that says whether mixing helped, to follow the word "mixing"."""
    perplexities = [tally.totals.perplexity for tally in alone]
    lowest, perplexity = min(perplexities), mixed.totals.perplexity
    best = names[perplexities.index(lowest)]
    if perplexity == lowest == math.inf:
        return "did not help: the mixture's perplexity is infinite, like that of every part"
    if lowest == math.inf:
        return "helped: every part alone has an infinite perplexity, but the mixture does not"
    gain = 1 - perplexity / lowest
    if gain < _MIN_VISIBLE_GAIN:
        how = "better than" if gain < -_MIN_VISIBLE_GAIN else "about as well as"
        return f"did not help: {best} alone does {how} the mixture"
    verb = "helped" if gain >= _MIN_USEFUL_GAIN else "barely helped"
    return (
        f"{verb}: the mixture's perplexity is {gain:.1%} lower than that of the best part alone, "
        f"{best}"
    )


def mixing_note(mixed: Tally, alone: Sequence[Tally]) -> str:
    """Return a note on whether mixing helped, with the perplexities that show it."""
    names = [tally.scorer.origin.name for tally in alone]
    figures = ", ".join(
        f"{tally.totals.perplexity:.6g} for {name} alone"
        + (
            f" ({tally.own_perplexity:.6g} on its own vocabulary)"
            if tally.is_raised_by_widening
            else ""
        )
        for name, tally in zip(names, alone, strict=True)
    )
    return (
        f"mixing {mixing_outcome(mixed, alone, names)}; on the combined vocabulary, the tuned "
        f"perplexities are {figures}, and {mixed.totals.perplexity:.6g} for the mixture"
    )
