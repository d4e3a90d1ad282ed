"""The cache that the build's LCP sweep stores must equal the result of the paper's Algorithm 2."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index._algorithm2 import precompute
from cstlm.index.cache_rule import FREQUENT_SIZE, CacheRule

from support import corpora, sample_store, store_for, zipf_sentences


def assert_cache_equals_algorithm_2(store):
    tree = store.tree
    visits = precompute(tree, store.cache_rule)
    assert [tree.shape.id(node) for node, _ in visits] == list(range(len(tree.shape)))
    marks = [bool(tree.is_cached[node_id]) for node_id in range(len(tree.is_cached))]
    assert marks == [bool(values) for _, values in visits]
    cached = [tree.cached[entry] for entry in range(len(tree.cached))]
    assert cached == [value for _, values in visits for value in values]


def values_of(store, pattern, cache_depth):
    """Return the values that Algorithm 2 gives to the node of a pattern."""
    rows = store.fm.search(store.pattern(pattern).symbols)
    return dict(precompute(store.tree, CacheRule(cache_depth)))[store.tree.shape.node_over(*rows)]


def test_the_values_of_b_in_figure_2():
    store = sample_store("figure2")
    assert values_of(store, "b", cache_depth=1) == [3, 4, 3, 2, 0, 2, 1]
    assert values_of(store, "ab", cache_depth=1) == []
    assert values_of(store, "b", cache_depth=0) == []


@pytest.mark.parametrize("cache_depth", [0, 1, 2, 50])
def test_the_sweep_matches_on_figure_2(cache_depth):
    assert_cache_equals_algorithm_2(sample_store("figure2", cache_depth=cache_depth))


@given(
    corpus=corpora(),
    copies=st.sampled_from([1, 1, 16]),
    cache_depth=st.sampled_from([0, 1, 3, 10]),
)
def test_the_sweep_matches_on_random_corpora(corpus, copies, cache_depth):
    assert_cache_equals_algorithm_2(store_for(corpus * copies, cache_depth=cache_depth))


def test_the_sweep_matches_on_a_large_vocabulary():
    assert_cache_equals_algorithm_2(store_for(zipf_sentences(3, 400), cache_depth=2))


@pytest.mark.parametrize(
    ("copies", "is_marked"), [(FREQUENT_SIZE - 1, False), (FREQUENT_SIZE, True)]
)
def test_a_deep_node_is_marked_only_if_it_is_frequent(copies, is_marked):
    store = store_for([["a", "b", f"w{number}"] for number in range(copies)], cache_depth=1)
    assert bool(values_of(store, "a b", cache_depth=1)) == is_marked
    assert_cache_equals_algorithm_2(store)
