"""Draws the panes of the cache's pages: LOOKUP, Algorithm 2, and the two charts of Figure 4.

As in the paper, bv is the bit vector that marks the cached nodes.
"""

from collections.abc import Sequence
from functools import lru_cache, partial

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import (
    Column,
    LineSource,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    choice_list,
    lazy_choice_list,
    range_around,
)
from cstlm.explanations import numbers
from cstlm.explanations.index import cache
from cstlm.explanations.index.cache import (
    VALUE_NAMES,
    LookupTrace,
    PrecomputationTrace,
    cached_values,
    value_meanings,
)
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.index.tree_nodes import TreeNode, format_label, read_node
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Step
from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.store import Store
from cstlm.pages.panes.node_signs import node_sign
from cstlm.topics.cache.sizes import CacheAtDepth, CacheSizes

_MIN_WIDTH_FOR_VALUE_COLUMNS = 90  # A narrower table has all of a node's counts in one column.
_MAX_NEARBY_NODES = 15
_SEARCHED_PARENTHESES = 200  # how far `_nodes_near` looks on each side of a node


def _lookup_pane(title: str, source: LineSource, note: str = "") -> Pane:
    return Pane(title, source, note and faint(note), min_width=34, max_width=82)


def _with_cursor(text: str, position: int) -> str:
    """Box one character, and highlight the characters before it, which a rank query counts."""
    return (
        marked("interval", text[:position])
        + marked("symbol.box", text[position])
        + faint(text[position + 1 :])
    )


def _shape_pane(lookup: LookupTrace) -> Pane:
    """Draw the tree's balanced parentheses around the node, from which its id is computed."""
    shape, handle = lookup.contexts.store.tree.shape, lookup.node.handle

    def source(size: PaneSize) -> MarkedLines:
        shown = range_around(handle, 2 * len(shape), size.width - 1)
        text = shape.parentheses(shown.start, shown.stop)
        return [faint("…" if shown.start else "") + _with_cursor(text, handle - shown.start)]

    return _lookup_pane("Tree shape", source, "each ( opens a node")


def _marker_pane(lookup: LookupTrace, step: Step[int]) -> Pane:
    """Draw the RRR block of bv that contains the node's bit."""
    block = lookup.block
    bits = faint(block.bits)
    if step.line >= cache.MARKER:
        bits = _with_cursor(block.bits, lookup.node.id - block.start)
    offset = f"offset {block.offset} in {numbers.counted(block.offset_width, 'bit')}"
    lines = [f"{bits}  {faint('1 = cached')}", faint(f"class {block.ones}, {offset}")]
    return _lookup_pane(f"bv: RRR block from node {block.start}", lambda _: lines)


def _values_pane(lookup: LookupTrace, step: Step[int], hide_answer: bool) -> Pane:
    """Tabulate the node's entries in the DAC, and highlight the chunks that have been read."""
    meanings = value_meanings(lookup.contexts.formatter.noun)
    is_shown = lookup.node.is_cached and (step.line == cache.VALUE or not hide_answer)

    def cells(row: int) -> list[str]:
        if not is_shown:
            return ["", VALUE_NAMES[row], faint(meanings[row]), "", ""]
        entry = lookup.entry - lookup.value_index + row
        read = step.state if row == lookup.value_index else 0
        chunks = " ".join(
            marked("symbol.strong" if level < read else "faint", chunk.bits)
            for level, chunk in enumerate(lookup.chunks_of(entry))
        )
        value = marked("cached", lookup.values[row])
        return [faint(entry), VALUE_NAMES[row], faint(meanings[row]), value, chunks]

    def table(width: int) -> MarkedLines:
        headings = ("entry", "count", "meaning", "value", "chunks")
        rows = [*map(cells, range(len(VALUE_NAMES)))]
        return grid(rows, "><<><", headings, width, elastic=4, optional=(0, 2), gap=1)

    return _lookup_pane(
        "Cached counts (DAC)",
        choice_list(table, len(VALUE_NAMES), lookup.value_index, headings=1),
        "" if lookup.node.is_cached else "this node is not cached",
    )


def lookup_panes(lookup: LookupTrace, step: Step[int], hide_answer: bool) -> PaneTree:
    """Draw the three structures that LOOKUP reads, in the order in which it reads them.

    With `hide_answer`, the counts appear only at the last step.
    """
    if not lookup.contexts.occurs:
        return _lookup_pane("Cache", lambda _: [faint("This pattern has no node.")])
    values = _values_pane(lookup, step, hide_answer)
    return Column(_shape_pane(lookup), _marker_pane(lookup, step), values)


def _node_table(
    formatter: TokenFormatter, nodes: Sequence[tuple[TreeNode, list[int] | None]], width: int
) -> MarkedLines:
    """Tabulate nodes with their bits in bv and their counts, which are None if not yet known."""
    is_wide = width >= _MIN_WIDTH_FOR_VALUE_COLUMNS
    value_headings = VALUE_NAMES if is_wide else ("counts",)
    rows = []
    for node, values in nodes:
        bit = marked("cached.strong", "1") if node.is_cached else faint("0")
        cells = [marked("cached", value) for value in values or ()]
        cells = (cells or [""] * len(VALUE_NAMES)) if is_wide else [" ".join(cells)]
        label = f"{node_sign(node)} {format_label(formatter, node)}"
        rows.append([str(node.id), label, str(node.depth), "" if values is None else bit, *cells])
    aligns = "><>>" + (">" * len(VALUE_NAMES) if is_wide else "<")
    headings = ("id", "node", "depth", "bv", *value_headings)
    return grid(rows, aligns, headings, width, elastic=1, optional=() if is_wide else (4, 2), gap=1)


def _nodes_near(tree: SuffixTree, handle: int, count: int) -> list[TreeNode]:
    """Return up to `count` consecutive nodes in depth-first order, centred on the given one."""
    start = max(handle - _SEARCHED_PARENTHESES, 0)
    stop = min(handle + _SEARCHED_PARENTHESES, 2 * len(tree.shape))
    # A node's handle is the position of its opening parenthesis.
    signs = tree.shape.parentheses(start, stop)
    handles = [position for position, sign in enumerate(signs, start) if sign == "("]
    shown = range_around(handles.index(handle), len(handles), count)
    return [read_node(tree, handles[index]) for index in shown]


@lru_cache(4)
def _nearby_table(contexts: PatternContexts, count: int, width: int) -> tuple[MarkedLines, int]:
    """Return a table of `count` nodes around the pattern's, and the row of the pattern's node."""
    tree = contexts.store.tree
    nodes = _nodes_near(tree, contexts.node.handle, count)
    table = _node_table(
        contexts.formatter, [(node, cached_values(tree, node)) for node in nodes], width
    )
    return table, contexts.node.id - nodes[0].id


def nearby_nodes_pane(contexts: PatternContexts) -> Pane:
    """Return an optional pane with the cache's entries for the nodes around the pattern's node."""

    def source(size: PaneSize) -> PaneContent | MarkedLines:
        count = min(size.height - 1, _MAX_NEARBY_NODES)
        table, row = _nearby_table(contexts, count, size.width - 2)  # The pointer takes 2 cells.
        return choice_list(lambda _: table, len(table) - 1, row, headings=1, kind="")(size)

    return Pane("Nearby nodes, in depth-first order", source, priority=1, min_height=5)


def precomputation_pane(precomputation: PrecomputationTrace, current_id: int) -> Pane:
    """List the nodes in depth-first order, with what Algorithm 2 has stored up to `current_id`."""

    def stored(node: TreeNode) -> list[int] | None:
        if node.id > current_id:
            return None
        return precomputation.values(node) if node.is_cached else []

    def table(shown: range, width: int) -> MarkedLines:
        nodes = [(node, stored(node)) for node in map(precomputation.node, shown)]
        return _node_table(precomputation.formatter, nodes, width)

    node_count = len(precomputation.trace) - 1  # The last step of the trace is a summary.
    source = lazy_choice_list(node_count, table, current_id, headings=1, kind="step")
    return Pane("Nodes, in depth-first order", source, min_width=32, max_width=80)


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
        f"Cached counts at m̂ = {chosen.depth}",
        lambda size: PaneContent.of(
            bar_chart(bars, ">>", ("count", "share"), size.width), headings=1
        ),
        min_width=32,
        max_width=56,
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
    table = partial(bar_chart, bars, ">>>", ("m̂", "nodes", "size"))
    note = faint(f"this index has m̂ = {store.settings.cache_depth}")
    return Pane(
        "Size by cache depth m̂",
        choice_list(table, len(bars), chosen, headings=1, kind="step"),
        note,
        min_width=36,
        max_width=56,
    )
