"""How text is cut into symbols. An index stores these settings and applies them to queries."""

import re
import unicodedata
from dataclasses import dataclass

from cstlm.errors import FileError, UsageError, require_whole_number
from cstlm.text.prose import prose_sentences

UNITS = ("word", "char")
LONGEST_TOKEN = 100_000  # bytes
_SPACE = re.compile(
    rb"\s|\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80"
)


@dataclass(frozen=True)
class TextSettings:
    unit: str = "word"
    lowercase: bool = False
    min_count: int = 1
    prose: bool = False

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise UsageError(f"the unit must be 'word' or 'char', not {self.unit!r}")
        min_count = require_whole_number("min_count", self.min_count, 0, 2**40)
        object.__setattr__(self, "min_count", max(min_count, 1))
        object.__setattr__(self, "lowercase", bool(self.lowercase))
        object.__setattr__(self, "prose", bool(self.prose))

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
        decoded = (text if isinstance(text, str) else text.decode()).replace("\ufeff", "")
        return unicodedata.normalize("NFC", decoded.lower() if self.lowercase else decoded).encode()

    @staticmethod
    def refuse_long_token(name: str, text: bytes) -> None:
        """Such a token must cover one of the places that are looked at."""
        for place in range(0, len(text) - LONGEST_TOKEN // 2, LONGEST_TOKEN // 2):
            if not _SPACE.search(text, place, place + LONGEST_TOKEN // 2):
                longest = max(
                    _SPACE.split(text[max(place - LONGEST_TOKEN, 0) : place + 2 * LONGEST_TOKEN]),
                    key=len,
                )
                if len(longest) > LONGEST_TOKEN:
                    raise FileError(
                        f"{name} has a word of over {LONGEST_TOKEN:,} bytes, which starts "
                        f"‘{longest[:20].decode(errors='ignore')}’; "
                        "if it has no spaces, use --unit char"
                    )

    def _as_prose(self, sentence: str | bytes) -> str:
        """By character there is nothing to set apart, and no marker to end a sentence with."""
        text = sentence if isinstance(sentence, str) else sentence.decode()
        if self.by_character:
            return text
        found = prose_sentences([unicodedata.normalize("NFC", text)], False)
        return " </s> ".join(each for sentences in found for each in sentences)

    def normalize_sentence(self, sentence: object) -> bytes:
        """`normalize` for one sentence or pattern, as a caller passed it."""
        if not isinstance(sentence, (str, bytes)):
            raise UsageError(
                f"a sentence must be str or bytes, not {type(sentence).__name__}; "
                "join a list of words with spaces"
            )
        try:
            text = self.normalize(self._as_prose(sentence) if self.prose else sentence)
        except UnicodeError:
            raise UsageError(
                f"{sentence[:40]!a} is not valid Unicode; pass text, or bytes in UTF-8"
            ) from None
        if len(text) > LONGEST_TOKEN and not self.by_character:
            self.refuse_long_token("a sentence", text)
        return text
