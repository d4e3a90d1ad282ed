"""How text is cut into symbols. An index stores these settings and applies them to queries."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from cstlm.errors import FileError, UsageError, require_whole_number
from cstlm.text.tokens._query_encoder import ASCII_SPACES, BY_CHARACTER

if TYPE_CHECKING:
    from cstlm.text.tokens.prose import Prose
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

UNITS = ("word", "char")
RULES = 2  # the version of the text rules; docs/index-format.md says what each one changed
LONGEST_TOKEN = 100_000  # bytes
_STRAIGHT_QUOTES = {"“”„‟": '"', "‘’‚‛": "'"}
_ASCII_SPACE = re.compile(rb"\s")
_SPACE = re.compile(
    rb"\s|\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80"
)


@dataclass(frozen=True)
class TextSettings:
    unit: str = "word"
    lowercase: bool = False
    min_count: int = 1
    prose: bool = False
    verbatim: bool = False
    rules: int = RULES
    tokenizer: "Tokenizer | None" = None  # whose pieces are then the words

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise UsageError(f"the unit must be 'word' or 'char', not {self.unit!r}")
        min_count = require_whole_number("min_count", self.min_count, 0, 2**40)
        object.__setattr__(self, "min_count", max(min_count, 1))
        for switch in ("lowercase", "prose", "verbatim"):
            object.__setattr__(self, switch, bool(getattr(self, switch)))
        require_whole_number("the version of the text rules", self.rules, 1, RULES)
        if self.prose and self.verbatim:
            raise UsageError("prose cannot be read verbatim; leave out --prose or --verbatim")
        if self.tokenizer and (self.by_character or self.min_count > 1):
            flag = "--unit char" if self.by_character else "--min-count"
            raise UsageError(
                f"a tokenizer decides what the symbols are; leave out {flag} or --tokenizer"
            )

    def options(self) -> dict[str, Any]:
        """A tokenizer is given by its name, and only if there is one."""
        found = {each.name: getattr(self, each.name) for each in fields(self)[:-1]}
        return found | ({"tokenizer": self.tokenizer.name} if self.tokenizer else {})

    @property
    def noun(self) -> str:
        return "token" if self.tokenizer else "character" if self.by_character else "word"

    def joined(self, tokens: Iterable[str]) -> str:
        """Text that is read as these tokens."""
        if self.tokenizer:
            return self.tokenizer.joined(tokens)
        return ("" if self.by_character else " ").join(tokens)

    @property
    def by_character(self) -> bool:
        return self.unit == "char"

    @property
    def scanner_mode(self) -> int:
        is_exact = self.verbatim or self.tokenizer
        return (BY_CHARACTER if self.by_character else 0) | (ASCII_SPACES if is_exact else 0)

    @property
    def splitter(self) -> "Prose":
        from cstlm.text.tokens.prose import Prose  # its patterns are slow to compile

        return Prose(self.by_character or bool(self.tokenizer), self.rules)

    def cut(self, respelled: bytes) -> bytes:
        """Lines as the scanner wants them."""
        return self.tokenizer.cut(respelled) if self.tokenizer else respelled

    def respelled(self, text: str | bytes) -> bytes:
        """In UTF-8, and in NFC unless it is verbatim or for a tokenizer, which has its own rules.

        Raises UnicodeError for bytes that are not UTF-8, and for a lone surrogate.
        """
        if text.isascii():
            plain = text.encode() if isinstance(text, str) else text
            return plain.lower() if self.lowercase else plain
        decoded = text if isinstance(text, str) else text.decode()
        if self.lowercase:
            decoded = decoded.lower()
            if self.rules > 1:  # Unicode keeps the dot of İ beside that of i
                decoded = decoded.replace("i\u0307", "i")
        if self.verbatim or self.tokenizer:
            return decoded.encode()
        if self.prose and self.rules > 1:
            for curly, straight in _STRAIGHT_QUOTES.items():
                decoded = re.sub(f"[{curly}]", straight, decoded)
        return unicodedata.normalize("NFC", decoded.replace("\ufeff", "")).encode()

    def refuse_long_token(self, name: str, text: bytes) -> None:
        """Such a token must cover one of the places that are looked at."""
        space = _ASCII_SPACE if self.verbatim else _SPACE
        for place in range(0, len(text) - LONGEST_TOKEN // 2, LONGEST_TOKEN // 2):
            if not space.search(text, place, place + LONGEST_TOKEN // 2):
                longest = max(
                    space.split(text[max(place - LONGEST_TOKEN, 0) : place + 2 * LONGEST_TOKEN]),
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
        return text if self.by_character else self.splitter.on_one_line(text)

    def normalize_sentence(self, sentence: object) -> bytes:
        """One sentence or pattern, as a caller passed it, for the scanner."""
        if not self.tokenizer:
            return self.respelled_sentence(sentence)
        if pieces := getattr(sentence, "pieces", None):
            return " ".join(pieces).encode()
        text = self.respelled_sentence(sentence)
        text = text if self.prose else text.rstrip(b"\r\n").replace(b"\n", b" ")
        return self.cut(text).replace(b"\n", b" </s> ")

    def respelled_sentence(self, sentence: object) -> bytes:
        if not isinstance(sentence, (str, bytes)):
            raise UsageError(
                f"a sentence must be str or bytes, not {type(sentence).__name__}; "
                "join a list of words with spaces"
            )
        try:
            text = self.respelled(self._as_prose(sentence) if self.prose else sentence)
        except UnicodeError:
            raise UsageError(
                f"{sentence[:40]!a} is not valid Unicode; pass text, or bytes in UTF-8"
            ) from None
        if len(text) > LONGEST_TOKEN and not (self.by_character or self.tokenizer):
            self.refuse_long_token("a sentence", text)
        return text
