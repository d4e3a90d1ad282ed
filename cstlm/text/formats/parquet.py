"""Reads the rows of a Parquet file as records (see `records.py`), with the optional pyarrow."""

from collections.abc import Callable, Sequence
from typing import IO

from cstlm.errors import FileError, missing_extra_message
from cstlm.text.formats.line_map import NumberedRecords
from cstlm.text.formats.records import RecordFile

_BATCH_ROWS = 1024


def open_parquet(name: str, file: IO[bytes], on_progress: Callable[[float], None]) -> RecordFile:
    """Open a seekable Parquet file. `on_progress` receives the fraction of the rows read so far."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        what = f"{name} is a Parquet file, which"
        raise FileError(missing_extra_message(what, "parquet", "pyarrow")) from None
    damaged = FileError(f"{name} is a Parquet file that is damaged or cut off; fetch it again")
    read_errors = (pyarrow.ArrowException, OSError, UnicodeError)
    try:
        table = pyarrow.parquet.ParquetFile(file)
        names = table.schema_arrow.names
    except read_errors:
        raise damaged from None

    def read(fields: Sequence[str], is_whole: bool) -> NumberedRecords:
        columns = None if is_whole else [*fields]
        done = 0
        try:
            for batch in table.iter_batches(_BATCH_ROWS, columns=columns, use_threads=False):
                on_progress((done + len(batch)) / table.metadata.num_rows)
                yield from enumerate(batch.to_pylist(), done + 1)
                done += len(batch)
        except read_errors:
            raise damaged from None

    return RecordFile("a Parquet file", "row", names, read)
