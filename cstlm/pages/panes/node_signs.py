"""The signs for leaves, cached nodes and other nodes, shared by all pictures of the suffix tree."""

from cstlm.draw.marks import marked
from cstlm.explanations.index.tree_nodes import TreeNode

CACHED_NODE, OTHER_NODE, LEAF = "◆", "●", "○"


def node_sign(node: TreeNode, is_chosen: bool = False) -> str:
    """Return the sign for the node's kind, highlighted if the node is selected or cached."""
    inner_sign = CACHED_NODE if node.is_cached else OTHER_NODE
    sign = LEAF if node.is_leaf else inner_sign
    if is_chosen:
        return marked("symbol.box", sign)
    return marked("cached", sign) if node.is_cached else sign
