"""`cstlm build`, `info`, `count` and `find`."""

import sys
from argparse import Namespace
from dataclasses import asdict, astuple
from itertools import islice

from cstlm.cli.arguments import build_options
from cstlm.cli.opening import open_as_stored
from cstlm.cli.output import build_progress, note, print_json, print_lines, terminal_width
from cstlm.draw.grid import grid
from cstlm.draw.marks import faint
from cstlm.index.counts import counts_of, frequency_of
from cstlm.index.discounts import fallback_note
from cstlm.index.file_format import check_target
from cstlm.index.occurrences import location_of, occurrence_at, sentences_holding
from cstlm.index.origins import NO_ORIGINS
from cstlm.index.sources import as_path, build_from_sources, repeats_note
from cstlm.index.store import Store
from cstlm.model.backoff import BackoffModel
from cstlm.model.engine import Engine, require_corpus
from cstlm.model.scorer import Scorer
from cstlm.model.settings import ModelSettings
from cstlm.text.visible import visible
from cstlm.text.vocabulary import Pattern
from cstlm.topics import reports
from cstlm.topics.counts.picture import keyword_lines
from cstlm.topics.numbers import byte_size, counted
from cstlm.topics.spelling import Speller

_CHART_WIDTH = 78


def _open_store(arguments: Namespace, command: str) -> Store:
    return require_corpus(open_as_stored(arguments, arguments.source), command).store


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
    check_target(target, arguments.corpus)
    with build_progress() as progress:
        options = build_options(arguments)
        store = build_from_sources(arguments.corpus, options, arguments.threads, progress)
    store.save(target)
    note(fallback_note(store.discounts.all_sets()))
    if arguments.format == "json":
        print_json(_facts(store))
    else:
        size = byte_size(target.stat().st_size)
        print(f"{visible(arguments.output)}: {reports.describe_corpus(store)}; {size}")


def _model_facts(scorer: Scorer) -> dict[str, object]:
    facts: dict[str, object] = {"order": scorer.order, "vocabulary": scorer.outcomes - 2}
    if isinstance(scorer, BackoffModel):
        return facts | {"ngrams": scorer.file.counts, "memory_bytes": scorer.file.ngrams.size}
    parts = [
        {
            "source": part.origin.path,
            "weight": weight,
            "order": part.order,
            "smoothing": part.smoothing,
        }
        for part, weight in zip(scorer.parts, scorer.weights, strict=True)
    ]
    return facts | {"parts": parts}


def _model_info(arguments: Namespace, scorer: Scorer) -> None:
    if arguments.format == "json":
        print_json(_model_facts(scorer))
        return
    table = reports.part_lines(scorer)
    if isinstance(scorer, BackoffModel):
        rows = [[str(k), f"{count:,}"] for k, count in enumerate(scorer.file.counts, 1)]
        table = grid(rows, ">>", ("order", "n-grams"))
    print_lines([f"{visible(arguments.source)}: {reports.describe_source(scorer)}", "", *table])


def info(arguments: Namespace) -> None:
    scorer = open_as_stored(arguments, arguments.source)
    if not isinstance(scorer, Engine) or scorer.settings != ModelSettings():
        _model_info(arguments, scorer)
        return
    store = scorer.store
    sets = store.discounts.all_sets()
    if store.file:  # a build has said it already
        note(repeats_note(store))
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


def _read_pattern(store: Store, text: str) -> Pattern:
    pattern = store.pattern(text)
    for token, symbol in zip(pattern.tokens, pattern.symbols, strict=True):
        if symbol == len(store.words):
            note(f"'{token}' is not in the vocabulary")
    if pattern.crosses_boundary:
        note("no n-gram crosses a sentence boundary: <s> must come first, and </s> last")
    return pattern


def find(arguments: Namespace) -> None:
    store = _open_store(arguments, "find")
    pattern, limit = _read_pattern(store, arguments.pattern), arguments.limit
    holding = sentences_holding(store, pattern)
    found = (
        islice(holding, (arguments.page - 1) * limit, arguments.page * limit) if limit else holding
    )
    is_drawn = arguments.format == "table" and sys.stdout.isatty() and not arguments.where
    if not store.origins and (is_drawn or arguments.where or arguments.format == "json"):
        note(NO_ORIGINS)
    if is_drawn:
        width = terminal_width()
        places = [occurrence_at(store, pattern, position, width // 2) for _, position in found]
        print_lines(keyword_lines(Speller(store), places, width, is_named=True))
    else:
        for number, _ in found:
            file, line, text = astuple(location_of(store, number))
            if arguments.format == "json":
                print_json({"sentence": number + 1, "text": text, "file": file, "line": line})
            elif arguments.where and line:
                print(visible(f"{file or arguments.source}:{line}:{text}"))
            else:
                print(f"{number + 1}\t{visible(text)}")
    more = f"; --page {arguments.page + 1} shows more" if next(holding, None) else ""
    note(counted(frequency_of(store, pattern), "occurrence") + more)


def count(arguments: Namespace) -> None:
    store = _open_store(arguments, "count")
    counts = counts_of(store, _read_pattern(store, arguments.pattern))
    if arguments.format == "json":
        print_json(asdict(counts))
    else:
        rows = [
            [name, value, faint(meaning)] for name, value, meaning in reports.count_rows(counts)
        ]
        print_lines(grid(rows, "<><"))
