"""The scores of whole records and files, each pooled over its sentences."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cstlm.errors import UsageError
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Scores, sentence_figures
from cstlm.text.files import byte_sources
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.records import field_entries
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans
from cstlm.text.tokens.settings import TextSettings


@dataclass(frozen=True)
class Document:
    """One with no words has no `log10` and no `perplexity`. A file has no `line` or `record`."""

    file: str | None
    line: int | None
    log10: float | None
    tokens: int
    oov: int
    perplexity: float | None
    record: object = None


def _document(
    scorer: Scorer, file: str | None, figures: list[float], entry: TextRecord | None
) -> Document:
    log10, tokens, oov = figures[0], int(figures[1]), int(figures[2])
    perplexity = scorer.perplexity(log10, tokens)
    return Document(
        file,
        entry and entry.line,
        log10 if tokens else None,
        tokens,
        oov,
        None if math.isnan(perplexity) else perplexity,
        entry and entry.record,
    )


def by_record(scorer: Scorer, scored: Iterable[tuple[SentenceBlock, Scores]]) -> Iterator[Document]:
    for block, scores in scored:
        lines = block.lines_at(sentence_spans(block.text, scorer.text.scanner_mode)[:, 0])
        owners = np.searchsorted([each.line for each in block.records], lines)
        sums = np.zeros((len(block.records), 3))
        np.add.at(sums, owners, sentence_figures(scores))
        for entry, figures in zip(block.records, sums.tolist(), strict=True):
            yield _document(scorer, block.file, figures, entry)


def by_file(scorer: Scorer, scored: Iterable[tuple[SentenceBlock, Scores]]) -> Iterator[Document]:
    sums = np.zeros(3)
    for block, scores in scored:
        sums += sentence_figures(scores).sum(axis=0)
        if block.ends_file:
            yield _document(scorer, block.file, sums.tolist(), None)
            sums[:] = 0


def _checked(records: Iterable[object]) -> Iterator[tuple[int, object]]:
    if isinstance(records, (bytes, Mapping)) or not isinstance(records, Iterable):
        raise UsageError(
            f"expected a path or some records, not one {type(records).__name__}; pass a list"
        )
    for number, record in enumerate(records, 1):
        if not isinstance(record, (str, Mapping, type(None))):
            raise UsageError(
                f"item {number} is of type {type(record).__name__}; pass strings or dictionaries"
            )
        yield number, record


def record_blocks(
    records: Iterable[object], field: str, settings: TextSettings
) -> Iterator[SentenceBlock]:
    """Of strings or dictionaries in memory. Prose may be wrapped."""
    held, texts, size = list[TextRecord](), list[bytes](), 0

    def block() -> SentenceBlock:
        lines = np.repeat([each.line for each in held], [each.count(b"\n") for each in texts])
        return SentenceBlock(b"".join(texts), lines.astype(np.int64), size, records=held)

    for entry in field_entries("the list, item", _checked(records), field, True):
        held.append(entry)
        texts.append(settings.normalize_sentence(entry.text) + b"\n")
        if (size := size + len(texts[-1])) >= byte_sources.CHUNK_BYTES:
            yield block()
            held, texts, size = [], [], 0
    if held:
        yield block()
