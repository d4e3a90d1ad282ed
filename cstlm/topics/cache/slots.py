"""Shows lessons which nodes of a short text's tree are cached, and which slot each of them has.

The cache depth is an argument, so that a student can change it without rebuilding the index.
"""

from itertools import accumulate

from cstlm.draw.figures import ArrayStrip, Table
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.tree_nodes import TreeNode, depth_first, read_node
from cstlm.pages.fact_context import FactContext, split_arguments

_MAX_DEPTH = 99
MAX_DRAWN_NODES = 24


def depth_and_rest(text: str) -> tuple[int, str]:
    """Parse "DEPTH | REST"."""
    depth, rest = split_arguments(text, 2)
    return parse_whole_number(depth, "cache depth", 0, _MAX_DEPTH), rest


def would_be_cached(fact_context: FactContext, node: TreeNode, depth: int) -> bool:
    """Return whether a cache of this depth would hold the node. Depth 0 means no cache."""
    return fact_context.store.cache_rule._replace(depth=depth).includes(node.depth, node.size)


def all_nodes(fact_context: FactContext) -> list[TreeNode]:
    """Return the nodes of a short text's tree, in depth-first order."""
    _ = fact_context.drawable_rows  # This refuses a long text before its whole tree is walked.
    tree = fact_context.store.tree
    return [read_node(tree, handle) for handle in depth_first(tree)]


def node_label(fact_context: FactContext, node: TreeNode) -> str:
    """Format the symbols on the path to an internal node."""
    symbols = fact_context.store.tree.label(node.handle, 0, node.depth)
    return fact_context.formatter.symbols(symbols) if node.depth else "root"


def cached_node(fact_context: FactContext, text: str) -> TreeNode:
    """Return the node of "DEPTH | PATTERN", which a cache of that depth must hold."""
    depth, pattern = depth_and_rest(text)
    node = fact_context.require_occurrence(pattern).node
    if not would_be_cached(fact_context, node, depth):
        raise UsageError(f"‘{pattern}’ is not cached at depth {depth}; choose a shallower node")
    return node


def slot_at_depth(fact_context: FactContext, text: str) -> int:
    """Return the number of cached nodes that precede the node of "DEPTH | PATTERN"."""
    depth, _ = depth_and_rest(text)
    earlier = all_nodes(fact_context)[: cached_node(fact_context, text).id]
    return sum(would_be_cached(fact_context, node, depth) for node in earlier)


def selection_table(fact_context: FactContext, text: str) -> Table:
    """Tabulate the internal nodes, and whether a cache of the given depth holds each."""
    depth, _ = depth_and_rest(text)
    rows = [
        [
            node_label(fact_context, node),
            str(node.depth),
            marked("cached.strong", "yes")
            if would_be_cached(fact_context, node, depth)
            else faint("no"),
        ]
        for node in all_nodes(fact_context)
        if not node.is_leaf
    ]
    return Table(f"Cache depth {depth}", rows, "<><", ("node", "depth", "cached"), elastic=0)


def marker_strip(
    fact_context: FactContext, text: str, shows_labels: bool = True, shows_slots: bool = False
) -> ArrayStrip:
    """Draw the bit vector bv for "DEPTH | PATTERN", and mark the bits before the pattern's own."""
    depth, pattern = depth_and_rest(text)
    nodes = all_nodes(fact_context)[:MAX_DRAWN_NODES]
    chosen = cached_node(fact_context, text).id if pattern else -1
    bits = [int(would_be_cached(fact_context, node, depth)) for node in nodes]

    def bit_cell(node: TreeNode) -> str:
        style_name = "interval" if node.id < chosen else "cached.strong" if bits[node.id] else ""
        return marked("symbol.box" if node.id == chosen else style_name, bits[node.id])

    arrays = [("id", [faint(node.id) for node in nodes])]
    if shows_labels:
        labels = [faint("·") if node.is_leaf else node_label(fact_context, node) for node in nodes]
        arrays.append(("node", labels))
    arrays.append(("bv", [*map(bit_cell, nodes)]))
    if shows_slots:
        slots = zip(bits, accumulate(bits), strict=True)
        arrays.append(("slot", [marked("cached", ones - 1) if bit else "" for bit, ones in slots]))
    return ArrayStrip(f"The nodes in depth-first order, at cache depth {depth}", arrays)
