"""Computes the paper's Figure 4 for an index: the size of the cache at each cache depth m̂.

Nothing is rebuilt. The counts of the inner nodes are read once, from a sample if the tree is large,
and each depth selects the nodes that it would cache.
"""

from typing import NamedTuple

import numpy as np

from cstlm.index._node_sample import sample_inner_nodes
from cstlm.index.cache_rule import FREQUENT_SIZE
from cstlm.index.store import Store
from cstlm.succinct.dac_widths import dac_size_in_bits
from cstlm.succinct.storage import WordArray

_MAX_PROBES = 60_000
_DEPTHS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50)


class CacheAtDepth(NamedTuple):
    """The contents of the cache for one cache depth."""

    depth: int  # m̂
    nodes: int  # the number of cached nodes
    value_bits: int  # the size of their values when encoded as a DAC
    by_bit_length: list[int]  # how many values need 0 bits, 1 bit, and so on


class CacheSizes(NamedTuple):
    """The contents of the cache for several cache depths, in increasing order of depth."""

    depths: list[CacheAtDepth]
    sampled_nodes: int  # the size of the sample, or 0 if every node was read


def _count_by_bit_length(values: WordArray) -> list[int]:
    """Return how many of the values need 0 bits, 1 bit, 2 bits and so on."""
    _, bit_lengths = np.frexp(values.ravel())  # An integer's binary exponent is its bit length.
    counts: list[int] = np.bincount(bit_lengths, minlength=2).tolist()
    return counts


def cache_sizes(store: Store) -> CacheSizes:
    """Measure the cache at a range of depths, which includes the index's own unless that is 0."""
    # One parenthesis in every `stride` is probed, so each sampled node represents `stride` nodes.
    parentheses = 2 * len(store.tree.shape)
    stride = (parentheses + _MAX_PROBES - 1) // _MAX_PROBES
    nodes = sample_inner_nodes(store.tree, stride)
    string_depths, sizes, all_values = nodes[:, 0], nodes[:, 1], nodes[:, 2:]
    caches = []
    for depth in sorted({*_DEPTHS, store.settings.cache_depth} - {0}):
        # This is `CacheRule.includes`, for all the nodes at once.
        is_wanted = (string_depths <= depth) | (sizes >= FREQUENT_SIZE)
        values = all_values[is_wanted & (sizes >= store.cache_rule.min_size)]
        counts = [stride * count for count in _count_by_bit_length(values)]
        caches.append(CacheAtDepth(depth, stride * len(values), dac_size_in_bits(counts), counts))
    return CacheSizes(caches, len(nodes) if stride > 1 else 0)
