"""Opens the Scorer for a source that a user names, and saves a Scorer as a model file.

A source is a corpus, an index file, an ARPA file, a model file or a neural model. This is the one
module that tells them apart.
"""

import os
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.index.build.stages import Progress, Stage, no_progress
from cstlm.index.options import (
    BuildOptions,
    PathLike,
    as_path,
    names_an_index,
    require_same_options,
)
from cstlm.index.sources import absolute_name, open_source, text_source
from cstlm.model.arpa.reader import read_arpa
from cstlm.model.arpa.scorer import ArpaScorer
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.mixing.mixture import mix_scorers
from cstlm.model.mixing.model_file import (
    SUFFIX,
    PartSpec,
    looks_like_model_file,
    read_model_file,
    write_model_file,
)
from cstlm.model.neural.scorer import open_neural
from cstlm.model.scorer import Origin, Scorer
from cstlm.model.smoothing._methods import TunedKneserNey
from cstlm.pickling import provide_old_names
from cstlm.text.files.arpa_detection import ArpaNotTextError, is_arpa_file
from cstlm.text.files.byte_sources import STANDARD_INPUT, read_file_start
from cstlm.text.files.checksums import checksum_of
from cstlm.text.files.read_options import NEURAL_PREFIX
from cstlm.text.files.signatures import INDEX_MAGIC
from cstlm.text.samples import find_sample


class SourceKind(Enum):
    """The kinds of source, each of which is opened in its own way."""

    CORPUS = auto()  # text, or an index file
    ARPA = auto()
    MODEL_FILE = auto()
    NEURAL = auto()


class OpenOptions(NamedTuple):
    """How to open a source: the options for its text, and the resources for any build."""

    options: BuildOptions = BuildOptions()
    threads: int | None = None
    progress: Progress = no_progress


def detect_source_kind(source: PathLike, options: BuildOptions) -> SourceKind:
    """Detect a source's kind from its name and its first bytes."""
    name = str(as_path(source))
    if isinstance(source, str) and source.startswith(NEURAL_PREFIX) and not os.path.lexists(name):
        return SourceKind.NEURAL
    if find_sample(source) or os.fsdecode(source) == STANDARD_INPUT:
        return SourceKind.CORPUS
    if is_arpa_file(name):
        return SourceKind.ARPA
    start = read_file_start(name)
    if start.startswith(INDEX_MAGIC) or options.read_as:
        return SourceKind.CORPUS
    has_suffix = name.lower().endswith(SUFFIX) and os.path.isfile(name)  # noqa: PTH113
    if has_suffix or looks_like_model_file(start):
        return SourceKind.MODEL_FILE
    return SourceKind.CORPUS


def _open_arpa(source: PathLike, origin: Origin, opening: OpenOptions) -> ArpaScorer:
    """Load an ARPA file. Like KenLM, its scorer takes text verbatim, unless prose is asked for."""
    options = opening.options
    if options.tokenizer:
        raise UsageError(
            f"{origin.name} is an ARPA file, which cannot be used with a tokenizer; use the index "
            "that it was written from, or tokenize the text beforehand"
        )
    verbatim = not options.prose if options.verbatim is None else options.verbatim
    text = replace(options, verbatim=verbatim).settings().text
    file = read_arpa(
        text_source(source), text.by_character, lambda done: opening.progress(Stage.LOAD, done)
    )
    return ArpaScorer(file, text, origin)


def _check_discount_levels(scorer: Scorer, spec: PartSpec) -> None:
    """Refuse tuned discounts for levels beyond the index's discount depth."""
    if scorer.store and isinstance(spec.method, TunedKneserNey):
        depth = scorer.store.discounts.depth
        for level, is_top, _ in spec.method.sets:
            if level > depth and not is_top:
                raise UsageError(
                    f"this part has discounts for level {level}, but its source has discounts only "
                    f"up to level {depth}; remove them, or rebuild the source with a larger "
                    "--discount-depth"
                )


def open_part(spec: PartSpec, opening: OpenOptions) -> Scorer:
    """Open one part of a model, with its order and method. An error names `spec.place`."""
    try:
        if detect_source_kind(spec.source, spec.options) == SourceKind.MODEL_FILE:
            raise UsageError(
                f"{spec.source} is itself a model file, and model files cannot be nested; copy its "
                "parts into this file"
            )
        scorer = open_scorer(spec.source, opening._replace(options=spec.options))
        _check_discount_levels(scorer, spec)
        scorer.origin = scorer.origin._replace(is_in_model_file=True)
        if scorer.has_orders:  # A file is shown without its folder, but hf:NAME stays whole.
            scorer.origin = scorer.origin._replace(name=Path(spec.source).name or spec.source)
        if spec.method:
            return scorer.with_settings(order=spec.order, method=spec.method)
        return scorer.with_settings(order=spec.order)
    except (UsageError, FileError) as error:
        raise FileError(f"{spec.place}: {error}") from None


def _open_model_file(origin: Origin, opening: OpenOptions) -> Scorer:
    specs = read_model_file(origin.name)
    weights = [spec.weight for spec in specs]
    for spec in specs:
        if spec.weight is None and any(weight is not None for weight in weights):
            raise FileError(
                f"{spec.place}: this part has no weight; give a weight to every part, or to none"
            )
    parts = [open_part(spec, opening) for spec in specs]
    try:
        scorer = mix_scorers(parts, None if weights[0] is None else weights, origin)
    except UsageError as error:
        raise FileError(f"{origin.name}: {error}") from None
    require_same_options(origin.name, opening.options, scorer.text, "unit", "prose", "lowercase")
    return scorer


def _origin_of(source: PathLike, kind: SourceKind, options: BuildOptions) -> Origin:
    name = os.fsdecode(source)
    if name == STANDARD_INPUT:
        return Origin(name, None, options)
    # Only a pickle needs the checksum, but the file may have changed by the time one is made.
    # An index file has a checksum of its own, and so does each part of a model file.
    needs_checksum = not (
        kind == SourceKind.MODEL_FILE or find_sample(source) or names_an_index(source)
    )
    checksum = checksum_of(text_source(source)) if needs_checksum else None
    return Origin(name, absolute_name(source), options, checksum=checksum)


def open_scorer(source: PathLike, opening: OpenOptions) -> Scorer:
    """Open any source, indexing it first if it is text.

    A corpus or an index gives infinite-order modified Kneser-Ney. Use `with_settings` to change
    that.
    """
    kind = detect_source_kind(source, opening.options)
    if kind == SourceKind.NEURAL:
        return open_neural(str(source), opening.options, partial(opening.progress, Stage.NETWORK))
    origin = _origin_of(source, kind, opening.options)
    if kind == SourceKind.ARPA:
        return _open_arpa(source, origin, opening)
    if kind == SourceKind.MODEL_FILE:
        return _open_model_file(origin, opening)
    try:
        return IndexScorer(open_source(source, *opening), origin=origin)
    except ArpaNotTextError as error:
        # A very long preamble hid the model. Only a regular file can be read a second time.
        if error.source_name != origin.name or not as_path(source).is_file():
            raise
    return _open_arpa(source, origin, opening)


def spec_of_part(part: Scorer, weight: float, purpose: str) -> PartSpec:
    """Return the description from which `open_part` opens this part again.

    A part that is only in memory has none. The error then says that the model cannot be `purpose`,
    which is "saved" or "pickled".
    """
    if (path := part.path) is None:
        raise UsageError(
            f"{part.origin.name} is only in memory, so the model cannot be {purpose}; save the "
            "index first, with Index.save or `cstlm build`"
        )
    return PartSpec(path, weight, part.order, part.method, part.options_to_reopen(), path)


def save_scorer(scorer: Scorer, path: Path) -> None:
    """Write a model file that describes the scorer's parts."""
    pairs = zip(scorer.parts, scorer.weights, strict=True)
    write_model_file(
        [spec_of_part(part, round(weight, 12), "saved") for part, weight in pairs], path
    )


provide_old_names(__name__)
