"""Reads the rows of a Parquet file as records (see `records.py`), with the optional pyarrow."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import IO, Any

from cstlm.errors import FileError, missing_extra_message
from cstlm.text.formats.field_paths import has_path
from cstlm.text.formats.line_map import NumberedRecords
from cstlm.text.formats.records import RecordFile

_BATCH_ROWS = 1024
# pyarrow raises these for a value that Python's types cannot hold, or an unknown time zone.
_CONVERSION_ERRORS = (ValueError, OverflowError, LookupError, NotImplementedError)


def _field_paths(fields: Iterable[Any]) -> Iterator[str]:
    """Yield the dotted path of each field of a schema that has no fields of its own."""
    import pyarrow

    for field in fields:
        kind = field.type
        while hasattr(kind, "value_type"):  # A path passes through a list.
            kind = kind.value_type
        if pyarrow.types.is_struct(kind):
            yield from (f"{field.name}.{path}" for path in _field_paths(kind))
        else:
            yield field.name


def _python_values(array: Any) -> list[object]:
    """Return the values of an Arrow array, using text for any that Python's types cannot hold.

    Examples are a time in nanoseconds, a date after the year 9999, and an unknown time zone.
    """
    import pyarrow

    try:
        values: list[object] = array.to_pylist()
    except UnicodeError:
        raise
    except _CONVERSION_ERRORS:
        pass
    else:
        return values
    if isinstance(array, pyarrow.ExtensionArray):
        return _python_values(array.storage)
    if isinstance(array, pyarrow.DictionaryArray):
        return _python_values(array.dictionary_decode())
    if isinstance(array, pyarrow.StructArray):
        rows = _as_dicts([field.name for field in array.type], array.flatten())
        is_valid = array.is_valid().to_pylist()
        return [row if valid else None for row, valid in zip(rows, is_valid, strict=True)]
    if isinstance(array, pyarrow.MapArray):
        return [_map_entries(each.values) if each.is_valid else None for each in array]
    if pyarrow.types.is_nested(array.type):
        return [_python_values(each.values) if each.is_valid else None for each in array]
    if getattr(array.type, "tz", None):  # A timestamp is stored in UTC, whatever its zone.
        texts = _python_values(array.cast(pyarrow.timestamp(array.type.unit)).cast("string"))
        return [text and f"{text}+00:00" for text in texts]
    return _python_values(array.cast("string"))


def _map_entries(entries: Any) -> list[tuple[object, ...]]:
    """Return one map as a list of (key, value), which is how pyarrow converts maps."""
    return [*zip(*map(_python_values, entries.flatten()), strict=True)]


def _as_dicts(names: Sequence[str], columns: Iterable[Any]) -> list[dict[str, object]]:
    """Return the rows of some Arrow arrays, each as a dict with the keys `names`."""
    rows = zip(*map(_python_values, columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def open_parquet(name: str, file: IO[bytes], on_progress: Callable[[float], None]) -> RecordFile:
    """Open a seekable Parquet file. `on_progress` receives the fraction of the rows read so far."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        what = f"{name} is a Parquet file, which"
        raise FileError(missing_extra_message(what, "parquet", "pyarrow")) from None
    damaged = FileError(
        f"{name} is a Parquet file that is damaged or truncated; get a new copy of it"
    )
    read_errors = (pyarrow.ArrowException, OSError, UnicodeError)
    try:
        table = pyarrow.parquet.ParquetFile(file)
        schema = table.schema_arrow
        paths = [*_field_paths(schema)]
    except read_errors:
        raise damaged from None

    def columns_with(fields: Sequence[str]) -> list[str]:
        """Return the columns at which the paths of `fields` may start."""
        return [
            column
            for column in schema.names
            if any(f"{field}.".startswith(f"{column}.") for field in fields)
        ]

    def read(fields: Sequence[str], is_whole: bool) -> NumberedRecords:
        columns = None if is_whole else columns_with(fields)
        done = 0
        try:
            for batch in table.iter_batches(_BATCH_ROWS, columns=columns, use_threads=False):
                on_progress((done + len(batch)) / table.metadata.num_rows)
                yield from enumerate(_as_dicts(batch.schema.names, batch.columns), done + 1)
                done += len(batch)
        except read_errors:
            raise damaged from None

    def has_field(field: str) -> bool:
        """Look for a field in the first rows, since a schema does not list the keys of a map."""
        rows = islice(read([field], False), _BATCH_ROWS) if columns_with([field]) else ()
        return any(has_path(row, field) for _, row in rows)

    return RecordFile("a Parquet file", "row", paths, read, has_field)
