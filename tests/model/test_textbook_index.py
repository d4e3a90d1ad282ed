"""A textbook index has the rows of `banana$`, and the model of the one-sentence corpus `banana`."""

from dataclasses import replace
from itertools import islice, pairwise
from operator import eq
from random import Random

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cstlm
from cstlm.draw.marks import plain
from cstlm.errors import FileError, UsageError
from cstlm.explanations.index.discounts import tally_trace
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index._longest_matches import longest_matches
from cstlm.index.counts import counts_of, frequency_of
from cstlm.index.file_format import write_index
from cstlm.index.occurrences import occurrence_at, occurrence_rows, positions_in_order
from cstlm.index.store import Store
from cstlm.index.textbook import build_textbook_index
from cstlm.model.fast._batch import BatchScorer
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.text.tokens._vocabulary import BOUNDARY, END

from support import DEFAULT_METHODS

# Each of these is long enough for the scorers that jump to a position in the text.
LONG_TEXTS = ["a" * 150, "ab" * 70 + "c", "".join(Random(1).choices("abc", k=200))]
ORDERS = [1, 2, 3, 5, 100, None]

characters = st.text("abn#", min_size=1, max_size=40)
words = st.lists(st.sampled_from(["to", "be", "or", "<unk>"]), min_size=2, max_size=20)
texts = characters | words.map(" ".join)


def both_indexes(text):
    """Return the textbook index of a text, and the ordinary index of that one sentence."""
    unit = "word" if " " in text else "char"
    return build_textbook_index(text), store_of(cstlm.Index.from_sentences([text], unit=unit))


def tokens_of(text):
    return text.split() if " " in text else list(text)


def queries_for(store, text):
    """Return sentences that match the text's start, its end, all of it, and around the circle."""
    tokens = tokens_of(text)
    half = len(tokens) // 2
    changed = [*tokens[:-3], "x", *tokens[-2:]]
    shuffled = Random(0).sample(tokens, len(tokens))
    queries = [tokens, tokens * 2, tokens[half:] + tokens[:half], tokens[1:], changed, shuffled]
    return [store.settings.text.joined(query) for query in queries]


def patterns_for(store, text):
    """Return the text's n-grams with <s> and </s>, and some patterns that do not occur."""
    padded = ["<s>", *tokens_of(text), "</s>"]
    grams = {
        tuple(padded[start:stop])
        for start in range(len(padded))
        for stop in range(start + 1, len(padded) + 1)
    }
    grams |= {gram[::-1] for gram in grams if len(gram) <= 3 and not {"<s>", "</s>"} & {*gram}}
    grams |= {("<s>", "</s>"), ("<s>", padded[-2]), (padded[1], "</s>"), ("x",)}
    return [store.pattern(store.settings.text.joined(gram)) for gram in sorted(grams)]


def test_banana_has_the_rows_of_the_textbooks():
    store = build_textbook_index("banana")
    formatter = TokenFormatter(store)
    assert store.is_textbook
    assert plain(formatter.symbols(store.fm.bwt[row] for row in range(len(store.fm)))) == "annb$aa"
    assert counts_of(store, store.pattern("ana")).interval == (2, 3)
    assert [store.fm.first_row(symbol) for symbol in store.alphabet] == [0, 1, 4, 5]
    assert formatter.read_symbol("$") == BOUNDARY
    assert formatter.read_pattern("na$").tokens == ("n", "a", "</s>")
    assert formatter.read_pattern("$b").tokens == ("<s>", "b")
    assert store.fm.bwt.rank(END, 7) == 0
    assert store.fm.step(1, 4, END) == (0, 0)


@settings(max_examples=30)
@given(texts)
@example("a")
def test_the_rows_are_those_of_the_text_and_one_sentinel(text):
    store = build_textbook_index(text)
    symbols = [*map(store.words.symbol, tokens_of(text)), BOUNDARY]
    length = len(symbols)
    suffix_array = sorted(range(length), key=lambda start: symbols[start:])
    suffixes = [symbols[start:] for start in suffix_array]
    lcp = [0, *([*map(eq, *pair)].index(False) for pair in pairwise(suffixes))]
    bwt = [symbols[start - 1] for start in suffix_array]
    assert [column.tolist() for column in store.tree.columns(0, length)] == [suffix_array, lcp]
    assert [store.fm.bwt[row] for row in range(length)] == bwt
    assert store.fm.extract(0, length) == symbols
    assert list(store.alphabet) == sorted(set(symbols))
    assert sorted(store.fm.bwt.interval_symbols(0, length)[:, 0]) == list(store.alphabet)
    # A complete prefix code has no leaf to spare for an absent symbol.
    assert sum(2 ** -len(store.fm.bwt.code(symbol)) for symbol in store.alphabet) == 1


@settings(max_examples=30)
@given(texts)
@example("a")
def test_counts_and_occurrences_equal_those_of_the_ordinary_index(text):
    textbook, ordinary = both_indexes(text)

    def facts(store, pattern):
        positions = positions_in_order(store, pattern)
        return (
            [replace(counts_of(store, pattern, cache), interval=None) for cache in (True, False)],
            frequency_of(store, pattern),
            sum(map(len, occurrence_rows(store, pattern))),
            [occurrence_at(store, pattern, position, 3) for position in positions],
        )

    for pattern in patterns_for(ordinary, text):
        assert facts(textbook, pattern) == facts(ordinary, pattern), pattern
    for name in ("sentences", "tokens", "types", "outcomes", "longest_sentence"):
        assert getattr(textbook, name) == getattr(ordinary, name)
    assert textbook.sentence(0, 99) == ordinary.sentence(0, 99)


@settings(max_examples=30)
@given(texts)
@example("a")
def test_algorithm_4_finds_the_tallies_of_the_ordinary_index(text):
    textbook, ordinary = both_indexes(text)
    assert textbook.discounts.all_sets() == ordinary.discounts.all_sets()
    trace = tally_trace(TokenFormatter(textbook))
    tallies = trace[-1].state.tallies
    assert tallies.ravel().tolist() == ordinary.parts["discounts"]["tallies"].tolist()


def scores_by_every_route(store, order, method, queries):
    """Return the scores and matched lengths from each version of Algorithm 3, as one list."""
    scorer = IndexScorer(store, order, method)
    model = cstlm.Model._from_scorer(scorer)
    long_match_batch = BatchScorer(scorer.smoother, scorer.text.scanner_mode, uses_table=False)
    scorers = [scorer, scorer.with_settings(cache=False), scorer.with_settings(reuse=False)]
    results = []
    for query in [*queries, "\n".join(queries)]:
        symbols = scorer.encode_lines(query.encode() + b"\n")[0]
        for has_bos in (True, False):
            scored = symbols if has_bos else symbols[1:]
            for score in [long_match_batch.score, *(each.score_symbols for each in scorers)]:
                results += np.concatenate(score(scored, has_bos)).tolist()
        context, state, next_state = scorer.start(True), cstlm.State(), cstlm.State()
        model.BeginSentenceWrite(state)
        for symbol in symbols[1:].tolist():
            log10, matched, context = scorer.step(context, symbol)
            word = scorer.outcome_name(symbol)
            results += [log10, matched, *model.BaseFullScore(state, word, next_state)[:2]]
            state, next_state = next_state, state
    return results


def predictions(store, order, method, queries):
    """Return the next word's probabilities after each prefix of each query, as one list."""
    scorer = IndexScorer(store, order, method)
    encoded = [scorer.encode_lines(query.encode() + b"\n")[0] for query in queries]
    contexts = [symbols[:length] for symbols in encoded for length in range(len(symbols))]
    return np.concatenate([scorer.distribution(each).all_probabilities() for each in contexts])


def assert_same_model(text, order, method):
    textbook, ordinary = both_indexes(text)
    queries = queries_for(ordinary, text)
    for results in (scores_by_every_route, predictions):
        actual, expected = (results(each, order, method, queries) for each in (textbook, ordinary))
        np.testing.assert_allclose(actual, expected, rtol=1e-12, equal_nan=False)

    def generated(store):
        sampler = IndexScorer(store, order, method).sample_symbols
        return list(islice(sampler(np.array([BOUNDARY], np.uint32), Random(0)), 300))

    assert generated(textbook) == generated(ordinary)


@pytest.mark.parametrize("method", DEFAULT_METHODS)
@settings(max_examples=15)
@given(texts, st.sampled_from(ORDERS))
@example("a", None)
@example("banana", 1)
@example("banana", 2)
def test_the_model_equals_that_of_the_ordinary_index(method, text, order):
    assert_same_model(text, order, method)


@pytest.mark.parametrize("text", LONG_TEXTS, ids=["run", "period", "noise"])
@pytest.mark.parametrize(
    ("order", "method"), [(None, "mkn"), (100, "kn"), (None, "longest-match"), (None, "add-k")]
)
def test_long_matches_wrap_around_to_the_start_of_the_text(text, order, method):
    assert_same_model(text, order, method)


@settings(max_examples=30)
@given(texts)
@example(LONG_TEXTS[2])
def test_overlap_equals_that_of_the_ordinary_index(text):
    textbook, ordinary = both_indexes(text)
    queries = queries_for(ordinary, text)
    for query in queries:
        assert cstlm.Index(textbook).overlap(query, 1) == cstlm.Index(ordinary).overlap(query, 1)
    # These matches may cross sentence boundaries, but not from the text's end to its start.
    symbols = IndexScorer(ordinary).encode_lines("\n".join([text, *queries, ""]).encode())[0]
    actual, expected = (longest_matches(each.tree, symbols) for each in (textbook, ordinary))
    is_word = (symbols != BOUNDARY) & (symbols < len(ordinary.words))
    assert actual[:2, is_word].tolist() == expected[:2, is_word].tolist()


@pytest.mark.parametrize("text", ["a", "mississippi", "to be or not to be"])
def test_the_arpa_file_equals_that_of_the_ordinary_index(text, tmp_path):
    files = []
    for number, store in enumerate(both_indexes(text)):
        cstlm.Model(cstlm.Index(store), order=3).write_arpa(tmp_path / f"{number}.arpa")
        files.append(sorted((tmp_path / f"{number}.arpa").read_text().splitlines()))
    assert files[0] == files[1]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (" banana$ ", "banana$"),
        ("to  be\n$", "to be $"),
        ("a$b$", "a$b⟨$⟩"),
        ("c# or f#", "c# or f# $"),
        ("a#", "a#$"),
        ("a" * 1_000, "a" * 1_000 + "$"),
    ],
    ids=["final $", "words", "inner $", "# in a word", "# as a symbol", "longest"],
)
def test_a_typed_text_gets_one_sentinel(typed, shown):
    store = build_textbook_index(typed)
    assert plain(TokenFormatter(store).symbols(store.fm.extract(0, len(store.fm)))) == shown


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("", "is empty"),
        (" $ ", "is empty"),
        ("<s> </s>", "is empty"),
        ("a" * 1_001, "1,001 characters, but the limit is 1,000"),
        ("one </s> two", "a single sentence"),
        ("a\udcff", "not valid Unicode"),
    ],
    ids=["nothing", "only $", "only markers", "too long", "two sentences", "surrogate"],
)
def test_an_unsuitable_text_is_refused(typed, message):
    with pytest.raises(UsageError, match=message):
        build_textbook_index(typed)


def test_a_textbook_index_is_never_saved_or_loaded(tmp_path):
    store, path = build_textbook_index("banana"), tmp_path / "banana.cstlm"
    with pytest.raises(UsageError, match="cannot be saved"):
        store.save(path)
    assert not path.exists()
    write_index(path, store.settings.options(), store.parts)
    with pytest.raises(FileError, match="no end symbol"):
        Store.load(path)
