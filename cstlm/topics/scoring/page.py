"""The detailed pages of the Score view, which follow the paper's tables and figures.

They show all of a word's levels, one level's quantities (Table 1), Algorithm 3 line by line, node
reuse (Figure 5), and the model's predictions. The `flow` topic has the view's introductory page.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import (
    Column,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    choice_list,
    lazy_choice_list,
    prose_pane,
)
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup, WorkDone
from cstlm.explanations.sentence.predictions import PredictionSummary, predictions_at
from cstlm.explanations.sentence.quantities import (
    LevelQuantities,
    level_quantities,
    probability_formula,
    uniform_meaning,
)
from cstlm.explanations.sentence.reasons import index_reason
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link, Trace
from cstlm.pages.narration import step_panes
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.sentence_page import (
    MODEL_KEYS_HELP,
    IndexTokenPage,
    TokenSteppingPage,
    WordReference,
)
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.topics.scoring import picture
from cstlm.topics.scoring.algorithm3 import (
    QUANTITIES_PER_LEVEL,
    ScoreState,
    algorithm3_trace,
    describe_stop,
)
from cstlm.topics.scoring.reuse import backward_steps_pane, reuse_pane

_MAX_LISTED_PREDICTIONS = 200


def _quantities_pane(word: IndexWord, k: int, revealed: int | None = None) -> Pane:
    """Return the pane that lists level k's quantities, or only the first `revealed` of them."""

    def draw(size: PaneSize) -> MarkedLines:
        if k == 0:
            return [probability_formula(word, 0)]
        return picture.quantity_table(level_quantities(word, k)[:revealed], size.width)

    height = QUANTITIES_PER_LEVEL
    return Pane(f"Level {k}, as in Table 1", draw, priority=1, min_height=height, reserved=height)


class LevelRowsPage(IndexTokenPage, TokenSteppingPage[IndexWord]):
    """A page whose steps are the words, and whose rows are the word's levels from the top down."""

    row_name = "level"

    @classmethod
    def for_word(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        level = word.level_up_to(level)
        row = next(
            row for row, group in enumerate(word.level_groups[::-1]) if level in group.levels
        )
        return cls(session, word, step=word.number, row=row)

    @property
    def groups(self) -> list[LevelGroup]:
        """The group of levels in each row. Most groups hold a single level."""
        return self.word.level_groups[::-1]

    @property
    def rows(self) -> int:
        return len(self.word.level_groups)

    @property
    def level(self) -> int:
        return self.groups[self.row].levels[-1]

    def link(self) -> Link | None:
        return (
            Link("score/level", self.link_subject(), f"level {self.level}") if self.level else None
        )

    def work_line(self) -> str:
        """Return the engine's work counters for the words up to and including the selected one."""
        return picture.work_line(self.sentence.work_before(self.word.number + 1))


class AllLevelsPage(LevelRowsPage):
    """A table of all of a word's levels."""

    name = "score"
    title = "All levels"
    about = (
        """
    Each word has its log10 probability, and the length of the longest n-gram that matched.

    The table has a row for each level k. The top level of a finite order counts occurrences (c).
    The others count different left contexts (N1+), so a rarer word can score higher there. Each
    level takes a discount D off its count, and passes the sum γ to the level below. Its share is
    the part of the final probability that its own count gave. A ! marks fallback discounts.

    The levels end at the first context that never occurs, so nothing is divided by zero. The
    uniform level is what an unknown word lives on.
    """
        + MODEL_KEYS_HELP
    )

    @property
    def question(self) -> str:
        return f"What does each level find for {self.token}?"

    def _table_pane(self) -> Pane:
        def table(shown: range, width: int) -> MarkedLines:
            return picture.level_table(self.word, self.groups[shown.start : shown.stop], width)

        return Pane(
            picture.probability_title(self.word),
            lazy_choice_list(self.rows, table, self.row, headings=1),
            f"{picture.LEVEL_TABLE_LEGEND}  {faint('! fallback')}",
            min_width=66,
            max_height=14,
        )

    def _narration(self) -> list[str]:
        word, k = self.word, self.level
        explanation = index_reason(word) if k else uniform_meaning(word)
        return [explanation + self.warning(), probability_formula(word, k), self.work_line()]

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(
            self.sentence_strip(is_detailed=True),
            self._table_pane(),
            prose_pane(*self._narration()),
        )

    def panes(self) -> PaneTree:
        return Column(
            self.sentence_strip(is_detailed=True),
            self._table_pane(),
            prose_pane(*self._narration(), reserved=4),
            _quantities_pane(self.word, max(self.level, 1)),
            replace(concordance_pane(self.level_contexts()), max_height=8),
        )


class LevelPage(IndexTokenPage):
    """One level's quantities. Its steps are the levels from 1 up, and its rows the quantities."""

    name = "score/level"
    title = "One level"
    step_name = "level"
    row_name = "number"
    about = (
        """
    Everything that one level needs, as in the paper's Table 1. Enter opens a number: rows lead to
    their search, counts to their contexts, and a discount to its formula.

    Table 1 prints the denominator of the lower levels as N1+(• is strong). It should be
    N1+(• is strong •).
    """
        + MODEL_KEYS_HELP
    )

    @classmethod
    def for_word(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        step = max(word.level_up_to(level) - 1, 0)
        return cls(session, word, step=step, row=LevelQuantities._fields.index("adjusted"))

    @property
    def level(self) -> int:
        return self.step + 1

    @property
    def question(self) -> str:
        return f"Where do the numbers of level {self.level} come from? (Table 1)"

    @property
    def steps(self) -> int:
        return self.word.top

    @property
    def rows(self) -> int:
        return QUANTITIES_PER_LEVEL

    @property
    def breadcrumb(self) -> str:
        return f"level {self.level}"

    def advance(self, by: int) -> Self:
        return self.at_step(self.step + by)  # Even with only one level, the row must not move.

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject(), row=self.row)

    def link(self) -> Link | None:
        return level_quantities(self.word, self.level)[self.row].link

    def _main_panes(self) -> tuple[Pane, Pane]:
        """Return the table of quantities, and the explanation of the selected one."""
        rows = level_quantities(self.word, self.level)
        table = choice_list(partial(picture.quantity_table, rows), self.rows, self.row)
        title = f"Level {self.level} of {picture.probability_title(self.word)}"
        narration = prose_pane(rows[self.row].meaning, probability_formula(self.word, self.level))
        return Pane(title, table, min_width=66), narration

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(replace(self.sentence_strip(), priority=1), *self._main_panes())

    def panes(self) -> PaneTree:
        return Column(self.sentence_strip(), *self._main_panes())


class Algorithm3Page(IndexTokenPage):
    """Algorithm 3 for one word. Its steps are those of the trace, and ↑ and ↓ change the word."""

    name = "score/algorithm"
    title = "Line by line"
    step_name = "step"
    row_name = "word"
    about = (
        """
    Algorithm 3, line by line; the numbers are those of the paper's lines. It starts from the
    uniform level, and makes the context one word longer at each level. After a word's last line
    comes the next word's first.

    The paper's lines 18 to 21 would take D3+ off a count of 0. A count of 0 stays 0.
    """
        + MODEL_KEYS_HELP
    )

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        # The pseudocode describes only the Kneser-Ney methods.
        return session.has_corpus and session.index_scorer.method.uses_continuation_counts

    @cached_property
    def _trace(self) -> Trace[ScoreState]:
        return algorithm3_trace(self.word)

    @property
    def question(self) -> str:
        return f"How is {self.token} scored, line by line? (Algorithm 3)"

    @property
    def steps(self) -> int:
        return len(self._trace)

    def advance(self, by: int) -> Self:
        """Move through the trace. Past either end, move on to the neighbouring word."""
        if (page := self.at_step(self.step + by)) is not self:
            return page
        page = self.at_word(self.word.number + by)
        return self if page is self else page.at_end(is_last=by < 0)

    def scroll(self, by: int) -> Self:
        return self.at_word(self.word.number + by)

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject(), step=self.step)

    def link(self) -> Link | None:
        return self._trace[self.step].link

    def _trace_panes(self) -> PaneTree:
        """Return the levels that have been computed so far, with the narration and pseudocode."""
        step = self._trace[self.step]
        group_number, revealed, work = step.state
        groups = self.word.level_groups[group_number::-1]  # The current group comes first.

        def draw(size: PaneSize) -> PaneContent:
            def lines(shown: range) -> MarkedLines:
                in_view = groups[shown.start : shown.stop]
                in_first_row = revealed if shown.start == 0 else QUANTITIES_PER_LEVEL
                return picture.level_table(self.word, in_view, size.width, in_first_row)

            return PaneContent(len(groups), lines, headings=1, focus=range(1))

        max_height = 12
        table = Pane(
            f"Levels of {self.breadcrumb}",
            draw,
            picture.LEVEL_TABLE_LEGEND,
            min_width=74,
            max_height=max_height,
            reserved=min(len(self.word.level_groups) + 1, max_height),
        )
        current_level = _quantities_pane(self.word, groups[0].levels[-1], revealed)
        figure = Column(table, prose_pane(picture.work_line(work)), current_level)
        return step_panes(self._trace, step, figure)

    def figure(self, hide_answer: bool) -> PaneTree:
        if not hide_answer:
            return Column(replace(self.sentence_strip(), priority=1), self._trace_panes())
        # The usual sentence pane shows scores, which would give the answer away.
        words = [format_token(token) for token in self.sentence.tokens]
        words[self.word.number] = marked("symbol.box", f"[{words[self.word.number]}]")
        text = self.formatter.gap.join(words[:-1])  # This leaves out </s>.
        return Pane("The sentence", prose_pane(text).source, min_width=66)

    def panes(self) -> PaneTree:
        return Column(self.sentence_strip(), self._trace_panes())


class ReusePage(LevelRowsPage):
    """The nodes that a word takes over from the previous word, and the searches that this saves."""

    name = "score/reuse"
    title = "Reuse"
    about = (
        """
    Each level needs two nodes: that of its k-gram, and that of the context before the word. The
    context of this word at level k is the k − 1 words that end with the last word, and the last
    word found that node already. Handing it on saves half of the backward steps.
    """
        + MODEL_KEYS_HELP
    )

    @property
    def question(self) -> str:
        return f"Which searches does {self.token} not need to make?"

    def _narration(self) -> str:
        contexts = self.word.top - 1  # The unigram level has none.
        if not contexts:
            origin = f"There is no context to hand on. {describe_stop(self.word)}"
        elif self.session.index_scorer.reuse:
            origin = f"{numbers.counted(contexts, 'context')} came from the word before, for free."
        else:
            origin = "Reuse is off, so each context is searched for again."
        work = WorkDone(*self.word.levels[-1].after_counts)
        return f"{origin} This word took {numbers.counted(work.steps, 'backward step')}."

    def _main_panes(self) -> tuple[Pane, Pane]:
        # The diagram lacks the last row, which is the uniform level.
        diagram = reuse_pane(self.word, min(self.row, self.rows - 2))
        return replace(diagram, max_height=21), prose_pane(self._narration(), self.work_line())

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(replace(self.sentence_strip(), priority=1), *self._main_panes())

    def panes(self) -> PaneTree:
        chart = backward_steps_pane(self.sentence, self.word.number)
        return Column(self.sentence_strip(), *self._main_panes(), chart)


class PredictionsPage(TokenSteppingPage[ScoredToken]):
    """The model's predictions for the selected word's position, for any kind of model."""

    name = "score/expected"
    title = "Expected"
    row_name = "candidate"
    enter_name = "use it"
    about = (
        """
    The words that the model thought likeliest in this place, and where the word that came ranks
    among them. The probabilities of all outcomes must sum to 1.

    Enter puts the chosen word into the sentence.
    """
        + MODEL_KEYS_HELP
    )

    @cached_property
    def _predictions(self) -> PredictionSummary:
        return predictions_at(self.word, _MAX_LISTED_PREDICTIONS)

    @property
    def question(self) -> str:
        return f"What did the model expect in place of {self.token}?"

    @property
    def rows(self) -> int:
        return len(self._predictions.likeliest)

    def link(self) -> Link | None:
        """Link to the sentence with the selected prediction in place of the word."""
        prediction, _ = self._predictions.likeliest[self.row]
        if prediction in (CLOSE_MARKER, UNKNOWN_WORD):
            return None
        tokens = self.sentence.tokens[:-1]  # This leaves out </s>.
        number = self.word.number
        text = self.basic_formatter.joined([*tokens[:number], prediction, *tokens[number + 1 :]])
        return Link("score/flow", WordReference(text, number), "it") if text.strip() else None

    def panes(self) -> PaneTree:
        def table(shown: range, width: int) -> MarkedLines:
            return next_word_lines(self._predictions.likeliest, width, self.word.token, shown)

        return Column(
            self.sentence_strip(),
            Pane("Expected here", lazy_choice_list(self.rows, table, self.row), min_width=66),
            prose_pane(f"{self.token} {self._predictions.verdict}."),
        )
