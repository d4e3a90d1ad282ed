"""Holds the text during a build, with each symbol packed into as few bytes as possible.

The text is the only large array that must be in memory all at once. The suffix sort and the LCP
computation each load it. `_packed_text.pxd` describes the layout.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cstlm.index.build._packed_text import PADDING_BYTES, LoadedText, symbols_to_bytes
from cstlm.succinct._packed import pack_pieces
from cstlm.succinct.scratch import Scratch
from cstlm.text.tokens._vocabulary import BOUNDARY


def bytes_per_symbol(symbols: int) -> int:
    """Return how many bytes a symbol needs in an alphabet of this size."""
    bits = (symbols - 1).bit_length()
    return max((bits + 7) // 8, 1)


class PackedText:
    """A text in scratch storage, and the positions of its sentence boundaries."""

    def __init__(
        self, pieces: Iterable[NDArray[np.uint32]], symbols: int, scratch: Scratch
    ) -> None:
        """Pack a text over an alphabet of size `symbols`. Its last symbol must be its only 0."""
        self._width = bytes_per_symbol(symbols)
        self._bytes = scratch.new_array(np.uint8)
        self.length = 0
        boundaries = scratch.new_array(np.uint64)
        for piece in pieces:
            self._bytes.append(symbols_to_bytes(piece, self._width))
            boundaries.append(np.flatnonzero(piece == BOUNDARY) + self.length)
            self.length += len(piece)
        self._bytes.append(np.zeros(PADDING_BYTES, np.uint8))
        count = len(boundaries)
        last = int(boundaries.read(count - 1, count)[0])
        self.boundaries = scratch.offload(pack_pieces(boundaries.pieces(), count, last))

    def load(self) -> LoadedText:
        """Return the whole text in memory, reading it from disk if necessary."""
        return LoadedText(self._bytes.read(0, len(self._bytes)), self._width)
