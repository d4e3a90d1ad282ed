"""Takes one field's text out of JSON Lines or CSV."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from cstlm.errors import FileError
from cstlm.text.notes import say

_DELIMITERS = ",;\t|"
_HEADER_ROWS = 10  # a title and the like may stand above the header
_LARGEST_CELL = 2**31 - 1


def _listed(fields: Iterable[str]) -> str:
    return ", ".join(f"{each:.40}" for each in islice(fields, 20))


def _json_fields(lines: list[str]) -> list[str] | None:
    with suppress(ValueError, RecursionError, StopIteration):
        record = json.loads(next(line for line in lines if line.strip()))
        return list(record) if isinstance(record, dict) else None
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    with suppress(csv.Error):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    return []


def _column_of(field: str, header: list[str]) -> int | None:
    """Letter case counts only where it tells two columns apart."""
    alike = [column for column, name in enumerate(header) if name.casefold() == field.casefold()]
    return header.index(field) if field in header else next(iter(alike), None)


def _csv_fields(name: str, lines: list[str]) -> list[str] | None:
    """The header, if the file is named as a table or plainly is one."""
    lines = [line for line in lines if line.strip() and not line.startswith("sep=")]
    if lines and re.search(r"\.[ct]sv(\.\w+)?$", name, re.IGNORECASE):
        return max((_cells(lines[0], each) for each in _DELIMITERS), key=len)
    for delimiter in ",;" if len(lines) > 2 else "":
        header, *rows = (_cells(line, delimiter) for line in lines)
        is_header = re.fullmatch(rf'"?\w+"?(?:{delimiter}"?\w+"?)+\s*', lines[0])
        if is_header and all(len(row) == len(header) for row in rows):
            return header
    return None


def note_fields(name: str, start: str) -> bool:
    """Returns whether there are any."""
    lines = start.split("\n", _HEADER_ROWS)[:_HEADER_ROWS]
    for kind, fields in (
        ("JSON Lines", _json_fields(lines)),
        ("a table", _csv_fields(name, lines)),
    ):
        if fields:
            say(
                f"{name} looks like {kind}, and is read as plain text; "
                f"--field picks one of: {_listed(fields)}"
            )
            return True
    return False


def _from_json(name: str, lines: Iterator[str], field: str) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        try:
            record = json.loads(line) if line.strip() else {field: None}
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise FileError(f"{name}, line {number}, is no JSON object; give one on each line")
        if field not in record:
            raise FileError(
                f"{name}, line {number}, has no field '{field}'; choose from: {_listed(record)}"
            )
        if not isinstance(record[field], (str, type(None))):
            raise FileError(f"{name}, line {number}: '{field}' is not text; choose a field that is")
        yield re.sub("[\ud800-\udfff]", "\ufffd", record[field] or "")


def _from_csv(
    name: str, lines: Iterator[str], field: str, skipped: int, delimiter: str
) -> Iterator[str]:
    csv.field_size_limit(max(csv.field_size_limit(), _LARGEST_CELL))
    rows = csv.reader(islice(lines, skipped, None), delimiter=delimiter, strict=True)
    try:
        header = [cell.strip() for cell in next(rows)]
        if (column := _column_of(field, header)) is None:
            raise csv.Error("its header runs over several lines")
        yield from [""] * (skipped + 1)  # so that a row keeps the number of its line
        for row in rows:
            if any(map(str.strip, row)) and (len(row) <= column or any(row[len(header) :])):
                raise csv.Error(f"the header has {len(header)} cells, and this has {len(row)}")
            yield row[column] if len(row) > column else ""
    except csv.Error as error:
        raise FileError(
            f"{name}, line {skipped + rows.line_num}, is not valid CSV ({error}); check its quotes"
        ) from None


def field_texts(name: str, lines: Iterator[str], field: str) -> Iterator[str]:
    """One text for each record. `lines` end with their line breaks."""
    first = list(islice(lines, _HEADER_ROWS))
    lines = chain(first, lines)
    start = "".join(first).lstrip()
    if re.match(r"\[\s*\{", start):
        raise FileError(
            f"{name} is one JSON array; write it as JSON Lines, with an object on each line"
        )
    if start.startswith("{") or re.search(r"\.(jsonl|ndjson)(\.\w+)?$", name):
        return _from_json(name, lines, field)
    for number, line in enumerate(first):
        splits = sorted(
            ((_cells(line, each), each) for each in _DELIMITERS), key=lambda split: -len(split[0])
        )
        for cells, delimiter in splits:
            if _column_of(field, cells) is not None:
                return _from_csv(name, lines, field, number, delimiter)
    if fields := _csv_fields(name, first):
        raise FileError(f"{name} has no field '{field}'; choose from: {_listed(fields)}")
    say(
        f"{name} is neither JSON Lines nor a table with a field '{field}', "
        "so it is read as plain text"
    )
    return (line.removesuffix("\n") for line in lines)
