"""The whole wavelet tree, as in the paper's Figure 2b."""

from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.trees import Subtree, side_by_side
from cstlm.explanations.index.wavelet_queries import NodeBits, WaveletState
from cstlm.explanations.token_format import Spell
from cstlm.succinct._wavelet import WaveletTree


def boxed(bits: str, first: int, stretch: NodeBits | None, is_current: bool, cell: int = 1) -> str:
    """Bits from position `first` on, in brackets where the stretch begins and ends."""
    if stretch is None or (stretch.start == stretch.stop and cell > 1):
        return " " + faint("".join(bit.ljust(cell) for bit in bits))
    start, stop = (min(max(end - first, 0), len(bits)) for end in (stretch.start, stretch.stop))
    counted = "symbol.box" if is_current else "symbol.strong"
    inside = "".join(
        marked(counted if bit == stretch.bit else "interval", bit) + " " * (cell - 1)
        for bit in bits[start:stop]
    ).rstrip(" ")
    before, after = (
        "".join(bit.ljust(cell) for bit in part) for part in (bits[:start], bits[stop:])
    )
    opening = marked("interval.strong", "[") if stretch.start >= first else " "
    closing = marked("interval.strong", "]")
    if cell == 1:
        return faint(before) + opening + inside + closing + faint(after)
    # The brackets take the place of spaces, so that each bit stays under its symbol.
    return faint(f" {before}"[:-1]) + opening + inside + closing + " " * (cell - 2) + faint(after)


def _tight(bits: str, stretch: NodeBits | None) -> str:
    """With no room for brackets, the stretch is in reverse."""
    _, start, stop, counted, _ = stretch or NodeBits("", 0, 0)
    inside = (
        marked("symbol.box" if bit == counted else "interval.box", bit) for bit in bits[start:stop]
    )
    return faint(bits[:start]) + "".join(inside) + faint(bits[stop:])


def leaf(name: str, stretch: NodeBits | None, is_current: bool, brackets: str = "()") -> str:
    opening, closing = brackets[:1], brackets[1:]
    if stretch:
        idea = "result.box" if is_current else "result.strong"
        return marked(idea, opening + plain(name) + closing)
    return faint(opening) + name + faint(closing)


def _is_taken(state: WaveletState, path: str, bit: str) -> bool:
    stretch = state.stretches.get(path)
    return stretch is not None and (stretch.bit == bit or path + bit in state.stretches)


def whole_tree(
    spell: Spell, bwt: WaveletTree, state: WaveletState, cell: int, path: str = ""
) -> Subtree:
    """With `cell` columns for each symbol."""
    stretch, is_current, is_tight = state.stretches.get(path), path == state.node, cell == 1
    if (symbol := bwt.leaf_at(path)) is not None:
        count = marked("result", stretch.stop - stretch.start) if stretch else ""
        name = leaf(spell(symbol), stretch, is_current, "" if is_tight else "()")
        width = 2 if is_tight else cell + 1
        return Subtree([fit(name, width, "^"), fit(count, width, "^")], width, (width - 1) // 2)
    bits = bwt.node_bits(path, 0, len(bwt))
    names = "".join(
        fit(spell(each), cell) for each in bwt.node_symbols(path, 0, len(bits))[1].tolist()
    )
    own = [names, _tight(bits, stretch)]
    if not is_tight:
        own = [f" {names}", boxed(bits, 0, stretch, is_current, cell)]

    left, right = (whole_tree(spell, bwt, state, cell, path + bit) for bit in "01")
    # Two leaves side by side need a gap, for the 0 and the 1 above them.
    gap = max(4 - (left.width - left.centre + right.centre), 2 if cell > 2 else int(is_tight))
    below, (first, last) = side_by_side([left, right], gap)
    own_width, below_width = width_of(own[0]), left.width + gap + right.width
    width = max(own_width, below_width)
    lead, half = (width - below_width) // 2, (last - first) // 2
    start = min(max(lead + first + half - own_width // 2, 0), width - own_width)
    arms = ("╭" + "─" * (half - 2) + "0", "1" + "─" * (last - first - half - 2) + "╮")
    left_arm, right_arm = (
        marked("symbol.strong" if _is_taken(state, path, bit) else "faint", arm)
        for arm, bit in zip(arms, "01", strict=True)
    )
    lines = [
        *(" " * start + line for line in own),
        " " * (lead + first) + left_arm + faint("┴") + right_arm,
        *(" " * lead + line for line in below),
    ]
    return Subtree(lines, width, start + own_width // 2)


def aired(lines: MarkedLines) -> MarkedLines:
    """Every third line holds the forks. They get a stroke above, and one below each arm."""

    def strokes(line: str, ends: str) -> str:
        return faint("".join("│" if sign in ends else " " for sign in plain(line)))

    return [
        each
        for row, line in enumerate(lines)
        for each in ([strokes(line, "┴"), line, strokes(line, "╭╮")] if row % 3 == 2 else [line])
    ]
