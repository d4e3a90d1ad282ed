"""The page of the Score view that sets a sentence beside another, or under another model."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, choices, listing, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.trace import Link
from cstlm.index.options import BuildOptions, names_an_index
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS
from cstlm.model.smoothing.settings import read_method, read_order
from cstlm.model.sources import OpenOptions, SourceKind, kind_of, open_scorer
from cstlm.pages.page import Outcome
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.pages.paths import complete_path, typed_path
from cstlm.pages.sentence_page import TokenPage, WordPlace
from cstlm.pages.session import Rival, Session
from cstlm.text.notes import Note, listening
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics.comparison.picture import comparison_table

_FIELDS = ("sentence", "order", "smoothing", "corpus")


def _settings_of(sentence: ScoredSentence, corpus: str = "") -> list[str]:
    """In the order of _FIELDS."""
    order, smoothing = str(sentence.scorer.order or "inf"), sentence.scorer.smoothing or ""
    return [visible(sentence.text), order, smoothing, visible(corpus)]


def _following(other: Scorer, own: Scorer) -> Scorer:
    """A bare corpus takes A's model, but for discounts that were tuned to A's corpus."""
    if not (other.is_plain_index and own.method):
        return other
    is_tuned = type(own.method) not in METHODS
    method = other.method if is_tuned else own.method
    return other.varied(order=own.order, method=method, reuse=own.reuse, cache=own.cache)


@dataclass(frozen=True, eq=False)
class ComparePage(TokenPage[ScoredToken]):
    comparison: Comparison = field(kw_only=True)
    said: str = field(kw_only=True)

    name, title, row_name = "score/compare", "Compare", "setting"
    question = "Where do two sentences, or two models, differ?"
    about = """
        A is the sentence and the model of the Score view. B starts as the same sentence at another
        order. Choose one of its settings with ↑ and ↓, and press / to change it: another sentence,
        order, smoothing, or source. What you do not change follows A, and so does a setting that
        you empty.

        Words that the sentences share stand opposite each other. B − A is above 0 where B scores
        better. Two sources are both made to predict the words of either, or the one that knows
        fewer would win. The keys for the order and the smoothing change A.
        """

    @classmethod
    def on(cls, session: Session, word: ScoredToken, level: int | None) -> Self:
        text, changes, source = session.rival
        own = session.scorer
        if changes is None and not own.has_orders:
            changes = {}
        elif changes is None:
            changes = {"order": 2 if own.order != 2 else 3 if session.has_corpus else 1}
        notes: list[Note] = []
        with listening(notes.append):
            other = _following(source[1], own) if source else own
            comparison = Comparison(
                word.sentence, other.varied(**changes), text or word.sentence.text
            )
        said = "".join(f" {visible(note.message)}." for note in notes)
        return cls(session, word, comparison.largest or 0, comparison=comparison, said=said)

    def _values(self) -> list[str]:
        source = self.session.rival.source
        return _settings_of(self.comparison.second, source[0] if source else "")

    @property
    def prompt(self) -> str:  # type: ignore[override]
        return f"B's {_FIELDS[self.row]}"

    @property
    def text(self) -> str:
        return self._values()[self.row]

    @property
    def steps(self) -> int:
        return len(self.comparison.pairs)

    @property
    def rows(self) -> int:
        return len(_FIELDS)

    @property
    def crumb(self) -> str:
        return self.title

    def place(self) -> Link:
        return Link(self.name, self.given(), row=self.row)

    def link(self) -> Link | None:
        word = self.comparison.pairs[self.step].first
        return (
            None if word is None else Link("score/flow", WordPlace(self.sentence, word), "A's word")
        )

    def completion(self, text: str) -> str | None:
        if _FIELDS[self.row] == "corpus":
            return complete_path(text) if self.session.may_use_files else None
        return None if self.row else super().completion(text)

    def _other_corpus(self, text: str) -> tuple[str, Scorer]:
        """A text file is read as A's corpus was."""
        self.session.require_files(text)
        path = typed_path(text)
        is_ready = find_sample(path) or names_an_index(path)
        options = BuildOptions() if is_ready else self.session.settled_options
        if kind_of(path, options) != SourceKind.CORPUS:
            options = BuildOptions(unit=self.spelling.settings.unit)
        with listening(lambda _: None):
            return text, open_scorer(path, OpenOptions(options))

    def _changed(self, text: str) -> Rival:
        rival, setting, typed = self.session.rival, _FIELDS[self.row], text.strip()
        # The other order was only there so that something differs.
        changes = {
            name: each
            for name, each in (rival.changes or {}).items()
            if name != setting.replace("smoothing", "method")
        }
        if setting == "sentence":
            rival = rival._replace(text=self.spelling.as_meant(text) if typed else None)
        elif setting == "corpus":
            rival = rival._replace(source=self._other_corpus(text) if typed else None)
        elif typed and setting == "order":
            changes[setting] = read_order(typed)
        elif typed:
            changes["method"] = read_method(typed)
        return rival._replace(changes=changes)

    def submit(self, text: str) -> Outcome:
        return replace(self.session, rival=self._changed(text))

    def _settings(self, width: int) -> MarkedLines:
        own, theirs = self._values(), _settings_of(self.sentence)
        rows = [
            [
                name,
                faint("as in A")
                if value == other
                else marked("symbol.strong", Path(value).name if name == "corpus" else value),
            ]
            for name, value, other in zip(_FIELDS, own, theirs, strict=True)
        ]
        return grid(rows, "<<", width=width, elastic=1)

    def panes(self) -> PaneTree:
        comparison = self.comparison

        def table(shown: range, width: int) -> MarkedLines:
            heading, *pairs, totals, means = comparison_table(comparison, shown, width)
            return [heading, totals, means, *pairs]

        first, second = (
            (
                f"{name}: {describe_model(each.scorer)}, perplexity "
                f"{numbers.perplexity(each.perplexity)}"
            )
            for name, each in zip("AB", (comparison.first, comparison.second), strict=True)
        )
        pairs = listing(self.steps, table, self.step, 3, "step")
        return Column(
            Pane(second, choices(self._settings, self.rows, self.row), narrowest=60),
            Pane(f"Against {first}", pairs, narrowest=60),
            prose(comparison.verdict + self.said),
        )
