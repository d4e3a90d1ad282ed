"""The pages of the Score view that are for a reader of the paper."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Sheet, choices, listing, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup
from cstlm.explanations.sentence.predictions import Expectation, expectation
from cstlm.explanations.sentence.quantities import (
    LevelQuantities,
    probability_formula,
    quantities,
    uniform_meaning,
)
from cstlm.explanations.sentence.reasons import reason
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link, Trace
from cstlm.pages.narration import step_panes
from cstlm.pages.panes.concordance import lines_pane
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.sentence_page import MODEL_KEYS, SentencePage, TokensPage, WordPlace
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.topics.scoring import picture
from cstlm.topics.scoring.algorithm3 import (
    STEPS_A_LEVEL,
    ScoreState,
    algorithm3_trace,
    why_it_stops,
)
from cstlm.topics.scoring.reuse import reuse_pane, steps_pane

_MOST_EXPECTED = 200


def _quantities_pane(word: IndexWord, k: int, known: int | None = None) -> Pane:
    def source(room: PaneSize) -> MarkedLines:
        if not k:
            return [probability_formula(word, 0)]
        return picture.quantity_table(quantities(word, k)[:known], room.width)

    return Pane(f"Level {k}, as in Table 1", source, priority=1, shortest=8, reserved=8)


class BandsPage(SentencePage, TokensPage[IndexWord]):
    """Its rows are the word's levels, from the top down."""

    row_name = "level"

    @classmethod
    def on(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        level = word.level_up_to(level)
        row = next(row for row, band in enumerate(word.bands[::-1]) if level in band.levels)
        return cls(session, word, word.number, row)

    @property
    def bands(self) -> list[LevelGroup]:
        return self.word.bands[::-1]

    @property
    def rows(self) -> int:
        return len(self.word.bands)

    @property
    def level(self) -> int:
        return self.bands[self.row].levels[-1]

    def link(self) -> Link | None:
        return Link("score/level", self.given(), f"level {self.level}") if self.level else None

    def work(self) -> str:
        return picture.work_line(self.sentence.work_before(self.word.number + 1))


class LevelsPage(BandsPage):
    name, title = "score", "All levels"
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
        + MODEL_KEYS
    )

    @property
    def question(self) -> str:
        return f"What does each level find for {self.token}?"

    def _table(self) -> Pane:
        def table(shown: range, width: int) -> MarkedLines:
            return picture.level_table(self.word, self.bands[shown.start : shown.stop], width)

        source = listing(self.rows, table, self.row, 1)
        return Pane(
            picture.level_title(self.word),
            source,
            f"{picture.LEGEND}  {faint('! fallback')}",
            narrowest=66,
            tallest=14,
        )

    def _told(self) -> list[str]:
        word, k = self.word, self.level
        return [
            (reason(word) if k else uniform_meaning(word)) + self.warning(),
            probability_formula(word, k),
        ]

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(
            self.strip(has_figures=True), self._table(), prose(*self._told(), self.work())
        )

    def panes(self) -> PaneTree:
        return Column(
            self.strip(has_figures=True),
            self._table(),
            prose(*self._told(), self.work(), reserved=4),
            _quantities_pane(self.word, max(self.level, 1)),
            replace(lines_pane(self.evidence()), tallest=8),
        )


class LevelPage(SentencePage):
    name, title = "score/level", "One level"
    step_name, row_name = "level", "number"
    about = (
        """
    Everything that one level needs, as in the paper's Table 1. Enter opens a number: rows lead to
    their search, counts to their contexts, and a discount to its formula.

    Table 1 prints the denominator of the lower levels as N1+(• is strong). It should be
    N1+(• is strong •).
    """
        + MODEL_KEYS
    )

    @classmethod
    def on(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        return cls(
            session,
            word,
            max(word.level_up_to(level) - 1, 0),
            LevelQuantities._fields.index("adjusted"),
        )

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
        return len(LevelQuantities._fields)

    @property
    def crumb(self) -> str:
        return f"level {self.level}"

    def advance(self, by: int) -> Self:
        return self.at_step(self.step + by)

    def place(self) -> Link:
        return Link(self.name, self.given(), row=self.row)

    def link(self) -> Link | None:
        return quantities(self.word, self.level)[self.row].link

    def _parts(self) -> tuple[Pane, Pane]:
        level = quantities(self.word, self.level)
        table = choices(partial(picture.quantity_table, level), self.rows, self.row)
        told = prose(level[self.row].meaning, probability_formula(self.word, self.level))
        return Pane(
            f"Level {self.level} of {picture.level_title(self.word)}", table, narrowest=66
        ), told

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(replace(self.strip(), priority=1), *self._parts())

    def panes(self) -> PaneTree:
        return Column(self.strip(), *self._parts())


class AlgorithmPage(SentencePage):
    name, title, step_name, row_name = "score/algorithm", "Line by line", "step", "word"
    about = (
        """
    Algorithm 3, line by line; the numbers are those of the paper's lines. It starts from the
    uniform level, and makes the context one word longer at each level. After a word's last line
    comes the next word's first.

    The paper's lines 18 to 21 would take D3+ off a count of 0. A count of 0 stays 0.
    """
        + MODEL_KEYS
    )

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.has_corpus and session.index_scorer.method.counts_left_contexts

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
        if (page := self.at_step(self.step + by)) is not self:
            return page
        page = self.at_word(self.word.number + by)
        return self if page is self else page.at_end(by < 0)

    def scroll(self, by: int) -> Self:
        return self.at_word(self.word.number + by)

    def place(self) -> Link:
        return Link(self.name, self.given(), step=self.step)

    def link(self) -> Link | None:
        return self._trace[self.step].link

    def _working(self) -> PaneTree:
        step = self._trace[self.step]
        band, known, work = step.state
        bands = self.word.bands[band::-1]

        def levels(room: PaneSize) -> Sheet:
            def lines(shown: range) -> MarkedLines:
                some = bands[shown.start : shown.stop]
                return picture.level_table(
                    self.word, some, room.width, STEPS_A_LEVEL if shown.start else known
                )

            return Sheet(len(bands), lines, 1, range(1))

        reserved = min(len(self.word.bands) + 1, 12)
        table = Pane(
            f"Levels of {self.crumb}",
            levels,
            picture.LEGEND,
            narrowest=74,
            tallest=12,
            reserved=reserved,
        )
        found = _quantities_pane(self.word, bands[0].levels[-1], known)
        return step_panes(self._trace, step, Column(table, prose(picture.work_line(work)), found))

    def figure(self, hide_answer: bool) -> PaneTree:
        if not hide_answer:
            return Column(replace(self.strip(), priority=1), self._working())
        words = [*map(spell_token, self.sentence.tokens)]
        words[self.word.number] = marked("symbol.box", f"[{words[self.word.number]}]")
        return Pane("The sentence", prose(self.formatter.gap.join(words[:-1])).source, narrowest=66)

    def panes(self) -> PaneTree:
        return Column(self.strip(), self._working())


class ReusePage(BandsPage):
    name, title = "score/reuse", "Reuse"
    about = (
        """
    Each level needs two nodes: that of its k-gram, and that of the context before the word. The
    context of this word at level k is the k − 1 words that end with the last word, and the last
    word found that node already. Handing it on saves half of the backward steps.
    """
        + MODEL_KEYS
    )

    @property
    def question(self) -> str:
        return f"Which searches does {self.token} not need to make?"

    def _parts(self) -> tuple[Pane, Pane]:
        word, handed = self.word, self.word.top - 1
        took = (
            f"This word took {numbers.counted(word.levels[-1].after_counts[0], 'backward step')}."
        )
        told = f"{numbers.counted(handed, 'context')} came from the word before, for free."
        if not handed:
            told = f"There is no context to hand on. {why_it_stops(word)}"
        elif not self.session.index_scorer.reuse:
            told = "Reuse is off, so each context is searched for again."
        nodes = reuse_pane(word, min(self.row, self.rows - 2))
        return replace(nodes, tallest=21), prose(f"{told} {took}", self.work())

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(replace(self.strip(), priority=1), *self._parts())

    def panes(self) -> PaneTree:
        return Column(self.strip(), *self._parts(), steps_pane(self.sentence, self.word.number))


class ExpectedPage(TokensPage[ScoredToken]):
    name, title, row_name, enter_name = "score/expected", "Expected", "candidate", "use it"
    about = (
        """
    The words that the model thought likeliest in this place, and where the word that came ranks
    among them. The probabilities of all outcomes must sum to 1.

    Enter puts the chosen word into the sentence.
    """
        + MODEL_KEYS
    )

    @cached_property
    def _expected(self) -> Expectation:
        return expectation(self.word, _MOST_EXPECTED)

    @property
    def question(self) -> str:
        return f"What did the model expect in place of {self.token}?"

    @property
    def rows(self) -> int:
        return len(self._expected.likeliest)

    def link(self) -> Link | None:
        tokens, number = self.sentence.tokens[:-1], self.word.number
        chosen = self._expected.likeliest[self.row][0]
        if chosen in (CLOSE_MARKER, UNKNOWN_WORD):
            return None
        text = self.spelling.joined([*tokens[:number], chosen, *tokens[number + 1 :]])
        return Link("score/flow", WordPlace(text, number), "it") if text.strip() else None

    def panes(self) -> PaneTree:
        def table(shown: range, width: int) -> MarkedLines:
            return next_word_lines(self._expected.likeliest, width, self.word.token, shown)

        return Column(
            self.strip(),
            Pane("Expected here", listing(self.rows, table, self.row), narrowest=66),
            prose(f"{self.token} {self._expected.verdict}."),
        )
