"""The pictures that lessons can show of a short text's suffix tree, and of how it is built."""

from cstlm.draw.figures import ArrayStrip, Figure, FigureRow, Table
from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.tree_figures import Branch, LeafTree
from cstlm.explanations.index.tree_nodes import ROOT, read_node
from cstlm.explanations.token_format import with_prefix_marked
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.pages.index_figures import bwt_strip, wavelet_tree
from cstlm.topics.suffix_tree.building import PaperTree
from cstlm.topics.suffix_tree.occurrences import first_rows, occurrences_of

_COUNTED = "result.box"  # the style of each thing that a count counts


def suffix_tree_figure(
    fact_context: FactContext,
    pattern: str = "",
    arrays: str = "BWT",
    cache_depth: int = -1,
    count_name: str = "",
) -> LeafTree:
    """Draw the suffix tree above the row numbers and the named `arrays`, out of "SA" and "BWT".

    The path to the node of `pattern` is boxed, and its subtree is highlighted. So is whatever the
    pattern's count `count_name` counts. Internal nodes down to the string depth `cache_depth` are
    drawn as cached.
    """
    tree, formatter = fact_context.store.tree, fact_context.formatter
    length = fact_context.drawable_rows
    rows = range(*fact_context.require_occurrence(pattern).rows) if pattern else range(0)
    pattern_length = len(fact_context.pattern(pattern).symbols) if pattern else 0
    counted_rows = []
    if pattern and count_name:
        counted_rows = [*first_rows(occurrences_of(fact_context, pattern), count_name).values()]

    def branch(handle: int) -> Branch:
        node = read_node(tree, handle)
        start, stop = node.rows
        # The edge into a leaf runs to the end of the text, so only its first symbol is shown.
        symbols = node.edge[:1] if node.is_leaf else node.edge
        label = formatter.symbols(symbols)
        edge = [plain(formatter.symbol(symbol)) for symbol in symbols]  # A box has its own colours.
        is_child = start in rows and node.parent_depth == pattern_length
        if rows and start <= rows.start and rows.stop <= stop:
            label = with_prefix_marked(
                edge, pattern_length - node.parent_depth, "symbol.box", formatter.gap
            )
        elif is_child and count_name in ("right", "around"):
            style_name = _COUNTED if count_name == "right" else "interval.box"
            label = with_prefix_marked(edge, 1, style_name, formatter.gap)
        if not node.is_leaf and node.depth <= cache_depth:
            style_name = "cached.strong"
        elif start in rows and stop - 1 in rows:
            style_name = "interval"
        else:
            style_name = "faint"
        children = [] if node.is_leaf else tree.shape.children(handle)[:, 0].tolist()
        return Branch(label, [*map(branch, children)], style_name)

    row_numbers, (bwt_name, bwt) = bwt_strip(fact_context, rows).arrays
    shown = [row_numbers]
    if "SA" in arrays.split():
        shown.append(("SA", [str(tree.fm.locate(row)) for row in range(length)]))
    if "BWT" in arrays.split():
        boxed = counted_rows if count_name in ("left", "around") else []
        cells = [marked(_COUNTED, plain(s)) if row in boxed else s for row, s in enumerate(bwt)]
        shown.append((bwt_name, cells))
    return LeafTree("The suffix tree above its rows", branch(ROOT), ArrayStrip("", shown))


def whole_index_figure(fact_context: FactContext, pattern: str) -> FigureRow:
    """Draw the suffix tree beside the wavelet tree, as the paper's Figure 2 does."""
    tree = suffix_tree_figure(fact_context, pattern, "SA BWT")
    return FigureRow(
        "The suffix tree, the suffix array and the wavelet tree of the BWT",
        [tree, wavelet_tree(fact_context, "symbols")],
    )


def _tree_figure(fact_context: FactContext, text: str) -> LeafTree:
    """Draw the suffix tree for "PATTERN | ARRAYS | COUNT". All three parts are optional."""
    pattern, arrays, count_name = split_arguments(text, 3)
    return suffix_tree_figure(fact_context, pattern, arrays, count_name=count_name)


def _neighbours_figure(fact_context: FactContext, text: str) -> Table:
    """Tabulate the occurrences for "PATTERN | COUNT", and highlight what that count counts."""
    pattern, count_name = split_arguments(text, 2)
    occurrences = occurrences_of(fact_context, pattern)
    counted_rows = first_rows(occurrences, count_name or "count").values()
    name = marked("symbol", fact_context.formatter.tokens(fact_context.pattern(pattern).tokens))

    def cells(row: int, before: str, after: str) -> list[str]:
        side = count_name if row in counted_rows else ""
        return [
            marked(_COUNTED, row) if side == "count" else faint(row),
            marked(_COUNTED if side in ("left", "around") else "", before),
            name,
            marked(_COUNTED if side in ("right", "around") else "", after),
        ]

    return Table(
        f"The occurrences of {fact_context.quoted(pattern)}",
        [cells(*occurrence) for occurrence in occurrences],
        ">><<",
        ("row", "before", "", "after"),
    )


def _trie_figure(fact_context: FactContext, text: str) -> Figure:
    """Draw the trie as the suffix at the position `text` is inserted, or else the whole trie."""
    tree = PaperTree(fact_context)
    if not text:
        return tree.trie_figure()
    return tree.trie_figure(tree.position(text), shows_insertion=True)


def _merged_figure(fact_context: FactContext, pattern: str, is_sorted: bool) -> Figure:
    """Draw the tree on its side with its full labels, and highlight the pattern's path."""
    return PaperTree(fact_context).tree_figure(is_sorted, pattern)


FIGURES: Figures = {
    "tree": _tree_figure,
    "whole": whole_index_figure,
    "neighbours": _neighbours_figure,
    "trie": _trie_figure,
    "merged-trie": lambda fact_context, text: _merged_figure(fact_context, text, is_sorted=False),
    "sorted-tree": lambda fact_context, text: _merged_figure(fact_context, text, is_sorted=True),
}
