"""The page of the Score view that sets a sentence beside another, or under another model."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked
from cstlm.draw.panes import Column, Pane, Part, choices, listing, prose
from cstlm.index.sources import BuildOptions, names_an_index, open_source
from cstlm.model.engine import Engine, check_smoothing, read_order
from cstlm.text.samples import find_sample
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.comparing.picture import comparison_table
from cstlm.topics.comparing.steps import Comparison
from cstlm.topics.corpus.sources import complete_path, typed_path
from cstlm.topics.page import Outcome
from cstlm.topics.scoring.sentence import Sentence, Word
from cstlm.topics.scoring.sentence_page import SentencePage, WordPlace
from cstlm.topics.scoring.strip import describe_model
from cstlm.topics.session import Rival, Session
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Link

_FIELDS = ("sentence", "order", "smoothing", "corpus")


def _settings_of(sentence: Sentence, corpus: str = "") -> list[str]:
    """In the order of _FIELDS."""
    engine = sentence.engine
    return [visible(sentence.text), str(engine.order or "inf"), engine.smoothing, visible(corpus)]


@dataclass(frozen=True, eq=False)
class ComparePage(SentencePage):
    comparison: Comparison = field(kw_only=True)

    name, title, row_name = "score/compare", "Compare", "setting"
    question = "Where do two sentences, or two models, differ?"
    about = """
        A is the sentence and the model of the Score view. B starts as the same sentence at another
        order. Choose one of its settings with ↑ and ↓, and press / to change it: another sentence,
        order, smoothing, or corpus. What you do not change follows A, and so does a setting that
        you empty.

        Words that the sentences share stand opposite each other. B − A is above 0 where B scores
        better. The keys for the order and the smoothing change A.
        """

    @classmethod
    def on(cls, session: Session, word: Word, level: int) -> Self:
        text, changes, source = session.rival
        if changes is None:
            changes = {"order": 3 if session.model.order == 2 else 2}
        speller = source[1] if source else session.speller
        engine = Engine(speller.store, *session.model._replace(**changes))
        comparison = Comparison(
            word.sentence, Sentence(speller, engine, text or word.sentence.text)
        )
        return cls(session, word, comparison.largest or 0, comparison=comparison)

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

    def _other_corpus(self, text: str) -> tuple[str, Speller]:
        """A text file is read as A's corpus was."""
        self.session.require_files(text)
        path = typed_path(text)
        options = (
            BuildOptions()
            if find_sample(path) or names_an_index(path)
            else self.session.settled_options
        )
        return text, Speller(open_source(path, options))

    def _changed(self, text: str) -> Rival:
        rival, setting, typed = self.session.rival, _FIELDS[self.row], text.strip()
        # The other order was only there so that something differs.
        changes = {name: each for name, each in (rival.changes or {}).items() if name != setting}
        if setting == "sentence":
            rival = rival._replace(text=self.speller.as_meant(text) if typed else None)
        elif setting == "corpus":
            rival = rival._replace(source=self._other_corpus(text) if typed else None)
        elif typed and setting == "order":
            changes[setting] = read_order(typed)
        elif typed:
            check_smoothing(typed.lower())
            changes[setting] = typed.lower()
        return rival._replace(changes=changes)

    def submit(self, text: str) -> Outcome:
        return replace(self.session, rival=self._changed(text))

    def _settings(self, width: int) -> Block:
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

    def panes(self) -> Part:
        comparison = self.comparison

        def table(shown: range, width: int) -> Block:
            heading, *pairs, totals = comparison_table(comparison, shown, width)
            return [heading, totals, *pairs]

        first, second = (
            (
                f"{name}: {describe_model(each.engine)}, perplexity "
                f"{numbers.perplexity(each.perplexity)}"
            )
            for name, each in zip("AB", (comparison.first, comparison.second), strict=True)
        )
        pairs = listing(self.steps, table, self.step, 2, "step")
        return Column(
            Pane(second, choices(self._settings, self.rows, self.row), narrowest=60),
            Pane(f"Against {first}", pairs, narrowest=60),
            prose(comparison.verdict),
        )
