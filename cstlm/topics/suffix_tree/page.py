"""The suffix tree with its edges spelled out: whole, or as an outline that opens on demand."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Self

from cstlm.draw.marks import MarkedLines
from cstlm.draw.panes import Column, Pane, PaneTree, Row, listing, prose
from cstlm.explanations.index.tree_nodes import (
    ROOT,
    TreeNode,
    depth_first,
    describe_node,
    frequent_first,
    link_of_node,
    path_to,
    read_node,
    spell_label,
)
from cstlm.explanations.trace import DRAWN_WHOLE, Link
from cstlm.pages.page import Outcome, PatternPage
from cstlm.pages.session import Session
from cstlm.succinct.storage import WordArray
from cstlm.text.tokens.vocabulary import Pattern
from cstlm.topics.suffix_tree.picture import (
    LEGEND,
    OutlineEntry,
    WholeTree,
    facts_pane,
    outline_line,
)

_CHILDREN_A_PAGE = 12
_DEEPEST_OUTLINE = 200
_ABOUT = """
    Each path from the root to a leaf spells one suffix of the text. The leaves, from top to bottom,
    are the rows of the suffix array, so a node is an interval of rows. A pattern's node is the
    first one at or after the pattern's end.
    """


class Nodes:
    """A pattern's node, and the others as they are asked for."""

    def __init__(self, session: Session, given: object) -> None:
        tree, self.pattern = session.store.tree, session.pattern_of(given)
        rows = session.occurring_rows(self.pattern, ", so it has no node; try a shorter pattern")
        self.sought, self._shape = tree.shape.node_over(*rows), tree.shape
        self.read = lru_cache(1024)(partial(read_node, tree))
        self.degree = lru_cache(1024)(tree.degree)
        self.children = lru_cache(16)(self._children)

    def _children(self, handle: int) -> WordArray:
        return frequent_first(self._shape.children(handle))[:, 0].copy()


class NodePage(PatternPage[Nodes]):
    @property
    def node(self) -> TreeNode:
        raise NotImplementedError

    @property
    def pattern(self) -> Pattern:
        return self.subject.pattern

    @property
    def crumb(self) -> str:
        return f"node {spell_label(self.formatter, self.node)}"

    def link(self) -> Link | None:
        return link_of_node(self.formatter, self.node)

    def panes(self) -> PaneTree:
        tree, degree = self.figure(False), self.subject.degree(self.node.handle)
        told = replace(
            prose(describe_node(self.formatter, self.node, degree), reserved=3), widest=46
        )
        facts = facts_pane(self.formatter, self.node, degree)
        return Row(tree, Column(facts, told), otherwise=Column(tree, told))


@dataclass(frozen=True, eq=False)
class WholeTreePage(NodePage):
    whole: WholeTree = field(kw_only=True)

    name, title, step_name = "tree", "Edges in full", "node"
    most_rows = DRAWN_WHOLE
    question = "Which suffix does each path of the tree spell?"
    about = _ABOUT + "\n    The arrow keys visit the nodes in the order of their ids."

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        nodes = Nodes(session, given)
        whole = WholeTree(session.formatter, [*map(nodes.read, depth_first(session.store.tree))])
        return cls(session, nodes, nodes.read(nodes.sought).id, whole=whole)

    @property
    def steps(self) -> int:
        return len(self.whole.nodes)

    @property
    def node(self) -> TreeNode:
        return self.whole.nodes[self.step]

    def figure(self, hide_answer: bool) -> PaneTree:
        source = partial(self.whole.sheet, self.node)
        return Pane("Suffix tree", source, LEGEND, narrowest=self.whole.narrowest, widest=90)


@dataclass(frozen=True, eq=False)
class OutlinePage(NodePage):
    listed: Mapping[int, list[int]] = field(default_factory=dict)  # the children of open nodes

    name, title = "tree/outline", "Outline"
    question = "What follows what? The commonest continuations come first."
    step_name, row_name = "close, open", "node"
    about = _ABOUT + "\n    → opens a node and ← closes it. Children come a page at a time."

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        page = cls(session, Nodes(session, given))
        path = path_to(session.store, page.subject.sought)[:_DEEPEST_OUTLINE]
        for parent, child in zip(path, [*path[1:], None], strict=True):
            page = page._with_more(parent, 5 if child else _CHILDREN_A_PAGE, child)
        return page._at_node(path[-1])

    def _with_more(self, handle: int, count: int, also: int | None = None) -> Self:
        listed, children = self.listed.get(handle, []), self.subject.children(handle)
        stop = len(listed) + count
        front = children[: stop if stop + 2 < len(children) else None].tolist()
        rest = [child for child in (*listed, also) if child and child not in front]
        return replace(self, listed={**self.listed, handle: front + rest})

    def _below(self, handle: int, stem: str, indent: str) -> Iterator[OutlineEntry]:
        yield OutlineEntry(stem, handle)
        listed = self.listed.get(handle, [])
        hidden = self.subject.degree(handle) - len(listed) if listed else 0
        for child in listed:
            is_last = child == listed[-1] and not hidden
            fork, below = ("╰─", "  ") if is_last else ("├─", "│ ")
            yield from self._below(child, indent + fork, indent + below)
        if hidden:
            yield OutlineEntry(f"{indent}╰─", handle, hidden)

    @cached_property
    def _entries(self) -> list[OutlineEntry]:
        return list(self._below(ROOT, "", ""))

    def _at_node(self, handle: int) -> Self:
        return self.at_row([each.handle for each in self._entries].index(handle))

    @property
    def rows(self) -> int:
        return len(self._entries)

    @property
    def node(self) -> TreeNode:
        return self.subject.read(self._entries[self.row].handle)

    def advance(self, by: int) -> Self:
        stem, handle, hidden = self._entries[self.row]
        is_open = bool(self.listed.get(handle))
        if by < 0 and is_open and not hidden:
            return replace(self, listed={**self.listed, handle: []})
        if by < 0:
            return self._at_node(
                (handle if hidden else self.store.tree.shape.parent(handle)) or ROOT
            )
        if hidden or not (is_open or self.node.is_leaf or len(stem) > 2 * _DEEPEST_OUTLINE):
            return self._with_more(handle, _CHILDREN_A_PAGE)
        return self.scroll(1)

    def enter(self) -> Outcome:
        return self.advance(1) if self._entries[self.row].hidden else self.link()

    def figure(self, hide_answer: bool) -> PaneTree:
        entries = self._entries

        def lines(shown: range, width: int) -> MarkedLines:
            return [
                outline_line(
                    self.formatter,
                    each,
                    self.subject.read(each.handle),
                    bool(self.listed.get(each.handle)),
                    width,
                )
                for each in entries[shown.start : shown.stop]
            ]

        source = listing(len(entries), lines, self.row)
        return Pane("Suffix tree, with counts", source, LEGEND, narrowest=44, widest=80)
