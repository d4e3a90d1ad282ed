"""Records the file and the line that each sentence of an index came from.

Lines are numbered continuously through all the files, so the numbers never decrease and Elias-Fano
coding can store them compactly. Each file's offset converts them back to its own line numbers.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from cstlm.errors import FileError
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct.elias_fano import EliasFanoArray, build_elias_fano
from cstlm.succinct.storage import MalformedError, Parts, WordArray, words_of_bytes
from cstlm.text.formats.line_map import LineNumbers, Place

if TYPE_CHECKING:  # Opening an index should not import the corpus readers.
    from cstlm.succinct.scratch import Scratch
    from cstlm.text.sentence_blocks import SentenceBlock

NO_ORIGINS_NOTE = (
    "this index is of an older format, and knows no file or line; build it again for those"
)


class OriginWriter:
    """Collects the origins of the sentences while a corpus is read."""

    def __init__(self, scratch: "Scratch", earlier: "Origins | None" = None) -> None:
        """Start an empty list, or one that continues the `earlier` origins of another index."""
        self._lines = scratch.new_array(np.uint64)  # the continuous line number of each sentence
        self._names: list[bytes] = []
        self._lines_before: list[int] = []  # the offset of each file's line numbers
        self._is_in_file = False  # whether the current file has had a sentence yet
        self._last_line = 0
        if earlier:
            lines, self._names, self._lines_before = earlier.unpacked()
            self._lines.append(lines)
            self._last_line = int(lines[-1])

    def add(self, block: "SentenceBlock", lines: LineNumbers) -> None:
        """Record the line numbers of the sentences that start in a block."""
        if len(lines) and not self._is_in_file:
            self._is_in_file = True
            self._names.append((block.file or "").encode(errors="surrogatepass"))
            self._lines_before.append(self._last_line)
        if len(lines):
            self._lines.append(lines + self._lines_before[-1])
            self._last_line = int(lines[-1]) + self._lines_before[-1]
        if block.ends_file:
            self._is_in_file = False

    def parts(self) -> Parts:
        """Return the arrays that `Origins` reads."""
        return {
            "lines": build_elias_fano(self._lines),
            "lines_before": pack(self._lines_before),
            "names": words_of_bytes(b"".join(self._names)),
            "name_starts": pack([*accumulate(map(len, self._names), initial=0)]),
        }


class Origins:
    """The origins stored in an index. Files and sentences are numbered from 0."""

    def __init__(self, parts: Any, sentences: int) -> None:
        self._lines = EliasFanoArray(parts["lines"])
        self._lines_before = PackedArray(parts["lines_before"])
        self._names = parts["names"].view(np.uint8)
        self._name_starts = PackedArray(parts["name_starts"])
        self.files = len(self._lines_before)
        if len(self._lines) != sentences or not 0 < self.files == len(self._name_starts) - 1:
            raise MalformedError("its list of files and lines belongs to another corpus")
        # `words_of_bytes` pads the names with up to two 8-byte words.
        if len(self._names) < self._name_starts[self.files] // 8 * 8 + 16:
            raise MalformedError("the names of its files are truncated")

    def _encoded_name(self, file: int) -> bytes:
        return bytes(self._names[self._name_starts[file] : self._name_starts[file + 1]])

    def unpacked(self) -> tuple[WordArray, list[bytes], list[int]]:
        """Return each sentence's continuous line number, and each file's name and offset."""
        names = [self._encoded_name(file) for file in range(self.files)]
        return self._lines.to_array(), names, self._lines_before.to_array().tolist()

    def name(self, file: int) -> str | None:
        """Return a file's name, or None if it has none or the stored name cannot be decoded."""
        with suppress(UnicodeError):
            return self._encoded_name(file).decode(errors="surrogatepass") or None
        return None

    def places(self, sentences: Sequence[int]) -> tuple[list[str | None], list[int]]:
        """Return a list of the sentences' file names, and a list of their line numbers."""
        try:
            lines = [max(line, 1) for line in self._lines.take(sentences)]
        except IndexError:
            raise FileError("the index's list of lines is damaged; build it again") from None
        if self.files == 1:
            return [self.name(0)] * len(lines), lines
        files = [max(self._lines_before.count_up_to(line - 1) - 1, 0) for line in lines]
        names = {file: self.name(file) for file in {*files}}
        lines_in_file = [
            line - self._lines_before[file] for file, line in zip(files, lines, strict=True)
        ]
        return [names[file] for file in files], lines_in_file

    def place(self, sentence: int) -> Place:
        (file,), (line,) = self.places([sentence])
        return Place(file, line)
