"""Replaces stray NUL bytes with spaces, in the same way for every kind of text that is read."""

from cstlm.text.notes import emit_note


class NulReplacer:
    """A filter for the consecutive pieces of one file. It gives a note about the first NUL."""

    def __init__(self, name: str) -> None:
        self.line = 1  # the line on which the next piece starts
        self._name = name
        self._has_warned = False

    def replace(self, piece: bytes) -> bytes:
        """Return the next piece with a space in the place of each NUL byte."""
        if b"\0" in piece and not self._has_warned:
            self._has_warned = True
            line = self.line + piece.count(b"\n", 0, piece.index(b"\0"))
            emit_note(f"{self._name} has a NUL byte in line {line}; NUL bytes are read as spaces")
        self.line += piece.count(b"\n")
        return piece.replace(b"\0", b" ")
