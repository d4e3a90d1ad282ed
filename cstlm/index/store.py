"""An opened index: its compiled structures, side by side. The layers above work on this."""

from functools import cached_property
from operator import sub
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index._suffix_tree import VALUES_A_NODE, SuffixTree
from cstlm.index.discounts import DiscountTable
from cstlm.index.file_format import damaged, read_index, write_index
from cstlm.index.origins import Origins
from cstlm.index.settings import IndexSettings
from cstlm.pickling import provide_old_names
from cstlm.succinct._packed import PackedArray
from cstlm.succinct.storage import MalformedError, Parts, size_in_bytes
from cstlm.text.formats.line_map import Place
from cstlm.text.tokens._vocabulary import FIRST_WORD, SymbolTable
from cstlm.text.tokens.vocabulary import Pattern, parse_patterns

_PART_TITLES = {
    "bwt": "wavelet tree of the BWT",
    "cache": "cached counts",
    "vocabulary": "vocabulary",
    "shape": "tree shape",
    "depths": "string depths",
    "samples": "suffix array samples",
    "discounts": "discounts",
    "origins": "files and lines",
    "tokenizer": "tokenizer",
}


class IndexFile(NamedTuple):
    path: Path
    checksum: int


def _stored_tokenizer(name: str, words: Any) -> object:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

    return Tokenizer(name.strip(), words.tobytes().rstrip(b"\0"))


class Store:
    def __init__(self, settings: IndexSettings, parts: Parts) -> None:
        self.settings = settings
        self.parts = parts
        self.file: IndexFile | None = None  # that it was loaded from, or last saved to
        arrays: Any = parts  # each structure checks its own part
        self.words = SymbolTable(arrays["vocabulary"])
        self.tree = SuffixTree(parts)
        self.fm = self.tree.fm
        self.boundaries = PackedArray(arrays["samples"]["boundaries"])  # text positions of each #
        self.discounts = DiscountTable(arrays["discounts"]["tallies"], settings.discount_depth)
        self.root_values: list[int] = arrays["discounts"]["root"].tolist()
        facts: list[int] = arrays["facts"].tolist()
        self.raw_bytes = facts[0]
        self.repeats = facts[1] if facts[1:] else 0  # of sentences; format 1 did not count them
        if (
            len(self.words) != self.fm.bwt.symbols
            or len(self.root_values) != VALUES_A_NODE
            or not 0 < self.sentences == self.fm.first_row(FIRST_WORD) - 2
        ):
            raise MalformedError("its parts belong to different corpora")
        self.origins = Origins(parts["origins"], self.sentences) if "origins" in parts else None

    @classmethod
    def load(cls, path: Path) -> "Store":
        options, parts, checksum = read_index(path)
        options.setdefault("rules", 1)  # format 1 knew no others
        try:
            if "tokenizer" in options:
                options["tokenizer"] = _stored_tokenizer(options["tokenizer"], parts["tokenizer"])
            store = cls(IndexSettings.of(**options), parts)
        except MalformedError as error:
            raise damaged(path, str(error)) from None
        except (UsageError, ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise damaged(path, "a part is missing or malformed") from None
        store.file = IndexFile(path.absolute(), checksum)
        return store

    def save(self, path: Path) -> None:
        self.file = IndexFile(
            path.absolute(), write_index(path, self.settings.options(), self.parts)
        )

    @property
    def sentences(self) -> int:
        return len(self.boundaries) - 1

    @property
    def tokens(self) -> int:
        """Without the sentinels."""
        return len(self.fm) - self.fm.first_row(FIRST_WORD)

    @property
    def types(self) -> int:
        return len(self.words) - FIRST_WORD

    @property
    def outcomes(self) -> int:
        """The paper's σ: the word types, </s>, and <unk> whether or not the corpus has it.

        With a tokenizer, it is the number of its tokens. The symbol of an unknown word then stands
        for any one of those that the corpus lacks.
        """
        if tokenizer := self.settings.text.tokenizer:
            return tokenizer.outcomes
        return self.types + 1 + (self.words.unknown == len(self.words))

    @cached_property
    def part_sizes(self) -> dict[str, int]:
        """In bytes, by title."""
        return {
            title: size_in_bytes({name: self.parts[name]})
            for name, title in _PART_TITLES.items()
            if name in self.parts
        }

    def patterns(self, text: str | bytes) -> list[Pattern]:
        """The ways in which the text may stand in the corpus, the commonest first."""
        found = parse_patterns(self.words, self.settings.text, text)
        return (
            sorted(found, key=lambda each: sub(*self.fm.search(each.symbols)))
            if found[1:]
            else found
        )

    def pattern(self, text: str | bytes) -> Pattern:
        return self.patterns(text)[0]

    def sentence_at(self, position: int) -> int:
        """The sentence that holds a text position, from 0. A # goes with the one that it opens."""
        return min(self.boundaries.count_up_to(position), self.sentences) - 1

    def sentences_at(self, positions: NDArray[np.int64]) -> list[int]:
        count, last = self.boundaries.count_up_to, self.sentences
        return [min(each, last) - 1 for each in map(count, positions.tolist())]

    def place(self, sentence: int) -> Place | None:
        """Where it starts. Format 1 does not know."""
        return self.origins.place(sentence) if self.origins else None

    def sentence(self, number: int, limit: int) -> list[int]:
        """Up to `limit` symbols of a sentence."""
        start = self.boundaries[number] + 1
        return self.fm.extract(start, min(self.boundaries[number + 1], start + limit))


provide_old_names(__name__)
