"""`cstlm score`."""

import sys
from argparse import Namespace

from rich.cells import cell_len

from cstlm.cli.index_commands import open_store
from cstlm.cli.output import finite, note, print_json, print_lines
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
from cstlm.render.reports import summary_lines
from cstlm.text.reader import STANDARD_INPUT, Block, read_blocks
from cstlm.text.visible import visible_token

_WIDEST_COLUMN = 30


def _print_as_json(sentence: ScoredSentence) -> None:
    total = sum(sentence.log10)
    columns = zip(sentence.tokens, sentence.log10, sentence.matched, sentence.oov, strict=True)
    tokens = [
        {"token": token, "log10": log10, "matched": matched, "oov": oov}
        for token, log10, matched, oov in columns
    ]
    perplexity = finite(perplexity_of(total, len(tokens)))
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
        "perplexity": finite(totals.perplexity),
        "perplexity_without_oov": finite(totals.perplexity_without_oov),
    }


def score(arguments: Namespace) -> None:
    if arguments.source == arguments.file == STANDARD_INPUT:
        raise UsageError("the corpus and the text cannot both come from the input; name a FILE")
    source = text_source(arguments.file)
    store = open_store(arguments)
    engines = [Engine(store, order, arguments.smoothing) for order in arguments.order]
    in_use = (store.discounts.sets_in_use(each.order, each.smoothing) for each in engines)
    note(fallback_note(discounts for sets in in_use for discounts in sets))

    def score_block(block: Block) -> tuple[Block, list[Scores]]:
        return block, [engine.score_block(block) for engine in engines]

    # Threads read ahead, which would hold back the answer to a line that is typed or piped in.
    is_dialogue = not source.size and not arguments.summary
    threads = thread_count(1 if is_dialogue and arguments.threads is None else arguments.threads)
    print_sentence = _print_as_json if arguments.format == "json" else _print_as_table
    totals = [Evaluation() for _ in engines]
    blocks = read_blocks(source, store.settings.text, whole_lines=True)
    for block, scores in ordered_map(score_block, blocks, threads):
        totals = list(map(add_scores, totals, scores))
        if not arguments.summary:
            for sentence in engines[0].sentences_of(block, scores[0]):
                print_sentence(sentence)
            sys.stdout.flush()

    require_words(source.name, totals[0])
    by_order = dict(zip(arguments.order, totals, strict=True))
    if arguments.format == "json":
        for order, evaluation in by_order.items():
            print_json({"summary": _summary_json(order, evaluation)})
    else:
        print_lines(summary_lines(by_order))
