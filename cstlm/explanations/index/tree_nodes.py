"""Reads nodes of the compressed suffix tree into plain records, and describes them in words.

The engine knows a node by its handle, which is its position in the tree's balanced parentheses. The
paper and the screens use its id, which is its number in depth-first order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.token_format import MAX_TRACED_TOKENS, TokenFormatter
from cstlm.explanations.trace import Link, RowRange
from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.cache_rule import FREQUENT_SIZE
from cstlm.index.store import Store
from cstlm.succinct.storage import WordArray
from cstlm.text.tokens.patterns import Pattern

ROOT = 0  # the root's handle
_MAX_EDGE_SYMBOLS = 40


class TreeNode(NamedTuple):
    """Everything that a screen shows about one node of the suffix tree."""

    handle: int
    id: int
    rows: RowRange  # the leaves below the node, as rows of the suffix array
    is_leaf: bool
    is_cached: bool
    parent_depth: int
    depth: int  # the string depth: the number of symbols on the path from the root
    position: int  # the text position of its first leaf
    edge: list[int]  # the first symbols on the edge from its parent

    @property
    def size(self) -> int:
        return self.rows[1] - self.rows[0]


def read_node(tree: SuffixTree, handle: int) -> TreeNode:
    shape = tree.shape
    parent = shape.parent(handle)
    node_id = shape.id(handle)
    rows = shape.leaf_range(handle)
    return TreeNode(
        handle=handle,
        id=node_id,
        rows=rows,
        is_leaf=shape.is_leaf(handle),
        is_cached=bool(tree.is_cached[node_id]),
        parent_depth=0 if parent is None else tree.string_depth(parent),
        depth=tree.string_depth(handle),
        position=tree.fm.locate(rows[0]),
        edge=tree.edge_label(handle, _MAX_EDGE_SYMBOLS),
    )


def is_handle(tree: SuffixTree, number: int) -> bool:
    """Return whether a number is the handle of a node."""
    return number < 2 * len(tree.shape) and tree.shape.parentheses(number, number + 1) == "("


def node_with_rows(tree: SuffixTree, rows: RowRange) -> int | None:
    """Return the handle of the node whose leaves are exactly these rows, if there is one."""
    handle = tree.shape.node_over(*rows)  # This is meaningless if there is no such node.
    return handle if is_handle(tree, handle) and tree.shape.leaf_range(handle) == rows else None


def depth_first(tree: SuffixTree) -> Iterator[int]:
    """Yield the handle of every node in order of id. This is meant for a small index."""
    pending = [ROOT]
    while pending:
        handle = pending.pop()
        yield handle
        pending += tree.shape.children(handle)[::-1, 0].tolist()


def path_to(store: Store, handle: int) -> list[int]:
    """Return the handles on the path from the root down to a node, including both."""
    path = [handle]
    while (parent := store.tree.shape.parent(path[-1])) is not None:
        path.append(parent)
    return path[::-1]


def frequent_first(children: WordArray) -> WordArray:
    """Sort a table of children by its last column, their number of leaves, largest first."""
    return children[np.argsort(-children[:, -1].astype(np.int64), kind="stable")]


def format_label(formatter: TokenFormatter, node: TreeNode) -> str:
    """Format the symbols on the path from the root to a node, cutting a long label short."""
    if not node.depth:
        return "the root"
    shown = min(node.depth, 16 if formatter.by_character else 6)
    label = formatter.symbols(formatter.store.tree.label(node.handle, 0, shown))
    return f"‘{label}{'…' if shown < node.depth else ''}’"


def cache_reason(store: Store, node: TreeNode) -> str:
    """Return a clause that says why a node is cached, or why it is not."""
    limit, min_size = store.cache_rule
    if not limit:
        return "this index was built with no cache"
    if node.is_leaf:
        return "a leaf's label occurs only once, so its counts are trivial"
    if node.size < min_size:
        return f"it has fewer than {min_size} leaves, so its counts are quick to compute"
    if node.depth <= limit:
        return f"its string depth, {node.depth}, is within the cache depth of {limit}"
    too_deep = f"it is deeper than the cache depth of {limit}"
    if node.is_cached:
        return f"{too_deep}, but has at least {FREQUENT_SIZE} leaves"
    return f"{too_deep}, and has fewer than {FREQUENT_SIZE} leaves"


def describe_node(formatter: TokenFormatter, node: TreeNode, degree: int) -> str:
    """Describe a node that has `degree` children in a few sentences."""
    label = format_label(formatter, node)
    if not node.depth:
        facts = (
            f"The root represents the empty pattern. It has a child for each of the {degree:,} "
            "distinct symbols, and each suffix of the text is a leaf below it."
        )
    elif node.is_leaf:
        facts = (
            f"This leaf is the suffix that starts at text position {node.position}. It is in row "
            f"{node.rows[0]} of the suffix array."
        )
    else:
        facts = (
            f"{label} occurs {numbers.times(node.size)}, once for each leaf below its node. It is "
            f"followed by {degree:,} distinct symbols, one for each child."
        )
    reason = cache_reason(formatter.store, node)
    return f"{facts} The node is {'' if node.is_cached else 'not '}cached: {reason}."


def pattern_of_node(formatter: TokenFormatter, node: TreeNode) -> Pattern | None:
    """Return a pattern whose node this is, or None if no n-gram leads to it.

    This is the node's whole label if that is an n-gram, and otherwise the shortest such pattern.
    """
    if not node.depth or node.parent_depth >= MAX_TRACED_TOKENS:
        return None
    shortest = formatter.store.tree.label(node.handle, 0, node.parent_depth + 1)
    return _whole_label(formatter, node) or formatter.pattern_of(shortest)


def _whole_label(formatter: TokenFormatter, node: TreeNode) -> Pattern | None:
    """Return an internal node's whole label as a pattern, or None if it is not an n-gram."""
    if node.is_leaf or node.depth > MAX_TRACED_TOKENS:
        return None
    return formatter.pattern_of(formatter.store.tree.label(node.handle, 0, node.depth))


def link_of_node(formatter: TokenFormatter, node: TreeNode) -> Link:
    """Return a link to the counts of a node's label if it is an n-gram, or else to its rows."""
    if pattern := _whole_label(formatter, node):
        return Link("counts", pattern, "the counts of this node")
    rows = "this row" if node.is_leaf else "these rows"
    return Link("index", node.rows[0], f"{rows} of the suffix array")
