"""Reads the rows of a Parquet file as records."""

from collections.abc import Callable, Iterator
from typing import IO

from cstlm.errors import FileError, missing_extra_message
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.records import Records, field_entries

_PARQUET_ROWS = 1024


def parquet_records(name: str, file: IO[bytes], on_read: Callable[[float], None]) -> Records:
    """`on_read` is told the share of the rows that has been read."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        what = f"{name} is a Parquet file, which"
        raise FileError(missing_extra_message(what, "parquet", "pyarrow")) from None
    damaged = FileError(f"{name} is a Parquet file that is damaged or cut off; fetch it again")
    faults = (pyarrow.ArrowException, OSError, UnicodeError)
    try:
        table = pyarrow.parquet.ParquetFile(file)
        fields = table.schema_arrow.names
    except faults:
        raise damaged from None

    def rows(columns: list[str] | None) -> Iterator[tuple[int, object]]:
        done = 0
        try:
            for batch in table.iter_batches(_PARQUET_ROWS, columns=columns, use_threads=False):
                on_read((done + len(batch)) / table.metadata.num_rows)
                yield from enumerate(batch.to_pylist(), done + 1)
                done += len(batch)
        except faults:
            raise damaged from None

    def entries(field: str, is_whole: bool) -> Iterator[TextRecord]:
        return field_entries(f"{name}, row", rows(None if is_whole else [field]), field, is_whole)

    return Records("a Parquet file", fields, entries)
