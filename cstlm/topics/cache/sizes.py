"""The paper's Figure 4 for one index: what the cache holds, and what another m̂ would cost."""

from typing import NamedTuple

import numpy as np

from cstlm.index._node_sample import survey_nodes
from cstlm.index.build._lcp_sweep import FREQUENT_NODE_SIZE
from cstlm.index.store import Store
from cstlm.succinct.dac_widths import encoded_bits
from cstlm.succinct.storage import WordArray

_MOST_PROBES = 60_000
_DEPTHS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50)


class CacheAtDepth(NamedTuple):
    depth: int  # m̂
    nodes: int
    value_bits: int  # as a DAC
    by_bit_length: list[int]  # how many values have each length


class CacheSizes(NamedTuple):
    depths: list[CacheAtDepth]
    sampled_nodes: int  # 0 if every node was looked at


def _bit_lengths(values: WordArray) -> list[int]:
    lengths: list[int] = np.bincount(np.frexp(values.ravel())[1], minlength=2).tolist()
    return lengths


def cache_sizes(store: Store) -> CacheSizes:
    stride = -(-2 * len(store.tree.shape) // _MOST_PROBES)
    nodes = survey_nodes(store.tree, stride)
    found = []
    for depth in sorted({*_DEPTHS, store.settings.cache_depth} - {0}):
        values = nodes[(nodes[:, 0] <= depth) | (nodes[:, 1] >= FREQUENT_NODE_SIZE), 2:]
        lengths = [stride * count for count in _bit_lengths(values)]
        found.append(CacheAtDepth(depth, stride * len(values), encoded_bits(lengths), lengths))
    return CacheSizes(found, len(nodes) if stride > 1 else 0)
