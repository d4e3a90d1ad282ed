"""The Compare page of the Score view.

Side A is the session's own sentence and model. Side B starts as a copy of A, whose sentence, order,
smoothing method or corpus the user can change. The session stores those changes, so they survive a
visit to another page. `Comparison` aligns the two sides, and `picture.py` draws the result.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, lazy_choice_list, prose_pane
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions, names_an_index
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS
from cstlm.model.smoothing.settings import parse_method, parse_order
from cstlm.model.sources import OpenOptions, SourceKind, detect_source_kind, open_scorer
from cstlm.pages.page import Key, Outcome
from cstlm.pages.panes.sentence_strip import (
    SURPRISE_LEGEND,
    describe_model,
    describe_sentence_perplexity,
)
from cstlm.pages.paths import complete_path, expand_typed_path
from cstlm.pages.sentence_page import TokenPage, WordReference
from cstlm.pages.session import Session
from cstlm.text.notes import Note, redirect_notes
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics.comparison.picture import comparison_table

_SETTINGS = ("sentence", "order", "smoothing", "corpus")  # the rows that the user can edit
_ADDRESS_PREFIX = "b-"  # An address names B's settings b-order, b-corpus and so on.


def _setting_values(sentence: ScoredSentence, corpus: str = "") -> list[str]:
    """Return one side's settings as text, in the order of `_SETTINGS`."""
    order = str(sentence.scorer.order or "inf")
    smoothing = sentence.scorer.smoothing or ""
    return [visible(sentence.text), order, smoothing, visible(corpus)]


def _default_changes(session: Session) -> dict[str, int]:
    """Return an order for B other than A's, so that the page opens with a difference to show."""
    if not session.scorer.has_orders:
        return {}
    if session.scorer.order != 2:
        return {"order": 2}
    return {"order": 3 if session.has_corpus else 1}  # An ARPA file may have no trigrams.


def _inherit_settings(scorer_b: Scorer, scorer_a: Scorer) -> Scorer:
    """Give B the model settings of A, if B is an index with no settings of its own.

    Tuned discounts are not inherited, because they fit only A's corpus.
    """
    if not (scorer_b.is_plain_index and scorer_a.method):
        return scorer_b
    is_tuned = type(scorer_a.method) not in METHODS
    method = scorer_b.method if is_tuned else scorer_a.method
    return scorer_b.with_settings(
        order=scorer_a.order, method=method, reuse=scorer_a.reuse, cache=scorer_a.cache
    )


def _describe_side(name: str, sentence: ScoredSentence) -> str:
    return f"{name}: {describe_model(sentence.scorer)}, {describe_sentence_perplexity(sentence)}"


@dataclass(frozen=True, eq=False)
class ComparePage(TokenPage[ScoredToken]):
    """A comparison of A and B. Its steps are the aligned tokens, and its rows are B's settings."""

    comparison: Comparison = field(kw_only=True)
    notes: str = field(kw_only=True)  # any warnings from setting up and scoring B

    name = "score/compare"
    title = "Compare"
    row_name = "setting"
    question = "Where do two sentences or two models differ?"
    about = """
        A is the current sentence and model. B starts as the same sentence at a different order.
        Select one of B's settings with ↑ and ↓, and press / to change it. A setting that you leave
        unchanged, or clear, is the same as in A. The keys o and s change A's order and smoothing
        method.

        The table aligns the words that the two sentences share. B − A is positive where B scores
        better. Every token lowers a sentence's score, so compare the scores per token if the
        lengths differ.

        If the two models have different vocabularies, both are extended to the combined vocabulary.
        Otherwise the model that knows fewer words would have an unfair advantage.

        Enter explains the probability of A's word, and p lists A's predictions.
        """

    @classmethod
    def for_word(cls, session: Session, word: ScoredToken, level: int | None) -> Self:
        """Score side B, and open the page at the pair of tokens that differ most."""
        text, changes, source = session.comparison_settings
        if changes is None:
            changes = _default_changes(session)
        notes: list[Note] = []
        with redirect_notes(notes.append):
            scorer_b = session.scorer
            if source:
                _, source_scorer = source
                scorer_b = _inherit_settings(source_scorer, session.scorer)
            comparison = Comparison(
                word.sentence, scorer_b.with_settings(**changes), text or word.sentence.text
            )
        note_text = "".join(f" {visible(note.message)}." for note in notes)
        step = comparison.largest or 0
        return cls(session, word, step, comparison=comparison, notes=note_text)

    def _values_of_b(self) -> list[str]:
        source = self.session.comparison_settings.source
        source_name = source[0] if source else ""
        return _setting_values(self.comparison.second, source_name)

    @property
    def _selected_setting(self) -> str:
        return _SETTINGS[self.row]

    @property
    def prompt(self) -> str:  # type: ignore[override]
        return f"B's {self._selected_setting}"

    @property
    def text(self) -> str:
        return self._values_of_b()[self.row]

    @property
    def steps(self) -> int:
        return len(self.comparison.pairs)

    @property
    def rows(self) -> int:
        return len(_SETTINGS)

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
        """The settings of B that the user has changed."""
        text, changes, source = self.session.comparison_settings
        if changes is None:
            return {}
        is_changed = (text, "order" in changes, "method" in changes, source)
        settings = {
            _ADDRESS_PREFIX + setting: value
            for setting, value, changed in zip(
                _SETTINGS, self._values_of_b(), is_changed, strict=True
            )
            if changed
        }
        # A blank order turns off the default change of order.
        return settings or {f"{_ADDRESS_PREFIX}order": ""}

    def with_address_setting(self, name: str, value: str) -> Self:
        setting = name.removeprefix(_ADDRESS_PREFIX)
        if setting == name or setting not in _SETTINGS:
            return super().with_address_setting(name, value)
        return self.for_word(self._with_setting_of_b(setting, value), self.word, None)

    def predictions_link(self) -> Link:
        """Link to A's predictions at the selected pair, or at A's next token if it has none."""
        numbers_in_a = (pair.first for pair in self.comparison.pairs[self.step :])
        number = next((each for each in numbers_in_a if each is not None), len(self.sentence) - 1)
        return Link("score/expected", WordReference(self.sentence, number))

    def word_keys(self, label: str = "") -> list[Key]:
        return [
            Key("full_stop", label, lambda: self.advance(1)),
            Key("comma", "", lambda: self.advance(-1)),
        ]

    def link(self) -> Link | None:
        number = self.comparison.pairs[self.step].first
        if number is None:  # Only B has a token here.
            return None
        return Link("score/flow", WordReference(self.sentence, number), f"A's {self.noun}")

    def completion(self, text: str) -> str | None:
        if self._selected_setting == "corpus":
            return complete_path(text) if self.session.may_use_files else None
        return super().completion(text) if self._selected_setting == "sentence" else None

    def _open_source(self, name: str) -> Scorer:
        """Open the source that the user named for B. A text file is read with A's build options."""
        self.session.require_files(name)
        path = expand_typed_path(name)
        has_own_options = find_sample(path) or names_an_index(path)
        options = BuildOptions() if has_own_options else self.session.resolved_options
        if detect_source_kind(path, options) != SourceKind.CORPUS:
            options = BuildOptions(unit=self.basic_formatter.settings.unit)
        with redirect_notes(lambda _: None):
            return open_scorer(path, OpenOptions(options))

    def _with_setting_of_b(self, setting: str, text: str) -> Session:
        """Return the session with one of B's settings changed. Blank text makes it follow A."""
        settings = self.session.comparison_settings
        value = text.strip()
        # The first edit drops the default change of order, which only served as an example.
        changes = dict(settings.changes or {})
        match setting:
            case "sentence":
                settings = settings._replace(
                    text=self.basic_formatter.unescape(text) if value else None
                )
            case "corpus":
                source = (text, self._open_source(text)) if value else None
                settings = settings._replace(source=source)
            case "order":
                changes.pop("order", None)
                if value:
                    changes["order"] = parse_order(value)
            case "smoothing":
                changes.pop("method", None)
                if value:
                    changes["method"] = parse_method(value)
        return replace(self.session, comparison_settings=settings._replace(changes=changes))

    def submit(self, text: str) -> Outcome:
        return self._with_setting_of_b(self._selected_setting, text)

    def _settings_table(self, width: int) -> MarkedLines:
        """Draw B's settings, spelling out only those that differ from A's."""
        rows = []
        values = zip(_SETTINGS, _setting_values(self.sentence), self._values_of_b(), strict=True)
        for setting, value_a, value_b in values:
            if value_b == value_a:
                cell = faint("same as A")
            else:
                shown = Path(value_b).name if setting == "corpus" else value_b
                cell = marked("symbol.strong", shown)
            rows.append([setting, cell])
        return grid(rows, "<<", width=width, elastic=1)

    def panes(self) -> PaneTree:
        comparison = self.comparison

        def table(shown: range, width: int) -> MarkedLines:
            # The totals join the heading, so that they stay in view while the tokens scroll.
            heading, *pairs, totals, means = comparison_table(comparison, shown, width)
            return [heading, totals, means, *pairs]

        settings = choice_list(self._settings_table, self.rows, self.row)
        pairs = lazy_choice_list(self.steps, table, self.step, headings=3, kind="step")
        return Column(
            Pane(_describe_side("B", comparison.second), settings, min_width=60, max_width=100),
            Pane(
                _describe_side("Compared with A", comparison.first),
                pairs,
                SURPRISE_LEGEND,
                min_width=60,
                max_width=100,
            ),
            prose_pane(comparison.verdict + self.notes),
        )
