"""The settings that decide how text is normalised and split into tokens.

An index stores its `TextSettings` and applies them to every query, so that a query is always split
in the same way as the corpus was.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from cstlm.errors import FileError, UsageError, require_whole_number
from cstlm.text.tokens._query_encoder import ASCII_SPACES, BY_CHARACTER

if TYPE_CHECKING:
    from cstlm.text.tokens.prose import ProseSplitter
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

UNITS = ("word", "char")
TEXT_RULES_VERSION = 3  # docs/index-format.md says what each version changed.
MAX_TOKEN_BYTES = 100_000  # bytes
_STRAIGHT_QUOTES = {"“”„‟": '"', "‘’‚‛": "'"}
_ASCII_SPACE = re.compile(rb"\s")
_SPACE = re.compile(
    rb"\s|\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80"
)


@dataclass(frozen=True)
class TextSettings:
    """The choices that turn text into tokens, and the methods that apply them."""

    unit: str = "word"
    lowercase: bool = False
    min_count: int = 1  # Words that occur less often become <unk>.
    prose: bool = False  # Split running text into sentences, and separate its punctuation.
    verbatim: bool = False  # Skip Unicode normalisation, and split only at ASCII white space.
    rules: int = TEXT_RULES_VERSION
    tokenizer: "Tokenizer | None" = None  # a subword tokenizer, whose pieces serve as the words

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise UsageError(f"the unit must be 'word' or 'char', not {self.unit!r}")
        min_count = require_whole_number("min_count", self.min_count, 0, 2**40)
        object.__setattr__(self, "min_count", max(min_count, 1))
        for switch in ("lowercase", "prose", "verbatim"):
            object.__setattr__(self, switch, bool(getattr(self, switch)))
        require_whole_number("the version of the text rules", self.rules, 1, TEXT_RULES_VERSION)
        if self.prose and self.verbatim:
            raise UsageError(
                "--prose changes the text, so it cannot be combined with --verbatim; omit one of "
                "them"
            )
        if self.tokenizer and (self.by_character or self.min_count > 1):
            flag = "--unit char" if self.by_character else "--min-count"
            raise UsageError(
                "a tokenizer has its own vocabulary, so --tokenizer cannot be combined with "
                f"{flag}; omit one of them"
            )

    def options(self) -> dict[str, Any]:
        """Return the settings as plain data. A tokenizer is given by name, or else left out."""
        options = {field.name: getattr(self, field.name) for field in fields(self)}
        if self.tokenizer:
            options["tokenizer"] = self.tokenizer.name
        else:
            del options["tokenizer"]
        return options

    @property
    def noun(self) -> str:
        """The word for one token in messages."""
        if self.tokenizer:
            return "token"
        return "character" if self.by_character else "word"

    def joined(self, tokens: Iterable[str]) -> str:
        """Return a text that is split into these tokens."""
        if self.tokenizer:
            return self.tokenizer.joined(tokens)
        return ("" if self.by_character else " ").join(tokens)

    @property
    def by_character(self) -> bool:
        return self.unit == "char"

    @property
    def scanner_mode(self) -> int:
        """The mode bits for the scanner in `_scanner.pxd`."""
        ascii_spaces_only = self.verbatim or self.tokenizer
        return (BY_CHARACTER if self.by_character else 0) | (
            ASCII_SPACES if ascii_spaces_only else 0
        )

    @property
    def splitter(self) -> "ProseSplitter":
        from cstlm.text.tokens.prose import ProseSplitter  # Its patterns are slow to compile.

        keeps_spacing = self.by_character or bool(self.tokenizer)
        return ProseSplitter(keeps_spacing, self.rules)

    def apply_tokenizer(self, normalized: bytes) -> bytes:
        """Return the lines as subword pieces between spaces, or unchanged without a tokenizer."""
        return self.tokenizer.tokenize_lines(normalized) if self.tokenizer else normalized

    def normalize_text(self, text: str | bytes) -> bytes:
        """Return the text in UTF-8, lower-cased if that is set, and in Unicode normal form NFC.

        NFC is skipped for verbatim text, and for a tokenizer, which has its own rules. Raise
        UnicodeError for bytes that are not UTF-8, and for a lone surrogate.
        """
        if text.isascii():
            plain = text.encode() if isinstance(text, str) else text
            return plain.lower() if self.lowercase else plain
        decoded = text if isinstance(text, str) else text.decode()
        if self.lowercase:
            decoded = decoded.lower()
            if self.rules > 1:  # Unicode lower-cases İ to an i with a second, combining dot.
                decoded = decoded.replace("i\u0307", "i")
        if self.verbatim or self.tokenizer:
            return decoded.encode()
        if self.prose and self.rules > 1:
            for curly, straight in _STRAIGHT_QUOTES.items():
                decoded = re.sub(f"[{curly}]", straight, decoded)
        return unicodedata.normalize("NFC", decoded.replace("\ufeff", "")).encode()

    def refuse_long_token(self, name: str, text: bytes) -> None:
        """Raise FileError if the text has a word of more than MAX_TOKEN_BYTES bytes."""
        space = _ASCII_SPACE if self.verbatim else _SPACE
        # Such a word must cover a whole window of half that length, so only the surroundings of a
        # window without spaces need to be split into words.
        window = MAX_TOKEN_BYTES // 2
        for position in range(0, len(text) - window, window):
            if not space.search(text, position, position + window):
                around = text[max(position - MAX_TOKEN_BYTES, 0) : position + 2 * MAX_TOKEN_BYTES]
                longest = max(space.split(around), key=len)
                if len(longest) > MAX_TOKEN_BYTES:
                    raise FileError(
                        f"{name} has a word of over {MAX_TOKEN_BYTES:,} bytes, which starts with "
                        f"‘{longest[:20].decode(errors='ignore')}’; if the text has no spaces, use "
                        "--unit char"
                    )

    def _split_prose(self, sentence: str | bytes) -> str:
        """Return the text with its punctuation separated and its sentence ends marked.

        By character the text is unchanged: there is nothing to separate, and no marker for an end.
        """
        text = sentence if isinstance(sentence, str) else sentence.decode()
        return text if self.by_character else self.splitter.split_line(text)

    def prepare_for_scanner(self, sentence: object) -> bytes:
        """Return a caller's sentence or pattern ready for the scanner: normalised and tokenized."""
        if not self.tokenizer:
            return self.normalize_sentence(sentence)
        if pieces := getattr(sentence, "pieces", None):  # See `TextWithPieces`.
            return " ".join(pieces).encode()
        text = self.normalize_sentence(sentence)
        if not self.prose:  # In prose, the line breaks now mark the ends of sentences.
            text = text.rstrip(b"\r\n").replace(b"\n", b" ")
        return self.apply_tokenizer(text).replace(b"\n", b" </s> ")

    def normalize_sentence(self, sentence: object) -> bytes:
        """Check a caller's sentence, and return it normalised but not split into subword pieces."""
        if not isinstance(sentence, (str, bytes)):
            raise UsageError(
                f"a sentence must be str or bytes, not {type(sentence).__name__}; "
                "join a list of words with spaces"
            )
        try:
            text = self.normalize_text(self._split_prose(sentence) if self.prose else sentence)
        except UnicodeError:
            raise UsageError(
                f"{sentence[:40]!a} is not valid Unicode; pass text, or bytes in UTF-8"
            ) from None
        if len(text) > MAX_TOKEN_BYTES and not (self.by_character or self.tokenizer):
            self.refuse_long_token("a sentence", text)
        return text
