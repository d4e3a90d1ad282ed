"""The Build view: what to index and how, what came of it, and how it is done."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choices, prose
from cstlm.errors import UsageError, read_number
from cstlm.explanations import numbers
from cstlm.explanations.trace import SMALL_INDEX, Trace
from cstlm.index.build.memory_plan import Limits
from cstlm.index.options import BuildOptions, as_path
from cstlm.index.settings import MAX_DEPTH
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.page import Ask, Change, Key, Outcome, Page, TracePage
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.paths import complete_path, typed_path
from cstlm.pages.reports import corpus_size, is_tiny, size_lines
from cstlm.pages.session import Recipe, Session
from cstlm.text.files.encodings import checked_encoding
from cstlm.text.files.read_options import READ_AS, SAMPLE_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.corpus.construction import ConstructionState, construction_trace
from cstlm.topics.corpus.picture import construction_pane
from cstlm.topics.corpus.sources import typed_corpus_key

_SWITCHES: dict[str, tuple[object, ...]] = {
    "unit": ("word", "char"),
    **dict.fromkeys(("prose", "verbatim", "lowercase"), (False, True)),
    "read_as": (None, *READ_AS),
}
_RANGES = {
    "min_count": (1, 1_000_000),
    "cache_depth": (0, MAX_DEPTH),
    "discount_depth": (1, MAX_DEPTH),
}
# Each row of the form: its label, and what it does.
_FORM = {
    "source": ("Corpus", "A text, a folder, an index, an ARPA or model file, or sample:NAME."),
    "unit": ("Unit", "What a symbol is: a word between spaces, or a character."),
    "prose": ("Prose", "Whether to join wrapped lines, split sentences and set punctuation apart."),
    "lowercase": ("Lower case", "Whether to put the corpus, and every query, in lower case."),
    "min_count": ("Min count", "Words that occur less often than this become <unk>."),
    "cache_depth": ("Cache depth", "Counts are stored for phrases up to this long; 0 is no cache."),
    "discount_depth": ("Discount depth", "Deeper levels use the discounts of this one."),
    "verbatim": ("Verbatim", "Whether to split at ASCII spaces only, and change no code point."),
    "encoding": ("Encoding", "Of the files, such as cp1252. Left empty, it is detected."),
    "field": ("Field", "The field that has the text, in records or a table."),
    "read_as": ("Read as", "The format of the files. Left empty, it is detected."),
    "tokenizer": ("Tokenizer", "For subword tokens: its name on Hugging Face, or its file."),
    "memory": ("Memory", "The most that a build may use, such as 2GB. The disk takes the rest."),
    "build": ("Build", "The index that is loaded stays until the new one is ready."),
    "test": ("Test file", "A text to score sentence by sentence, in the Test view: press 0."),
    "save": ("Save as", "Writes the loaded index to a file, which opens again with no build."),
}
_FIELDS = list(_FORM)
_PATHS = ("source", "test", "save")


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else visible(str(value))


def _built(session: Session) -> Recipe:
    recipe = session.recipe
    source = recipe.source if recipe.is_corpus else session.scorer.origin.path or recipe.source
    return replace(recipe, source=source, options=session.settled_options, index=None)


class BuildPage(Page[Recipe]):
    name, title = "build", "Settings"
    question = "How is the corpus read, and how large is its index?"
    step_name, row_name, enter_name = "change", "setting", "edit"
    plays = False
    about = """
        Choose a corpus and its settings, and press b to build. ← and → change a setting, and Enter
        lets you type it. Tab leads to the samples and to your files, and t lets you type a corpus.

        The bars show where the index's bytes go. A plain suffix array needs four bytes for each
        token, and the text as well.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, given if isinstance(given, Recipe) else _built(session))

    def given(self) -> Recipe:
        return self.subject

    @property
    def rows(self) -> int:
        return len(_FIELDS)

    @property
    def _field(self) -> str:
        return _FIELDS[self.row]

    def _value(self, field: str) -> str:
        recipe, test = self.subject, self.session.held_out
        match field:
            case "source":
                return recipe.name if recipe.is_typed else visible(recipe.source)
            case "test":
                return (
                    (visible(test.path) if self.session.may_use_files else test.name)
                    if test
                    else ""
                )
            case "save":
                built = self.session.recipe
                name = "corpus" if built.is_typed else built.source.removeprefix(SAMPLE_PREFIX)
                return visible(f"{Path(name).stem}.cstlm")
        return _shown(getattr(recipe.options, field, None))

    @property
    def prompt(self) -> str:
        return "" if self._field == "build" else _FORM[self._field][0]

    @property
    def text(self) -> str:
        return self._value(self._field)

    def _set(self, value: Any) -> Self:
        options = replace(self.subject.options, **{self._field: value})
        return self.open(self.session, replace(self.subject, options=options)).at_row(self.row)

    def advance(self, by: int) -> Self:
        value: Any = getattr(self.subject.options, self._field, None)
        if values := _SWITCHES.get(self._field):
            return self._set(values[(values.index(value) + by) % len(values)])
        if limits := _RANGES.get(self._field):
            return self._set(min(max(value + by, limits[0]), limits[1]))
        return self

    def enter(self) -> Outcome:
        if self._field in _SWITCHES:
            return self.advance(1)
        return self.subject if self._field == "build" else Ask.EDIT

    def _submit_path(self, text: str) -> Outcome:
        if not text.strip():
            raise UsageError("the path is empty; type the name of a file")
        self.session.require_files("" if self._field == "save" else text)
        path, options = typed_path(text), self.subject.options
        if self._field == "test":
            return replace(
                self.session,
                held_out=HeldOutText(self.spelling.settings, path, reading=options.reading()),
            )
        if self._field == "source":
            return Change(self.open(self.session, Recipe(path, options)), "Press b to build it.")
        self.store.save(as_path(path))
        return f"Saved {path}, {numbers.byte_size(as_path(path).stat().st_size)}."

    def submit(self, text: str) -> Outcome:
        field, label, typed = self._field, self.prompt.lower(), text.strip()
        if field in _PATHS:
            return self._submit_path(text)
        if field in _RANGES:
            return self._set(read_number(text, label, *_RANGES[field]))
        if field in _SWITCHES:
            values = {_shown(each): each for each in _SWITCHES[field]}
            if typed not in values:
                raise UsageError(
                    f"‘{label}’ is {' or '.join(filter(None, values))}; type one of those"
                )
            return self._set(values[typed])
        if field == "memory" and typed:
            Limits.of(BuildOptions(memory=typed))
        return self._set(
            (checked_encoding(typed) if field == "encoding" else text) if typed else None
        )

    def completion(self, text: str) -> str | None:
        return complete_path(text) if self._field in _PATHS and self.session.may_use_files else None

    def own_keys(self) -> list[Key]:
        save = Change(self.at_row(_FIELDS.index("save")), Ask.EDIT)
        return [Key("b", "build", self.given), Key("s", "save", lambda: save), typed_corpus_key()]

    def _form(self, width: int) -> MarkedLines:
        values = {field: marked("symbol.strong", self._value(field)) for field in _FIELDS}
        values |= {
            each: faint("detected")
            for each in ("encoding", "field", "read_as")
            if not self._value(each)
        }
        values["build"] = (
            faint("up to date")
            if self.subject == _built(self.session)
            else marked("fly.strong", "not built yet: b")
        )
        if not self.subject.is_typed:
            values["source"] = marked("symbol.strong", self.subject.name)
        return grid(
            [[_FORM[field][0], values[field]] for field in _FIELDS], "<<", width=width, elastic=1
        )

    def _stages(self) -> Pane | None:
        seconds = self.session.stage_seconds
        bars = [
            Bar([stage.value, numbers.seconds(time)], time, "symbol")
            for stage, time in seconds.items()
        ]
        title = f"Built in {numbers.seconds(sum(seconds.values()))}"
        return (
            Pane(title, lambda room: bar_chart(bars, "<>", (), room.width), priority=1, shortest=5)
            if bars
            else None
        )

    def panes(self) -> PaneTree:
        form = Pane("Settings", choices(self._form, self.rows, self.row), narrowest=31, widest=44)
        sizes = Pane(
            corpus_size(self.store),
            lambda room: size_lines(self.store, room.width),
            narrowest=41,
        )
        tiny = prose(
            faint(
                "An index of so short a text is mostly tables of fixed size. That of a book "
                "is about as large as the book."
            )
        )
        results = Column(sizes, tiny if is_tiny(self.store) else None, self._stages())
        return Column(Row(form, results, otherwise=form), prose(_FORM[self._field][1]))


class ConstructionPage(TracePage[Trace[ConstructionState], ConstructionState]):
    name, title, row_name = "build/construction", "Construction", "scroll"
    most_rows = SMALL_INDEX
    question = "How does a text become an index?"
    about = """
        How the text becomes an index: list its suffixes, sort them, and note the symbol before
        each. The wavelet tree, the suffix tree and the cache are then made from those columns.

        This page is offered for small corpora.
        """

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, construction_trace(session.formatter))

    @property
    def trace(self) -> Trace[ConstructionState]:
        return self.subject

    def figure(self, hide_answer: bool) -> PaneTree:
        return construction_pane(row_table(self.formatter), self.current.state, self.row)

    @property
    def rows(self) -> int:
        return len(self.store.fm)
