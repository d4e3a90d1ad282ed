"""The index that is being explored, and the model on it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.index.builder import Stage
from cstlm.index.sources import BuildOptions
from cstlm.index.store import Store
from cstlm.model.engine import Engine
from cstlm.text.samples import SAMPLE_PREFIX, find_sample
from cstlm.text.visible import visible
from cstlm.text.vocabulary import Pattern
from cstlm.trace.examples import example_pattern, example_sentence
from cstlm.trace.spelling import Speller

from .held_out import HeldOutText

TYPED_NAME = "typed text"


@dataclass(frozen=True)
class Recipe:
    """What to open or build."""

    source: str  # a path or sample:NAME; or, if `is_typed`, the corpus itself
    options: BuildOptions
    is_typed: bool = False

    @property
    def name(self) -> str:
        if self.is_typed:
            return TYPED_NAME
        return visible(Path(self.source.removeprefix(SAMPLE_PREFIX)).name or self.source)


class ModelSettings(NamedTuple):
    order: int | None = None
    smoothing: str = "mkn"
    reuse: bool = True
    cache: bool = True


@dataclass(frozen=True)
class Session:
    recipe: Recipe
    speller: Speller
    engine: Engine
    stage_seconds: Mapping[Stage, float]  # empty if the index was loaded
    sentence: str  # that the Score view opens with
    pattern: Pattern  # that the other views open with
    held_out: HeldOutText | None = None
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

    def require_files(self, source: str = "") -> None:
        """A sample is no file."""
        if not (self.may_use_files or find_sample(source)):
            raise UsageError("a shared explorer cannot use files; pick a sample, or type a corpus")

    def with_model(self, model: ModelSettings) -> "Session":
        return replace(self, engine=Engine(self.store, *model))
