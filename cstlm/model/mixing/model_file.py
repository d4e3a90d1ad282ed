"""Reads and writes model files: TOML files that describe a model as one or more parts.

    format = 1

    [[part]]
    source = "corpus.cstlm"
    weight = 1.0
    order = 5

A part may also have a smoothing method, tuned discounts, and options for reading its source. This
module converts between files and PartSpecs; `model/sources.py` opens the sources.

A file is written in the oldest format that can hold it, so that older releases can read it too.
"""

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.index.options import BuildOptions, as_path, resolve_model_name
from cstlm.model.mixing.toml_limits import check_toml_limits, without_strings
from cstlm.model.smoothing._methods import CONTEXT_CLASS_COUNT, Method, TunedKneserNey
from cstlm.model.smoothing.settings import DEFAULT_METHOD, TunedSet, parse_method, parse_order
from cstlm.safe_write import check_output_path, write_atomically
from cstlm.text.files.byte_sources import STANDARD_INPUT, TextSource, read_file_start
from cstlm.text.files.read_options import NEURAL_PREFIX, SAMPLE_PREFIX
from cstlm.text.input_fields import fields_found_in
from cstlm.text.sentence_blocks import read_text

FORMAT = 2  # the newest format, which adds lists of fields
SUFFIX = ".toml"
_MAX_FILE_BYTES = 1 << 22
_MAX_PARTS = 100
_MIN_DISCOUNT = 1e-12
_PART_HEADER = r"^[ \t]*\[\[[ \t]*part[ \t]*\]\]"
_OPTION_TYPES = {
    **dict.fromkeys(("unit", "encoding", "field", "read_as", "tokenizer"), str),
    **dict.fromkeys(("prose", "lowercase", "verbatim"), bool),
    **dict.fromkeys(("min_count", "cache_depth", "discount_depth"), int),
}
_KEYS = ("source", "weight", "order", "method", "discounts", *_OPTION_TYPES)
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", int: "a whole number"}
_TOP = "top"  # the key for the discounts of the top level, where k is the order
_CLASSES_PER_ROW = 4
_DISCOUNTS_COMMENT = """\
# Each level has one list [D1, D2, D3+], or one for each of 8 classes of context. The columns are
# for contexts that are followed by 1, 2 to 3, 4 to 15, or more distinct tokens. The second row is
# for contexts that occur at least twice that many times."""


class PartSpec(NamedTuple):
    """The description of one part of a model, from which the part can be opened."""

    source: str
    weight: object = None  # as written; it is checked when the parts are mixed
    order: int | None = None
    method: Method | None = None
    options: BuildOptions = BuildOptions()
    place: str = ""  # where the part was described, for error messages


def looks_like_model_file(start: bytes) -> bool:
    """Return whether a file's first bytes contain a format line and a [[part]] header."""
    text = start.decode("utf-8-sig", "ignore")
    patterns = r"^format *= *\d", _PART_HEADER
    return all(re.search(pattern, text, re.MULTILINE) for pattern in patterns)


def _parse_discounts(level: str, values: object) -> tuple[float, ...]:
    """Parse one list [D1, D2, D3+]."""
    if not (isinstance(values, list) and len(values) == 3):
        raise UsageError(
            f"the discounts of level {level} must be [D1, D2, D3+], "
            f"or {CONTEXT_CLASS_COUNT} such lists"
        )
    for count, value in enumerate(values, 1):
        if type(value) not in (int, float) or not _MIN_DISCOUNT <= value < count:
            raise UsageError(
                f"D{count} of level {level} is {value!r:.30}; it must be strictly between 0 and "
                f"{count}"
            )
    return tuple(map(float, values))


def _parse_discount_set(level: str, values: object, order: int | None) -> TunedSet:
    """Parse one level's discounts: one list for all contexts, or a list for each class."""
    if level == _TOP and order is None:
        raise UsageError("an infinite order has no top level; set a finite order, or remove ‘top’")
    if level != _TOP and not re.fullmatch(r"[1-9][0-9]{0,8}", level):
        raise UsageError(
            f"‘{level:.30}’ is not a valid level for discounts; use a number from 1 up, or ‘top’"
        )
    by_class = (
        values if isinstance(values, list) and len(values) == CONTEXT_CLASS_COUNT else [values]
    )
    number = (order or 0) if level == _TOP else int(level)
    return number, level == _TOP, tuple(_parse_discounts(level, each) for each in by_class)


def _parse_method(table: Mapping[str, Any], order: int | None) -> Method | None:
    method = parse_method(table["method"]) if "method" in table else None
    if "discounts" not in table:
        return method
    if method not in (None, DEFAULT_METHOD):
        raise UsageError(
            f"{method} does not take a table of discounts; remove the table, or use mkn"
        )
    if not isinstance(table["discounts"], dict):
        raise UsageError("the discounts must be a table; start it with [part.discounts]")
    return TunedKneserNey(
        _parse_discount_set(*entry, order) for entry in table["discounts"].items()
    )


def _parse_part(table: Mapping[str, Any], folder: Path, place: str) -> PartSpec:
    """Parse one [[part]] table. Its paths are relative to `folder`."""
    for key, value in table.items():
        if key not in _KEYS:
            raise UsageError(f"‘{key:.30}’ is not a valid key; choose from {', '.join(_KEYS)}")
        is_field_list = key == "field" and type(value) is list  # BuildOptions checks its items.
        if key in _OPTION_TYPES and not is_field_list and type(value) is not _OPTION_TYPES[key]:
            raise UsageError(
                f"‘{key}’ is {value!r:.30}; it must be {_TYPE_NAMES[_OPTION_TYPES[key]]}"
            )
    source, order = table.get("source"), table.get("order")
    if not (isinstance(source, str) and source):
        raise UsageError('this part has no source; add source = "FILE"')
    order = None if order is None else parse_order(str(order)[:30])
    options = BuildOptions(**{key: table[key] for key in _OPTION_TYPES if key in table})
    if options.tokenizer:
        options = replace(options, tokenizer=resolve_model_name(options.tokenizer, folder))
    # These two calls validate the options, without loading a tokenizer.
    replace(options, tokenizer=None).settings()
    options.read_options()
    # This avoids Path's / operator, which would drop a leading ./ from the result.
    path = source if source.startswith(SAMPLE_PREFIX) else os.path.join(folder, as_path(source))  # noqa: PTH118
    if source.startswith(NEURAL_PREFIX) and not os.path.lexists(path):
        path = NEURAL_PREFIX + resolve_model_name(source.removeprefix(NEURAL_PREFIX), folder)
    return PartSpec(path, table.get("weight"), order, _parse_method(table, order), options, place)


def _parse_document(name: str, text: str) -> dict[str, Any]:
    """Parse the TOML, and check its format number and its top-level keys."""
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise FileError(
            f"{name} is not valid TOML: {error}; correct the syntax, and check that names are in "
            "quotes"
        ) from None
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise FileError(f"{name} is a model file of format {version}; upgrade cstlm to read it")
    if type(version) is not int or version < 1:
        raise FileError(f"{name} is not a model file: its first line must be format = 1")
    if stray_keys := document.keys() - {"format", "part"}:
        key = min(stray_keys)
        raise FileError(
            f"{name} has the key ‘{key:.30}’ outside any part; move it below a [[part]] line"
        )
    return document


def read_model_file(name: str) -> list[PartSpec]:
    """Return the parts that a model file describes, without opening their sources."""
    text = read_text(TextSource.from_path(name), _MAX_FILE_BYTES)
    syntax = without_strings(text)
    check_toml_limits(name, syntax)
    tables = _parse_document(name, text).get("part")
    if not (isinstance(tables, list) and tables and all(isinstance(each, dict) for each in tables)):
        raise FileError(f"{name} has no parts; start each part with the line [[part]]")
    if len(tables) > _MAX_PARTS:
        raise FileError(f"{name} has {len(tables):,} parts; use at most {_MAX_PARTS}")
    # tomllib reports no line numbers, so the headers are found separately.
    headers = re.finditer(_PART_HEADER, syntax, re.MULTILINE)
    header_lines = [syntax.count("\n", 0, header.start()) + 1 for header in headers]
    path = Path(name)
    folder = (path.resolve() if path.is_symlink() else path).parent
    specs = []
    for number, table in enumerate(tables):
        line = f" (line {header_lines[number]})" if len(header_lines) == len(tables) else ""
        place = f"{name}, part {number + 1}{line}"
        try:
            specs.append(_parse_part(table, folder, place))
        except UsageError as error:
            raise FileError(f"{place}: {error}") from None
    return specs


def _toml_value(value: object) -> str:
    """Format a value as TOML. JSON's syntax will do, except that TOML forbids a raw DEL."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _relative_source(source: str, folder: Path) -> str:
    """Return a source's path relative to `folder`, in a form that can only be read as a path.

    The name of a sample is returned unchanged.
    """
    if source.startswith(SAMPLE_PREFIX):
        return source
    path = Path(source).parent.resolve() / Path(source).name
    try:
        relative = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # The source is on another drive.
        return path.as_posix()
    return f"./{relative}" if relative.startswith((SAMPLE_PREFIX, STANDARD_INPUT)) else relative


def _discount_lines(method: TunedKneserNey, order: int | None) -> Iterator[str]:
    yield from ("", "[part.discounts]", _DISCOUNTS_COMMENT)
    for level, is_top, by_class in method.sets:
        if is_top and level != order:
            continue
        key = _TOP if is_top else level
        triples = [_toml_value(discounts) for discounts in by_class]
        if len(triples) == 1:
            yield f"{key} = {triples[0]}"
            continue
        rows = (triples[start : start + _CLASSES_PER_ROW] for start in (0, _CLASSES_PER_ROW))
        yield from (f"{key} = [", *(f"  {', '.join(row)}," for row in rows), "]")


def _relative_model_name(name: str, folder: Path) -> str:
    """Make a local model's or tokenizer's path relative. A Hugging Face name is unchanged."""
    return _relative_source(name, folder) if Path(name).is_absolute() else name


def _with_own_fields(spec: PartSpec) -> PartSpec:
    """Leave out the fields that the part's source lacks, which were meant for another input."""
    reading = spec.options.read_options()
    if not (reading.fields and Path(spec.source).exists()):
        return spec
    found = fields_found_in([spec.source], reading)
    fields = [field for field in reading.fields if field in found]
    return spec._replace(options=replace(spec.options, field=fields or None))


def _part_lines(spec: PartSpec, folder: Path) -> Iterator[str]:
    values: dict[str, object] = {
        "source": _relative_source(spec.source, folder),
        "weight": spec.weight,
    }
    if spec.source.startswith(NEURAL_PREFIX):
        values["source"] = NEURAL_PREFIX + _relative_model_name(
            spec.source.removeprefix(NEURAL_PREFIX), folder
        )
    else:
        values["order"] = spec.order or "inf"
    if spec.method:
        values["method"] = str(spec.method)
    values |= {
        key: value for key, value in spec.options.given_options().items() if key in _OPTION_TYPES
    }
    if spec.options.tokenizer:
        values["tokenizer"] = _relative_model_name(spec.options.tokenizer, folder)
    yield from ("", "[[part]]", *(f"{key} = {_toml_value(value)}" for key, value in values.items()))
    if isinstance(spec.method, TunedKneserNey):
        yield from _discount_lines(spec.method, spec.order)


def check_model_file_target(path: Path, inputs: Sequence[str] = ()) -> None:
    """Raise an error if `path` is unfit for output, or holds anything but a model file."""
    check_output_path(path, inputs)
    if (
        path.exists()
        and path.stat().st_size
        and not looks_like_model_file(read_file_start(str(path)))
    ):
        raise FileError(f"{path} already exists and is not a model file; choose another name")


def write_model_file(specs: Sequence[PartSpec], path: Path) -> None:
    """Write a model file. Sources are named relative to it, so their folder can be moved."""
    check_model_file_target(path)
    folder = path.resolve().parent
    specs = [*map(_with_own_fields, specs)]
    version = FORMAT if any(isinstance(spec.options.field, tuple) for spec in specs) else 1
    lines = [f"format = {version}", *(line for spec in specs for line in _part_lines(spec, folder))]
    try:
        data = "".join(f"{line}\n" for line in lines).encode()
    except UnicodeError:
        raise FileError(
            f"cannot write {path}: a source's name is not valid UTF-8; rename the source"
        ) from None
    with write_atomically(path) as file:
        file.write(data)
