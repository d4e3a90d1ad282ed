"""The tables and charts that lessons can show about why counts are discounted, and by how much."""

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Table
from cstlm.draw.lines import clip
from cstlm.draw.marks import faint, marked, strong
from cstlm.errors import parse_whole_number, require_at_most
from cstlm.explanations import numbers
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, discount_formulas
from cstlm.model.smoothing.settings import parse_method
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.text.visible import visible
from cstlm.topics.discounts.estimates import (
    HALF_BIGRAMS,
    MAX_GOOD_TURING_COUNT,
    MAX_HELD_OUT_COUNT,
    good_turing,
    held_out_row,
    perplexity_with_discount,
)

_SPLIT_LINES = 6
_MAX_TEXT_WIDTH = 22  # of a line or a bigram in a table
_EXAMPLE_BIGRAMS = 8
_MAX_DISCOUNTS = 20  # in one chart; each needs the held-out half to be scored
_MAX_CASES = 20  # of either kind; with many more, every score would be shown as 0


def _split_table(fact_context: FactContext, _: str) -> Table:
    """Show the first lines of the corpus, each with the half to which it belongs."""
    halves = (marked("interval", "training"), marked("symbol", "held-out"))
    rows = [
        [halves[number % 2], clip(visible(line.strip()), _MAX_TEXT_WIDTH)]
        for number, line in enumerate(experiments_on(fact_context.store).lines[:_SPLIT_LINES])
    ]
    return Table("The first sentences", rows, "<<", ("half", "sentence"))


def _held_out_bigrams_table(fact_context: FactContext, count: str) -> Table:
    """Tabulate some bigrams with one training count, and then the sums over all such bigrams."""
    times, bigrams, mean = held_out_row(fact_context, count)
    examples = experiments_on(fact_context.store).held_out_bigrams(times, _EXAMPLE_BIGRAMS)
    rows = [
        [clip(fact_context.formatter.tokens(tokens), _MAX_TEXT_WIDTH), str(times), f"{held_out:,}"]
        for tokens, held_out in examples
    ]
    sums = [f"all {bigrams:,}", f"{times * bigrams:,}", f"{round(mean * bigrams):,}"]
    rows += [[faint("…"), "", ""], [strong(cell) for cell in sums]]
    title = f"Bigrams that occur {numbers.times(times)} in training"
    return Table(title, rows, "<>>", ("bigram", "training", "held-out"), elastic=0)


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
            row.append(marked("result.strong", numbers.signed(count - round(mean, 2), 2)))
        rows.append(row)
    headings: tuple[str, ...] = ("count", "bigrams", "held-out mean")
    if shows_loss:
        headings += ("drop",)
    return Table("Bigram counts in a held-out half", rows, ">>>>", headings)


def _discount_errors_table(fact_context: FactContext, text: str) -> Table:
    """Compare each count, less the discount `text`, with its mean in the held-out half."""
    discount = parse_method(f"kn:{text}").parameter
    rows = []
    for count, _, mean in experiments_on(fact_context.store).held_out_counts(MAX_HELD_OUT_COUNT):
        kept = round(count - discount, 2)
        error = numbers.signed(round(kept - round(mean, 2), 2) + 0.0, 2)
        rows.append([faint(count), f"{kept:.2f}", f"{mean:.2f}", marked("result.strong", error)])
    headings = ("count", "count − D", "held-out mean", "error")
    return Table(f"Predictions with D = {discount:g}", rows, ">>>>", headings)


def _discount_perplexities_chart(fact_context: FactContext, argument: str) -> BarChart:
    """Chart held-out perplexity by discount. The argument is "DISCOUNTS | THE ONE TO MARK"."""
    listed, chosen = split_arguments(argument, 2)
    require_at_most(_MAX_DISCOUNTS, len(listed.split()), "a picture", "discounts")
    bars = []
    for discount in listed.split() or [chosen]:
        value = perplexity_with_discount(fact_context, discount)
        style_name = "result.strong" if discount == chosen else "faint"
        cells = [discount, numbers.perplexity(value, decimals=1)]
        bar_style = "result" if discount == chosen else "interval"
        bars.append(Bar([marked(style_name, cell) for cell in cells], value, bar_style))
    return BarChart("Held-out perplexity, at order 2", bars, "<>", ("D", "perplexity"))


def _leave_one_out_table(fact_context: FactContext, _: str) -> Table:
    """Tabulate the training half's bigram occurrences by the count that hiding one would leave."""
    rows = [
        [str(count), str(count - 1), f"{count} × {bigrams:,} = {count * bigrams:,}"]
        for count, bigrams in enumerate(fact_context.discounts(HALF_BIGRAMS).counts, 1)
    ]
    return Table("Hiding one occurrence", rows, ">>>", ("count", "count left", "occurrences"))


def _leave_one_out_scores_chart(_: FactContext, argument: str) -> BarChart:
    """Chart the score of each discount. The argument counts cases, as "UNSEEN SEEN-ONCE"."""
    first, _space, second = argument.partition(" ")
    unseen, seen_once = (
        parse_whole_number(text, "number of cases", 1, _MAX_CASES) for text in (first, second)
    )
    discounts = [tenths / 10 for tenths in range(1, 10)]
    scores = [discount**unseen * (1 - discount) ** seen_once for discount in discounts]
    bars = []
    for discount, score in zip(discounts, scores, strict=True):
        is_peak = score == max(scores)
        cells = [f"{discount:g}", f"{score:.5f}"]
        shown = [marked("result.strong" if is_peak else "faint", cell) for cell in cells]
        bars.append(Bar(shown, score, "result" if is_peak else "interval"))
    return BarChart(f"{unseen} unseen, {seen_once} seen once", bars, "<>", ("D", "score"))


def good_turing_table(fact_context: FactContext, _: str = "") -> Table:
    """Compare the Good-Turing counts of the training half with the held-out means."""
    rows = [
        [
            faint(count),
            marked("result.strong", f"{good_turing(fact_context, count).value:.3f}"),
            f"{held_out_row(fact_context, count).mean:.2f}",
        ]
        for count in map(str, range(1, MAX_GOOD_TURING_COUNT + 1))
    ]
    headings = ("count", "Good-Turing", "held-out mean")
    return Table("Estimated and measured", rows, ">>>", headings)


def _formulas_table(fact_context: FactContext, level: str) -> Table:
    """Show the formulas of a level's discounts, with its counts of counts filled in."""
    discounts = fact_context.with_model(None, "mkn").discounts(level)
    rows = [[line] for line in discount_formulas(discounts, len(discounts.values))]
    return Table(f"The discounts of level {discounts.level}", rows, "<")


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
    "split": _split_table,
    "held-out-bigrams": _held_out_bigrams_table,
    "discount-errors": _discount_errors_table,
    "discount-perplexities": _discount_perplexities_chart,
    "leave-one-out": _leave_one_out_table,
    "leave-one-out-scores": _leave_one_out_scores_chart,
    "good-turing": good_turing_table,
    "discount-formulas": _formulas_table,
    "counts-of-counts": counts_of_counts_chart,
    "discounts": _discounts_table,
}
