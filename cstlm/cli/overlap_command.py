"""Carries out `cstlm overlap`, which lists the passages of a text that also occur in the corpus.

`cstlm.model.tasks.overlap` finds the passages. This module prints them a block at a time.
"""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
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
from cstlm.model.tasks.overlap import OverlapFinder, OverlapMatches, OverlapTotals
from cstlm.parallel import ordered_map, thread_count
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.tokens._query_encoder import sentence_spans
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
    starts = matches.passages[:, 0]  # in tokens from the start of the block
    sentence_ends = matches.sentence_ends
    sentence_starts = np.append(0, sentence_ends + 1)
    sentences = np.searchsorted(sentence_ends, starts)  # the sentence of each passage
    spans = sentence_spans(block.text, finder.index_scorer.text.scanner_mode)
    lines = block.lines_at(spans[sentences, 0])
    offsets = starts - sentence_starts[sentences]
    passages = zip(lines.tolist(), offsets.tolist(), finder.passage_fields(matches), strict=True)

    to_json = cache(json.dumps)
    json_prefix = f'"file": {to_json(block.file)}, ' if names_file else ""
    table_prefix = f"{block.file}:" if names_file else "line "
    for line, start, (_, length, text, count, corpus_file, corpus_line) in passages:
        if as_json:
            yield (
                f'{{{json_prefix}"line": {line}, "start": {start}, "length": {length}, '
                f'"text": {encode_basestring_ascii(text)}, "count": {count}, '
                f'"source": {{"file": {to_json(corpus_file)}, '
                f'"line": {corpus_line or "null"}}}}}\n'
            )
        else:
            source = f", at {corpus_file or 'item'}:{corpus_line}" if corpus_line else ""
            head = f"{table_prefix}{line}: {length:,} tokens from {start:,}, {numbers.times(count)}"
            yield f"{visible(head + source)}\n  {visible(text)}\n"


def run_overlap(arguments: Namespace) -> None:
    """Print each passage as it is found, and then how much of the text the passages cover."""
    require_stdin_at_most_once(arguments.source, arguments.file)
    source = text_source(arguments.file)
    store = require_corpus(open_as_stored(arguments, arguments.source), "overlap").store
    print_note(None if store.origins else NO_ORIGINS_NOTE)
    finder = OverlapFinder(IndexScorer(store), arguments.min_length)
    totals = OverlapTotals(finder.min_length)
    as_json = arguments.format == "json"
    names_file = bool(source.members)  # The text is a folder or an archive.

    def match_block(block: SentenceBlock) -> tuple[SentenceBlock, OverlapMatches]:
        symbols, _ = finder.index_scorer.encode_lines(block.text)
        return block, finder.matches(symbols)

    blocks = read_blocks(source, store.settings.text, read_options_from(arguments))
    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    threads = thread_count(arguments.threads) if source.size else 1
    for block, matches in ordered_map(match_block, blocks, threads):
        totals.add(matches)
        sys.stdout.write("".join(_format_passages(finder, block, matches, names_file, as_json)))
        sys.stdout.flush()
    require_words(source.name, totals.tokens)
    if as_json:
        summary = {
            "tokens": totals.tokens,
            "covered": totals.covered_share,
            "novel": totals.novel_ngram_shares,
        }
        print_json({"summary": summary})
    else:
        blank_line = [""] if totals.passages else []
        print_lines(
            [*blank_line, overlap_summary(totals), "", *novel_ngram_chart(totals, _CHART_WIDTH)]
        )
