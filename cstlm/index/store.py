"""`Store` is an opened index: the vocabulary, suffix tree, discounts and origins of one corpus.

It is made from *parts*, a nested dictionary of flat arrays that comes from the builder or from a
mapped file. The layers above work on a `Store`, and the public `cstlm.Index` wraps one.
"""

from bisect import bisect_right
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index._boundaries import longest_sentence
from cstlm.index._suffix_tree import VALUES_PER_NODE, SuffixTree
from cstlm.index.cache_rule import CacheRule
from cstlm.index.discounts import DiscountTable
from cstlm.index.file_format import damaged, read_index, write_index
from cstlm.index.origins import Origins
from cstlm.index.settings import IndexSettings
from cstlm.pickling import provide_old_names
from cstlm.succinct._packed import PackedArray
from cstlm.succinct.storage import MalformedError, Parts, size_in_bytes
from cstlm.text.formats.line_map import Place
from cstlm.text.tokens._vocabulary import FIRST_WORD, SymbolTable
from cstlm.text.tokens.patterns import Pattern, parse_patterns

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
    """The file that holds an index, and the checksum that identifies its contents."""

    path: Path
    checksum: int


class TextbookBoundaries(tuple[int, int]):
    """The positions of <s> and </s> in a textbook index, with the interface of a PackedArray.

    Both are the final sentinel. As <s> it has position −1, because the text is read as a circle.
    """

    def count_up_to(self, position: int) -> int:
        return bisect_right(self, position)


def _stored_tokenizer(name: str, words: Any, rules: int) -> object:
    from cstlm.text.tokens.subword_tokenizer import Tokenizer

    return Tokenizer(name.strip(), words.tobytes().rstrip(b"\0"), splits_at_end_token=rules < 3)


class Store:
    """An opened index. Sentences are numbered from 0."""

    def __init__(self, settings: IndexSettings, parts: Parts) -> None:
        self.settings = settings
        self.parts = parts
        self.file: IndexFile | None = None  # where it was loaded from, or last saved to
        arrays: Any = parts  # Each structure checks its own part.
        self.words = SymbolTable(arrays["vocabulary"])
        self.tree = SuffixTree(parts)
        self.fm = self.tree.fm
        self.cache_rule = CacheRule(settings.cache_depth, self.tree.min_cached_size)
        self.is_textbook = self.fm.is_textbook  # `banana$`, and not `#banana#$`; see textbook.py
        self.boundaries = (  # the text position of each #
            TextbookBoundaries((-1, len(self.fm) - 1))
            if self.is_textbook
            else PackedArray(arrays["samples"]["boundaries"])
        )
        self.discounts = DiscountTable(arrays["discounts"]["tallies"], settings.discount_depth)
        # The root's cache values are stored even in an index that has no cache.
        self.root_values: list[int] = arrays["discounts"]["root"].tolist()
        facts: list[int] = arrays["facts"].tolist()
        self.raw_bytes = facts[0]  # the size of the corpus
        # This counts the sentences that duplicate an earlier one. Format 1 did not store it.
        self.duplicate_sentences = facts[1] if len(facts) > 1 else 0
        if (
            len(self.words) != self.fm.bwt.symbols
            or len(self.root_values) != VALUES_PER_NODE
            or not 0 < self.sentences == self.fm.first_row(FIRST_WORD) - self.extra_sentinels
        ):
            raise MalformedError("its parts belong to different corpora")
        self.origins = Origins(parts["origins"], self.sentences) if "origins" in parts else None

    @classmethod
    def load(cls, path: Path) -> "Store":
        """Map an index file, or raise FileError if it is unreadable or damaged."""
        options, parts, checksum = read_index(path)
        options.setdefault("rules", 1)  # Format 1 had only the first version of the text rules.
        try:
            if "tokenizer" in options:
                options["tokenizer"] = _stored_tokenizer(
                    options["tokenizer"], parts["tokenizer"], options["rules"]
                )
            store = cls(IndexSettings.of(**options), parts)
        except MalformedError as error:
            raise damaged(path, str(error)) from None
        except (UsageError, ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise damaged(path, "a part is missing or malformed") from None
        if store.is_textbook:  # No such index is ever saved.
            raise damaged(path, "its text has no end symbol")
        store.file = IndexFile(path.absolute(), checksum)
        return store

    def save(self, path: Path) -> None:
        if self.is_textbook:
            raise UsageError(
                "the index of a textbook string cannot be saved; put the text in a file, and index "
                "that file with `cstlm build`"
            )
        checksum = write_index(path, self.settings.options(), self.parts)
        self.file = IndexFile(path.absolute(), checksum)

    @property
    def alphabet(self) -> range:
        """The symbols that occur in the indexed text, including the sentinels."""
        return self.fm.bwt.alphabet

    @property
    def extra_sentinels(self) -> int:
        """The number of sentinels besides each sentence's </s>: the first # and the $, if any."""
        return 0 if self.is_textbook else 2

    @property
    def sentences(self) -> int:
        return len(self.boundaries) - 1

    @property
    def longest_sentence(self) -> int:
        """The number of tokens in the longest sentence. Finding it takes O(sentences) time."""
        if isinstance(self.boundaries, TextbookBoundaries):
            return self.tokens
        return longest_sentence(self.boundaries)

    @property
    def tokens(self) -> int:
        """The number of tokens in the corpus, without the sentinels # and $."""
        return len(self.fm) - self.fm.first_row(FIRST_WORD)

    @property
    def types(self) -> int:
        """The number of distinct tokens, without the sentinels."""
        return len(self.words) - FIRST_WORD

    @property
    def outcomes(self) -> int:
        """The paper's σ: the number of word types, plus </s>, plus <unk> if the corpus lacks it.

        With a tokenizer, σ is the size of the tokenizer's vocabulary. The unknown symbol then
        represents any one of the tokens that the corpus lacks.
        """
        if tokenizer := self.settings.text.tokenizer:
            return tokenizer.outcomes
        lacks_unknown = self.words.unknown == len(self.words)
        return self.types + 1 + (1 if lacks_unknown else 0)

    @cached_property
    def part_sizes(self) -> dict[str, int]:
        """The size in bytes of each part of the index, keyed by the title that users see."""
        return {
            title: size_in_bytes({name: self.parts[name]})
            for name, title in _PART_TITLES.items()
            if name in self.parts
        }

    @property
    def index_bytes(self) -> int:
        """The size of all the parts together."""
        return sum(self.part_sizes.values())

    def patterns(self, text: str | bytes) -> list[Pattern]:
        """Return the patterns that a text can be read as, most frequent first.

        There is only one, unless the index has a subword tokenizer.
        """

        def frequency(pattern: Pattern) -> int:
            start, stop = self.fm.search(pattern.symbols)
            return stop - start

        patterns = parse_patterns(self.words, self.settings.text, text)
        return sorted(patterns, key=frequency, reverse=True) if len(patterns) > 1 else patterns

    def pattern(self, text: str | bytes) -> Pattern:
        """Return the most frequent pattern that a text can be read as."""
        return self.patterns(text)[0]

    def sentence_at(self, position: int) -> int:
        """Return the sentence that contains a position. A # belongs to the sentence it opens."""
        return min(self.boundaries.count_up_to(position), self.sentences) - 1

    def sentences_at(self, positions: NDArray[np.int64]) -> list[int]:
        """Return `sentence_at` for each position."""
        sentences = self.sentences
        counts = map(self.boundaries.count_up_to, positions.tolist())
        return [min(count, sentences) - 1 for count in counts]

    def place(self, sentence: int) -> Place | None:
        """Return the file and line where a sentence starts, or None in an index of format 1."""
        return self.origins.place(sentence) if self.origins else None

    def sentence(self, number: int, limit: int) -> list[int]:
        """Return up to `limit` symbols of a sentence, without its boundaries."""
        start = self.boundaries[number] + 1
        return self.fm.extract(start, min(self.boundaries[number + 1], start + limit))


provide_old_names(__name__)
