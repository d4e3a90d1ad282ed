"""The page that sets the methods side by side."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, choices, listing, prose
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.examples import example_context
from cstlm.explanations.trace import Link
from cstlm.model.smoothing._methods import KneserNey, Method
from cstlm.pages.background import BackgroundTask
from cstlm.pages.model_keys import methods_for
from cstlm.pages.page import Detour, Key, Outcome, Page
from cstlm.pages.sentence_page import WordPlace
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, Pattern
from cstlm.text.visible import visible
from cstlm.topics.smoothing.picture import candidates_chart, methods_table
from cstlm.topics.smoothing.steps import NextWords, nudged

_PATIENCE_SECONDS = 0.05  # a small file is scored before it is first drawn
_LETTERS = "c counts the word here, t all words, and u the different ones. ? explains the rest."
_NUDGES = {"plus": 1, "equals_sign": 1, "add": 1, "minus": -1, "subtract": -1}


class Lineup(NamedTuple):
    words: NextWords
    methods: tuple[Method, ...]
    work: BackgroundTask[bool] | None = None  # that scores the test file under each


class MethodsPage(Page[Lineup]):
    name, title, prompt = "methods", "Side by side", "Context"
    step_name, row_name, enter_name = "word", "method", "why?"
    plays = False
    about = """
        Counting gives 0 to every word that never followed the context, so one new pair of words
        makes a whole text impossible. Each smoothing method takes some probability from the words
        that were seen, and spares it for the unseen: that is the ░ in its bar.

        ← and → choose a word, and ↑ and ↓ a method. + and − move that method's parameter. Enter
        shows how the method came by the word's probability.

        The order is one more than the length of the context that you type. With a test file, each
        method's perplexity at that order is shown: lower is better. The scores of stupid backoff
        sum to more than 1, so it has none, and its bar is scaled to fit.
        """

    @classmethod
    def _of(cls, session: Session, words: NextWords, methods: tuple[Method, ...]) -> Self:
        file = session.held_out
        work = file.evaluated([*map(words.index_scorer, methods)]) if file else None
        return cls(session, Lineup(words, methods, work))

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        if isinstance(given, Lineup):
            return cls._of(session, given.words, given.methods)
        context = session.pattern_of(given)
        if not isinstance(given, str | Pattern):
            context = example_context(session.formatter, session.sentence)
        methods = tuple(each for each in methods_for(session) if type(each) is not KneserNey)
        return cls._of(session, NextWords(session.formatter, context), methods)._at_a_word()

    def _at_a_word(self) -> Self:
        """A full stop makes a poor heading."""
        wordy = (n for n, each in enumerate(self.words.candidates) if each.token.isalnum())
        return self.at_step(next(wordy, 0))

    def _with(self, words: NextWords, methods: tuple[Method, ...]) -> Self:
        if self.subject.work:
            self.subject.work.is_abandoned = True
        return self._of(self.session, words, methods).at_row(self.row)

    def submit(self, text: str) -> Outcome:
        context = self.formatter.read_pattern(text)
        return self._with(NextWords(self.formatter, context), self.subject.methods)._at_a_word()

    def given(self) -> Lineup:
        return self.subject

    @property
    def words(self) -> NextWords:
        return self.subject.words

    @property
    def method(self) -> Method:
        return self.subject.methods[self.row]

    @property
    def text(self) -> str:
        return self.formatter.typed(self.words.context.tokens)

    @property
    def question(self) -> str:
        context = self.formatter.quoted(self.words.context.tokens)
        return f"What does each method expect after {context}?"

    @property
    def steps(self) -> int:
        return len(self.words.candidates)

    @property
    def rows(self) -> int:
        return len(self.subject.methods)

    @property
    def is_waiting(self) -> bool:
        return bool(self.subject.work and self.subject.work.is_under_way)

    def _nudge(self, by: int) -> Outcome:
        if not self.method.symbol:
            return f"{self.method.title} has no parameter to move."
        methods = (
            nudged(each, by) if each is self.method else each for each in self.subject.methods
        )
        return replace(self._with(self.words, tuple(methods)), step=self.step)

    def own_keys(self) -> list[Key]:
        label = self.method.symbol
        return [
            Key(key, label if key == "plus" else "", partial(self._nudge, by))
            for key, by in _NUDGES.items()
        ]

    def enter(self) -> Outcome:
        context = [each for each in self.words.context.tokens if each != OPEN_MARKER]
        token = self.words.candidates[self.step].token
        text = self.formatter.joined([*context, *([] if token == CLOSE_MARKER else [token])])
        session = self.session.varied(order=self.words.order, method=self.method)
        return Detour(session, Link("score/flow", WordPlace(text, len(context))))

    def _perplexities(self) -> tuple[list[str], str]:
        """Each method's, and a line about them."""
        file, work = self.session.held_out, self.subject.work
        if not (file and work):
            return [], faint("For perplexities, start with --test FILE, or name one in view 1.")
        try:
            work.value(_PATIENCE_SECONDS)
        except Error as error:
            return [], marked("problem", f"! {visible(str(error))}")
        tallies = [file.known_tally(self.words.index_scorer(each)) for each in self.subject.methods]
        values = [each.totals.perplexity if each else None for each in tallies]
        best = min((each for each in values if each and math.isfinite(each)), default=None)
        cells = [
            faint("…")
            if each is None
            else marked("result.strong" if each == best else "", numbers.perplexity(each, 1e6))
            for each in values
        ]
        note = (tally := tallies[self.row]) and tally.note
        return cells, faint(f"{file.name}: {visible(note)}.") if note else ""

    def panes(self) -> PaneTree:
        words, method = self.words, self.method
        perplexities, about_them = self._perplexities()
        table = partial(methods_table, words, self.subject.methods, perplexities, self.step)
        different = numbers.counted(len(words.followers), f"different {self.formatter.noun}")
        quoted = self.formatter.quoted(words.context.tokens)
        title = f"{quoted} occurs {numbers.times(words.frequency)}, before {different}"
        legend = f"{marked('interval', '░')} never seen after it  {faint(f'order {words.order}')}"
        chart = listing(
            self.steps, partial(candidates_chart, words, method), self.step, kind="step"
        )
        return Column(
            Pane(
                title if words.frequency else f"{quoted} never occurs",
                choices(table, self.rows, self.row, 1),
                legend,
                narrowest=60,
            ),
            prose(
                f"{strong(method.title)}: {marked('result', method.formula)}. {method.idea}",
                about_them or faint(_LETTERS),
                reserved=3,
            ),
            Pane(
                f"Word by word, under {method.label.lower()}",
                chart,
                priority=1,
                narrowest=40,
                shortest=5,
            ),
        )
