"""Opens a file as whatever it turns out to be, and gives the text that it holds."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, TypeVar

from cstlm.errors import FileError
from cstlm.text.files.byte_sources import Chunks, TextSource
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.files.signatures import PARQUET_MAGIC
from cstlm.text.files.utf8_text import gathered, lines_of, utf8_chunks
from cstlm.text.formats.annotated import LAYOUTS
from cstlm.text.formats.line_map import BLANK, LineMap, TextRecord
from cstlm.text.formats.parquet import parquet_records
from cstlm.text.formats.records import Records, find_records, listed
from cstlm.text.formats.tables import column_of
from cstlm.text.notes import say

SAMPLE_SIZE = 1 << 16
_LONGEST_FIRST_RECORD = 1 << 24
_MOST_KEPT = 512  # records in a chunk, whose other fields may be large
_Piece = TypeVar("_Piece")


def _first(pieces: Iterator[_Piece], size: int, size_of: Callable[[_Piece], int]) -> list[_Piece]:
    """Pieces up to that size, and at least one that is not empty."""
    found = []
    for piece in pieces:
        found.append(piece)
        if size_of(piece) and (size := size - size_of(piece)) <= 0:
            break
    return found


class OpenText:
    """One file. Its start has been read, so that settings can be chosen by it."""

    def __init__(
        self, source: TextSource, options: ReadOptions, is_corpus: bool, said: Counter[str]
    ) -> None:
        """`said` is shared by a folder's files, so that one note speaks for all."""
        self.name, self._source, self._said = source.name, source, said
        self.is_dialogue = not (is_corpus or source.size)  # it may not wait for more text
        self.is_by_character = False  # by its format
        self.line_map, self.keeps_records = LineMap(), options.keeps_records
        self._raw, self._records, self._kept = Chunks(source), None, list[TextRecord]()
        rest = iter(self._raw)
        first = next(rest, b"")
        raw: Iterator[bytes] = chain([first], rest)
        if first.startswith(PARQUET_MAGIC) and options.read_as is None:
            self._chunks, self._records = raw, self._parquet_entries(raw, options.field)
        else:
            self._chunks = utf8_chunks(source, raw, options.encoding)
            self._records = self._take_text_out(options)
        self.start = self._look_ahead()
        if self.keeps_records and self._records is None:
            self._records = self._lines_as_records()

    @property
    def taken(self) -> int:
        """Of the file's own bytes."""
        return self._raw.taken

    def note(self, what: str, **remedy: object) -> None:
        if not self._said[what]:
            say(f"{self.name} {what}", **remedy)
        self._said[what] += 1

    def chunks(self, parts_records: bool = False) -> Iterator[bytes]:
        """If it `parts_records`, a blank line stands after each."""
        if self._records is None:
            return self._chunks
        ending = "\n\n" if parts_records else "\n"
        entries = self._keeping(self._records) if self.keeps_records else self._records
        pieces = ((line, re.sub("\r\n?", "\n", text) + ending) for line, text, _ in entries)
        most = _MOST_KEPT if self.keeps_records else 0
        return gathered(self.line_map.noting(pieces), self.is_dialogue, most)

    def _keeping(self, entries: Iterator[TextRecord]) -> Iterator[TextRecord]:
        for entry in entries:
            if entry.record is not BLANK:
                self._kept.append(entry)
            yield entry

    def take_records(self) -> list[TextRecord]:
        """Those of the chunks since the last call, if it keeps them."""
        kept, self._kept = self._kept, []
        return kept

    def _lines_as_records(self) -> Iterator[TextRecord]:
        line_map, self.line_map = self.line_map, LineMap()
        texts = enumerate((each.removesuffix("\n") for each in lines_of(self._chunks)), 1)
        return (TextRecord(line_map.take_one(number), text, text) for number, text in texts)

    def _look_ahead(self, size: int = SAMPLE_SIZE) -> str:
        wanted = 0 if self.is_dialogue else size
        if self._records is not None:
            # A long run of empty records must not be read to its end.
            entries = _first(islice(self._records, size), wanted, lambda each: len(each.text))
            self._records = chain(entries, self._records)
            return "\n\n".join(each.text for each in entries)[:size]
        chunks = _first(self._chunks, wanted, len)
        self._chunks = chain(chunks, self._chunks)
        return b"".join(chunks)[:size].decode(errors="ignore")

    def _take_text_out(self, options: ReadOptions) -> Iterator[TextRecord] | None:
        """Returns its records, if it has some."""
        start, layout = self._look_ahead(), LAYOUTS.get(options.read_as or "")
        if options.read_as is None:
            if re.match(r'[\s\[]*\{\s*"', start):  # its first record may be a whole document
                start = self._look_ahead(_LONGEST_FIRST_RECORD)
            chunks = self._chunks
            pieces = (each.decode() for each in chunks)
            if records := find_records(self.name, start, pieces, lines_of(chunks), options.field):
                return self._entries_of(records, options.field)
            if options.field is not None:
                self.note(
                    f"is neither JSON nor a table with a field '{options.field}', so it is read "
                    "as plain text"
                )
                return None
            key, layout = next(((k, v) for k, v in LAYOUTS.items() if v.matches(start)), ("", None))
            if layout and not layout.is_certain:
                self.note(f"has {layout.title}; --read-as {key} leaves it out", read_as=key)
                return None
            if layout:
                self.note(f"is read as {layout.title}, the text alone; --read-as text reads all")
        if layout:
            self.is_by_character = layout.is_by_character
            texts = self.line_map.noting(layout.extract(self.name, lines_of(self._chunks)))
            self._chunks = gathered(texts, self.is_dialogue)
        return None

    def _entries_of(self, records: Records, field: str | None) -> Iterator[TextRecord] | None:
        fields = listed(records.fields)
        if field is not None and records.fields:
            if (column := column_of(field, records.fields)) is None:
                raise FileError(f"{self.name} has no field '{field}'; choose from: {fields}")
            return records.entries(records.fields[column], self.keeps_records)
        if field is not None:
            return records.entries(field, False)  # which says what is wrong with the first record
        if (field := records.obvious_field) is not None:
            self.note(
                f"is {records.title}, so its field '{field}' is read; --field picks one of: "
                f"{fields}; --read-as text reads all"
            )
            return records.entries(field, self.keeps_records)
        remedy = f"--field picks one of: {fields}" if fields else "it does not start with a record"
        self.note(f"looks like {records.title}, and is read as plain text; {remedy}")
        return None

    def _parquet_entries(self, raw: Iterator[bytes], field: str | None) -> Iterator[TextRecord]:
        def on_read(share: float) -> None:
            self._raw.taken = int(share * self._source.size)

        def opened() -> Iterator[IO[bytes]]:  # its contents are listed at its end
            if self._source.size and not self._raw.is_packed:
                with self._source.open() as file:
                    yield file  # type: ignore[misc]
            else:
                yield io.BytesIO(b"".join(raw))

        for file in opened():
            records = parquet_records(self.name, file, on_read)
            if field is None and records.obvious_field is None:
                raise FileError(
                    f"{self.name} is a Parquet file; --field picks one of: {listed(records.fields)}"
                )
            yield from self._entries_of(records, field) or ()
