"""Reads an ARPA file's heading and sections. `_reader.pyx` reads the n-grams in them."""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import Error, FileError
from cstlm.model.arpa._backoff import HIGHEST_ORDER, Ngrams
from cstlm.model.arpa._reader import ArpaLines, Fault
from cstlm.model.arpa.escaping import ALSO_UNKNOWN, SPACE_NAME
from cstlm.model.arpa.scorer import ArpaFile
from cstlm.text.files.byte_sources import MOST_GROWTH, Chunks, TextSource
from cstlm.text.notes import say
from cstlm.text.tokens._corpus_encoder import CorpusEncoder
from cstlm.text.tokens._vocabulary import (
    BOUNDARY,
    END,
    FIRST_WORD,
    UNKNOWN_WORD,
    SymbolTable,
    index_spellings,
)
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, is_word

_UNLISTED_UNKNOWN = -100  # KenLM's log10 p for an unknown word, where a file has no <unk>
_LONGEST_LINE = 1 << 24
_SHORTEST_LINE = 4
_COUNT = re.compile(rb"ngram\s+(\d{1,9})\s*=\s*(\d{1,18})")
_REMEDY = "write the file again, or mend that line"
_FAULTS = {
    Fault.PROBABILITY: "it starts with ‘{field}’, and not with a log10 probability",
    Fault.TOO_FEW_WORDS: "it has too few words for a {k}-gram",
    Fault.BACKOFF: "‘{field}’ stands where the {k}-gram's back-off weight should",
    Fault.TOO_MANY_FIELDS: "it goes on with ‘{field}’ where a {k}-gram's line should end",
    Fault.STRANGE_WORD: "‘{field}’ is not among the 1-grams",
    Fault.NO_CONTEXT: "this {k}-gram's context, all but its last word, is not listed",
    Fault.REPEATED: "this {k}-gram is listed twice",
}


class _Reader:
    def __init__(self, source: TextSource, progress: Callable[[float], None]) -> None:
        self.name, self.size, self._progress = source.name, source.size, progress
        self.chunks, self.lines = Chunks(source), ArpaLines()
        self._pieces, self._text, self._at = self._whole_lines(), b"", 0
        self._lacks_last_break = False

    def _whole_lines(self) -> Iterator[bytes]:
        held = b""
        for data in self.chunks:
            self._progress(self.chunks.taken / max(self.size, 1))
            if cut := data.rfind(b"\n") + 1:
                yield held + data[:cut]
            held = data[cut:] if cut else held + data
            if len(held) > _LONGEST_LINE:
                raise self.fault("it is longer than any n-gram's")
        self._lacks_last_break = bool(held)
        if held:
            yield held + b"\n"

    def fault(self, problem: str, line: int | None = None) -> FileError:
        return FileError(f"{self.name}, line {line or self.lines.line}: {problem}; {_REMEDY}")

    def _cut_off(self, line: int) -> FileError:
        return FileError(
            f"{self.name} is cut off at line {line}, before its \\end\\; fetch or write it again"
        )

    def _has_more(self) -> bool:
        if self._at == len(self._text):
            self._text, self._at = next(self._pieces, b""), 0
        return bool(self._text)

    def next_line(self) -> tuple[int, bytes]:
        """The next one that is not blank, with its number."""
        while self._has_more():
            stop = self._text.index(b"\n", self._at) + 1
            line, self._at = self._text[self._at : stop].strip(), stop
            self.lines.line += 1
            if self._lacks_last_break and line != b"\\end\\":
                break
            if line:
                return self.lines.line - 1, line
        raise self._cut_off(max(self.lines.line - 1, 1))

    def require(self, found: tuple[int, bytes], wanted: str) -> None:
        number, line = found
        if line != wanted.encode():
            raise self.fault(f"‘{line.decode(errors='replace'):.40}’ should be {wanted}", number)

    def heading(self) -> list[int]:
        """The number of n-grams of each order. It reads on to the first section's title."""
        while not self.next_line()[1].endswith(b"\\data\\"):
            pass
        counts: list[int] = []
        while (match := _COUNT.fullmatch((found := self.next_line())[1])) or not counts:
            if not match or int(match[1]) != len(counts) + 1:
                self.require(found, f"ngram {len(counts) + 1}=COUNT")
                raise self.fault("it has no number", found[0])
            if len(counts) == HIGHEST_ORDER:
                raise self.fault(f"orders of up to {HIGHEST_ORDER:,} can be read", found[0])
            counts.append(int(match[2]))
        self.require(found, "\\1-grams:")
        return counts

    def section(self, k: int, count: int, following: str) -> None:
        lines = self.lines
        lines.count = 0
        while self._has_more():
            self._at, field = lines.read(k, self._text, self._at)
            if lines.fault and self._lacks_last_break:
                raise self._cut_off(lines.line)
            if lines.fault:
                shown = f"{field.decode(errors='replace'):.40}"
                raise self.fault(_FAULTS[lines.fault].format(k=k, field=shown))
            if self._at < len(self._text):
                break
        found = self.next_line()
        if lines.count != count:
            raise FileError(
                f"{self.name}, line {found[0]}: the {k}-grams end after {lines.count:,}, and the "
                f"heading says {count:,}; write the file again, or mend the heading"
            )
        self.require(found, following)

    def finish(self) -> None:
        """Read to the end, so that an archive's checksum is checked."""
        while self._has_more():
            rest = self._text[self._at :]
            if rest.strip():
                blank = rest[: len(rest) - len(rest.lstrip())].count(b"\n")
                raise self.fault("it comes after \\end\\", self.lines.line + blank)
            self._at, self.lines.line = len(self._text), self.lines.line + rest.count(b"\n")


def _vocabulary(
    reader: _Reader, by_character: bool
) -> tuple[SymbolTable, NDArray[np.float32], dict[bytes, int]]:
    """The words; each symbol's two numbers; and the spellings that are not in the table."""
    spellings, numbers, lengths, line_numbers = reader.lines.take_unigrams()
    encoder = CorpusEncoder(0)
    listed = encoder.add_words(spellings, lengths)
    for place in np.flatnonzero(listed != FIRST_WORD + np.arange(len(listed)))[:1]:
        raise reader.fault(_FAULTS[Fault.REPEATED].format(k=1), int(line_numbers[place]))

    def place_of(word: str) -> int | None:
        place = encoder.add_word(word.encode()) - FIRST_WORD
        return place if place < len(listed) else None

    markers = {END: OPEN_MARKER, BOUNDARY: CLOSE_MARKER}
    places = [place_of(marker) for marker in markers.values()]
    if None in places:
        raise FileError(
            f"{reader.name} has no {markers[places.index(None)]} among its 1-grams, which start at "
            f"line {line_numbers[0] if len(listed) else 1}; train it on sentences with both markers"
        )
    respelled = {ALSO_UNKNOWN: UNKNOWN_WORD} | ({SPACE_NAME: " "} if by_character else {})
    aliases = {marker.encode(): symbol for symbol, marker in markers.items()}
    symbols = listed.copy()
    for written, meant in list(respelled.items()):
        if (place := place_of(written)) is not None and place_of(meant) is None:
            symbols[place] = encoder.add_word(meant.encode())
        elif place is not None:  # the file has both, so each is a word of its own
            del respelled[written]
    rows = np.zeros(encoder.symbols, np.intp)
    rows[symbols] = np.arange(len(symbols))
    kept = np.delete(symbols, np.array(places))
    if not len(kept):
        raise FileError(f"{reader.name} has no words among its 1-grams; train it on some text")
    order, text, starts = encoder.sort_words(kept)
    words = SymbolTable(index_spellings(text, starts))
    unknown = [[_UNLISTED_UNKNOWN, 0]] if words.unknown == len(words) else np.empty((0, 2))
    table = np.concatenate([numbers[np.array(places)], numbers[rows[order]], unknown])
    aliases |= {written.encode(): words.symbol(meant) for written, meant in respelled.items()}
    _note_vocabulary(reader.name, words, spellings)
    return words, table.astype(np.float32), aliases | {UNKNOWN_WORD.encode(): words.unknown}


def _note_vocabulary(name: str, words: SymbolTable, spellings: bytes) -> None:
    if words.unknown == len(words):
        say(f"{name} has no <unk>, so an unknown word gets a log10 of {_UNLISTED_UNKNOWN}")
    if is_word(words, SPACE_NAME):
        say(
            f"{name} has the word {SPACE_NAME}, as a model by character does; try --unit char",
            unit="char",
        )
    try:
        spellings.decode()
    except UnicodeError:
        say(f"{name} has words that are not in UTF-8, which no text will match; convert it first")


def read_arpa(
    source: TextSource, by_character: bool, progress: Callable[[float], None]
) -> ArpaFile:
    reader = _Reader(source, progress)
    counts = reader.heading()
    titles = [*(f"\\{k}-grams:" for k in range(2, len(counts) + 1)), "\\end\\"]
    # A heading may promise more than the file can hold.
    most_lines = source.size * (MOST_GROWTH if reader.chunks.is_packed else 1) // _SHORTEST_LINE
    try:
        reader.section(1, counts[0], titles[0])
        words, unigrams, aliases = _vocabulary(reader, by_character)
        ngrams = Ngrams(unigrams, len(counts))
        reader.lines.use(ngrams, words, aliases)
        for k in range(2, len(counts) + 1):
            reader.lines.expect(k, min(counts[k - 1], most_lines))
            reader.section(k, counts[k - 1], titles[k - 1])
    except MemoryError:
        raise Error(
            f"there is not enough memory for the {sum(counts):,} n-grams of {source.name}, at "
            "about 17 bytes each; prune it, or use a larger machine"
        ) from None
    reader.finish()
    if positives := reader.lines.positives:
        say(f"{source.name} has {positives:,} log10 probabilities above 0, which are taken as 0")
    return ArpaFile(words, ngrams, counts)
