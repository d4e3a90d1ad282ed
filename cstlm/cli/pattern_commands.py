"""`cstlm count` and `find`. On an index file they load no model and no reader, to start quickly."""

import sys
from argparse import Namespace
from dataclasses import asdict, astuple
from itertools import islice

from cstlm.cli.arguments import build_options
from cstlm.cli.output import note, print_json, print_lines, terminal_width
from cstlm.draw.grid import grid
from cstlm.draw.marks import faint
from cstlm.explanations.index.count_descriptions import count_rows
from cstlm.explanations.numbers import counted
from cstlm.index.counts import counts_of, frequency_of
from cstlm.index.occurrences import location_of, occurrence_at, sentences_holding
from cstlm.index.options import load_index, names_an_index
from cstlm.index.origins import NO_ORIGINS
from cstlm.index.store import Store
from cstlm.text.tokens.vocabulary import Pattern
from cstlm.text.visible import visible


def _open_store(arguments: Namespace, command: str) -> Store:
    if names_an_index(arguments.source):
        return load_index(arguments.source, build_options(arguments))
    from cstlm.cli.model_loading import open_as_stored
    from cstlm.model.index_scorer import require_corpus

    return require_corpus(open_as_stored(arguments, arguments.source), command).store


def _read_patterns(store: Store, text: str) -> list[Pattern]:
    pattern, *others = store.patterns(text)
    for token, symbol in zip(pattern.tokens, pattern.symbols, strict=True):
        if symbol == len(store.words):
            note(f"'{token}' is not in the vocabulary")
    if pattern.crosses_boundary:
        note("no n-gram crosses a sentence boundary: <s> must come first, and </s> last")
    return [pattern, *(each for each in others if frequency_of(store, each))]


def run_find(arguments: Namespace) -> None:
    store = _open_store(arguments, "find")
    patterns, limit = _read_patterns(store, arguments.pattern), arguments.limit
    holding = sentences_holding(store, *patterns)
    found = (
        islice(holding, (arguments.page - 1) * limit, arguments.page * limit) if limit else holding
    )
    is_drawn = arguments.format == "table" and sys.stdout.isatty() and not arguments.where
    if not store.origins and (is_drawn or arguments.where or arguments.format == "json"):
        note(NO_ORIGINS)
    if is_drawn:
        from cstlm.explanations.token_format import TokenFormatter
        from cstlm.pages.panes.concordance import keyword_lines

        width = terminal_width()
        places = [occurrence_at(store, each, position, width // 2) for _, position, each in found]
        print_lines(keyword_lines(TokenFormatter(store), places, width, is_named=True))
    else:
        for number, *_ in found:
            file, line, text = astuple(location_of(store, number))
            if arguments.format == "json":
                print_json({"sentence": number + 1, "text": text, "file": file, "line": line})
            elif arguments.where and line:
                print(visible(f"{file or arguments.source}:{line}:{text}"))
            else:
                print(f"{number + 1}\t{visible(text)}")
    more = f"; --page {arguments.page + 1} shows more" if next(holding, None) else ""
    note(counted(sum(frequency_of(store, each) for each in patterns), "occurrence") + more)


def run_count(arguments: Namespace) -> None:
    store = _open_store(arguments, "count")
    patterns = _read_patterns(store, arguments.pattern)
    found = [counts_of(store, each) for each in patterns]
    pairs, total = [*zip(patterns, found, strict=True)], sum(each.frequency for each in found)
    if arguments.format == "json":
        spellings = [{"tokens": each.tokens, **asdict(counts)} for each, counts in pairs]
        more = {"frequency": total, "spellings": spellings} if store.settings.text.tokenizer else {}
        print_json(asdict(found[0]) | more)
        return
    for pattern, counts in pairs:
        rows = [[name, value, faint(meaning)] for name, value, meaning in count_rows(counts)]
        pieces = (
            [f"As the pieces {' '.join(pattern.tokens)}"] if store.settings.text.tokenizer else []
        )
        print_lines([*pieces, *grid(rows, "<><"), *[""] * bool(pairs[1:])])
    if pairs[1:]:
        print(f"In all, {counted(total, 'occurrence')}.")
