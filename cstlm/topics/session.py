"""The index that is being explored, and the model on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.index.builder import Stage
from cstlm.index.counts import rows_of
from cstlm.index.sources import BuildOptions
from cstlm.index.store import Store
from cstlm.model.engine import Engine
from cstlm.text.notes import Note
from cstlm.text.samples import SAMPLE_PREFIX, find_sample
from cstlm.text.visible import visible
from cstlm.text.vocabulary import Pattern
from cstlm.topics.examples import example_pattern, example_sentence
from cstlm.topics.held_out.text import HeldOutText
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Rows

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
        if self.is_typed:
            return TYPED_NAME
        return visible(Path(self.source.removeprefix(SAMPLE_PREFIX)).name or self.source)


def _as_sentence(note: str, source: str) -> str:
    """The screen names the corpus already."""
    return f"It{note.removeprefix(source)}" if note.startswith(f"{source} ") else note


class ModelSettings(NamedTuple):
    order: int | None = None
    smoothing: str = "mkn"
    reuse: bool = True
    cache: bool = True


class Rival(NamedTuple):
    """Side B of a comparison. What is not given follows side A."""

    text: str | None = None
    changes: Mapping[str, Any] | None = None  # to the model; None gives it another order
    source: tuple[str, Speller] | None = None


@dataclass(frozen=True)
class Session:
    recipe: Recipe
    speller: Speller
    engine: Engine
    stage_seconds: Mapping[Stage, float]  # empty if the index was loaded
    sentence: str  # that the Score view opens with
    pattern: Pattern  # that the other views open with
    notes: Sequence[Note] = ()  # from reading the corpus
    held_out: HeldOutText | None = None
    rival: Rival = field(default_factory=Rival)
    may_use_files: bool = True  # a visitor of a served explorer may not

    @classmethod
    def of(
        cls, recipe: Recipe, store: Store, model: ModelSettings, seconds: Mapping[Stage, float]
    ) -> "Session":
        speller = Speller(store)
        sample = None if recipe.is_typed else find_sample(recipe.source)
        if sample and sample.unit == store.settings.text.unit:
            sentence, pattern = sample.sentence, store.pattern(sample.pattern)
        else:
            sentence = example_sentence(speller)
            pattern = example_pattern(speller, sentence)
        if len(store.words) in pattern.symbols:  # min_count took one of the sample's words
            pattern = example_pattern(speller, example_sentence(speller))
        return cls(recipe, speller, Engine(store, *model), seconds, sentence, pattern)

    @property
    def store(self) -> Store:
        return self.speller.store

    @property
    def model(self) -> ModelSettings:
        engine = self.engine
        return ModelSettings(engine.order, engine.smoothing, engine.reuse, engine.cache)

    def pattern_of(self, given: object) -> Pattern:
        """The one that is typed or linked to, or else the example."""
        if isinstance(given, str):
            return self.speller.read_pattern(given)
        return given if isinstance(given, Pattern) else self.pattern

    def occurring_rows(self, pattern: Pattern, remedy: str) -> Rows:
        """For a page that has nothing to show otherwise. The `remedy` ends the error's sentence."""
        start, stop = rows_of(self.store, pattern)
        if start == stop:
            raise UsageError(f"{plain(self.speller.quoted(pattern.tokens))} does not occur{remedy}")
        return start, stop

    @property
    def settled_options(self) -> BuildOptions:
        """The recipe's options, with what it left open as it turned out."""
        stored: Any = self.store.settings.options()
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
        if not recipe.is_typed:
            self.require_files(recipe.source)
        elif not self.may_use_files and len(recipe.source) > _MOST_TYPED_BY_A_VISITOR:
            raise UsageError(
                f"a shared explorer takes a typed corpus of up to {_MOST_TYPED_BY_A_VISITOR:,} "
                "characters; shorten it"
            )

    def with_model(self, model: ModelSettings) -> "Session":
        return replace(self, engine=Engine(self.store, *model))
