"""The discounts as a table and a plot, and the tallies of Algorithm 4."""

from functools import partial
from itertools import groupby

from cstlm.draw.charts import Series, plot
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit
from cstlm.draw.marks import MarkedLines, faint, marked, plain, rule
from cstlm.draw.panes import Pane, PaneSize, Sheet, around, choices
from cstlm.explanations.index.discounts import DISCOUNT_NAMES, TallyState
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.discounts import DiscountSet, DiscountTable

_PLOT_IDEAS = ("interval.strong", "result.strong", "reused.strong")
_SHORTEST_FOLD = 3
_MOST_PLOTTED = 12


def folded(sets: list[DiscountSet], chosen: int | None = None) -> list[range]:
    """The sets' numbers, in runs of fallbacks. A `chosen` one inside a run stands alone."""
    runs: list[range] = []
    for falls_back, group in groupby(
        range(len(sets)), lambda each: bool(sets[each].fallback_reason)
    ):
        numbers = [*group]
        run = range(numbers[0], numbers[-1] + 1)
        if not (falls_back and len(run) >= _SHORTEST_FOLD):
            runs += [range(each, each + 1) for each in run]
        elif chosen is not None and chosen in run[1:]:
            runs += filter(
                None,
                [range(run.start, chosen), range(chosen, chosen + 1), range(chosen + 1, run.stop)],
            )
        else:
            runs.append(run)
    return runs


def _row(sets: list[DiscountSet]) -> list[str]:
    first, last = sets[0], sets[-1]
    values = [f"{value:.3f}" for value in first.values]
    if sets[1:]:
        levels = f"{first.level}–{last.level}" if first.level < last.level else str(first.level)
        return [*map(faint, [levels, "both", *values, *[""] * 4, "fallback"])]
    kind, counts = "k = m" if first.is_top else "k < m", [f"{each:,}" for each in first.counts]
    shown = map(faint, values) if first.fallback_reason else map(marked, _PLOT_IDEAS, values)
    return [
        str(first.level),
        kind,
        *shown,
        *counts,
        faint("fallback" if first.fallback_reason else ""),
    ]


def sets_pane(sets: list[DiscountSet], runs: list[range], chosen: int) -> Pane:
    def table(width: int) -> MarkedLines:
        headings = ("k", "set", *DISCOUNT_NAMES, "n1", "n2", "n3", "n4", "")
        rows = [_row(sets[run.start : run.stop]) for run in runs]
        return grid(rows, "><>>>>>>><", headings, width, elastic=9, gap=1)

    row = next(number for number, run in enumerate(runs) if chosen in run)
    narrowest = 44 + 4 * len(f"{max(sets[-1].counts[0], sets[0].counts[0]):,}")
    source = choices(table, len(runs), row, 1, "run")
    return Pane(
        "The discounts of each level k",
        source,
        narrowest=narrowest,
        widest=narrowest + 22,
    )


def cut_pane(chosen: DiscountSet) -> Pane:
    """What is left of a count, to scale."""

    def source(room: PaneSize) -> MarkedLines:
        unit, lines = min((room.width - 42) // 3, 12), []
        for count, (discount, idea) in enumerate(zip(chosen.values, _PLOT_IDEAS, strict=True), 1):
            taken = round(unit * discount)
            bar = faint("▄" * (unit * count - taken)) + marked(idea, "░" * taken)
            loses = f"loses {marked(idea, f'{discount:.3f}')}"
            lines.append(
                f"a count of {count}{' or more' if count > 2 else '':8} {fit(bar, 3 * unit)} "
                f"{loses}"
            )
        return lines

    return Pane(
        f"At level {chosen.level}",
        source,
        faint("░ goes to the level below"),
        narrowest=54,
        widest=76,
    )


def plot_pane(table: DiscountTable, chosen: DiscountSet, per_set: int) -> Pane:
    """The sets of the same kind as the chosen one, against k."""
    names = DISCOUNT_NAMES if per_set > 1 else ("D",)

    def source(room: PaneSize) -> MarkedLines:
        most = min((room.width - 5) // (len(str(table.depth)) + 1), _MOST_PLOTTED)
        shown = around(chosen.level - 1, table.depth, most)
        sets = [table.at(level + 1, chosen.is_top, per_set) for level in shown]
        series = [
            Series(name[1:2] or "●", idea, [each.values[which] for each in sets])
            for which, (name, idea) in enumerate(zip(names, _PLOT_IDEAS, strict=False))
        ]
        top = 3 if max(series[-1].values) > 1.5 else 1.5
        return plot(
            series, [str(each.level) for each in sets], top, chosen.level - 1 - shown.start, *room
        )

    legend = " ".join(map(marked, _PLOT_IDEAS, names))
    title = f"Against the level k, for k {'=' if chosen.is_top else '<'} m"
    return Pane(title, source, legend, narrowest=48, widest=70, shortest=9, tallest=15)


def _edge_line(formatter: TokenFormatter, state: TallyState) -> str:
    """The node's label. The stretch that ends a counted k-gram stands out."""
    visit = state.visit
    if visit is None:
        return faint("all edges are done")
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
    visit, depth = state.visit, min(len(state.tallies), len(formatter.store.fm) - 1)
    levels = visit.levels if visit else range(0)
    counted = (visit.frequency, visit.adjusted) if visit else (0, 0)

    def lines(width: int, shown: range) -> MarkedLines:
        rows = []
        for level in (each + 1 for each in shown):
            row = [str(level)]
            for kind, tallies in enumerate(state.tallies[level - 1].tolist()):
                row.append(rule("│"))
                for count, tally in enumerate(tallies, 1):
                    is_raised = level in levels and count == counted[kind]
                    row.append(
                        marked("result.box" if is_raised else "" if tally else "faint", tally)
                    )
            rows.append(row)
        columns = ("", "n1", "n2", "n3", "n4")
        table = grid(rows, ">" * 11, ("k", *columns, *columns), gap=1)
        kinds = f"{'':4}k = m".ljust(plain(table[-1]).rfind("│") + 2) + "k < m"
        return [clip(_edge_line(formatter, state), width), "", marked("heading", kinds), *table]

    first = max(min(levels.start, depth) - 1, 0)
    narrowest = 30 if len(formatter.store.fm) < 100 else 42
    return Pane(
        "The edge, and the tallies",
        lambda room: Sheet(depth, partial(lines, room.width), 4, range(first, first + 1)),
        narrowest=narrowest,
        widest=56,
        tallest=20,
    )
