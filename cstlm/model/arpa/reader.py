"""Loads an ARPA file: its preamble, its header and its section titles.

The n-gram lines within each section are parsed by `_reader.pyx`, and `unigrams.py` turns the first
section into a vocabulary. An error names the line at fault.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from cstlm.errors import Error, FileError
from cstlm.model.arpa._backoff import MAX_ARPA_ORDER, ArpaTables
from cstlm.model.arpa._reader import ArpaLineParser, LineFault
from cstlm.model.arpa.scorer import ArpaFile
from cstlm.model.arpa.unigrams import build_vocabulary
from cstlm.plurals import counted
from cstlm.text.files.arpa_detection import arpa_chunks
from cstlm.text.files.byte_sources import MAX_COMPRESSION_RATIO, ChunkReader, TextSource
from cstlm.text.files.utf8_text import DOS_END_OF_FILE
from cstlm.text.notes import emit_note

_MAX_LINE_BYTES = 1 << 24
_MIN_LINE_BYTES = 4
_LINE_END_SAMPLE_BYTES = 1 << 16
_BYTE_ORDER_MARK = "\ufeff".encode()
# Like KenLM, this ignores whatever follows the count's digits, such as ".0" or a comment.
_COUNT_LINE = re.compile(rb"ngram\s+\+?(\d{1,9})\s*=\s*\+?(\d{1,18})(?!\d)")
_REMEDY = "regenerate the file, or correct that line"
_FAULT_MESSAGES = {
    LineFault.BAD_PROBABILITY: "the line starts with ‘{field}’, which is not a log10 probability",
    LineFault.TOO_FEW_WORDS: "the line has too few words for a {k}-gram",
    LineFault.BAD_BACKOFF: "‘{field}’ follows the {k}-gram, but is not a valid back-off weight",
    LineFault.TOO_MANY_FIELDS: "the line has an extra field, ‘{field}’, after the {k}-gram",
    LineFault.UNLISTED_WORD: "‘{field}’ is not among the 1-grams",
    LineFault.NO_CONTEXT: "this {k}-gram's context (all but its last word) is not listed",
}


def _with_line_feeds(name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Return the chunks with LF line ends, if most of the file's first lines end with CR alone.

    In any other file a CR is only white space.
    """
    start = b""
    while len(start) < _LINE_END_SAMPLE_BYTES and (data := next(chunks, None)) is not None:
        start += data
    chunks = chain([start], chunks)
    if start.count(b"\r") <= 2 * start.count(b"\n"):
        return chunks
    emit_note(f"{name} has CR line endings; cstlm reads them, but KenLM needs LF or CRLF")
    return (data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") for data in chunks)


class _SectionReader:
    """A cursor over an ARPA file, which it reads a chunk at a time."""

    def __init__(self, source: TextSource, progress: Callable[[float], None]) -> None:
        self.name, self.size, self._progress = source.name, source.size, progress
        self.chunks = ChunkReader(source)
        self.parser = ArpaLineParser()  # It also keeps the current line number.
        self._pieces = self._whole_lines()
        self._text = b""  # the current piece
        self._offset = 0  # the next byte of that piece
        self._lacks_last_break = False  # Set on reaching a last line that has no line break.

    def _whole_lines(self) -> Iterator[bytes]:
        """Yield the file in pieces that each end with a line break."""
        partial_line = b""
        for data in _with_line_feeds(self.name, arpa_chunks(self.name, self.chunks)):
            self._progress(self.chunks.bytes_read / max(self.size, 1))
            if cut := data.rfind(b"\n") + 1:
                yield partial_line + data[:cut]
            partial_line = data[cut:] if cut else partial_line + data
            if len(partial_line) > _MAX_LINE_BYTES:
                raise self.line_error("the line is too long to be an n-gram")
        partial_line = partial_line.removesuffix(DOS_END_OF_FILE)
        self._lacks_last_break = bool(partial_line)
        if partial_line:
            yield partial_line + b"\n"

    def line_error(self, problem: str, line: int | None = None) -> FileError:
        """Return the error for a problem on a line, which is the current one by default."""
        return FileError(f"{self.name}, line {line or self.parser.line}: {problem}; {_REMEDY}")

    def _truncation_error(self, line: int) -> FileError:
        return FileError(
            f"{self.name} is truncated at line {line}, before the \\end\\ marker; download or "
            "generate it again"
        )

    def _has_more(self) -> bool:
        """Load the next piece if the current one is used up. Return False at the end."""
        if self._offset == len(self._text):
            self._text, self._offset = next(self._pieces, b""), 0
        return bool(self._text)

    def next_line(self) -> tuple[int, bytes]:
        """Return the number and the text of the next line that is not blank."""
        while self._has_more():
            stop = self._text.index(b"\n", self._offset) + 1
            line = self._text[self._offset : stop].strip()
            self._offset = stop
            self.parser.line += 1
            if self._lacks_last_break and line != b"\\end\\":
                break
            if line:
                return self.parser.line - 1, line
        raise self._truncation_error(max(self.parser.line - 1, 1))

    def require_line(self, number: int, line: bytes, wanted: str) -> None:
        if line != wanted.encode():
            raise self.line_error(
                f"‘{line.decode(errors='replace'):.40}’ should be {wanted}", number
            )

    def read_header(self) -> list[int]:
        """Read through the first section's title. Return the number of n-grams of each order."""
        while self.next_line()[1].removeprefix(_BYTE_ORDER_MARK).lstrip() != b"\\data\\":
            pass  # This is the preamble, which may mention \data\ within a line.
        counts: list[int] = []
        while True:
            number, line = self.next_line()
            match = _COUNT_LINE.match(line)
            if counts and not match:
                break
            if not match or int(match[1]) != len(counts) + 1:
                self.require_line(number, line, f"ngram {len(counts) + 1}=COUNT")
                raise self.line_error(
                    "the n-gram count is not a number", number
                )  # The line literally says COUNT.
            if len(counts) == MAX_ARPA_ORDER:
                raise self.line_error(f"the order is above the limit of {MAX_ARPA_ORDER:,}", number)
            counts.append(int(match[2]))
        self.require_line(number, line, "\\1-grams:")
        return counts

    def read_section(self, k: int, count: int, next_title: str) -> None:
        """Read the `count` k-grams of one section, and the title that follows them."""
        parser = self.parser
        parser.count = 0
        while self._has_more():
            self._offset, field = parser.read(k, self._text, self._offset)
            if parser.fault and self._lacks_last_break:
                raise self._truncation_error(parser.line)
            if parser.fault:
                shown = f"{field.decode(errors='replace'):.40}"
                raise self.line_error(_FAULT_MESSAGES[parser.fault].format(k=k, field=shown))
            if self._offset < len(self._text):
                break
        number, line = self.next_line()
        if parser.count != count:
            raise FileError(
                f"{self.name}, line {number}: the {k}-gram section has "
                f"{counted(parser.count, 'entry', 'entries')}, but the header says {count:,}; "
                "regenerate the file, or correct the header"
            )
        self.require_line(number, line, next_title)

    def finish(self) -> None:
        """Read to the end, so that an archive's checksum is checked."""
        while self._has_more():
            rest = self._text[self._offset :]
            if rest.strip():
                blank_lines = rest[: len(rest) - len(rest.lstrip())].count(b"\n")
                raise self.line_error(
                    "there is text after the \\end\\ marker", self.parser.line + blank_lines
                )
            self._offset = len(self._text)
            self.parser.line += rest.count(b"\n")


def _report_irregular_lines(name: str, parser: ArpaLineParser, repeated_words: list[int]) -> None:
    """Give a note for each kind of irregular line. `repeated_words` holds line numbers."""

    def report(count: int, first_line: int, problem: str, treatment: str) -> None:
        if count:
            others = f" (and {count - 1:,} more)" if count > 1 else ""
            emit_note(f"{name}, line {first_line}{others}: {problem}, so {treatment}")

    report(
        parser.positives.count,
        parser.positives.first_line,
        "the log10 probability is above 0",
        "it is read as 0",
    )
    report(
        len(repeated_words) + parser.repeats.count,
        repeated_words[0] if repeated_words else parser.repeats.first_line,
        "the n-gram is already listed",
        "its first entry is used, as in KenLM",
    )
    report(
        parser.missing_contexts.count,
        parser.missing_contexts.first_line,
        "the n-gram's context (all but its last word) is not listed",
        "the context gets a log10 back-off weight of 0; KenLM may refuse this file",
    )


def read_arpa(
    source: TextSource, by_character: bool, progress: Callable[[float], None]
) -> ArpaFile:
    """Load an ARPA file. If `by_character`, the word <space> is read as a space."""
    reader = _SectionReader(source, progress)
    counts = reader.read_header()
    titles = [*(f"\\{k}-grams:" for k in range(2, len(counts) + 1)), "\\end\\"]
    # A header may promise more lines than the file can hold, so the room reserved is capped.
    max_lines = (
        source.size
        * (MAX_COMPRESSION_RATIO if reader.chunks.is_compressed else 1)
        // _MIN_LINE_BYTES
    )
    try:
        reader.read_section(1, counts[0], titles[0])
        vocabulary = build_vocabulary(source.name, reader.parser, by_character)
        ngrams = ArpaTables(vocabulary.numbers, len(counts))
        reader.parser.start_higher_orders(ngrams, vocabulary.words, vocabulary.aliases)
        for k in range(2, len(counts) + 1):
            reader.parser.reserve_ngrams(k, min(counts[k - 1], max_lines))
            reader.read_section(k, counts[k - 1], titles[k - 1])
    except MemoryError:
        raise Error(
            f"there is not enough memory for the {sum(counts):,} n-grams of {source.name}, at "
            "about 17 bytes each; prune the model, or use a machine with more memory"
        ) from None
    reader.finish()
    _report_irregular_lines(source.name, reader.parser, vocabulary.repeated_lines)
    return ArpaFile(vocabulary.words, ngrams, counts)
