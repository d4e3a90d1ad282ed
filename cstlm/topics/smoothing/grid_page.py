"""A sentence's words against each other: how often each follows each, and how likely it is to."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, target, width_of
from cstlm.draw.marks import faint, marked, strong
from cstlm.draw.panes import Column, Pane, PaneSize, PaneTree, Sheet, around, prose
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.explanations.trace import Link
from cstlm.index.counts import frequency_of
from cstlm.pages.model_keys import smoothing_keys
from cstlm.pages.page import Detour, Key, Outcome, Page
from cstlm.pages.sentence_page import WordPlace, word_of
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, Pattern
from cstlm.text.visible import visible
from cstlm.topics.smoothing.steps import engine_for

_MOST_WORDS, _WIDEST_NAME, _ORDER = 30, 10, 2


class GridWord(NamedTuple):
    token: str
    symbol: int


class Pairs(NamedTuple):
    text: str
    words: list[GridWord]  # each once, in the order in which they come
    used: frozenset[tuple[int, int]]  # the pairs of symbols that the sentence has
    shows_chances: bool = False


class GridPage(Page[Pairs]):
    name, title, prompt = "methods/grid", "Count grid", "Sentence"
    step_name, row_name, plays = "column", "row", False
    about = """
        Each cell is a pair: the word of its row, and then the word of its column. It shows how
        often the corpus has that pair. Most pairs never occur, even of common words, and that is
        why counts need smoothing. The sentence's own pairs are green.

        p turns the counts into probabilities at order 2, and s and S change the method. A row does
        not sum to 100%, since only the sentence's words have columns. Enter opens the chosen cell.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        if isinstance(given, Pairs):
            return cls(session, given)
        sentence = word_of(session, given)[0].sentence
        symbols = [symbol for symbol in dict.fromkeys(sentence.symbols) if symbol != BOUNDARY]
        words = [
            GridWord(session.index_scorer.outcome_name(each), each)
            for each in symbols[:_MOST_WORDS]
        ]
        used = zip([BOUNDARY, *sentence.symbols], sentence.symbols, strict=False)
        return cls(session, Pairs(sentence.text, words, frozenset(used)))

    def submit(self, text: str) -> Outcome:
        return self.open(self.session, text)._showing(self.subject.shows_chances)

    def _showing(self, chances: bool) -> Self:
        pairs = self.subject._replace(shows_chances=chances)
        return type(self)(self.session, pairs, self.step, self.row)

    def given(self) -> Pairs:
        return self.subject

    @property
    def text(self) -> str:
        return visible(self.subject.text)

    @property
    def question(self) -> str:
        noun = self.formatter.noun
        if self.subject.shows_chances:
            return f"How likely is each {noun} after each other one?"
        return f"How often does each {noun} follow each other one?"

    @property
    def counter(self) -> None:
        return None

    @property
    def steps(self) -> int:
        return len(self.subject.words) + 1

    @property
    def rows(self) -> int:
        return self.steps

    @property
    def _firsts(self) -> list[GridWord]:
        return [GridWord(OPEN_MARKER, BOUNDARY), *self.subject.words]

    @property
    def _seconds(self) -> list[GridWord]:
        return [*self.subject.words, GridWord(CLOSE_MARKER, BOUNDARY)]

    def _count(self, *entries: GridWord) -> int:
        return frequency_of(self.store, _pattern(*entries))

    @cached_property
    def _chances(self) -> list[list[float]]:
        index_scorer = engine_for(self.formatter, _ORDER, self.session.index_scorer.method)
        seconds = np.array([each.symbol for each in self._seconds], np.uint32)
        found = []
        for first in self._firsts:
            pairs = (np.array([first.symbol, second], np.uint32) for second in seconds)
            found.append(
                [10 ** float(index_scorer.score_symbols(each, True)[0][0]) for each in pairs]
            )
        return found

    def click(self, kind: str, number: int) -> Outcome:
        row, column = divmod(number, self.steps)
        return self.at_row(row).at_step(column)

    def own_keys(self) -> list[Key]:
        shows_chances = self.subject.shows_chances
        label = "counts" if shows_chances else "probabilities"
        flip = Key("p", label, lambda: self._showing(not shows_chances))
        return [flip, *smoothing_keys(self.session)]

    def enter(self) -> Outcome:
        first, second = self._firsts[self.row], self._seconds[self.step]
        if not self.subject.shows_chances:
            return Link("counts", _pattern(first, second))
        if self.formatter.by_character and UNKNOWN_WORD in (first.token, second.token):
            return None
        text = self.formatter.joined(
            each.token for each in (first, second) if each.symbol != BOUNDARY
        )
        place = WordPlace(text, int(first.symbol != BOUNDARY))
        return Detour(self.session.varied(order=_ORDER), Link("score/flow", place))

    def _cell(self, row: int, column: int) -> str:
        first, second = self._firsts[row], self._seconds[column]
        count = self._count(first, second)
        text = (
            numbers.brief(self._chances[row][column])
            if self.subject.shows_chances
            else f"{count:,}"
        )
        idea = "result.strong" if (first.symbol, second.symbol) in self.subject.used else ""
        is_chosen = (row, column) == (self.row, self.step)
        text, idea = (f"[{text}]", "symbol.box") if is_chosen else (f" {text} ", idea)
        return target(
            "cell", row * self.steps + column, marked(idea or ("" if count else "faint"), text)
        )

    def _sheet(self, room: PaneSize) -> Sheet:
        def name(entry: GridWord) -> str:
            return clip(spell_token(entry.token), _WIDEST_NAME)

        table = [
            [
                strong(name(first)),
                faint(f"{self._count(first):,}"),
                *(self._cell(row, column) for column in range(self.steps)),
            ]
            for row, first in enumerate(self._firsts)
        ]
        headings = ["after ↓", " occurs", *(f"{name(each)} " for each in self._seconds)]
        for size in range(self.steps, 0, -1):  # as many columns as fit, around the chosen one
            shown = around(self.step, self.steps, size)
            more = (" ‹" if shown.start else " ", "›" if shown.stop < self.steps else "")
            top, *rows = (
                [*row[:2], more[0], *row[2 + shown.start : 2 + shown.stop], more[1]]
                for row in (headings, *table)
            )
            lines = grid(rows, "<" + ">" * (size + 3), top, gap=0)
            if max(map(width_of, lines)) <= room.width:
                break
        return Sheet.of(lines, range(self.row, self.row + 1), headings=1)

    def panes(self) -> PaneTree:
        first, second = self._firsts[self.row], self._seconds[self.step]
        quoted, method = self.formatter.quoted, self.session.index_scorer.method
        count = self._count(first, second)
        told = (
            f"{quoted([first.token])} occurs {numbers.times(self._count(first))}, "
            f"{numbers.times(count) if count else 'never'} before {quoted([second.token])}."
        )
        title = "Counts of pairs"
        if self.subject.shows_chances:
            chance = marked("result.strong", numbers.chance(self._chances[self.row][self.step]))
            title = f"Probabilities under {method.label.lower()}, at order {_ORDER}"
            told += f" {method.title} makes that {chance}."
        zeros = sum(not self._count(one, other) for one in self._firsts for other in self._seconds)
        never = faint(f"{zeros:,} of these {self.steps**2:,} pairs never occur.")
        legend = marked("result.strong", "the sentence's own pairs")
        return Column(Pane(title, self._sheet, legend, narrowest=40), prose(told, never))


def _pattern(*entries: GridWord) -> Pattern:
    return Pattern(tuple(each.token for each in entries), tuple(each.symbol for each in entries))
