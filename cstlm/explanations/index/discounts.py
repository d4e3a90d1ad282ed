"""The discounts: their formula with its numbers, and Algorithm 4 node by node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import (
    TreeNode,
    depth_first,
    link_of_node,
    read_node,
    spell_label,
)
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index.discounts import DiscountSet
from cstlm.model.smoothing._algorithm4 import tally, visit_edge
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing._smoother import Smoother
from cstlm.model.smoothing.settings import DEFAULT_METHOD

DISCOUNT_NAMES = ("D1", "D2", "D3+")
_FORMULA_CODE = {  # by the discounts in a set
    3: (
        "Y ← n1 / (n1 + 2·n2)",
        "Dj ← j − (j + 1) · Y · n(j+1) / nj",
        "if that fails: D ← 0.5, 1, 1.5",
    ),
    1: ("one discount serves every count:", "D ← n1 / (n1 + 2·n2)", "if n1 is 0: D ← 0.5"),
}
TALLY_CODE = (
    " 4 for each node v, depth first:",
    " 8   i ← size(v); c ← its left contexts",
    "10   for each k-gram on v's edge,",
    "         to m̄ or to the sentinel:",
    "14     if i ≤ 4: add 1 to n_i(k), k = m",
    "16     if c ≤ 4: add 1 to n_c(k), k < m",
    "17 turn each set of n into discounts",
)


def formulas(discounts: DiscountSet, per_set: int) -> list[str]:
    n1, n2, _, _ = n = discounts.counts
    results = [marked("result.strong", f"{value:.3f}") for value in discounts.values]
    spread = f"{n1} / ({n1} + 2 × {n2})"
    if discounts.fallback_reason:
        chosen = ", ".join(f"{value:g}" for value in dict.fromkeys(discounts.values))
        return [f"n1 … n4 = {numbers.triple(n)}", f"{discounts.fallback_reason}, so D = {chosen}"]
    if per_set == 1:
        return [f"D = {spread} = {results[0]}"]
    # D1 works out to Y itself.
    return [
        f"Y = {spread} = {discounts.values[0]:.3f}",
        *(
            f"{name} = {j} − {j + 1} × Y × {n[j]} / {n[j - 1]} = {results[j - 1]}"
            for j, name in enumerate(DISCOUNT_NAMES, 1)
        ),
    ]


def estimate_size(method: Method) -> int:
    """How many discounts a set is shown with: MKN's, for a method that estimates none."""
    return method.discounts_a_set or DEFAULT_METHOD.discounts_a_set


def set_number(level: int, is_top: bool) -> int:
    return 2 * (level - 1) + (not is_top)


def formula_trace(formatter: TokenFormatter, per_set: int) -> Trace[DiscountSet]:
    """A step for each set, numbered by `set_number`."""
    table = formatter.store.discounts

    def step(number: int) -> Step[DiscountSet]:
        level, is_top = number // 2 + 1, number % 2 == 0
        discounts = table.at(level, is_top, per_set)
        facts = (
            f"Below the top level (k < m), n1 to n4 count the {level}-grams with 1 to 4 left "
            "contexts."
        )
        if is_top:
            facts = (
                f"At the top level (k = m), n1 to n4 count the {level}-grams that occur 1 to 4 "
                "times."
            )
        if discounts.fallback_reason:
            use = "The formula needs more data, so this set takes fixed values. That is normal."
        elif per_set == 1:
            use = "Plain KN takes the same amount off every count."
        else:
            use = "A count of 1 loses D1, 2 loses D2, and every larger count loses D3+."
        further = f" Deeper levels than m̄ = {level} use this set." if level == table.depth else ""
        line = 2 if discounts.fallback_reason else 1
        return Step(line, discounts, f"{facts} {use}{further}", formulas(discounts, per_set))

    return Trace("Discounts", _FORMULA_CODE[per_set], 2 * table.depth, step)


class EdgeVisit(NamedTuple):
    node: TreeNode
    levels: range  # the k for which the edge holds a k-gram
    frequency: int  # i
    adjusted: int  # c
    sentinel: int | None  # the one that cut the edge short, if one did


class TallyState(NamedTuple):
    visit: EdgeVisit | None
    tallies: NDArray[np.int64]  # [k − 1, top or lower, count − 1] after the visit


def _tally_narration(formatter: TokenFormatter, visit: EdgeVisit) -> str:
    label, levels = spell_label(formatter, visit.node), visit.levels
    stop = ""
    if visit.sentinel is not None:
        stop = (
            f" The sentinel {formatter.symbol(visit.sentinel)} stops it: no n-gram runs past that."
        )
    if not levels:
        return f"The edge to {label} adds nothing.{stop or ' It lies deeper than m̄.'}"
    held = f"one {levels[0]}-gram"
    if levels[1:]:
        held = f"a k-gram for each k from {levels[0]} to {levels[-1]}, each"
    large = " Counts above 4 are not tallied." if visit.frequency > 4 else ""
    return (
        f"The edge to {label} holds {held} with frequency {visit.frequency} and adjusted count "
        f"{visit.adjusted}.{stop}{large}"
    )


def tally_trace(formatter: TokenFormatter) -> Trace[TallyState]:
    """Algorithm 4 as the paper writes it, on a small index. The build gets the same in a sweep."""
    store, smoother = formatter.store, Smoother(formatter.store, None, DEFAULT_METHOD)
    nodes = [read_node(store.tree, handle) for handle in depth_first(store.tree)][1:]
    found = np.array([visit_edge(smoother, store.boundaries, node) for node in nodes], np.int64)
    visits = [
        EdgeVisit(node, range(first, last + 1), frequency, adjusted, None if cut < 0 else cut)
        for node, (first, last, frequency, adjusted, cut) in zip(nodes, found.tolist(), strict=True)
    ]

    def step(number: int) -> Step[TallyState]:
        tallies = tally(found[: number + 1], store.discounts.depth)
        if number == len(visits):
            narration = (
                f"Every k-gram lies on exactly one of the {len(visits):,} edges, so one walk has "
                "counted them all, for every order at once."
            )
            link = Link("discounts", None, "the discounts")
            return Step(6, TallyState(None, tallies), narration, link=link)
        visit = visits[number]
        levels = visit.levels
        working = [
            f"frequency i = {visit.frequency}, adjusted c = {visit.adjusted}",
            f"k = {levels[0]} … {levels[-1]}" if levels else "no k",
        ]
        line = 3 if visit.sentinel is not None or not levels else 4 + (visit.frequency > 4)
        link = link_of_node(formatter, visit.node)
        return Step(
            line, TallyState(visit, tallies), _tally_narration(formatter, visit), working, link
        )

    return Trace("Algorithm 4", TALLY_CODE, len(visits) + 1, step)
