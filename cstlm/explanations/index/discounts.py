"""Traces how the Kneser-Ney discounts are estimated.

`tally_trace` follows Algorithm 4, which finds n1 to n4, the number of k-grams with a count of 1 to
4. `formula_trace` then turns those numbers into discounts. Each level k has two discount sets: one
for when it is the model's top level (k = m), and one for when it is a lower level (k < m).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import (
    TreeNode,
    depth_first,
    format_label,
    link_of_node,
    read_node,
)
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index.discounts import DiscountSet
from cstlm.model.smoothing._algorithm4 import tally_counts, visit_edge
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.text.tokens._vocabulary import BOUNDARY

DISCOUNT_NAMES = ("D1", "D2", "D3+")
_FORMULA_CODE = {  # The key is the number of discounts in a set: 3 for MKN, and 1 for KN.
    3: (
        "Y ← n1 / (n1 + 2·n2)",
        "Dj ← j − (j + 1) · Y · n(j+1) / nj",
        "if undefined or ≤ 0: D ← 0.5, 1, 1.5",
    ),
    1: ("for every count:", "D ← n1 / (n1 + 2·n2)", "if n1 is 0: D ← 0.5"),
}
_ESTIMATE_LINE, _FALLBACK_LINE = 1, 2  # indices into either version of _FORMULA_CODE

TALLY_CODE = (
    " 4 for each node v, depth first:",
    " 8   i ← size(v); c ← N1+(•v)",
    "10   for each k-gram on v's edge",
    "         (up to m̄ or a sentinel):",
    "14     if i ≤ 4: add 1 to top n_i(k)",
    "16     if c ≤ 4: add 1 to lower n_c(k)",
    "17 compute discounts from n1 … n4",
)
_EDGE_LINE, _TOP_LINE, _LOWER_LINE, _DISCOUNTS_LINE = 2, 4, 5, 6  # indices into TALLY_CODE
_MAX_TALLIED_COUNT = 4
_MAX_Y_DECIMALS = 8


def _format_y(discounts: DiscountSet) -> str:
    """Format Y with enough decimals that a calculator reproduces the discounts as displayed."""
    y, n = discounts.values[0], discounts.counts  # D1 works out to Y itself.
    displayed = [f"{value:.3f}" for value in discounts.values]
    for decimals in range(3, _MAX_Y_DECIMALS + 1):
        rounded = round(y, decimals)
        if displayed == [f"{j - (j + 1) * rounded * n[j] / n[j - 1]:.3f}" for j in (1, 2, 3)]:
            break
    return f"{y:.{decimals}f}"


def discount_formulas(discounts: DiscountSet, per_set: int) -> list[str]:
    """Return the formulas of a set of `per_set` discounts, with the numbers filled in."""
    n1, n2, _, _ = n = discounts.counts
    results = [marked("result.strong", f"{value:.3f}") for value in discounts.values]
    y_formula = f"{n1} / ({n1} + 2 × {n2})"
    if discounts.fallback_reason:
        chosen = ", ".join(f"{value:g}" for value in dict.fromkeys(discounts.values))
        return [
            f"n1 … n4 = {numbers.comma_list(n)}",
            f"{discounts.fallback_reason}, so D = {chosen}",
        ]
    if per_set == 1:
        return [f"D = {y_formula} = {results[0]}"]
    return [
        f"Y = {y_formula} = {_format_y(discounts)}",
        *(
            f"{name} = {j} − {j + 1} × Y × {n[j]} / {n[j - 1]} = {results[j - 1]}"
            for j, name in enumerate(DISCOUNT_NAMES, 1)
        ),
    ]


def discounts_per_set(method: Method) -> int:
    """Return how many discounts to show per set. A method that estimates none shows MKN's."""
    return method.discounts_per_level or DEFAULT_METHOD.discounts_per_level


def discount_set_step(level: int, is_top: bool) -> int:
    """Return the step of `formula_trace` that shows a discount set."""
    return 2 * (level - 1) + (0 if is_top else 1)


def formula_trace(formatter: TokenFormatter, per_set: int) -> Trace[DiscountSet]:
    """Return a trace with a step for each discount set, in the order of `discount_set_step`."""
    table = formatter.store.discounts

    def step(number: int) -> Step[DiscountSet]:
        level = number // 2 + 1
        is_top = number % 2 == 0
        discounts = table.at(level, is_top, per_set)
        measure = "frequency" if is_top else "continuation count"
        facts = f"n1 to n4 are the numbers of {level}-grams with a {measure} of 1, 2, 3 and 4."
        if discounts.fallback_reason:
            use = (
                "These numbers give no valid estimate, so fixed fallback discounts are used. This "
                "is normal, especially for a small corpus."
            )
        elif per_set == 1:
            use = "Plain Kneser-Ney subtracts the same discount D from every count."
        else:
            use = (
                "An n-gram's own count selects its discount, and D3+ applies to every count of 3 "
                "or more."
            )
        further = f" Levels above {level} also use this set." if level == table.depth else ""
        line = _FALLBACK_LINE if discounts.fallback_reason else _ESTIMATE_LINE
        return Step(
            line, discounts, f"{facts} {use}{further}", discount_formulas(discounts, per_set)
        )

    return Trace("Discounts", _FORMULA_CODE[per_set], 2 * table.depth, step)


class EdgeVisit(NamedTuple):
    """What Algorithm 4 finds on the edge into one node. All its k-grams have the same counts."""

    node: TreeNode
    levels: range  # the k for which the edge holds a k-gram
    frequency: int  # the pseudocode's i
    adjusted: int  # the pseudocode's c: the count that lower levels use
    sentinel: int | None  # the sentinel that cut the edge short, if any


class TallyState(NamedTuple):
    """The edge that a step of Algorithm 4 visits, and the tallies after the visit."""

    visit: EdgeVisit | None  # None in the last step
    tallies: NDArray[np.int64]  # indexed by [k − 1, 0 for the top level or 1 below, count − 1]


def _tally_narration(formatter: TokenFormatter, visit: EdgeVisit) -> str:
    label = format_label(formatter, visit.node)
    levels = visit.levels
    stop = ""
    if visit.sentinel is not None:
        stop = f" No n-gram continues past the sentinel {formatter.symbol(visit.sentinel)}."
    if not levels:
        too_deep = " The edge is deeper than the discount depth m̄."
        return f"No n-grams are counted on the edge to {label}.{stop or too_deep}"
    found = f"One {levels[0]}-gram ends on the edge to {label}."
    if len(levels) > 1:
        lengths = f"{levels[0]} {'and' if len(levels) == 2 else 'to'} {levels[-1]}"
        found = f"The n-grams of lengths {lengths} end on the edge to {label}."
    if formatter.store.is_textbook and visit.node.rows[0] == 0:
        found += (
            " The sentinel also serves as <s>, so this edge continues at the start of the text."
        )
    large = " Counts above 4 are ignored." if visit.frequency > _MAX_TALLIED_COUNT else ""
    return f"{found}{stop}{large}"


def _tally_formulas(formatter: TokenFormatter, visit: EdgeVisit) -> list[str]:
    """Return the two counts that an edge's n-grams share, or nothing if it has no n-grams."""
    if not visit.levels:
        return []
    first_symbol = formatter.store.fm.first_symbol(visit.node.rows[0])
    opens = first_symbol == BOUNDARY and visit.levels[0] > 1
    measure = "also the frequency, as nothing precedes <s>" if opens else "continuation count"
    return [f"i = {visit.frequency} (frequency)", f"c = {visit.adjusted} ({measure})"]


def _tally_line(visit: EdgeVisit) -> int:
    """Return the line of the pseudocode that says most about a visit."""
    if visit.sentinel is not None or not visit.levels:
        return _EDGE_LINE
    return _LOWER_LINE if visit.frequency > _MAX_TALLIED_COUNT else _TOP_LINE


def tally_trace(formatter: TokenFormatter) -> Trace[TallyState]:
    """Return the trace of Algorithm 4 as the paper writes it, with a step for each edge.

    The index must be small. Building an index gets the same tallies from a sweep over the LCP
    array.
    """
    store = formatter.store
    smoother = Smoother(store, None, DEFAULT_METHOD)
    nodes = [read_node(store.tree, handle) for handle in depth_first(store.tree)][1:]
    edges = np.array([visit_edge(smoother, store.boundaries, node) for node in nodes], np.int64)
    visits = [
        EdgeVisit(node, range(first, last + 1), frequency, adjusted, None if cut < 0 else cut)
        for node, (first, last, frequency, adjusted, cut) in zip(nodes, edges.tolist(), strict=True)
    ]

    def step(number: int) -> Step[TallyState]:
        tallies = tally_counts(edges[: number + 1], store.discounts.depth)
        if number == len(visits):
            narration = (
                f"Every n-gram ends on exactly one of the {len(visits):,} edges, so a single "
                "traversal of the tree has found n1 to n4 for every level."
            )
            link = Link("discounts", None, "the discounts")
            return Step(_DISCOUNTS_LINE, TallyState(None, tallies), narration, link=link)
        visit = visits[number]
        working = _tally_formulas(formatter, visit)
        narration = _tally_narration(formatter, visit)
        link = link_of_node(formatter, visit.node)
        return Step(_tally_line(visit), TallyState(visit, tallies), narration, working, link)

    return Trace("Algorithm 4", TALLY_CODE, len(visits) + 1, step)
