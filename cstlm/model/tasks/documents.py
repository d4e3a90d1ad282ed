"""Scores whole documents, by pooling the scores of the sentences in each record or file."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cstlm.errors import UsageError
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Scores, sentence_totals
from cstlm.text.files import byte_sources
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.records import extract_text
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans
from cstlm.text.tokens.settings import TextSettings


@dataclass(frozen=True)
class Document:
    """The pooled scores of one record or file.

    `file` and `line` say where the document is, and `record` is the record that it came from. A
    whole file has no `line` or `record`. `tokens` includes each </s>, and `oov` counts the unknown
    words.

    `log10` and `perplexity` are None for a document with no words. `perplexity` is also None if the
    model's scores are not probabilities.
    """

    file: str | None
    line: int | None
    log10: float | None
    tokens: int
    oov: int
    perplexity: float | None
    record: object = None


def _make_document(
    scorer: Scorer, file: str | None, totals: list[float], entry: TextRecord | None
) -> Document:
    """Make a Document from its totals: log10 probability, tokens and unknown words."""
    log10, tokens, oov = totals[0], int(totals[1]), int(totals[2])
    perplexity = scorer.perplexity(log10, tokens)
    return Document(
        file,
        entry.line if entry else None,
        log10 if tokens else None,
        tokens,
        oov,
        None if math.isnan(perplexity) else perplexity,
        entry.record if entry else None,
    )


def documents_by_record(
    scorer: Scorer, scored: Iterable[tuple[SentenceBlock, Scores]]
) -> Iterator[Document]:
    """Yield a Document for each record of the scored blocks."""
    for block, scores in scored:
        lines = block.lines_at(sentence_spans(block.text, scorer.text.scanner_mode)[:, 0])
        sums = np.zeros((len(block.records), 3))
        np.add.at(sums, block.record_numbers(lines), sentence_totals(scores))
        for entry, totals in zip(block.records, sums.tolist(), strict=True):
            yield _make_document(scorer, block.file, totals, entry)


def documents_by_file(
    scorer: Scorer, scored: Iterable[tuple[SentenceBlock, Scores]]
) -> Iterator[Document]:
    """Yield a Document for each file, which may span several of the scored blocks."""
    sums = np.zeros(3)
    for block, scores in scored:
        sums += sentence_totals(scores).sum(axis=0)
        if block.ends_file:
            yield _make_document(scorer, block.file, sums.tolist(), None)
            sums[:] = 0


def _numbered_records(records: Iterable[object]) -> Iterator[tuple[int, object]]:
    """Yield each record with its number, from 1, after checking its type."""
    if isinstance(records, (bytes, Mapping)) or not isinstance(records, Iterable):
        raise UsageError(
            f"expected a path or an iterable of records, not a single {type(records).__name__}; "
            "pass a list"
        )
    for number, record in enumerate(records, 1):
        if not isinstance(record, (str, Mapping, type(None))):
            raise UsageError(
                f"item {number} is of type {type(record).__name__}; pass strings or dictionaries"
            )
        yield number, record


def record_blocks(
    records: Iterable[object], fields: Sequence[str], settings: TextSettings
) -> Iterator[SentenceBlock]:
    """Yield blocks of sentences for strings or dictionaries that are in memory.

    A record of prose may contain wrapped lines.
    """
    entries, texts, size = list[TextRecord](), list[bytes](), 0

    def block() -> SentenceBlock:
        lines = np.repeat([entry.line for entry in entries], [text.count(b"\n") for text in texts])
        return SentenceBlock(b"".join(texts), lines.astype(np.int64), size, records=entries)

    def note(predicate: str) -> None:
        emit_note(f"the list {predicate}")

    for entry in extract_text("the list", "item", _numbered_records(records), fields, note):
        entries.append(entry)
        texts.append(settings.prepare_for_scanner(entry.text) + b"\n")
        size += len(texts[-1])
        if size >= byte_sources.CHUNK_BYTES:
            yield block()
            entries, texts, size = [], [], 0
    if entries:
        yield block()
