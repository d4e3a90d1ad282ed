"""Two pages of the Tree view that show the suffix tree with its edge labels.

One draws a small tree whole. The other is an outline that reads nodes only as the user opens them,
so it works on an index of any size. A node is identified by its handle, which is the position of
its "(" in the tree's balanced parentheses.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import Self

from cstlm.draw.marks import MarkedLines
from cstlm.draw.panes import Column, Pane, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.explanations.index.tree_nodes import (
    ROOT,
    TreeNode,
    depth_first,
    describe_node,
    format_label,
    frequent_first,
    link_of_node,
    path_to,
    read_node,
)
from cstlm.explanations.trace import MAX_DRAWN_ROWS, Link
from cstlm.pages.page import Outcome, PatternPage
from cstlm.pages.session import Session
from cstlm.succinct.storage import WordArray
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.suffix_tree.picture import (
    LEGEND,
    OutlineEntry,
    WholeTreeDrawing,
    node_details_pane,
    outline_line,
)

_CHILDREN_PER_PAGE = 12
_CHILDREN_PER_ANCESTOR = 5  # listed at first under each node above the pattern's node
_MAX_OUTLINE_DEPTH = 200  # in nodes
_ABOUT = """
    Each path from the root to a leaf spells one suffix of the text. The leaves, from top to bottom,
    are the rows of the suffix array, so a node is an interval of rows. A pattern's node is the
    first one at or after the pattern's end.
    """


class NodeReader:
    """The node of a pattern, and cached access to any other node of the tree by its handle."""

    def __init__(self, session: Session, link_subject: object) -> None:
        tree = session.store.tree
        self.pattern = session.pattern_of(link_subject)
        rows = session.occurring_rows(self.pattern, ", so it has no node; try a shorter pattern")
        self.pattern_handle = tree.shape.node_over(*rows)
        self._shape = tree.shape
        self.read = lru_cache(1024)(partial(read_node, tree))
        self.degree = lru_cache(1024)(tree.degree)
        self.children = lru_cache(16)(self._children_by_frequency)

    def _children_by_frequency(self, handle: int) -> WordArray:
        return frequent_first(self._shape.children(handle))[:, 0].copy()


class NodePage(PatternPage[NodeReader]):
    """The base class of pages that show a picture of the tree beside the details of one node."""

    @property
    def node(self) -> TreeNode:
        """The node that the cursor is on."""
        raise NotImplementedError

    @property
    def pattern(self) -> Pattern:
        return self.subject.pattern

    @property
    def breadcrumb(self) -> str:
        return f"node {format_label(self.formatter, self.node)}"

    def link(self) -> Link | None:
        return link_of_node(self.formatter, self.node)

    def panes(self) -> PaneTree:
        tree = self.figure(hide_answer=False)
        degree = self.subject.degree(self.node.handle)
        description = replace(
            prose_pane(describe_node(self.formatter, self.node, degree), reserved=3), max_width=46
        )
        details = node_details_pane(self.formatter, self.node, degree)
        return Row(tree, Column(details, description), otherwise=Column(tree, description))


@dataclass(frozen=True, eq=False)
class WholeTreePage(NodePage):
    """Draws every node of a small tree. The step is the id of the selected node."""

    drawing: WholeTreeDrawing = field(kw_only=True)

    name, title, step_name = "tree", "Edges in full", "node"
    max_index_rows = MAX_DRAWN_ROWS
    question = "Which suffix does each path of the tree spell?"
    about = _ABOUT + "\n    The arrow keys visit the nodes in the order of their ids."

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        reader = NodeReader(session, link_subject)
        nodes = [reader.read(handle) for handle in depth_first(session.store.tree)]
        drawing = WholeTreeDrawing(session.formatter, nodes)
        return cls(session, reader, step=reader.read(reader.pattern_handle).id, drawing=drawing)

    @property
    def steps(self) -> int:
        return len(self.drawing.nodes)

    @property
    def node(self) -> TreeNode:
        return self.drawing.nodes[self.step]

    def figure(self, hide_answer: bool) -> PaneTree:
        source = partial(self.drawing.draw, self.node)
        return Pane("Suffix tree", source, LEGEND, min_width=self.drawing.min_width, max_width=90)


@dataclass(frozen=True, eq=False)
class OutlinePage(NodePage):
    """Shows the tree as an outline whose nodes open and close. The row selects a line."""

    # The children that are listed under each node. A node without any is closed.
    listed_children: Mapping[int, list[int]] = field(default_factory=dict)

    name, title = "tree/outline", "Outline"
    question = "What follows what? The commonest continuations come first."
    step_name, row_name = "close, open", "node"
    about = _ABOUT + "\n    → opens a node and ← closes it. Children come a page at a time."

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        page = cls(session, NodeReader(session, link_subject))
        path = path_to(session.store, page.subject.pattern_handle)[:_MAX_OUTLINE_DEPTH]
        for parent, child in pairwise(path):
            page = page._with_more_children(parent, _CHILDREN_PER_ANCESTOR, include=child)
        return page._with_more_children(path[-1], _CHILDREN_PER_PAGE)._at_node(path[-1])

    def _with_more_children(self, handle: int, count: int, include: int | None = None) -> Self:
        """Return the page with `count` more of a node's children listed, the most frequent first.

        The child `include` is listed too, however rare it is.
        """
        children = self.subject.children(handle)
        listed = self.listed_children.get(handle, [])
        stop = len(listed) + count
        if len(children) - stop <= 2:
            stop = len(children)  # It is not worth a "more" line to hide one or two children.
        frequent = children[:stop].tolist()
        rare = [child for child in (*listed, include) if child and child not in frequent]
        return replace(self, listed_children={**self.listed_children, handle: frequent + rare})

    def _subtree_entries(self, handle: int, stem: str, indent: str) -> Iterator[OutlineEntry]:
        """Yield the outline's lines for a node and for its listed descendants.

        `stem` is drawn before the node itself, and `indent` starts each line below it.
        """
        yield OutlineEntry(stem, handle)
        listed = self.listed_children.get(handle, [])
        hidden_children = self.subject.degree(handle) - len(listed) if listed else 0
        for child in listed:
            is_last = child == listed[-1] and not hidden_children
            fork, below = ("╰─", "  ") if is_last else ("├─", "│ ")
            yield from self._subtree_entries(child, indent + fork, indent + below)
        if hidden_children:
            yield OutlineEntry(f"{indent}╰─", handle, hidden_children)

    @cached_property
    def _entries(self) -> list[OutlineEntry]:
        return list(self._subtree_entries(ROOT, "", ""))

    def _at_node(self, handle: int) -> Self:
        return self.at_row([entry.handle for entry in self._entries].index(handle))

    @property
    def rows(self) -> int:
        return len(self._entries)

    @property
    def node(self) -> TreeNode:
        return self.subject.read(self._entries[self.row].handle)

    def advance(self, by: int) -> Self:
        """Open the selected node or move down (→), or close it or move to its parent (←)."""
        stem, handle, hidden_children = self._entries[self.row]
        is_open = bool(self.listed_children.get(handle))
        if by < 0:
            if hidden_children:
                return self._at_node(handle)  # Go from a "more" line to the node that it is under.
            if is_open:
                return replace(self, listed_children={**self.listed_children, handle: []})
            return self._at_node(self.store.tree.shape.parent(handle) or ROOT)
        is_too_deep = len(stem) > 2 * _MAX_OUTLINE_DEPTH  # Each level is indented by two cells.
        if hidden_children or not (is_open or self.node.is_leaf or is_too_deep):
            return self._with_more_children(handle, _CHILDREN_PER_PAGE)
        return self.scroll(1)

    def enter(self) -> Outcome:
        return self.advance(1) if self._entries[self.row].hidden_children else self.link()

    def figure(self, hide_answer: bool) -> PaneTree:
        entries = self._entries

        def lines(shown: range, width: int) -> MarkedLines:
            return [
                outline_line(
                    self.formatter,
                    entry,
                    self.subject.read(entry.handle),
                    bool(self.listed_children.get(entry.handle)),
                    width,
                )
                for entry in entries[shown.start : shown.stop]
            ]

        source = lazy_choice_list(len(entries), lines, self.row)
        return Pane("Suffix tree, with counts", source, LEGEND, min_width=44, max_width=80)
