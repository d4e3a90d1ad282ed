"""`cstlm compare` and `tune`: several sources, and one held-out text."""

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

from cstlm.cli.arguments import build_options
from cstlm.cli.model_loading import open_models
from cstlm.cli.output import note, print_json, print_lines, progress_bars
from cstlm.draw.grid import grid
from cstlm.draw.marks import strong
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.index.options import as_path
from cstlm.index.sources import text_source
from cstlm.model.mixing.mixture import mixed, over_one_vocabulary
from cstlm.model.mixing.model_file import check_target
from cstlm.model.scorer import Scorer
from cstlm.model.sources import plan_of, save_scorer
from cstlm.model.tasks.bits_per_byte import differ_in_tokens, in_bytes, uncut
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.model.tasks.tune import tuned
from cstlm.pages.reports import part_lines, summary_lines
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.visible import visible


def _with_progress(blocks: Iterable[SentenceBlock], source: TextSource) -> Iterator[SentenceBlock]:
    done = 0
    with progress_bars() as show:
        for block in blocks:
            done += block.raw_bytes
            show("Score the text", done / source.size if source.size else None)
            yield block


def _evaluated(
    arguments: Namespace,
    scorers: Sequence[Scorer],
    source: TextSource,
    blocks: Iterable[SentenceBlock],
) -> list[Tally]:
    threads = thread_count(arguments.threads)
    return evaluate(scorers, source.name, _with_progress(blocks, source), threads)


def _compare_in_bytes(arguments: Namespace, scorers: Sequence[Scorer], source: TextSource) -> None:
    blocks = read_blocks(source, uncut(scorers), build_options(arguments).reading())
    found = in_bytes(scorers, source.name, _with_progress(blocks, source))
    named = [*zip(arguments.sources, found, strict=True)]
    if arguments.format == "json":
        for name, totals in named:
            keys = ("perplexity", "tokens", "oov", "bytes", "bits_per_byte")
            print_json({"source": name} | {key: getattr(totals, key) for key in keys})
        return
    rows = [
        [
            visible(name),
            f"{each.tokens:,}",
            f"{each.oov:,}",
            numbers.perplexity(each.perplexity),
            strong(numbers.signed(each.bits_per_byte, 4)),
        ]
        for name, each in named
    ]
    table = grid(rows, "<>>>>", ("source", "tokens", "unknown", "perplexity", "bits per byte"))
    told = (
        "Their tokens differ, so go by bits per byte: "
        f"all predict the same {found[0].bytes:,} bytes."
    )
    print_lines([*table, "", told])


def run_compare(arguments: Namespace) -> None:
    if len(arguments.sources) < 2:
        raise UsageError("compare needs two sources or more; for one, use `cstlm score --summary`")
    source = text_source(arguments.on)
    opened = open_models(arguments, arguments.sources, arguments.on)
    if differ_in_tokens(opened):
        _compare_in_bytes(arguments, opened, source)
        return
    scorers = over_one_vocabulary(opened)
    blocks = read_blocks(source, scorers[0].text, build_options(arguments).reading())
    named = [*zip(arguments.sources, _evaluated(arguments, scorers, source, blocks), strict=True)]
    for name, tally in named:
        note(tally.note and f"{name}: {tally.note}")
    if arguments.format == "json":
        for name, tally in named:
            figures = {key: getattr(tally.totals, key) for key in ("perplexity", "tokens", "oov")}
            print_json({"source": name} | figures)
        return
    words = numbers.counted(scorers[0].types, scorers[0].text.noun)
    rows = [(visible(name), tally.totals) for name, tally in named]
    # Each source has its own unknown words, so a figure without them would compare nothing.
    table = summary_lines("source", rows, has_known_only=False)
    print_lines([*table, "", f"Each predicts the same {words}: all that any of them knows."])


def run_tune(arguments: Namespace) -> None:
    source, target = text_source(arguments.on), as_path(arguments.output)
    check_target(target, [*arguments.sources, arguments.on])
    start = mixed(open_models(arguments, arguments.sources, arguments.on))
    for part in start.parts:
        plan_of(part, 1, "saved")  # before the work
    blocks = list(read_blocks(source, start.text, build_options(arguments).reading()))
    with progress_bars() as show:
        show("Fit the model", None)
        result = tuned(start, source.name, blocks)
    save_scorer(result, target)
    tallies = _evaluated(arguments, [start, result], source, blocks)
    note(tallies[1].note)
    before, after = (each.totals.perplexity for each in tallies)
    if arguments.format == "json":
        figures = {"tokens": tallies[0].totals.tokens, "before": before, "after": after}
        print_json(figures | {"weights": list(result.weights)})
        return
    evenly = ", with equal weights," if arguments.sources[1:] else ""
    print_lines(
        [
            *part_lines(result),
            "",
            f"{visible(arguments.output)}: the perplexity of {visible(source.name)} goes from "
            f"{numbers.perplexity(before)}{evenly} to {numbers.perplexity(after)}.",
            "It was fitted to that text, so judge it on another.",
        ]
    )
