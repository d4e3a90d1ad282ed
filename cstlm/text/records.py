"""Files of records with named fields: JSON, tables and Parquet. One field holds the text."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import IO, NamedTuple

from cstlm.errors import FileError
from cstlm.text.json_records import ARRAY_START, Record, array_records, line_records
from cstlm.text.tables import column_of, column_texts, evident_header, header_with

_TEXT_FIELDS = ("text", "sentence", "content")  # the first that is there is the obvious one
_PARQUET_ROWS = 1024


def listed(fields: Iterable[str]) -> str:
    return ", ".join(f"{each:.40}" for each in islice(fields, 20))


class Records(NamedTuple):
    title: str
    fields: Sequence[str]  # empty if the first record cannot be read
    texts: Callable[[str], Iterator[str]]  # of one field, for each record

    @property
    def obvious_field(self) -> str | None:
        columns = (column_of(each, self.fields) for each in _TEXT_FIELDS)
        return next((self.fields[each] for each in columns if each is not None), None)


def _field_texts(
    name: str, records: Iterable[tuple[str, Record | None]], field: str
) -> Iterator[str]:
    for place, record in records:
        if record is not None and field not in record:
            raise FileError(
                f"{name}, {place}, has no field '{field}'; choose from: {listed(record)}"
            )
        text = record[field] if record else None
        if not isinstance(text, (str, type(None))):
            raise FileError(f"{name}, {place}: '{field}' is not text; choose a field that is")
        yield re.sub("[\ud800-\udfff]", "\ufffd", text or "")


def _first_fields(records: Iterator[tuple[str, Record | None]]) -> list[str]:
    with suppress(FileError):
        return list(next((record for _, record in records if record), ()))
    return []


def find_records(
    name: str, start: str, pieces: Iterator[str], lines: Iterator[str], field: str | None
) -> Records | None:
    """`pieces` and `lines` are two views of the file, of which one will be read."""
    if ARRAY_START.match(start):
        fields = _first_fields(array_records(name, iter([start])))
        return Records(
            "a JSON array", fields, partial(_field_texts, name, array_records(name, pieces))
        )
    is_named = re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name)
    if is_named or re.match(r"\s*\{" if field else r'\s*\{\s*"[^"\n]*"\s*:', start):
        fields = _first_fields(line_records(name, start.split("\n")))
        return Records("JSON Lines", fields, partial(_field_texts, name, line_records(name, lines)))
    if header := (field and header_with(field, name, start)) or evident_header(name, start):
        return Records("a table", header.fields, partial(column_texts, name, lines, header))
    return None


def parquet_records(name: str, file: IO[bytes], on_read: Callable[[float], None]) -> Records:
    """`on_read` is told the share of the rows that has been read."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise FileError(
            f"{name} is a Parquet file, which needs pyarrow; run `pip install '.[parquet]'` in "
            "cstlm's folder"
        ) from None
    damaged = FileError(f"{name} is a Parquet file that is damaged or cut off; fetch it again")
    faults = (pyarrow.ArrowException, OSError, UnicodeError)
    try:
        table = pyarrow.parquet.ParquetFile(file)
        fields = table.schema_arrow.names
    except faults:
        raise damaged from None

    def rows(field: str) -> Iterator[tuple[str, Record | None]]:
        done = 0
        try:
            for batch in table.iter_batches(_PARQUET_ROWS, columns=[field], use_threads=False):
                on_read((done + len(batch)) / table.metadata.num_rows)
                for number, record in enumerate(batch.to_pylist(), done + 1):
                    yield f"row {number}", record
                done += len(batch)
        except faults:
            raise damaged from None

    return Records("a Parquet file", fields, lambda field: _field_texts(name, rows(field), field))
