"""A Hugging Face tokenizer. It turns lines of text into lines of subword tokens."""

import os
import re
from codecs import BOM_UTF8
from collections.abc import Iterable
from functools import cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import Error, FileError, UsageError, missing_extra_message, unreadable
from cstlm.text.files.hub import lasting, model_file
from cstlm.text.tokens._corpus_encoder import CorpusEncoder
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, SymbolTable, index_spellings
from cstlm.text.tokens.subword_spelling import Joined, as_bytes, spelled, text_of, told_apart

_CLOSE = "</s>"
_END_TOKENS = (_CLOSE, "<|endoftext|>", "<|end_of_text|>", "<eos>", "[EOS]", "[SEP]", "<|im_end|>")
_BYTE_TOKEN = re.compile(r"<0x([0-9A-F]{2})>")
_LARGEST_FILE = 1 << 28
_PROBE = "The  Quick fox's 1234 naïve tokenisations, ΑΒΓ 漢字 (x_y)!"


def _byte_level_table() -> dict[int, int]:
    """GPT-2 writes each byte as a visible character: itself if it is one, or else the next free."""
    hidden = [*range(0x21), *range(0x7F, 0xA1), 0xAD]
    return {0x100 + place: byte for place, byte in enumerate(hidden)}


class Tokenizer:
    """Two are equal if they have the same pieces, and cut a trial text alike."""

    def __init__(self, name: str, definition: bytes) -> None:
        """`definition` is what tokenizer.json holds. It is not read until it is needed."""
        self.name, self.definition = name, definition

    def _unusable(self, error: BaseException) -> FileError:
        return FileError(
            f"{self.name} is no tokenizer that can be used ({str(error).splitlines()[0]:.80}); "
            "give a tokenizer.json, a model's folder or its name on Hugging Face"
        )

    def _calling(self, method: Any, *given: Any, **settings: Any) -> Any:
        try:
            return method(*given, **settings)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in the library is no Exception
            raise self._unusable(error) from None

    @cached_property
    def _library(self) -> Any:
        try:
            import tokenizers

            read = tokenizers.Tokenizer.from_buffer
        except (ImportError, AttributeError):  # the extra also puts a wrong version right
            raise Error(missing_extra_message(f"the tokenizer {self.name}", "subword")) from None
        library = self._calling(read, self.definition)
        library.no_padding()
        library.no_truncation()
        library.encode_special_tokens = True  # a written <|endoftext|> is text like any other
        if getattr(library.model, "dropout", None):
            library.model.dropout = None
        return library

    def _ids_of(self, lines: list[str]) -> Iterable[list[int]]:
        found = self._calling(self._library.encode_batch_fast, lines, add_special_tokens=False)
        return (each.ids for each in found)

    def _spellings(self, tokens: list[str]) -> Iterable[str]:
        library, kinds = self._library, str(self._library.decoder)
        if "ByteLevel" in kinds:
            table, added = _byte_level_table(), library.get_added_tokens_decoder()
            return (
                spelled(
                    each.encode()
                    if number in added
                    else each.translate(table).encode("latin-1", "backslashreplace")
                )
                for number, each in enumerate(tokens)
            )
        # Any other decoder is asked what each token adds between two others.
        between = next((n for n, each in enumerate(tokens) if each.isalnum()), 0)
        asked = [[between], [between] * 2, *([between, n, between] for n in range(len(tokens)))]
        one, two, *texts = self._calling(library.decode_batch, asked, skip_special_tokens=False)
        return (
            as_bytes(bytes.fromhex(byte[1]))
            if "ByteFallback" in kinds and (byte := _BYTE_TOKEN.fullmatch(token))
            else spelled(text.removeprefix(one).removesuffix(two[len(one) :]).encode())
            for token, text in zip(tokens, texts, strict=True)
        )

    @cached_property
    def names(self) -> list[str]:
        """By id. </s> is the newline token, or else the end token, or else one more."""
        numbers = self._library.get_vocab()
        if not 1 < len(numbers) > max(numbers.values()) // 2:
            raise self._unusable(ValueError("it has too few tokens for their numbers"))
        tokens = [""] * (max(numbers.values()) + 1)
        for token, number in numbers.items():
            tokens[number] = token
        names = told_apart(self._spellings(tokens))
        if (newline := as_bytes(b"\n")) in names:
            end = names.index(newline)
        else:
            end = next((numbers[each] for each in _END_TOKENS if each in numbers), len(names))
        names[end : end + 1] = [_CLOSE]
        return names

    @property
    def memory(self) -> int:
        """About as many bytes as the library takes for it, at most."""
        return 45 * len(self.definition)

    @property
    def outcomes(self) -> int:
        return len(self.names)

    @cached_property
    def _sorted(self) -> tuple[SymbolTable, NDArray[np.intp]]:
        encoder, pieces = CorpusEncoder(0), [each.encode() for each in self.names]
        symbols = encoder.add_words(b"".join(pieces), np.array([*map(len, pieces)], np.uint32))
        end = self.names.index(_CLOSE)
        order, spellings, starts = encoder.sort_words(np.delete(symbols, end))
        ids = np.concatenate([[end] * FIRST_WORD, order.astype(np.intp) - FIRST_WORD])
        return SymbolTable(index_spellings(spellings, starts)), ids

    @property
    def table(self) -> SymbolTable:
        """Of all its pieces."""
        return self._sorted[0]

    @property
    def ids(self) -> NDArray[np.intp]:
        """By symbol of `table`."""
        return self._sorted[1]

    def is_piece(self, word: str) -> bool:
        return word == _CLOSE or BOUNDARY < self.table.symbol(word) < len(self.table)

    def cut(self, text: bytes) -> bytes:
        """A line for each line. One that holds only white space has no pieces."""
        lines = [each.removesuffix("\r") * bool(each.strip()) for each in text.decode().split("\n")]
        name = self.names.__getitem__
        return "\n".join([" ".join(map(name, ids)) for ids in self._ids_of(lines)]).encode()

    @cached_property
    def _probe(self) -> bytes:
        try:
            return self.cut(_PROBE.encode())
        except FileError:  # it has no token for unknown words
            return b""

    @cached_property
    def _adds_space(self) -> bool:
        word = next((each for each in map(text_of, zip(self.names)) if each.strip().isalpha()), "a")
        return text_of(self.cut(word.strip().encode()).decode().split(" ")).startswith(" ")

    def joined(self, pieces: Iterable[str], opens: bool = True) -> Joined:
        """If they `opens` a sentence, the space that some tokenizers put first is left out."""
        pieces = list(pieces)
        text = text_of(" " if each == _CLOSE else each for each in pieces)
        joined = Joined(text.removeprefix(" ") if opens and self._adds_space else text)
        joined.pieces = pieces
        return joined

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tokenizer) and (
            self.definition == other.definition
            or (self.names == other.names and self._probe == other._probe)
        )

    def __hash__(self) -> int:
        return hash(Tokenizer)


@lru_cache(4)
def _read(name: str, path: Path, version: tuple[int, int]) -> Tokenizer:
    tokenizer = Tokenizer(
        name, path.read_bytes().removeprefix(BOM_UTF8) if version[0] < _LARGEST_FILE else b""
    )
    tokenizer.cut(b"")  # so that a wrong file is found now
    return tokenizer


def find_tokenizer(name: str) -> Tokenizer | None:
    """From a file, a folder or Hugging Face. None if the model there has no tokenizer.json."""
    if not find_spec("tokenizers"):
        raise Error(missing_extra_message("a tokenizer", "subword"))
    if name.endswith(".json") or os.path.isfile(name):  # noqa: PTH113
        path: Path | None = Path(name)
    else:
        path = model_file(name, "tokenizer.json")
    try:
        return _read(name, path, (path.stat().st_size, path.stat().st_mtime_ns)) if path else None
    except FileError:
        raise
    except OSError as error:
        raise unreadable(name, error) from None


def load_tokenizer(name: str) -> Tokenizer:
    if not name.strip():
        raise UsageError("the tokenizer's name is empty; give one such as openai-community/gpt2")
    if found := find_tokenizer(name.removeprefix("hf:")):
        return found
    raise FileError(f"{lasting(name)} has no tokenizer.json; check the name, or give such a file")
