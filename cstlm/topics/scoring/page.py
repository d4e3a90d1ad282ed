"""The detailed pages of the Score view, which follow the paper's tables and figures.

They show all of a word's levels, one level's quantities (Table 1), Algorithm 3 line by line, node
reuse (Figure 5), and the model's predictions. The `flow` topic has the view's introductory page.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

from cstlm.draw.marks import MarkedLines, marked
from cstlm.draw.panes import (
    Column,
    Pane,
    PaneContent,
    PaneSize,
    PaneTree,
    Row,
    choice_list,
    lazy_choice_list,
    prose_pane,
)
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, WorkDone
from cstlm.explanations.sentence.level_wording import describe_level
from cstlm.explanations.sentence.predictions import PredictionSummary, predictions_at
from cstlm.explanations.sentence.quantities import (
    LevelQuantities,
    level_quantities,
    probability_formula,
    uniform_meaning,
)
from cstlm.explanations.sentence.reasons import describe_stop, index_reason
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link, Trace
from cstlm.pages.narration import step_panes
from cstlm.pages.page import Key
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.sentence_page import (
    MODEL_KEYS_HELP,
    SENTENCE_HELP,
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
)
from cstlm.topics.scoring.level_rows import LevelRowsPage, level_concordance_pane, quantities_pane
from cstlm.topics.scoring.reuse import backward_steps_pane, diagram_height, reuse_pane

_MAX_LISTED_PREDICTIONS = 200


def _most_levels(sentence: IndexSentence) -> int:
    """Return the most levels that any word has. A pane with room for them need not change size."""
    # A word has at most one level more than the previous word's matched length.
    top = max(sentence.matched[:-1], default=1) + 1
    return min(top, sentence.scorer.order or top)


class AllLevelsPage(LevelRowsPage):
    """A table of all of a word's levels."""

    name = "score"
    title = "Levels"
    about = (
        """
    Under each word are its log10 probability and its matched length, which is the length of the
    longest n-gram in the corpus that ends with that word.

    The table has a row for each level k. A level marked c uses frequencies. A level marked N1+ uses
    continuation counts, so a rarer word can score higher there. The total is the sum of those
    counts over all the words that follow the context, and N1, N2 and N3+ say how many of the counts
    are 1, 2, and 3 or more.

    In Kneser-Ney smoothing, each level subtracts a discount D from every count, and gives the
    discounted mass γ to the level below. The column p is the word's probability using the levels up
    to k. A level's share is the part of the final probability that comes from its own count. A *
    marks fallback discounts, which are normal on a small corpus.

    The levels stop at the first context that does not occur, so nothing is divided by zero. The
    uniform level gives unknown words their probability.

    Enter opens the selected level. Press p for the model's predictions, and t to trace Algorithm 3
    line by line.
    """
        + SENTENCE_HELP
        + MODEL_KEYS_HELP
    )

    @property
    def question(self) -> str:
        return f"What does each level contribute to {self.token}?"

    def _table_pane(self) -> Pane:
        def table(shown: range, width: int) -> MarkedLines:
            return picture.level_table(self.word, self.groups[shown.start : shown.stop], width)

        return Pane(
            picture.probability_title(self.word),
            lazy_choice_list(self.rows, table, self.row, headings=1),
            f"{picture.LEVEL_TABLE_LEGEND}  {picture.FALLBACK_LEGEND}",
            min_width=66,
            max_height=14,
        )

    def _narration(self) -> list[str]:
        word, k = self.word, self.level
        if not k:
            explanation = uniform_meaning(word)
        elif word.is_unknown or word.missing_levels:
            explanation = index_reason(word)
        elif (
            k == word.top and not word.level(k).adjusted
        ):  # There is room to say why it is the top.
            explanation = f"{describe_level(word, k)} {describe_stop(word)}"
        else:
            explanation = describe_level(word, k)
        return [explanation + self.warning(), probability_formula(word, k)]

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(
            self.lesson_strip(is_detailed=True, priority=0),
            self._table_pane(),
            prose_pane(*self._narration(), self.work_line()),
        )

    def panes(self) -> PaneTree:
        quantities = quantities_pane(self.word, max(self.level, 1), priority=0)
        return Column(
            self.sentence_strip(is_detailed=True),
            # The two extra lines are for the heading and the uniform level.
            replace(self._table_pane(), reserved=_most_levels(self.sentence) + 2),
            prose_pane(*self._narration(), reserved=4),
            replace(prose_pane(self.work_line(), priority=1), min_height=1),
            self.details_hint(),
            Row(quantities, level_concordance_pane(self, priority=1), priority=2),
            self.perplexity_pane(priority=3),
        )


class LevelPage(IndexTokenPage):
    """One level's quantities. Its steps are the levels from 1 up, and its rows the quantities."""

    name = "score/level"
    title = "One level"
    step_name = "level"
    row_name = "quantity"
    about = (
        """
    This page lists every quantity that one level needs, as the paper's Table 1 does. Enter shows
    how the selected quantity was found: an interval opens its backward search, a count opens the
    Counts view, and a discount opens its formula.

    Table 1 has a misprint. It gives the total of a lower level as N1+(• is strong), which should be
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
        return f"How is level {self.level} computed? (Table 1)"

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
        selected = rows[self.row]
        narration = prose_pane(
            selected.meaning,
            f"γ = {selected.working} = {selected.value}" if selected.working else "",
            probability_formula(self.word, self.level),
            reserved=5,
        )
        return Pane(title, table, min_width=66), narration

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(self.lesson_strip(), *self._main_panes())

    def panes(self) -> PaneTree:
        return Column(self.sentence_strip(), *self._main_panes(), level_concordance_pane(self, 1))


class Algorithm3Page(IndexTokenPage):
    """Algorithm 3 for one word. Its steps are those of the trace, and ↑ and ↓ change the word."""

    name = "score/algorithm"
    title = "Algorithm 3"
    step_name = "step"
    about = (
        """
    This page traces Algorithm 3, with the paper's line numbers. The algorithm starts at the uniform
    level, and makes the context one word longer at each level. It calls the order m and the total
    d. After the last step for one word, → moves to the next word.

    As printed, lines 18 to 21 would subtract D3+ from a count of 0. That is a misprint: a count of
    0 is not discounted.
    """
        + MODEL_KEYS_HELP
    )

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return cls.follows_algorithm3(session)

    @property
    def row_name(self) -> str:  # type: ignore[override]
        return self.noun

    @property
    def breadcrumb(self) -> str:
        return self.title

    def detail_keys(self) -> list[Key]:
        return [Key("p", "predictions", self.predictions_link)]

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
            f"The levels of {self.token}",
            draw,
            picture.LEVEL_TABLE_LEGEND,
            min_width=74,
            max_height=max_height,
            reserved=min(len(self.word.level_groups) + 1, max_height),
        )
        current_level = quantities_pane(self.word, groups[0].levels[-1], revealed)
        figure = Column(table, prose_pane(picture.work_line(work)), current_level)
        return step_panes(self._trace, step, figure)

    def figure(self, hide_answer: bool) -> PaneTree:
        if not hide_answer:
            return Column(self.lesson_strip(), self._trace_panes())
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
    Each level needs two nodes of the suffix tree: one for its n-gram, and one for its context. A
    word's context at level k is the (k − 1)-gram that ends with the previous word, so its node was
    found when that word was scored. Reusing these nodes saves about half of the backward steps.
    """
        + MODEL_KEYS_HELP
    )

    @property
    def question(self) -> str:
        return f"Which nodes are reused to score {self.token}?"

    @classmethod
    def for_word(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        return super().for_word(session, word, 1 if level == 0 else level)

    @property
    def rows(self) -> int:
        return super().rows - 1  # The uniform level has no nodes.

    def _narration(self) -> str:
        contexts = self.word.top - 1  # The unigram level has none.
        if self.sentence.scorer.order == 1:
            origin = "A model of order 1 uses no context, so there is no node to reuse."
        elif not contexts:
            origin = f"There is no context to reuse. {describe_stop(self.word)}"
        elif not self.session.index_scorer.reuse:
            origin = "Reuse is off, so each context is searched for again."
        elif not self.word.number:
            origin = "The only context is <s>, whose node is known when the sentence starts."
        else:
            origin = (
                f"Scoring the previous {self.noun} has already found the "
                f"{'context' if contexts == 1 else f'{contexts:,} contexts'} of {self.token}."
            )
        steps = numbers.counted(WorkDone(*self.word.levels[-1].after_counts).steps, "backward step")
        return f"{origin} Scoring {self.token} takes {steps}."

    def _main_panes(self) -> tuple[Pane, Pane]:
        diagram = replace(reuse_pane(self.word, self.row), max_height=21)
        return diagram, prose_pane(self._narration(), self.work_line(), reserved=3)

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(self.lesson_strip(), *self._main_panes())

    def panes(self) -> PaneTree:
        chart = backward_steps_pane(self.sentence, self.word.number)
        diagram, narration = self._main_panes()
        diagram = replace(diagram, reserved=diagram_height(_most_levels(self.sentence)))
        return Column(self.sentence_strip(), diagram, narration, chart)


class PredictionsPage(TokenSteppingPage[ScoredToken]):
    """The model's predictions for the selected word's position, for any kind of model."""

    name = "score/expected"
    title = "Predictions"
    row_name = "prediction"
    enter_name = "substitute"
    about = """
    This page lists the model's predictions: the most probable words at this position, given the
    words before it. ◀ marks the word that the sentence actually has.

    Enter puts the selected prediction into the sentence, and explains its probability.
    """

    @cached_property
    def _predictions(self) -> PredictionSummary:
        return predictions_at(self.word, _MAX_LISTED_PREDICTIONS)

    @property
    def question(self) -> str:
        return f"What does the model predict in place of {self.token}?"

    @property
    def breadcrumb(self) -> str:
        return "predictions"

    def detail_keys(self) -> list[Key]:
        return []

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
        link = Link("score/flow", WordReference(text, number), "the new sentence")
        return link if text.strip() else None

    def _summary(self) -> str:
        """Give the actual word's rank, and check that the distribution sums to 1."""
        predictions = self._predictions
        quantities = "probabilities" if self.sentence.scorer.is_normalised else "scores"
        return (
            f"The actual {self.noun}, {self.token}, {predictions.verdict}. The {quantities} of "
            f"all possible {self.noun}s sum to {predictions.total:.9f}."
        )

    def panes(self) -> PaneTree:
        def table(shown: range, width: int) -> MarkedLines:
            return next_word_lines(self._predictions.likeliest, width, self.word.token, shown)

        predictions = lazy_choice_list(self.rows, table, self.row)
        return Column(
            self.sentence_strip(),
            Pane("Predictions, from the most probable down", predictions, min_width=66),
            prose_pane(self._summary(), reserved=2),
        )
