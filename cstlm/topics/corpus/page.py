"""The Build view: what to index and how, what came of it, and how it is done."""

from dataclasses import replace
from pathlib import Path

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import Block, faint, marked
from cstlm.errors import UsageError, read_number
from cstlm.index.settings import MAX_DEPTH
from cstlm.index.sources import as_path
from cstlm.text.encodings import checked_encoding
from cstlm.text.samples import SAMPLE_PREFIX
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.corpus.construction import ConstructionState, construction_trace
from cstlm.topics.corpus.sources import complete_path, typed_corpus_key, typed_path
from cstlm.topics.held_out.text import HeldOutText
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, around, beside, choices, panel, prose
from cstlm.topics.page import Ask, Key, Outcome, Page, Replace, TracePage, is_small
from cstlm.topics.reports import describe_corpus, size_lines
from cstlm.topics.rows.picture import RowTable
from cstlm.topics.session import Recipe, Session
from cstlm.topics.steps import Link, Step

_SWITCHES = {"unit": ("word", "char"), "prose": (False, True), "lowercase": (False, True)}
_RANGES = {
    "min_count": (1, 1_000_000),
    "cache_depth": (0, MAX_DEPTH),
    "discount_depth": (1, MAX_DEPTH),
}
# Each row of the form: its label, and what it does.
_FORM = {
    "source": (
        "Corpus",
        "A text file with a sentence on each line, an index file, or sample:NAME.",
    ),
    "unit": ("Unit", "What a symbol is: a word between spaces, or a character."),
    "prose": ("Prose", "Whether to join wrapped lines, split sentences and set punctuation apart."),
    "lowercase": ("Lower case", "Whether to put the corpus, and every query, in lower case."),
    "min_count": ("Min count", "Words that occur less often than this become <unk>."),
    "cache_depth": (
        "Cache depth m̂",
        "Counts are stored for nodes down to this depth; 0 is no cache.",
    ),
    "discount_depth": ("Discount depth m̄", "Deeper levels use the discounts of this one."),
    "encoding": ("Encoding", "Of the files, such as cp1252. Left empty, it is detected."),
    "field": ("Field", "The field that has the text, if the files are JSON Lines or CSV."),
    "build": ("Build", "The index that is loaded stays until the new one is ready."),
    "test": ("Test file", "A text to score sentence by sentence, in the Test view: press 0."),
    "save": ("Save as", "Writes the loaded index to a file, which opens again with no build."),
}
_FIELDS = list(_FORM)
_PATHS = ("source", "test", "save")


def _shown(value: object) -> str:
    return (
        ("no", "yes")[value]
        if isinstance(value, bool)
        else visible(str("" if value is None else value))
    )


class BuildPage(Page):
    name, title = "build", "Settings"
    step_name, row_name = "change", "setting"
    about = """
        Choose a corpus and its settings, and press b to build. ← and → change a setting, and Enter
        lets you type it. Tab leads to the samples and to your files, and t lets you type a corpus.

        The bars show where the index's bytes go. A token is a word, or a character. A plain suffix
        array needs four bytes for each token, and the text as well.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        options = session.settled_options
        built = replace(session.recipe, options=options, index=None)
        self._built, self.subject = built, subject if isinstance(subject, Recipe) else built
        self.recipe: Recipe = self.subject
        name = "corpus" if built.is_typed else Path(built.source.removeprefix(SAMPLE_PREFIX)).stem
        self._target = f"{name}.cstlm"
        self.go_to_row(0)

    @property
    def rows(self) -> int:
        return len(_FIELDS)

    @property
    def _field(self) -> str:
        return _FIELDS[self.row]

    def _test_name(self) -> str:
        if not (text := self.session.held_out):
            return ""
        return visible(text.path) if self.session.may_use_files else text.name

    def _value(self, field: str) -> str:
        if field == "source":
            return self.recipe.name if self.recipe.is_typed else visible(self.recipe.source)
        if field == "test":
            return self._test_name()
        if field in ("build", "save"):
            return visible(self._target) * (field == "save")
        return _shown(getattr(self.recipe.options, field))

    def go_to_row(self, row: int) -> None:
        super().go_to_row(row)
        self.prompt = _FORM[self._field][0] * (self._field != "build")
        self.text = self._value(self._field)

    def _set(self, value: object) -> None:
        options = replace(self.recipe.options, **{self._field: value})  # type: ignore[arg-type]
        self.subject = self.recipe = replace(self.recipe, options=options)
        self.go_to_row(self.row)

    def advance(self, by: int) -> bool:
        field = self._field
        if field in _SWITCHES:
            first, second = _SWITCHES[field]
            self._set(second if getattr(self.recipe.options, field) == first else first)
        elif field in _RANGES:
            least, most = _RANGES[field]
            self._set(min(max(getattr(self.recipe.options, field) + by, least), most))
        return False  # there is nothing to play

    def enter(self) -> Outcome:
        if self._field in _SWITCHES:
            self.advance(1)
            return None
        return self.recipe if self._field == "build" else Ask.EDIT

    def submit(self, text: str) -> Outcome:
        field, label = self._field, _FORM[self._field][0].lower()
        if field in _PATHS:
            if not text.strip():
                raise UsageError("the path is empty; type the name of a file")
            self.session.require_files(text if field != "save" else "")
            text = typed_path(text)
        if field == "test":
            return replace(
                self.session,
                held_out=HeldOutText(self.store, text, reading=self.recipe.options.reading()),
            )
        if field == "source":
            recipe = Recipe(text, self.recipe.options)
            return Replace(Link(self.name, recipe), "Press b to build it.")
        if field == "save":
            path = as_path(text)
            self.store.save(path)
            self._target = self.text = text
            return f"Saved {text}, {numbers.byte_size(path.stat().st_size)}."
        if field in ("encoding", "field"):
            self._set(
                (checked_encoding(text.strip()) if field == "encoding" else text)
                if text.strip()
                else None
            )
        elif field in _RANGES:
            self._set(read_number(text, label, *_RANGES[field]))
        elif field in _SWITCHES:
            options = {_shown(each): each for each in _SWITCHES[field]}
            if text.strip() not in options:
                raise UsageError(f"the {label} is {' or '.join(options)}; type one of those")
            self._set(options[text.strip()])
        return None

    def completion(self, text: str) -> str | None:
        return complete_path(text) if self._field in _PATHS and self.session.may_use_files else None

    def keys(self) -> list[Key]:
        def save() -> Ask:
            self.go_to_row(_FIELDS.index("save"))
            return Ask.EDIT

        return [Key("b", "build", lambda: self.recipe), Key("s", "save", save), typed_corpus_key()]

    def _form(self, width: int, height: int) -> Block:
        inner = width - BORDER_WIDTH
        rows = [[_FORM[field][0], marked("symbol.strong", self._value(field))] for field in _FIELDS]
        if self.recipe != self._built:
            rows[_FIELDS.index("build")][1] = marked("problem", "! not built yet")
        shown = around(self.row, self.rows, height - BORDER_HEIGHT)
        table = grid(rows, "<<", width=inner - 2, elastic=1)[shown.start : shown.stop]
        return panel("Settings", choices(table, shown, self.row, inner), width, height)

    def _stages(self, width: int, height: int) -> Block:
        seconds = self.session.stage_seconds
        bars = [
            Bar([stage.value, numbers.seconds(time)], time, "symbol")
            for stage, time in seconds.items()
        ]
        lines = bar_chart(bars, "<>", (), width - BORDER_WIDTH) or [faint("Loaded from a file.")]
        title = f"Built in {numbers.seconds(sum(seconds.values()))}" if seconds else "Stages"
        return panel(title, lines, width, height)

    def draw(self, width: int, height: int) -> Block:
        sizes = size_lines(self.store, width - BORDER_WIDTH)
        spare = height - len(sizes) - BORDER_HEIGHT
        told = prose(_FORM[self._field][1], width) if spare > self.rows + BORDER_HEIGHT else []
        upper, left = min(max(spare - len(told), 7), self.rows + BORDER_HEIGHT), width // 2
        top = beside(self._form(left, upper), left, self._stages(width - left, upper)) + told
        room = height - len(top) - BORDER_HEIGHT
        if room < len(sizes):  # the heading goes first, and then the smaller parts
            sizes = sizes[1:][: max(room - 3, 0)] + sizes[-3:]
        return top + panel(
            describe_corpus(self.store), sizes, width, note=faint("size, bits a token")
        )


class ConstructionPage(TracePage[ConstructionState]):
    name, title, row_name = "build/construction", "Construction", "scroll"
    about = """
        How the text becomes an index: list its suffixes, sort them, and note the symbol before
        each. The wavelet tree, the suffix tree and the cache are then made from those columns.

        This page is offered for small corpora.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.trace, self._table = construction_trace(self.speller), RowTable(self.speller)

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return is_small(session)

    @property
    def rows(self) -> int:
        return len(self.store.fm)

    def picture(self, step: Step[ConstructionState], width: int, height: int) -> Block:
        self.row = min(self.row, max(self.rows - height + BORDER_HEIGHT + 1, 0))
        return self._table.construction_panel(step.state, self.row, width, height)
