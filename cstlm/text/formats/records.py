"""Files of records with named fields, some of which hold the text.

`RecordFile` gives JSON, tables and Parquet one interface, so that `field_choice.py` can choose the
fields without knowing the format. The parsers are in `json_records.py`, `tables.py` and
`parquet.py`.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

from cstlm.errors import FileError
from cstlm.plurals import counted
from cstlm.text.files.utf8_text import lines_of
from cstlm.text.formats.field_paths import has_path, paths_in, values_at
from cstlm.text.formats.json_records import (
    ARRAY_START,
    INDENTED_START,
    JsonSyntaxError,
    parse_json_array,
    parse_json_lines,
    parse_json_objects,
)
from cstlm.text.formats.line_map import NO_RECORD, NumberedRecords, TextRecord
from cstlm.text.formats.tables import (
    detect_header,
    find_header_with,
    lines_above_header_note,
    read_rows,
)

_RECORDS_LISTED = 100  # Messages list the fields of this many records.
_JSON_SAMPLE_BYTES = 1 << 24  # A field is looked for in this much of a JSON file.
_OBJECT_START = re.compile(r'\s*\{\s*"[^"\n]*"\s*:')
_LIKELY_OBJECT = re.compile(r"""\s*\{\s*["'}]""")  # This is enough if the user expects records.
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can hold these, but UTF-8 cannot.

# This gives a note about a file. The file's name is put before the text.
NoteAbout: TypeAlias = Callable[[str], None]
_JsonParser: TypeAlias = Callable[[Iterable[bytes]], NumberedRecords]


def format_field_names(fields: Iterable[str]) -> str:
    """Return a list of field names for a message, shortened if necessary."""
    return ", ".join(f"{name:.40}" for name in islice(fields, 20))


class RecordFile(NamedTuple):
    """A file of records, before any field has been chosen."""

    title: str  # the format's name in messages
    unit: str  # what the number of a record counts, such as "line"
    fields: Sequence[str]  # empty if the first record cannot be read
    # This yields the records. They have at least the given fields, or all if the flag is true.
    read: Callable[[Sequence[str], bool], NumberedRecords]
    # This looks further for a field that is not among `fields`.
    has_unlisted_field: Callable[[str], bool] = lambda _: False
    caveat: str = ""  # a note to give if the file is read as records


def _texts_at(record: object, field: str) -> list[str] | None:
    """Return the strings in a record's field, or None if the field holds something else."""
    if type(record) is dict and type(text := record.get(field)) is str:  # the usual case
        return [text]
    texts = []
    for value in values_at(record, field):
        # Chat data may split a message into typed parts, of which some are text and some images.
        text = value.get("text") if isinstance(value, Mapping) and "type" in value else value
        if isinstance(text, str):
            texts.append(text)
        elif text is not None:
            return None
    return texts


def _not_text_error(place: str, record: object, field: str) -> FileError:
    inner = [path for path in paths_in(record) if path.startswith(f"{field}.")]
    remedy = (
        f"choose from: {format_field_names(inner)}"
        if inner
        else "choose a field that contains text"
    )
    return FileError(f"{place}: the field '{field}' is not text; {remedy}")


def extract_text(
    name: str, unit: str, records: NumberedRecords, fields: Sequence[str], note: NoteAbout
) -> Iterator[TextRecord]:
    """Yield each record with the text of its `fields`. A record that is a string is its own text.

    Blank lines separate the strings of one record, so that no sentence runs from one into the
    next. A missing or null field adds no text, and one note at the end counts such records.
    """
    total = 0
    missing: Counter[str] = Counter()
    first_incomplete = 0
    for number, record in records:
        texts = []
        total += record is not NO_RECORD
        if isinstance(record, str):
            texts.append(record)
        elif record is not NO_RECORD:
            for field in fields:
                found = _texts_at(record, field)
                if found is None:
                    raise _not_text_error(f"{name}, {unit} {number}", record, field)
                if not found:
                    missing[field] += 1
                    first_incomplete = first_incomplete or number
                texts += found
        text = "\n\n".join(texts)
        if not text.isascii():
            text = _LONE_SURROGATE.sub("\ufffd", text)
        yield TextRecord(number, text, record)
    if missing:
        counts = " and ".join(f"'{field}' in {count:,}" for field, count in missing.items())
        outcome = (
            "any such record is skipped" if len(fields) == 1 else "the other fields are still read"
        )
        note(
            f"is missing the field {counts} of its {counted(total, 'record')}, first at {unit} "
            f"{first_incomplete}; {outcome}"
        )


def _take_json_sample(parse: _JsonParser, chunks: Iterator[bytes], size: int) -> list[bytes]:
    """Take chunks until they hold the whole first record, however long, and `size` bytes."""
    sample: list[bytes] = []

    def sampled() -> Iterator[bytes]:
        for chunk in chunks:
            sample.append(chunk)
            yield chunk

    # A syntax error will be raised again if the file is read as JSON.
    with suppress(JsonSyntaxError):
        next((record for _, record in parse(sampled()) if record is not NO_RECORD), None)
    missing = size - sum(map(len, sample))
    while missing > 0 and (chunk := next(chunks, None)) is not None:
        sample.append(chunk)
        missing -= len(chunk)
    return sample


def _open_json(
    title: str, unit: str, parse: _JsonParser, sample: list[bytes], chunks: Iterator[bytes]
) -> RecordFile:
    """Return a JSON file whose fields are those in `sample`. `chunks` is the whole file."""

    def sampled_records() -> Iterator[object]:
        with suppress(JsonSyntaxError):  # The sample may end in the middle of a record.
            for _, record in parse(sample):
                yield {"text": record} if isinstance(record, str) else record

    def has_field(field: str) -> bool:
        return any(has_path(record, field) for record in sampled_records())

    paths = chain.from_iterable(map(paths_in, islice(sampled_records(), _RECORDS_LISTED)))
    return RecordFile(title, unit, [*dict.fromkeys(paths)], lambda *_: parse(chunks), has_field)


def detect_records(
    name: str, start: str, chunks: Iterator[bytes], fields: Sequence[str], is_interactive: bool
) -> tuple[RecordFile | None, Iterator[bytes]]:
    """Return the file as JSON or as a table, or None if its name and `start` suggest neither.

    The second result replaces `chunks`, for a caller that reads the file as plain text after all.
    """
    has_json_name = re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name)
    parse: _JsonParser
    if ARRAY_START.match(start):
        title, unit, parse = "a JSON array", "record", partial(parse_json_array, name)
    elif INDENTED_START.match(start):
        title, unit, parse = "JSON", "record", partial(parse_json_objects, name)
    elif has_json_name or (_LIKELY_OBJECT if fields else _OBJECT_START).match(start):
        title, unit, parse = "JSON Lines", "line", partial(parse_json_lines, name)
    elif header := find_header_with(fields, name, start) or detect_header(name, start):
        read = partial(read_rows, name, lines_of(chunks), header)
        caveat = lines_above_header_note(header, start)
        return RecordFile("a table", "line", header.fields, read, caveat=caveat), chunks
    else:
        return None, chunks
    sample = _take_json_sample(parse, chunks, 0 if is_interactive else _JSON_SAMPLE_BYTES)
    chunks = chain(sample, chunks)
    return _open_json(title, unit, parse, sample, chunks), chunks
