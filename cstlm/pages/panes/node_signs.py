"""The signs that mark the kinds of suffix tree node."""

from cstlm.draw.marks import marked
from cstlm.explanations.index.tree_nodes import TreeNode

CACHED_NODE, OTHER_NODE, LEAF = "◆", "●", "○"


def node_sign(node: TreeNode, is_chosen: bool = False) -> str:
    sign = LEAF if node.is_leaf else CACHED_NODE if node.is_cached else OTHER_NODE
    return marked("symbol.box" if is_chosen else "cached" if node.is_cached else "", sign)
