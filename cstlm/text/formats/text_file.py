"""Opens a file, detects its format, and extracts its text.

`TextFile` is what the rest of cstlm sees of this package. It tries the formats in this order:
documents (`documents.py`), Parquet, other files of records (`records.py`), and annotated text
(`annotated.py`). Anything else is plain text. A note tells the user whenever a format has been
detected.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, groupby, islice
from typing import TypeVar

from cstlm.text.files.open_file import OpenFile
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.files.signatures import PARQUET_MAGIC
from cstlm.text.files.utf8_text import gather_chunks, lines_of, utf8_chunks
from cstlm.text.formats.annotated import ANNOTATED_FORMATS, AnnotatedFormat
from cstlm.text.formats.documents import Document, read_document
from cstlm.text.formats.field_choice import FieldChoice
from cstlm.text.formats.line_map import NO_RECORD, LineMap, TextRecord
from cstlm.text.formats.parquet import open_parquet
from cstlm.text.formats.records import detect_records
from cstlm.text.notes import emit_note

PEEK_SIZE = 1 << 16  # how much of a file's start is examined, in bytes or characters
_MAX_KEPT_RECORDS = 512  # the limit for one chunk, since a record's other fields may be large
_Piece = TypeVar("_Piece")


def _take_at_least(
    pieces: Iterator[_Piece], size: int, size_of: Callable[[_Piece], int]
) -> list[_Piece]:
    """Take pieces until their sizes add up to `size` and at least one of them is not empty."""
    taken = []
    total = 0
    for piece in pieces:
        taken.append(piece)
        total += size_of(piece)
        if total >= max(size, 1):
            break
    return taken


class TextFile:
    """One open file, whose format is known and whose text can be read once with `chunks`.

    The first part of the text is available as `start`, so that a caller can choose settings that
    suit the file before reading it.
    """

    def __init__(
        self, file: OpenFile, options: ReadOptions, is_corpus: bool, note_counts: Counter[str]
    ) -> None:
        """Detect the format. A folder's files share `note_counts`, so each note is given once."""
        self.name = file.name
        # Someone may be typing this text and waiting for each score, so it must not be read ahead.
        self.is_interactive = not (is_corpus or file.source.size)
        self.is_by_character = False  # The format calls for character tokens, as FASTA does.
        self.keeps_records = options.keeps_records
        self.line_map = LineMap()
        self.field_choice = FieldChoice(self.name, options, self.note)
        self._file = file
        self._note_counts = note_counts
        self._kept_records: list[TextRecord] = []
        # The text comes from `_records` if there are any, and otherwise from `_chunks`.
        self._records: Iterator[TextRecord] | None = None

        self._chunks = file.chunks
        if document := read_document(file, options):
            self._use_document(document, options.read_as)
        elif file.start.startswith(PARQUET_MAGIC) and options.read_as is None:
            self._records = self._read_parquet()
        else:
            self._chunks = utf8_chunks(file.source, file.chunks, options.encoding)
            self._choose_format(options)
        self.start = self._peek()
        if self.keeps_records and self._records is None:
            self._records = self._lines_as_records()

    @property
    def bytes_read(self) -> int:
        """The number of bytes read from the file so far, before decompression."""
        return self._file.bytes_read

    def note(self, predicate: str, detail: str = "", **remedy: object) -> None:
        """Give the note "NAME predicate", unless it has been given for this file or its folder.

        `detail` is added to the note, and may differ from file to file.
        """
        if not self._note_counts[predicate]:
            emit_note(f"{self.name} {predicate}{detail}", **remedy)
        self._note_counts[predicate] += 1

    def chunks(self, separate_records: bool = False) -> Iterator[bytes]:
        """Return the text in UTF-8 chunks. `separate_records` adds a blank line to each record."""
        if self._records is None:
            return self._chunks
        terminator = "\n\n" if separate_records else "\n"
        records = self._keep(self._records) if self.keeps_records else self._records
        pieces = ((line, re.sub("\r\n?", "\n", text) + terminator) for line, text, _ in records)
        max_pieces = _MAX_KEPT_RECORDS if self.keeps_records else 0
        return gather_chunks(self.line_map.track(pieces), self.is_interactive, max_pieces)

    def take_records(self) -> list[TextRecord]:
        """Return the records read since the last call. There are none unless `keeps_records`."""
        records = self._kept_records
        self._kept_records = []
        return records

    def _keep(self, records: Iterator[TextRecord]) -> Iterator[TextRecord]:
        """Pass the records through, and save them for `take_records`."""
        for entry in records:
            if entry.record is not NO_RECORD:
                self._kept_records.append(entry)
            yield entry

    def _lines_as_records(self) -> Iterator[TextRecord]:
        """Return each line of the text as a record, for a format that has no records of its own."""
        # The records carry their own line numbers, and `chunks` fills a new map from them.
        old_map = self.line_map
        self.line_map = LineMap()
        texts = (line.removesuffix("\n") for line in lines_of(self._chunks))
        return (
            TextRecord(old_map.take_one(number), text, text) for number, text in enumerate(texts, 1)
        )

    def _peek(self) -> str:
        """Return the start of the text without consuming it."""
        wanted = 0 if self.is_interactive else PEEK_SIZE
        if self._records is not None:
            # `islice` stops a long run of empty records from being read to its end.
            records = _take_at_least(
                islice(self._records, PEEK_SIZE), wanted, lambda record: len(record.text)
            )
            self._records = chain(records, self._records)
            return "\n\n".join(record.text for record in records)[:PEEK_SIZE]
        chunks = _take_at_least(self._chunks, wanted, len)
        self._chunks = chain(chunks, self._chunks)
        return b"".join(chunks)[:PEEK_SIZE].decode(errors="ignore")

    def _choose_format(self, options: ReadOptions) -> None:
        """Set up `_records` or `_chunks` for the format that the user named, or else detect it."""
        start = self._peek()
        if options.read_as is not None:
            if options.read_as in ANNOTATED_FORMATS:
                self._strip_annotations(ANNOTATED_FORMATS[options.read_as])
            return
        record_file, self._chunks = detect_records(
            self.name, start, self._chunks, options.fields, self.is_interactive
        )
        self._records = self.field_choice.read(record_file)
        if record_file is None:
            self._detect_annotations(start)

    def _detect_annotations(self, start: str) -> None:
        """Apply the first annotated format that matches, or suggest it if a match is not proof."""
        for key, annotated in ANNOTATED_FORMATS.items():
            if not annotated.matches(start):
                continue
            if annotated.is_certain:
                self.note(
                    f"is read as {annotated.title}, without its annotations; use --read-as text to "
                    "keep them"
                )
                self._strip_annotations(annotated)
            else:
                remedy = f"use --read-as {key} to read only the text"
                self.note(f"has {annotated.title}; {remedy}", read_as=key)
            return

    def _strip_annotations(self, annotated: AnnotatedFormat) -> None:
        self.is_by_character = annotated.is_by_character
        texts = self.line_map.track(annotated.extract(self.name, lines_of(self._chunks)))
        self._chunks = gather_chunks(texts, self.is_interactive)

    def _use_document(self, document: Document, read_as: str | None) -> None:
        """Set up `_records` or `_chunks` for a document's text, which has been read in full."""
        self.note(document.note)
        self.is_interactive = False
        if read_as in ANNOTATED_FORMATS:
            self._chunks = gather_chunks((text for _, text in document.pieces), is_eager=False)
            self._strip_annotations(ANNOTATED_FORMATS[read_as])
        elif self.keeps_records:
            # A record is all the text that has one line number, such as a page of a PDF.
            groups = groupby(document.pieces, lambda piece: piece[0])
            texts = ((line, "".join(text for _, text in group).strip()) for line, group in groups)
            self._records = (TextRecord(line, text, text) for line, text in texts)
        else:
            self._chunks = gather_chunks(self.line_map.track(document.pieces), is_eager=False)

    def _read_parquet(self) -> Iterator[TextRecord]:
        with self._file.seekable() as stream:  # Parquet has its table of contents at the end.
            file = open_parquet(self.name, stream, self._file.set_progress)
            yield from self.field_choice.read(file, is_text=False) or ()
