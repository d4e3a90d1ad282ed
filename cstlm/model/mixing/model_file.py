"""Model files: TOML that names each part's source, weight, order, method and discounts."""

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
from cstlm.model.smoothing._methods import CLASSES, Method, TunedKneserNey
from cstlm.model.smoothing.settings import DEFAULT_METHOD, TunedSet, read_method, read_order
from cstlm.safe_write import check_output, replacing
from cstlm.text.files.byte_sources import STANDARD_INPUT, TextSource, start_of
from cstlm.text.files.read_options import NEURAL_PREFIX, SAMPLE_PREFIX
from cstlm.text.sentence_blocks import read_text

FORMAT = 1
SUFFIX = ".toml"
_MOST_BYTES, _MOST_PARTS = 1 << 22, 100
_PART = r"^[ \t]*\[\[[ \t]*part[ \t]*\]\]"
_OPTIONS = {
    **dict.fromkeys(("unit", "encoding", "field", "read_as", "tokenizer"), str),
    **dict.fromkeys(("prose", "lowercase", "verbatim"), bool),
    **dict.fromkeys(("min_count", "cache_depth", "discount_depth"), int),
}
_KEYS = ("source", "weight", "order", "method", "discounts", *_OPTIONS)
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", int: "a whole number"}
_TOP = "top"
_CLASSES_A_ROW = 4
_DISCOUNTS_COMMENT = """\
# By level: [D1, D2, D3+] for all contexts, or for each of 8 classes. Across, a context has 1,
# 2 or 3, 4 to 15, or more followers. In the second row it occurs at least twice for each."""


class Plan(NamedTuple):
    """One part, as it is written."""

    source: str
    weight: object = None
    order: int | None = None
    method: Method | None = None
    options: BuildOptions = BuildOptions()
    place: str = ""  # in its file, for an error


def looks_like_model_file(start: bytes) -> bool:
    text = start.decode("utf-8-sig", "ignore")
    return all(re.search(each, text, re.MULTILINE) for each in (r"^format *= *\d", _PART))


def _triple(level: str, values: object) -> tuple[float, ...]:
    if not (isinstance(values, list) and len(values) == 3):
        raise UsageError(
            f"the discounts of level {level} must be [D1, D2, D3+], or {CLASSES} such lists"
        )
    for count, value in enumerate(values, 1):
        if type(value) not in (int, float) or not 1e-12 <= value < count:
            raise UsageError(
                f"D{count} of level {level} is {value!r:.30}; it must lie between 0 and {count}"
            )
    return tuple(map(float, values))


def _tuned_set(level: str, values: object, order: int | None) -> TunedSet:
    if level == _TOP and order is None:
        raise UsageError("an infinite order has no top level; give an order, or remove ‘top’")
    if level != _TOP and not re.fullmatch(r"[1-9][0-9]{0,8}", level):
        raise UsageError(f"‘{level:.30}’ is no level of discounts; write a number from 1, or top")
    by_class = values if isinstance(values, list) and len(values) == CLASSES else [values]
    number = order or 0 if level == _TOP else int(level)
    return number, level == _TOP, tuple(_triple(level, each) for each in by_class)


def _method(table: Mapping[str, Any], order: int | None) -> Method | None:
    method = read_method(table["method"]) if "method" in table else None
    if "discounts" not in table:
        return method
    if method not in (None, DEFAULT_METHOD):
        raise UsageError(f"{method} takes no table of discounts; remove it, or use mkn")
    if not isinstance(table["discounts"], dict):
        raise UsageError("the discounts must be a table; start it with [part.discounts]")
    return TunedKneserNey(_tuned_set(*entry, order) for entry in table["discounts"].items())


def _plan(table: Mapping[str, Any], folder: Path, place: str) -> Plan:
    for key, value in table.items():
        if key not in _KEYS:
            raise UsageError(f"there is no key ‘{key:.30}’; use {', '.join(_KEYS)}")
        if key in _OPTIONS and type(value) is not _OPTIONS[key]:
            raise UsageError(f"‘{key}’ is {value!r:.30}; write {_TYPE_NAMES[_OPTIONS[key]]}")
    source, order = table.get("source"), table.get("order")
    if not (isinstance(source, str) and source):
        raise UsageError('it names no source; add source = "FILE"')
    order = None if order is None else read_order(str(order)[:30])
    options = BuildOptions(**{key: table[key] for key in _OPTIONS if key in table})
    if options.tokenizer:
        options = replace(options, tokenizer=resolve_model_name(options.tokenizer, folder))
    replace(options, tokenizer=None).settings()
    options.reading()
    path = source if source.startswith(SAMPLE_PREFIX) else os.path.join(folder, as_path(source))  # noqa: PTH118 (Path would drop ./)
    if source.startswith(NEURAL_PREFIX) and not os.path.lexists(path):
        path = NEURAL_PREFIX + resolve_model_name(source.removeprefix(NEURAL_PREFIX), folder)
    return Plan(path, table.get("weight"), order, _method(table, order), options, place)


def _document(name: str, text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem = (
            str(error) if isinstance(error, tomllib.TOMLDecodeError) else "it is too intricate"
        )
        raise FileError(
            f"{name} is no valid TOML: {problem}; mend it, with quotes round any name"
        ) from None
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise FileError(f"{name} is a model file of format {version}; upgrade cstlm to read it")
    if type(version) is not int or version < 1:
        raise FileError(f"{name} is no model file: its first line must be format = {FORMAT}")
    for key in sorted(document.keys() - {"format", "part"})[:1]:
        raise FileError(f"{name} has ‘{key:.30}’ outside its parts; put it under a [[part]]")
    return document


def read_plans(name: str) -> list[Plan]:
    text = read_text(TextSource.of_path(name), _MOST_BYTES)
    tables = _document(name, text).get("part")
    if not (isinstance(tables, list) and tables and all(isinstance(each, dict) for each in tables)):
        raise FileError(f"{name} has no parts; start each with a line [[part]]")
    if len(tables) > _MOST_PARTS:
        raise FileError(f"{name} has {len(tables):,} parts; keep to {_MOST_PARTS}")
    starts = [text.count("\n", 0, each.start()) + 1 for each in re.finditer(_PART, text, re.M)]
    plans, folder = [], (Path(name).resolve() if Path(name).is_symlink() else Path(name)).parent
    for number, table in enumerate(tables):
        line = f" (line {starts[number]})" if len(starts) == len(tables) else ""
        place = f"{name}, part {number + 1}{line}"
        try:
            plans.append(_plan(table, folder, place))
        except UsageError as error:
            raise FileError(f"{place}: {error}") from None
    return plans


def _written(value: object) -> str:
    """JSON's strings, numbers and truth values are TOML's too."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _relative(source: str, folder: Path) -> str:
    if source.startswith(SAMPLE_PREFIX):
        return source
    path = Path(source).parent.resolve() / Path(source).name
    try:
        found = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # it is on another drive
        return path.as_posix()
    return f"./{found}" if found.startswith((SAMPLE_PREFIX, STANDARD_INPUT)) else found


def _discount_lines(method: TunedKneserNey, order: int | None) -> Iterator[str]:
    yield from ("", "[part.discounts]", _DISCOUNTS_COMMENT)
    for level, is_top, by_class in method.sets:
        if is_top and level != order:
            continue
        triples, key = [_written(each) for each in by_class], _TOP if is_top else level
        if len(triples) == 1:
            yield f"{key} = {triples[0]}"
            continue
        rows = (triples[start : start + _CLASSES_A_ROW] for start in (0, _CLASSES_A_ROW))
        yield from (f"{key} = [", *(f"  {', '.join(row)}," for row in rows), "]")


def _model_name(name: str, folder: Path) -> str:
    """One on Hugging Face stays as it is."""
    return _relative(name, folder) if Path(name).is_absolute() else name


def _plan_lines(plan: Plan, folder: Path) -> Iterator[str]:
    values: dict[str, object] = {"source": _relative(plan.source, folder), "weight": plan.weight}
    if plan.source.startswith(NEURAL_PREFIX):
        values["source"] = NEURAL_PREFIX + _model_name(
            plan.source.removeprefix(NEURAL_PREFIX), folder
        )
    else:
        values["order"] = plan.order or "inf"
    values |= {"method": str(plan.method)} if plan.method else {}
    values |= {key: value for key, value in plan.options.given().items() if key in _OPTIONS}
    if plan.options.tokenizer:
        values["tokenizer"] = _model_name(plan.options.tokenizer, folder)
    yield from ("", "[[part]]", *(f"{key} = {_written(value)}" for key, value in values.items()))
    if isinstance(plan.method, TunedKneserNey):
        yield from _discount_lines(plan.method, plan.order)


def check_target(path: Path, inputs: Sequence[str] = ()) -> None:
    """Only a model file is replaced."""
    check_output(path, inputs)
    if path.exists() and path.stat().st_size and not looks_like_model_file(start_of(str(path))):
        raise FileError(f"{path} exists and is no model file; choose another name")


def write_plans(plans: Sequence[Plan], path: Path) -> None:
    check_target(path)
    folder = path.resolve().parent
    lines = [f"format = {FORMAT}", *(line for plan in plans for line in _plan_lines(plan, folder))]
    try:
        data = "".join(f"{line}\n" for line in lines).encode()
    except UnicodeError:
        raise FileError(f"cannot write {path}: a source's name is not UTF-8; rename it") from None
    with replacing(path) as file:
        file.write(data)
