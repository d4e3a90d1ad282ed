"""`cstlm score`."""

import sys
from argparse import Namespace

from rich.cells import cell_len

from cstlm.cli import kenlm_format
from cstlm.cli.arguments import build_options
from cstlm.cli.index_commands import open_store
from cstlm.cli.output import note, print_json, print_lines, progress_bars
from cstlm.errors import UsageError
from cstlm.index.discounts import fallback_note
from cstlm.index.sources import text_source
from cstlm.model.engine import (
    Engine,
    Evaluation,
    ScoredSentence,
    Scores,
    add_scores,
    perplexity_of,
    require_words,
)
from cstlm.parallel import ordered_map, thread_count
from cstlm.text.containers import STANDARD_INPUT
from cstlm.text.reader import Block, read_blocks
from cstlm.text.visible import visible_token
from cstlm.topics.reports import order_chart, summary_lines
from cstlm.topics.scoring.unknown_words import SAMPLE_SIZE, tokenisation_warning

_WIDEST_COLUMN = 30
_CHART_WIDTH = 72


def _print_as_json(sentence: ScoredSentence) -> None:
    total = sum(sentence.log10)
    columns = zip(sentence.tokens, sentence.log10, sentence.matched, sentence.oov, strict=True)
    tokens = [
        {"token": token, "log10": log10, "matched": matched, "oov": oov}
        for token, log10, matched, oov in columns
    ]
    perplexity = perplexity_of(total, len(tokens))
    print_json({"line": sentence.line, "log10": total, "perplexity": perplexity, "tokens": tokens})


def _print_as_table(sentence: ScoredSentence) -> None:
    total = sum(sentence.log10)
    tokens = [visible_token(token) for token in sentence.tokens]
    width = min(max(len("token"), *map(cell_len, tokens)), _WIDEST_COLUMN)
    perplexity = perplexity_of(total, len(tokens))
    lines = [
        f"line {sentence.line}: log10 {total:.6f}, perplexity {perplexity:.2f}",
        f"  {'token':<{width}}  {'log10':>10}  matched",
    ]
    for token, log10, matched, oov in zip(
        tokens, sentence.log10, sentence.matched, sentence.oov, strict=True
    ):
        padding = " " * (width - cell_len(token))
        lines.append(f"  {token}{padding}  {log10:10.6f}  {matched:7}{'  unknown' * oov}")
    print("\n".join(lines), end="\n\n")


def _summary_json(order: int | None, totals: Evaluation) -> dict[str, object]:
    return {
        "order": order,
        "sentences": totals.sentences,
        "tokens": totals.tokens,
        "oov": totals.oov,
        "perplexity": totals.perplexity,
        "perplexity_without_oov": totals.perplexity_without_oov,
    }


class _Run:
    """The totals of each order, as the blocks come in."""

    def __init__(self, arguments: Namespace, engines: list[Engine]) -> None:
        self.format, self.shows_words = arguments.format, not arguments.summary
        self.engines, self.totals = engines, [Evaluation() for _ in engines]
        self.unknown_words: list[str] = []

    def score(self, block: Block) -> tuple[Block, list[Scores]]:
        return block, [engine.score_block(block) for engine in self.engines]

    def add(self, block: Block, scores: list[Scores]) -> None:
        engine = self.engines[0]
        self.totals = list(map(add_scores, self.totals, scores))
        if (wanted := SAMPLE_SIZE - len(self.unknown_words)) and scores[0].oov.any():
            self.unknown_words += engine.unknown_words(block, scores[0], wanted)
        if self.format == "kenlm":
            self.totals[0] = kenlm_format.with_blank_lines(engine, self.totals[0], block)
        if not self.shows_words:
            return
        if self.format == "kenlm":
            print(*kenlm_format.lines_of(engine, block, scores[0]), sep="\n")
        else:
            for sentence in engine.sentences_of(block, scores[0]):
                (_print_as_json if self.format == "json" else _print_as_table)(sentence)
        sys.stdout.flush()

    def conclude(self) -> None:
        first = self.totals[0]
        note(
            tokenisation_warning(self.engines[0].store, self.unknown_words, first.oov, first.tokens)
        )
        by_order = dict(zip((engine.order for engine in self.engines), self.totals, strict=True))
        if self.format == "kenlm":
            print(kenlm_format.summary(first))
        elif self.format == "json":
            for order, evaluation in by_order.items():
                print_json({"summary": _summary_json(order, evaluation)})
        else:
            chart = ["", *order_chart(by_order, _CHART_WIDTH)] if len(by_order) > 1 else []
            print_lines(summary_lines(by_order) + chart)


def score(arguments: Namespace) -> None:
    if arguments.source == arguments.file == STANDARD_INPUT:
        raise UsageError("the corpus and the text cannot both come from the input; name a FILE")
    if arguments.format == "kenlm" and len(arguments.order) > 1:
        raise UsageError("KenLM's format has room for one order; give --order one number")
    source, threads = text_source(arguments.file), thread_count(arguments.threads)
    store = open_store(arguments)
    run = _Run(arguments, [Engine(store, order, arguments.smoothing) for order in arguments.order])
    in_use = (store.discounts.sets_in_use(each.order, each.smoothing) for each in run.engines)
    note(fallback_note(discounts for sets in in_use for discounts in sets))

    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    is_dialogue = not source.size and not arguments.summary
    threads = 1 if is_dialogue else threads
    blocks, done = read_blocks(source, store.settings.text, build_options(arguments).reading()), 0
    with progress_bars(not is_dialogue and (arguments.summary or not sys.stdout.isatty())) as show:
        for block, scores in ordered_map(run.score, blocks, threads):
            run.add(block, scores)
            done += block.raw_bytes
            show("Score the text", done / source.size if source.size else None)
    require_words(source.name, run.totals[0])
    run.conclude()
