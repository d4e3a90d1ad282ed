"""`cstlm score`."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from cstlm.cli import kenlm_format
from cstlm.cli._score_formatter import TokenLines
from cstlm.cli.arguments import build_options
from cstlm.cli.model_loading import changes_of, open_as_stored
from cstlm.cli.output import note, print_json, print_lines, progress_bars
from cstlm.draw.lines import width_of
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.unknown_words import SAMPLE_SIZE, tokenisation_warning
from cstlm.explanations.token_format import spelling_of
from cstlm.index.sources import text_source
from cstlm.model.index_scorer import fallback_note_of
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Scores, require_words
from cstlm.model.tasks.documents import Document, by_file, by_record
from cstlm.model.tasks.evaluate import Tally, tallied
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.pages.reports import by_order, order_chart, perplexity_table, summary_lines
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import STANDARD_INPUT
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.visible import visible, visible_token

_CHART_WIDTH = 72
_DOCUMENT_FIELDS = ("file", "line", "log10", "tokens", "oov", "perplexity")
_DOCUMENT_HEADING = f"{'log10':>15}  {'tokens':>8}  unknown  {'perplexity':>15}"


def _in_json(token: bytes) -> tuple[bytes, int]:
    return json.dumps(token.decode())[1:-1].encode(), 0


def _in_table(token: bytes) -> tuple[bytes, int]:
    shown = visible_token(token.decode())
    return shown.encode(), width_of(shown)


_SPELLINGS = {"json": _in_json, "table": _in_table, "kenlm": kenlm_format.spelled}


def _print_document(document: Document, as_json: bool) -> None:
    if as_json:
        fields = {name: getattr(document, name) for name in _DOCUMENT_FIELDS}
        print_json(fields | ({"record": document.record} if document.line else {}))
    else:
        log10, perplexity = (
            "-" if each is None else f"{each:.6f}" for each in (document.log10, document.perplexity)
        )
        place = visible(
            f"{document.file}:{document.line}" if document.line else document.file or ""
        )
        print(f"{log10:>15}  {document.tokens:8}  {document.oov:7}  {perplexity:>15}  {place}")


def _summary_json(tally: Tally, has_method: bool) -> dict[str, object]:
    totals = tally.totals
    of_method = {"smoothing": tally.scorer.smoothing, "zeros": tally.zeros, "log10": totals.log10}
    summary: dict[str, object] = {
        "order": tally.scorer.order,
        "sentences": totals.sentences,
        "tokens": totals.tokens,
        "oov": totals.oov,
        "perplexity": totals.perplexity,
        "perplexity_without_oov": totals.perplexity_without_oov,
    }
    return {**summary, **of_method} if has_method else summary


class _Run:
    """The totals of each model, as the blocks come in. Words are shown for the first."""

    def __init__(self, arguments: Namespace, stored: Scorer, names_files: bool) -> None:
        self.format, self.names_files = arguments.format, names_files
        self.shows_words = not arguments.summary and arguments.per == "sentence"
        self.has_method = any(arguments.smoothing)
        # An ARPA file gives its own order in place of a higher one.
        orders = {stored.varied(**changes_of(each, None)).order: each for each in arguments.order}
        self.by_method = [
            [Tally(stored.varied(**changes_of(order, method))) for order in orders.values()]
            for method in arguments.smoothing
        ]
        self.tallies = [tally for row in self.by_method for tally in row]
        self.first, self.unknown_words = self.tallies[0], list[str]()
        spell, is_normalised = (
            lru_cache(1 << 16)(_SPELLINGS[self.format]),
            self.first.scorer.is_normalised,
        )
        self._writer = TokenLines(stored.text.scanner_mode, is_normalised, spell)

    def show(self, block: SentenceBlock, scores: Scores) -> None:
        scorer = self.first.scorer
        if (wanted := SAMPLE_SIZE - len(self.unknown_words)) and scores.oov.any():
            places = scores.oov.nonzero()[0][:wanted]
            self.unknown_words += [token for _, token in scorer.written_at(block, places)]
        if self.format == "kenlm":
            self.first.totals = kenlm_format.with_blank_lines(scorer, self.first.totals, block)
        if not (self.shows_words and block.text):
            return
        file = block.file if self.names_files else None
        if self.format == "kenlm":
            text = kenlm_format.lines_of(self._writer, scorer, block, scores)
        elif self.format == "json":
            named = f'"file": {json.dumps(file)}, ' if file else ""
            text = self._writer.as_json(block, scores, f'{{{named}"line": '.encode())
        else:
            opening = f"{visible(file)}:" if file else "line "
            text = self._writer.as_table(block, scores, opening.encode(), numbers.perplexity)
        sys.stdout.write(text)

    def _notes(self) -> Iterator[str | None]:
        totals, spelling = self.first.totals, spelling_of(self.first.scorer)
        yield tokenisation_warning(spelling, self.unknown_words, totals.oov, totals.tokens)
        for tally in self.tallies:
            is_named = tally.zeros and len(self.tallies) > 1
            yield f"{describe_model(tally.scorer)}: {tally.note}" if is_named else tally.note

    def conclude(self) -> None:
        for message in dict.fromkeys(self._notes()):
            note(message)
        if self.format == "kenlm":
            print(kenlm_format.summary(self.first.totals))
        elif self.format == "json":
            for tally in self.tallies:
                print_json({"summary": _summary_json(tally, self.has_method)})
        elif len(self.by_method) > 1:
            print_lines(perplexity_table(self.by_method))
        else:
            totals = by_order(self.tallies)
            chart = ["", *order_chart(totals, _CHART_WIDTH)] if len(totals) > 1 else []
            print_lines(summary_lines("order", totals) + chart)


def run_score(arguments: Namespace) -> None:
    if arguments.source == arguments.file == STANDARD_INPUT:
        raise UsageError("the corpus and the text cannot both come from the input; name a FILE")
    for flag in ("order", "smoothing"):
        if arguments.format == "kenlm" and len(getattr(arguments, flag)) > 1:
            raise UsageError(f"KenLM's format has room for one {flag}; give --{flag} one value")
    if arguments.format == "kenlm" and arguments.per != "sentence":
        raise UsageError(
            "KenLM's format has a line for each sentence; use --format json with --per"
        )
    source, threads = text_source(arguments.file), thread_count(arguments.threads)
    stored = open_as_stored(arguments, arguments.source)
    run = _Run(arguments, stored, bool(source.members))
    note(fallback_note_of(tally.scorer for tally in run.tallies))

    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    is_dialogue = not source.size and not arguments.summary
    threads = 1 if is_dialogue else threads
    reading = replace(build_options(arguments).reading(), keeps_records=arguments.per == "record")
    has_bar = not is_dialogue and (arguments.summary or not sys.stdout.isatty())

    def scored() -> Iterator[tuple[SentenceBlock, Scores]]:
        done = 0
        with progress_bars(has_bar) as show:
            for block, scores in tallied(
                run.tallies, read_blocks(source, stored.text, reading), threads
            ):
                run.show(block, scores[0])
                yield block, scores[0]
                sys.stdout.flush()
                done += block.raw_bytes
                show("Score the text", done / source.size if source.size else None)

    if arguments.per == "sentence" or arguments.summary:
        for _ in scored():
            pass
        require_words(source.name, run.first.totals.tokens)
    else:
        pooled, as_json = by_file if arguments.per == "file" else by_record, run.format == "json"
        print("" if as_json else f"{_DOCUMENT_HEADING}  {arguments.per}\n", end="")
        for document in pooled(run.first.scorer, scored()):
            _print_document(document, as_json)
        print("" if as_json else "\n", end="")
    run.conclude()
