"""Draws the panes of the cache's pages: LOOKUP, Algorithm 2, and the two charts of Figure 4.

As in the paper, bv is the bit vector that marks the cached nodes.
"""

from functools import partial

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, wrap_items
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import (
    POINTER,
    Pane,
    PaneContent,
    PaneSize,
    choice_list,
    lazy_choice_list,
    range_around,
)
from cstlm.explanations import numbers
from cstlm.explanations.index import cache
from cstlm.explanations.index.cache import VALUE_NAMES, LookupTrace, PrecomputationTrace
from cstlm.explanations.index.tree_nodes import format_label
from cstlm.explanations.trace import Step
from cstlm.index.store import Store
from cstlm.pages.panes.node_signs import node_sign
from cstlm.topics.cache.sizes import CacheAtDepth, CacheSizes

_MIN_HEIGHT_FOR_GAPS = 16  # A shorter pane has no blank lines between its sections.


def _with_cursor(text: str, position: int) -> str:
    """Box one character, and highlight the characters before it, which a rank query counts."""
    return (
        marked("interval", text[:position])
        + marked("symbol.box", text[position])
        + faint(text[position + 1 :])
    )


def _shape_lines(lookup: LookupTrace, width: int) -> MarkedLines:
    """Draw the tree's balanced parentheses around the node, from which its id is computed."""
    shape, handle = lookup.contexts.store.tree.shape, lookup.node.handle
    shown = range_around(handle, 2 * len(shape), width - 1)
    text = shape.parentheses(shown.start, shown.stop)
    return [
        marked("heading", "tree shape: a ( for each node"),
        faint("…" if shown.start else "") + _with_cursor(text, handle - shown.start),
    ]


def _marker_lines(lookup: LookupTrace) -> MarkedLines:
    """Draw the RRR block of bv that contains the node's bit."""
    block = lookup.block
    bits = _with_cursor(block.bits, lookup.node.id - block.start)
    offset = f"offset {block.offset} in {numbers.counted(block.offset_width, 'bit')}"
    return [
        marked("heading", f"bv, from node {block.start}: 1 is cached"),
        bits,
        faint(f"class {block.ones}, {offset}"),
    ]


def _value_lines(lookup: LookupTrace, step: Step[int], width: int) -> MarkedLines:
    """Draw the node's entries in the DAC, with the chunks of the chosen entry read so far."""
    chunks = [marked("symbol.strong", chunk.bits) for chunk in lookup.chunks[: step.state]]
    lines = [marked("heading", f"DAC, from entry {lookup.entry - lookup.value_index}")]
    for row, name in enumerate(VALUE_NAMES):
        is_chosen = row == lookup.value_index
        value = str(lookup.values[row]) if step.line == cache.VALUE else ""
        pointer = POINTER if is_chosen else " "
        lines.append(clickable("row", row, f"{pointer} {name:<9}{marked('cached', value)}"))
        if is_chosen:
            lines += wrap_items([faint("   chunks"), *chunks], width, " ")
    return lines


def lookup_pane(lookup: LookupTrace, step: Step[int]) -> Pane:
    """Draw the structures that LOOKUP reads. Each appears at the step that first uses it."""

    def source(size: PaneSize) -> PaneContent | MarkedLines:
        if not lookup.contexts.occurs:
            return [faint("no node")]
        gap = [""] if size.height >= _MIN_HEIGHT_FOR_GAPS else []
        lines = _shape_lines(lookup, size.width)
        if step.line >= cache.MARKER:
            lines += gap + _marker_lines(lookup)
        if step.line >= cache.SLOT:
            lines += gap + _value_lines(lookup, step, size.width)
        return PaneContent.of(lines, focus=range(len(lines) - 1, len(lines)))

    return Pane("The cache", source, min_width=32, max_width=60)


def precomputation_pane(precomputation: PrecomputationTrace, current_id: int) -> Pane:
    """List the nodes in depth-first order, with what Algorithm 2 has stored up to `current_id`."""

    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for node in map(precomputation.node, shown):
            is_visited = node.id <= current_id
            bit = marked("cached.strong", "1") if node.is_cached else faint("0")
            values = precomputation.values(node) if is_visited and node.is_cached else []
            label = f"{node_sign(node)} {format_label(precomputation.formatter, node)}"
            stored = marked("cached", " ".join(map(str, values)))
            rows.append([str(node.id), label, str(node.depth), bit if is_visited else "", stored])
        headings = ("id", "node", "depth", "bv", "stored")
        return grid(rows, "><>><", headings, width, elastic=1, optional=(4, 2), gap=1)

    node_count = len(precomputation.trace) - 1  # The last step of the trace is a summary.
    source = lazy_choice_list(node_count, table, current_id, headings=1, kind="step")
    return Pane("Nodes, depth first", source, min_width=32, max_width=80)


def distribution_pane(chosen: CacheAtDepth) -> Pane:
    """Chart the share of the cached values that have each bit length."""
    counts = chosen.by_bit_length
    total = max(sum(counts), 1)
    names = ["0", "1", *(f"{2 ** (bits - 1)}–{2**bits - 1}" for bits in range(2, len(counts)))]
    bars = [
        Bar([name, numbers.percent(count / total)], count, "cached")
        for name, count in zip(names, counts, strict=True)
    ]
    return Pane(
        f"Cached values at depth {chosen.depth}",
        lambda size: PaneContent.of(
            bar_chart(bars, ">>", ("value", "share"), size.width), headings=1
        ),
        min_width=32,
    )


def sizes_pane(store: Store, sizes: CacheSizes, chosen: int) -> Pane:
    """Chart the size of the cached values at each depth. `chosen` is an index in `sizes.depths`."""
    bars = [
        Bar(
            [
                str(at_depth.depth),
                numbers.percent(min(at_depth.nodes / len(store.tree.shape), 1)),
                numbers.byte_size(at_depth.value_bits / 8),
            ],
            at_depth.value_bits,
            "cached" if at_depth.depth == store.settings.cache_depth else "faint",
        )
        for at_depth in sizes.depths
    ]
    table = partial(bar_chart, bars, ">>>", ("m̂", "nodes", "values"))
    note = faint(f"this index has m̂ = {store.settings.cache_depth}")
    return Pane(
        "Size against the cache depth m̂",
        choice_list(table, len(bars), chosen, headings=1, kind="step"),
        note,
        min_width=36,
    )
