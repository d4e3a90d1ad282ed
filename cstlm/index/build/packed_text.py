"""The text of a build: the one large array that two stages need whole, in memory."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._packed_text import PADDING_BYTES, LoadedText, spell
from cstlm.succinct._packed import pack_pieces
from cstlm.succinct.scratch import Scratch
from cstlm.text.tokens._vocabulary import BOUNDARY


def bytes_a_symbol(symbols: int) -> int:
    return -(-(symbols - 1).bit_length() // 8) or 1


class PackedText:
    def __init__(
        self, pieces: Iterable[NDArray[np.uint32]], symbols: int, scratch: Scratch
    ) -> None:
        """The text ends with its only 0."""
        self._width, self.length = bytes_a_symbol(symbols), 0
        self._bytes, boundaries = scratch.column(np.uint8), scratch.column(np.uint64)
        for piece in pieces:
            self._bytes.append(spell(piece, self._width))
            boundaries.append(np.flatnonzero(piece == BOUNDARY) + self.length)
            self.length += len(piece)
        self._bytes.append(np.zeros(PADDING_BYTES, np.uint8))
        count = len(boundaries)
        last = int(boundaries.read(count - 1, count)[0])
        self.boundaries = scratch.keep(pack_pieces(boundaries.pieces(), count, last))

    def load(self) -> LoadedText:
        return LoadedText(self._bytes.read(0, len(self._bytes)), self._width)
