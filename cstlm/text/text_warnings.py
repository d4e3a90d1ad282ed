"""Warns about characters and markers that are not read as they are written.

These are NUL bytes, a literal <s> or </s>, unusual spaces, and characters that normalisation
changes. `sentence_blocks.py` passes each piece of a file through a `TextChecker`.
"""

import re
import unicodedata
from itertools import compress, count
from operator import ne

from cstlm.text.formats.text_file import TextFile
from cstlm.text.notes import emit_note
from cstlm.text.nul_bytes import NulReplacer
from cstlm.text.tokens.settings import TextSettings

_MARKER = re.compile(rb"(?<!\S)</?s>(?!\S)")
# These markers are where a sentence would start or end, but no space sets them apart.
_ATTACHED_MARKER = re.compile(rb"^[ \t]*<s>\S|\S</s>[ \t]*$|</s><s>", re.MULTILINE)
# These are the spaces beyond ASCII, and the byte order mark.
_DROPPED = "[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]"
# This matches such a character set off by ASCII spaces, as if it were meant to be a token.
_DROPPED_WORD = re.compile(rf"{_DROPPED}(?:(?<=[ \t].)(?![^ \t\n])|(?<![^\n].)(?=[ \t]))")
_DROPPED_CHARACTER = re.compile(_DROPPED.replace("\u3000", ""))


class TextChecker:
    """A checker for the consecutive pieces of one file. It gives each warning at most once."""

    def __init__(self, file: TextFile, settings: TextSettings, is_corpus: bool) -> None:
        self._file = file
        self._by_character = settings.by_character
        self._nul_bytes = NulReplacer(file.name)
        self._warn_of_markers = not (settings.by_character or settings.tokenizer)
        # The rules for prose set markers apart by themselves.
        self._warn_of_attached_markers = self._warn_of_markers and not settings.prose
        self._warn_of_changes = is_corpus and not (
            settings.verbatim or settings.prose or settings.tokenizer
        )

    @property
    def line(self) -> int:
        """The line on which the next piece starts."""
        return self._nul_bytes.line

    def _first_change(self, text: str) -> tuple[int, str] | None:
        """Return the position of a character that will be changed, and how, or else None."""
        is_unspaced = self._by_character and " " not in text
        if dropped := (_DROPPED_CHARACTER if is_unspaced else _DROPPED_WORD).search(text):
            return dropped.start(), "is treated as a space"
        if (normalized := unicodedata.normalize("NFC", text)) != text:
            first_difference = next(compress(count(), map(ne, text, normalized)))
            return first_difference, "is changed by Unicode normalisation (NFC)"
        return None

    def _check_markers(self, piece: bytes) -> None:
        """Warn of a written <s> or </s>, which is a sentence boundary only between spaces."""
        if self._warn_of_markers and _MARKER.search(piece):
            self._warn_of_markers = False
            self._file.note(
                "contains <s> or </s>, which are read as sentence boundaries and not as words"
            )
        if self._warn_of_attached_markers and _ATTACHED_MARKER.search(piece):
            self._warn_of_attached_markers = False
            self._file.note(
                "has <s> or </s> attached to a word, where it is read as ordinary text and not as "
                "a sentence boundary; put spaces around each marker, or delete the markers"
            )

    def check(self, piece: bytes) -> bytes:
        """Give any warnings for the next piece, and return it with NUL bytes replaced by spaces."""
        name = self._file.name
        first_line = self.line
        piece = self._nul_bytes.replace(piece)
        if (self._warn_of_markers or self._warn_of_attached_markers) and b"s>" in piece:
            self._check_markers(piece)
        text = piece.decode() if self._warn_of_changes and not piece.isascii() else ""
        if change := self._first_change(text):
            position, outcome = change
            line = first_line + text.count("\n", 0, position)
            self._warn_of_changes = False
            emit_note(
                f"{name} has U+{ord(text[position]):04X} in line {line}, which {outcome}; use "
                "--verbatim to keep every character and split only at ASCII white space"
            )
        return piece
