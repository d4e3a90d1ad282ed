"""Makes a new index from an existing one: with more text, or with its text in lower case.

An index contains its whole corpus, so the corpus's files are not needed. `inversion.py` recovers
the text, and the builder's stages index it again. A short addition skips the slowest stage, the
sort (`build/suffix_merge.py`). The new index is in memory, and no file changes.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import UsageError
from cstlm.index.build.builder import CorpusText, IndexBuilder
from cstlm.index.build.memory_plan import BuildLimits, MemoryPlanner
from cstlm.index.build.stages import Progress, Stage, no_progress
from cstlm.index.build.suffix_merge import extend_suffix_array
from cstlm.index.file_format import damaged
from cstlm.index.inversion import extract_text, invert
from cstlm.index.options import BuildOptions
from cstlm.index.origins import OriginWriter
from cstlm.index.sources import CorpusSource, build_store, corpus_files, explained_shortages
from cstlm.index.store import Store
from cstlm.parallel import thread_count
from cstlm.succinct._wavelet_levels import translate
from cstlm.succinct.scratch import Scratch, ScratchArray
from cstlm.succinct.storage import MalformedError, header
from cstlm.text.corpus import CorpusSize, encode_corpus
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.notes import redirect_notes
from cstlm.text.sentence_blocks import SentenceBlock, file_blocks
from cstlm.text.tokens._corpus_encoder import count_repeats
from cstlm.text.tokens._vocabulary import (
    BOUNDARY,
    END,
    FIRST_WORD,
    SymbolTable,
    map_symbols,
    merge_tables,
)

_Symbols = NDArray[np.uint32]
_ADDED_NAME = "the added text"
_COMBINED_NAME = "the corpus with the added text"
_COMPARED_SYMBOLS = 1_000


def _textbook_text(store: Store) -> _Symbols:
    """Return the string of a textbook index as an ordinary corpus, `# string # $`."""
    return np.array([BOUNDARY, *store.sentence(0, store.tokens), BOUNDARY, END], np.uint32)


@contextmanager
def _explained_damage(store: Store) -> Iterator[None]:
    """Report an index whose parts contradict each other as a damaged file."""
    try:
        yield
    except (MalformedError, IndexError) as error:
        if store.file is None:
            raise
        raise damaged(store.file.path, str(error)) from None


def lowercased(store: Store) -> Store:
    """Return the index that --lowercase would have built from the same corpus.

    The text is spelled out in memory and read again, because lower-casing can do more than merge
    symbols: it turns <S> into a boundary, and the lower case of Σ depends on its neighbours.
    """
    original = store.settings.text
    if original.lowercase:
        return store
    if original.tokenizer or original.min_count > 1:
        raise UsageError(
            f"an index built with {'--tokenizer' if original.tokenizer else '--min-count'} cannot "
            "be lower-cased; build a new index from the corpus with --lowercase"
        )
    settings = replace(store.settings, text=replace(original, lowercase=True))
    with _explained_damage(store):
        symbols = _textbook_text(store) if store.is_textbook else invert(store.fm, threads=1).text
    boundaries = np.flatnonzero(symbols == BOUNDARY)
    gap = b"" if original.by_character else b" "
    sentences = store.words.texts(symbols, boundaries[:-1] + 1, np.diff(boundaries) - 1, gap)
    block = SentenceBlock(settings.text.normalize_text("\n".join(sentences)), lines=1, raw_bytes=0)
    corpus = CorpusText("the lower-cased corpus", [block])
    result = build_store(corpus, settings, BuildLimits(), None, no_progress)
    parts = {name: part for name, part in result.parts.items() if name != "origins"}
    parts["facts"] = header(store.raw_bytes, result.duplicate_sentences)
    if store.origins and result.sentences == store.sentences:
        parts["origins"] = store.parts["origins"]
    return Store(settings, parts)


def _blocks_of(
    sources: Sequence[CorpusSource], store: Store, options: BuildOptions
) -> Iterator[SentenceBlock]:
    """Read more text in the way that the corpus of `store` was read."""
    for file in corpus_files(sources, options):
        yield from file_blocks(file, store.settings.text, is_corpus=True)


def _added_blocks(
    added: CorpusSource, store: Store, options: BuildOptions
) -> Iterator[SentenceBlock]:
    """Yield the blocks of the added text, and raise an error if they are all blank."""
    is_blank = True
    for block in _blocks_of([added], store, options):
        is_blank = is_blank and not block.text.strip()
        yield block
    if is_blank:
        raise UsageError(f"{_ADDED_NAME} is empty; give at least one line that is not blank")


def _join_texts(
    store: Store, old_symbols: _Symbols, added: Iterable[_Symbols], builder: IndexBuilder
) -> tuple[ScratchArray, ScratchArray | None]:
    """Return the corpus followed by the added text, and their suffix array if it is quick to find.

    `old_symbols` maps the symbols of `store` to those of the added text.
    """
    pieces: Iterable[_Symbols]
    suffixes = None
    if store.is_textbook:
        pieces = [_textbook_text(store)]
    elif builder.scratch.folder:  # Memory is short.
        pieces = extract_text(store.fm)
    else:
        piece, suffixes = invert(store.fm, builder.threads)
        pieces = [piece]
    # The corpus loses its final # and $, since the added text starts with a # and ends with both.
    kept = store.tokens + store.sentences
    text = builder.scratch.new_array(np.uint32)
    for piece in pieces:
        translate(piece, old_symbols, piece)
        text.append(piece[: kept - len(text)])
        builder.progress(Stage.READ, len(text) / kept)
    del pieces, piece
    for piece in added:
        text.append(piece)
    if suffixes is None:
        return text, None
    return text, extend_suffix_array(store.fm, suffixes, text, builder.resources(len(text)))


def _extend(store: Store, blocks: Iterator[SentenceBlock], builder: IndexBuilder) -> Store:
    """Index the text that is recovered from `store`, followed by the blocks."""
    scratch, settings = builder.scratch, store.settings.text
    reserved_bytes = settings.tokenizer.memory if settings.tokenizer else 0
    planner = MemoryPlanner(_COMBINED_NAME, builder.limits, scratch, reserved_bytes)
    vocabulary: Any = store.words.parts
    old_size = CorpusSize(0, len(store.fm), len(store.words), vocabulary["spellings"].nbytes)

    def on_read(added_size: CorpusSize, is_complete: bool) -> None:
        size = CorpusSize(*(old + new for old, new in zip(old_size, added_size, strict=True)))
        if is_complete:
            builder.threads = planner.finish(size, builder.threads)
        else:
            planner.check(size, None)
        builder.progress(Stage.READ, 0)

    origins = OriginWriter(scratch, store.origins)
    added = encode_corpus(_ADDED_NAME, blocks, settings, scratch, on_read, origins.add)
    added_words = SymbolTable(added.vocabulary)
    words = merge_tables(store.words, added_words)
    old_symbols, new_symbols = (map_symbols(each, words) for each in (store.words, added_words))
    if (old_symbols[1:-1] <= old_symbols[:-2]).any():
        raise MalformedError("its vocabulary is not sorted")
    frequencies = np.zeros(len(words), np.uint64)
    frequencies[old_symbols[FIRST_WORD:-1]] = store.fm.frequencies(FIRST_WORD, len(store.words))
    frequencies[BOUNDARY] = store.sentences
    frequencies[new_symbols[:-1]] += added.frequencies

    added_text = (new_symbols[piece] for piece in added.text)
    text, suffixes = _join_texts(store, old_symbols, added_text, builder)
    repeats = count_repeats(text.pieces(), int(frequencies[BOUNDARY]) - 1)
    pieces = text.pieces()
    del text  # The builder can now free the text once it has packed it.
    parts = {
        **store.parts,
        "facts": header(store.raw_bytes + added.raw_bytes, repeats),
        "vocabulary": words.parts,
        **builder.build_tree(pieces, frequencies, suffixes=suffixes),
    }
    if store.origins:  # An index of format 1 has none.
        parts["origins"] = origins.parts()
    return Store(store.settings, parts)


def _recorded_files(store: Store) -> list[str]:
    """Return the files that an index was built from, or nothing unless they all still exist."""
    origins = store.origins
    names = [origins.name(file) or "" for file in range(origins.files)] if origins else []
    all_exist = all(name.startswith(SAMPLE_PREFIX) or os.path.isfile(name) for name in names)  # noqa: PTH113
    return names if all_exist else []


def _agrees_with(store: Store, extended: Store) -> bool:
    """Return whether `extended` seems to start with the corpus of `store`, apart from rare words.

    The start of the text is compared, and no word may have become less frequent.
    """
    as_old = map_symbols(extended.words, store.words)[:-1]
    length = min(len(store.fm) - 1, _COMPARED_SYMBOLS)
    if as_old[extended.fm.extract(0, length)].tolist() != store.fm.extract(0, length):
        return False
    counts = np.bincount(as_old, extended.fm.frequencies(0, len(as_old)), len(store.words))
    return bool((counts[: len(store.words)] >= store.fm.frequencies(0, len(store.words))).all())


def _rebuild_from_files(
    store: Store,
    corpus: Sequence[CorpusSource],
    blocks: Iterator[SentenceBlock],
    options: BuildOptions,
    builder: IndexBuilder,
) -> Store:
    """Index the corpus's files and then the blocks, and check that the files are unchanged."""

    def refusal(problem: str) -> UsageError:
        return UsageError(
            f"this index was built with --min-count {store.settings.text.min_count}, so it has "
            f"lost its rare words, and {problem}; open the corpus itself instead of the index, or "
            "build an index from both texts"
        )

    def corpus_blocks() -> Iterator[SentenceBlock]:
        with redirect_notes(lambda _: None):  # The user saw these notes at the first build.
            yield from _blocks_of(corpus, store, options)

    if not corpus:
        raise refusal("the files of its corpus cannot be found")
    added_blocks = list(blocks)
    added = encode_corpus(
        _ADDED_NAME, added_blocks, store.settings.text, Scratch(), lambda *_: None, lambda *_: None
    )
    size = store.raw_bytes + added.raw_bytes
    both = CorpusText(_COMBINED_NAME, chain(corpus_blocks(), added_blocks), size)
    result = Store(store.settings, builder.build(both))
    length = len(store.fm) + int(added.frequencies.sum()) - store.extra_sentinels
    if (result.raw_bytes, len(result.fm)) != (size, length) or not _agrees_with(store, result):
        raise refusal("the files of its corpus no longer match it")
    return result


def with_added_text(
    store: Store,
    added: CorpusSource,
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
    corpus: Sequence[CorpusSource] = (),
) -> Store:
    """Return the index of the corpus of `store` followed by `added`, with the same settings.

    `options` say how files are read and how much memory may be used. An index with a minimum count
    has lost its rare words, which the added text may make frequent enough to keep. Its corpus is
    therefore read again: from `corpus`, or else from the files that the index names.
    """
    builder = IndexBuilder(store.settings, thread_count(threads), progress, BuildLimits.of(options))
    blocks = _added_blocks(added, store, options)
    progress(Stage.READ, 0)
    with explained_shortages(_COMBINED_NAME, builder), _explained_damage(store):
        if store.settings.text.min_count == 1:
            return _extend(store, blocks, builder)
        files = corpus or _recorded_files(store)
        return _rebuild_from_files(store, files, blocks, options, builder)
