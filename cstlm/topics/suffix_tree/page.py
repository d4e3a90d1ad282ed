"""Two pages of the Tree view that show the suffix tree with its edge labels.

One draws a small tree whole. The other is an outline that reads nodes only as the user opens them,
so it works on an index of any size.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple, Self

from cstlm.draw.marks import MarkedLines
from cstlm.draw.panes import Column, Pane, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.tree_nodes import (
    ROOT,
    TreeNode,
    depth_first,
    describe_node,
    frequent_first,
    is_handle,
    link_of_node,
    path_to,
    read_node,
)
from cstlm.explanations.trace import MAX_DRAWN_ROWS, Link
from cstlm.index._suffix_tree import SuffixTree
from cstlm.pages.page import Outcome
from cstlm.pages.session import Session
from cstlm.pages.tree_page import NodeChoice, TreePage
from cstlm.succinct.storage import WordArray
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
    Each path from the root to a leaf spells one suffix of the text. Each leaf is a row of the
    suffix array, and the leaves below a node form an interval of rows. If a pattern ends in the
    middle of an edge, its node is the one at the end of that edge.

    A node's string depth is the number of symbols on its path from the root. The counts of a cached
    node are stored in the index, and those of any other node are computed on the fly.

    Press d to see the chosen node in a diagram with the suffix array and the wavelet tree.
    """


@lru_cache(2)
def _child_reader(tree: SuffixTree) -> Callable[[int], WordArray]:
    """Return a function that gives a node's children, the most frequent first.

    Its cache outlives a page, because the root has a child for every word of the vocabulary.
    """

    def children(handle: int) -> WordArray:
        return frequent_first(tree.shape.children(handle))[:, 0].copy()

    return lru_cache(2 * _MAX_OUTLINE_DEPTH)(children)


class NodeReader:
    """The node that a page opens on, and cached access to any other node by its handle."""

    def __init__(self, session: Session, link_subject: object) -> None:
        tree = session.store.tree
        self.first_choice = NodeChoice.of_subject(session, link_subject)
        self.read = lru_cache(1024)(partial(read_node, tree))
        self.degree = lru_cache(1024)(tree.degree)
        self.children = _child_reader(tree)


class NodePage(TreePage[NodeReader]):
    """The base class of pages that show a picture of the tree beside the details of one node."""

    @property
    def node(self) -> TreeNode:
        """The node that the cursor is on."""
        raise NotImplementedError

    @property
    def first_choice(self) -> NodeChoice:
        return self.subject.first_choice

    @cached_property
    def choice(self) -> NodeChoice:
        if self.node.handle == self.first_choice.handle:
            return self.first_choice  # This keeps a pattern that ends in the middle of the edge.
        return NodeChoice.of_node(self.session, self.node.handle)

    def link(self) -> Link | None:
        return link_of_node(self.formatter, self.node)

    def panes(self) -> PaneTree:
        tree = self.figure(hide_answer=False)
        degree = self.subject.degree(self.node.handle)
        description = replace(
            prose_pane(describe_node(self.formatter, self.node, degree), reserved=4), max_width=46
        )
        details = node_details_pane(self.formatter, self.node, degree)
        return Row(tree, Column(details, description), otherwise=Column(tree, description))


@dataclass(frozen=True, eq=False)
class WholeTreePage(NodePage):
    """Draws every node of a small tree. The step is the id of the selected node."""

    drawing: WholeTreeDrawing = field(kw_only=True)

    name, title, step_name = "tree", "Full edge labels", "node"
    max_index_rows = MAX_DRAWN_ROWS
    question = "Which suffix does each path of the tree spell?"
    about = (
        _ABOUT + "\n    The arrow keys visit the nodes in depth-first order. A node's id is its "
        "number in that order."
    )

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        reader = NodeReader(session, link_subject)
        nodes = [reader.read(handle) for handle in depth_first(session.store.tree)]
        drawing = WholeTreeDrawing(session.formatter, nodes)
        step = reader.read(reader.first_choice.handle).id
        return cls(session, reader, step=step, drawing=drawing)

    @property
    def steps(self) -> int:
        return len(self.drawing.nodes)

    @property
    def node(self) -> TreeNode:
        return self.drawing.nodes[self.step]

    def figure(self, hide_answer: bool) -> PaneTree:
        source = partial(self.drawing.draw, self.node)
        return Pane("Suffix tree", source, LEGEND, min_width=self.drawing.min_width, max_width=90)


class OutlineState(NamedTuple):
    """The subject of a link that reopens the outline with the same nodes open."""

    first_choice: NodeChoice
    listed_counts: Mapping[int, int]


@dataclass(frozen=True, eq=False)
class OutlinePage(NodePage):
    """Shows the tree as an outline whose nodes open and close. The row selects a line."""

    # Each node on the path to the first choice, with its next child on that path.
    path_children: Mapping[int, int] = field(default_factory=dict)
    # How many children to list under each node that the user has opened, or 0 if it was closed.
    listed_counts: Mapping[int, int] = field(default_factory=dict)

    name, title = "tree/outline", "Outline"
    question = "What follows each pattern in the suffix tree?"
    step_name, row_name = "collapse, expand", "node"
    about = f"""{_ABOUT}
    Press → to expand a node, and ← to collapse it. Its children are listed a few at a time, with
    the most frequent first. The number on the right is an internal node's frequency, or a
    leaf's position in the text (SA).
    """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, OutlineState):
            page = cls.open(session, link_subject.first_choice)
            return replace(page, listed_counts=link_subject.listed_counts, row=0)
        reader = NodeReader(session, link_subject)
        path = path_to(session.store, reader.first_choice.handle)[:_MAX_OUTLINE_DEPTH]
        return cls(session, reader, path_children=dict(pairwise(path)))._at_node(path[-1])

    def link_subject(self) -> object:
        return OutlineState(self.first_choice, self.listed_counts)

    @property
    def address_settings(self) -> dict[str, str]:
        """The inherited settings, and `expanded`, which holds items of the form handle:count."""
        items = "+".join(f"{handle}:{count}" for handle, count in self.listed_counts.items())
        return super().address_settings | ({"expanded": items} if items else {})

    def with_address_setting(self, name: str, value: str) -> Self:
        if name != "expanded":
            return super().with_address_setting(name, value)
        shape = self.store.tree.shape
        counts = {}
        for item in value.split("+"):
            node, _, count = item.partition(":")
            handle = parse_whole_number(node, "node", 0, 2 * len(shape) - 1)
            if not is_handle(self.store.tree, handle):
                raise UsageError(f"this tree has no node {handle}; leave out expanded")
            counts[handle] = parse_whole_number(count, "number of children", 0, len(shape))
        return replace(self, listed_counts=counts, row=0)

    def _listed_count(self, handle: int) -> int:
        """Return how many of a node's most frequent children to list, or 0 if it is closed."""
        if handle in self.listed_counts:
            return self.listed_counts[handle]
        if handle == self.first_choice.handle:
            return _CHILDREN_PER_PAGE
        return _CHILDREN_PER_ANCESTOR if handle in self.path_children else 0

    def _listed_children(self, handle: int) -> list[int]:
        """Return a node's most frequent children, and the one that leads to the first choice."""
        if not (count := self._listed_count(handle)):
            return []
        children = self.subject.children(handle)
        # It is not worth a "more" line to hide one or two children.
        listed: list[int] = (children if len(children) - count <= 2 else children[:count]).tolist()
        on_path = self.path_children.get(handle)
        return [*listed, on_path] if on_path and on_path not in listed else listed

    def _with_listed_count(self, handle: int, count: int) -> Self:
        count = min(count, self.subject.degree(handle))
        return replace(self, listed_counts={**self.listed_counts, handle: count})

    def _subtree_entries(self, handle: int, stem: str, indent: str) -> Iterator[OutlineEntry]:
        """Yield the outline's lines for a node and for its listed descendants.

        `stem` is drawn before the node itself, and `indent` starts each line below it.
        """
        is_too_deep = len(stem) > 2 * _MAX_OUTLINE_DEPTH  # Each level is indented by two cells.
        listed = [] if is_too_deep else self._listed_children(handle)
        yield OutlineEntry(stem, handle, is_open=bool(listed))
        hidden_children = self.subject.degree(handle) - len(listed) if listed else 0
        for child in listed:
            is_last = child == listed[-1] and not hidden_children
            fork, below = ("╰─", "  ") if is_last else ("├─", "│ ")
            yield from self._subtree_entries(child, indent + fork, indent + below)
        if hidden_children:
            yield OutlineEntry(f"{indent}╰─", handle, hidden_children=hidden_children)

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
        _, handle, is_open, hidden_children = self._entries[self.row]
        if by < 0:
            if hidden_children:
                return self._at_node(handle)  # Go from a "more" line to the node that it is under.
            if is_open:
                return self._with_listed_count(handle, 0)
            return self._at_node(self.store.tree.shape.parent(handle) or ROOT)
        count = self._listed_count(handle)
        if hidden_children or not (count or self.node.is_leaf):
            return self._with_listed_count(handle, count + _CHILDREN_PER_PAGE)
        return self.scroll(1)

    def enter(self) -> Outcome:
        return self.advance(1) if self._entries[self.row].hidden_children else self.link()

    def figure(self, hide_answer: bool) -> PaneTree:
        entries = self._entries

        def lines(shown: range, width: int) -> MarkedLines:
            return [
                outline_line(self.formatter, entry, self.subject.read(entry.handle), width)
                for entry in entries[shown.start : shown.stop]
            ]

        source = lazy_choice_list(len(entries), lines, self.row)
        return Pane("Suffix tree, most frequent first", source, LEGEND, min_width=44, max_width=80)
