"""Finds the header of a CSV or TSV file, and reads its rows.

`records.py` uses this module to present a table as a file of records.
"""

import csv
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from cstlm.errors import FileError
from cstlm.plurals import counted
from cstlm.text.formats.line_map import NO_RECORD, NumberedRecords

# If two delimiters give equally many columns, the earlier one wins.
_DELIMITERS = ",;\t|"
_TSV_DELIMITERS = "\t,;|"
_HEADER_ROWS = 10  # rows that are examined, since a title or the like may precede the header
_MAX_CELL_LENGTH = 2**31 - 1
_QUOTED_CELL = re.compile(r'"((?>(?:[^"]|"")*))"')


class TableHeader(NamedTuple):
    """A table's row of column names."""

    line: int  # counted from 0
    delimiter: str
    fields: list[str]


def find_column(field: str, fields: Sequence[str]) -> int | None:
    """Return the position of `field`, ignoring case unless there is an exact match, or None."""
    if field in fields:
        return fields.index(field)
    matches = (column for column, name in enumerate(fields) if name.casefold() == field.casefold())
    return next(matches, None)


def _has_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("sep=")  # "sep=;" is a hint for Excel.


def _candidate_headers(name: str, start: str) -> Iterator[TableHeader]:
    """Yield each of the first lines as a header under each delimiter, widest split first."""
    delimiters = _TSV_DELIMITERS if ".tsv" in name.lower() else _DELIMITERS
    for number, line in enumerate(start.split("\n", _HEADER_ROWS)[:_HEADER_ROWS]):
        if not _has_content(line):
            continue
        headers = []
        for delimiter in delimiters:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter))
                headers.append(TableHeader(number, delimiter, [cell.strip() for cell in cells]))
        yield from sorted(headers, key=lambda header: -len(header.fields))


def find_header_with(fields: Sequence[str], name: str, start: str) -> TableHeader | None:
    """Return the first candidate header that has a column for any of `fields`, or None."""
    for header in _candidate_headers(name, start) if fields else ():
        if any(find_column(field, header.fields) is not None for field in fields):
            return header
    return None


def detect_header(name: str, start: str) -> TableHeader | None:
    """Return the header if the file's name or first rows show that it is a table, or None."""
    candidates = list(_candidate_headers(name, start))
    if not candidates:
        return None
    header = candidates[0]
    has_text_column = find_column("text", header.fields) is not None
    if re.search(r"\.[ct]sv(\.\w+)?$", name, re.IGNORECASE):
        # A line with one cell is probably a title, unless the cell is "text".
        wide = (candidate for candidate in candidates if sum(map(bool, candidate.fields)) > 1)
        return header if has_text_column else next(wide, header)
    # Under any other file name, the columns must be named like identifiers, and the rows must fit.
    # pandas leaves its first column unnamed.
    names = header.fields[1:] if header.fields[0] == "" else header.fields
    if len(header.fields) < 2 or not all(re.fullmatch(r"[^\W\d][\w.-]*", each) for each in names):
        return None
    lines = start.splitlines(keepends=True)[header.line :]
    if f"{header.delimiter} " in lines[0]:  # This is a sentence that lists some words.
        return None
    with suppress(csv.Error):
        rows = list(islice(filter(None, _rows(iter(lines), header)), _HEADER_ROWS))
        min_rows = 2 if has_text_column else 3
        if len(rows) >= min_rows and all(len(row) == len(header.fields) for row in rows):
            return header
    return None


def lines_above_header_note(header: TableHeader, start: str) -> str:
    """Return a note if any text precedes the header, which may then be a row of data, or ""."""
    if not any(map(_has_content, start.split("\n", header.line)[: header.line])):
        return ""
    return (
        f"is read as a table with its header on line {header.line + 1}; earlier lines are skipped"
    )


def _unquote(cell: str) -> str:
    quoted = _QUOTED_CELL.fullmatch(cell)
    return quoted[1].replace('""', '"') if quoted else cell


def _tab_rows(lines: Iterator[str], width: int) -> Iterator[list[str]]:
    """Yield the rows of a TSV file that has `width` columns.

    Many programs never quote TSV, so a quotation mark may be plain text. An unclosed quote only
    joins cells or lines if the rows would otherwise have the wrong width.
    """
    ahead: deque[str] = deque()  # lines that have been peeked at

    def next_line() -> str:
        return ahead.popleft() if ahead else next(lines, "")

    def next_row_fits() -> bool:
        """Return whether the next non-blank line has `width` cells, or there is no such line."""
        while not (ahead and ahead[-1].strip()) and (line := next(lines, "")):
            ahead.append(line)
        return not (ahead and ahead[-1].strip()) or ahead[-1].count("\t") + 1 == width

    while line := next_line():
        cells = line.removesuffix("\n").split("\t")
        has_open_quote = [cell.startswith('"') and not _QUOTED_CELL.match(cell) for cell in cells]
        if any(has_open_quote) and (
            len(cells) != width or (has_open_quote[-1] and not next_row_fits())
        ):
            yield next(csv.reader(chain([line], iter(next_line, "")), delimiter="\t", strict=True))
        else:
            yield [_unquote(cell) for cell in cells] if line.strip() else []


def _rows(lines: Iterator[str], header: TableHeader) -> Iterator[list[str]]:
    """Return the rows. A line of only white space gives an empty row."""
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL_LENGTH))
    if header.delimiter == "\t":
        return _tab_rows(lines, len(header.fields))
    rows = csv.reader(lines, delimiter=header.delimiter, strict=True)
    return (
        [] if len(row) == 1 and row[0].isspace() and "\n" not in row[0] else row for row in rows
    )


def read_rows(
    name: str, lines: Iterator[str], header: TableHeader, fields: Sequence[str], is_whole: bool
) -> NumberedRecords:
    """Yield each row below the header as a dict of `fields`, or of all its cells if `is_whole`.

    A short row lacks its last fields.
    """
    columns = [(field, header.fields.index(field)) for field in fields]
    width = len(header.fields)
    line = header.line + 2  # the line after the header, counted from 1
    try:
        for row in _rows(islice(lines, header.line + 1, None), header):
            if len(row) > width and any(map(str.strip, row[width:])):
                raise csv.Error(
                    f"the header has {counted(width, 'cell')}, but this row has {len(row)}"
                )
            record = dict(zip(header.fields, row, strict=False)) if is_whole else {}
            for field, column in columns:  # Of two columns with one name, the first is read.
                if column < len(row):
                    record[field] = row[column]
            yield line, record if row else NO_RECORD
            line += 1 + "".join(row).count("\n")
    except csv.Error as error:
        raise FileError(
            f"{name}, line {line}, is not valid CSV ({error}); check its quotes, or use --read-as "
            "text"
        ) from None
