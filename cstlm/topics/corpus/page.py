"""The tabs of the Build view: the form with the build settings, and the construction of an index.

The page on which the user chooses a corpus is in `sources.py`.
"""

import csv
import os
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
from cstlm.explanations.trace import MAX_TRACED_ROWS, Link, Trace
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
from cstlm.topics.corpus.sources import TYPE_CORPUS_KEY, SamplesPage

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
    "source": ("Corpus", "Press Enter to choose a corpus, or / to type its path or sample:NAME."),
    "unit": ("Unit", "A token is either a word (text between spaces) or a single character."),
    "prose": (
        "Prose",
        "Join wrapped lines, find the sentences, and separate punctuation from words.",
    ),
    "lowercase": ("Lower case", "Convert the corpus and every query to lower case."),
    "min_count": ("Min count", "Tokens that occur fewer times than this are replaced by <unk>."),
    "cache_depth": (
        "Cache depth",
        "Counts are cached for n-grams up to this length. 0 turns the cache off.",
    ),
    "discount_depth": (
        "Discount depth",
        "Discounts are estimated up to this level, and reused at all higher levels.",
    ),
    "verbatim": ("Verbatim", "Split only at ASCII white space, and do not normalise Unicode."),
    "encoding": ("Encoding", "The files' encoding, such as cp1252. Leave it empty to detect it."),
    "field": (
        "Field",
        'The CSV or JSON fields that contain the text, as in: title, "price, net"',
    ),
    "read_as": ("Read as", "The format of the files. Leave it empty to detect it."),
    "tokenizer": ("Tokenizer", "For subword tokens, give a tokenizer's Hugging Face name or path."),
    "memory": (
        "Memory",
        "The memory limit, such as 2GB. A larger build uses temporary files.",
    ),
    "build": (
        "Build",
        "Press Enter to build. The current index is kept until the new one is ready.",
    ),
    "test": ("Test file", "Give a test text, and then press 0 to see the score of each sentence."),
    "save": (
        "Save as",
        "Save the current index to a file, so that it can be opened without a build.",
    ),
}
_FIELDS = list(_FORM)
_LABELS = {field: label for field, (label, _) in _FORM.items()}
_DESCRIPTIONS = {field: description for field, (_, description) in _FORM.items()}
_PATH_FIELDS = ("source", "test", "save")
# The fields that describe the recipe. The others act on the index that is already loaded.
_RECIPE_FIELDS = _FIELDS[: _FIELDS.index("build")]
_DETECTED_FIELDS = ("encoding", "field", "read_as")  # detected from the files if left empty


def _format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else visible(str(value))


def _format_names(names: tuple[str, ...]) -> str:
    """Return the names of fields or files as one line, which `_parse_names` reads back."""
    quoted = (
        '"{}"'.format(name.replace('"', '""')) if re.search(r'[,"]|^ |^$', name) else name
        for name in names
    )
    return visible(", ".join(quoted))


def _parse_names(text: str) -> list[str]:
    """Return the names in a typed line, which is read as a row of CSV."""
    try:
        return next(csv.reader([text.rstrip(", ")], skipinitialspace=True, strict=True))
    except csv.Error:
        raise UsageError(
            'a quotation mark is unmatched or misplaced; write the names as in: title, "price, net"'
        ) from None


def _parse_sources(text: str) -> list[str]:
    """Return the paths in a typed line: one path, or several with commas between them."""
    path = expand_typed_path(text)
    if "," not in text or os.path.exists(path):  # noqa: PTH110 (Path.exists raises if too long)
        return [path]
    return [expand_typed_path(name) for name in _parse_names(text) if name] or [path]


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

    name, title = "build", "Corpus"
    question = "How is the corpus read, and how large is its index?"
    step_name, row_name = "change", "setting"
    can_autoplay = False
    about = """
        This form shows the corpus and the settings used to build its index. Press Enter on the
        first row to choose a sample or one of your files, or press t to type a corpus. To index
        several files together, press / and type their paths with commas between them.

        Press ← or → to change a setting, or Enter to type a value. Your changes take effect when
        you press b to build the index. A textbook string such as banana$ has fixed settings, so
        changing one of them turns the string into an ordinary corpus, with # at its boundaries.

        The chart shows the size of each part of the index. For comparison, a plain suffix array
        needs four bytes per token in addition to the text itself.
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

    @property
    def _is_textbook_loaded(self) -> bool:
        """Whether the loaded index is that of a textbook string, which cannot be saved."""
        return self.session.recipe.is_textbook

    def _field_text(self, field: str) -> str:
        recipe = self.subject
        match field:
            case "source":
                if recipe.is_typed or not (self.session.may_use_files or recipe.is_sample):
                    return recipe.name
                if recipe.more_sources:
                    return _format_names(recipe.sources)
                return visible(recipe.source)
            case "test":
                test = self.session.held_out
                if not test:
                    return ""
                return visible(test.path) if self.session.may_use_files else test.name
            case "save" if self._is_textbook_loaded:
                return ""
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
    def address_input(self) -> None:
        return None

    @property
    def address_settings(self) -> dict[str, str]:
        """The fields that the user has changed but not yet built."""
        loaded = self.open(self.session, None)
        texts = {field: self._field_text(field) for field in _RECIPE_FIELDS}
        return {field: text for field, text in texts.items() if text != loaded._field_text(field)}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name not in _RECIPE_FIELDS:
            return super().with_address_setting(name, value)
        return self.at_row(_FIELDS.index(name))._with_typed_value(value).at_row(self.row)

    @property
    def _recipe(self) -> ModelRecipe:
        """The edited recipe, whose fields may each be in either the corpus or the test file."""
        recipe, test = self.subject, self.session.held_out
        if recipe.is_textbook and recipe != _loaded_recipe(self.session):
            # A textbook index has no settings, so changed settings need an ordinary one.
            recipe = replace(recipe, source=recipe.source.removesuffix("$"), is_textbook=False)
        inputs = (*recipe.sources, test.path) if test else recipe.sources
        return replace(recipe, options=replace(recipe.options, inputs=inputs))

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

    @property
    def enter_name(self) -> str:
        if self._field == "save" and self._is_textbook_loaded:
            return ""
        if self._field in _FIELD_CHOICES:
            return "change"
        return {"source": "choose a corpus", "build": "build"}.get(self._field, "edit")

    def enter(self) -> Outcome:
        if not self.enter_name:
            return None
        if self._field == "source":
            return Link(SamplesPage.name)
        if self._field in _FIELD_CHOICES:
            return self.advance(1)
        return self._recipe if self._field == "build" else AppRequest.EDIT_INPUT

    def _check_path(self, text: str) -> None:
        """Raise an error if a path for the selected field is empty, or not allowed to this user."""
        if not text.strip():
            raise UsageError("the path is empty; type the name of a file")
        self.session.require_files("" if self._field == "save" else text)

    def _with_source(self, text: str) -> Self:
        """Return the page with the corpus that a typed line names."""
        if text == self.text:  # The line may be a description, such as "typed text".
            return self
        self._check_path(text)
        first, *others = _parse_sources(text)
        recipe = ModelRecipe(first, self.subject.options, more_sources=tuple(others))
        return self.open(self.session, recipe)

    def submit(self, text: str) -> Outcome:
        if self._field == "source":
            return PageWithFollowUp(self._with_source(text), "Press b to build its index.")
        if self._field in _RECIPE_FIELDS:
            return self._with_typed_value(text)
        if self._field == "save" and self._is_textbook_loaded:
            raise UsageError("the index of a textbook string cannot be saved; index a file instead")
        self._check_path(text)
        path = expand_typed_path(text)
        if self._field == "test":
            reading = self._recipe.options.read_options(path)
            held_out = HeldOutText(self.basic_formatter.settings, path, reading=reading)
            return replace(self.session, held_out=held_out)
        self.store.save(as_path(path))
        return f"Saved {path} ({numbers.byte_size(as_path(path).stat().st_size)})."

    def _with_typed_value(self, text: str) -> Self:
        """Return the page with the selected field of the recipe set from typed text."""
        field = self._field
        label = self.prompt.lower()
        stripped = text.strip()
        if field == "source":
            return self._with_source(text)
        if field in _FIELD_RANGES:
            return self._with_option(parse_whole_number(text, label, *_FIELD_RANGES[field]))
        if field in _FIELD_CHOICES:
            values = {_format_value(value): value for value in _FIELD_CHOICES[field]}
            if stripped not in values:
                allowed = " or ".join(name for name in values if name)
                raise UsageError(f"‘{stripped}’ is not a valid value for ‘{label}’; type {allowed}")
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
        can_save = self.session.may_use_files and not self._is_textbook_loaded
        return [
            Key("b", "build", lambda: self._recipe),
            *([Key("s", "save", lambda: save)] if can_save else []),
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
            else marked("fly.strong", "not built yet")
        )
        values["source"] = marked("symbol.strong", self.subject.name)
        if self._is_textbook_loaded:
            values["save"] = faint("not available")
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

    def _description(self) -> str:
        """Return one line that explains the selected field."""
        if self._field == "save" and self._is_textbook_loaded:
            return "The index of a textbook string cannot be saved. Index a file instead."
        return _DESCRIPTIONS[self._field]

    def panes(self) -> PaneTree:
        is_converted = self.subject.is_textbook and not self._recipe.is_textbook
        form = Pane(
            "Settings",
            choice_list(self._form_lines, self.rows, self.row),
            faint("will add # boundaries") if is_converted else "",
            min_width=31,
            max_width=44,
        )
        sizes = Pane(
            describe_corpus_size(self.store),
            lambda size: size_lines(self.store, size.width),
            min_width=41,
        )
        tiny_note = prose_pane(
            faint("This text is so short that its index consists mostly of fixed-size tables.")
        )
        results = Column(sizes, tiny_note if is_tiny(self.store) else None, self._stages_pane())
        return Column(Row(form, results, otherwise=form), prose_pane(self._description()))


class ConstructionPage(TracePage[Trace[ConstructionState], ConstructionState]):
    """Steps through the construction of a small index. The row only scrolls the table."""

    name, title, row_name = "build/construction", "Construction", "scroll"
    max_index_rows = MAX_TRACED_ROWS
    question = "How does a text become an index?"
    about = """
        To build the index, cstlm lists the suffixes of the text and sorts them. Their starting
        positions form the suffix array (SA), and the symbols that precede them form the
        Burrows-Wheeler transform (BWT). The table C gives the first row that begins with each
        symbol. The wavelet tree, the suffix tree and the cache are then built from these arrays.

        This page is available only for a small corpus.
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
