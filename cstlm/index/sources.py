"""Turns what a user names (corpus files, a sample or an index file) into a `Store`.

This module opens the files, chooses settings that suit them, and reports problems in the user's
terms. build/builder.py does the building itself.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

from cstlm.errors import Error, FileError, UsageError, describe_os_error
from cstlm.index.build.builder import CorpusText, IndexBuilder
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.build.stages import Progress, no_progress
from cstlm.index.options import BuildOptions, PathLike, as_path, load_index, names_an_index
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import PLAIN_TEXT, ReadOptions
from cstlm.text.formats.text_file import TextFile
from cstlm.text.notes import emit_note
from cstlm.text.samples import find_sample
from cstlm.text.sentence_blocks import SentenceBlock, blocks_from_sentences, file_blocks, open_files
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.writing_style import is_name_list, is_prose, is_unspaced

CorpusSource: TypeAlias = PathLike | TextSource  # a file, a folder, a sample or typed text

# Duplicate sentences get a note if they reach both this share of the corpus and this number.
_MIN_DUPLICATE_SHARE = 0.2
_MIN_DUPLICATES = 3


def text_source(source: PathLike) -> TextSource:
    """Return the text that a path or a sample's name refers to."""
    as_path(source)  # This raises UsageError for anything that is not a path.
    sample = find_sample(source)
    return sample.source() if sample else TextSource.from_path(os.fsdecode(source))


def as_text_source(source: CorpusSource) -> TextSource:
    """Return the text of any source of a corpus."""
    return source if isinstance(source, TextSource) else text_source(source)


def _open_corpus(
    sources: Sequence[CorpusSource], texts: Sequence[TextSource], options: BuildOptions
) -> Iterator[TextFile]:
    paths = [each for each in sources if not isinstance(each, TextSource)]
    read_options = options.read_options(*(str(as_path(path)) for path in paths))
    for source, text in zip(sources, texts, strict=True):
        # Samples and typed text are always plain text, whatever the options say.
        is_file = not (isinstance(source, TextSource) or find_sample(source))
        source_options = read_options if is_file else ReadOptions(read_as=PLAIN_TEXT)
        yield from open_files(text, source_options, is_corpus=True)


def corpus_files(sources: Sequence[CorpusSource], options: BuildOptions) -> Iterator[TextFile]:
    """Return the text files of a corpus, which are opened one at a time."""
    return _open_corpus(sources, [as_text_source(source) for source in sources], options)


@contextmanager
def explained_shortages(name: str, builder: IndexBuilder) -> Iterator[None]:
    """Turn a lack of memory or disk space while indexing `name` into an error with a remedy."""
    try:
        with builder.scratch.discarded_on_failure():
            yield
    except MemoryError:
        raise Error(
            f"ran out of memory while indexing {name}; use --memory to set a limit that this "
            "machine can meet"
        ) from None
    except Error:
        raise
    except OSError as error:
        if builder.scratch.overflow_folder is None:
            # The error came from the caller's own iterator.
            raise
        raise FileError(
            f"cannot write the build's temporary files in {builder.scratch.overflow_folder}: "
            f"{describe_os_error(error)}; make room there, or choose another folder with --temp"
        ) from None


def build_store(
    text: CorpusText,
    settings: IndexSettings,
    limits: BuildLimits,
    threads: int | None,
    progress: Progress,
) -> Store:
    """Build the index of a corpus that is ready to be read."""
    builder = IndexBuilder(settings, thread_count(threads), progress, limits)
    with explained_shortages(text.name, builder):
        return Store(settings, builder.build(text))


def duplicates_note(store: Store) -> str | None:
    """Return a warning if many of the sentences are duplicates, and None otherwise."""
    if store.duplicate_sentences < max(_MIN_DUPLICATE_SHARE * store.sentences, _MIN_DUPLICATES):
        return None
    return (
        f"{store.duplicate_sentences:,} of {store.sentences:,} sentences "
        "are duplicates of earlier ones, which distorts the estimated discounts; "
        "remove the duplicates unless they are intended"
    )


def _adapt_options(file: TextFile, options: BuildOptions) -> BuildOptions:
    """Choose the `unit` and `prose` options from the first file, if they were not given."""
    if file.is_by_character and not options.tokenizer:
        return replace(options, unit=options.unit or "char")
    if not options.adapts or options.prose is False or options.verbatim:
        return options
    by_character = not (options.unit or options.tokenizer) and is_unspaced(file.start)
    as_prose = options.prose is None and is_prose(file.start)
    if not (by_character or as_prose):
        return options
    unit = "char" if by_character else options.unit
    kind = f"{'prose' if as_prose else 'text'}{' without spaces' if by_character else ''}"
    actions = ["split into sentences"] * as_prose + ["read by character"] * by_character
    original = "treat each line as a sentence" if as_prose else "read it by word"
    emit_note(
        f"{file.name} looks like {kind}, so it was {' and '.join(actions)}; "
        f"use --no-prose to {original}",
        prose=bool(options.prose),
        unit=options.unit or "word",
    )
    return replace(options, unit=unit, prose=options.prose or as_prose)


def _suggest_options(file: TextFile, settings: TextSettings) -> None:
    """Tell the user if a file looks as though it needs --unit char or --prose."""
    if settings.verbatim:
        return
    by_word = not (settings.by_character or settings.tokenizer)
    if by_word and (file.is_by_character or is_unspaced(file.start)):
        file.note("looks like text without spaces; try --unit char", unit="char")
    elif by_word and is_name_list(file.start):
        file.note(
            "has only one word on each line, so a word model has almost no context; "
            "try --unit char to model the spelling",
            unit="char",
        )
    elif not settings.prose and is_prose(file.start):
        file.note("looks like prose rather than one sentence per line; try --prose", prose=True)


def build_from_sources(
    sources: Sequence[CorpusSource],
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
    target: Path | None = None,
) -> Store:
    """Build one index from corpus files, folders or samples.

    `target` is where the index will be saved, if that is known. Temporary files go beside it unless
    the options name a folder.
    """
    if not sources:
        raise UsageError("no corpus was given; name at least one file")
    options.settings()  # Report a wrong option before any file is read.
    limits = BuildLimits.of(options, target)
    texts = [as_text_source(source) for source in sources]
    files = _open_corpus(sources, texts, options)
    first = list(islice(files, 1))  # The first file, if there is one, decides the settings.
    sample = find_sample(sources[0]) if len(sources) == 1 else None
    if sample:
        settings = options.settings("word" if options.tokenizer else sample.unit)
    elif first:
        settings = _adapt_options(first[0], options).settings()
    else:
        settings = options.settings()

    def blocks() -> Iterator[SentenceBlock]:
        for file in chain(first, files):
            _suggest_options(file, settings.text)
            yield from file_blocks(file, settings.text, is_corpus=True)

    sizes = [text.size for text in texts]
    # A sample's prefix code only fits its full vocabulary.
    keeps_vocabulary = settings.text.min_count == 1 and not options.tokenizer
    corpus = CorpusText(
        name=texts[0].name if len(texts) == 1 else "the corpus",
        blocks=blocks(),
        size=sum(sizes) if all(sizes) else 0,
        code=sample.code if sample and keeps_vocabulary else (),
    )
    store = build_store(corpus, settings, limits, threads, progress)
    if not sample and (note := duplicates_note(store)):
        emit_note(note)
    return store


def build_from_sentences(
    sentences: Iterable[str | bytes],
    settings: IndexSettings,
    limits: BuildLimits,
    threads: int | None,
) -> Store:
    corpus = CorpusText("the list of sentences", blocks_from_sentences(sentences, settings.text))
    store = build_store(corpus, settings, limits, threads, no_progress)
    if note := duplicates_note(store):
        emit_note(note)
    return store


def absolute_name(source: PathLike) -> str:
    """Return a name for `source` that does not depend on the working directory."""
    return os.fsdecode(source) if find_sample(source) else str(as_path(source).absolute())


def open_source(
    source: PathLike,
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Store:
    """Load `source` if it is an index file, and otherwise build an index of it."""
    if not names_an_index(source):
        return build_from_sources([source], options, threads, progress)
    return load_index(source, options)
