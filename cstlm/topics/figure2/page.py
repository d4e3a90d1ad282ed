"""The page that leads the Tree view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from cstlm.draw.panes import Column, PaneTree, Row
from cstlm.errors import UsageError
from cstlm.explanations.index.tree_nodes import link_of_node
from cstlm.explanations.trace import DRAWN_WHOLE, Link, Step
from cstlm.pages.narration import telling
from cstlm.pages.page import Ask, Change, Key, Outcome, Page
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import Pattern
from cstlm.topics.figure2.figure import Figure2Text, corpus_figure, typed_figure, typed_tokens
from cstlm.topics.figure2.picture import text_panes, tree_pane
from cstlm.topics.figure2.steps import Cursor, neighbour, telling_node, tour


class Figure2Tour(NamedTuple):
    figure: Figure2Text
    handle: int  # of the node v
    steps: list[Step[Cursor]]


@dataclass(frozen=True, eq=False)
class Figure2Page(Page[Figure2Tour]):
    asks_for_text: bool = True  # or else for a pattern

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
    def _on(
        cls, session: Session, figure: Figure2Text, handle: int, symbol: int | None = None
    ) -> Self:
        board = Figure2Tour(figure, handle, tour(figure, session.formatter, handle, symbol))
        return cls(session, board, asks_for_text=bool(figure.text))

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        if isinstance(given, Figure2Tour):
            return cls._on(session, given.figure, given.handle)
        store, pattern = session.store, session.pattern_of(given)
        start, stop = session.occurring_rows(pattern, "; press t to draw a text of your own")
        symbol = None
        if not isinstance(given, (str, Pattern)) and pattern.symbols[1:]:  # the tour leads to it
            symbol, (start, stop) = pattern.symbols[0], store.fm.search(pattern.symbols[1:])
        handle = store.tree.shape.node_over(start, stop)
        return cls._on(session, corpus_figure(session.formatter), handle, symbol)

    @classmethod
    def suits(cls, session: Session) -> bool:
        return len(session.store.fm) <= DRAWN_WHOLE

    @property
    def question(self) -> str:
        is_papers = (
            self.session.recipe.source == "sample:figure2" and not self.subject.figure.tokens
        )
        return "What does the index look like?" + (" (the paper's Figure 2)" if is_papers else "")

    def given(self) -> object:
        """The other pages take over the node, if it is a pattern of the corpus."""
        node, is_corpus = self.subject.steps[0].state.node, self.subject.figure.tokens is None
        found = link_of_node(self.formatter, node).subject if node and is_corpus else None
        return found if isinstance(found, Pattern) else None

    def place(self) -> Link:
        return Link(self.name, self.subject, step=self.step)

    @property
    def prompt(self) -> str:
        return "Text" if self.asks_for_text else "Pattern"

    @property
    def text(self) -> str:
        if self.asks_for_text:
            return self.subject.figure.text
        pattern = self.given()
        return self.formatter.typed(pattern.tokens) if isinstance(pattern, Pattern) else ""

    def completion(self, text: str) -> str | None:
        is_corpus = not self.asks_for_text and self.subject.figure.tokens is None
        return super().completion(text) if is_corpus else None

    def submit(self, text: str) -> Outcome:
        figure = self.subject.figure
        if self.asks_for_text:
            if text.strip() and text.strip() == corpus_figure(self.formatter).text:
                return self.open(self.session, None)
            figure = typed_figure(text)
            return self._on(self.session, figure, telling_node(figure))
        if figure.tokens is None:
            return self.open(self.session, text)
        symbols = {token: symbol for symbol, token in enumerate(figure.tokens, 1)}
        wanted = [symbols.get(each, len(symbols) + 1) for each in typed_tokens(text, figure.gap)]
        start, stop = figure.tree.fm.search(wanted)
        if start >= stop:
            raise UsageError(f"‘{text.strip():.30}’ does not occur in this text; try a part of it")
        return self._on(self.session, figure, figure.tree.shape.node_over(start, stop))

    def own_keys(self) -> list[Key]:
        def ask(for_text: bool) -> Change:
            return Change(replace(self, asks_for_text=for_text), Ask.EDIT)

        return [Key("t", "own text", lambda: ask(True)), Key("f", "find", lambda: ask(False))]

    @property
    def steps(self) -> int:
        return len(self.subject.steps)

    def _at_node(self, handle: int) -> Self:
        return self._on(self.session, self.subject.figure, handle)

    def scroll(self, by: int) -> Self:
        handle, tree = self.subject.handle, self.subject.figure.tree
        for _ in range(abs(by)):
            handle = neighbour(tree, handle, 1 if by > 0 else -1)
        return self._at_node(handle)

    def click(self, kind: str, number: int) -> Outcome:
        if kind == "leaf":
            return self._at_node(self.subject.figure.tree.shape.node_over(number, number + 1))
        return self._at_node(number) if kind == "node" else self.at_step(number)

    def link(self) -> Link | None:
        """The other views know only the corpus."""
        return self.subject.steps[self.step].link if self.subject.figure.tokens is None else None

    def working(self) -> Sequence[str]:
        return self.subject.steps[self.step].working

    def figure(self, hide_answer: bool) -> PaneTree:
        figure, cursor = self.subject.figure, self.subject.steps[self.step].state
        tree, wavelet = (
            tree_pane(figure, cursor),
            figure.wavelet.pane(cursor.wavelet, not hide_answer, "the BWT as bits"),
        )
        if not (cursor.is_in_wavelet or figure.wavelet.is_small):
            tree, wavelet = replace(tree, narrowest=72), replace(wavelet, priority=1)
        alone = wavelet if cursor.is_in_wavelet else tree
        return Row(
            tree, wavelet, otherwise=Row(replace(tree, narrowest=36), wavelet, otherwise=alone)
        )

    def panes(self) -> PaneTree:
        step = replace(self.subject.steps[self.step], link=self.link())
        return Column(
            self.figure(False),
            telling(step, reserved=4, is_tight=True),
            text_panes(self.subject.figure, step.state),
        )
