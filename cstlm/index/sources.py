"""From what a user names (corpus files, a sample or an index file) to an opened index."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from cstlm.errors import Error, FileError, UsageError, reason
from cstlm.index.build.builder import Builder, CorpusText
from cstlm.index.build.memory_plan import Limits
from cstlm.index.build.stages import Progress, no_progress
from cstlm.index.options import BuildOptions, PathLike, as_path, load_index, names_an_index
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import PLAIN, ReadOptions
from cstlm.text.formats.detection import OpenText
from cstlm.text.notes import say
from cstlm.text.option_advice import is_prose, is_unspaced
from cstlm.text.samples import find_sample
from cstlm.text.sentence_blocks import SentenceBlock, file_blocks, open_files, sentence_blocks
from cstlm.text.tokens.settings import TextSettings

_MANY_REPEATS, _LEAST_REPEATS = 0.2, 3


def text_source(source: PathLike) -> TextSource:
    as_path(source)
    sample = find_sample(source)
    return sample.source() if sample else TextSource.of_path(os.fsdecode(source))


def _build(
    text: CorpusText,
    settings: IndexSettings,
    limits: Limits,
    threads: int | None,
    progress: Progress,
) -> Store:
    builder = Builder(settings, thread_count(threads), progress, limits)
    try:
        return Store(settings, builder.build(text))
    except MemoryError:
        raise Error(
            f"the memory ran out while {text.name} was indexed; give --memory a size that this "
            "machine can spare"
        ) from None
    except Error:
        raise
    except OSError as error:
        if builder.scratch.overflow is None:  # then it came from the caller's own sentences
            raise
        raise FileError(
            f"cannot keep the build's temporary files in {builder.scratch.overflow}: "
            f"{reason(error)}; make room there, or name another folder with --temp"
        ) from None


def repeats_note(store: Store) -> str | None:
    if store.repeats < max(_MANY_REPEATS * store.sentences, _LEAST_REPEATS):
        return None
    return (
        f"{store.repeats:,} of {store.sentences:,} sentences are duplicates of earlier ones, so "
        "few n-grams occur once and the discounts may fall back; remove them unless they are meant"
    )


def _suited_to(file: OpenText, options: BuildOptions) -> BuildOptions:
    """What was left open is settled by the first file."""
    if file.is_by_character and not options.tokenizer:
        return replace(options, unit=options.unit or "char")
    if not options.adapts or options.prose is False or options.verbatim:
        return options
    by_character = not (options.unit or options.tokenizer) and is_unspaced(file.start)
    as_prose = options.prose is None and is_prose(file.start)
    if not (by_character or as_prose):
        return options
    unit = "char" if by_character else options.unit
    how = [("running text", "as prose")] if as_prose else []
    how += [("text without spaces", "by character")] if by_character else []
    say(
        f"{file.name} is {' and '.join(kind for kind, _ in how)}, so it is read "
        f"{' and '.join(way for _, way in how)}; --no-prose undoes that",
        prose=bool(options.prose),
        unit=options.unit or "word",
    )
    return replace(options, unit=unit, prose=options.prose or as_prose)


def _advise(file: OpenText, settings: TextSettings) -> None:
    if settings.verbatim:
        return
    if not (settings.by_character or settings.tokenizer) and (
        file.is_by_character or is_unspaced(file.start)
    ):
        file.note("looks like text without spaces; try --unit char", unit="char")
    elif not settings.prose and is_prose(file.start):
        file.note("looks like running prose, not a sentence on each line; try --prose", prose=True)


def build_from_sources(
    sources: Sequence[PathLike | TextSource],
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
    target: Path | None = None,
) -> Store:
    """`target` is where it will be saved, if that is known."""
    if not sources:
        raise UsageError("no corpus was given; name at least one file")
    options.settings()  # a wrong option is found before any file is read
    reading, limits = options.reading(), Limits.of(options, target)
    texts = [each if isinstance(each, TextSource) else text_source(each) for each in sources]

    def opened() -> Iterator[OpenText]:
        for source, text in zip(sources, texts, strict=True):
            # A sample, or what was typed, is text already.
            is_file = not (isinstance(source, TextSource) or find_sample(source))
            yield from open_files(text, reading if is_file else ReadOptions(read_as=PLAIN), True)

    files = opened()
    first = list(islice(files, 1))
    sample = find_sample(sources[0]) if len(sources) == 1 else None
    if sample:
        settings = options.settings("word" if options.tokenizer else sample.unit)
    else:
        settings = (_suited_to(first[0], options) if first else options).settings()

    def blocks() -> Iterator[SentenceBlock]:
        for file in chain(first, files):
            _advise(file, settings.text)
            yield from file_blocks(file, settings.text, is_corpus=True)

    corpus = CorpusText(
        name=texts[0].name if len(texts) == 1 else "the corpus",
        blocks=blocks(),
        size=sum(text.size for text in texts) * all(text.size for text in texts),
        code=sample.code
        if sample and settings.text.min_count == 1 and not options.tokenizer
        else (),
    )
    store = _build(corpus, settings, limits, threads, progress)
    if not sample and (note := repeats_note(store)):
        say(note)
    return store


def build_from_sentences(
    sentences: Iterable[str | bytes], settings: IndexSettings, limits: Limits, threads: int | None
) -> Store:
    corpus = CorpusText("the list of sentences", sentence_blocks(sentences, settings.text))
    store = _build(corpus, settings, limits, threads, no_progress)
    if note := repeats_note(store):
        say(note)
    return store


def lasting_name(source: PathLike) -> str:
    """One that means the same in a process with another working folder."""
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
