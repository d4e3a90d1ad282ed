"""Wraps a Hugging Face tokenizer, which splits text into subword pieces.

Each line of text becomes a line of pieces with spaces between them, spelled as
`subword_spelling.py` describes. From there on, cstlm treats the pieces as words. A piece's id is
its number in the tokenizer, which differs from its symbol in a `SymbolTable`.
"""

import os
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import Error, FileError, UsageError, missing_extra_message, unreadable_file_error
from cstlm.text.files.hugging_face import absolute_model_name, find_model_file
from cstlm.text.tokens._corpus_encoder import CorpusEncoder
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, SymbolTable, build_table_parts
from cstlm.text.tokens.subword_spelling import (
    TextWithPieces,
    escape_bytes,
    make_unique,
    pieces_to_text,
    spell_piece,
)

_CLOSE_MARKER = "</s>"
_END_TOKENS = (
    _CLOSE_MARKER,
    "<|endoftext|>",
    "<|end_of_text|>",
    "<eos>",
    "[EOS]",
    "[SEP]",
    "<|im_end|>",
)
_BYTE_TOKEN = re.compile(r"<0x([0-9A-F]{2})>")
_CLOSE_MARKER_PIECE = re.compile(rf"(?<![^ \n]){_CLOSE_MARKER}(?![^ \n])")
# A SentencePiece model is a protocol buffer, which starts with its first piece and a score.
_SENTENCEPIECE_START = re.compile(rb"\n.\n.{2,64}\x15", re.DOTALL)
_HOW_TO_CONVERT = "convert it with `AutoTokenizer` and `save_pretrained` in transformers"
_MAX_FILE_BYTES = 1 << 28
_PROBE_TEXT = "The  Quick fox's 1234 naïve tokenisations, ΑΒΓ 漢字 (x_y)!"


def _byte_level_table() -> dict[int, int]:
    """Return a `str.translate` table that undoes GPT-2's way of writing bytes as characters.

    GPT-2 writes a visible byte as itself, and the others as consecutive characters from U+0100.
    """
    invisible = [*range(0x21), *range(0x7F, 0xA1), 0xAD]
    return {0x100 + position: byte for position, byte in enumerate(invisible)}


class Tokenizer:
    """A subword tokenizer. Equal tokenizers have the same pieces and split a test text alike."""

    def __init__(self, name: str, definition: bytes, splits_at_end_token: bool = False) -> None:
        """Keep `definition`, the contents of tokenizer.json, to be parsed on first use.

        Some tokenizers, such as T5's, find their end token in ordinary text. It then ends the
        sentence if `splits_at_end_token` is set, as it is for an index with text rules 1 or 2.
        """
        self.name, self.definition = name, definition
        self._splits_at_end_token = splits_at_end_token

    def _unusable_error(self, error: BaseException) -> FileError:
        return FileError(
            f"{self.name} is not a usable tokenizer ({str(error).splitlines()[0]:.80}); use a "
            "tokenizer.json file, a model's folder or a model name from Hugging Face"
        )

    def _call_library(self, method: Any, *args: Any, **kwargs: Any) -> Any:
        """Call a function of the tokenizers library, and turn any failure into a FileError."""
        try:
            return method(*args, **kwargs)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # A panic in the library's Rust code is not an Exception.
            raise self._unusable_error(error) from None

    @cached_property
    def _library(self) -> Any:
        """The library's own tokenizer object, set up to be deterministic and to keep all text."""
        try:
            import tokenizers

            read = tokenizers.Tokenizer.from_buffer
        except (ImportError, AttributeError):  # Installing the extra also fixes a wrong version.
            raise Error(missing_extra_message(f"the tokenizer {self.name}", "subword")) from None
        library = self._call_library(read, self.definition)
        library.no_padding()
        library.no_truncation()
        library.encode_special_tokens = True  # A literal <|endoftext|> is ordinary text.
        if getattr(library.model, "dropout", None):
            library.model.dropout = None
        return library

    def _ids_of(self, lines: list[str]) -> Iterable[list[int]]:
        encode = self._library.encode_batch_fast
        encodings = self._call_library(encode, lines, add_special_tokens=False)
        return (encoding.ids for encoding in encodings)

    def encode(self, text: str) -> list[int]:
        """Return the ids of a text, or none if the tokenizer cannot represent the text."""
        with suppress(FileError):  # The tokenizer has no token for unknown words.
            return next(iter(self._ids_of([text])))
        return []

    def _spell_byte_level(self, tokens: list[str]) -> Iterator[str]:
        """Spell the tokens of a tokenizer like GPT-2's. Only its added tokens are plain text."""
        table = _byte_level_table()
        for token_id, token in enumerate(tokens):
            if token_id in self.added_ids:
                yield spell_piece(token.encode())
            else:
                yield spell_piece(token.translate(table).encode("latin-1", "backslashreplace"))

    def _spell_by_decoding(self, tokens: list[str]) -> Iterator[str]:
        """Spell each token as the text that it adds when decoded between two ordinary tokens.

        Decoding a token alone would not do, since decoders treat the ends of a text specially.
        """
        anchor = next((token_id for token_id, token in enumerate(tokens) if token.isalnum()), 0)
        sequences = [[anchor], [anchor, anchor]]
        sequences += [[anchor, token_id, anchor] for token_id in range(len(tokens))]
        prefix, anchor_twice, *texts = self._call_library(
            self._library.decode_batch, sequences, skip_special_tokens=False
        )
        suffix = anchor_twice[len(prefix) :]
        has_byte_tokens = "ByteFallback" in str(self._library.decoder)
        for token, text in zip(tokens, texts, strict=True):
            if has_byte_tokens and (byte := _BYTE_TOKEN.fullmatch(token)):
                yield escape_bytes(bytes.fromhex(byte[1]))
            else:
                yield spell_piece(text.removeprefix(prefix).removesuffix(suffix).encode())

    @cached_property
    def spellings(self) -> list[str]:
        """The spelling of each token's own text, indexed by id."""
        token_ids = self._library.get_vocab()
        if len(token_ids) <= 1 or len(token_ids) <= max(token_ids.values()) // 2:
            raise self._unusable_error(
                ValueError("it has too few tokens, or large gaps in its token ids")
            )
        tokens = [""] * (max(token_ids.values()) + 1)
        for token, token_id in token_ids.items():
            tokens[token_id] = token
        is_byte_level = "ByteLevel" in str(self._library.decoder)
        spell = self._spell_byte_level if is_byte_level else self._spell_by_decoding
        return make_unique(spell(tokens))

    @cached_property
    def added_ids(self) -> set[int]:
        """The ids of the tokens that were not learned from text, such as the special tokens."""
        return set(self._library.get_added_tokens_decoder())

    @cached_property
    def end_token_ids(self) -> list[int]:
        """The ids of the special tokens that usually end a document."""
        token_ids = map(self._library.token_to_id, _END_TOKENS)
        return [token_id for token_id in token_ids if token_id is not None]

    @cached_property
    def start_token_id(self) -> int | None:
        """The id of the special token that the tokenizer puts before every text, if any."""
        encoding = self._call_library(self._library.encode, self.sample_word)
        return int(encoding.ids[0]) if encoding.special_tokens_mask[:1] == [1] else None

    @cached_property
    def names(self) -> list[str]:
        """The name of each piece in an index, indexed by id. All but one are the `spellings`.

        One piece is named </s>: the first newline token if there is one, or else the tokenizer's
        end token, or else an extra piece after the last. Stored indexes rely on these names.
        """
        names = self.spellings.copy()
        if (newline := escape_bytes(b"\n")) in names:
            end = names.index(newline)
        else:
            end = next(iter(self.end_token_ids), len(names))
        names[end : end + 1] = [_CLOSE_MARKER]
        return names

    @property
    def memory(self) -> int:
        """A rough upper bound on the bytes of memory that the library needs for this tokenizer."""
        return 45 * len(self.definition)

    @property
    def outcomes(self) -> int:
        """The number of pieces that a model can predict, including </s>: the paper's σ."""
        return len(self.names)

    @cached_property
    def _table_and_ids(self) -> tuple[SymbolTable, NDArray[np.intp]]:
        # The pieces are distinct, so the encoder gives each the symbol FIRST_WORD + its id.
        encoder = CorpusEncoder(mode=0)
        pieces = [name.encode() for name in self.names]
        symbols = encoder.add_words(b"".join(pieces), np.array([*map(len, pieces)], np.uint32))
        end = self.names.index(_CLOSE_MARKER)
        order, spellings, starts = encoder.sort_words(np.delete(symbols, end))
        ids = np.concatenate([[end] * FIRST_WORD, order.astype(np.intp) - FIRST_WORD])
        return SymbolTable(build_table_parts(spellings, starts)), ids

    @property
    def table(self) -> SymbolTable:
        """The symbol table of all the pieces. </s> is not a word in it, but the boundary symbol."""
        return self._table_and_ids[0]

    @property
    def ids(self) -> NDArray[np.intp]:
        """The id for each symbol of `table`. Both sentinels have the id of </s>."""
        return self._table_and_ids[1]

    def is_piece(self, word: str) -> bool:
        return word == _CLOSE_MARKER or BOUNDARY < self.table.symbol(word) < len(self.table)

    @cached_property
    def _end_token_as_text(self) -> str:
        """The pieces that spell the token named </s> one character at a time."""
        end = self.names.index(_CLOSE_MARKER)
        characters = self._library.id_to_token(end)
        tokens = (self._call_library(self._library.model.tokenize, each) for each in characters)
        return " ".join(self.names[token.id] for token in chain(*tokens) if token.id != end)

    def tokenize_lines(self, text: bytes) -> bytes:
        """Return each line as its pieces with spaces between them. A blank line has no pieces."""
        lines = [
            line.removesuffix("\r") if line.strip() else "" for line in text.decode().split("\n")
        ]
        name = self.names.__getitem__
        pieces = "\n".join([" ".join(map(name, ids)) for ids in self._ids_of(lines)])
        if _CLOSE_MARKER in pieces and not self._splits_at_end_token:
            pieces = _CLOSE_MARKER_PIECE.sub(lambda _: self._end_token_as_text, pieces)
        return pieces.encode()

    @cached_property
    def _probe_ids(self) -> list[int]:
        return self.encode(_PROBE_TEXT)

    @cached_property
    def sample_word(self) -> str:
        """A word that the tokenizer knows, with which to find out how it behaves."""
        texts = (pieces_to_text([name]).strip() for name in self.names)
        return next((text for text in texts if text.isalpha()), "a")

    @cached_property
    def _adds_space(self) -> bool:
        """Whether the tokenizer puts a space before the first word of a text."""
        pieces = self.tokenize_lines(self.sample_word.encode()).decode().split(" ")
        return pieces_to_text(pieces).startswith(" ")

    def joined(self, pieces: Iterable[str], opens: bool = True) -> TextWithPieces:
        """Return the text that the pieces spell.

        `opens` says that the pieces start a sentence. The space that some tokenizers put there is
        then left out.
        """
        pieces = list(pieces)
        text = pieces_to_text(" " if piece == _CLOSE_MARKER else piece for piece in pieces)
        joined = TextWithPieces(text.removeprefix(" ") if opens and self._adds_space else text)
        joined.pieces = pieces
        return joined

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tokenizer) and (
            self.definition == other.definition
            or (self.names == other.names and self._probe_ids == other._probe_ids)
        )

    def __hash__(self) -> int:
        return hash(Tokenizer)  # Equal tokenizers may differ in both name and definition.


@lru_cache(4)
def _read_tokenizer(name: str, path: Path, size: int, modified_ns: int) -> Tokenizer:
    """Read a tokenizer.json. `modified_ns` is in the cache key, so a changed file is read again."""
    # An oversized file is not read. The empty definition is then refused like any invalid one.
    definition = path.read_bytes().removeprefix(BOM_UTF8) if size < _MAX_FILE_BYTES else b""
    if _SENTENCEPIECE_START.match(definition):
        raise FileError(
            f"{name} is a SentencePiece model, but cstlm reads only tokenizer.json files; use the "
            f"model's tokenizer.json if it has one, or {_HOW_TO_CONVERT}"
        )
    tokenizer = Tokenizer(name, definition)
    tokenizer.tokenize_lines(b"")  # This reports an invalid file now, and not on first use.
    return tokenizer


def find_tokenizer(name: str) -> Tokenizer | None:
    """Load a tokenizer from a file, a model's folder or Hugging Face.

    Return None if the model has no tokenizer.json.
    """
    if not find_spec("tokenizers"):
        raise Error(missing_extra_message("a tokenizer", "subword"))
    if name.endswith(".json") or os.path.isfile(name):  # noqa: PTH113
        path: Path | None = Path(name)
    else:
        path = find_model_file(name, "tokenizer.json")
    if path is None:
        return None
    try:
        status = path.stat()
        return _read_tokenizer(name, path, status.st_size, status.st_mtime_ns)
    except FileError:
        raise
    except OSError as error:
        raise unreadable_file_error(name, error) from None


def load_tokenizer(name: str) -> Tokenizer:
    """Return the tokenizer that the user named, or raise an error if there is none."""
    if not name.strip():
        raise UsageError("the tokenizer's name is empty; use a name such as openai-community/gpt2")
    if tokenizer := find_tokenizer(name.removeprefix("hf:")):
        return tokenizer
    raise FileError(
        f"{absolute_model_name(name)} has no tokenizer.json, which is the only format that cstlm "
        f"reads; choose another tokenizer, or {_HOW_TO_CONVERT}"
    )
