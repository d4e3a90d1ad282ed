"""The tour from one node: what it stands for, a step of backward search, and one of its RANKs."""

from typing import NamedTuple

from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import TreeNode, depth_first, link_of_node, read_node
from cstlm.explanations.index.wavelet_queries import NodeBits, RankQuery, WaveletState, rank_trace
from cstlm.explanations.token_format import TokenFormatter, in_focus
from cstlm.explanations.trace import Link, RowRange, Step
from cstlm.index._suffix_tree import SuffixTree
from cstlm.topics.figure2.figure import Figure2Text

_LONGEST_SPELLED, _MOST_LISTED = 8, 6
_PARENTHESES_AT_ONCE = 256


class Cursor(NamedTuple):
    """What is marked, in all three parts."""

    node: TreeNode | None
    rows: RowRange  # under the bar
    wavelet: WaveletState
    symbol: int | None = None  # the one that is counted
    counted: int = 0  # in this many rows from the first
    is_in_wavelet: bool = False  # that is where this step happens


def neighbour(tree: SuffixTree, handle: int, by: int) -> int:
    """The next node depth first, or the one before. A node is known by where its ( stands."""
    size, place = 2 * len(tree.shape), handle
    while 0 <= place + by < size:
        far = min(max(place + by * _PARENTHESES_AT_ONCE, 0), size - 1)
        start, stop = sorted((place + by, far))
        text = tree.shape.parentheses(start, stop + 1)
        if (found := text.find("(") if by > 0 else text.rfind("(")) >= 0:
            return start + found
        place = far
    return handle


def _before(figure: Figure2Text, rows: RowRange) -> tuple[int, int]:
    """The commonest symbol in these rows of the BWT, if possible no sentinel; and its count."""
    found = figure.tree.fm.bwt.interval_symbols(*rows)
    best = found[(-found[:, 2].astype(int)).argsort(kind="stable")[:3]].tolist()
    symbol, _, count = max(
        best, key=lambda each: (not figure.is_sentinel(each[0]), each[2], -each[0])
    )
    return symbol, count


def telling_node(figure: Figure2Text) -> int:
    """Of a small tree: one that leads to the longest of the commonest repeats."""
    nodes = [read_node(figure.tree, each) for each in depth_first(figure.tree)][1:]
    best = max(
        nodes, key=lambda node: (not node.is_leaf, _before(figure, node.rows)[1], node.depth)
    )
    return best.handle


def _rows_in_wavelet(figure: Figure2Text, rows: RowRange, symbol: int) -> WaveletState:
    bwt = figure.tree.fm.bwt
    symbols = bwt.interval_symbols(*rows)[:, 0].tolist() if figure.wavelet.is_small else [symbol]
    stretches: dict[str, NodeBits] = {}
    for code in map(bwt.code, symbols):
        ends = zip(*(bwt.rank_path(code, end) for end in rows), strict=True)
        stretches |= {
            code[:level]: NodeBits(code[:level], *each) for level, each in enumerate(ends)
        }
    return WaveletState(bwt.code(symbol), "", stretches, ())


def _node_narration(figure: Figure2Text, node: TreeNode, name: str) -> str:
    tree, v = figure.tree, marked("symbol.strong", "v")
    if not node.depth:
        return (
            f"{v} is the root. It has a leaf for each of the {node.size:,} endings of the text, "
            "in sorted order, and a row for each leaf."
        )
    if node.is_leaf:
        before = figure.spell(tree.fm.bwt[node.rows[0]])
        return (
            f"This leaf is the ending {name}, in row {node.rows[0]}. SA says that it starts at "
            f"position {node.position} of the text, and the BWT that ‘{before}’ stands before it."
        )
    left = tree.fm.bwt.interval_symbols(*node.rows)[:, 0]
    listed = (
        ", ".join(map(figure.spell, sorted(left.tolist()))) if len(left) <= _MOST_LISTED else ""
    )
    size, degree, different = (
        strong(f"{each:,}") for each in (node.size, tree.degree(node.handle), len(left))
    )
    return (
        f"{v} is the node of {name}. Its {size} leaves are the places where {name} occurs, and its "
        f"{degree} children are the symbols that follow. Its rows of the BWT hold the {different} "
        f"different {'one that comes' if len(left) == 1 else 'ones that come'} before"
        f"{f': {listed}' if listed else ''}."
    )


def _search_steps(
    figure: Figure2Text, node: TreeNode, symbol: int, names: tuple[str, str]
) -> list[Step[Cursor]]:
    fm, c, (name, longer) = figure.tree.fm, in_focus(figure.spell(symbol)), names
    first, (start, stop), found = fm.first_row(symbol), node.rows, fm.step(*node.rows, symbol)
    steps = []
    for end, reached, bound, less in zip(node.rows, found, ("lb", "rb"), ("", " − 1"), strict=True):
        query, count = RankQuery(end - 1, symbol), reached - first
        if not less:
            narration = (
                f"To find {longer}, put {c} in front of {name}. The rows of {c} begin at {first}. "
                f"Above row {start} the BWT holds {c} {numbers.times(count)}: skip that many."
            )
        else:
            narration = (
                f"Down to row {stop - 1}, the last of {name}, the BWT holds {c} "
                f"{numbers.times(count)}. That many rows of {c} are used up."
            )
        result = marked("result.strong", reached - bool(less))
        working = (
            f"{bound} = C[{c}] + RANK(BWT, {end - 1}, {c}){less} = {first} + {count}{less} = "
            f"{result}"
        )
        state = rank_trace(figure.spell, fm.bwt, query)[-1].state
        steps.append(
            Step(
                0,
                Cursor(node, node.rows, state, symbol, end),
                narration,
                [working],
                Link("rank", query, "this RANK"),
            )
        )
    reached_node = read_node(figure.tree, figure.tree.shape.node_over(*found))
    narration = (
        f"So {longer} has the rows {numbers.rows(found)}, and occurs "
        f"{numbers.times(reached_node.size)}. "
        "They are the leaves of another node, and it was found without walking the tree."
    )
    return [
        *steps,
        Step(
            0,
            Cursor(reached_node, found, _rows_in_wavelet(figure, found, _before(figure, found)[0])),
            narration,
        ),
    ]


def _rank_steps(figure: Figure2Text, node: TreeNode, symbol: int) -> list[Step[Cursor]]:
    bwt = figure.tree.fm.bwt
    row = bwt.select(symbol, bwt.rank(symbol, node.rows[0]))
    first, *rest = rank_trace(figure.spell, bwt, RankQuery(row, symbol))
    c = in_focus(figure.spell(symbol))
    opening = (
        f"RANK(BWT, {row}, {c}) counts {c} in rows 0 to {row}, with the bits alone. Its code is "
        "its path down the wavelet tree: 0 goes left and 1 goes right."
    )
    return [
        Step(
            0,
            Cursor(None, (0, row + 1), each.state, symbol, row + 1, True),
            opening if each is first else each.narration,
            [";  ".join(each.working)],
            each.link,
        )
        for each in (first, *rest)
    ]


def tour(
    figure: Figure2Text, formatter: TokenFormatter, handle: int, symbol: int | None = None
) -> list[Step[Cursor]]:
    """It puts `symbol` in front of the node's label, or else the one that stands there most."""
    node = read_node(figure.tree, handle)
    label = figure.tree.label(handle, 0, min(node.depth, _LONGEST_SPELLED))
    name = figure.spelled(label) + ("…" if node.depth > len(label) else "")
    symbol = _before(figure, node.rows)[0] if symbol is None else symbol
    cursor = Cursor(node, node.rows, _rows_in_wavelet(figure, node.rows, symbol))
    link = link_of_node(formatter, node) if figure.tokens is None else None
    steps = [Step(0, cursor, _node_narration(figure, node, f"‘{name}’"), link=link)]
    if node.depth and not figure.is_sentinel(symbol):
        steps += _search_steps(
            figure, node, symbol, (f"‘{name}’", f"‘{figure.spell(symbol)}{figure.gap}{name}’")
        )
    return steps + _rank_steps(figure, node, symbol)
