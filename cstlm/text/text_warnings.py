"""Says, once for a file, what in its text is not read as it is written."""

import re
import unicodedata
from itertools import compress, count
from operator import ne

from cstlm.text.formats.detection import OpenText
from cstlm.text.notes import say
from cstlm.text.tokens.settings import TextSettings

_MARKER = re.compile(rb"(?<!\S)</?s>(?!\S)")
_DROPPED = "[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]"
_DROPPED_WORD = re.compile(rf"{_DROPPED}(?:(?<=[ \t].)(?![^ \t\n])|(?<![^\n].)(?=[ \t]))")
_DROPPED_CHARACTER = re.compile(_DROPPED.replace("\u3000", ""))


class Oddities:
    def __init__(self, file: OpenText, settings: TextSettings, is_corpus: bool) -> None:
        self._file, self._by_character, self.line = file, settings.by_character, 1
        self._minds_nul, self._minds_markers = (
            True,
            not (settings.by_character or settings.tokenizer),
        )
        self._minds_spelling = is_corpus and not (
            settings.verbatim or settings.prose or settings.tokenizer
        )

    def _changed(self, text: str) -> tuple[int, str] | None:
        """The place of a code point that will not be indexed as it is, and what becomes of it."""
        is_unspaced = self._by_character and " " not in text
        if dropped := (_DROPPED_CHARACTER if is_unspaced else _DROPPED_WORD).search(text):
            return dropped.start(), "is taken for a space"
        if (normal := unicodedata.normalize("NFC", text)) != text:
            return next(compress(count(), map(ne, text, normal))), "is respelled (NFC)"
        return None

    def mended(self, piece: bytes) -> bytes:
        name = self._file.name
        if b"\0" in piece:
            if self._minds_nul:
                line = self.line + piece.count(b"\n", 0, piece.index(b"\0"))
                say(f"{name} has a NUL byte in line {line}; each is read as a space")
            self._minds_nul, piece = False, piece.replace(b"\0", b" ")
        if self._minds_markers and b"s>" in piece and _MARKER.search(piece):
            self._minds_markers = False
            self._file.note(
                "has <s> or </s> written in it; they are read as sentence boundaries, once"
            )
        text = piece.decode() if self._minds_spelling and not piece.isascii() else ""
        if changed := self._changed(text):
            place, fate = changed
            line, self._minds_spelling = self.line + text.count("\n", 0, place), False
            say(
                f"{name} has U+{ord(text[place]):04X} in line {line}, which {fate}; --verbatim "
                "splits at ASCII spaces only, and changes no code point"
            )
        self.line += piece.count(b"\n")
        return piece
