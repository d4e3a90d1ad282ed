"""Two pages of the Build view: the form with the build settings, and the construction of an index.

The view's other pages, on which the user chooses a corpus, are in `sources.py`.
"""

import csv
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, prose_pane
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.trace import MAX_TRACED_ROWS, Trace
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.options import BuildOptions, as_path
from cstlm.index.settings import MAX_DEPTH
from cstlm.pages.held_out_text import HeldOutText
from cstlm.pages.page import AppRequest, Key, Outcome, Page, PageWithFollowUp, TracePage
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.paths import complete_path, expand_typed_path
from cstlm.pages.reports import describe_corpus_size, is_tiny, size_lines
from cstlm.pages.session import ModelRecipe, Session
from cstlm.text.files.encodings import canonical_encoding_name
from cstlm.text.files.read_options import READ_AS_CHOICES, SAMPLE_PREFIX
from cstlm.text.visible import visible
from cstlm.topics.corpus.construction import ConstructionState, construction_trace
from cstlm.topics.corpus.picture import construction_pane
from cstlm.topics.corpus.sources import TYPE_CORPUS_KEY

# The fields that have a fixed list of values, through which ← and → cycle.
_FIELD_CHOICES: dict[str, tuple[object, ...]] = {
    "unit": ("word", "char"),
    "prose": (False, True),
    "verbatim": (False, True),
    "lowercase": (False, True),
    "read_as": (None, *READ_AS_CHOICES),
}
# The numeric fields, each with its minimum and maximum.
_FIELD_RANGES = {
    "min_count": (1, 1_000_000),
    "cache_depth": (0, MAX_DEPTH),
    "discount_depth": (1, MAX_DEPTH),
}
# The label and description of each field, in the form's order. Except for "build" and the path
# fields, a field has the name of the attribute of `BuildOptions` that it edits.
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
    "field": (
        "Field",
        "The fields that hold the text, with commas between. Quote a name with a comma.",
    ),
    "read_as": ("Read as", "The format of the files. Left empty, it is detected."),
    "tokenizer": ("Tokenizer", "For subword tokens: its name on Hugging Face, or its file."),
    "memory": ("Memory", "The most that a build may use, such as 2GB. The disk takes the rest."),
    "build": ("Build", "The index that is loaded stays until the new one is ready."),
    "test": ("Test file", "A text to score sentence by sentence, in the Test view: press 0."),
    "save": ("Save as", "Writes the loaded index to a file, which opens again with no build."),
}
_FIELDS = list(_FORM)
_LABELS = {field: label for field, (label, _) in _FORM.items()}
_DESCRIPTIONS = {field: description for field, (_, description) in _FORM.items()}
_PATH_FIELDS = ("source", "test", "save")
_DETECTED_FIELDS = ("encoding", "field", "read_as")  # detected from the files if left empty


def _format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else visible(str(value))


def _format_names(names: tuple[str, ...]) -> str:
    """Return field names as one line, which `_parse_names` reads back."""
    quoted = (
        '"{}"'.format(name.replace('"', '""')) if re.search(r'[,"]|^ |^$', name) else name
        for name in names
    )
    return visible(", ".join(quoted))


def _parse_names(text: str) -> list[str]:
    """Return the field names in a typed line, which is read as a row of CSV."""
    try:
        return next(csv.reader([text.rstrip(", ")], skipinitialspace=True, strict=True))
    except csv.Error:
        raise UsageError(
            'the quotes do not enclose whole names; write the fields as in: title, "price, net"'
        ) from None


def _loaded_recipe(session: Session) -> ModelRecipe:
    """Return the recipe of the loaded index, with the options that it was built with."""
    recipe = session.recipe
    source = recipe.source if recipe.is_corpus else session.scorer.origin.path or recipe.source
    return replace(recipe, source=source, options=session.resolved_options, index=None)


class BuildPage(Page[ModelRecipe]):
    """Shows the build settings as a form, beside the sizes of the loaded index.

    The subject is the recipe that is being edited, which has no effect until the user builds it.
    The row selects a field.
    """

    name, title = "build", "Settings"
    question = "How is the corpus read, and how large is its index?"
    step_name, row_name, enter_name = "change", "setting", "edit"
    can_autoplay = False
    about = """
        Choose a corpus and its settings, and press b to build. ← and → change a setting, and Enter
        lets you type it. Tab leads to the samples and to your files, and t lets you type a corpus.

        The bars show where the index's bytes go. A plain suffix array needs four bytes for each
        token, and the text as well.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(
            session,
            link_subject if isinstance(link_subject, ModelRecipe) else _loaded_recipe(session),
        )

    def link_subject(self) -> ModelRecipe:
        return self.subject

    @property
    def rows(self) -> int:
        return len(_FIELDS)

    @property
    def _field(self) -> str:
        """The name of the selected field."""
        return _FIELDS[self.row]

    def _field_text(self, field: str) -> str:
        recipe = self.subject
        match field:
            case "source":
                return recipe.name if recipe.is_typed else visible(recipe.source)
            case "test":
                test = self.session.held_out
                if not test:
                    return ""
                return visible(test.path) if self.session.may_use_files else test.name
            case "save":
                built = self.session.recipe
                name = "corpus" if built.is_typed else built.source.removeprefix(SAMPLE_PREFIX)
                return visible(f"{Path(name).stem}.cstlm")
            case "field":
                return _format_names(recipe.options.read_options().fields)
        return _format_value(getattr(recipe.options, field, None))

    @property
    def prompt(self) -> str:
        return "" if self._field == "build" else _LABELS[self._field]

    @property
    def text(self) -> str:
        return self._field_text(self._field)

    @property
    def _recipe(self) -> ModelRecipe:
        """The edited recipe, whose fields may each be in either the corpus or the test file."""
        recipe, test = self.subject, self.session.held_out
        inputs = [] if recipe.is_typed else [recipe.source]
        inputs += [test.path] if test else []
        return replace(recipe, options=replace(recipe.options, inputs=tuple(inputs)))

    def _with_option(self, value: Any) -> Self:
        """Return the page with the selected field's option set to `value`."""
        options = replace(self.subject.options, **{self._field: value})
        return self.open(self.session, replace(self.subject, options=options)).at_row(self.row)

    def advance(self, by: int) -> Self:
        """Change the selected field's value, if it is a choice or a number."""
        value: Any = getattr(self.subject.options, self._field, None)
        if values := _FIELD_CHOICES.get(self._field):
            return self._with_option(values[(values.index(value) + by) % len(values)])
        if limits := _FIELD_RANGES.get(self._field):
            minimum, maximum = limits
            return self._with_option(min(max(value + by, minimum), maximum))
        return self

    def enter(self) -> Outcome:
        if self._field in _FIELD_CHOICES:
            return self.advance(1)
        return self._recipe if self._field == "build" else AppRequest.EDIT_INPUT

    def _submit_path(self, text: str) -> Outcome:
        """Use a typed path for the selected field: the corpus, the test file or the saved index."""
        if not text.strip():
            raise UsageError("the path is empty; type the name of a file")
        self.session.require_files("" if self._field == "save" else text)
        path, options = expand_typed_path(text), self.subject.options
        if self._field == "test":
            reading = self._recipe.options.read_options(path)
            held_out = HeldOutText(self.basic_formatter.settings, path, reading=reading)
            return replace(self.session, held_out=held_out)
        if self._field == "source":
            return PageWithFollowUp(
                self.open(self.session, ModelRecipe(path, options)), "Press b to build it."
            )
        self.store.save(as_path(path))
        return f"Saved {path}, {numbers.byte_size(as_path(path).stat().st_size)}."

    def submit(self, text: str) -> Outcome:
        field = self._field
        label = self.prompt.lower()
        stripped = text.strip()
        if field in _PATH_FIELDS:
            return self._submit_path(text)
        if field in _FIELD_RANGES:
            return self._with_option(parse_whole_number(text, label, *_FIELD_RANGES[field]))
        if field in _FIELD_CHOICES:
            values = {_format_value(value): value for value in _FIELD_CHOICES[field]}
            if stripped not in values:
                allowed = " or ".join(name for name in values if name)
                raise UsageError(f"‘{label}’ is {allowed}; type one of those")
            return self._with_option(values[stripped])
        if not stripped:
            return self._with_option(None)
        if field == "field":
            return self._with_option(_parse_names(stripped) or None)
        if field == "encoding":
            return self._with_option(canonical_encoding_name(stripped))
        if field == "memory":
            # This raises an error for an invalid size.
            BuildLimits.of(BuildOptions(memory=stripped))
        return self._with_option(text)

    def completion(self, text: str) -> str | None:
        can_complete = self._field in _PATH_FIELDS and self.session.may_use_files
        return complete_path(text) if can_complete else None

    def extra_keys(self) -> list[Key]:
        save = PageWithFollowUp(self.at_row(_FIELDS.index("save")), AppRequest.EDIT_INPUT)
        return [
            Key("b", "build", lambda: self._recipe),
            Key("s", "save", lambda: save),
            TYPE_CORPUS_KEY,
        ]

    def _form_lines(self, width: int) -> MarkedLines:
        values = {field: marked("symbol.strong", self._field_text(field)) for field in _FIELDS}
        for field in _DETECTED_FIELDS:
            if not self._field_text(field):
                values[field] = faint("detected")
        values["build"] = (
            faint("up to date")
            if self.subject == _loaded_recipe(self.session)
            else marked("fly.strong", "not built yet: b")
        )
        if not self.subject.is_typed:
            values["source"] = marked("symbol.strong", self.subject.name)
        rows = [[_LABELS[field], values[field]] for field in _FIELDS]
        return grid(rows, "<<", width=width, elastic=1)

    def _stages_pane(self) -> Pane | None:
        """Chart the time that each build stage took, or return None if the index was loaded."""
        seconds = self.session.stage_seconds
        if not seconds:
            return None
        bars = [
            Bar([stage.value, numbers.seconds(time)], time, "symbol")
            for stage, time in seconds.items()
        ]
        title = f"Built in {numbers.seconds(sum(seconds.values()))}"
        return Pane(
            title, lambda size: bar_chart(bars, "<>", (), size.width), priority=1, min_height=5
        )

    def panes(self) -> PaneTree:
        form = Pane(
            "Settings",
            choice_list(self._form_lines, self.rows, self.row),
            min_width=31,
            max_width=44,
        )
        sizes = Pane(
            describe_corpus_size(self.store),
            lambda size: size_lines(self.store, size.width),
            min_width=41,
        )
        tiny_note = prose_pane(
            faint(
                "An index of so short a text is mostly tables of fixed size. That of a book "
                "is about as large as the book."
            )
        )
        results = Column(sizes, tiny_note if is_tiny(self.store) else None, self._stages_pane())
        return Column(Row(form, results, otherwise=form), prose_pane(_DESCRIPTIONS[self._field]))


class ConstructionPage(TracePage[Trace[ConstructionState], ConstructionState]):
    """Steps through the construction of a small index. The row only scrolls the table."""

    name, title, row_name = "build/construction", "Construction", "scroll"
    max_index_rows = MAX_TRACED_ROWS
    question = "How does a text become an index?"
    about = """
        How the text becomes an index: list its suffixes, sort them, and note the symbol before
        each. The wavelet tree, the suffix tree and the cache are then made from those columns.

        This page is offered for small corpora.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, construction_trace(session.formatter))

    @property
    def trace(self) -> Trace[ConstructionState]:
        return self.subject

    def figure(self, hide_answer: bool) -> PaneTree:
        return construction_pane(row_table(self.formatter), self.current.state, self.row)

    @property
    def rows(self) -> int:
        return len(self.store.fm)
