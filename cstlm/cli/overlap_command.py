"""`cstlm overlap`."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import cache
from json.encoder import encode_basestring_ascii

import numpy as np

from cstlm.cli.arguments import build_options
from cstlm.cli.model_loading import open_as_stored, require_one_input
from cstlm.cli.output import note, print_json, print_lines
from cstlm.explanations import numbers
from cstlm.index.origins import NO_ORIGINS
from cstlm.index.sources import text_source
from cstlm.model.index_scorer import IndexScorer, require_corpus
from cstlm.model.scores import require_words
from cstlm.model.tasks.overlap import Matcher, Matches, OverlapTotals
from cstlm.parallel import ordered_map, thread_count
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.tokens._query_encoder import sentence_spans
from cstlm.text.visible import visible
from cstlm.topics.overlap.picture import novelty_lines, verdict

_CHART_WIDTH = 60


def _lines(
    matcher: Matcher, block: SentenceBlock, matches: Matches, names_file: bool, as_json: bool
) -> Iterator[str]:
    """A text may have a passage in every sentence, so each is written with one format string."""
    starts, ends = matches.passages[:, 0], matches.sentence_ends
    sentences = np.searchsorted(ends, starts)
    spans = sentence_spans(block.text, matcher.index_scorer.text.scanner_mode)
    lines, within = block.lines_at(spans[sentences, 0]), starts - np.append(0, ends + 1)[sentences]
    found = zip(lines.tolist(), within.tolist(), matcher.fields(matches), strict=True)
    quoted = cache(json.dumps)
    in_json = f'"file": {quoted(block.file)}, ' if names_file else ""
    in_table = f"{block.file}:" if names_file else "line "
    for line, start, (_, length, text, count, file, there) in found:
        if as_json:
            yield (
                f'{{{in_json}"line": {line}, "start": {start}, "length": {length}, '
                f'"text": {encode_basestring_ascii(text)}, "count": {count}, '
                f'"source": {{"file": {quoted(file)}, "line": {there or "null"}}}}}\n'
            )
        else:
            source = f", at {file or 'item'}:{there}" if there else ""
            head = f"{in_table}{line}: {length:,} tokens from {start:,}, {numbers.times(count)}"
            yield f"{visible(head + source)}\n  {visible(text)}\n"


def run_overlap(arguments: Namespace) -> None:
    require_one_input(arguments.source, arguments.file)
    source = text_source(arguments.file)
    store = require_corpus(open_as_stored(arguments, arguments.source), "overlap").store
    note(None if store.origins else NO_ORIGINS)
    matcher = Matcher(IndexScorer(store), arguments.min_length)
    totals, as_json = OverlapTotals(matcher.least), arguments.format == "json"

    def match(block: SentenceBlock) -> tuple[SentenceBlock, Matches]:
        return block, matcher.matches(matcher.index_scorer.encode_lines(block.text)[0])

    blocks = read_blocks(source, store.settings.text, build_options(arguments).reading())
    threads = thread_count(arguments.threads) if source.size else 1  # as in `score`
    for block, matches in ordered_map(match, blocks, threads):
        totals.add(matches)
        sys.stdout.write("".join(_lines(matcher, block, matches, bool(source.members), as_json)))
        sys.stdout.flush()
    require_words(source.name, totals.tokens)
    if as_json:
        summary = {"tokens": totals.tokens, "covered": totals.covered_share, "novel": totals.novel}
        print_json({"summary": summary})
    else:
        gap = [""] if totals.passages else []
        print_lines([*gap, verdict(totals), "", *novelty_lines(totals, _CHART_WIDTH)])
