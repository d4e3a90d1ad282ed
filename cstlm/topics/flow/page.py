"""The page that leads the Score view."""

from dataclasses import replace
from typing import Self

from cstlm.draw.marks import faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.quantities import FREQUENCY, LevelQuantities
from cstlm.explanations.trace import Link
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.concordance import lines_pane
from cstlm.pages.sentence_page import MODEL_KEYS, MOST_EXPECTED, SentencePage, WordPlace
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.topics.flow.narration import context_name, handing_on, narration, word_name, working
from cstlm.topics.flow.picture import flow_pane
from cstlm.topics.flow.steps import Flow, flow_of


class FlowPage(SentencePage):
    """Its step is how many tiers have been poured, and its row is the one that is explained."""

    name, title, step_name, row_name = "score/flow", "Why", "pour", "level"
    about = (
        """
    The bar is all of the probability, to scale. The longest context that the corpus knows gives
    some to the words that it has seen after it, and passes the rest down. A shorter context shares
    that out in the same way, and so on. A word's probability is the sum of what it got. Levels that
    add next to nothing are folded into one row.

    In Kneser-Ney, only the top level of a finite order, and a context that starts the sentence,
    count occurrences. The others count how many different words stand before the phrase. So a
    rarer word can score higher. A context that never occurs is left out, so nothing is
    divided by zero.

    → pours one level, and at the end moves to the next word. , and . go from word to word. Enter
    opens the chosen level, and a click opens any segment. Tab leads to the table of all levels.

    Scores are log10 and add up, so short nonsense beats a long good sentence; perplexity pools the
    tokens to make up for that. </s> counts as a token, and <s> does not.
    """
        + MODEL_KEYS
    )

    @classmethod
    def on(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        """Unless a lower level is asked for, at the tier that gives the word most."""
        tiers = flow_of(word).tiers
        rows = range(len(tiers))
        row = max(rows, key=lambda row: (tiers[row].own, row))
        if level is not None and level < word.top:
            row = next(row for row in rows if level >= tiers[row].levels[0])
        return cls(session, word, len(tiers), row)

    @property
    def flow(self) -> Flow:
        return flow_of(self.word)

    @property
    def level(self) -> int:
        return self.flow.tiers[self.row].levels[-1]

    @property
    def question(self) -> str:
        word, chance = self.word, numbers.likelihood(self.sentence.scores[self.word.number])
        full = word.top + word.missing
        where = f" after {context_name(word, full)}" if full > 1 else " here"
        return (
            f"Why is {word_name(word)} {chance} "
            f"likely{where.replace('after the start', 'at the start')}?"
        )

    @property
    def counter(self) -> tuple[str, int, int]:
        return self.formatter.noun, self.word.number, len(self.sentence)

    @property
    def steps(self) -> int:
        return len(self.flow.tiers) + 1

    @property
    def rows(self) -> int:
        return len(self.flow.tiers)

    def place(self) -> Link:
        return Link(self.name, WordPlace(self.sentence, self.word.number))

    def at_step(self, step: int) -> Self:
        page = super().at_step(step)
        return self if page is self else replace(page, row=max(page.step - 1, 0))

    def at_row(self, row: int) -> Self:
        page = super().at_row(row)
        return page if page.row < page.step else replace(page, step=page.row + 1)

    def at_end(self, is_last: bool) -> Self:
        page = self.at_word(len(self.sentence) if is_last else 0)
        return page.at_step(page.steps if is_last else 0)

    def advance(self, by: int) -> Self:
        if (page := self.at_step(self.step + by)) is not self:
            return page
        if (page := self.at_word(self.word.number + by)) is self:
            return self
        return page.at_step(0) if by > 0 else replace(page, row=page.rows - 1)

    def _level_link(self, place: WordPlace, quantity: str) -> Link:
        if not self.level:
            return Link("score", place._replace(level=0), "the uniform level")
        row = LevelQuantities._fields.index(quantity)
        return Link("score/level", place._replace(level=self.level), f"level {self.level}", row=row)

    def link(self) -> Link:
        return self._level_link(self.given(), "adjusted")

    def _rival_link(self, rival: int) -> Link:
        name, number = (
            self.session.index_scorer.outcome_name(self.flow.rivals[rival]),
            self.word.number,
        )
        if name in (CLOSE_MARKER, UNKNOWN_WORD) and (self.formatter.by_character or not number):
            return Link("score/expected", self.given())  # it cannot be written there
        tokens = [*self.sentence.tokens[:number], *([] if name == CLOSE_MARKER else [name])]
        return self._level_link(WordPlace(self.formatter.joined(tokens), number), "adjusted")

    def click(self, kind: str, number: int) -> Outcome:
        if kind in ("dot", "word"):
            return self.at_word(number)
        page = self.at_row(number)
        if kind.startswith("rival"):
            return page._rival_link(int(kind.removeprefix("rival")))
        if kind == "others" and page.level > 1:
            return Link("counts", self.word.context(page.level), row=FREQUENCY)
        if kind == "others":
            return Link("score/expected", self.given())
        return (
            page
            if kind == "row"
            else page._level_link(self.given(), "gamma" if kind == "passed" else "adjusted")
        )

    def own_keys(self) -> list[Key]:
        *model, following, previous = super().own_keys()
        return [following._replace(label=self.formatter.noun), previous, *model]

    def _saved(self) -> str:
        upto = slice(self.word.number + 1)
        reused, searched = (
            sum(self.sentence.steps_with_reuse(each)[upto]) for each in (True, False)
        )
        verb = "has saved" if self.session.index_scorer.reuse else "would have saved"
        saved = marked("reused.strong", f"{searched - reused:,}")
        return (
            f"{marked('reused', '↺')} {faint(f'So far reuse {verb}')} {saved} "
            f"{faint(f'of {searched:,} search steps.')}"
        )

    def _parts(self) -> tuple[Pane, Pane]:
        word, tier = self.word, self.flow.tiers[self.row]
        told = (
            [narration(word, tier) + self.warning(), working(word, tier)]
            if self.step
            else [handing_on(word)]
        )
        return flow_pane(self.flow, self.step, self.row if self.step else None), prose(
            *told, self._saved(), reserved=5
        )

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(replace(self.strip(), priority=1), self._parts()[0])

    def panes(self) -> PaneTree:
        lines = replace(
            lines_pane(self.evidence(), in_corpus_order=True),
            priority=0,
            narrowest=60,
            tallest=MOST_EXPECTED,
        )
        return Column(self.strip(), *self._parts(), Row(lines, self.expected(), priority=1))
