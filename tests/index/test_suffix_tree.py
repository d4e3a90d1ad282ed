"""The suffix sort, the FM-index and the suffix tree match their brute-force versions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index._counts import continuation_count, followers
from cstlm.index.build.packed_text import PackedText
from cstlm.index.build.stages import BuildResources, no_progress
from cstlm.index.build.suffix_array import sort_suffixes
from cstlm.index.cache_rule import FREQUENT_SIZE
from cstlm.succinct.scratch import Scratch
from cstlm.text.tokens._vocabulary import BOUNDARY

from naive import NaiveTree
from support import corpora, store_for, zipf_sentences


def all_nodes(tree):
    """Return every node of a tree, in depth-first order."""
    nodes, pending = [], [0]
    while pending:
        nodes.append(pending.pop())
        pending += reversed(tree.shape.children(nodes[-1])[:, 0].tolist())
    return nodes


@given(corpus=corpora())
def test_the_arrays_match_sorted_suffixes(corpus):
    store, naive = store_for(corpus), NaiveTree(corpus)
    fm, rows = store.fm, range(len(naive.text))
    assert [fm.locate(row) for row in rows] == naive.suffix_array
    assert [fm.row_of(position) for position in naive.suffix_array] == list(rows)
    assert [fm.bwt[row] for row in rows] == naive.bwt
    assert [store.tree.lcp(row) for row in rows] == naive.lcp
    assert [fm.first_symbol(row) for row in rows] == [suffix[0] for suffix in naive.suffixes]
    for start in rows:
        assert tuple(fm.extract(start, start + 40)) == naive.text[start : start + 40]


@given(corpus=corpora())
def test_every_sentence_can_be_read_back(corpus):
    store = store_for(corpus)
    read = [store.sentence(number, 100) for number in range(store.sentences)]
    assert [[store.words.word(symbol) for symbol in each] for each in read] == corpus
    owners = [number for number, sentence in enumerate(corpus) for _ in range(len(sentence) + 1)]
    assert [store.sentence_at(position) for position in range(len(owners))] == owners


@given(corpus=corpora(max_sentences=5, max_length=9))
def test_every_node_operation_matches_brute_force(corpus):
    tree, naive = store_for(corpus).tree, NaiveTree(corpus)
    label_of = dict(zip(all_nodes(tree), naive.labels, strict=True))
    parents = {label: naive.parent(label) for label in naive.labels}
    for number, (node, label) in enumerate(label_of.items()):
        start, stop = naive.rows(label)
        assert tree.shape.id(node) == number
        assert tree.shape.leaf_range(node) == tree.fm.search(label) == (start, stop)
        assert tree.shape.node_over(start, stop) == node
        assert label_of.get(tree.shape.parent(node)) == parents[label]
        assert tree.shape.is_leaf(node) == (label in naive.suffixes)
        assert (tree.size(node), tree.string_depth(node)) == (stop - start, len(label))
        assert tree.degree(node) == list(parents.values()).count(label)
        assert tuple(tree.edge_label(node, 1000)) == label[len(parents[label] or ()) :]


@pytest.mark.parametrize("cache_depth", [0, 2, 10])
def test_the_cache_holds_the_right_nodes_and_what_algorithm_1_gives(cache_depth):
    corpus = zipf_sentences(1, 400) + [list("a deep and frequent line")] * 40
    tree = store_for(corpus, cache_depth=cache_depth).tree
    for node in all_nodes(tree):
        if tree.shape.is_leaf(node):
            assert not tree.is_cached[tree.shape.id(node)]
            continue
        rows, depth = tree.shape.leaf_range(node), tree.string_depth(node)
        qualifies = depth <= cache_depth or tree.size(node) >= FREQUENT_SIZE
        assert tree.is_cached[tree.shape.id(node)] == (cache_depth > 0 and qualifies)
        assert continuation_count(tree, *rows, True)[0] == continuation_count(tree, *rows, False)[0]
        for is_prime in (False, True):
            cached, on_the_fly = (followers(tree, *rows, depth, is_prime, use)[0] for use in (1, 0))
            assert cached == on_the_fly


@given(
    seed=st.integers(0, 2**32),
    symbols=st.sampled_from([2, 255, 257, 3000, 70_000]),
    repeat=st.sampled_from([0, 272, 273, 274, 900]),
)
def test_suffixes_are_sorted_whatever_the_alphabet_and_the_repeats(seed, symbols, repeat):
    generator = np.random.default_rng(seed)
    piece = generator.zipf(1.3, 1000) % (symbols - 1) + 1
    rare = generator.integers(1, symbols, 300)
    text = np.concatenate([[BOUNDARY], piece, rare, piece[:repeat], piece[:repeat], [0]])
    scratch = Scratch(window=256)
    packed = PackedText([text.astype(np.uint32)], max(symbols, BOUNDARY + 1), scratch)
    suffixes = sort_suffixes(packed, BuildResources(scratch, 1, np.int32, no_progress))
    plain = text.astype(">u4").tobytes()
    expected = sorted(range(len(text)), key=lambda start: plain[4 * start :])
    assert suffixes.read(0, len(text)).tolist() == expected
