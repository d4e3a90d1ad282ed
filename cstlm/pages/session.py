"""The model that is being explored, and the index under it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations.examples import examples_for
from cstlm.explanations.token_format import (
    BasicTokenFormatter,
    TokenFormatter,
    short_name,
    spelling_of,
)
from cstlm.explanations.trace import RowRange
from cstlm.index.build.stages import Stage
from cstlm.index.counts import rows_of
from cstlm.index.options import BuildOptions
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.neural.scorer import NeuralScorer
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.model.sources import SourceKind, kind_of
from cstlm.pages.background import BackgroundTask
from cstlm.pages.held_out_text import HeldOutText
from cstlm.text.notes import Note
from cstlm.text.samples import find_sample
from cstlm.text.tokens.vocabulary import Pattern
from cstlm.text.visible import visible

TYPED_NAME = "typed text"
_MOST_TYPED_BY_A_VISITOR = 50_000


@dataclass(frozen=True)
class Recipe:
    """What to open or build."""

    source: str  # a path or sample:NAME; or, if `is_typed`, the corpus itself
    options: BuildOptions
    is_typed: bool = False
    index: str | None = None  # a file that holds the result already

    @property
    def name(self) -> str:
        return TYPED_NAME if self.is_typed else short_name(self.source)

    @property
    def is_corpus(self) -> bool:
        """Or its index, and no ARPA file or model file."""
        return (
            self.is_typed or kind_of(self.index or self.source, self.options) == SourceKind.CORPUS
        )


def _as_sentence(note: str, source: str) -> str:
    """The screen names the corpus already."""
    return f"It{note.removeprefix(source)}" if note.startswith(f"{source} ") else note


class Rival(NamedTuple):
    """Side B of a comparison. What is not given follows side A."""

    text: str | None = None
    changes: Mapping[str, Any] | None = None  # to the model; None gives it another order
    source: tuple[str, Scorer] | None = None


@dataclass(frozen=True)
class Session:
    recipe: Recipe
    spelling: BasicTokenFormatter
    scorer: Scorer
    stage_seconds: Mapping[Stage, float]  # empty if the index was loaded
    sentence: str  # that the Score view opens with
    pattern: Pattern  # that the other views open with
    notes: Sequence[Note] = ()  # from reading the corpus
    held_out: HeldOutText | None = None
    rival: Rival = field(default_factory=Rival)
    may_use_files: bool = True  # a visitor of a served explorer may not
    whole: "Session | None" = None  # the mixture, if this is one of its parts
    lender: "Session | None" = None  # whose model comes back after a detour under this one
    network: BackgroundTask[NeuralScorer] | None = None  # that is set beside an index of its tokens
    network_names: tuple[str, ...] = ()  # those that have loaded, and then the one asked for
    opened_with: Method = DEFAULT_METHOD  # so that the key for the smoothing comes back to it

    @classmethod
    def of(cls, recipe: Recipe, scorer: Scorer, seconds: Mapping[Stage, float]) -> "Session":
        spelling = spelling_of(scorer)
        sentence, pattern = examples_for(
            scorer, None if recipe.is_typed else find_sample(recipe.source)
        )
        method = scorer.method or DEFAULT_METHOD
        return cls(recipe, spelling, scorer, seconds, sentence, pattern, opened_with=method)

    def part(self, number: int) -> "Session":
        scorer = self.scorer.parts[number]
        recipe = Recipe(scorer.origin.path or scorer.origin.name, scorer.origin.options)
        session = Session.of(recipe, scorer, {})
        return replace(
            session, held_out=self.held_out, may_use_files=self.may_use_files, whole=self
        )

    @property
    def has_corpus(self) -> bool:
        return self.scorer.store is not None

    @property
    def index_scorer(self) -> IndexScorer:
        return require_corpus(self.scorer, "this")

    @property
    def formatter(self) -> TokenFormatter:
        assert self.index_scorer and isinstance(self.spelling, TokenFormatter)
        return self.spelling

    @property
    def store(self) -> Store:
        return self.index_scorer.store

    def pattern_of(self, given: object) -> Pattern:
        """The one that is typed or linked to, or else the example."""
        if isinstance(given, str):
            return self.formatter.read_pattern(given)
        return given if isinstance(given, Pattern) else self.pattern

    def occurring_rows(self, pattern: Pattern, remedy: str) -> RowRange:
        """For a page that has nothing to show otherwise. The `remedy` ends the error's sentence."""
        start, stop = rows_of(self.store, pattern)
        if start == stop:
            raise UsageError(
                f"{plain(self.formatter.quoted(pattern.tokens))} does not occur{remedy}"
            )
        return start, stop

    @property
    def settled_options(self) -> BuildOptions:
        """The recipe's options, with what it left open as it turned out."""
        stored: Any = (
            self.store.settings.options() if self.has_corpus else self.scorer.text.options()
        )
        del stored["rules"]
        return replace(self.recipe.options, **stored)

    @property
    def advised_recipe(self) -> Recipe | None:
        remedy: Any = next((note.remedy for note in self.notes if note.remedy), None)
        return (
            replace(self.recipe, options=replace(self.recipe.options, **remedy)) if remedy else None
        )

    @property
    def said(self) -> list[str]:
        """What was noted on reading the corpus, with the one that a key acts on first."""
        notes, source = sorted(self.notes, key=lambda note: not note.remedy), self.recipe.source
        return [
            visible(_as_sentence(note.message, source))
            + (" (press a)." if note.remedy and note is notes[0] else ".")
            for note in notes
        ]

    def require_files(self, source: str = "") -> None:
        """A sample is no file."""
        if not (self.may_use_files or find_sample(source)):
            raise UsageError("a shared explorer cannot use files; pick a sample, or type a corpus")

    def check_recipe(self, recipe: Recipe) -> None:
        if recipe.options.tokenizer:
            self.require_files()
        if not recipe.is_typed:
            self.require_files(recipe.source)
        elif not self.may_use_files and len(recipe.source) > _MOST_TYPED_BY_A_VISITOR:
            raise UsageError(
                f"a shared explorer takes a typed corpus of up to {_MOST_TYPED_BY_A_VISITOR:,} "
                "characters; shorten it"
            )

    def varied(self, **changes: Any) -> "Session":
        return replace(self, scorer=self.scorer.varied(**changes))
