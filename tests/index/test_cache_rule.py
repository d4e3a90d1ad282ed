"""A large index leaves its tiny nodes out of the cache, which changes no count and no score."""

from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.explanations.index.tree_nodes import cache_reason, depth_first, read_node
from cstlm.index import cache_rule
from cstlm.index._algorithm2 import precompute
from cstlm.index.cache_rule import CacheRule
from cstlm.model.index_api import store_of
from cstlm.topics.cache.sizes import cache_sizes

from support import METHODS, corpora, queries, zipf_sentences


def index_with(corpus, min_size, cache_depth=10):
    with (
        patch.object(cache_rule, "LARGE_TEXT", 0),
        patch.dict(cache_rule.MIN_SIZE_BY_UNIT, word=min_size),
    ):
        return cstlm.Index.from_sentences(map(" ".join, corpus), cache_depth=cache_depth)


@pytest.mark.parametrize(
    ("unit", "tokens", "min_size"), [("word", 99_996, 2), ("word", 99_997, 4), ("char", 99_997, 16)]
)
def test_only_a_large_text_has_a_minimum_size(unit, tokens, min_size, tmp_path):
    """The three sentinels bring the text to 100,000 symbols."""
    text = (" " if unit == "word" else "").join("a" * tokens)
    cstlm.Index.from_sentences([text], unit=unit, cache_depth=7).save(tmp_path / "index")
    assert store_of(cstlm.Index.load(tmp_path / "index")).cache_rule == CacheRule(7, min_size)


@pytest.mark.parametrize("min_size", [2, 4, 16])
def test_the_build_algorithm_2_and_the_explorer_apply_the_same_rule(min_size):
    store = store_of(index_with(zipf_sentences(3, 400), min_size, cache_depth=2))
    tree = store.tree
    nodes = [read_node(tree, handle) for handle in depth_first(tree)]
    expected = [node.size >= min_size and (node.depth <= 2 or node.size >= 32) for node in nodes]
    assert [node.is_cached for node in nodes] == expected
    visits = precompute(tree, store.cache_rule)
    assert [bool(values) for _, values in visits] == expected
    assert [*tree.cached] == [value for _, values in visits for value in values]
    assert {each.depth: each.nodes for each in cache_sizes(store).depths}[2] == sum(expected)
    for node in nodes:
        is_tiny = not node.is_leaf and node.size < min_size
        assert ("quick to compute" in cache_reason(store, node)) == is_tiny


def assert_same_results(corpus, sentences, min_size, order, smoothing):
    """Compare the batches and the states with Algorithm 3 on an index that caches every node."""
    plain = cstlm.Model(index_with(corpus, 2, cache_depth=100), order, smoothing, reuse=False)
    model = cstlm.Model(index_with(corpus, min_size), order, smoothing)
    for words in sentences:
        text = " ".join(words)
        expected = pytest.approx([log10 for log10, *_ in plain.full_scores(text)], abs=1e-9)
        assert [log10 for log10, *_ in model.full_scores(text)] == expected
        state, scores = cstlm.State(), []
        model.BeginSentenceWrite(state)
        for word in [*words, "</s>"]:
            scores.append(model.BaseScore(state, word, state := cstlm.State()))
        assert scores == expected
        context = " ".join(words[:2])
        assert dict(model.next_words(context, None)) == pytest.approx(
            dict(plain.next_words(context, None))
        )


@given(
    corpora(),
    st.sampled_from([1, 3, 7]),
    st.sampled_from([4, 16, 32]),
    st.sampled_from([2, 3, None]),
    st.sampled_from(METHODS),
    st.data(),
)
def test_small_nodes_are_counted_exactly(corpus, copies, min_size, order, smoothing, data):
    sentences = [data.draw(queries(corpus)), *corpus[:2]]
    assert_same_results(corpus * copies + corpus[:1], sentences, min_size, order, smoothing)


@pytest.mark.parametrize("min_size", [4, 32])
def test_many_small_nodes_at_once(min_size):
    corpus = zipf_sentences(3, 1500)
    long_sentence = [word for sentence in zipf_sentences(4, 300) for word in sentence]
    assert_same_results(corpus, [long_sentence], min_size, None, "mkn")


def test_the_deepest_small_subtree():
    """Below `a`, each node has one leaf and one internal child, on the left or on the right."""
    for last in ("A", "z"):
        corpus = [["a"] * 31 + [last]]
        assert_same_results(corpus, [["a"] * 33, corpus[0]], 32, None, "mkn")
