"""The first page of the Score view for an index, which reveals a word's flow one tier at a time.

`steps.py` computes the tiers, `picture.py` draws them, and `narration.py` explains the selected
one. This module moves the cursor and links each part of the picture to a page with more detail.
"""

from dataclasses import replace
from typing import Self

from cstlm.draw.marks import faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, prose_pane
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.quantities import FREQUENCY, LevelQuantities
from cstlm.explanations.trace import Link
from cstlm.pages.model_keys import model_keys
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.sentence_page import (
    MAX_PREDICTIONS,
    MODEL_KEYS_HELP,
    SENTENCE_HELP,
    IndexTokenPage,
    WordReference,
)
from cstlm.pages.session import Session
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.topics.flow.narration import describe_start, describe_tier
from cstlm.topics.flow.picture import flow_pane
from cstlm.topics.flow.steps import Flow, flow_of

_MAX_ROOMY_TIERS = 6  # With more tiers, a screen of 24 lines has no line to spare.


class FlowPage(IndexTokenPage):
    """The flow of probability to one word.

    `step` is the number of tiers that have been revealed, and `row` is the tier that is explained.
    """

    name = "score/flow"
    title = "Why"
    step_name = "step"
    row_name = "level"
    about = (
        """
    The full width of the picture is all of the probability. The top level uses the longest context
    that occurs in the corpus. It gives some probability to the words that follow that context, and
    leaves the rest for the next level, whose context is shorter. A word's probability is the sum of
    what every level gives it. Levels that contribute very little are combined in one row.

    Kneser-Ney uses frequencies only at the top level of a finite order, and for contexts that begin
    with <s>. The other levels use continuation counts: the number of distinct words that precede an
    n-gram. So a rare word with many contexts can outscore a frequent word with few.

    A context that does not occur in the corpus is skipped, so nothing is divided by zero. The
    uniform level gives unknown words their probability.

    → reveals one level at a time, and then moves to the next word. The keys , and . go straight to
    the previous and the next word. Enter opens the selected level, and you can click any part of a
    bar. Press p for the model's predictions, and t to trace Algorithm 3 line by line.
    """
        + SENTENCE_HELP
        + MODEL_KEYS_HELP
    )

    @classmethod
    def for_word(cls, session: Session, word: IndexWord, level: int | None) -> Self:
        """Reveal every tier, and select the one that gives the word most.

        If a `level` below the top is requested, select the tier that contains it instead.
        """
        tiers = flow_of(word).tiers
        rows = range(len(tiers))
        if level is not None and level < word.top:
            row = next(row for row in rows if level >= tiers[row].levels[0])
        else:
            row = max(rows, key=lambda row: (tiers[row].to_word, row))
        return cls(session, word, step=len(tiers), row=row)

    @property
    def flow(self) -> Flow:
        return flow_of(self.word)

    @property
    def level(self) -> int:
        return self.flow.tiers[self.row].levels[-1]

    @property
    def question(self) -> str:
        word = self.word
        highest_level = word.top + word.missing_levels
        context = word.context_tokens(highest_level)
        return self.why_question(self.formatter.quoted(context) if context else "")

    @property
    def counter(self) -> tuple[str, int, int]:
        return self.noun, self.word.number, len(self.sentence)

    @property
    def steps(self) -> int:
        return len(self.flow.tiers) + 1

    @property
    def rows(self) -> int:
        return len(self.flow.tiers)

    def link_here(self) -> Link:
        return Link(self.name, WordReference(self.sentence, self.word.number))

    def at_step(self, step: int) -> Self:
        """Reveal this many tiers, and select the last of them."""
        page = super().at_step(step)
        return self if page is self else replace(page, row=max(page.step - 1, 0))

    def at_row(self, row: int) -> Self:
        """Select a tier, and reveal it if it is still hidden."""
        page = super().at_row(row)
        return page if page.row < page.step else replace(page, step=page.row + 1)

    def at_end(self, is_last: bool) -> Self:
        """Go to the last step of the last word, or to the first step of the first word."""
        page = self.at_word(len(self.sentence) if is_last else 0)
        return page.at_step(page.steps if is_last else 0)

    def advance(self, by: int) -> Self:
        """Reveal or hide a tier. Past either end, move on to the neighbouring word."""
        if (page := self.at_step(self.step + by)) is not self:
            return page
        if (page := self.at_word(self.word.number + by)) is self:
            return self
        return page.at_step(0) if by > 0 else replace(page, row=page.rows - 1)

    def _level_link(self, word: WordReference, quantity: str) -> Link:
        """Link to a quantity of the selected level, which is named as in `LevelQuantities`."""
        if not self.level:
            return Link("score", word._replace(level=0), "the uniform level")
        row = LevelQuantities._fields.index(quantity)
        return Link("score/level", word._replace(level=self.level), f"level {self.level}", row=row)

    def link(self) -> Link:
        return self._level_link(self.link_subject(), "adjusted")

    def _alternative_link(self, alternative: int) -> Link:
        """Link to the selected level, in a sentence that has an alternative in the word's place."""
        token = self.session.index_scorer.outcome_name(self.flow.alternatives[alternative])
        number = self.word.number
        if token in (CLOSE_MARKER, UNKNOWN_WORD) and (self.formatter.by_character or not number):
            return self.predictions_link()  # That sentence cannot be typed.
        tokens = self.sentence.tokens[:number]
        if token != CLOSE_MARKER:  # Scoring adds </s> anyway.
            tokens.append(token)
        return self._level_link(WordReference(self.formatter.joined(tokens), number), "adjusted")

    def click(self, kind: str, number: int) -> Outcome:
        if kind in ("dot", "word"):
            return self.at_word(number)
        page = self.at_row(number)  # Every other kind of target is numbered by its tier.
        if kind == "row":
            return page
        if kind.startswith("alternative"):
            return page._alternative_link(int(kind.removeprefix("alternative")))
        if kind == "others" and page.level > 1:
            return Link("counts", self.word.context(page.level), row=FREQUENCY)
        if kind in ("others", "predictions"):
            return self.predictions_link()
        return page._level_link(self.link_subject(), "gamma" if kind == "passed" else "adjusted")

    def extra_keys(self) -> list[Key]:
        # The arrows move through tiers here, so the footer lists the key for the next word first.
        return [*self.word_keys(self.noun), *self.detail_keys(), *model_keys(self.session)]

    def _reuse_summary(self) -> str:
        """Say how many backward steps node reuse has saved up to the selected word, if any."""
        words = self.word.number + 1
        with_reuse = sum(self.sentence.steps_with_reuse(reuse=True)[:words])
        without_reuse = sum(self.sentence.steps_with_reuse(reuse=False)[:words])
        if with_reuse == without_reuse:
            return ""
        verb = "has saved" if self.session.index_scorer.reuse else "would have saved"
        saved = marked("reused.strong", f"{without_reuse - with_reuse:,}")
        return (
            f"{marked('reused', '↺')} {faint(f'So far, node reuse {verb}')} {saved} "
            f"{faint(f'of {without_reuse:,} backward steps.')}"
        )

    def _bars_pane(self) -> Pane:
        return flow_pane(self.flow, revealed=self.step, selected=self.row if self.step else None)

    def _narration_pane(self) -> Pane:
        if self.step:
            counts, *paragraphs = describe_tier(self.word, self.flow.tiers[self.row])
            paragraphs = [counts + self.warning(), *paragraphs]
        else:
            paragraphs = [describe_start(self.word), self._reuse_summary()]
        return prose_pane(*paragraphs, reserved=6 if self.rows <= _MAX_ROOMY_TIERS else 4)

    def figure(self, hide_answer: bool) -> PaneTree:
        return Column(self.lesson_strip(), self._bars_pane())

    def panes(self) -> PaneTree:
        concordance = replace(
            concordance_pane(self.level_contexts(), in_corpus_order=True),
            priority=0,
            min_width=60,
            max_height=MAX_PREDICTIONS,  # This matches the height of the predictions beside it.
        )
        return Column(
            self.sentence_strip(),
            self._bars_pane(),
            self._narration_pane(),
            self.details_hint(priority=0 if self.rows < _MAX_ROOMY_TIERS else 1),
            Row(concordance, self.predictions_pane(), priority=2),
        )
