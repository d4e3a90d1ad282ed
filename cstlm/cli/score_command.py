"""Carries out `cstlm score`, which scores a text with one or more orders and smoothing methods.

The text is read, scored and printed a block at a time, so memory does not grow with its length.
`cstlm.model.tasks.evaluate` does the scoring, and `_score_formatter.pyx` formats each token's
score. Start reading at `run_score`.
"""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import compress

from cstlm.cli import kenlm_format
from cstlm.cli._score_formatter import ScoreFormatter
from cstlm.cli.model_loading import open_as_stored, setting_changes
from cstlm.cli.output import print_json, print_lines, print_note, progress_bars
from cstlm.cli.shared_arguments import read_options_from
from cstlm.draw.lines import width_of
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.tokenisation_advice import (
    EXCERPT_BYTES,
    UNKNOWN_SAMPLE_SIZE,
    TextSample,
    tokenisation_warning,
)
from cstlm.index.sources import text_source
from cstlm.model.index_scorer import fallback_note_of
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Scores, require_words
from cstlm.model.tasks.documents import Document, documents_by_file, documents_by_record
from cstlm.model.tasks.evaluate import Tally, score_and_tally
from cstlm.model.tasks.widening_effect import widening_note
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.pages.reports import label_by_order, order_chart, perplexity_table, summary_lines
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import STANDARD_INPUT
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.visible import visible, visible_token

_CHART_WIDTH = 72
_MAX_CACHED_TOKENS = 1 << 16
_DOCUMENT_FIELDS = ("file", "line", "log10", "tokens", "oov", "perplexity")
_DOCUMENT_HEADING = f"{'log10':>15}  {'tokens':>8}  unknown  {'perplexity':>15}"


def _escape_for_json(token: bytes) -> tuple[bytes, int]:
    return json.dumps(token.decode())[1:-1].encode(), 0  # The slice drops the quotation marks.


def _escape_for_table(token: bytes) -> tuple[bytes, int]:
    shown = visible_token(token.decode())
    return shown.encode(), width_of(shown)


# Each function returns a token as its format prints it, and a width, which only the table uses.
_TOKEN_ESCAPES = {
    "json": _escape_for_json,
    "table": _escape_for_table,
    "kenlm": kenlm_format.escape_token,
}


def _print_document(document: Document, as_json: bool) -> None:
    """Print the totals of one file or record. Only a record has a line number."""
    if as_json:
        fields = {name: getattr(document, name) for name in _DOCUMENT_FIELDS}
        print_json(fields | ({"record": document.record} if document.line else {}))
        return
    log10 = "-" if document.log10 is None else f"{document.log10:.6f}"
    perplexity = (
        "-" if document.perplexity is None else numbers.precise_perplexity(document.perplexity)
    )
    place = visible(f"{document.file}:{document.line}" if document.line else document.file or "")
    print(f"{log10:>15}  {document.tokens:8}  {document.oov:7}  {perplexity:>15}  {place}")


def _print_documents(documents: Iterable[Document], per: str, as_json: bool) -> None:
    """Print a line for each document. `per` is "file" or "record", and heads the last column."""
    if not as_json:
        print(f"{_DOCUMENT_HEADING}  {per}")
    for document in documents:
        _print_document(document, as_json)
    if not as_json:
        print()


def _summary_json(tally: Tally, names_method: bool) -> dict[str, object]:
    totals = tally.totals
    summary: dict[str, object] = {
        "order": tally.scorer.order,
        "sentences": totals.sentences,
        "tokens": totals.tokens,
        "oov": totals.oov,
        "perplexity": totals.perplexity,
        "perplexity_without_oov": totals.perplexity_without_oov,
    }
    if names_method:
        summary.update(smoothing=tally.scorer.smoothing, zeros=tally.zeros, log10=totals.log10)
    return summary


class _ScoreReport:
    """The output of one run of `cstlm score`, which is printed as the blocks are scored.

    `tallies` holds the running totals of a model for each pair of smoothing method and order. The
    scores of individual tokens are printed only for the first of these models.
    """

    def __init__(self, arguments: Namespace, stored: Scorer, source_name: str) -> None:
        self._format = arguments.format
        self._source_name = source_name
        self._names_method = any(arguments.smoothing)
        self._prints_tokens = not arguments.summary and arguments.per == "sentence"
        # The first unknown words and the start of the text are evidence of wrong tokenisation.
        self._unknown_words: list[str] = []
        self._excerpt = b""

        # An ARPA file lowers any higher order to its own, so several orders may give one model.
        distinct_orders = {
            stored.with_settings(**setting_changes(order, method=None)).order: order
            for order in arguments.order
        }.values()
        self._tallies_by_method = [
            [
                Tally(stored.with_settings(**setting_changes(order, method)))
                for order in distinct_orders
            ]
            for method in arguments.smoothing
        ]
        self.tallies = [tally for row in self._tallies_by_method for tally in row]
        self.first = self.tallies[0]

        self._formatter = ScoreFormatter(
            stored.text.scanner_mode,
            has_perplexity=self.first.scorer.is_normalised,
            escape_token=lru_cache(_MAX_CACHED_TOKENS)(_TOKEN_ESCAPES[self._format]),
        )

    def add_block(self, block: SentenceBlock, scores: Scores) -> None:
        """Take the first model's scores for a block, and print them if that was asked for."""
        scorer = self.first.scorer
        self._excerpt += block.text[: EXCERPT_BYTES - len(self._excerpt)]
        words_wanted = UNKNOWN_SAMPLE_SIZE - len(self._unknown_words)
        if words_wanted and scores.oov.any():
            indices = scores.oov.nonzero()[0][:words_wanted]
            self._unknown_words += [token for _, token in scorer.tokens_at(block, indices)]
        if self._format == "kenlm":
            self.first.totals = kenlm_format.add_blank_lines(scorer, self.first.totals, block)
        if self._prints_tokens and block.text:
            sys.stdout.write(self._format_block(block, scores))

    def _format_block(self, block: SentenceBlock, scores: Scores) -> str:
        if self._format == "kenlm":
            return kenlm_format.format_block(self._formatter, self.first.scorer, block, scores)
        file = None if block.file == self._source_name else block.file  # in a folder or an archive
        if self._format == "json":
            file_field = f'"file": {json.dumps(file)}, ' if file else ""
            return self._formatter.as_json(block, scores, f'{{{file_field}"line": '.encode())
        prefix = f"{visible(file)}:" if file else "line "
        return self._formatter.as_table(block, scores, prefix.encode())

    def _notes(self) -> Iterator[str | None]:
        """Yield any warnings about the text's tokenisation and about each model's totals."""
        totals = self.first.totals
        sample = TextSample(self._unknown_words, self._excerpt)
        yield tokenisation_warning(self.first.scorer, sample, totals.oov, totals.tokens)
        for tally in self.tallies:
            names_model = tally.zeros and len(self.tallies) > 1
            yield f"{describe_model(tally.scorer)}: {tally.note}" if names_model else tally.note
        weighted = compress(self.first.parts, self.first.scorer.weights)
        if note := widening_note(weighted, "part"):
            yield f"in the first mixture below, {note}" if len(self.tallies) > 1 else note

    def print_summary(self) -> None:
        """Print the notes, and then the totals of every model."""
        for message in self._notes():
            print_note(message)
        if self._format == "kenlm":
            print(kenlm_format.format_summary(self.first.totals))
        elif self._format == "json":
            for tally in self.tallies:
                print_json({"summary": _summary_json(tally, self._names_method)})
        elif len(self._tallies_by_method) > 1:
            print_lines(perplexity_table(self._tallies_by_method))
        else:
            totals = label_by_order(self.tallies)
            chart = ["", *order_chart(totals, _CHART_WIDTH)] if len(totals) > 1 else []
            print_lines(summary_lines("order", totals) + chart)


def _check_arguments(arguments: Namespace) -> None:
    """Raise UsageError for arguments that cannot be used together."""
    if arguments.source == arguments.file == STANDARD_INPUT:
        raise UsageError(
            "the corpus and the test text cannot both come from standard input; name a FILE"
        )
    if arguments.format != "kenlm":
        return
    for flag in ("order", "smoothing"):
        if len(getattr(arguments, flag)) > 1:
            raise UsageError(f"KenLM's format can show only one model; give --{flag} one value")
    if arguments.per != "sentence":
        raise UsageError(
            "KenLM's format can show only sentences; with --per, use --format table or json"
        )


def run_score(arguments: Namespace) -> None:
    """Score a text, print the scores of its tokens or documents, and then print the totals."""
    _check_arguments(arguments)
    source = text_source(arguments.file)
    threads = thread_count(arguments.threads)
    stored = open_as_stored(arguments, arguments.source)
    report = _ScoreReport(arguments, stored, source.name)
    print_note(fallback_note_of(tally.scorer for tally in report.tallies))

    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    is_interactive = not source.size and not arguments.summary
    if is_interactive:
        threads = 1
    # A progress bar would be mixed up with scores that are being printed to the terminal.
    shows_progress = not is_interactive and (arguments.summary or not sys.stdout.isatty())
    reading = replace(read_options_from(arguments), keeps_records=arguments.per == "record")

    def score_blocks() -> Iterator[tuple[SentenceBlock, Scores]]:
        """Score and report each block, and yield it with the first model's scores."""
        bytes_done = 0
        with progress_bars(shows_progress) as show:
            blocks = read_blocks(source, stored.text, reading)
            for block, (scores, *_) in score_and_tally(report.tallies, blocks, threads):
                report.add_block(block, scores)
                yield block, scores
                sys.stdout.flush()
                bytes_done += block.raw_bytes
                show("Score the text", bytes_done / source.size if source.size else None)

    if arguments.per == "sentence" or arguments.summary:
        for _ in score_blocks():
            pass
        require_words(source.name, report.first.totals.tokens)
    else:
        group_into_documents = documents_by_file if arguments.per == "file" else documents_by_record
        documents = group_into_documents(report.first.scorer, score_blocks())
        _print_documents(documents, arguments.per, as_json=arguments.format == "json")
    report.print_summary()
