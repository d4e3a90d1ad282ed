"""The first page of the Smoothing view, which compares the smoothing methods after one context.

`steps.py` computes each method's distribution, and `picture.py` draws them.
"""

import math
import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, lazy_choice_list, prose_pane
from cstlm.errors import Error
from cstlm.explanations import numbers
from cstlm.explanations.examples import example_context
from cstlm.explanations.trace import Link
from cstlm.model.smoothing._methods import KneserNey, Method
from cstlm.model.smoothing.settings import parse_method
from cstlm.pages.background import BackgroundTask
from cstlm.pages.model_keys import PLUS_MINUS_KEYS, methods_for
from cstlm.pages.page import Key, LinkInSession, Outcome, Page
from cstlm.pages.panes.progress import QUICK_TASK_SECONDS, problem_line
from cstlm.pages.sentence_page import WordReference
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.text.visible import visible
from cstlm.topics.smoothing.picture import methods_table, next_words_chart
from cstlm.topics.smoothing.steps import NextWords, describe_page_order, step_parameter

# The meanings of the symbols in the methods' formulas.
_NOTATION = {
    "c": "the count",
    "total": "the sum of all the counts",
    "u": "the number of distinct followers",
    "D": "the discount",
    "γ": "the discounted mass",
    "σ": "the vocabulary size",
    "p": "the probability at the next lower order",
}
_NARRATION_LINES = 7


def _explain_notation(formula: str) -> str:
    """Return a sentence that defines each letter of a formula, or "" if it has none to define."""
    letters = dict.fromkeys(re.findall(r"\w+", formula))
    meanings = [f"{letter} is {_NOTATION[letter]}" for letter in letters if letter in _NOTATION]
    if len(meanings) > 1:
        meanings[-2:] = [" and ".join(meanings[-2:])]
    return f"Here {', '.join(meanings)}." if meanings else ""


class MethodComparison(NamedTuple):
    """A context's next words, and the methods to compare on them."""

    words: NextWords
    methods: tuple[Method, ...]
    evaluation: BackgroundTask[bool] | None = None  # the scoring of the test file by each method


class MethodsPage(Page[MethodComparison]):
    """The methods side by side. Its steps are the next words, and its rows are the methods."""

    name = "methods"
    title = "Methods"
    prompt = "Context"
    step_name = "token"
    row_name = "method"
    enter_name = "explain"
    can_autoplay = False
    about = """
        Without smoothing, a token that never follows the context in the corpus has probability 0,
        so one unseen n-gram makes a whole text impossible. A smoothing method moves some
        probability from the seen tokens to the unseen ones. That share is the ░ part of its bar.

        ← and → select a token, and ↑ and ↓ select a method. + and − change the method's parameter.
        Enter explains the selected probability, and g shows a grid of bigram counts.

        This page uses all of the context that you type, so its order is the context's length plus
        one. With a test file, it also shows each method's perplexity at that order; lower is
        better. Stupid backoff has no perplexity, because its scores sum to more than 1. Its bar is
        scaled to fit.
        """

    @classmethod
    def _create(cls, session: Session, words: NextWords, methods: tuple[Method, ...]) -> Self:
        """Create the page, and start to evaluate the methods if there is a test file."""
        evaluation = None
        if session.held_out:
            evaluation = session.held_out.start_evaluating([*map(words.scorer_for, methods)])
        return cls(session, MethodComparison(words, methods, evaluation))

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, MethodComparison):
            return cls._create(session, link_subject.words, link_subject.methods)
        if isinstance(link_subject, str | Pattern):
            context = session.pattern_of(link_subject)
        else:
            context = example_context(session.formatter, session.sentence)
            if context.closes:  # The user's sentence may contain </s>, which nothing follows.
                context = session.formatter.read_pattern(OPEN_MARKER)
        methods = tuple(method for method in methods_for(session) if type(method) is not KneserNey)
        page = cls._create(session, NextWords(session.formatter, context), methods)
        return page._at_first_plain_word()

    def _at_first_plain_word(self) -> Self:
        """Select the first word that is not punctuation, which would make a poor column heading."""
        steps = (step for step, word in enumerate(self.words.shown) if word.token.isalnum())
        return self.at_step(next(steps, 0))

    def _restart(self, words: NextWords, methods: tuple[Method, ...]) -> Self:
        """Return the page for other words or methods, and abandon the current evaluation."""
        if self.subject.evaluation:
            self.subject.evaluation.is_abandoned = True
        return self._create(self.session, words, methods).at_row(self.row)

    def submit(self, text: str) -> Outcome:
        words = NextWords(self.formatter, self.formatter.read_pattern(text))
        return self._restart(words, self.subject.methods)._at_first_plain_word()

    def link_subject(self) -> MethodComparison:
        return self.subject

    @property
    def address_settings(self) -> dict[str, str]:
        """The parameters that the user has changed, by the name of their method."""
        usual = methods_for(self.session)
        changed = (method for method in self.subject.methods if method not in usual)
        return {method.name: f"{method.parameter:.12g}" for method in changed if method.symbol}

    def with_address_setting(self, name: str, value: str) -> Self:
        for row, method in enumerate(self.subject.methods):
            if method.symbol and method.name == name:
                return self._with_method(row, parse_method(f"{name}:{value}"))
        return super().with_address_setting(name, value)

    def _with_method(self, row: int, method: Method) -> Self:
        methods = list(self.subject.methods)
        methods[row] = method
        return replace(self._restart(self.words, tuple(methods)), step=self.step)

    @property
    def words(self) -> NextWords:
        return self.subject.words

    @property
    def method(self) -> Method:
        """The selected smoothing method."""
        return self.subject.methods[self.row]

    @property
    def text(self) -> str:
        return self.formatter.as_input(self.words.context.tokens)

    @property
    def question(self) -> str:
        context = self.formatter.quoted(self.words.context.tokens)
        order = describe_page_order(self.words.order, self.session.scorer.order)
        return f"At {order}, what does each method predict after {context}?"

    @property
    def steps(self) -> int:
        return len(self.words.shown)

    @property
    def counter(self) -> tuple[str, int, int] | None:
        return (self.formatter.noun, self.step, self.steps) if self.steps > 1 else None

    @property
    def rows(self) -> int:
        return len(self.subject.methods)

    @property
    def is_waiting(self) -> bool:
        return bool(self.subject.evaluation and self.subject.evaluation.is_running)

    def _change_parameter(self, by: int) -> Outcome:
        if not self.method.symbol:
            return f"{self.method.title} has no parameter to change."
        return self._with_method(self.row, step_parameter(self.method, by))

    def extra_keys(self) -> list[Key]:
        label = self.method.symbol and f"change {self.method.symbol}"
        parameter_keys = [
            Key(key, label if key == "plus" else "", partial(self._change_parameter, by))
            for key, by in PLUS_MINUS_KEYS.items()
        ]
        return [Key("g", "grid", lambda: Link("methods/grid")), *parameter_keys]

    def enter(self) -> Outcome:
        """Explain the selected word's probability under the selected method."""
        # Scoring adds <s> and </s>, so the text leaves them out.
        context = [token for token in self.words.context.tokens if token != OPEN_MARKER]
        word = self.words.shown[self.step].token
        text = self.formatter.joined(context if word == CLOSE_MARKER else [*context, word])
        session = self.session.with_settings(order=self.words.order, method=self.method)
        return LinkInSession(session, Link("score/flow", WordReference(text, len(context))))

    def _perplexities(self) -> tuple[list[str], str]:
        """Return a cell for each method's perplexity, if they are available, and a note or ""."""
        test_file, evaluation = self.session.held_out, self.subject.evaluation
        if not (test_file and evaluation):
            hint = "To compare perplexities, press 1 and choose a test file."
            return [], faint(hint) if self.session.may_use_files else ""
        try:
            evaluation.value(QUICK_TASK_SECONDS)
        except Error as error:
            return [], problem_line(error)
        tallies = [
            test_file.known_tally(self.words.scorer_for(method)) for method in self.subject.methods
        ]
        values = [tally.totals.perplexity if tally else None for tally in tallies]
        best = min((value for value in values if value and math.isfinite(value)), default=None)

        def cell(value: float | None) -> str:
            if value is None:  # This method is still being evaluated.
                return faint("…")
            return marked("result.strong" if value == best else "", numbers.perplexity(value, 1e6))

        selected = tallies[self.row]
        note = ""
        if selected and selected.note:
            note = faint(f"{test_file.name}: {visible(selected.note)}.")
        return [cell(value) for value in values], note

    def _table_title(self) -> str:
        words = self.words
        context = self.formatter.quoted(words.context.tokens)
        if not words.frequency:
            return f"{context} does not occur in the corpus"
        followers = numbers.counted(len(words.followers), f"distinct {self.formatter.noun}")
        return f"{context} occurs {numbers.times(words.frequency)}, followed by {followers}"

    def panes(self) -> PaneTree:
        words, method = self.words, self.method
        perplexities, perplexity_note = self._perplexities()
        table = partial(methods_table, words, self.subject.methods, perplexities, self.step)
        legend = f"{marked('interval', '░')} not seen in this context"
        chart = partial(next_words_chart, words, method)
        return Column(
            Pane(
                self._table_title(),
                choice_list(table, self.rows, self.row, headings=1),
                legend,
                min_width=60,
            ),
            prose_pane(
                f"{strong(method.title)}: {marked('result', method.formula)}. {method.idea}",
                faint(_explain_notation(method.formula)),
                perplexity_note,
                faint("Press g to see a grid of bigram counts."),
                reserved=_NARRATION_LINES,
            ),
            Pane(
                f"Counts, and probabilities under {method.label.lower()}",
                lazy_choice_list(self.steps, chart, self.step, kind="step"),
                priority=1,
                min_width=40,
                min_height=5,
            ),
        )
