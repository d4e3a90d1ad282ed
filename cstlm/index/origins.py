"""The file and the line that each sentence of an index came from.

Lines are numbered on through all the files, so that they never fall.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from cstlm.errors import FileError
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct.elias_fano import Ascending, encode_ascending
from cstlm.succinct.storage import MalformedError, Parts, words_of_bytes
from cstlm.text.formats.line_map import LineNumbers, Place

if TYPE_CHECKING:  # to open an index needs no reader
    from cstlm.succinct.scratch import Scratch
    from cstlm.text.sentence_blocks import SentenceBlock

NO_ORIGINS = "this index is of an older format, and knows no file or line; build it again for those"


class OriginWriter:
    def __init__(self, scratch: "Scratch") -> None:
        self._lines, self._names = scratch.column(np.uint64), list[bytes]()
        self._lines_before: list[int] = []  # each file
        self._is_in_file, self._last_line = False, 0

    def add(self, block: "SentenceBlock", lines: LineNumbers) -> None:
        """`lines` are those of the sentences that start in the block."""
        if len(lines) and not self._is_in_file:
            self._is_in_file = True
            self._names.append((block.file or "").encode(errors="surrogatepass"))
            self._lines_before.append(self._last_line)
        if len(lines):
            self._lines.append(lines + self._lines_before[-1])
            self._last_line = int(lines[-1]) + self._lines_before[-1]
        self._is_in_file &= not block.ends_file

    def parts(self) -> Parts:
        return {
            "lines": encode_ascending(self._lines),
            "lines_before": pack(self._lines_before),
            "names": words_of_bytes(b"".join(self._names)),
            "name_starts": pack([*accumulate(map(len, self._names), initial=0)]),
        }


class Origins:
    def __init__(self, parts: Any, sentences: int) -> None:
        self._lines, self._before = Ascending(parts["lines"]), PackedArray(parts["lines_before"])
        self._names, self._starts = parts["names"].view(np.uint8), PackedArray(parts["name_starts"])
        self.files = len(self._before)
        if len(self._lines) != sentences or not 0 < self.files == len(self._starts) - 1:
            raise MalformedError("its origins belong to another corpus")
        if len(self._names) < self._starts[self.files] // 8 * 8 + 16:
            raise MalformedError("the names of its files are cut short")

    def name(self, file: int) -> str | None:
        spelled = self._names[self._starts[file] : self._starts[file + 1]].tobytes()
        with suppress(UnicodeError):
            return str(spelled.decode(errors="surrogatepass")) or None
        return None

    def places(self, sentences: Sequence[int]) -> tuple[list[str | None], list[int]]:
        """Their files, and their lines."""
        try:
            lines = [max(each, 1) for each in self._lines.take(sentences)]
        except IndexError:
            raise FileError("the index's list of lines is damaged; build it again") from None
        if self.files == 1:
            return [self.name(0)] * len(lines), lines
        files = [max(self._before.count_up_to(line - 1) - 1, 0) for line in lines]
        names = {file: self.name(file) for file in {*files}}
        pairs = zip(files, lines, strict=True)
        return [*map(names.get, files)], [line - self._before[file] for file, line in pairs]

    def place(self, sentence: int) -> Place:
        (file,), (line,) = self.places([sentence])
        return Place(file, line)
