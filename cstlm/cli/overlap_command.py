"""`cstlm overlap`."""

import sys
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from cstlm.cli.arguments import build_options
from cstlm.cli.opening import open_as_stored, require_one_input
from cstlm.cli.output import note, print_json, print_lines
from cstlm.index.origins import NO_ORIGINS
from cstlm.index.sources import text_source
from cstlm.model.engine import Engine, require_corpus
from cstlm.model.overlap import Matcher, Matches, OverlapTotals, Passage
from cstlm.model.scores import require_words
from cstlm.parallel import ordered_map, thread_count
from cstlm.text._query_encoder import sentence_spans
from cstlm.text.places import Place
from cstlm.text.reader import Block, read_blocks
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.copying.picture import novelty_lines, verdict

_CHART_WIDTH = 60


def _placed(matcher: Matcher, block: Block, matches: Matches) -> Iterator[tuple[int, int, Passage]]:
    """Each passage, after the line of its sentence and its start in that."""
    if not len(matches.passages):
        return iter(())
    starts, ends = matches.passages[:, 0], matches.sentence_ends
    sentences = np.searchsorted(ends, starts)
    spans = sentence_spans(block.text, matcher.engine.text.scanner_mode)
    lines, within = block.lines_at(spans[sentences, 0]), starts - np.append(0, ends + 1)[sentences]
    return zip(lines.tolist(), within.tolist(), matcher.passages(matches), strict=True)


def _print_as_json(file: str | None, line: int, start: int, passage: Passage) -> None:
    print_json(
        {
            **({"file": file} if file else {}),
            "line": line,
            "start": start,
            "length": passage.length,
            "text": passage.text,
            "count": passage.count,
            "source": {"file": passage.file, "line": passage.line},
        }
    )


def _print_as_table(file: str | None, line: int, start: int, passage: Passage) -> None:
    here = f"{file}:{line}" if file else f"line {line}"
    source = f", at {Place(passage.file, passage.line)}" if passage.line else ""
    head = f"{here}: {passage.length:,} tokens from {start:,}, {numbers.times(passage.count)}"
    print(f"{visible(head + source)}\n  {visible(passage.text)}")


def overlap(arguments: Namespace) -> None:
    require_one_input(arguments.source, arguments.file)
    source = text_source(arguments.file)
    store = require_corpus(open_as_stored(arguments, arguments.source), "overlap").store
    note(None if store.origins else NO_ORIGINS)
    matcher = Matcher(Engine(store), arguments.min_length)
    totals, show = (
        OverlapTotals(matcher.least),
        _print_as_json if arguments.format == "json" else _print_as_table,
    )

    def match(block: Block) -> tuple[Block, Matches]:
        return block, matcher.matches(matcher.engine.encode_lines(block.text)[0])

    blocks = read_blocks(source, store.settings.text, build_options(arguments).reading())
    threads = thread_count(arguments.threads) if source.size else 1  # as in `score`
    for block, matches in ordered_map(match, blocks, threads):
        totals.add(matches)
        for placed in _placed(matcher, block, matches):
            show(block.file if source.members else None, *placed)
        sys.stdout.flush()
    require_words(source.name, totals.tokens)
    if arguments.format == "json":
        summary = {"tokens": totals.tokens, "covered": totals.covered_share, "novel": totals.novel}
        print_json({"summary": summary})
    else:
        gap = [""] if totals.passages else []
        print_lines([*gap, verdict(totals), "", *novelty_lines(totals, _CHART_WIDTH)])
