"""The Compare page of the Score view.

Side A is the session's own sentence and model. Side B starts as a copy of A, which the user can
change (`settings.py`). The session stores those changes, so they survive a visit to another page.
`sides.py` scores both sides, and `picture.py` draws the result.
"""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Self

from cstlm.draw.marks import MarkedLines
from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, lazy_choice_list, prose_pane
from cstlm.errors import Error
from cstlm.explanations.corpus_growth import describe_growth
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.trace import Link
from cstlm.pages.added_text import LINE_SEPARATOR, AddedText, ExtendedModel
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.progress import QUICK_TASK_SECONDS, result_or_pane
from cstlm.pages.panes.sentence_strip import (
    SURPRISE_LEGEND,
    describe_model,
    describe_sentence_perplexity,
)
from cstlm.pages.paths import complete_path
from cstlm.pages.sentence_page import TokenPage, WordReference
from cstlm.pages.session import Session
from cstlm.text.visible import visible
from cstlm.topics.comparison.other_numbers import diagnosis_pane, looks_like_scores
from cstlm.topics.comparison.picture import comparison_table
from cstlm.topics.comparison.settings import (
    ADDED_TEXT,
    NUMBERS,
    SETTING_BY_ADDRESS_NAME,
    SETTINGS,
    address_settings_of_b,
    other_numbers,
    settings_table,
    values_of_b,
    with_numbers,
    with_setting_of_b,
)
from cstlm.topics.comparison.sides import Sides


def _describe_side(name: str, sentence: ScoredSentence) -> str:
    return f"{name}: {describe_model(sentence.scorer)}, {describe_sentence_perplexity(sentence)}"


def _describe_addition(session: Session, added: AddedText, extended: ExtendedModel) -> str:
    corpus = "its corpus" if session.comparison_settings.source else "A's corpus"
    return f"B is trained on {corpus} plus {describe_growth(added.base, extended.scorer)}."


@dataclass(frozen=True, eq=False)
class ComparePage(TokenPage[ScoredToken]):
    """A comparison of A and B. Its steps are the aligned tokens, and its rows are B's settings."""

    sides: Sides = field(kw_only=True)

    name = "score/compare"
    title = "Compare"
    about = """
        A is the current sentence and model. B starts as the same sentence at a different order.
        Select one of B's settings with ↑ and ↓, and press / to change it. A setting that you leave
        unchanged, or clear, is the same as in A. The keys o and s change A's order and smoothing
        method.

        The added text shows what more training text would change. Type or paste a few sentences,
        with </s> between them, or type the name of a file. B is then trained on the corpus plus
        that text. The new index is only in memory, and your files do not change.

        If another program gave different numbers for A's sentence, paste them: one for the
        sentence, or one for each token. They may be probabilities, logarithms or perplexities. The
        page then looks for the conventions that explain the difference. Press / and clear
        the numbers to return to the table.

        The table aligns the words that the two sentences share. B − A is positive where B scores
        better. Every token lowers a sentence's score, so compare the scores per token if the
        lengths differ.

        If the two models have different vocabularies, both are extended to the combined vocabulary.
        Otherwise the model that knows fewer words would have an unfair advantage. † marks the
        scores that this changes.

        Enter explains the probability of A's word, and p lists A's predictions.
        """

    @classmethod
    def for_word(cls, session: Session, word: ScoredToken, level: int | None) -> Self:
        """Open the page at the pair of tokens that differ most. A diagnosis leaves B unscored."""
        sides = Sides(session, word.sentence)
        if other_numbers(session, word.sentence.text):
            return cls(session, word, sides=sides)
        if added := session.comparison_settings.added:
            with suppress(Error):  # The page shows the error in place of the table.
                added.task.value(QUICK_TASK_SECONDS)
        return cls(session, word, sides.scored.comparison.largest or 0, sides=sides)

    @property
    def comparison(self) -> Comparison:
        return self.sides.scored.comparison

    @property
    def question(self) -> str:
        if self._numbers:
            return "Does the other program agree with us, and if not, why not?"
        return "Where do two sentences or two models differ?"

    @property
    def row_name(self) -> str:  # type: ignore[override]
        return "" if self._numbers else "setting"

    @property
    def is_waiting(self) -> bool:
        added = self.session.comparison_settings.added
        return added is not None and added.task.is_running

    @property
    def _selected_setting(self) -> str:
        return NUMBERS if self._numbers else SETTINGS[self.row]

    @property
    def prompt(self) -> str:  # type: ignore[override]
        if self._selected_setting == NUMBERS:
            return "Another program's numbers"
        return f"B's {self._selected_setting}"

    @property
    def _numbers(self) -> str:
        return other_numbers(self.session, self.sentence.text)

    @property
    def text(self) -> str:
        if self._selected_setting == NUMBERS:
            return self._numbers
        return values_of_b(self.session, self.comparison.second)[self._selected_setting]

    @property
    def pasted_line_break(self) -> str:
        return f" {LINE_SEPARATOR} " if self._selected_setting == ADDED_TEXT else " "

    @property
    def steps(self) -> int:
        return 1 if self._numbers else len(self.comparison.pairs)

    @property
    def rows(self) -> int:
        return 1 if self._numbers else len(SETTINGS)

    @property
    def breadcrumb(self) -> str:
        return self.title

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject(), row=self.row)

    @property
    def address_input(self) -> str:
        return visible(self.sentence.text)

    @property
    def address_settings(self) -> dict[str, str]:
        settings = address_settings_of_b(self.session)
        return settings | ({f"b-{NUMBERS}": self._numbers} if self._numbers else {})

    def with_address_setting(self, name: str, value: str) -> Self:
        if name not in SETTING_BY_ADDRESS_NAME:
            return super().with_address_setting(name, value)
        return self.for_word(self._with(SETTING_BY_ADDRESS_NAME[name], value), self.word, None)

    def predictions_link(self) -> Link:
        """Link to A's predictions at the selected pair, or at A's next token if it has none."""
        if self._numbers:
            return super().predictions_link()
        numbers_in_a = (pair.first for pair in self.comparison.pairs[self.step :])
        number = next((each for each in numbers_in_a if each is not None), len(self.sentence) - 1)
        return Link("score/expected", WordReference(self.sentence, number))

    def word_keys(self, label: str = "") -> list[Key]:
        return [
            Key("full_stop", label, lambda: self.advance(1)),
            Key("comma", "", lambda: self.advance(-1)),
        ]

    def link(self) -> Link | None:
        number = self.word.number if self._numbers else self.comparison.pairs[self.step].first
        if number is None:  # Only B has a token here.
            return None
        return Link("score/flow", WordReference(self.sentence, number), f"A's {self.noun}")

    def completion(self, text: str) -> str | None:
        if self._selected_setting == "corpus":
            return complete_path(text) if self.session.may_use_files else None
        is_path = os.sep in text or "/" in text
        if self._selected_setting == ADDED_TEXT and self.session.may_use_files and is_path:
            return complete_path(text) or super().completion(text)
        is_text = self._selected_setting in ("sentence", ADDED_TEXT)
        return super().completion(text) if is_text else None

    def _with(self, setting: str, text: str) -> Session:
        if setting == NUMBERS:
            return with_numbers(self.session, self.sentence.text, text)
        return with_setting_of_b(self.session, setting, text)

    def submit(self, text: str) -> Outcome:
        # The page opens with the sentence selected, so that is where pasted numbers first land.
        is_scores = self._selected_setting == "sentence" and looks_like_scores(text)
        return self._with(NUMBERS if is_scores else self._selected_setting, text)

    def _settings_pane(self) -> Pane:
        sentence_b = self.comparison.second
        table = partial(settings_table, self.session, self.sentence, sentence_b)
        settings = choice_list(table, self.rows, self.row)
        title = f"B: {describe_model(sentence_b.scorer)}"
        if self.sides.is_final:
            title = _describe_side("B", sentence_b)
        return Pane(title, settings, min_width=60, max_width=100)

    def panes(self) -> PaneTree:
        if self._numbers:
            return Column(self.sentence_strip(), diagnosis_pane(self.sentence, self._numbers))
        introduction = ""
        if added := self.session.comparison_settings.added:
            result = result_or_pane(added.task, "Indexing the corpus with the added text")
            if isinstance(result, Pane):
                return Column(self._settings_pane(), result)
            introduction = _describe_addition(self.session, added, result) + " "
        comparison, notes = self.sides.scored

        def table(shown: range, width: int) -> MarkedLines:
            # The totals join the heading, so that they stay in view while the tokens scroll.
            heading, *pairs, totals, means = comparison_table(comparison, shown, width)
            return [heading, totals, means, *pairs]

        pairs = lazy_choice_list(self.steps, table, self.step, headings=3, kind="step")
        return Column(
            self._settings_pane(),
            Pane(
                _describe_side("Compared with A", comparison.first),
                pairs,
                SURPRISE_LEGEND,
                min_width=60,
                max_width=100,
            ),
            prose_pane(introduction + comparison.verdict + notes),
        )
