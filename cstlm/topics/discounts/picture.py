"""Draws the discount sets as a table, as bars and as a plot, and the tallies of Algorithm 4."""

from functools import partial
from itertools import groupby

from cstlm.draw.charts import Bar, Series, bar_chart, plot
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule
from cstlm.draw.panes import Pane, PaneContent, PaneSize, choice_list, range_around
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, TallyState
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.discounts import DiscountSet, DiscountTable

_DISCOUNT_STYLES = ("interval.strong", "result.strong", "reused.strong")  # D1, D2 and D3+
_MIN_GROUP_SIZE = 3  # Fewer consecutive fallback sets than this keep a row each.
_MAX_PLOTTED_LEVELS = 12


def group_fallbacks(sets: list[DiscountSet], chosen: int | None = None) -> list[range]:
    """Return the numbers of the sets that go in each row of the table.

    Consecutive sets that use the fallback discounts share a row. If `chosen` is in such a run, and
    is not its first set, the run is split so that `chosen` has a row of its own.
    """
    groups: list[range] = []
    start = 0
    for is_fallback, members in groupby(sets, lambda member: bool(member.fallback_reason)):
        run = range(start, start + len(list(members)))
        start = run.stop
        if not is_fallback or len(run) < _MIN_GROUP_SIZE:
            groups += [range(number, number + 1) for number in run]
        elif chosen is not None and chosen in run[1:]:
            groups += [range(run.start, chosen), range(chosen, chosen + 1)]
            if chosen + 1 < run.stop:
                groups.append(range(chosen + 1, run.stop))
        else:
            groups.append(run)
    return groups


def _kind_of(discounts: DiscountSet) -> str:
    return "top" if discounts.is_top else "lower"


def _group_cells(sets: list[DiscountSet]) -> list[str]:
    """Return the cells of the table row for one set, or for a run of fallback sets."""
    first, last = sets[0], sets[-1]
    values = [f"{value:.3f}" for value in first.values]
    if len(sets) > 1:
        levels = f"{first.level}–{last.level}" if first.level < last.level else str(first.level)
        no_counts = [""] * 4
        return [faint(cell) for cell in (levels, "both", *values, *no_counts, "fallback")]
    styled = map(faint, values) if first.fallback_reason else map(marked, _DISCOUNT_STYLES, values)
    counts = [f"{count:,}" for count in first.counts]
    note = faint("fallback" if first.fallback_reason else "")
    return [str(first.level), _kind_of(first), *styled, *counts, note]


def sets_pane(sets: list[DiscountSet], groups: list[range], chosen: int) -> Pane:
    """Tabulate the discount sets, one row per group, with a pointer at set number `chosen`."""

    def table(width: int) -> MarkedLines:
        headings = ("k", "set", *DISCOUNT_NAMES, "n1", "n2", "n3", "n4", "")
        rows = [_group_cells(sets[group.start : group.stop]) for group in groups]
        return grid(rows, "><>>>>>>><", headings, width, elastic=9, gap=1)

    row = next(number for number, group in enumerate(groups) if chosen in group)
    count_width = len(f"{max(sets[-1].counts[0], sets[0].counts[0]):,}")
    min_width = 44 + 4 * count_width  # the fixed columns, and n1 to n4
    source = choice_list(table, len(groups), row, headings=1, kind="run")
    title = "Discounts and counts of counts at each level k"
    return Pane(title, source, min_width=min_width, max_width=min_width + 22)


def discount_bars_pane(chosen: DiscountSet, per_set: int, remark: str) -> Pane:
    """Draw counts of 1, 2 and 3 as bars, with the discounted part of each shaded.

    `remark` is added to the title, unless it is empty.
    """
    names = DISCOUNT_NAMES if per_set > 1 else ("D",) * 3

    def source(size: PaneSize) -> MarkedLines:
        unit = min((size.width - 42) // 3, 12)  # the width of a count of 1, after the labels
        lines = []
        for count, name, discount, style_name in zip(
            (1, 2, 3), names, chosen.values, _DISCOUNT_STYLES, strict=True
        ):
            taken = round(unit * discount)
            bar = faint("▄" * (unit * count - taken)) + marked(style_name, "░" * taken)
            loss = f"loses {name:<{len(names[-1])}} = {marked(style_name, f'{discount:.3f}')}"
            or_more = " or more" if count == 3 else ""
            lines.append(f"a count of {count}{or_more:8} {fit(bar, 3 * unit)} {loss}")
        return lines

    role = "the top level" if chosen.is_top else "a lower level"
    return Pane(
        f"Level {chosen.level} as {role}" + (f" ({remark})" if remark else ""),
        source,
        faint("░ is passed to the next lower level"),
        min_width=54,
        max_width=76,
    )


def counts_of_counts_pane(chosen: DiscountSet) -> Pane:
    """Return an optional chart of n1 to n4, from which the set's discounts are estimated."""
    bars = [
        Bar([f"n{count}", f"{ngrams:,}"], ngrams) for count, ngrams in enumerate(chosen.counts, 1)
    ]
    count_name = "frequency" if chosen.is_top else "continuation count"
    return Pane(
        f"Number of {chosen.level}-grams with a {count_name} of 1, 2, 3 and 4",
        lambda size: bar_chart(bars, "<>", (), size.width),
        priority=1,
        max_width=76,
        min_height=len(bars),
    )


def plot_pane(table: DiscountTable, chosen: DiscountSet, per_set: int) -> Pane:
    """Plot the discounts against the level k, for the sets of `chosen`'s kind (top or lower)."""
    names = DISCOUNT_NAMES if per_set > 1 else ("D",)
    markers = "123" if per_set > 1 else "●"

    def source(size: PaneSize) -> MarkedLines:
        label_width = len(str(table.depth)) + 1
        level_count = min((size.width - 5) // label_width, _MAX_PLOTTED_LEVELS)
        # Levels count from 0 here.
        shown = range_around(chosen.level - 1, table.depth, level_count)
        sets = [table.at(level + 1, chosen.is_top, per_set) for level in shown]
        series = [
            Series(marker, _DISCOUNT_STYLES[index], [each.values[index] for each in sets])
            for index, marker in enumerate(markers)
        ]
        top = 3 if max(series[-1].values) > 1.5 else 1.5
        labels = [str(level + 1) for level in shown]
        return plot(series, labels, top, chosen.level - 1 - shown.start, size.width, size.height)

    legend = " ".join(map(marked, _DISCOUNT_STYLES, names))
    title = f"Discounts by level ({_kind_of(chosen)} sets)"
    return Pane(title, source, legend, min_width=48, max_width=70, min_height=9, max_height=27)


def _edge_line(formatter: TokenFormatter, state: TallyState) -> str:
    """Draw the visited node's label, with a │ where the edge from its parent begins.

    Each symbol that ends a tallied k-gram is boxed.
    """
    visit = state.visit
    if visit is None:
        return faint("Every edge has been visited.")
    node, levels = visit.node, visit.levels
    start = max(node.parent_depth - 3, 0)
    label = formatter.store.tree.label(node.handle, start, start + 40)
    parts = []
    for depth, symbol in enumerate(label, start + 1):
        name = formatter.symbol(symbol)
        parts.append(marked("symbol.box", plain(name)) if depth in levels else faint(name))
        if depth == node.parent_depth:
            parts.append(rule("│"))
    return faint("…" if start else "") + formatter.gap.join(parts)


def tally_pane(formatter: TokenFormatter, state: TallyState) -> Pane:
    """Draw the visited edge above the tallies so far, with the tallies that it raised boxed."""
    visit = state.visit
    depth = min(len(state.tallies), len(formatter.store.fm) - 1)
    levels = visit.levels if visit else range(0)
    # The edge's count in each kind of set: top level first, as in `state.tallies`.
    edge_counts = (visit.frequency, visit.adjusted) if visit else (0, 0)

    def lines(width: int, shown: range) -> MarkedLines:
        rows = []
        for level in range(shown.start + 1, shown.stop + 1):
            row = [str(level)]
            for kind, tallies in enumerate(state.tallies[level - 1].tolist()):
                row.append(rule("│"))
                for count, tally in enumerate(tallies, 1):
                    if level in levels and count == edge_counts[kind]:
                        row.append(marked("result.box", tally))
                    else:
                        row.append(str(tally) if tally else faint(tally))
            rows.append(row)
        columns = ("", "n1", "n2", "n3", "n4")
        table = grid(rows, ">" * 11, ("k", *columns, *columns), gap=1)
        second_half = plain(table[-1]).rfind("│") + 2
        kinds = "    top".ljust(second_half) + "lower"
        return [clip(_edge_line(formatter, state), width), "", marked("heading", kinds), *table]

    first = max(min(levels.start, depth) - 1, 0)
    focus = range(first, first + 1)
    return Pane(
        "Counts of counts so far",
        lambda size: PaneContent(depth, partial(lines, size.width), headings=4, focus=focus),
        min_width=30 if len(formatter.store.fm) < 100 else 42,
        max_width=56,
        max_height=20,
    )
