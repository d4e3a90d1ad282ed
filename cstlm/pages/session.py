"""The session: the model that is being explored, and the state that all pages share.

A `ModelRecipe` says what to open or build. `build_job.py` turns it into a `Session`, which every
page holds. Sessions are immutable, so changing the order or the smoothing method makes a new one.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations.examples import examples_for
from cstlm.explanations.sentence.base import ScoredToken
from cstlm.explanations.token_format import (
    BasicTokenFormatter,
    TokenFormatter,
    formatter_for,
    short_name,
)
from cstlm.explanations.trace import RowRange
from cstlm.index.build.stages import Progress, Stage
from cstlm.index.counts import frequency_of, rows_of
from cstlm.index.options import BuildOptions
from cstlm.index.sources import build_from_sources
from cstlm.index.store import Store
from cstlm.index.textbook import build_textbook_index
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.model.sources import OpenOptions, SourceKind, detect_source_kind, open_scorer
from cstlm.pages.added_text import AddedText
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.notes import Note
from cstlm.text.samples import find_sample
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import undo_visible, visible

TYPED_CORPUS_NAME = "typed text"  # the name shown for a corpus that was typed into the explorer
MAX_VISITOR_CORPUS_CHARACTERS = 50_000
_MAX_TEXTBOOK_NAME_LENGTH = 24
# What the `a` key does, for each option and value that a note may suggest.
_REMEDY_WORDING: dict[tuple[str, object], str] = {
    ("prose", False): "treat each line as a sentence of words",
    ("prose", True): "split it into sentences",
    ("unit", "char"): "read it by character",
}


@dataclass(frozen=True)
class ModelRecipe:
    """A description of the model to open or build: its source and its build options."""

    source: str  # a path or sample:NAME; or, if `is_typed`, the corpus itself
    options: BuildOptions
    is_typed: bool = False
    index: str | None = None  # a file to open in place of `source`, which then only gives the name
    more_sources: tuple[str, ...] = ()  # further corpus files, which are indexed with `source`
    is_textbook: bool = False  # whether a typed text is indexed as in textbooks, with no #
    index_options: BuildOptions | None = None  # how `index` was built, for repeating that build

    @classmethod
    def for_textbook(cls, text: str) -> "ModelRecipe":
        """Return the recipe for a textbook string such as banana, as a user typed it."""
        return cls(undo_visible(text).strip(), BuildOptions(), is_typed=True, is_textbook=True)

    @property
    def sources(self) -> tuple[str, ...]:
        """The files, folders or samples that are read. A typed corpus has none."""
        return () if self.is_typed else (self.source, *self.more_sources)

    @property
    def typed_text(self) -> TextSource:
        """The text of a typed corpus."""
        return TextSource.from_text(f"the {TYPED_CORPUS_NAME}", self.source)

    @property
    def is_sample(self) -> bool:
        return len(self.sources) == 1 and find_sample(self.source) is not None

    @property
    def name(self) -> str:
        """The short name by which the screen refers to the source."""
        if self.is_textbook and len(self.source) <= _MAX_TEXTBOOK_NAME_LENGTH:
            return visible(self.source.removesuffix("$")) + "$"
        if self.is_typed:
            return TYPED_CORPUS_NAME
        others = f" and {len(self.more_sources)} more" if self.more_sources else ""
        return short_name(self.source) + others

    @property
    def is_corpus(self) -> bool:
        """Whether the source is a corpus or an index, as opposed to a ready-made model."""
        return (
            self.is_typed
            or bool(self.more_sources)
            or detect_source_kind(self.index or self.source, self.options) == SourceKind.CORPUS
        )

    def open(self, threads: int | None, progress: Progress) -> Scorer:
        """Build or load the model. This blocks until it is ready."""
        if self.is_textbook:
            return IndexScorer(build_textbook_index(self.source))
        open_options = OpenOptions(self.options, threads, progress)
        if self.is_typed:
            return IndexScorer(build_from_sources([self.typed_text], *open_options))
        if self.more_sources:
            return IndexScorer(build_from_sources(self.sources, *open_options))
        return open_scorer(self.index or self.source, open_options)


def _as_sentence(note: Note, recipe: ModelRecipe, offers_key: bool) -> str:
    """Return a note for the screen, where a key can take the place of a command-line option."""
    message = note.message
    if len(recipe.sources) == 1 and message.startswith(f"{recipe.source} "):
        message = "This text" + message.removeprefix(recipe.source)  # The header shows its name.
    if offers_key and note.remedy:
        changes = (_REMEDY_WORDING.get(change) for change in note.remedy.items())
        if wording := next(filter(None, changes), None):
            return visible(f"{message.rpartition(';')[0] or message}. Press a to {wording}.")
        return visible(f"{message} (press a).")
    return visible(f"{message}.")


class ComparisonSettings(NamedTuple):
    """The settings of side B on the Compare page. A text or source of None follows side A."""

    text: str | None = None
    changes: Mapping[str, Any] | None = None  # B's model settings; None picks another order
    source: tuple[str, Scorer] | None = None  # the name that was typed, and the model opened
    added: AddedText | None = None  # text that is added to B's corpus
    numbers: tuple[str, str] | None = None  # a sentence, and another program's numbers for it


@dataclass(frozen=True)
class Session:
    """A model, with everything about it that outlives a single page."""

    recipe: ModelRecipe
    basic_formatter: BasicTokenFormatter
    scorer: Scorer
    stage_seconds: Mapping[Stage, float]  # each build stage's duration; empty for a loaded index
    # Every view shows the same sentence and pattern. They are examples until the user chooses.
    sentence: str
    pattern: Pattern
    word: ScoredToken | None = None  # the word of the sentence that the user chose, if any
    notes: Sequence[Note] = ()  # warnings and remarks from reading the corpus
    held_out: HeldOutText | None = None  # the test file
    comparison_settings: ComparisonSettings = field(default_factory=ComparisonSettings)
    may_use_files: bool = True  # false for a visitor to a served explorer
    # The session of the whole mixture, if this session explores one of its parts.
    mixture: "Session | None" = None
    # The session to restore on going back, if this one was entered by a link with its own session.
    before_detour: "Session | None" = None
    # The loading of a neural model to compare with the index. Both must use the same tokenizer.
    network: BackgroundTask[NeuralScorer] | None = None
    # The last network that loaded, if any, followed by the one that was requested most recently.
    network_names: tuple[str, ...] = ()
    # The smoothing method at the start, kept so that cycling through the methods returns to it.
    initial_method: Method = DEFAULT_METHOD

    @classmethod
    def of(cls, recipe: ModelRecipe, scorer: Scorer, seconds: Mapping[Stage, float]) -> "Session":
        """Start a session on a newly opened model, and choose its example sentence and pattern."""
        formatter = formatter_for(scorer)
        sample = find_sample(recipe.source) if recipe.is_sample else None
        sentence, pattern = examples_for(scorer, sample)
        method = scorer.method or DEFAULT_METHOD
        return cls(recipe, formatter, scorer, seconds, sentence, pattern, initial_method=method)

    def part(self, number: int) -> "Session":
        """Return a session on one part of this session's mixture."""
        scorer = self.scorer.parts[number]
        recipe = ModelRecipe(scorer.origin.path or scorer.origin.name, scorer.origin.options)
        session = Session.of(recipe, scorer, {})
        return replace(
            session, held_out=self.held_out, may_use_files=self.may_use_files, mixture=self
        )

    @property
    def has_corpus(self) -> bool:
        """Whether the model is a single index, and so has a corpus to search."""
        return self.scorer.store is not None

    @property
    def index_scorer(self) -> IndexScorer:
        """The scorer, as an index's scorer. Raises an error for the user if there is no corpus."""
        return require_corpus(self.scorer, "this")

    @property
    def formatter(self) -> TokenFormatter:
        """The formatter for the index's symbols. Raises an error if there is no corpus."""
        assert self.index_scorer and isinstance(self.basic_formatter, TokenFormatter)
        return self.basic_formatter

    @property
    def store(self) -> Store:
        """The data structures of the index. Raises an error if there is no corpus."""
        return self.index_scorer.store

    def pattern_of(self, link_subject: object) -> Pattern:
        """Return the pattern that was typed or linked to, or else the session's pattern."""
        if isinstance(link_subject, str):
            return self.formatter.read_pattern(link_subject)
        return link_subject if isinstance(link_subject, Pattern) else self.pattern

    def pattern_to_locate(self, link_subject: object) -> Pattern:
        """Return the pattern that was typed or linked to, or else `occurring_pattern`."""
        is_given = isinstance(link_subject, (str, Pattern))
        return self.pattern_of(link_subject) if is_given else self.occurring_pattern

    @property
    def occurring_pattern(self) -> Pattern:
        """The session's pattern, for a page that can only show a pattern that occurs.

        If the pattern does not occur, this is its longest suffix that does, or else an example.
        """
        tokens = self.pattern.tokens

        def suffix(start: int) -> Pattern:
            return self.formatter.read_pattern(self.formatter.as_input(tokens[start:]))

        if frequency_of(self.store, self.pattern):
            return self.pattern
        starts = range(1, len(tokens))
        found = bisect_left(starts, True, key=lambda at: frequency_of(self.store, suffix(at)) > 0)
        return suffix(starts[found]) if found < len(starts) else examples_for(self.scorer, None)[1]

    def differs_only_in_subject(self, other: "Session") -> bool:
        """Return whether nothing but the sentence, the word and the pattern has changed."""
        names = {each.name for each in fields(self)} - {"sentence", "word", "pattern"}
        return all(getattr(self, name) is getattr(other, name) for name in names)

    def occurring_rows(self, pattern: Pattern, remedy: str) -> RowRange:
        """Return the pattern's rows of the suffix array, or raise an error if it does not occur.

        `remedy` is appended to the error message, so it starts with its own punctuation.
        """
        start, stop = rows_of(self.store, pattern)
        if start == stop:
            raise UsageError(
                f"{plain(self.formatter.quoted(pattern.tokens))} does not occur{remedy}"
            )
        return start, stop

    @property
    def resolved_options(self) -> BuildOptions:
        """The recipe's options, with each automatic choice replaced by the value that was used."""
        stored: Any = (
            self.store.settings.options() if self.has_corpus else self.scorer.text.options()
        )
        del stored["rules"]
        return replace(self.recipe.options, **stored)

    def _recipe_advised_by(self, note: Note) -> ModelRecipe | None:
        """Return the recipe with a note's remedy applied, or None if that cannot be done here."""
        remedy: Any = note.remedy or {}
        recipe = replace(self.recipe, options=replace(self.recipe.options, **remedy))
        # The options for a model file's parts are in that file.
        is_model_file = self.scorer.is_mixture or self.scorer.origin.is_in_model_file
        may_reopen = self.may_use_files or recipe.is_typed or find_sample(recipe.source)
        return recipe if recipe != self.recipe and may_reopen and not is_model_file else None

    @property
    def advised_recipe(self) -> ModelRecipe | None:
        """The recipe with the first usable remedy of a note applied, or None if there is none."""
        return next(filter(None, map(self._recipe_advised_by, self.notes)), None)

    @property
    def reading_notes(self) -> list[str]:
        """The notes as sentences to display. The one whose remedy the `a` key applies is first."""
        notes = sorted(self.notes, key=lambda note: not self._recipe_advised_by(note))
        advice = notes[0] if self.advised_recipe else None
        return [_as_sentence(note, self.recipe, offers_key=note is advice) for note in notes]

    def require_files(self, source: str = "") -> None:
        """Raise an error if this user may not use files, unless `source` is a built-in sample."""
        if not (self.may_use_files or find_sample(source)):
            raise UsageError("a shared explorer cannot use files; choose a sample or type a corpus")

    def check_recipe(self, recipe: ModelRecipe) -> None:
        """Raise an error if the recipe asks for something that a visitor is not allowed."""
        if recipe.options.tokenizer:
            self.require_files()
        for source in recipe.sources:
            self.require_files(source)
        if not self.may_use_files and len(recipe.source) > MAX_VISITOR_CORPUS_CHARACTERS:
            raise UsageError(
                "a shared explorer accepts a typed corpus of up to "
                f"{MAX_VISITOR_CORPUS_CHARACTERS:,} characters; shorten it"
            )

    def with_settings(self, **changes: Any) -> "Session":
        """Return the session with some model settings changed, such as `order` or `method`."""
        return replace(self, scorer=self.scorer.with_settings(**changes))
