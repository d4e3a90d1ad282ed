"""What a lesson can show of the discounts."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import Bars, Table
from cstlm.draw.marks import faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import DISCOUNT_NAMES
from cstlm.pages.fact_context import FactContext, Figures

MOST_HELD_OUT = 6


def halves(fact_context: FactContext, shows_loss: bool) -> Table:
    rows = [
        [
            faint(times),
            f"{pairs:,}",
            f"{mean:.2f}",
            marked("result.strong", numbers.signed(times - mean, 2)),
        ][: 3 + shows_loss]
        for times, pairs, mean in experiments_on(fact_context.store).held_out_counts(MOST_HELD_OUT)
    ]
    headings = ("count", "such pairs", "in other half", "lost")[: 3 + shows_loss]
    return Table("Pairs of one half, counted in the other", rows, ">>>>", headings)


def counts_of_counts(fact_context: FactContext, text: str) -> Bars:
    found = fact_context.discounts(text)
    bars = [Bar([faint(f"n{j}"), f"{n:,}"], n) for j, n in enumerate(found.counts, 1)]
    kind = "" if found.is_top else ", by left contexts"
    return Bars(f"{found.level}-grams with counts 1 to 4{kind}", bars, "<>")


def _by_level(fact_context: FactContext, text: str) -> Table:
    rows = []
    for level in text.split(","):
        found = fact_context.discounts(level.strip())
        fallback = faint("fallback") if found.fallback_reason else ""
        rows.append([faint(found.level), *(f"{each:.2f}" for each in found.values), fallback])
    return Table("The discounts of each level", rows, ">>>><", ("level", *DISCOUNT_NAMES, ""))


FIGURES: Figures = {
    "halves": lambda fact_context, text: halves(fact_context, text == "lost"),
    "counts-of-counts": counts_of_counts,
    "discounts": _by_level,
}
