"""The sentences with which `page.py` explains a perplexity: how it is computed, and from what."""

import math
from collections.abc import Sequence

from cstlm.draw.marks import faint, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.operands import digits_needed
from cstlm.model.tasks.evaluate import Tally
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.panes.progress import problem_line
from cstlm.pages.reports import label_by_order
from cstlm.topics.evaluation.picture import ItemTotals


def _worked_perplexity(log10: float, tokens: int) -> str:
    """Return a finite perplexity as a formula, with enough digits to reproduce its result."""

    def result(total: float) -> str:
        value = 10 ** (total / tokens)
        if value >= numbers.HUGE_PERPLEXITY:
            return numbers.perplexity(value)
        return numbers.decimal(float(f"{value:.3g}"))

    total = abs(log10)
    decimals = 2 + digits_needed(result(total), lambda extra: result(round(total, 2 + extra)))
    return f"10^({total:.{decimals}f} / {tokens:,}) ≈ {result(total)}"


def describe_totals(text: ScoredText) -> list[str]:
    """Return two sentences, on the whole text's perplexity and on its unknown words."""
    totals, noun = text.totals, text.scorer.text.noun
    if math.isnan(totals.perplexity):
        overall = "This model has no perplexity."
    else:
        overall = f"Perplexity {strong(numbers.perplexity(totals.perplexity))}"
        if math.isfinite(totals.perplexity):
            overall += f", pooling all tokens: {_worked_perplexity(totals.log10, totals.tokens)}"
        overall += "."
    if not totals.oov:
        return [overall, f"The test text has no unknown {noun}s."]
    unknown = f"{strong(f'{totals.oov / totals.tokens:.2%}')} of the tokens are unknown"
    if math.isfinite(totals.perplexity_without_oov):
        unknown += (
            f"; without them, the perplexity is {numbers.perplexity(totals.perplexity_without_oov)}"
        )
    return [overall, f"{unknown}."]


def describe_item(text: ScoredText, items: ItemTotals, item: int, item_noun: str) -> list[str]:
    """Explain which tokens a sentence or a document has, and how their scores combine."""
    first_sentence, log10, tokens, _ = (array[item].item() for array in items)
    sentences = int(items.boundaries[item + 1]) - first_sentence
    words = numbers.counted(tokens - sentences, text.scorer.text.noun)
    ends = "</s>" if sentences == 1 else f"{sentences:,} </s> markers"
    counting = (
        f"This {item_noun} has {numbers.counted(tokens, 'token')}: {words} and {ends}. "
        "<s> is not scored."
    )
    perplexity = text.scorer.perplexity(log10, tokens)
    if math.isfinite(perplexity):
        scoring = f"The {item_noun}'s perplexity is {_worked_perplexity(log10, tokens)}."
    elif log10 == -math.inf:
        scoring = "One of these tokens has probability 0, so the sum of their log10 scores is −∞."
    else:
        scoring = f"The log10 scores of these tokens sum to {numbers.signed(log10, 2)}."
    caution = (
        "The log10 column is a sum over the tokens, so short nonsense can outscore a long, good "
        f"{item_noun}. Perplexity corrects for length."
    )
    return [counting, scoring, faint(caution)]


def compare_orders(tallies: Sequence[Tally]) -> str:
    """Say which order has the lowest perplexity, or else why the orders cannot be compared."""
    if failed := next((tally for tally in tallies if tally.note), None):
        where = f"at order {numbers.order_name(failed.scorer.order)}, " if failed.zeros else ""
        return problem_line(f"{where}{failed.note}")
    if len(tallies) == 1:
        return "To compare orders, type several with commas in between."
    ranked = sorted(label_by_order(tallies), key=lambda result: result[1].perplexity)
    (_, best), (worst_order, worst) = ranked[0], ranked[-1]
    if best.perplexity == worst.perplexity:
        return "These orders all have the same perplexity."
    reduction = 1 - best.perplexity / worst.perplexity
    *others, last = (order for order, each in ranked if each.perplexity == best.perplexity)
    winner = f"Order {last} is best. Its"
    if others:
        winner = f"Orders {', '.join(others)} and {last} are best. Their"
    return f"{winner} perplexity is {reduction:.1%} lower than that of order {worst_order}."
