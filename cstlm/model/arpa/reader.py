"""Loads an ARPA file: its header, its section titles and its vocabulary.

The n-gram lines within each section are parsed by `_reader.pyx`. An error names the line at fault.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import Error, FileError
from cstlm.model.arpa._backoff import MAX_ARPA_ORDER, ArpaTables
from cstlm.model.arpa._reader import ArpaLineParser, LineFault
from cstlm.model.arpa.escaping import ALSO_UNKNOWN, SPACE_NAME
from cstlm.model.arpa.scorer import ArpaFile
from cstlm.text.files.byte_sources import MAX_COMPRESSION_RATIO, ChunkReader, TextSource
from cstlm.text.notes import emit_note
from cstlm.text.tokens._corpus_encoder import CorpusEncoder
from cstlm.text.tokens._vocabulary import (
    BOUNDARY,
    END,
    FIRST_WORD,
    UNKNOWN_WORD,
    SymbolTable,
    build_table_parts,
)
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, is_word

_DEFAULT_UNKNOWN_LOG10 = -100  # KenLM's score for an unknown word, if a file has no <unk>
_MAX_LINE_BYTES = 1 << 24
_MIN_LINE_BYTES = 4
_COUNT_LINE = re.compile(rb"ngram\s+(\d{1,9})\s*=\s*(\d{1,18})")
_REMEDY = "write the file again, or mend that line"
_FAULT_MESSAGES = {
    LineFault.BAD_PROBABILITY: "it starts with ‘{field}’, and not with a log10 probability",
    LineFault.TOO_FEW_WORDS: "it has too few words for a {k}-gram",
    LineFault.BAD_BACKOFF: "‘{field}’ stands where the {k}-gram's back-off weight should",
    LineFault.TOO_MANY_FIELDS: "it goes on with ‘{field}’ where a {k}-gram's line should end",
    LineFault.UNLISTED_WORD: "‘{field}’ is not among the 1-grams",
    LineFault.NO_CONTEXT: "this {k}-gram's context, all but its last word, is not listed",
    LineFault.REPEATED: "this {k}-gram is listed twice",
}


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
        for data in self.chunks:
            self._progress(self.chunks.bytes_read / max(self.size, 1))
            if cut := data.rfind(b"\n") + 1:
                yield partial_line + data[:cut]
            partial_line = data[cut:] if cut else partial_line + data
            if len(partial_line) > _MAX_LINE_BYTES:
                raise self.line_error("it is longer than any n-gram's")
        self._lacks_last_break = bool(partial_line)
        if partial_line:
            yield partial_line + b"\n"

    def line_error(self, problem: str, line: int | None = None) -> FileError:
        """Return the error for a problem on a line, which is the current one by default."""
        return FileError(f"{self.name}, line {line or self.parser.line}: {problem}; {_REMEDY}")

    def _truncation_error(self, line: int) -> FileError:
        return FileError(
            f"{self.name} is cut off at line {line}, before its \\end\\; fetch or write it again"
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
        while not self.next_line()[1].endswith(b"\\data\\"):
            pass
        counts: list[int] = []
        while True:
            number, line = self.next_line()
            match = _COUNT_LINE.fullmatch(line)
            if counts and not match:
                break
            if not match or int(match[1]) != len(counts) + 1:
                self.require_line(number, line, f"ngram {len(counts) + 1}=COUNT")
                raise self.line_error("it has no number", number)  # The line literally says COUNT.
            if len(counts) == MAX_ARPA_ORDER:
                raise self.line_error(f"orders of up to {MAX_ARPA_ORDER:,} can be read", number)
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
                f"{self.name}, line {number}: the {k}-grams end after {parser.count:,}, and the "
                f"heading says {count:,}; write the file again, or mend the heading"
            )
        self.require_line(number, line, next_title)

    def finish(self) -> None:
        """Read to the end, so that an archive's checksum is checked."""
        while self._has_more():
            rest = self._text[self._offset :]
            if rest.strip():
                blank_lines = rest[: len(rest) - len(rest.lstrip())].count(b"\n")
                raise self.line_error("it comes after \\end\\", self.parser.line + blank_lines)
            self._offset = len(self._text)
            self.parser.line += rest.count(b"\n")


def _build_vocabulary(
    reader: _SectionReader, by_character: bool
) -> tuple[SymbolTable, NDArray[np.float32], dict[bytes, int]]:
    """Turn the unigrams that were read into a sorted vocabulary.

    Return the vocabulary, each symbol's (log10 probability, back-off weight), and the aliases: the
    symbols of spellings that the file uses but the vocabulary lacks, such as <s>.
    """
    spellings, numbers, lengths, line_numbers = reader.parser.take_unigrams()
    encoder = CorpusEncoder(0)
    # The encoder numbers new words consecutively, so a word that is out of step is a repeat.
    listed = encoder.add_words(spellings, lengths)
    repeats = np.flatnonzero(listed != FIRST_WORD + np.arange(len(listed)))
    if len(repeats):
        problem = _FAULT_MESSAGES[LineFault.REPEATED].format(k=1)
        raise reader.line_error(problem, int(line_numbers[repeats[0]]))

    def row_of(word: str) -> int | None:
        """Return a word's position among the file's unigrams, or None if it is not listed."""
        row = encoder.add_word(word.encode()) - FIRST_WORD
        return row if row < len(listed) else None

    markers = {END: OPEN_MARKER, BOUNDARY: CLOSE_MARKER}
    marker_rows = [row_of(marker) for marker in markers.values()]
    if None in marker_rows:
        missing = markers[marker_rows.index(None)]
        raise FileError(
            f"{reader.name} has no {missing} among its 1-grams, which start at "
            f"line {line_numbers[0] if len(listed) else 1}; train it on sentences with both markers"
        )

    # Read a stand-in as the word that it stands for.
    respelled = {ALSO_UNKNOWN: UNKNOWN_WORD}
    if by_character:
        respelled[SPACE_NAME] = " "
    aliases = {marker.encode(): symbol for symbol, marker in markers.items()}
    symbols = listed.copy()
    for written, meant in list(respelled.items()):
        row = row_of(written)
        if row is None:
            continue
        if row_of(meant) is None:
            symbols[row] = encoder.add_word(meant.encode())
        else:  # The file has both spellings, so each is a word of its own.
            del respelled[written]

    # Sort the words, and put their numbers in the same order, after those of the two markers.
    rows = np.zeros(encoder.symbols, np.intp)
    rows[symbols] = np.arange(len(symbols))
    kept = np.delete(symbols, np.array(marker_rows))
    if not len(kept):
        raise FileError(f"{reader.name} has no words among its 1-grams; train it on some text")
    order, text, starts = encoder.sort_words(kept)
    words = SymbolTable(build_table_parts(text, starts))
    unknown = [[_DEFAULT_UNKNOWN_LOG10, 0]] if words.unknown == len(words) else np.empty((0, 2))
    table = np.concatenate([numbers[np.array(marker_rows)], numbers[rows[order]], unknown])
    aliases |= {written.encode(): words.symbol(meant) for written, meant in respelled.items()}
    _warn_about_vocabulary(reader.name, words, spellings)
    return words, table.astype(np.float32), aliases | {UNKNOWN_WORD.encode(): words.unknown}


def _warn_about_vocabulary(name: str, words: SymbolTable, spellings: bytes) -> None:
    if words.unknown == len(words):
        emit_note(
            f"{name} has no <unk>, so an unknown word gets a log10 of {_DEFAULT_UNKNOWN_LOG10}"
        )
    if is_word(words, SPACE_NAME):
        emit_note(
            f"{name} has the word {SPACE_NAME}, as a model by character does; try --unit char",
            unit="char",
        )
    try:
        spellings.decode()
    except UnicodeError:
        emit_note(
            f"{name} has words that are not in UTF-8, which no text will match; convert it first"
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
        words, unigrams, aliases = _build_vocabulary(reader, by_character)
        ngrams = ArpaTables(unigrams, len(counts))
        reader.parser.start_higher_orders(ngrams, words, aliases)
        for k in range(2, len(counts) + 1):
            reader.parser.reserve_ngrams(k, min(counts[k - 1], max_lines))
            reader.read_section(k, counts[k - 1], titles[k - 1])
    except MemoryError:
        raise Error(
            f"there is not enough memory for the {sum(counts):,} n-grams of {source.name}, at "
            "about 17 bytes each; prune it, or use a larger machine"
        ) from None
    reader.finish()
    if count := reader.parser.positive_count:
        emit_note(f"{source.name} has {count:,} log10 probabilities above 0, which are taken as 0")
    return ArpaFile(words, ngrams, counts)
