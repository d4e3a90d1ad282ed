"""From what a user names as a SOURCE to a Scorer, and from a Scorer back to its parts' plans."""

import os
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.index.build.stages import Progress, Stage, no_progress
from cstlm.index.options import BuildOptions, PathLike, as_path, require_same_options
from cstlm.index.sources import lasting_name, open_source, text_source
from cstlm.model.arpa.reader import read_arpa
from cstlm.model.arpa.scorer import ArpaScorer
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.mixing.mixture import mixed
from cstlm.model.mixing.model_file import (
    SUFFIX,
    Plan,
    looks_like_model_file,
    read_plans,
    write_plans,
)
from cstlm.model.neural.scorer import open_neural
from cstlm.model.scorer import Origin, Scorer
from cstlm.model.smoothing._methods import TunedKneserNey
from cstlm.pickling import provide_old_names
from cstlm.text.files.byte_sources import STANDARD_INPUT, start_of
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.files.signatures import INDEX_MAGIC, is_arpa
from cstlm.text.samples import find_sample


class SourceKind(Enum):
    CORPUS = auto()  # or its index
    ARPA = auto()
    MODEL_FILE = auto()
    NEURAL = auto()


class OpenOptions(NamedTuple):
    """How a source is opened."""

    options: BuildOptions = BuildOptions()
    threads: int | None = None
    progress: Progress = no_progress


def kind_of(source: PathLike, options: BuildOptions) -> SourceKind:
    name = str(as_path(source))
    if isinstance(source, str) and source.startswith(NEURAL_PREFIX) and not os.path.lexists(name):
        return SourceKind.NEURAL
    if find_sample(source) or os.fsdecode(source) == STANDARD_INPUT:
        return SourceKind.CORPUS
    start = start_of(name)
    if is_arpa(start):
        return SourceKind.ARPA
    if start.startswith(INDEX_MAGIC) or options.read_as:
        return SourceKind.CORPUS
    is_named_so = name.lower().endswith(SUFFIX) and os.path.isfile(name)  # noqa: PTH113
    return (
        SourceKind.MODEL_FILE if is_named_so or looks_like_model_file(start) else SourceKind.CORPUS
    )


def _open_arpa(source: PathLike, origin: Origin, how: OpenOptions) -> ArpaScorer:
    """As KenLM does, it takes text as it stands, unless it is told to read prose."""
    options = how.options
    if options.tokenizer:
        raise UsageError(
            f"{origin.name} is an ARPA file, which takes no tokenizer; use the index that it was "
            "written from, or give it text that is cut into pieces already"
        )
    verbatim = not options.prose if options.verbatim is None else options.verbatim
    text = replace(options, verbatim=verbatim).settings().text
    file = read_arpa(
        text_source(source), text.by_character, lambda done: how.progress(Stage.LOAD, done)
    )
    return ArpaScorer(file, text, origin)


def _require_levels(scorer: Scorer, plan: Plan) -> None:
    if scorer.store and isinstance(plan.method, TunedKneserNey):
        depth = scorer.store.discounts.depth
        for level, is_top, _ in plan.method.sets:
            if level > depth and not is_top:
                raise UsageError(
                    f"it has discounts for level {level}, and its source has levels up to {depth}; "
                    "remove them, or build it with a larger --discount-depth"
                )


def open_part(plan: Plan, how: OpenOptions) -> Scorer:
    try:
        if kind_of(plan.source, plan.options) == SourceKind.MODEL_FILE:
            raise UsageError(f"{plan.source} is a model file too; copy its parts here")
        scorer = open_scorer(plan.source, how._replace(options=plan.options))
        _require_levels(scorer, plan)
        scorer.origin = (
            scorer.origin._replace(name=Path(plan.source).name or plan.source)
            if scorer.has_orders
            else scorer.origin
        )
        return scorer.varied(order=plan.order, **({"method": plan.method} if plan.method else {}))
    except (UsageError, FileError) as error:
        raise FileError(f"{plan.place}: {error}") from None


def _open_model_file(origin: Origin, how: OpenOptions) -> Scorer:
    plans = read_plans(origin.name)
    weights = [plan.weight for plan in plans]
    for plan in plans:
        if plan.weight is None and any(weight is not None for weight in weights):
            raise FileError(f"{plan.place}: it has no weight; give every part one, or none")
    parts = [open_part(plan, how) for plan in plans]
    try:
        scorer = mixed(parts, None if weights[0] is None else weights, origin)
    except UsageError as error:
        raise FileError(f"{origin.name}: {error}") from None
    require_same_options(origin.name, how.options, scorer.text, "unit", "prose", "lowercase")
    return scorer


def open_scorer(source: PathLike, how: OpenOptions) -> Scorer:
    """A corpus is indexed. An index is of infinite order and mkn, until it is `varied`."""
    kind = kind_of(source, how.options)
    if kind == SourceKind.NEURAL:
        return open_neural(str(source), how.options, partial(how.progress, Stage.NETWORK))
    is_piped = os.fsdecode(source) == STANDARD_INPUT
    origin = Origin(os.fsdecode(source), None if is_piped else lasting_name(source), how.options)
    if kind == SourceKind.ARPA:
        return _open_arpa(source, origin, how)
    if kind == SourceKind.MODEL_FILE:
        return _open_model_file(origin, how)
    return IndexScorer(open_source(source, *how), origin=origin)


def plan_of(part: Scorer, weight: float, purpose: str) -> Plan:
    if (path := part.path) is None:
        raise UsageError(
            f"{part.origin.name} is only in memory, so the model cannot be {purpose}; save the "
            "index first, with Index.save or `cstlm build`"
        )
    return Plan(path, weight, part.order, part.method, part.options_to_reopen(), path)


def save_scorer(scorer: Scorer, path: Path) -> None:
    pairs = zip(scorer.parts, scorer.weights, strict=True)
    write_plans([plan_of(part, round(weight, 12), "saved") for part, weight in pairs], path)


provide_old_names(__name__)
