"""What a lesson can show of a short text's suffix tree."""

from cstlm.draw.figures import Beside, Strip
from cstlm.draw.marks import marked, plain
from cstlm.draw.tree_figures import Branch, LeafTree
from cstlm.explanations.index.tree_nodes import ROOT, read_node
from cstlm.pages.fact_context import FactContext, Figures, parts
from cstlm.pages.index_figures import bwt_strip, wavelet_tree


def suffix_tree(
    fact_context: FactContext, pattern: str = "", arrays: str = "BWT", stored_to: int = -1
) -> LeafTree:
    """The pattern's node is marked; or else, with `stored_to`, the inner nodes to that depth."""
    tree, length = fact_context.store.tree, fact_context.short_length
    rows = range(*fact_context.occurring(pattern).rows) if pattern else range(0)

    def branch(handle: int) -> Branch:
        node = read_node(tree, handle)
        label = fact_context.formatter.symbols(node.edge[: 1 if node.is_leaf else None])
        if rows and node.rows[0] <= rows.start and rows.stop <= node.rows[1]:
            label = marked("symbol.box", plain(label))
        idea = "interval" if node.rows[0] in rows and node.rows[1] - 1 in rows else "faint"
        idea = "cached.strong" if not node.is_leaf and node.depth <= stored_to else idea
        children = [] if node.is_leaf else tree.shape.children(handle)[:, 0].tolist()
        return Branch(label, [*map(branch, children)], idea)

    numbers, before = bwt_strip(fact_context, rows).arrays
    known = {"SA": ("SA", [str(tree.fm.locate(row)) for row in range(length)]), "BWT": before}
    below = Strip("", [numbers, *(each for name, each in known.items() if name in arrays.split())])
    return LeafTree("The suffix tree, above its rows", branch(ROOT), below)


def whole_figure(fact_context: FactContext, pattern: str) -> Beside:
    tree = suffix_tree(fact_context, pattern, "SA BWT")
    return Beside(
        "The suffix tree, its rows, and the BWT as a wavelet tree",
        [tree, wavelet_tree(fact_context, "symbols")],
    )


def _tree(fact_context: FactContext, text: str) -> LeafTree:
    pattern, arrays = parts(text, 2)
    return suffix_tree(fact_context, pattern, arrays)


FIGURES: Figures = {"tree": _tree, "whole": whole_figure}
