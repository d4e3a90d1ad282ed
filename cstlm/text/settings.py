"""How text is cut into symbols. An index stores these settings and applies them to queries."""

import unicodedata
from dataclasses import dataclass

from cstlm.errors import UsageError, require_whole_number

UNITS = ("word", "char")


@dataclass(frozen=True)
class TextSettings:
    unit: str = "word"
    lowercase: bool = False
    min_count: int = 1

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise UsageError(f"the unit must be 'word' or 'char', not {self.unit!r}")
        min_count = require_whole_number("min_count", self.min_count, 0, 2**40)
        object.__setattr__(self, "min_count", max(min_count, 1))
        object.__setattr__(self, "lowercase", bool(self.lowercase))

    @property
    def by_character(self) -> bool:
        return self.unit == "char"

    def normalize(self, text: str | bytes) -> bytes:
        """The text as the scanner wants it: UTF-8 in NFC, and in lower case if that is set.

        Raises UnicodeError for bytes that are not UTF-8, and for a lone surrogate.
        """
        if text.isascii():
            plain = text.encode() if isinstance(text, str) else text
            return plain.lower() if self.lowercase else plain
        decoded = text if isinstance(text, str) else text.decode()
        return unicodedata.normalize("NFC", decoded.lower() if self.lowercase else decoded).encode()

    def normalize_sentence(self, sentence: object) -> bytes:
        """`normalize` for one sentence or pattern, as a caller passed it."""
        if not isinstance(sentence, (str, bytes)):
            raise UsageError(
                f"a sentence must be str or bytes, not {type(sentence).__name__}; "
                "join a list of words with spaces"
            )
        try:
            return self.normalize(sentence)
        except UnicodeError:
            raise UsageError(
                f"{sentence[:40]!a} is not valid Unicode; pass text, or bytes in UTF-8"
            ) from None
