"""Carries out `cstlm overlap`, which lists the passages of a text that also occur in the corpus.

`cstlm.model.tasks.overlap` finds the passages. This module prints them a block at a time, or with
`--per` prints the totals of each record or file instead.
"""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from json.encoder import encode_basestring_ascii

import numpy as np

from cstlm.cli.model_loading import open_as_stored, require_stdin_at_most_once
from cstlm.cli.output import print_json, print_lines, print_note
from cstlm.cli.shared_arguments import read_options_from
from cstlm.explanations import numbers
from cstlm.index.origins import NO_ORIGINS_NOTE
from cstlm.index.sources import text_source
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.scores import require_words
from cstlm.model.tasks.overlap import OverlapFinder, OverlapMatches
from cstlm.model.tasks.overlap_totals import (
    DocumentOverlap,
    OverlapTotals,
    overlap_by_file,
    overlap_by_record,
)
from cstlm.parallel import ordered_map, thread_count
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.visible import visible
from cstlm.topics.overlap.picture import novel_ngram_chart, overlap_summary

_CHART_WIDTH = 60


def _format_passages(
    finder: OverlapFinder,
    block: SentenceBlock,
    matches: OverlapMatches,
    names_file: bool,
    as_json: bool,
) -> Iterator[str]:
    """Yield the output for each passage of a block. `names_file` adds the block's file name.

    A text may have a passage in every sentence, so for speed the JSON is written with a format
    string.
    """
    starts = matches.passages[:, 0]  # in symbols from the start of the block
    sentence_ends = matches.sentence_ends
    sentences = np.searchsorted(sentence_ends, starts)  # the first sentence of each passage
    passages = zip(
        matches.lines[sentences].tolist(),
        (starts - np.append(0, sentence_ends + 1)[sentences]).tolist(),
        matches.count_tokens(starts, starts + matches.passages[:, 1]).tolist(),
        finder.descriptions(matches),
        strict=True,
    )

    to_json = cache(json.dumps)
    json_prefix = f'"file": {to_json(block.file)}, ' if names_file else ""
    table_prefix = f"{block.file}:" if names_file else "line "
    for line, start, length, (text, count, corpus_file, corpus_line) in passages:
        if as_json:
            yield (
                f'{{{json_prefix}"line": {line}, "start": {start}, "length": {length}, '
                f'"text": {encode_basestring_ascii(text)}, "count": {count}, '
                f'"source": {{"file": {to_json(corpus_file)}, '
                f'"line": {corpus_line or "null"}}}}}\n'
            )
        else:
            at = ", at" if count == 1 else ", for example at"
            source = f"{at} {corpus_file or 'item'}:{corpus_line}" if corpus_line else ""
            head = (
                f"{table_prefix}{line}: {numbers.counted(length, 'token')} from position "
                f"{start:,}, found {numbers.times(count)} in the corpus"
            )
            yield f"{visible(head + source)}\n  {visible(text)}\n"


def _print_documents(documents: Iterable[DocumentOverlap], per: str, as_json: bool) -> None:
    """Print a line for each document. `per` is "file" or "record", and heads the last column."""
    if not as_json:
        print(f"{'tokens':>8}  overlap  longest match  {per}")
    for document in documents:
        file, entry, tokens, _, longest = document
        if as_json:
            fields = {
                "file": file,
                "line": entry.line if entry else None,
                "tokens": tokens,
                "covered": document.covered_share,
                "longest": longest,
            }
            print_json(fields | ({"record": entry.record} if entry else {}))
        else:
            share = numbers.percent(document.covered_share) if tokens else "-"
            place = visible(f"{file}:{entry.line}" if entry else file or "")
            print(f"{tokens:8}  {share:>7}  {longest:13}  {place}")


def _print_summary(totals: OverlapTotals, as_json: bool, follows_output: bool) -> None:
    if as_json:
        summary = {
            "tokens": totals.tokens,
            "covered": totals.covered_share,
            "novel": totals.novel_ngram_shares,
        }
        print_json({"summary": summary})
    else:
        blank_line = [""] if follows_output else []
        print_lines(
            [*blank_line, overlap_summary(totals), "", *novel_ngram_chart(totals, _CHART_WIDTH)]
        )


def run_overlap(arguments: Namespace) -> None:
    """Print each passage, record or file as it is matched, and then the overlap of the whole."""
    require_stdin_at_most_once(arguments.source, arguments.file)
    source = text_source(arguments.file)
    store = require_corpus(open_as_stored(arguments, arguments.source), "overlap").store
    print_note(None if store.origins else NO_ORIGINS_NOTE)
    finder = OverlapFinder(IndexScorer(store), arguments.min_length)
    totals = OverlapTotals(finder.min_length)
    as_json = arguments.format == "json"
    reading = replace(read_options_from(arguments), keeps_records=arguments.per == "record")
    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    threads = thread_count(arguments.threads) if source.size else 1

    def match_blocks() -> Iterator[tuple[SentenceBlock, OverlapMatches]]:
        blocks = read_blocks(source, store.settings.text, reading)
        matched = ordered_map(lambda block: (block, finder.matches(block)), blocks, threads)
        for block, matches in matched:
            totals.add(matches)
            yield block, matches
            sys.stdout.flush()

    if arguments.per:
        group_into_documents = overlap_by_file if arguments.per == "file" else overlap_by_record
        _print_documents(group_into_documents(match_blocks()), arguments.per, as_json)
    else:
        for block, matches in match_blocks():
            names_file = block.file != source.name  # The text is a folder or an archive.
            sys.stdout.write("".join(_format_passages(finder, block, matches, names_file, as_json)))
    require_words(source.name, totals.tokens)
    _print_summary(totals, as_json, follows_output=bool(arguments.per or totals.passages))
