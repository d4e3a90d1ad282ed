"""`cstlm score`."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator

from rich.cells import cell_len

from cstlm.cli import kenlm_format
from cstlm.cli.arguments import build_options
from cstlm.cli.opening import changes_of, open_as_stored
from cstlm.cli.output import note, print_json, print_lines, progress_bars
from cstlm.errors import UsageError
from cstlm.index.sources import text_source
from cstlm.model.engine import fallback_note_of
from cstlm.model.evaluating import Tally, tallied
from cstlm.model.scorer import Scorer
from cstlm.model.scores import ScoredSentence, Scores, require_words
from cstlm.parallel import thread_count
from cstlm.text.containers import STANDARD_INPUT
from cstlm.text.reader import Block, read_blocks
from cstlm.text.visible import visible_token
from cstlm.topics import numbers
from cstlm.topics.reports import by_order, order_chart, perplexity_table, summary_lines
from cstlm.topics.scoring.strip import describe_model
from cstlm.topics.scoring.unknown_words import SAMPLE_SIZE, tokenisation_warning
from cstlm.topics.spelling import spelling_of

_WIDEST_COLUMN = 30
_CHART_WIDTH = 72


def _print_as_json(sentence: ScoredSentence, perplexity: float) -> None:
    total = sum(sentence.log10)
    columns = zip(sentence.tokens, sentence.log10, sentence.matched, sentence.oov, strict=True)
    tokens = [
        {"token": token, "log10": log10, "matched": matched, "oov": oov}
        for token, log10, matched, oov in columns
    ]
    print_json({"line": sentence.line, "log10": total, "perplexity": perplexity, "tokens": tokens})


def _print_as_table(sentence: ScoredSentence, perplexity: float) -> None:
    total = sum(sentence.log10)
    tokens = [visible_token(token) for token in sentence.tokens]
    width = min(max(len("token"), *map(cell_len, tokens)), _WIDEST_COLUMN)
    shown = f"{perplexity:.2f}" if math.isfinite(perplexity) else numbers.perplexity(perplexity)
    lines = [
        f"line {sentence.line}: log10 {total:.6f}, perplexity {shown}",
        f"  {'token':<{width}}  {'log10':>10}  matched",
    ]
    for token, log10, matched, oov in zip(
        tokens, sentence.log10, sentence.matched, sentence.oov, strict=True
    ):
        padding = " " * (width - cell_len(token))
        lines.append(f"  {token}{padding}  {log10:10.6f}  {matched:7}{'  unknown' * oov}")
    print("\n".join(lines), end="\n\n")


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

    def __init__(self, arguments: Namespace, stored: Scorer) -> None:
        self.format, self.shows_words = arguments.format, not arguments.summary
        self.has_method = any(arguments.smoothing)
        # An ARPA file gives its own order in place of a higher one.
        orders = {stored.varied(**changes_of(each, None)).order: each for each in arguments.order}
        self.by_method = [
            [Tally(stored.varied(**changes_of(order, method))) for order in orders.values()]
            for method in arguments.smoothing
        ]
        self.tallies = [tally for row in self.by_method for tally in row]
        self.first, self.unknown_words = self.tallies[0], list[str]()

    def show(self, block: Block, scores: Scores) -> None:
        scorer = self.first.scorer
        if (wanted := SAMPLE_SIZE - len(self.unknown_words)) and scores.oov.any():
            self.unknown_words += scorer.unknown_words(block, scores, wanted)
        if self.format == "kenlm":
            self.first.totals = kenlm_format.with_blank_lines(scorer, self.first.totals, block)
        if not self.shows_words:
            return
        if self.format == "kenlm":
            print(*kenlm_format.lines_of(scorer, block, scores), sep="\n")
        else:
            for sentence in scorer.sentences_of(block, scores):
                perplexity = scorer.perplexity(sum(sentence.log10), len(sentence.log10))
                (_print_as_json if self.format == "json" else _print_as_table)(sentence, perplexity)
        sys.stdout.flush()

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


def score(arguments: Namespace) -> None:
    if arguments.source == arguments.file == STANDARD_INPUT:
        raise UsageError("the corpus and the text cannot both come from the input; name a FILE")
    for flag in ("order", "smoothing"):
        if arguments.format == "kenlm" and len(getattr(arguments, flag)) > 1:
            raise UsageError(f"KenLM's format has room for one {flag}; give --{flag} one value")
    source, threads = text_source(arguments.file), thread_count(arguments.threads)
    stored = open_as_stored(arguments, arguments.source)
    run = _Run(arguments, stored)
    note(fallback_note_of(tally.scorer for tally in run.tallies))

    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    is_dialogue = not source.size and not arguments.summary
    threads = 1 if is_dialogue else threads
    blocks, done = read_blocks(source, stored.text, build_options(arguments).reading()), 0
    with progress_bars(not is_dialogue and (arguments.summary or not sys.stdout.isatty())) as show:
        for block, scores in tallied(run.tallies, blocks, threads):
            run.show(block, scores[0])
            done += block.raw_bytes
            show("Score the text", done / source.size if source.size else None)
    require_words(source.name, run.first.totals.tokens)
    run.conclude()
