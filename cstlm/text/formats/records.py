"""Files of records with named fields: JSON, tables and Parquet. One field holds the text."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from cstlm.errors import FileError
from cstlm.text.formats.json_records import ARRAY_START, array_records, line_records
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.tables import column_entries, column_of, evident_header, header_with

_TEXT_FIELDS = ("text", "sentence", "content")  # the first that is there is the obvious one
_TELLING_RECORDS = 100


def listed(fields: Iterable[str]) -> str:
    return ", ".join(f"{each:.40}" for each in islice(fields, 20))


class Records(NamedTuple):
    title: str
    fields: Sequence[str]  # empty if the first record cannot be read
    # With the text of one field. If each is to be kept whole, it may lack that field.
    entries: Callable[[str, bool], Iterator[TextRecord]]

    @property
    def obvious_field(self) -> str | None:
        columns = (column_of(each, self.fields) for each in _TEXT_FIELDS)
        return next((self.fields[each] for each in columns if each is not None), None)


def _values(record: object) -> Mapping[str, object] | None:
    """A bare string has the one field `text`."""
    if isinstance(record, str):
        return {"text": record}
    return record if isinstance(record, Mapping) else None


def field_entries(
    place: str, records: Iterable[tuple[int, object]], field: str, is_whole: bool
) -> Iterator[TextRecord]:
    """`place` names a record, with its number after it."""
    for number, record in records:
        values = _values(record)
        if values is not None and field not in values and not is_whole:
            raise FileError(
                f"{place} {number}, has no field '{field}'; choose from: {listed(values)}"
            )
        text = values.get(field) if values else None
        if not isinstance(text, (str, type(None))):
            raise FileError(f"{place} {number}: '{field}' is not text; choose a field that is")
        yield TextRecord(number, re.sub("[\ud800-\udfff]", "\ufffd", text or ""), record)


def _first_fields(records: Iterator[tuple[int, object]]) -> list[str]:
    """Those of any of the first records, since some may lack one."""
    fields: dict[str, object] = {}
    with suppress(FileError):
        for _, record in islice(records, _TELLING_RECORDS):
            fields |= _values(record) or {}
    return [*fields]


def find_records(
    name: str, start: str, pieces: Iterator[str], lines: Iterator[str], field: str | None
) -> Records | None:
    """`pieces` and `lines` are two views of the file, of which one will be read."""
    if ARRAY_START.match(start):
        entries = partial(field_entries, f"{name}, record", array_records(name, pieces))
        return Records("a JSON array", _first_fields(array_records(name, iter([start]))), entries)
    is_named = re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name)
    if is_named or re.match(r"\s*\{" if field else r'\s*\{\s*"[^"\n]*"\s*:', start):
        entries = partial(field_entries, f"{name}, line", line_records(name, lines))
        return Records("JSON Lines", _first_fields(line_records(name, start.split("\n"))), entries)
    if header := (field and header_with(field, name, start)) or evident_header(name, start):
        return Records("a table", header.fields, partial(column_entries, name, lines, header))
    return None
