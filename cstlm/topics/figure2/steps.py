"""Computes the tour that the Figure 2 page plays from the chosen node v of the suffix tree.

The tour describes v, extends v's label to the left by one backward step, and then follows a RANK
query down the wavelet tree. The page shows no pseudocode, so the line of every `Step` is 0.
"""

from typing import NamedTuple

from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import TreeNode, depth_first, link_of_node, read_node
from cstlm.explanations.index.wavelet_queries import NodeBits, RankQuery, WaveletState, rank_trace
from cstlm.explanations.token_format import TokenFormatter, highlight_symbol
from cstlm.explanations.trace import Link, RowRange, Step
from cstlm.index._suffix_tree import SuffixTree
from cstlm.topics.figure2.text import Figure2Text

_MAX_LABEL_SYMBOLS = 8  # A longer label is cut short in the narration.
_MAX_LISTED_SYMBOLS = 6  # More preceding symbols than this are only counted.
_PARENTHESES_PER_READ = 256


class Figure2Cursor(NamedTuple):
    """What one step highlights in the suffix tree, in its rows and in the wavelet tree."""

    node: TreeNode | None  # the chosen node, or None while a RANK is followed
    rows: RowRange  # the rows that are underlined
    wavelet: WaveletState
    symbol: int | None = None  # the symbol that a RANK counts, if the step has one
    counted_rows: int = 0  # the number of rows, from row 0, in which that symbol is counted
    is_in_wavelet: bool = False  # whether the step takes place in the wavelet tree


def adjacent_node(tree: SuffixTree, handle: int, direction: int) -> int:
    """Return the next (+1) or previous (-1) node in depth-first order, or `handle` at either end.

    A handle is the position of the node's "(" in the tree's balanced parentheses, so this scans for
    the nearest "(" in that direction.
    """
    length = 2 * len(tree.shape)
    position = handle
    while 0 <= position + direction < length:
        far_end = min(max(position + direction * _PARENTHESES_PER_READ, 0), length - 1)
        first, last = sorted((position + direction, far_end))
        parentheses = tree.shape.parentheses(first, last + 1)
        offset = parentheses.find("(") if direction > 0 else parentheses.rfind("(")
        if offset >= 0:
            return first + offset
        position = far_end
    return handle


def _commonest_predecessor(figure: Figure2Text, rows: RowRange) -> tuple[int, int]:
    """Return the most frequent symbol in these rows of the BWT, and its count.

    A sentinel is returned only if the rows contain nothing else.
    """
    symbols = figure.tree.fm.bwt.interval_symbols(*rows)
    by_count = (-symbols[:, 2].astype(int)).argsort(kind="stable")
    # There are at most two sentinels, so three candidates are enough.
    candidates = [(symbol, count) for symbol, _, count in symbols[by_count[:3]].tolist()]

    def preference(candidate: tuple[int, int]) -> tuple[bool, int, int]:
        symbol, count = candidate
        return not figure.is_sentinel(symbol), count, -symbol

    return max(candidates, key=preference)


def example_node(figure: Figure2Text) -> int:
    """Return a node of a small tree that makes an instructive tour.

    This is the inner node whose backward step finds the most rows, and the deepest one if several
    tie. A leaf is returned only if the root is the only inner node.
    """

    def preference(node: TreeNode) -> tuple[bool, int, int]:
        _, count = _commonest_predecessor(figure, node.rows)
        return not node.is_leaf, count, node.depth

    _root, *nodes = (read_node(figure.tree, handle) for handle in depth_first(figure.tree))
    return max(nodes, key=preference).handle


def _rows_in_wavelet(figure: Figure2Text, rows: RowRange, symbol: int) -> WaveletState:
    """Return the state that highlights the bits of these rows in the wavelet tree's nodes.

    In a large tree, only the nodes on the path of `symbol` are highlighted.
    """
    bwt = figure.tree.fm.bwt
    symbols = bwt.interval_symbols(*rows)[:, 0].tolist() if figure.wavelet.is_small else [symbol]
    bits_by_path: dict[str, NodeBits] = {}
    for code in map(bwt.code, symbols):
        starts, stops = bwt.rank_path(code, rows[0]), bwt.rank_path(code, rows[1])
        for level, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            path = code[:level]
            bits_by_path[path] = NodeBits(path, start, stop)
    return WaveletState(bwt.code(symbol), "", bits_by_path, ())


def _node_narration(figure: Figure2Text, node: TreeNode, label: str) -> str:
    """Describe what the node, whose formatted label is given, says about the text."""
    tree = figure.tree
    v = marked("symbol.strong", "v")
    if not node.depth:
        return (
            f"{v} is the root. It has a leaf for each of the {node.size:,} endings of the text, "
            "in sorted order, and a row for each leaf."
        )
    if node.is_leaf:
        before = figure.format_symbol(tree.fm.bwt[node.rows[0]])
        return (
            f"This leaf is the ending ‘{label}’, in row {node.rows[0]}. SA says that it starts at "
            f"position {node.position} of the text, and the BWT that ‘{before}’ stands before it."
        )
    predecessors = tree.fm.bwt.interval_symbols(*node.rows)[:, 0]
    listed = ""
    if len(predecessors) <= _MAX_LISTED_SYMBOLS:
        listed = ", ".join(map(figure.format_symbol, sorted(predecessors.tolist())))
    size = strong(f"{node.size:,}")
    degree = strong(f"{tree.degree(node.handle):,}")
    distinct = strong(f"{len(predecessors):,}")
    ones_that_come = "one that comes" if len(predecessors) == 1 else "ones that come"
    return (
        f"{v} is the node of ‘{label}’. Its {size} leaves are the places where ‘{label}’ occurs, "
        f"and its {degree} children are the symbols that follow. Its rows of the BWT hold the "
        f"{distinct} different {ones_that_come} before{f': {listed}' if listed else ''}."
    )


def _backward_steps(
    figure: Figure2Text, node: TreeNode, symbol: int, label: str
) -> list[Step[Figure2Cursor]]:
    """Return the three steps that put `symbol` before the node's label: lb, rb and the result."""
    fm = figure.tree.fm
    c = highlight_symbol(figure.format_symbol(symbol))
    extended = f"{figure.format_symbol(symbol)}{figure.gap}{label}"
    first_row = fm.first_row(symbol)
    start, stop = node.rows
    new_rows = fm.step(start, stop, symbol)
    new_start, new_stop = new_rows
    start_rank, stop_rank = new_start - first_row, new_stop - first_row

    def bound_step(counted_rows: int, narration: str, formula: str) -> Step[Figure2Cursor]:
        query = RankQuery(counted_rows - 1, symbol)
        wavelet = rank_trace(figure.format_symbol, fm.bwt, query)[-1].state
        cursor = Figure2Cursor(node, node.rows, wavelet, symbol, counted_rows)
        return Step(0, cursor, narration, [formula], Link("rank", query, "this RANK"))

    lower_bound = bound_step(
        start,
        f"To find ‘{extended}’, put {c} in front of ‘{label}’. The rows of {c} begin at "
        f"{first_row}. Above row {start} the BWT holds {c} {numbers.times(start_rank)}: skip that "
        "many.",
        f"lb = C[{c}] + RANK(BWT, {start - 1}, {c}) = {first_row} + {start_rank} = "
        + marked("result.strong", new_start),
    )
    upper_bound = bound_step(
        stop,
        f"Down to row {stop - 1}, the last of ‘{label}’, the BWT holds {c} "
        f"{numbers.times(stop_rank)}. That many rows of {c} are used up.",
        f"rb = C[{c}] + RANK(BWT, {stop - 1}, {c}) − 1 = {first_row} + {stop_rank} − 1 = "
        + marked("result.strong", new_stop - 1),
    )
    new_node = read_node(figure.tree, figure.tree.shape.node_over(*new_rows))
    next_symbol, _ = _commonest_predecessor(figure, new_rows)
    result = Step(
        0,
        Figure2Cursor(new_node, new_rows, _rows_in_wavelet(figure, new_rows, next_symbol)),
        f"So ‘{extended}’ has the rows {numbers.rows(new_rows)}, and occurs "
        f"{numbers.times(new_node.size)}. "
        "They are the leaves of another node, and it was found without walking the tree.",
    )
    return [lower_bound, upper_bound, result]


def _rank_steps(figure: Figure2Text, node: TreeNode, symbol: int) -> list[Step[Figure2Cursor]]:
    """Return the steps of a RANK of `symbol`, up to its first occurrence in the node's rows."""
    bwt = figure.tree.fm.bwt
    row = bwt.select(symbol, bwt.rank(symbol, node.rows[0]))
    c = highlight_symbol(figure.format_symbol(symbol))
    introduction = (
        f"RANK(BWT, {row}, {c}) counts {c} in rows 0 to {row}, with the bits alone. Its code is "
        "its path down the wavelet tree: 0 goes left and 1 goes right."
    )
    steps = []
    for number, step in enumerate(rank_trace(figure.format_symbol, bwt, RankQuery(row, symbol))):
        cursor = Figure2Cursor(None, (0, row + 1), step.state, symbol, row + 1, is_in_wavelet=True)
        narration = introduction if number == 0 else step.narration
        steps.append(Step(0, cursor, narration, [";  ".join(step.formulas)], step.link))
    return steps


def tour_steps(
    figure: Figure2Text, formatter: TokenFormatter, handle: int, symbol: int | None = None
) -> list[Step[Figure2Cursor]]:
    """Return the steps of the tour from the node `handle`.

    The backward step prepends `symbol`, which defaults to the most frequent symbol before the
    node's label. That step is left out at the root, and if the symbol is a sentinel.
    """
    node = read_node(figure.tree, handle)
    label_symbols = figure.tree.label(handle, 0, min(node.depth, _MAX_LABEL_SYMBOLS))
    label = figure.format_symbols(label_symbols) + ("…" if node.depth > len(label_symbols) else "")
    if symbol is None:
        symbol, _ = _commonest_predecessor(figure, node.rows)
    cursor = Figure2Cursor(node, node.rows, _rows_in_wavelet(figure, node.rows, symbol))
    link = link_of_node(formatter, node) if figure.is_corpus else None
    steps = [Step(0, cursor, _node_narration(figure, node, label), link=link)]
    if node.depth and not figure.is_sentinel(symbol):
        steps += _backward_steps(figure, node, symbol, label)
    return steps + _rank_steps(figure, node, symbol)
