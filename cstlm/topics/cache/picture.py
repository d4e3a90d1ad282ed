"""The cache's parts as LOOKUP and Algorithm 2 touch them, and the paper's Figure 4."""

from functools import partial

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.lines import flow, target
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import POINTER, Pane, PaneSize, Sheet, around, choices, listing
from cstlm.explanations import numbers
from cstlm.explanations.index import cache
from cstlm.explanations.index.cache import VALUE_NAMES, LookupTrace, Precomputation
from cstlm.explanations.index.tree_nodes import spell_label
from cstlm.explanations.trace import Step
from cstlm.index.store import Store
from cstlm.pages.panes.node_signs import node_sign
from cstlm.topics.cache.sizes import CacheAtDepth, CacheSizes


def _with_cursor(text: str, place: int, idea_before: str = "") -> str:
    return (
        marked(idea_before, text[:place])
        + marked("symbol.box", text[place])
        + faint(text[place + 1 :])
    )


def _shape_lines(lookup: LookupTrace, width: int) -> MarkedLines:
    shape, handle = lookup.contexts.store.tree.shape, lookup.node.handle
    shown = around(handle, 2 * len(shape), width - 1)
    text = shape.parentheses(shown.start, shown.stop)
    return [
        marked("heading", "tree shape: a ( for each node"),
        faint("…" if shown.start else "") + _with_cursor(text, handle - shown.start, "interval"),
    ]


def _marker_lines(lookup: LookupTrace) -> MarkedLines:
    block = lookup.block
    bits = _with_cursor(block.bits, lookup.node.id - block.start, "interval")
    offset = f"offset {block.offset} in {numbers.counted(block.offset_width, 'bit')}"
    return [
        marked("heading", f"bv, from node {block.start}: 1 is cached"),
        bits,
        faint(f"class {block.ones}, {offset}"),
    ]


def _value_lines(lookup: LookupTrace, step: Step[int], width: int) -> MarkedLines:
    chunks = [marked("symbol.strong", chunk.bits) for chunk in lookup.chunks[: step.state]]
    lines = [marked("heading", f"DAC, from entry {lookup.entry - lookup.which}")]
    for which, name in enumerate(VALUE_NAMES):
        value = str(lookup.values[which]) if step.line == cache.VALUE else ""
        pointer = POINTER if which == lookup.which else " "
        lines.append(target("row", which, f"{pointer} {name:<9}{marked('cached', value)}"))
        if which == lookup.which:
            lines += flow([faint("   chunks"), *chunks], width, " ")
    return lines


def lookup_pane(lookup: LookupTrace, step: Step[int]) -> Pane:
    """Each part appears when LOOKUP gets to it."""

    def source(room: PaneSize) -> Sheet | MarkedLines:
        if not lookup.contexts.occurs:
            return [faint("no node")]
        parts = [_shape_lines(lookup, room.width)]
        if step.line >= cache.MARKER:
            parts.append(_marker_lines(lookup))
        if step.line >= cache.SLOT:
            parts.append(_value_lines(lookup, step, room.width))
        gap = [""] if room.height >= 16 else []
        lines = [line for part in parts for line in (*gap, *part)][len(gap) :]
        return Sheet.of(lines, range(len(lines) - 1, len(lines)))

    return Pane("The cache", source, narrowest=32, widest=60)


def precomputation_pane(walk: Precomputation, current: int) -> Pane:
    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for node in map(walk.node, shown):
            is_visited = node.id <= current
            bit = marked("cached.strong", "1") if node.is_cached else faint("0")
            values = walk.values(node) if is_visited and node.is_cached else []
            label = f"{node_sign(node)} {spell_label(walk.formatter, node)}"
            stored = marked("cached", " ".join(map(str, values)))
            rows.append([str(node.id), label, str(node.depth), bit if is_visited else "", stored])
        headings = ("id", "node", "depth", "bv", "stored")
        return grid(rows, "><>><", headings, width, elastic=1, optional=(4, 2), gap=1)

    source = listing(len(walk.trace) - 1, table, current, 1, "step")
    return Pane("Nodes, depth first", source, narrowest=32, widest=80)


def distribution_pane(chosen: CacheAtDepth) -> Pane:
    counts, total = chosen.by_bit_length, max(sum(chosen.by_bit_length), 1)
    names = ["0", "1", *(f"{1 << bits - 1}–{(1 << bits) - 1}" for bits in range(2, len(counts)))]
    bars = [
        Bar([name, numbers.percent(count / total)], count, "cached")
        for name, count in zip(names, counts, strict=True)
    ]
    return Pane(
        f"Cached values at depth {chosen.depth}",
        lambda room: Sheet.of(bar_chart(bars, ">>", ("value", "share"), room.width), headings=1),
        narrowest=32,
    )


def sizes_pane(store: Store, sizes: CacheSizes, chosen: int) -> Pane:
    bars = [
        Bar(
            [
                str(each.depth),
                numbers.percent(min(each.nodes / len(store.tree.shape), 1)),
                numbers.byte_size(each.value_bits / 8),
            ],
            each.value_bits,
            "cached" if each.depth == store.settings.cache_depth else "faint",
        )
        for each in sizes.depths
    ]
    table = partial(bar_chart, bars, ">>>", ("m̂", "nodes", "values"))
    note = faint(f"this index has m̂ = {store.settings.cache_depth}")
    return Pane(
        "Size against the cache depth m̂",
        choices(table, len(bars), chosen, 1, "step"),
        note,
        narrowest=36,
    )
