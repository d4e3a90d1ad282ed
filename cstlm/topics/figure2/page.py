"""The Figure 2 page, which links the suffix tree, the suffix array and the wavelet tree.

The user chooses a node of the suffix tree, and steps through the tour that `steps.py` computes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

from cstlm.draw.panes import Column, Pane, PaneTree, Row
from cstlm.errors import UsageError
from cstlm.explanations.token_format import MAX_TRACED_TOKENS, TokenFormatter
from cstlm.explanations.trace import Link, Step
from cstlm.pages.narration import narration_pane
from cstlm.pages.page import AppRequest, Key, Outcome, PageWithFollowUp
from cstlm.pages.panes.wavelet_path import WaveletPicture
from cstlm.pages.session import ModelRecipe, Session
from cstlm.pages.tree_page import NodeChoice, TreePage, has_example_pattern
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.figure2.picture import WINDOW_HEIGHT, text_panes, tree_pane
from cstlm.topics.figure2.steps import Figure2Cursor, adjacent_node, is_small, tour_steps

_MAX_WINDOW_WIDTH = 84  # for part of a large suffix tree, which leaves room for the wavelet tree


class Figure2Tour(NamedTuple):
    """The chosen node of the suffix tree, and the steps of the tour from that node."""

    choice: NodeChoice  # the node that the narration calls v
    symbol: int | None  # the symbol to prepend, or None for the most frequent one
    steps: list[Step[Figure2Cursor]]


@lru_cache(2)
def _wavelet_picture(formatter: TokenFormatter) -> WaveletPicture:
    return WaveletPicture(formatter, formatter.store.fm.bwt, may_be_tight=True)


@lru_cache(2)
def _editable_text(formatter: TokenFormatter) -> str:
    """Return the indexed text as a user would type it, or "" unless it is one short sentence."""
    store = formatter.store
    if not (store.is_textbook or (is_small(formatter) and store.sentences == 1)):
        return ""
    return formatter.as_input(map(store.words.word, store.sentence(0, MAX_TRACED_TOKENS)))


def _with_fixed_height(pane: Pane) -> Pane:
    return replace(pane, reserved=WINDOW_HEIGHT, max_height=WINDOW_HEIGHT)


@dataclass(frozen=True, eq=False)
class Figure2Page(TreePage[Figure2Tour]):
    """Shows a text's whole index. ↑ and ↓ choose a node, and ← and → step through its tour."""

    asks_for_text: bool = True  # whether the input line takes a new text, or a pattern to find

    name, title, step_name, row_name = "tree/figure", "Suffix tree", "step", "node"
    about = """
        Every suffix of the text is a path from the root of the suffix tree to a leaf. From left to
        right, the leaves are the rows of the suffix array, so a pattern corresponds both to a node
        and to an interval of rows. The edge into a leaf shows only its first symbol. The wavelet
        tree stores the BWT as bits.

        Choose a node v with ↑ and ↓ or with a click, or press f to find a pattern. Then press → to
        prepend one symbol by backward search, and to follow a RANK query down the wavelet tree.

        Press t to type a short text of your own, such as banana. It becomes the text of every view.
        As in textbooks, it gets a single $ at the end. A text with spaces is indexed by word.

        Press o to see the tree as an outline, or e to see a small tree with its full edge labels.
        For a large index, only the part around the chosen node is drawn.
        """

    @classmethod
    def _open_tour(cls, session: Session, choice: NodeChoice, symbol: int | None = None) -> Self:
        """Return the page at the start of the tour from a node."""
        tour = Figure2Tour(choice, symbol, tour_steps(session.formatter, choice.handle, symbol))
        return cls(session, tour, asks_for_text=bool(_editable_text(session.formatter)))

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, Figure2Tour):
            return cls._open_tour(session, link_subject.choice, link_subject.symbol)
        tokens, symbols = session.pattern
        if link_subject is None and len(symbols) > 1 and has_example_pattern(session):
            # Start one symbol short, so that the tour's backward step arrives at the example.
            shorter = NodeChoice.of_subject(session, Pattern(tokens[1:], symbols[1:]))
            return cls._open_tour(session, shorter, symbols[0])
        return cls._open_tour(session, NodeChoice.of_subject(session, link_subject))

    @classmethod
    def is_well_suited(cls, session: Session) -> bool:
        return is_small(session.formatter)

    @property
    def choice(self) -> NodeChoice:
        return self.subject.choice

    @property
    def question(self) -> str:
        note = " (the paper's Figure 2)" if self.session.recipe.source == "sample:figure2" else ""
        return f"What does the index look like?{note}"

    def link_subject(self) -> object:
        return self.subject

    @property
    def prompt(self) -> str:
        return "Text" if self.asks_for_text else super().prompt

    @property
    def text(self) -> str:
        return _editable_text(self.formatter) if self.asks_for_text else super().text

    def completion(self, text: str) -> str | None:
        return None if self.asks_for_text else super().completion(text)

    def submit(self, text: str) -> Outcome:
        """Index the typed text, or find the typed pattern, depending on the prompt."""
        if not self.asks_for_text:
            return self.open(self.session, text)
        is_unchanged = text.strip() and text.strip() == _editable_text(self.formatter)
        return self.at_step(0) if is_unchanged else ModelRecipe.for_textbook(text)

    @property
    def address_settings(self) -> dict[str, str]:
        settings = super().address_settings
        if self.subject.symbol is not None:
            settings["prepend"] = self.formatter.symbol_as_input(self.subject.symbol)
        if self.asks_for_text != bool(_editable_text(self.formatter)):
            settings["prompt"] = self.prompt.lower()
        return settings

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "prepend":
            symbol = self.formatter.read_symbol(value)
            rows = self.store.tree.shape.leaf_range(self.choice.handle)
            start, stop = self.store.fm.step(*rows, symbol)
            if start >= stop:
                raise UsageError(f"‘{value:.40}’ never precedes this pattern; leave out prepend")
            return self._open_tour(self.session, self.choice, symbol)
        if name == "prompt":
            if value not in ("text", "pattern"):
                raise UsageError(f"prompt must be text or pattern, not ‘{value:.20}’")
            return replace(self, asks_for_text=value == "text")
        return super().with_address_setting(name, value)

    def extra_keys(self) -> list[Key]:
        def ask(for_text: bool) -> PageWithFollowUp:
            return PageWithFollowUp(replace(self, asks_for_text=for_text), AppRequest.EDIT_INPUT)

        # The footer already lists / for the current prompt, so only the other one gets a label.
        return [
            Key("t", "" if self.asks_for_text else "new text", lambda: ask(for_text=True)),
            Key("f", "find" if self.asks_for_text else "", lambda: ask(for_text=False)),
            *super().extra_keys(),
        ]

    @property
    def steps(self) -> int:
        return len(self.subject.steps)

    @property
    def _current(self) -> Step[Figure2Cursor]:
        """The step of the tour that the cursor is on."""
        return self.subject.steps[self.step]

    def _at_node(self, handle: int) -> Self:
        return self._open_tour(self.session, NodeChoice.of_node(self.session, handle))

    def scroll(self, by: int) -> Self:
        handle = self.choice.handle
        for _ in range(abs(by)):
            handle = adjacent_node(self.store.tree, handle, 1 if by > 0 else -1)
        return self._at_node(handle)

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "leaf":
            return self._at_node(self.store.tree.shape.node_over(number, number + 1))
        return self._at_node(number) if kind == "node" else self.at_step(number)

    def link(self) -> Link | None:
        return self._current.link

    def formulas(self) -> Sequence[str]:
        return self._current.formulas

    def figure(self, hide_answer: bool) -> PaneTree:
        cursor = self._current.state
        tree = tree_pane(self.formatter, cursor)
        states = (step.state.wavelet for step in self.subject.steps)
        wavelet = _wavelet_picture(self.formatter).pane(
            cursor.wavelet, states, not hide_answer, "the BWT as bits"
        )
        # If the two trees cannot be side by side, they take turns in one rectangle.
        alone = replace(
            _with_fixed_height(wavelet if cursor.is_in_wavelet else tree), max_width=None
        )
        if not is_small(self.formatter):
            tree = replace(tree, max_width=_MAX_WINDOW_WIDTH)
            return Row(_with_fixed_height(tree), _with_fixed_height(wavelet), otherwise=alone)
        narrowed = replace(_with_fixed_height(tree), min_width=36)
        return Row(tree, wavelet, otherwise=Row(narrowed, wavelet, otherwise=alone))

    def panes(self) -> PaneTree:
        step = self._current
        return Column(
            self.figure(hide_answer=False),
            narration_pane(step, reserved=4, is_tight=True, other_steps=self.subject.steps),
            text_panes(self.formatter, step.state),
        )
