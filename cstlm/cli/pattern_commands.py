"""Carries out `cstlm count` and `cstlm find`, which look up a pattern in the index.

To start quickly on an index file, they import neither the models nor the code that reads corpora.
`tests/test_layout.py` guards the imports of `count`.
"""

import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, astuple
from itertools import islice

from cstlm.cli.output import print_json, print_lines, print_note, terminal_width
from cstlm.cli.shared_arguments import build_options_from
from cstlm.draw.grid import grid
from cstlm.draw.marks import faint
from cstlm.explanations.index.count_table import count_rows
from cstlm.explanations.numbers import counted, times
from cstlm.index.counts import counts_of, frequency_of
from cstlm.index.occurrences import first_match_per_sentence, locations_of, occurrence_at
from cstlm.index.options import load_index, names_an_index
from cstlm.index.origins import NO_ORIGINS_NOTE
from cstlm.index.store import Store
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.visible import visible

# A sentence's number from 0, the text position of its first match, and the pattern that matched.
_SentenceMatch = tuple[int, int, Pattern]


def _open_store(arguments: Namespace, command: str) -> Store:
    """Return the index of the source. An index file is loaded without importing any model code."""
    if names_an_index(arguments.source):
        return load_index(arguments.source, build_options_from(arguments))
    from cstlm.cli.model_loading import open_as_stored
    from cstlm.model.index_scorer import require_corpus

    return require_corpus(open_as_stored(arguments, arguments.source), command).store


def _read_patterns(store: Store, text: str) -> list[Pattern]:
    """Return the patterns to search for, and print a note if the first one cannot occur.

    A subword tokenizer can split the text in several ways. The most frequent comes first, and the
    others are kept only if they occur.
    """
    pattern, *alternatives = store.patterns(text)
    for token, symbol in zip(pattern.tokens, pattern.symbols, strict=True):
        if symbol == len(store.words):
            print_note(f"‘{token}’ is not in the vocabulary")
    if pattern.crosses_boundary:
        print_note("a pattern cannot cross a sentence boundary; put <s> first and </s> last")
    return [pattern, *(other for other in alternatives if frequency_of(store, other))]


def _print_concordance(store: Store, matches: Iterable[_SentenceMatch]) -> None:
    """Print the matches aligned in a column, with as much context as the terminal has room for."""
    from cstlm.explanations.token_format import TokenFormatter
    from cstlm.pages.panes.concordance import concordance_lines

    width = terminal_width()
    occurrences = [
        occurrence_at(store, pattern, position, width // 2) for _, position, pattern in matches
    ]
    print_lines(concordance_lines(TokenFormatter(store), occurrences, width, is_named=True))


def _print_sentences(arguments: Namespace, store: Store, matches: Iterable[_SentenceMatch]) -> None:
    """Print each matching sentence in full, on a line of its own."""
    for number, location in locations_of(store, (number for number, _, _ in matches)):
        file, line, text = astuple(location)
        if arguments.format == "json":
            print_json({"sentence": number + 1, "text": text, "file": file, "line": line})
        elif arguments.where and line:
            print(visible(f"{file or arguments.source}:{line}:{text}"))
        else:
            print(f"{number + 1}\t{visible(text)}")


def run_find(arguments: Namespace) -> None:
    """Print one page of the sentences that contain the pattern."""
    store = _open_store(arguments, "find")
    patterns = _read_patterns(store, arguments.pattern)
    limit, page = arguments.limit, arguments.page
    matches = first_match_per_sentence(store, *patterns, wanted=page * limit or store.sentences)
    skipped = sum(1 for _ in islice(matches, (page - 1) * limit))
    on_page: Iterable[_SentenceMatch] = list(islice(matches, limit)) if limit else matches
    if skipped and not on_page:
        print_note(
            f"page {page} is past the end; the pattern occurs in {counted(skipped, 'sentence')}, "
            f"so the last page is --page {math.ceil(skipped / limit)}"
        )
        return

    as_concordance = arguments.format == "table" and sys.stdout.isatty() and not arguments.where
    shows_origins = as_concordance or arguments.where or arguments.format == "json"
    if shows_origins and not store.origins:
        print_note(NO_ORIGINS_NOTE)
    if as_concordance:
        _print_concordance(store, on_page)
    else:
        _print_sentences(arguments, store, on_page)

    # By now, `matches` has been consumed up to the end of this page.
    next_page_hint = f"; use --page {page + 1} to see more" if next(matches, None) else ""
    frequency = sum(frequency_of(store, pattern) for pattern in patterns)
    if frequency:
        print_note(f"the pattern occurs {times(frequency)} in the corpus{next_page_hint}")
    else:
        print_note("the pattern does not occur in the corpus")


def run_count(arguments: Namespace) -> None:
    """Print the pattern's suffix array interval, its frequency and its context counts."""
    store = _open_store(arguments, "count")
    patterns = _read_patterns(store, arguments.pattern)
    results = [(pattern, counts_of(store, pattern)) for pattern in patterns]
    frequency = sum(counts.frequency for _, counts in results)
    has_tokenizer = bool(store.settings.text.tokenizer)
    if arguments.format == "json":
        _, first_counts = results[0]
        data = asdict(first_counts)
        if has_tokenizer:
            spellings = [
                {"tokens": pattern.tokens, **asdict(counts)} for pattern, counts in results
            ]
            data |= {"frequency": frequency, "spellings": spellings}
        print_json(data)
        return
    for pattern, counts in results:
        heading = [f"Tokenized as {' '.join(pattern.tokens)}"] if has_tokenizer else []
        described = count_rows(counts, store.settings.text.noun)
        rows = [[name, value, faint(meaning)] for name, value, meaning in described]
        blank_line = [""] if len(results) > 1 else []
        print_lines([*heading, *grid(rows, "<><"), *blank_line])
    if len(results) > 1:
        print(f"Together, these tokenizations have {counted(frequency, 'occurrence')}.")
