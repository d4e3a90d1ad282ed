"""Draws a small wavelet tree in full, like the paper's Figure 2b.

An inner node takes three lines: its symbols, their bits, and the fork to its children. Throughout,
`bit_range` is the range of a node's bits that a query examines, and `cell` is the width of one
symbol's column. `wavelet_path.py` decides when this picture fits, and puts it in a pane.
"""

from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.trees import Subtree, side_by_side
from cstlm.explanations.index.wavelet_queries import NodeBits, WaveletState
from cstlm.explanations.token_format import SymbolFormatter
from cstlm.succinct._wavelet import WaveletTree


def bracketed_bits(
    bits: str, first: int, bit_range: NodeBits | None, is_current: bool, cell: int = 1
) -> str:
    """Format a node's bits, which start at position `first`, with `bit_range` in brackets."""
    if bit_range is None or (bit_range.start == bit_range.stop and cell > 1):
        return " " + faint("".join(bit.ljust(cell) for bit in bits))
    start, stop = (min(max(end - first, 0), len(bits)) for end in (bit_range.start, bit_range.stop))
    counted = "symbol.box" if is_current else "symbol.strong"
    inside = "".join(
        marked(counted if bit == bit_range.bit else "interval", bit) + " " * (cell - 1)
        for bit in bits[start:stop]
    ).rstrip(" ")
    before, after = (
        "".join(bit.ljust(cell) for bit in part) for part in (bits[:start], bits[stop:])
    )
    opening = marked("interval.strong", "[") if bit_range.start >= first else " "
    closing = marked("interval.strong", "]")
    if cell == 1:
        return faint(before) + opening + inside + closing + faint(after)
    # The brackets take the place of spaces, so that each bit stays under its symbol.
    return faint(f" {before}"[:-1]) + opening + inside + closing + " " * (cell - 2) + faint(after)


def _tight_bits(bits: str, bit_range: NodeBits | None) -> str:
    """Format a node's bits with `bit_range` in reverse video, where brackets would not fit."""
    _, start, stop, counted, _ = bit_range or NodeBits("", 0, 0)
    inside = (
        marked("symbol.box" if bit == counted else "interval.box", bit) for bit in bits[start:stop]
    )
    return faint(bits[:start]) + "".join(inside) + faint(bits[stop:])


def leaf_label(
    name: str, bit_range: NodeBits | None, is_current: bool, brackets: str = "()"
) -> str:
    """Format a leaf's symbol, highlighted if the query has reached the leaf."""
    opening, closing = brackets[:1], brackets[1:]
    if bit_range:
        style_name = "result.box" if is_current else "result.strong"
        return marked(style_name, opening + plain(name) + closing)
    return faint(opening) + name + faint(closing)


def _is_edge_taken(state: WaveletState, path: str, bit: str) -> bool:
    """Return whether the query follows the edge `bit` out of the node at `path`."""
    bit_range = state.bit_ranges.get(path)
    return bit_range is not None and (bit_range.bit == bit or path + bit in state.bit_ranges)


def whole_tree(
    format_symbol: SymbolFormatter, bwt: WaveletTree, state: WaveletState, cell: int, path: str = ""
) -> Subtree:
    """Draw the subtree at `path`, highlighting what the query has visited so far."""
    bit_range = state.bit_ranges.get(path)
    is_current = path == state.node
    is_tight = cell == 1
    if (symbol := bwt.leaf_at(path)) is not None:
        name = leaf_label(format_symbol(symbol), bit_range, is_current, "" if is_tight else "()")
        width = 2 if is_tight else cell + 1
        return Subtree([fit(name, width, "^")], width, (width - 1) // 2)
    bits = bwt.node_bits(path, 0, len(bwt))
    _, symbols = bwt.node_symbols(path, 0, len(bits))
    names = "".join(fit(format_symbol(symbol), cell) for symbol in symbols.tolist())
    if is_tight:
        node_lines = [names, _tight_bits(bits, bit_range)]
    else:
        node_lines = [f" {names}", bracketed_bits(bits, 0, bit_range, is_current, cell)]

    left, right = (whole_tree(format_symbol, bwt, state, cell, path + bit) for bit in "01")
    # Two leaves side by side need a gap, for the 0 and the 1 above them.
    if is_tight:
        min_gap = 1
    elif cell == 2:
        min_gap = 0
    else:
        min_gap = 2
    gap = max(4 - (left.width - left.centre + right.centre), min_gap)
    child_lines, (first, last) = side_by_side([left, right], gap)
    node_width = width_of(node_lines[0])
    children_width = left.width + gap + right.width
    width = max(node_width, children_width)
    indent = (width - children_width) // 2
    # `first` and `last` are the columns of the children's centres. The node is centred half way
    # between them, as far as the subtree's width allows.
    half = (last - first) // 2
    start = min(max(indent + first + half - node_width // 2, 0), width - node_width)
    arms = ("╭" + "─" * (half - 2) + "0", "1" + "─" * (last - first - half - 2) + "╮")
    left_arm, right_arm = (
        marked("symbol.strong" if _is_edge_taken(state, path, bit) else "faint", arm)
        for arm, bit in zip(arms, "01", strict=True)
    )
    lines = [
        *(" " * start + line for line in node_lines),
        " " * (indent + first) + left_arm + faint("┴") + right_arm,
        *(" " * indent + line for line in child_lines),
    ]
    return Subtree(lines, width, start + node_width // 2)


def with_longer_edges(lines: MarkedLines) -> MarkedLines:
    """Return the tree with a vertical stroke above each fork and below each of its arms."""

    def strokes(line: str, ends: str) -> str:
        return faint("".join("│" if sign in ends else " " for sign in plain(line)))

    taller = []
    for row, line in enumerate(lines):
        has_forks = row % 3 == 2
        taller += [strokes(line, "┴"), line, strokes(line, "╭╮")] if has_forks else [line]
    return taller
