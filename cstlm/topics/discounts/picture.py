"""The discounts as a table and a plot, and the tallies of Algorithm 4."""

from cstlm.draw.charts import Series, plot
from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked, plain, rule
from cstlm.index.discounts import DiscountSet, DiscountTable
from cstlm.topics.discounts.steps import DISCOUNT_NAMES, TallyState
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    choices,
    page_of,
    panel,
    place_note,
)
from cstlm.topics.reports import discount_lines
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Trace

_PLOT_IDEAS = ("interval.strong", "result.strong", "reused.strong")


def sets_panel(trace: Trace[DiscountSet], chosen: int, width: int, height: int) -> Block:
    inner = width - BORDER_WIDTH
    shown = page_of(chosen, len(trace), height - BORDER_HEIGHT - 1)
    table = discount_lines([trace[number].state for number in shown], inner - 2)
    lines = choices(table, shown, chosen, inner, "step")
    return panel(
        "Counts of counts, and discounts", lines, width, height, place_note(shown, len(trace))
    )


def plot_panel(
    table: DiscountTable, chosen: DiscountSet, smoothing: str, width: int, height: int
) -> Block:
    """The sets of the same kind as the chosen one, against k."""
    inner = width - BORDER_WIDTH
    shown = around(chosen.level - 1, table.depth, (inner - 5) // (len(str(table.depth)) + 1))
    sets = [table.at(level + 1, chosen.is_top, smoothing) for level in shown]
    names = DISCOUNT_NAMES if smoothing == "mkn" else ("D",)
    series = [
        Series(name[1:2] or "●", idea, [each.values[which] for each in sets])
        for which, (name, idea) in enumerate(zip(names, _PLOT_IDEAS, strict=False))
    ]
    labels = [str(each.level) for each in sets]
    top = 3 if max(series[-1].values) > 1.5 else 1.5
    lines = plot(series, labels, top, chosen.level - 1 - shown.start, inner, height - BORDER_HEIGHT)
    legend = " ".join(marked(each.idea, name) for each, name in zip(series, names, strict=True))
    return panel(
        f"Against k, for k {'=' if chosen.is_top else '<'} m", lines, width, height, legend
    )


def _edge_line(speller: Speller, state: TallyState) -> str:
    """The node's label. The stretch that ends a counted k-gram stands out."""
    visit = state.visit
    if visit is None:
        return faint("all edges are done")
    node, levels = visit.node, visit.levels
    start = max(node.parent_depth - 3, 0)
    label = speller.store.tree.label(node.handle, start, start + 40)
    parts = []
    for depth, symbol in enumerate(label, start + 1):
        name = speller.symbol(symbol)
        parts.append(marked("symbol.box", plain(name)) if depth in levels else faint(name))
        if depth == node.parent_depth:
            parts.append(rule("│"))
    return faint("…") * (start > 0) + speller.gap.join(parts)


def tally_panel(speller: Speller, state: TallyState, width: int, height: int) -> Block:
    visit, depth = state.visit, min(len(state.tallies), len(speller.store.fm) - 1)
    levels = visit.levels if visit else range(0)
    shown = page_of(min(levels.start - 1, depth - 1), depth, height - BORDER_HEIGHT - 4)
    counted = (visit.frequency, visit.adjusted) if visit else (0, 0)
    rows = []
    for level in (each + 1 for each in shown):
        row = [str(level)]
        for kind, tallies in enumerate(state.tallies[level - 1].tolist()):
            row.append(rule("│"))
            for count, tally in enumerate(tallies, 1):
                is_raised = level in levels and count == counted[kind]
                row.append(marked("result.box" if is_raised else "faint" * (not tally), tally))
        rows.append(row)
    columns = ("", "n1", "n2", "n3", "n4")
    table = grid(rows, ">" * 11, ("k", *columns, *columns), gap=1)
    split = plain(table[-1]).rindex("│")
    kinds = marked("heading", f"{'':4}k = m".ljust(split + 2) + "k < m")
    lines = [_edge_line(speller, state), "", kinds, *table]
    return panel("The edge, and the tallies", lines, width, height)
