"""From what a user names (corpus files, a sample or an index file) to an opened index."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TypeAlias

from cstlm.errors import Error, UsageError
from cstlm.index.builder import Builder, CorpusText, Progress, no_progress
from cstlm.index.file_format import is_index_file
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.parallel import thread_count
from cstlm.text.containers import TextSource
from cstlm.text.reader import Block, ReadOptions, read_blocks, sentence_blocks
from cstlm.text.samples import find_sample

PathLike: TypeAlias = str | bytes | os.PathLike[str]


@dataclass(frozen=True)
class BuildOptions:
    """Build settings as a user gave them. None leaves one to the sample or to the default."""

    unit: str | None = None
    lowercase: bool | None = None
    min_count: int | None = None
    cache_depth: int | None = None
    discount_depth: int | None = None
    prose: bool | None = None
    encoding: str | None = None
    field: str | None = None

    def given(self) -> dict[str, object]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def reading(self) -> ReadOptions:
        return ReadOptions(self.encoding, self.field)

    def settings(self, default_unit: str = "word") -> IndexSettings:
        return IndexSettings.of(
            default_unit if self.unit is None else self.unit,
            bool(self.lowercase),
            1 if self.min_count is None else self.min_count,
            self.cache_depth,
            self.discount_depth,
            bool(self.prose),
        )


def as_path(path: object) -> Path:
    with suppress(UnicodeError):
        if isinstance(path, (str, bytes, os.PathLike)) and b"\0" not in os.fsencode(path):
            return Path(os.fsdecode(path))
    raise UsageError(f"expected the path of a file, not {path!a:.60}; pass a str or a Path")


def text_source(source: PathLike) -> TextSource:
    as_path(source)
    sample = find_sample(source)
    return sample.source() if sample else TextSource.of_path(os.fsdecode(source))


def _build(
    text: CorpusText, settings: IndexSettings, threads: int | None, progress: Progress
) -> Store:
    builder = Builder(settings, thread_count(threads), progress)
    try:
        return Store(settings, builder.build(text))
    except MemoryError:
        raise Error(
            f"there is not enough memory to index {text.name}; a build needs about 16 bytes a "
            "token, so use a larger machine or a part of the corpus"
        ) from None


def build_from_sources(
    sources: Sequence[PathLike | TextSource],
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Store:
    if not sources:
        raise UsageError("no corpus was given; name at least one file")
    sample = find_sample(sources[0]) if len(sources) == 1 else None
    settings = options.settings(sample.unit) if sample else options.settings()
    reading = options.reading()
    texts = [each if isinstance(each, TextSource) else text_source(each) for each in sources]

    def blocks() -> Iterator[Block]:
        for source, text in zip(sources, texts, strict=True):
            # A sample, or what was typed, is text already.
            is_file = not (isinstance(source, TextSource) or find_sample(source))
            yield from read_blocks(text, settings.text, reading if is_file else ReadOptions(), True)

    corpus = CorpusText(
        name=texts[0].name if len(texts) == 1 else "the corpus",
        blocks=blocks(),
        size=sum(text.size for text in texts) * all(text.size for text in texts),
        code=sample.code if sample and settings.text.min_count == 1 else (),
    )
    return _build(corpus, settings, threads, progress)


def build_from_sentences(
    sentences: Iterable[str | bytes], options: BuildOptions, threads: int | None
) -> Store:
    settings = options.settings()
    corpus = CorpusText("the list of sentences", sentence_blocks(sentences, settings.text))
    return _build(corpus, settings, threads, no_progress)


def lasting_name(source: PathLike) -> str:
    """One that means the same in a process with another working folder."""
    return os.fsdecode(source) if find_sample(source) else str(as_path(source).absolute())


def names_an_index(source: PathLike) -> bool:
    return not find_sample(source) and is_index_file(as_path(source))


def open_source(
    source: PathLike,
    options: BuildOptions,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Store:
    """Load `source` if it is an index file, and otherwise build an index of it."""
    if not names_an_index(source):
        return build_from_sources([source], options, threads, progress)
    store = Store.load(as_path(source))
    stored = store.settings.options()
    for name, value in options.given().items():
        if value != stored.get(name, value):
            raise UsageError(
                f"{os.fsdecode(source)} was built with {name.replace('_', '-')} {stored[name]}; "
                "leave that option out, or build a new index from the corpus"
            )
    return store
