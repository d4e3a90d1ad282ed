"""`cstlm build`, `info` and `count`."""

from argparse import Namespace
from dataclasses import asdict

from cstlm.cli.arguments import build_options
from cstlm.cli.output import build_progress, note, print_json, print_lines
from cstlm.index.counts import counts_of
from cstlm.index.discounts import fallback_note
from cstlm.index.file_format import check_target
from cstlm.index.sources import as_path, build_from_sources, open_source
from cstlm.index.store import Store
from cstlm.render import reports
from cstlm.render.grid import grid
from cstlm.text.visible import visible
from cstlm.trace.marks import faint
from cstlm.trace.numbers import byte_size

_CHART_WIDTH = 78


def open_store(arguments: Namespace) -> Store:
    with build_progress() as progress:
        return open_source(arguments.source, build_options(arguments), arguments.threads, progress)


def _facts(store: Store) -> dict[str, object]:
    return {
        "tokens": store.tokens,
        "sentences": store.sentences,
        "vocabulary": store.types,
        "settings": store.settings.options(),
        "text_bytes": store.raw_bytes,
        "index_bytes": sum(store.part_sizes.values()),
        "parts": store.part_sizes,
    }


def build(arguments: Namespace) -> None:
    target = as_path(arguments.output)
    check_target(target)
    with build_progress() as progress:
        options = build_options(arguments)
        store = build_from_sources(arguments.corpus, options, arguments.threads, progress)
    store.save(target)
    note(fallback_note(store.discounts.all_sets("mkn")))
    if arguments.format == "json":
        print_json(_facts(store))
    else:
        size = byte_size(target.stat().st_size)
        print(f"{visible(arguments.output)}: {reports.describe_corpus(store)}; {size}")


def info(arguments: Namespace) -> None:
    store = open_store(arguments)
    sets = store.discounts.all_sets("mkn")
    if arguments.format == "json":
        discounts = [
            {
                "level": each.level,
                "top": each.is_top,
                "n": each.counts,
                "discounts": each.values,
                "fallback": each.fallback_reason,
            }
            for each in sets
        ]
        print_json(_facts(store) | {"discounts": discounts})
        return
    sections = [
        [f"{visible(arguments.source)}: {reports.describe_corpus(store)}"],
        reports.settings_lines(store),
        reports.size_lines(store, _CHART_WIDTH),
        reports.discount_lines(sets),
    ]
    print_lines([line for section in sections for line in ("", *section)][1:])


def count(arguments: Namespace) -> None:
    store = open_store(arguments)
    pattern = store.pattern(arguments.pattern)
    counts = counts_of(store, pattern)
    for token, symbol in zip(pattern.tokens, pattern.symbols, strict=True):
        if symbol == len(store.words):
            note(f"'{token}' is not in the vocabulary")
    if pattern.crosses_boundary:
        note("no n-gram crosses a sentence boundary: <s> must come first, and </s> last")
    if arguments.format == "json":
        print_json(asdict(counts))
    else:
        rows = [
            [name, value, faint(meaning)] for name, value, meaning in reports.count_rows(counts)
        ]
        print_lines(grid(rows, "<><"))
