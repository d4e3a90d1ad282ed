"""The base class of the Tree view's pages, which are three pictures of the same suffix tree.

The pages share the chosen node with each other, and its pattern with the other views. A node is
identified by its handle, which is the position of its "(" in the tree's balanced parentheses.
"""

from functools import partial
from typing import NamedTuple, Self

from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.examples import examples_for
from cstlm.explanations.index.tree_nodes import (
    format_label,
    node_with_rows,
    pattern_of_node,
    read_node,
)
from cstlm.explanations.trace import MAX_DRAWN_ROWS, MAX_TRACED_ROWS, Link
from cstlm.pages.page import Key, Page, Subject
from cstlm.pages.session import Session
from cstlm.text.samples import find_sample
from cstlm.text.tokens.patterns import Pattern

# The key and the footer label that lead to each picture.
_PICTURE_KEYS = {
    "tree/figure": ("d", "diagram"),
    "tree/outline": ("o", "outline"),
    "tree": ("e", "edges"),
}


class NodeChoice(NamedTuple):
    """A node of the suffix tree, and a pattern that leads to it if there is one."""

    handle: int
    pattern: Pattern | None

    @classmethod
    def of_node(cls, session: Session, handle: int) -> "NodeChoice":
        node = read_node(session.store.tree, handle)
        return cls(handle, pattern_of_node(session.formatter, node))

    @classmethod
    def of_subject(cls, session: Session, link_subject: object) -> "NodeChoice":
        """Return the node that was typed or linked to, or else that of the session's pattern."""
        if isinstance(link_subject, NodeChoice):
            return link_subject
        pattern = session.pattern_to_locate(link_subject)
        rows = session.occurring_rows(pattern, ", so it has no node; try a shorter pattern")
        return cls(session.store.tree.shape.node_over(*rows), pattern)


def has_example_pattern(session: Session) -> bool:
    """Return whether the session's pattern is still the example that it started with.

    Finding the example of a large corpus is slow, so its pattern always counts as the user's own.
    """
    sample = find_sample(session.recipe.source) if session.recipe.is_sample else None
    if not sample and len(session.store.fm) > MAX_TRACED_ROWS:
        return False
    return session.pattern == examples_for(session.scorer, sample)[1]


class TreePage(Page[Subject]):
    """A picture of the suffix tree with one node chosen. A subclass defines `choice`."""

    follows = "pattern"

    @property
    def choice(self) -> NodeChoice:
        """The node that the cursor is on."""
        raise NotImplementedError

    @property
    def first_choice(self) -> NodeChoice:
        """The node from which `open` recreates the page, before the step and the row are set."""
        return self.choice

    @property
    def prompt(self) -> str:
        return "Pattern"

    @property
    def text(self) -> str:
        pattern = self.choice.pattern
        return self.formatter.as_input(pattern.tokens) if pattern else ""

    @property
    def breadcrumb(self) -> str:
        node = read_node(self.store.tree, self.choice.handle)
        return f"{self.title} at {format_label(self.formatter, node)}"

    @property
    def chosen_pattern(self) -> Pattern | None:
        return self.choice.pattern

    def link_subject(self) -> object:
        return self.first_choice

    @property
    def address_input(self) -> str | None:
        pattern = self.first_choice.pattern
        return self.formatter.as_input(pattern.tokens) if pattern else None

    @property
    def address_settings(self) -> dict[str, str]:
        """The node's interval, if no pattern leads to the node."""
        handle, pattern = self.first_choice
        start, stop = self.store.tree.shape.leaf_range(handle)
        return {} if pattern else {"interval": f"{start}-{stop - 1}"}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name != "interval":
            return super().with_address_setting(name, value)
        lower, _, upper = value.partition("-")
        last_row = len(self.store.fm) - 1
        first = parse_whole_number(lower, "first row", 0, last_row)
        last = parse_whole_number(upper, "last row", first, last_row)
        if (handle := node_with_rows(self.store.tree, (first, last + 1))) is None:
            raise UsageError(f"no node has the interval [{first}, {last}]; use --input PATTERN")
        return self.open(self.session, NodeChoice.of_node(self.session, handle))

    def extra_keys(self) -> list[Key]:
        """Return the keys that show the chosen node in the other pictures."""
        can_draw_all_edges = len(self.store.fm) <= MAX_DRAWN_ROWS
        return [
            Key(key, label, partial(Link, name, self.choice))
            for name, (key, label) in _PICTURE_KEYS.items()
            if name != self.name and (name != "tree" or can_draw_all_edges)
        ]
