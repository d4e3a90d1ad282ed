"""The index's counts and discounts match the brute-force model in tests/naive.py."""

from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.index.counts import Counts
from cstlm.index.discounts import FALLBACK, CountsOfCounts, compute_discounts, fallback_note

from naive import NaiveModel
from support import corpora, index_of, sample_store, store_for


@given(corpus=corpora(), cache_depth=st.sampled_from([0, 2, 10]), min_count=st.integers(1, 3))
def test_the_counts_of_every_n_gram_match_brute_force(corpus, cache_depth, min_count):
    """These include patterns that end at a node, inside an edge, at a leaf and at a boundary."""
    index = index_of(corpus, cache_depth=cache_depth, min_count=min_count)
    naive = NaiveModel(corpus, min_count)
    for gram in list(naive.frequency):
        counts = asdict(index.counts(" ".join(gram)))
        del counts["interval"]
        assert counts == naive.counts(gram), gram
        assert index.count(" ".join(gram)) == naive.frequency[gram]


@pytest.mark.parametrize("pattern", ["b a", "z", "a z", "<s> </s>", "b </s> a", "b <s> a", "<unk>"])
def test_an_absent_pattern_has_no_counts(pattern):
    index = cstlm.Index.from_sentences(["a b", "a c"])
    assert index.counts(pattern) == Counts()
    assert index.count(pattern) == 0


def test_an_unknown_word_is_not_counted_as_unk():
    index = cstlm.Index.from_sentences(["a a rare"], min_count=2)
    assert (index.count("<unk>"), index.count("rare")) == (1, 0)
    assert list(index.vocabulary) == ["<unk>", "a"]


def test_character_patterns_keep_their_outer_spaces_and_take_markers():
    index = cstlm.Index.from_sentences(["the other  one"], unit="char")
    patterns = ("the", "the ", " ", "r \t o", "<s>th", "e</s>", "<s>")
    assert [index.count(pattern) for pattern in patterns] == [2, 1, 2, 1, 1, 1, 1]


@pytest.mark.parametrize("pattern", ["", " \t"])
def test_an_empty_pattern_is_an_error(force, pattern):
    with pytest.raises(cstlm.Error, match="pattern is empty"):
        force.count(pattern)


@given(corpus=corpora(), depth=st.sampled_from([1, 2, 10, 20]))
def test_algorithm_4_matches_brute_force(corpus, depth):
    table, naive = store_for(corpus, discount_depth=depth).discounts, NaiveModel(corpus, 1, depth)
    for smoothing, per_set in {"mkn": 3, "kn": 1}.items():
        for actual in table.all_sets(per_set):
            assert actual.counts == naive.counts_of_counts(actual.level, actual.is_top)
            expected = naive.discounts(actual.level, actual.is_top, smoothing)[1:]
            assert actual.values == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("counts", "reason"),
    [
        ((0, 1, 1, 1), "n1 is 0"),
        ((5, 0, 1, 1), "n2 is 0"),
        ((5, 2, 0, 0), "n3 is 0"),
        ((10, 1, 9, 1), "D2 would be negative"),
        ((4, 3, 5, 1), "D2 would be 0"),
        ((10, 5, 2, 3), "D3+ would be 0"),
    ],
)
def test_each_reason_for_the_fallback(counts, reason):
    assert compute_discounts(CountsOfCounts(*counts), per_set=3) == (FALLBACK, reason)


def test_the_fallback_note_names_levels_and_reasons():
    table = sample_store("force").discounts
    assert fallback_note(table.sets_in_use(4, per_set=3)) is None
    assert fallback_note(table.sets_in_use(None, per_set=3)) == (
        "the fallback discounts 0.5, 1, 1.5 are used at levels 7, 9–10 (n3 is 0); "
        "this is normal for a small or repetitive corpus"
    )
