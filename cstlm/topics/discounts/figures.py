"""The tables and charts that lessons can show about why counts are discounted, and by how much."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Table
from cstlm.draw.marks import faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import DISCOUNT_NAMES
from cstlm.pages.fact_context import FactContext, Figures

MAX_HELD_OUT_COUNT = 6  # the largest count that the held-out experiment reports


def held_out_counts_table(fact_context: FactContext, shows_loss: bool) -> Table:
    """Tabulate the bigrams of half the corpus by count, with their mean count in the other half.

    `shows_loss` adds a column for the difference, which is what a discount estimates.
    """
    rows = []
    for count, pairs, mean in experiments_on(fact_context.store).held_out_counts(
        MAX_HELD_OUT_COUNT
    ):
        row = [faint(count), f"{pairs:,}", f"{mean:.2f}"]
        if shows_loss:
            row.append(marked("result.strong", numbers.signed(count - mean, 2)))
        rows.append(row)
    headings: tuple[str, ...] = ("count", "bigrams", "held-out mean")
    if shows_loss:
        headings += ("drop",)
    return Table("Bigram counts in a held-out half", rows, ">>>>", headings)


def counts_of_counts_chart(fact_context: FactContext, text: str) -> BarChart:
    """Chart n1 to n4 for the level that `text` names."""
    discount_set = fact_context.discounts(text)
    bars = [Bar([faint(f"n{j}"), f"{n:,}"], n) for j, n in enumerate(discount_set.counts, 1)]
    measure = "frequency" if discount_set.is_top else "continuation count"
    return BarChart(f"{discount_set.level}-grams by {measure}", bars, "<>")


def _discounts_table(fact_context: FactContext, text: str) -> Table:
    """Tabulate the discounts of the levels that `text` lists, separated by commas."""
    rows = []
    for level in text.split(","):
        discount_set = fact_context.discounts(level.strip())
        fallback = faint("fallback") if discount_set.fallback_reason else ""
        values = [f"{value:.2f}" for value in discount_set.values]
        rows.append([faint(discount_set.level), *values, fallback])
    return Table("Discounts by level", rows, ">>>><", ("level", *DISCOUNT_NAMES, ""))


FIGURES: Figures = {
    "halves": lambda fact_context, text: held_out_counts_table(
        fact_context, shows_loss=text == "lost"
    ),
    "counts-of-counts": counts_of_counts_chart,
    "discounts": _discounts_table,
}
