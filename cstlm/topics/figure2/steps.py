"""Computes the tour that the Figure 2 page plays from the chosen node v of the suffix tree.

The tour describes v, extends v's label to the left by one backward step, and then follows a RANK
query down the wavelet tree. The page shows no pseudocode, so the line of every `Step` is 0.
"""

from typing import NamedTuple

from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import lower_bound_narration
from cstlm.explanations.index.tree_nodes import TreeNode, link_of_node, read_node
from cstlm.explanations.index.wavelet_queries import (
    NodeBits,
    RankQuery,
    WaveletState,
    rank_link,
    rank_trace,
    row_span,
    symbol_in_prose,
)
from cstlm.explanations.token_format import TokenFormatter, highlight_symbol
from cstlm.explanations.trace import MAX_DRAWN_ROWS, RowRange, Step
from cstlm.index._suffix_tree import SuffixTree
from cstlm.text.tokens._vocabulary import FIRST_WORD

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


def is_small(formatter: TokenFormatter) -> bool:
    """Return whether the formatter's index is small enough to draw in full."""
    return len(formatter.store.fm) <= MAX_DRAWN_ROWS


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


def _commonest_predecessor(formatter: TokenFormatter, rows: RowRange) -> tuple[int, int]:
    """Return the most frequent symbol in these rows of the BWT, and its count.

    A sentinel is returned only if the rows contain nothing else.
    """
    symbols = formatter.store.fm.bwt.interval_symbols(*rows)
    by_count = (-symbols[:, 2].astype(int)).argsort(kind="stable")
    # There are at most two sentinels, so three candidates are enough.
    candidates = [(symbol, count) for symbol, _, count in symbols[by_count[:3]].tolist()]

    def preference(candidate: tuple[int, int]) -> tuple[bool, int, int]:
        symbol, count = candidate
        return symbol >= FIRST_WORD, count, -symbol

    return max(candidates, key=preference)


def _rows_in_wavelet(formatter: TokenFormatter, rows: RowRange, symbol: int) -> WaveletState:
    """Return the state that highlights the bits of these rows in the wavelet tree's nodes.

    In a large tree, only the nodes on the path of `symbol` are highlighted.
    """
    bwt = formatter.store.fm.bwt
    symbols = bwt.interval_symbols(*rows)[:, 0].tolist() if is_small(formatter) else [symbol]
    bits_by_path: dict[str, NodeBits] = {}
    for code in map(bwt.code, symbols):
        starts, stops = bwt.rank_path(code, rows[0]), bwt.rank_path(code, rows[1])
        for level, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            path = code[:level]
            bits_by_path[path] = NodeBits(path, start, stop)
    return WaveletState(bwt.code(symbol), "", bits_by_path, ())


def _node_narration(formatter: TokenFormatter, node: TreeNode, label: str) -> str:
    """Describe what the node, whose formatted label is given, says about the text."""
    tree = formatter.store.tree
    v = marked("symbol.strong", "v")
    if not node.depth:
        return (
            f"{v} is the root. Each of the text's {node.size:,} suffixes is a path from the root "
            "to a leaf. From left to right, the leaves are the rows of the suffix array."
        )
    if node.is_leaf:
        before = formatter.symbol(tree.fm.bwt[node.rows[0]])
        return (
            f"This leaf is the suffix ‘{label}’. It is in row {node.rows[0]} of the suffix array, "
            f"and starts at position {node.position} of the text (SA). "
            + (
                f"The preceding symbol is ‘{before}’ (BWT)."
                if node.position
                else f"Nothing precedes it, so the BWT wraps around to the final ‘{before}’."
            )
        )
    predecessors = tree.fm.bwt.interval_symbols(*node.rows)[:, 0]
    listed = ""
    if len(predecessors) <= _MAX_LISTED_SYMBOLS:
        listed = ", ".join(f"‘{formatter.symbol(each)}’" for each in sorted(predecessors.tolist()))
    size = strong(f"{node.size:,}")
    degree = strong(f"{tree.degree(node.handle):,}")
    preceding = f"{strong(f'{len(predecessors):,}')} distinct symbols that precede"
    if len(predecessors) == 1:
        preceding = "only symbol that precedes"
    return (
        f"{v} is the node of ‘{label}’. Its {size} leaves are the occurrences of that pattern, and "
        f"its {degree} children begin with the symbols that follow it. In rows "
        f"{numbers.rows(node.rows)}, the BWT holds the {preceding} it"
        f"{f': {listed}' if listed else ''}."
    )


def _backward_steps(
    formatter: TokenFormatter, node: TreeNode, symbol: int, label: str
) -> list[Step[Figure2Cursor]]:
    """Return the three steps that put `symbol` before the node's label: lb, rb and the result."""
    fm = formatter.store.fm
    c, name = highlight_symbol(formatter.symbol(symbol)), symbol_in_prose(formatter.symbol(symbol))
    extended = f"{formatter.symbol(symbol)}{formatter.gap}{label}"
    first_row = fm.first_row(symbol)
    start, stop = node.rows
    new_rows = fm.step(start, stop, symbol)
    new_start, new_stop = new_rows
    start_rank, stop_rank = new_start - first_row, new_stop - first_row

    def bound_step(counted_rows: int, narration: str, formula: str) -> Step[Figure2Cursor]:
        query = RankQuery(counted_rows - 1, symbol)
        wavelet = rank_trace(formatter.symbol, fm.bwt, query)[-1].state
        cursor = Figure2Cursor(node, node.rows, wavelet, symbol, counted_rows)
        return Step(0, cursor, narration, [formula], rank_link(query))

    lower_bound = bound_step(
        start,
        lower_bound_narration(name, f"‘{label}’", first_row, start, start_rank),
        f"lb = C[{c}] + RANK(BWT, {numbers.signed(start - 1, 0)}, {c}) "
        f"= {first_row} + {start_rank} = " + marked("result.strong", new_start),
    )
    upper_bound = bound_step(
        stop,
        f"The interval of ‘{label}’ ends at row {stop - 1}. Up to and including that row, {name} "
        f"occurs {numbers.times(stop_rank)} in the BWT, so the new interval ends at the "
        f"{numbers.ordinal(stop_rank)} suffix that begins with {name}.",
        f"rb = C[{c}] + RANK(BWT, {stop - 1}, {c}) − 1 = {first_row} + {stop_rank} − 1 = "
        + marked("result.strong", new_stop - 1),
    )
    new_node = read_node(formatter.store.tree, formatter.store.tree.shape.node_over(*new_rows))
    next_symbol, _ = _commonest_predecessor(formatter, new_rows)
    result = Step(
        0,
        Figure2Cursor(new_node, new_rows, _rows_in_wavelet(formatter, new_rows, next_symbol)),
        f"The interval of ‘{extended}’ is {numbers.rows(new_rows)}, so the pattern occurs "
        f"{numbers.times(new_node.size)}. An interval identifies a node, so backward search has "
        "found the new node without walking down the tree.",
        [
            f"rb − lb + 1 = {new_stop - 1} − {new_start} + 1 = "
            + marked("result.strong", new_node.size)
        ],
        link_of_node(formatter, new_node),
    )
    return [lower_bound, upper_bound, result]


def _rank_steps(
    formatter: TokenFormatter, node: TreeNode, symbol: int
) -> list[Step[Figure2Cursor]]:
    """Return the steps of a RANK of `symbol`, up to its first occurrence in the node's rows."""
    bwt = formatter.store.fm.bwt
    row = bwt.select(symbol, bwt.rank(symbol, node.rows[0]))
    c, name = highlight_symbol(formatter.symbol(symbol)), symbol_in_prose(formatter.symbol(symbol))
    introduction = (
        f"The wavelet tree answers RANK queries. RANK(BWT, {row}, {c}) counts {name} in "
        f"{row_span(0, row)}{' inclusive' if row else ''}. The code of {name} is its path from "
        "the root: 0 goes left and 1 goes right."
    )
    steps = []
    for number, step in enumerate(rank_trace(formatter.symbol, bwt, RankQuery(row, symbol))):
        cursor = Figure2Cursor(None, (0, row + 1), step.state, symbol, row + 1, is_in_wavelet=True)
        narration = introduction if number == 0 else step.narration
        steps.append(Step(0, cursor, narration, [";  ".join(step.formulas)], step.link))
    return steps


def tour_steps(
    formatter: TokenFormatter, handle: int, symbol: int | None = None
) -> list[Step[Figure2Cursor]]:
    """Return the steps of the tour from the node `handle`.

    The backward step prepends `symbol`, which defaults to the most frequent symbol before the
    node's label. That step is left out at the root, and if the symbol is a sentinel.
    """
    node = read_node(formatter.store.tree, handle)
    label_symbols = formatter.store.tree.label(handle, 0, min(node.depth, _MAX_LABEL_SYMBOLS))
    label = formatter.symbols(label_symbols) + ("…" if node.depth > len(label_symbols) else "")
    if symbol is None:
        symbol, _ = _commonest_predecessor(formatter, node.rows)
    cursor = Figure2Cursor(node, node.rows, _rows_in_wavelet(formatter, node.rows, symbol))
    link = link_of_node(formatter, node)
    steps = [Step(0, cursor, _node_narration(formatter, node, label), link=link)]
    if node.depth and symbol >= FIRST_WORD:
        steps += _backward_steps(formatter, node, symbol, label)
    return steps + _rank_steps(formatter, node, symbol)
