"""The pictures that lessons can show of a short text's suffix tree, above its rows."""

from cstlm.draw.figures import ArrayStrip, FigureRow
from cstlm.draw.marks import marked, plain
from cstlm.draw.tree_figures import Branch, LeafTree
from cstlm.explanations.index.tree_nodes import ROOT, read_node
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.pages.index_figures import bwt_strip, wavelet_tree


def suffix_tree_figure(
    fact_context: FactContext, pattern: str = "", arrays: str = "BWT", cache_depth: int = -1
) -> LeafTree:
    """Draw the suffix tree above the row numbers and the named `arrays`, out of "SA" and "BWT".

    The path to the node of `pattern` is boxed, and its subtree is highlighted. Inner nodes down to
    the string depth `cache_depth` are drawn as cached.
    """
    tree = fact_context.store.tree
    length = fact_context.drawable_rows
    rows = range(*fact_context.require_occurrence(pattern).rows) if pattern else range(0)

    def branch(handle: int) -> Branch:
        node = read_node(tree, handle)
        start, stop = node.rows
        # The edge into a leaf runs to the end of the text, so only its first symbol is shown.
        label = fact_context.formatter.symbols(node.edge[:1] if node.is_leaf else node.edge)
        if rows and start <= rows.start and rows.stop <= stop:
            label = marked("symbol.box", plain(label))
        if not node.is_leaf and node.depth <= cache_depth:
            style_name = "cached.strong"
        elif start in rows and stop - 1 in rows:
            style_name = "interval"
        else:
            style_name = "faint"
        children = [] if node.is_leaf else tree.shape.children(handle)[:, 0].tolist()
        return Branch(label, [*map(branch, children)], style_name)

    row_numbers, bwt = bwt_strip(fact_context, rows).arrays
    shown = [row_numbers]
    if "SA" in arrays.split():
        shown.append(("SA", [str(tree.fm.locate(row)) for row in range(length)]))
    if "BWT" in arrays.split():
        shown.append(bwt)
    return LeafTree("The suffix tree and the suffix array", branch(ROOT), ArrayStrip("", shown))


def whole_index_figure(fact_context: FactContext, pattern: str) -> FigureRow:
    """Draw the suffix tree beside the wavelet tree, as the paper's Figure 2 does."""
    tree = suffix_tree_figure(fact_context, pattern, "SA BWT")
    return FigureRow(
        "The suffix tree, the suffix array and the wavelet tree of the BWT",
        [tree, wavelet_tree(fact_context, "symbols")],
    )


def _tree_figure(fact_context: FactContext, text: str) -> LeafTree:
    """Draw the suffix tree for "PATTERN | ARRAYS". Both parts are optional."""
    pattern, arrays = split_arguments(text, 2)
    return suffix_tree_figure(fact_context, pattern, arrays)


FIGURES: Figures = {"tree": _tree_figure, "whole": whole_index_figure}
