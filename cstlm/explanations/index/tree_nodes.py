"""The nodes of the suffix tree, with what a screen shows of each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cstlm.explanations import numbers
from cstlm.explanations.token_format import LONGEST_TRACED, TokenFormatter
from cstlm.explanations.trace import Link, RowRange
from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.build._lcp_sweep import FREQUENT_NODE_SIZE
from cstlm.index.store import Store
from cstlm.succinct.storage import WordArray

ROOT = 0
_LABEL_LENGTH = 40


class TreeNode(NamedTuple):
    handle: int  # by which the engine knows it
    id: int
    rows: RowRange
    is_leaf: bool
    is_cached: bool
    parent_depth: int
    depth: int
    position: int  # in the text, of its first leaf
    edge: list[int]  # the first symbols on the edge from its parent

    @property
    def size(self) -> int:
        return self.rows[1] - self.rows[0]


def read_node(tree: SuffixTree, handle: int) -> TreeNode:
    shape = tree.shape
    parent, node_id, rows = shape.parent(handle), shape.id(handle), shape.leaf_range(handle)
    return TreeNode(
        handle,
        node_id,
        rows,
        shape.is_leaf(handle),
        bool(tree.is_cached[node_id]),
        0 if parent is None else tree.string_depth(parent),
        tree.string_depth(handle),
        tree.fm.locate(rows[0]),
        tree.edge_label(handle, _LABEL_LENGTH),
    )


def depth_first(tree: SuffixTree) -> Iterator[int]:
    """Every node in the order of the ids. This is for a small index."""
    pending = [ROOT]
    while pending:
        yield (handle := pending.pop())
        pending += tree.shape.children(handle)[::-1, 0].tolist()


def path_to(store: Store, handle: int) -> list[int]:
    """From the root down to a node."""
    path = [handle]
    while (parent := store.tree.shape.parent(path[-1])) is not None:
        path.append(parent)
    return path[::-1]


def frequent_first(children: WordArray) -> WordArray:
    return children[np.argsort(-children[:, 2].astype(np.int64), kind="stable")]


def spell_label(formatter: TokenFormatter, node: TreeNode) -> str:
    """The symbols from the root to a node."""
    if not node.depth:
        return "the root"
    shown = min(node.depth, 16 if formatter.by_character else 6)
    label = formatter.symbols(formatter.store.tree.label(node.handle, 0, shown))
    return f"‘{label}{'…' if shown < node.depth else ''}’"


def cache_verdict(store: Store, node: TreeNode) -> str:
    """Why a node is in the cache, or is not."""
    limit = store.settings.cache_depth
    if not limit:
        return "this index was built with no cache"
    if node.is_leaf:
        return "a leaf occurs once, so its counts are all 1"
    if node.depth <= limit:
        return f"its depth {node.depth} is within the cache depth, {limit}"
    size = f"{node.size:,} leaves"
    if node.is_cached:
        return f"it is below the cache depth of {limit}, but {size} make it frequent"
    return f"it is below the cache depth of {limit}, and {size} are fewer than {FREQUENT_NODE_SIZE}"


def describe_node(formatter: TokenFormatter, node: TreeNode, degree: int) -> str:
    label = spell_label(formatter, node)
    if not node.depth:
        facts = (
            f"The root stands for the empty pattern. It has a child for each of the {degree:,} "
            "symbols, and a leaf below it for each suffix."
        )
    elif node.is_leaf:
        facts = f"This leaf is the suffix at text position {node.position}, row {node.rows[0]}."
    else:
        facts = (
            f"{label} occurs {numbers.times(node.size)}, once for each leaf below, and "
            f"{degree:,} different symbols follow it, one for each child."
        )
    verdict = cache_verdict(formatter.store, node)
    return f"{facts} It is {'' if node.is_cached else 'not '}cached: {verdict}."


def link_of_node(formatter: TokenFormatter, node: TreeNode) -> Link:
    is_short = not node.is_leaf and node.depth <= LONGEST_TRACED
    label = formatter.store.tree.label(node.handle, 0, node.depth) if is_short else []
    if pattern := formatter.pattern_of(label):
        return Link("counts", pattern, "its counts")
    return Link("index", node.rows[0], "its row" if node.is_leaf else "its rows")
