"""Finds the header of a CSV or TSV file, and reads one of its columns."""

import csv
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from cstlm.errors import FileError
from cstlm.text.formats.line_map import BLANK, TextRecord

_DELIMITERS = ",;\t|"
_HEADER_ROWS = 10  # a title and the like may stand above the header
_LARGEST_CELL = 2**31 - 1
_QUOTED = re.compile(r'"((?>(?:[^"]|"")*))"')


class Header(NamedTuple):
    line: int  # from 0
    delimiter: str
    fields: list[str]


def column_of(field: str, fields: Sequence[str]) -> int | None:
    """Letter case counts only where it tells two fields apart."""
    alike = [column for column, name in enumerate(fields) if name.casefold() == field.casefold()]
    return fields.index(field) if field in fields else next(iter(alike), None)


def _readings(name: str, start: str) -> Iterator[Header]:
    """Each of the first lines as a header, with the likeliest delimiter first."""
    delimiters = sorted(_DELIMITERS, key=lambda each: each != "\t" or ".tsv" not in name.lower())
    for number, line in enumerate(start.split("\n", _HEADER_ROWS)[:_HEADER_ROWS]):
        found = []
        for delimiter in delimiters if line.strip() and not line.startswith("sep=") else ():
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter))
                found.append(Header(number, delimiter, [cell.strip() for cell in cells]))
        yield from sorted(found, key=lambda header: -len(header.fields))


def header_with(field: str, name: str, start: str) -> Header | None:
    return next((h for h in _readings(name, start) if column_of(field, h.fields) is not None), None)


def evident_header(name: str, start: str) -> Header | None:
    """If the file is named as a table, or plainly is one."""
    readings = list(_readings(name, start))
    if not readings:
        return None
    header = readings[0]
    if re.search(r"\.[ct]sv(\.\w+)?$", name, re.IGNORECASE):
        is_one_column = column_of("text", header.fields) is not None
        wide = (each for each in readings if sum(map(bool, each.fields)) > 1)
        return header if is_one_column else next(wide, header)
    names = header.fields[1:] if header.fields[0] == "" else header.fields  # as pandas writes it
    if len(header.fields) < 2 or not all(re.fullmatch(r"[^\W\d][\w.-]*", each) for each in names):
        return None
    lines = start.splitlines(keepends=True)[header.line :]
    if f"{header.delimiter} " in lines[0]:  # a list of words in a sentence
        return None
    with suppress(csv.Error):
        rows = list(islice(filter(None, _rows(iter(lines), header)), _HEADER_ROWS))
        least = 2 if column_of("text", header.fields) is not None else 3
        if len(rows) >= least and all(len(row) == len(header.fields) for row in rows):
            return header
    return None


def _tab_rows(lines: Iterator[str], width: int) -> Iterator[list[str]]:
    """Many programs never quote a TSV. So a quote joins cells only where they would not fit."""
    ahead: deque[str] = deque()

    def take() -> str:
        return ahead.popleft() if ahead else next(lines, "")

    def next_fits() -> bool:
        while not (ahead and ahead[-1].strip()) and (line := next(lines, "")):
            ahead.append(line)
        return not (ahead and ahead[-1].strip()) or ahead[-1].count("\t") + 1 == width

    while line := take():
        cells = line.removesuffix("\n").split("\t")
        is_open = [each[:1] == '"' and not _QUOTED.match(each) for each in cells]
        if any(is_open) and (len(cells) != width or (is_open[-1] and not next_fits())):
            yield next(csv.reader(chain([line], iter(take, "")), delimiter="\t", strict=True))
        else:
            yield [
                quoted[1].replace('""', '"') if (quoted := _QUOTED.fullmatch(each)) else each
                for each in (cells if line.strip() else ())
            ]


def _rows(lines: Iterator[str], header: Header) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), _LARGEST_CELL))
    if header.delimiter == "\t":
        return _tab_rows(lines, len(header.fields))
    return csv.reader(lines, delimiter=header.delimiter, strict=True)


def column_entries(
    name: str, lines: Iterator[str], header: Header, field: str, is_whole: bool
) -> Iterator[TextRecord]:
    column, width, line = column_of(field, header.fields), len(header.fields), header.line + 2
    assert column is not None
    try:
        for row in _rows(islice(lines, header.line + 1, None), header):
            is_short = len(row) <= column and not is_whole
            if any(map(str.strip, row)) and (is_short or any(row[width:])):
                raise csv.Error(f"the header has {width} cells, and this has {len(row)}")
            record = dict(zip(header.fields, row, strict=False)) if row and is_whole else BLANK
            yield TextRecord(line, row[column] if len(row) > column else "", record)
            line += 1 + "".join(row).count("\n")
    except csv.Error as error:
        raise FileError(
            f"{name}, line {line}, is not valid CSV ({error}); check its quotes, or give "
            "--read-as text"
        ) from None
