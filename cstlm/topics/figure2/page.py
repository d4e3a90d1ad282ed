"""The Figure 2 page of the Tree view, which links the suffix tree, its rows and the wavelet tree.

The user chooses a node of the suffix tree, and steps through the tour that `steps.py` computes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from cstlm.draw.panes import Column, PaneTree, Row
from cstlm.errors import UsageError
from cstlm.explanations.index.tree_nodes import link_of_node
from cstlm.explanations.trace import MAX_DRAWN_ROWS, Link, Step
from cstlm.pages.narration import narration_pane
from cstlm.pages.page import AppRequest, Key, Outcome, Page, PageWithFollowUp
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.figure2.picture import text_panes, tree_pane
from cstlm.topics.figure2.steps import Figure2Cursor, adjacent_node, example_node, tour_steps
from cstlm.topics.figure2.text import Figure2Text, corpus_figure, split_typed_text, typed_figure


class Figure2Tour(NamedTuple):
    """A text, the chosen node of its suffix tree, and the steps of the tour from that node."""

    figure: Figure2Text
    handle: int  # the chosen node, which the narration calls v
    steps: list[Step[Figure2Cursor]]


@dataclass(frozen=True, eq=False)
class Figure2Page(Page[Figure2Tour]):
    """Shows a text's whole index. ↑ and ↓ choose a node, and ← and → step through its tour."""

    asks_for_text: bool = True  # whether the input line takes a new text, or a pattern to find

    name, title, step_name, row_name = "tree/figure", "Tree, rows and bits", "step", "node"
    about = """
        Every ending of the text is a path from the root of the suffix tree to a leaf. The leaves,
        from left to right, are the rows of the suffix array. So a phrase is a node, and also a run
        of rows. The wavelet tree stores the line BWT as bits.

        One cursor runs through all three. ↑ and ↓, or a click, choose a node v. → then puts one
        more symbol in front of it by backward search, and follows one of the RANKs down the wavelet
        tree.

        t lets you type a short text of your own, such as banana. It is indexed as textbooks do it,
        with one $ at its end, and by word if it has a space. f finds a pattern. A large index shows
        the part around the cursor.
        """

    @classmethod
    def _open_tour(
        cls, session: Session, figure: Figure2Text, handle: int, symbol: int | None = None
    ) -> Self:
        """Return the page at the start of the tour from a node. See `tour_steps` for `symbol`."""
        tour = Figure2Tour(figure, handle, tour_steps(figure, session.formatter, handle, symbol))
        return cls(session, tour, asks_for_text=bool(figure.text))

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, Figure2Tour):
            return cls._open_tour(session, link_subject.figure, link_subject.handle)
        store = session.store
        pattern = session.pattern_of(link_subject)
        start, stop = session.occurring_rows(pattern, "; press t to draw a text of your own")
        symbol = None
        is_example = not isinstance(link_subject, (str, Pattern))
        if is_example and len(pattern.symbols) > 1:
            # Start one symbol short, so that the tour's backward step arrives at the example.
            symbol = pattern.symbols[0]
            start, stop = store.fm.search(pattern.symbols[1:])
        handle = store.tree.shape.node_over(start, stop)
        return cls._open_tour(session, corpus_figure(session.formatter), handle, symbol)

    @classmethod
    def is_well_suited(cls, session: Session) -> bool:
        return len(session.store.fm) <= MAX_DRAWN_ROWS

    @property
    def question(self) -> str:
        is_sample = self.session.recipe.source == "sample:figure2"
        note = " (the paper's Figure 2)" if is_sample and self.subject.figure.is_corpus else ""
        return f"What does the index look like?{note}"

    def link_subject(self) -> object:
        """Return the chosen node's label for the other pages, if it is a pattern of the corpus."""
        node = self.subject.steps[0].state.node
        if not (node and self.subject.figure.is_corpus):
            return None
        label = link_of_node(self.formatter, node).subject
        return label if isinstance(label, Pattern) else None

    def link_here(self) -> Link:
        return Link(self.name, self.subject, step=self.step)

    @property
    def prompt(self) -> str:
        return "Text" if self.asks_for_text else "Pattern"

    @property
    def text(self) -> str:
        if self.asks_for_text:
            return self.subject.figure.text
        pattern = self.link_subject()
        return self.formatter.as_input(pattern.tokens) if isinstance(pattern, Pattern) else ""

    def completion(self, text: str) -> str | None:
        searches_corpus = not self.asks_for_text and self.subject.figure.is_corpus
        return super().completion(text) if searches_corpus else None

    def submit(self, text: str) -> Outcome:
        """Index the typed text, or find the typed pattern, depending on the prompt."""
        return self._show_text(text) if self.asks_for_text else self._find_pattern(text)

    def _show_text(self, text: str) -> Self:
        if text.strip() and text.strip() == corpus_figure(self.formatter).text:
            return self.open(self.session, None)
        figure = typed_figure(text)
        return self._open_tour(self.session, figure, example_node(figure))

    def _find_pattern(self, text: str) -> Self:
        figure = self.subject.figure
        if figure.tokens is None:
            return self.open(self.session, text)
        symbols = {token: symbol for symbol, token in enumerate(figure.tokens, 1)}
        unknown = len(symbols) + 1
        pattern = [symbols.get(token, unknown) for token in split_typed_text(text, figure.gap)]
        start, stop = figure.tree.fm.search(pattern)
        if start >= stop:
            raise UsageError(f"‘{text.strip():.30}’ does not occur in this text; try a part of it")
        return self._open_tour(self.session, figure, figure.tree.shape.node_over(start, stop))

    def extra_keys(self) -> list[Key]:
        def ask(for_text: bool) -> PageWithFollowUp:
            return PageWithFollowUp(replace(self, asks_for_text=for_text), AppRequest.EDIT_INPUT)

        return [
            Key("t", "own text", lambda: ask(for_text=True)),
            Key("f", "find", lambda: ask(for_text=False)),
        ]

    @property
    def steps(self) -> int:
        return len(self.subject.steps)

    @property
    def _current(self) -> Step[Figure2Cursor]:
        """The step of the tour that the cursor is on."""
        return self.subject.steps[self.step]

    def _at_node(self, handle: int) -> Self:
        return self._open_tour(self.session, self.subject.figure, handle)

    def scroll(self, by: int) -> Self:
        handle, tree = self.subject.handle, self.subject.figure.tree
        for _ in range(abs(by)):
            handle = adjacent_node(tree, handle, 1 if by > 0 else -1)
        return self._at_node(handle)

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "leaf":
            return self._at_node(self.subject.figure.tree.shape.node_over(number, number + 1))
        return self._at_node(number) if kind == "node" else self.at_step(number)

    def link(self) -> Link | None:
        """Return the step's link, except for a typed text, which the other pages cannot show."""
        return self._current.link if self.subject.figure.is_corpus else None

    def formulas(self) -> Sequence[str]:
        return self._current.formulas

    def figure(self, hide_answer: bool) -> PaneTree:
        figure = self.subject.figure
        cursor = self._current.state
        tree = tree_pane(figure, cursor)
        wavelet = figure.wavelet.pane(cursor.wavelet, not hide_answer, "the BWT as bits")
        if not (cursor.is_in_wavelet or figure.wavelet.is_small):
            # On a large index, the suffix tree gets the space until the tour needs the other tree.
            tree = replace(tree, min_width=72)
            wavelet = replace(wavelet, priority=1)
        # If both do not fit, narrow the suffix tree. Failing that, show only the step's own tree.
        alone = wavelet if cursor.is_in_wavelet else tree
        narrowed = Row(replace(tree, min_width=36), wavelet, otherwise=alone)
        return Row(tree, wavelet, otherwise=narrowed)

    def panes(self) -> PaneTree:
        step = replace(self._current, link=self.link())
        return Column(
            self.figure(hide_answer=False),
            narration_pane(step, reserved=4, is_tight=True),
            text_panes(self.subject.figure, step.state),
        )
