"""Tests the wavelet tree against Python lists, with Huffman codes and arbitrary prefix codes."""

import heapq
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.succinct._wavelet import WaveletTree
from cstlm.succinct.prefix_code import parse_code
from cstlm.succinct.scratch import Scratch
from cstlm.succinct.wavelet_builder import build_wavelet


def tree_of(sequence, symbols, code=None):
    """Build a tree over an alphabet of size `symbols`, in windows small enough to need several."""
    array = np.array(sequence, np.uint32)
    frequencies = np.bincount(array, minlength=symbols).astype(np.uint64)
    scratch = Scratch(window=64)
    codes = code and parse_code(code)
    return WaveletTree(build_wavelet(scratch.copy_array(array), frequencies, scratch, codes))


@st.composite
def prefix_codes(draw, symbols):
    """Draw a prefix code of any shape, which may leave some leaves unused."""
    leaves = ["0", "1"]
    while len(leaves) < symbols + draw(st.integers(0, 2)):
        leaf = leaves.pop(draw(st.integers(0, len(leaves) - 1)))
        leaves += [leaf + "0", leaf + "1"]
    return draw(st.permutations(leaves))[:symbols]


@st.composite
def sequences_with_trees(draw):
    symbols = draw(st.integers(1, 20))
    piece = draw(st.lists(st.integers(0, symbols - 1), min_size=1, max_size=60))
    sequence = piece * draw(st.sampled_from([1, 1, 12]))
    return sequence, tree_of(sequence, symbols, draw(st.none() | prefix_codes(symbols)))


@given(case=sequences_with_trees())
def test_access_rank_and_select_match_a_list(case):
    sequence, tree = case
    seen = Counter()
    for position, symbol in enumerate(sequence):
        assert tree[position] == symbol
        assert tree.select(symbol, seen[symbol]) == position
        other = position % tree.symbols
        assert (tree.rank(symbol, position), tree.rank(other, position)) == (
            seen[symbol],
            seen[other],
        )
        seen[symbol] += 1
    for symbol in range(tree.symbols):
        assert tree.rank(symbol, len(sequence)) == seen[symbol]
        with pytest.raises(IndexError):
            tree.select(symbol, seen[symbol])


@given(case=sequences_with_trees(), data=st.data())
def test_interval_symbols_matches_a_list(case, data):
    sequence, tree = case
    start, stop = sorted(data.draw(st.integers(0, len(sequence))) for _ in range(2))
    counts = Counter(sequence[start:stop])
    expected = [[s, sequence[:start].count(s), counts[s]] for s in sorted(counts, key=tree.code)]
    assert tree.interval_symbols(start, stop).tolist() == expected
    assert tree.count_distinct(start, stop) == len(counts)


@given(case=sequences_with_trees())
def test_each_node_holds_the_next_code_bit_of_its_symbols(case):
    sequence, tree = case
    codes = [tree.code(symbol) for symbol in sequence]
    for path in {code[:length] for code in codes for length in range(len(code))}:
        bits = "".join(code[len(path)] for code in codes if code.startswith(path))
        assert tree.node_bits(path, 0, len(sequence)) == bits
        assert tree.leaf_at(path) is None
    assert [tree.leaf_at(code) for code in codes] == sequence


@given(frequencies=st.lists(st.integers(1, 200), min_size=2, max_size=40))
def test_the_default_code_is_optimal_and_needs_no_padding(frequencies):
    tree = tree_of(np.repeat(range(len(frequencies)), frequencies), len(frequencies))
    heap, optimal = sorted(frequencies), 0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        heapq.heappush(heap, merged)
        optimal += merged
    assert tree.stored_bits == optimal


def test_codes_longer_than_32_bits():
    code = ["1" * length + "0" for length in range(50)]
    sequence = list(range(50)) * 3
    tree = tree_of(sequence, 50, code)
    assert [tree[position] for position in range(150)] == sequence


@pytest.mark.slow
def test_an_alphabet_of_millions():
    symbols = 2_000_000
    generator = np.random.default_rng(1)
    sequence = generator.permutation(np.concatenate([np.arange(symbols), np.full(500_000, 7)]))
    tree = tree_of(sequence, symbols)
    for position in generator.integers(0, len(sequence), 30).tolist():
        symbol = int(sequence[position])
        rank = int(np.count_nonzero(sequence[:position] == symbol))
        assert (tree[position], tree.rank(symbol, position)) == (symbol, rank)
        assert tree.select(symbol, rank) == position
    assert tree.count_distinct(0, len(sequence)) == symbols


@pytest.mark.parametrize("code", [["0", "01"], ["0", "0"], ["", "1"], ["0", "12"]])
def test_an_invalid_prefix_code_is_refused(code):
    with pytest.raises(ValueError, match=r"prefix code|bits"):
        parse_code(code)
