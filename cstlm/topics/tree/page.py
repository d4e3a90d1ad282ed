"""The Tree view: the whole suffix tree, or an outline that opens on demand."""

from collections.abc import Iterator
from functools import lru_cache, partial

from cstlm.draw.lines import flow
from cstlm.draw.marks import Block, faint, plain
from cstlm.errors import UsageError
from cstlm.index.counts import rows_of
from cstlm.succinct.storage import WordArray
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, beside, choice, page_of, panel, prose
from cstlm.topics.page import Outcome, Page
from cstlm.topics.session import Session
from cstlm.topics.steps import Link
from cstlm.topics.tree import picture as tree
from cstlm.topics.tree.nodes import (
    ROOT,
    Node,
    depth_first,
    describe_node,
    frequent_first,
    link_of_node,
    path_to,
    read_node,
    spell_label,
)
from cstlm.topics.tree.picture import OutlineEntry, WholeTree

_MOST_LEAVES_DRAWN = 64
_CHILDREN_A_PAGE = 12
_DEEPEST_OUTLINE = 200
_ABOUT = """
    Each path from the root to a leaf spells one suffix of the text. The leaves, from top to bottom,
    are the rows of the suffix array, so a node is an interval of rows. A pattern's node is the
    first one at or after the pattern's end.

    A node's size is its number of leaves: how often its label occurs. Its degree is its number of
    children: how many different symbols follow. Its string depth is the length of its label, and
    its id is its place in depth-first order.
    """


class NodePage(Page):
    prompt = "Pattern"
    figure_width: int = 48

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.read = lru_cache(1024)(partial(read_node, self.store))
        self._degree = lru_cache(1024)(self.store.tree.degree)
        pattern = self.read_pattern(subject)
        start, stop = rows_of(self.store, pattern)
        if start == stop:
            quoted = plain(self.speller.quoted(pattern.tokens))
            raise UsageError(f"{quoted} does not occur, so it has no node; try a shorter pattern")
        self.sought = self.store.tree.shape.node_over(start, stop)

    @property
    def node(self) -> Node:
        raise NotImplementedError

    @property
    def crumb(self) -> str:
        return f"node {spell_label(self.speller, self.node)}"

    def link(self) -> Link | None:
        return link_of_node(self.speller, self.node)

    def draw(self, width: int, height: int) -> Block:
        node, degree = self.node, self._degree(self.node.handle)
        narration = describe_node(self.speller, node, degree)
        side = min(width - self.figure_width, max(width // 3, 32), 56)
        if side < 28:
            facts = [f"{faint(name)} {value}" for name, value in tree.node_facts(node, degree)]
            below = [*(f" {line}" for line in flow(facts, width - 2)), *prose(narration, width)]
            return [*self.figure(width, height - max(len(below), 4)), *below]
        facts = panel(spell_label(self.speller, node), tree.node_table(node, degree), side)
        return beside(
            self.figure(width - side, height), width - side, facts + prose(narration, side)
        )


class WholeTreePage(NodePage):
    name, title, step_name = "tree", "Whole tree", "node"
    about = _ABOUT + "\n    The arrow keys visit the nodes in the order of their ids."

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._tree = WholeTree(self.speller, [*map(self.read, depth_first(self.store))])
        self.step = self.read(self.sought).id
        self.figure_width = max(self._tree.least_width + BORDER_WIDTH, 44)

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return len(session.store.fm) <= _MOST_LEAVES_DRAWN

    @property
    def steps(self) -> int:
        return len(self._tree.nodes)

    @property
    def node(self) -> Node:
        return self._tree.nodes[self.step]

    def figure(self, width: int, height: int) -> Block:
        inner = width - BORDER_WIDTH
        lines = self._tree.lines(self.node, inner, height - BORDER_HEIGHT)
        lines = lines or prose(
            "This tree is too deep for the window. Tab leads to its outline.", inner
        )
        return panel("Suffix tree", lines, width, height, tree.LEGEND)


class OutlinePage(NodePage):
    name, title = "tree/outline", "Outline"
    step_name, row_name = "close, open", "node"
    about = (
        _ABOUT
        + """
    → opens a node and ← closes it. Children come a page at a time, the most frequent first.
    """
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._children = lru_cache(16)(self._sorted_children)
        self._open: dict[int, list[int]] = {}  # the children that are listed
        path = path_to(self.store, self.sought)[:_DEEPEST_OUTLINE]
        for parent, child in zip(path, [*path[1:], None], strict=True):
            self._list_more(parent, 5 if child else _CHILDREN_A_PAGE)
            if child and child not in self._open[parent]:
                self._open[parent].append(child)
        self._entries = list(self._below(ROOT, "", ""))
        self._go_to_node(path[-1])

    def _sorted_children(self, handle: int) -> WordArray:
        return frequent_first(self.store.tree.shape.children(handle))[:, 0].copy()

    def _list_more(self, handle: int, count: int = _CHILDREN_A_PAGE) -> None:
        listed, children = self._open.get(handle, []), self._children(handle)
        stop = len(listed) + count
        front = children[: stop if stop + 2 < len(children) else None].tolist()
        self._open[handle] = front + [child for child in listed if child not in front]

    def _below(self, handle: int, stem: str, indent: str) -> Iterator[OutlineEntry]:
        yield OutlineEntry(stem, handle)
        listed = self._open.get(handle, [])
        hidden = self._degree(handle) - len(listed) if listed else 0
        for child in listed:
            is_last = child == listed[-1] and not hidden
            fork, below = ("╰─", "  ") if is_last else ("├─", "│ ")
            yield from self._below(child, indent + fork, indent + below)
        if hidden:
            yield OutlineEntry(f"{indent}╰─", handle, hidden)

    def _go_to_node(self, handle: int) -> None:
        self.row = next(row for row, each in enumerate(self._entries) if each.handle == handle)

    @property
    def rows(self) -> int:
        return len(self._entries)

    @property
    def node(self) -> Node:
        return self.read(self._entries[self.row].handle)

    def advance(self, by: int) -> bool:
        entry, before = self._entries[self.row], (self.row, self.rows)
        is_open = bool(self._open.get(entry.handle))
        if by < 0 and is_open and not entry.hidden:
            del self._open[entry.handle]
        elif by < 0:
            parent = entry.handle if entry.hidden else self.store.tree.shape.parent(entry.handle)
            self._go_to_node(parent or ROOT)
        elif entry.hidden or not (
            is_open or self.node.is_leaf or len(entry.stem) > 2 * _DEEPEST_OUTLINE
        ):
            self._list_more(entry.handle)
        else:
            self.go_to_row(self.row + 1)
        self._entries = list(self._below(ROOT, "", ""))
        return before != (self.row, self.rows)

    def link(self) -> Link | None:
        return None if self._entries[self.row].hidden else super().link()

    def enter(self) -> Outcome:
        if self._entries[self.row].hidden:
            self.advance(1)
            return None
        return self.link()

    def figure(self, width: int, height: int) -> Block:
        inner, lines = width - BORDER_WIDTH, []
        for row in page_of(self.row, self.rows, height - BORDER_HEIGHT):
            entry = self._entries[row]
            node, is_open = self.read(entry.handle), entry.handle in self._open
            line = tree.outline_line(self.speller, entry, node, is_open, inner - 2)
            lines.append(choice(line, row, self.row, inner))
        return panel("Suffix tree, frequent children first", lines, width, height, tree.LEGEND)
