"""Files of records with named fields, one of which holds the text.

`RecordFile` gives JSON, tables and Parquet one interface, so that `text_file.py` can choose a field
without knowing the format. The parsers are in `json_records.py`, `tables.py` and `parquet.py`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from cstlm.errors import FileError
from cstlm.text.formats.json_records import ARRAY_START, parse_json_array, parse_json_lines
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.tables import detect_header, find_column, find_header_with, read_column

_TEXT_FIELDS = ("text", "sentence", "content")  # the default fields, in order of preference
_RECORDS_SAMPLED = 100


def format_field_names(fields: Iterable[str]) -> str:
    """Return a list of field names for a message, shortened if necessary."""
    return ", ".join(f"{name:.40}" for name in islice(fields, 20))


class RecordFile(NamedTuple):
    """A file of records, before a field has been chosen."""

    title: str  # the format's name in messages
    fields: Sequence[str]  # empty if the first record cannot be read
    # This takes a field, and whether to keep whole records, and yields the records with that
    # field's text. A record that is kept whole may lack the field.
    read: Callable[[str, bool], Iterator[TextRecord]]

    @property
    def obvious_field(self) -> str | None:
        """The field to read if the user names none, or None if no field has a usual name."""
        columns = (find_column(name, self.fields) for name in _TEXT_FIELDS)
        return next((self.fields[column] for column in columns if column is not None), None)


def _as_mapping(record: object) -> Mapping[str, object] | None:
    """Return a record's fields, or None if it has none. A bare string has the one field `text`."""
    if isinstance(record, str):
        return {"text": record}
    return record if isinstance(record, Mapping) else None


def extract_field(
    label: str, records: Iterable[tuple[int, object]], field: str, keeps_records: bool
) -> Iterator[TextRecord]:
    """Yield each numbered record with the text of its `field`.

    A missing field is an error unless `keeps_records` is set, in which case the text is empty.
    `label` comes before a record's number in errors, as in "data.jsonl, line".
    """
    for number, record in records:
        values = _as_mapping(record)
        if values is not None and field not in values and not keeps_records:
            names = format_field_names(values)
            raise FileError(f"{label} {number}, has no field '{field}'; choose from: {names}")
        text = values.get(field) if values else None
        if not isinstance(text, (str, type(None))):
            raise FileError(f"{label} {number}: '{field}' is not text; choose a field that is")
        # JSON can hold lone surrogates, which UTF-8 cannot encode.
        yield TextRecord(number, re.sub("[\ud800-\udfff]", "\ufffd", text or ""), record)


def _first_fields(records: Iterator[tuple[int, object]]) -> list[str]:
    """Return the names of all fields in the first records, since one record may lack some."""
    fields: dict[str, object] = {}
    with suppress(FileError):
        for _, record in islice(records, _RECORDS_SAMPLED):
            fields |= _as_mapping(record) or {}
    return [*fields]


def detect_records(
    name: str, start: str, pieces: Iterator[str], lines: Iterator[str], field: str | None
) -> RecordFile | None:
    """Return the file as JSON or as a table, or None if its name and `start` suggest neither.

    `pieces` and `lines` are two views of the same stream, and only one of them will be read.
    """
    if ARRAY_START.match(start):
        read = partial(extract_field, f"{name}, record", parse_json_array(name, pieces))
        fields = _first_fields(parse_json_array(name, iter([start])))
        return RecordFile("a JSON array", fields, read)
    has_json_name = re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name)
    if has_json_name or re.match(r"\s*\{" if field else r'\s*\{\s*"[^"\n]*"\s*:', start):
        read = partial(extract_field, f"{name}, line", parse_json_lines(name, lines))
        fields = _first_fields(parse_json_lines(name, start.split("\n")))
        return RecordFile("JSON Lines", fields, read)
    if header := (field and find_header_with(field, name, start)) or detect_header(name, start):
        return RecordFile("a table", header.fields, partial(read_column, name, lines, header))
    return None
