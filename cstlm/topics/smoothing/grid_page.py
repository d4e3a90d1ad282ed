"""The page that tabulates every bigram of a sentence's words, as counts or as probabilities.

Each row is a context and each column is a next word. Most cells are 0, which motivates smoothing.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip, width_of
from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneContent, PaneSize, PaneTree, prose_pane, range_around
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import Link
from cstlm.index.counts import frequency_of
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.pages.model_keys import smoothing_keys
from cstlm.pages.page import Key, LinkInSession, Outcome, Page
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.sentence_page import WordReference, resolve_word
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.text.visible import visible
from cstlm.topics.smoothing.steps import cached_scorer, describe_page_order

_ORDER = 2
_MAX_WORDS = 30
_CACHED_CELLS = (_MAX_WORDS + 2) ** 2  # enough for the largest grid and its column of counts
_MAX_GAP = 4  # the most cells between two columns
_MAX_LABEL_WIDTH = 10
_MAX_CONCORDANCE_LINES = 12


class GridWord(NamedTuple):
    """The word that heads a row or a column."""

    token: str
    symbol: int


class BigramGrid(NamedTuple):
    """A sentence, prepared for the grid."""

    word: ScoredToken  # the word that the other views select, which holds the sentence
    words: list[GridWord]  # its distinct words, in order of first appearance
    sentence_bigrams: frozenset[tuple[int, int]]  # as pairs of symbols
    shows_probabilities: bool = False


def _pattern_of(*words: GridWord) -> Pattern:
    return Pattern(tuple(word.token for word in words), tuple(word.symbol for word in words))


@lru_cache(_CACHED_CELLS)
def _frequency(store: Store, words: tuple[GridWord, ...]) -> int:
    return frequency_of(store, _pattern_of(*words))


@lru_cache(_CACHED_CELLS)
def _bigram_probability(scorer: IndexScorer, context: GridWord, word: GridWord) -> float:
    """Return P(word | context)."""
    # The first symbol serves only as context, as <s> usually does, so there is one score.
    bigram = np.array([context.symbol, word.symbol], np.uint32)
    scores, _ = scorer.score_symbols(bigram, has_bos=True)
    return 10 ** float(scores[0])


def _word_label(word: GridWord) -> str:
    return clip(format_token(word.token), _MAX_LABEL_WIDTH)


class BigramGridPage(Page[BigramGrid]):
    """The grid of bigrams. The cursor's `step` is the selected column."""

    name = "methods/grid"
    title = "Count grid"
    prompt = "Sentence"
    step_name = "column"
    row_name = "row"
    can_autoplay = False
    counter = None
    enter_name = "explain"
    follows = "sentence"
    about = """
        Each cell is a bigram: the token of its row, followed by the token of its column. The cell
        shows how often that bigram occurs in the corpus. Most bigrams never occur, even those of
        common tokens, which is why a model needs smoothing. The bigrams of the sentence itself are
        highlighted.

        p switches between counts and probabilities at order 2, and s and S change the smoothing
        method. A row does not sum to 100%, because only the sentence's tokens have columns. Enter
        explains the selected cell.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        if isinstance(link_subject, BigramGrid):
            return cls(session, link_subject)
        word, _ = resolve_word(session, link_subject)
        sentence = word.sentence
        symbols = [symbol for symbol in dict.fromkeys(sentence.symbols) if symbol != BOUNDARY]
        words = [
            GridWord(session.index_scorer.outcome_name(symbol), symbol)
            for symbol in symbols[:_MAX_WORDS]
        ]
        bigrams = frozenset(pairwise([BOUNDARY, *sentence.symbols]))
        return cls(session, BigramGrid(word, words, bigrams))

    def submit(self, text: str) -> Outcome:
        return self.open(self.session, text)._with_probabilities(self.subject.shows_probabilities)

    def _with_probabilities(self, are_shown: bool) -> Self:
        subject = self.subject._replace(shows_probabilities=are_shown)
        return type(self)(self.session, subject, self.step, self.row)

    def link_subject(self) -> BigramGrid:
        return self.subject

    @property
    def text(self) -> str:
        return visible(self.subject.word.sentence.text)

    @property
    def chosen_word(self) -> ScoredToken:
        return self.subject.word

    @property
    def address_settings(self) -> dict[str, str]:
        return {"show": "probabilities"} if self.subject.shows_probabilities else {}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name != "show":
            return super().with_address_setting(name, value)
        if value not in ("counts", "probabilities"):
            raise UsageError(f"the grid cannot show ‘{value:.20}’; choose counts or probabilities")
        return self._with_probabilities(value == "probabilities")

    @property
    def question(self) -> str:
        if not self.subject.shows_probabilities:
            return "How often does each bigram occur in the corpus?"
        order = describe_page_order(_ORDER, self.session.scorer.order)
        return f"At {order}, how likely is each {self.formatter.noun} after each context?"

    @property
    def steps(self) -> int:
        return len(self.subject.words) + 1

    @property
    def rows(self) -> int:
        return self.steps

    @property
    def _row_words(self) -> list[GridWord]:
        return [GridWord(OPEN_MARKER, BOUNDARY), *self.subject.words]

    @property
    def _column_words(self) -> list[GridWord]:
        return [*self.subject.words, GridWord(CLOSE_MARKER, BOUNDARY)]

    def _count(self, *words: GridWord) -> int:
        return _frequency(self.store, words)

    def _probability(self, context: GridWord, word: GridWord) -> float:
        scorer = cached_scorer(self.formatter, _ORDER, self.session.index_scorer.method)
        return _bigram_probability(scorer, context, word)

    def click(self, kind: str, number: int) -> Outcome:
        row, column = divmod(number, self.steps)
        return self.at_row(row).at_step(column)

    def extra_keys(self) -> list[Key]:
        are_shown = self.subject.shows_probabilities
        label = "counts" if are_shown else "probabilities"
        toggle = Key("p", label, lambda: self._with_probabilities(not are_shown))
        return [toggle, *smoothing_keys(self.session)]

    def enter(self) -> Outcome:
        """Open the selected bigram's counts, or the explanation of its probability."""
        context, word = self._row_words[self.row], self._column_words[self.step]
        if not self.subject.shows_probabilities:
            return Link("counts", _pattern_of(context, word))
        if self.formatter.by_character and UNKNOWN_WORD in (context.token, word.token):
            return None  # A character model would read <unk> as five characters.
        # Scoring adds <s> and </s>, so the text leaves them out.
        text = self.formatter.joined(
            token for token, symbol in (context, word) if symbol != BOUNDARY
        )
        number = 0 if context.symbol == BOUNDARY else 1
        return LinkInSession(
            self.session.with_settings(order=_ORDER),
            Link("score/flow", WordReference(text, number)),
        )

    def _cell(self, row: int, column: int) -> str:
        context, word = self._row_words[row], self._column_words[column]
        count = self._count(context, word)
        if self.subject.shows_probabilities:
            value = numbers.coarse_percent(self._probability(context, word))
        else:
            value = f"{count:,}"
        if (row, column) == (self.row, self.step):
            cell = marked("symbol.box", f"[{value}]")
        elif (context.symbol, word.symbol) in self.subject.sentence_bigrams:
            cell = marked("result.strong", f" {value} ")
        else:
            cell = marked("" if count else "faint", f" {value} ")
        return clickable("cell", row * self.steps + column, cell)

    def _draw_grid(self, size: PaneSize) -> PaneContent:
        """Draw as many columns as fit around the selected one, with arrows if any are hidden."""
        headings = ["context", " count", *(f"{_word_label(word)} " for word in self._column_words)]
        table = [
            [
                strong(_word_label(context)),
                faint(f"{self._count(context):,}"),
                *(self._cell(row, column) for column in range(self.steps)),
            ]
            for row, context in enumerate(self._row_words)
        ]
        for column_count in range(self.steps, 0, -1):
            shown = range_around(self.step, self.steps, column_count)
            left_arrow = " ‹" if shown.start else " "
            right_arrow = "›" if shown.stop < self.steps else ""
            heading_row, *rows = (
                [label, frequency, left_arrow, *cells[shown.start : shown.stop], right_arrow]
                for label, frequency, *cells in (headings, *table)
            )
            aligns = "<" + ">" * (len(heading_row) - 1)
            lines = grid(rows, aligns, heading_row, gap=0)
            if (spare_width := size.width - max(map(width_of, lines))) >= 0:
                break
        if column_count == self.steps and spare_width >= len(aligns):
            lines = grid(rows, aligns, heading_row, gap=min(spare_width // len(aligns), _MAX_GAP))
        return PaneContent.of(lines, range(self.row, self.row + 1), headings=1)

    def _grid_pane(self) -> Pane:
        title = f"Bigram counts, with a column for each next {self.formatter.noun}"
        if self.subject.shows_probabilities:
            method = self.session.index_scorer.method
            title = f"Probabilities at order {_ORDER} ({method.title})"
        legend = marked("result.strong", "bigrams of the sentence")
        return Pane(title, self._draw_grid, legend, min_width=40)

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(self._grid_pane(), self._narration_pane())

    def panes(self) -> PaneTree:
        """Add the other kind of grid if all of it fits, and then the corpus lines of the cell."""
        other = self._with_probabilities(not self.subject.shows_probabilities)._grid_pane()
        context, word = self._row_words[self.row], self._column_words[self.step]
        # A bigram that never occurs has no lines, so its context's lines are shown instead.
        pattern = _pattern_of(context, word) if self._count(context, word) else _pattern_of(context)
        lines = concordance_pane(PatternContexts(self.formatter, pattern))
        return Column(
            self.figure(hide_answer=False),
            replace(other, priority=1, min_height=self.rows + 1),
            replace(lines, max_height=_MAX_CONCORDANCE_LINES),
        )

    def _narration_pane(self) -> Pane:
        context, word = self._row_words[self.row], self._column_words[self.step]
        quoted = self.formatter.quoted
        count = self._count(context, word)
        first, second, total = quoted([context.token]), quoted([word.token]), self._count(context)
        follows = f"follows it {numbers.times(count)}" if count else "never follows it"
        narration = f"{first} occurs {numbers.times(total)}, and {second} {follows}."
        if not total:
            narration = f"{first} does not occur in the corpus."
        if self.subject.shows_probabilities:
            probability = numbers.fine_percent(self._probability(context, word))
            narration += (
                f" The model gives {second} a probability of "
                f"{marked('result.strong', probability)} in this context."
            )
        zeros = sum(
            self._count(row_word, column_word) == 0
            for row_word in self._row_words
            for column_word in self._column_words
        )
        sparsity = faint(
            f"The count is 0 for {zeros:,} of these {numbers.counted(self.steps**2, 'bigram')}."
        )
        return prose_pane(narration, sparsity, reserved=3)
