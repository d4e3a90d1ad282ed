"""The cache's parts as LOOKUP and Algorithm 2 touch them, and the paper's Figure 4."""

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.lines import flow
from cstlm.draw.marks import Block, faint, marked
from cstlm.index.store import Store
from cstlm.topics import numbers
from cstlm.topics.cache import steps as cache
from cstlm.topics.cache.sizes import CacheAtDepth, CacheSizes
from cstlm.topics.cache.steps import VALUE_NAMES, Lookup, Precomputation
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    choice,
    choices,
    panel,
    place_note,
)
from cstlm.topics.steps import Step
from cstlm.topics.tree.nodes import spell_label
from cstlm.topics.tree.picture import node_sign


def _with_cursor(text: str, place: int, idea_before: str = "") -> str:
    return (
        marked(idea_before, text[:place])
        + marked("symbol.box", text[place])
        + faint(text[place + 1 :])
    )


def _shape_lines(lookup: Lookup, width: int) -> Block:
    shape, handle = lookup.contexts.store.tree.shape, lookup.node.handle
    shown = around(handle, 2 * len(shape), width - 1)
    text = shape.parentheses(shown.start, shown.stop)
    return [
        marked("heading", "tree shape"),
        faint("…") * (shown.start > 0) + _with_cursor(text, handle - shown.start, "interval"),
    ]


def _marker_lines(lookup: Lookup) -> Block:
    block = lookup.block
    bits = _with_cursor(block.bits, lookup.node.id - block.start, "interval")
    offset = f"offset {block.offset} in {numbers.counted(block.offset_width, 'bit')}"
    return [
        marked("heading", f"bv, from node {block.start}"),
        bits,
        faint(f"class {block.ones}, {offset}"),
    ]


def _value_lines(lookup: Lookup, step: Step[int], width: int) -> Block:
    chunks = [marked("symbol.strong", chunk.bits) for chunk in lookup.chunks[: step.state]]
    lines = [marked("heading", f"DAC, from entry {lookup.entry - lookup.which}")]
    for which, name in enumerate(VALUE_NAMES):
        value = str(lookup.values[which]) if step.line == cache.VALUE else ""
        lines.append(choice(f"{name:<9}{marked('cached', value)}", which, lookup.which, width))
        if which == lookup.which:
            lines += flow([faint("   chunks"), *chunks], width, " ")
    return lines


def lookup_panel(lookup: Lookup, step: Step[int], width: int, height: int) -> Block:
    """Each part appears when LOOKUP gets to it."""
    if not lookup.contexts.occurs:
        return panel("The cache", [faint("no node")], width, height)
    inner, room = width - BORDER_WIDTH, height - BORDER_HEIGHT
    parts = [_shape_lines(lookup, inner)]
    if step.line >= cache.MARKER:
        parts.append(_marker_lines(lookup))
    if step.line >= cache.SLOT:
        parts.append(_value_lines(lookup, step, inner))
    gap = [""] * (room >= 16)
    lines = [line for part in parts for line in (*gap, *part)][len(gap) :]
    return panel("The cache", lines[-room:] if room > 0 else [], width, height)


def precomputation_panel(walk: Precomputation, current: int, width: int, height: int) -> Block:
    count, inner = len(walk.trace) - 1, width - BORDER_WIDTH
    shown = around(current, count, height - BORDER_HEIGHT - 1)
    rows = []
    for node in map(walk.node, shown):
        is_visited = node.id <= current
        bit = marked("cached.strong", "1") if node.is_cached else faint("0")
        values = walk.values(node) if is_visited and node.is_cached else []
        label = f"{node_sign(node)} {spell_label(walk.speller, node)}"
        stored = marked("cached", " ".join(map(str, values)))
        rows.append([str(node.id), label, str(node.depth), bit * is_visited, stored])
    headings = ("id", "node", "depth", "bv", "stored")
    table = grid(rows, "><>><", headings, inner - 2, elastic=1, optional=(4, 2), gap=1)
    lines = choices(table, shown, current, inner, "step")
    return panel("Nodes, depth first", lines, width, height, place_note(shown, count))


def distribution_panel(chosen: CacheAtDepth, width: int, height: int) -> Block:
    counts, size = chosen.by_bit_length, max(height - BORDER_HEIGHT - 1, 3)
    total = sum(counts)
    names = ["0", "1", *(f"{1 << bits - 1}–{(1 << bits) - 1}" for bits in range(2, len(counts)))]
    if len(counts) > size:
        names[size - 1 :], counts = (
            [f"≥ {1 << size - 2}"],
            [*counts[: size - 1], sum(counts[size - 1 :])],
        )
    bars = [
        Bar([name, numbers.percent(count / max(total, 1))], count, "cached")
        for name, count in zip(names, counts, strict=True)
    ]
    lines = bar_chart(bars, ">>", ("value", "share"), width - BORDER_WIDTH)
    return panel(f"Cached values at m̂ = {chosen.depth}", lines, width, height)


def sizes_panel(store: Store, sizes: CacheSizes, chosen: int, width: int, height: int) -> Block:
    inner, nodes = width - BORDER_WIDTH, len(store.tree.shape)
    bars = [
        Bar(
            [
                str(each.depth),
                numbers.percent(min(each.nodes / nodes, 1)),
                numbers.byte_size(each.value_bits / 8),
            ],
            each.value_bits,
            "cached" if each.depth == store.settings.cache_depth else "faint",
        )
        for each in sizes.depths
    ]
    heading, *table = bar_chart(bars, ">>>", ("m̂", "nodes", "values"), inner - 2)
    shown = around(chosen, len(bars), height - BORDER_HEIGHT - 1)
    lines = choices([heading, *table[shown.start : shown.stop]], shown, chosen, inner, "step")
    note = faint(f"this index has m̂ = {store.settings.cache_depth}")
    return panel("Size against m̂", lines, width, height, note)
