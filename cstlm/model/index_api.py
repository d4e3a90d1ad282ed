"""The public class `cstlm.Index`, a thin wrapper around the Store of `cstlm.index`.

It lives in this package because `overlap` and pickling need the model layer.
"""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from cstlm.errors import require_whole_number
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.counts import Counts, counts_of, frequency_of
from cstlm.index.occurrences import Location, first_match_per_sentence, locations_of
from cstlm.index.options import BuildOptions, PathLike, as_path, optional_path_string
from cstlm.index.sources import build_from_sentences, build_from_sources
from cstlm.index.store import Store
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.pickled_data import PlainData, store_from_data, store_to_data
from cstlm.model.tasks.overlap import OverlapFinder, Passage
from cstlm.pickling import reduce_to_data
from cstlm.plurals import counted
from cstlm.text.files.read_options import FieldNames
from cstlm.text.tokens._query_encoder import split_sentences
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, Vocabulary


class Index:
    """A compressed suffix tree of a corpus. One index serves models of every order.

    Make one with `build`, `from_sentences` or `load`. Search it with the methods here, or pass it
    to `cstlm.Model` to get probabilities.
    """

    def __init__(self, _store: Store) -> None:
        self._store = _store

    @classmethod
    def build(
        cls,
        corpus: PathLike | Iterable[PathLike],
        *,
        unit: str | None = None,
        prose: bool = False,
        lowercase: bool = False,
        verbatim: bool = False,
        min_count: int = 1,
        encoding: str | None = None,
        field: FieldNames = None,
        read_as: str | None = None,
        cache_depth: int | None = None,
        discount_depth: int | None = None,
        threads: int | None = None,
        memory: int | str | None = None,
        temp: PathLike | None = None,
        tokenizer: PathLike | None = None,
    ) -> "Index":
        """Index a text file, a folder, a list of them, or `sample:NAME`. Each line is a sentence.

        How text becomes tokens:
            unit: "word" or "char". The default is "word", except for FASTA and some samples.
            prose: join wrapped lines, split them into sentences, and separate punctuation.
            lowercase: convert all text to lower case.
            verbatim: split only at ASCII white space, and change no code point.
            min_count: replace words that occur fewer times than this with <unk>.
            tokenizer: a Hugging Face tokenizer's name or file. Its tokens become the symbols.

        How files are read (detected by default; docs/input.md has the details):
            encoding: the character encoding.
            field: the field or column that holds the text, or a list of them. A dotted path such
                as "messages.content" reaches into nested records and lists.
            read_as: the kind of file, such as "text" or "fasta".

        What is precomputed (both default to 10 for words and 50 for characters):
            cache_depth: the greatest depth of a node whose counts are cached; 0 for no cache.
            discount_depth: the highest level that gets discounts of its own.

        What the build may use:
            threads: the number of threads. The default is one for each core.
            memory: a limit, as a number of bytes or a size such as "2GB".
            temp: the folder for data that does not fit in `memory`.
        """
        is_path = isinstance(corpus, (str, bytes, os.PathLike))
        is_list = isinstance(corpus, Iterable) and not is_path
        sources: list[PathLike] = list(corpus) if is_list else [corpus]  # type: ignore[list-item, arg-type]
        options = BuildOptions(
            unit,
            lowercase,
            min_count,
            cache_depth,
            discount_depth,
            prose,
            encoding,
            field,
            verbatim,
            read_as,
            memory=memory,
            temp=optional_path_string(temp),
            tokenizer=optional_path_string(tokenizer),
        )
        return cls(build_from_sources(sources, options, threads))

    @classmethod
    def from_sentences(
        cls,
        sentences: Iterable[str | bytes],
        *,
        unit: str = "word",
        prose: bool = False,
        lowercase: bool = False,
        verbatim: bool = False,
        min_count: int = 1,
        cache_depth: int | None = None,
        discount_depth: int | None = None,
        threads: int | None = None,
        memory: int | str | None = None,
        temp: PathLike | None = None,
        tokenizer: PathLike | None = None,
    ) -> "Index":
        """Index sentences that are in memory. The options are those of `build`."""
        options = BuildOptions(
            unit,
            lowercase,
            min_count,
            cache_depth,
            discount_depth,
            prose,
            verbatim=verbatim,
            memory=memory,
            temp=optional_path_string(temp),
            tokenizer=optional_path_string(tokenizer),
        )
        return cls(
            build_from_sentences(sentences, options.settings(), BuildLimits.of(options), threads)
        )

    @classmethod
    def load(cls, path: PathLike) -> "Index":
        """Verify a whole index file, and map it into memory."""
        return cls(Store.load(as_path(path)))

    def save(self, path: PathLike) -> None:
        """Write the index to a file.

        An existing index at `path` is replaced atomically. Any other existing file is an error.
        """
        self._store.save(as_path(path))

    @property
    def vocabulary(self) -> Sequence[str]:
        """The corpus's words or characters, in code point order, without <s> and </s>."""
        return Vocabulary(self._store.words)

    def count(self, pattern: str | bytes) -> int:
        """Return how often a pattern occurs. It may start with <s> and end with </s>."""
        return sum(frequency_of(self._store, each) for each in self._store.patterns(pattern))

    def counts(self, pattern: str | bytes) -> Counts:
        """Return a pattern's frequency, its context counts and its suffix array interval."""
        return counts_of(self._store, self._store.pattern(pattern))

    def find(self, pattern: str | bytes, limit: int | None = 20) -> list[str]:
        """Return the first `limit` sentences that contain a pattern, or all if `limit` is None."""
        return [each.text for each in self.locate(pattern, limit)]

    def locate(self, pattern: str | bytes, limit: int | None = 20) -> list[Location]:
        """Like `find`, but return Locations: each sentence's `.text`, `.file` and first `.line`."""
        store = self._store
        limit = None if limit is None else require_whole_number("limit", limit, 0, sys.maxsize)
        wanted = store.sentences if limit is None else limit
        matches = first_match_per_sentence(store, *store.patterns(pattern), wanted=wanted)
        numbers = (number for number, *_ in islice(matches, limit))
        return [location for _, location in locations_of(store, numbers)]

    def tokenize(self, text: str | bytes) -> list[str]:
        """Return the tokens that a model of this index would score, without the final </s>."""
        settings = self._store.settings.text
        parts = split_sentences(
            settings.prepare_for_scanner(text), settings.scanner_mode, has_lines=False
        )
        return [token for _, tokens in parts for token in (*tokens, CLOSE_MARKER)][:-1]

    def overlap(self, text: str | bytes, min_length: int | None = None) -> list[Passage]:
        """Return the passages of a text that also occur in the corpus, token for token.

        A passage has at least `min_length` tokens, which defaults to 8 words or 40 characters. Its
        `.start` is an index into `tokenize(text)`. In prose it may span several sentences.
        """
        if min_length is not None:
            min_length = require_whole_number("min_length", min_length, 1, sys.maxsize)
        return OverlapFinder(self._scorer, min_length).passages_in(text)

    @cached_property
    def _scorer(self) -> IndexScorer:
        return IndexScorer(self._store)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the index as the path of its file."""
        return reduce_to_data(self, "cstlm:Index", store_to_data(self._store))

    @classmethod
    def _from_pickled_data(cls, data: PlainData) -> "Index":
        return cls(store_from_data(data))

    def __repr__(self) -> str:
        store = self._store
        return (
            f"<cstlm.Index of {counted(store.tokens, store.settings.text.noun)} in "
            f"{counted(store.sentences, 'sentence')}>"
        )


def store_of(index: Index) -> Store:
    """Return the Store behind an Index, for the layers of cstlm above this one."""
    return index._store
