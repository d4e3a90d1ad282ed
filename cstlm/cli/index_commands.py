"""Carries out `cstlm build`, which writes an index file, and `cstlm info`, which describes a model.

Building is in `cstlm.index`, and the tables come from `cstlm.pages.reports`.
"""

from argparse import Namespace

from cstlm.cli.model_loading import open_as_stored
from cstlm.cli.output import build_progress_bars, paragraph, print_json, print_lines, print_note
from cstlm.cli.shared_arguments import build_options_from
from cstlm.draw.grid import grid
from cstlm.explanations.numbers import byte_size
from cstlm.index.discounts import DiscountSet, fallback_note
from cstlm.index.file_format import check_target
from cstlm.index.options import as_path
from cstlm.index.sources import build_from_sources, duplicates_note
from cstlm.index.store import Store
from cstlm.model.scorer import Scorer
from cstlm.pages import reports
from cstlm.safe_write import remove_stale_drafts
from cstlm.text.visible import visible

_CHART_WIDTH = 78
_DISCOUNTS_CAPTION = (
    "These are the modified Kneser-Ney discounts. Level k has one set for when it is the top level "
    "of the model, and one for when it is a lower level, which uses continuation counts. n1 to n4 "
    "are the numbers of k-grams with a count of 1 to 4. D1, D2 and D3+ are subtracted from counts "
    "of 1, of 2, and of 3 or more."
)
_FALLBACK_CAPTION = (
    " Where the counts give no valid estimate, fixed fallback discounts are used; this is normal "
    "for a small corpus."
)


def _index_json(store: Store) -> dict[str, object]:
    return {
        "tokens": store.tokens,
        "sentences": store.sentences,
        "vocabulary": store.types,
        "settings": store.settings.options(),
        "text_bytes": store.raw_bytes,
        "index_bytes": store.index_bytes,
        "parts": store.part_sizes,
    }


def run_build(arguments: Namespace) -> None:
    """Index the corpus, save the index, and print its size."""
    target = as_path(arguments.output)
    check_target(target, arguments.corpus)
    remove_stale_drafts(target)
    with build_progress_bars() as progress:
        options = build_options_from(arguments)
        store = build_from_sources(arguments.corpus, options, arguments.threads, progress, target)
    store.save(target)
    print_note(fallback_note(store.discounts.all_sets()))
    if arguments.format == "json":
        print_json(_index_json(store))
    else:
        size = byte_size(target.stat().st_size)
        print(f"{visible(arguments.output)}: {reports.describe_corpus(store)}; {size}")


def _model_json(scorer: Scorer) -> dict[str, object]:
    facts: dict[str, object] = {"order": scorer.order, "vocabulary": scorer.types}
    if scorer.ngram_counts:
        return facts | {"ngrams": scorer.ngram_counts, "memory_bytes": scorer.ngram_bytes}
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


def _print_model_info(arguments: Namespace, scorer: Scorer) -> None:
    """Print the n-gram counts of an ARPA file, or the parts of any other model."""
    if arguments.format == "json":
        print_json(_model_json(scorer))
        return
    table = reports.mixture_lines(scorer)
    if scorer.ngram_counts:
        rows = [[str(k), f"{count:,}"] for k, count in enumerate(scorer.ngram_counts, 1)]
        table = grid(rows, ">>", ("order", "n-grams"))
    print_lines([f"{visible(arguments.source)}: {reports.describe_source(scorer)}", "", *table])


def _discount_table(sets: list[DiscountSet]) -> list[str]:
    """Tabulate the discounts, ending at the level from which only fallback discounts are used."""
    last_shown = 1 + max((each.level for each in sets if not each.fallback_reason), default=0)
    depth = sets[-1].level
    if depth <= last_shown + 1:
        return reports.discount_lines(sets)
    summary = (
        f"Levels {last_shown + 1} to {depth} also use the fallback discounts. "
        "Add --format json to list every level."
    )
    shown = [each for each in sets if each.level <= last_shown]
    return [*reports.discount_lines(shown), "", *paragraph(summary)]


def _print_index_info(arguments: Namespace, store: Store) -> None:
    """Print an index's settings, the sizes of its parts, and its discounts."""
    discount_sets = store.discounts.all_sets()
    if store.file:  # An index that was built just now has already given this note.
        print_note(duplicates_note(store))
    if arguments.format == "json":
        discounts = [
            {
                "level": discount_set.level,
                "top": discount_set.is_top,
                "n": discount_set.counts,
                "discounts": discount_set.values,
                "fallback": discount_set.fallback_reason,
            }
            for discount_set in discount_sets
        ]
        print_json(_index_json(store) | {"discounts": discounts})
        return
    has_fallback = any(each.fallback_reason for each in discount_sets)
    print_lines(
        [
            f"{visible(arguments.source)}: {reports.describe_corpus(store)}",
            "",
            *reports.settings_lines(store),
            "",
            *reports.size_lines(store, _CHART_WIDTH),
            "",
            *paragraph(_DISCOUNTS_CAPTION + (_FALLBACK_CAPTION if has_fallback else "")),
            "",
            *_discount_table(discount_sets),
        ]
    )


def run_info(arguments: Namespace) -> None:
    """Describe the source, in most detail if it is a corpus or an index."""
    scorer = open_as_stored(arguments, arguments.source)
    if scorer.store and scorer.is_plain_index:
        _print_index_info(arguments, scorer.store)
    else:
        _print_model_info(arguments, scorer)
