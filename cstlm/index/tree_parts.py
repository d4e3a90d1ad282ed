"""Joins the subtrees that the sweep found, under the root, and compresses them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cstlm.index._tree_scan import Subtrees
from cstlm.parallel import ordered_map
from cstlm.succinct._dac import NumberStack, encode_stacks
from cstlm.succinct._parentheses import index_parentheses
from cstlm.succinct._rrr import compress_bits
from cstlm.succinct.storage import BitWriter, Parts


class TreeParts:
    """Subtrees must be added from left to right."""

    def __init__(self, has_cache: bool, discount_depth: int) -> None:
        self._has_cache = has_cache
        self._parentheses, self._is_cached = BitWriter(), BitWriter()
        self._parentheses.extend(np.ones(1, np.uint8))
        self._is_cached.extend(np.array([has_cache], np.uint8))
        self._depths, self._cached = [NumberStack()], [NumberStack()]  # the root's come first
        self._root_values: list[NDArray[np.int64]] = []
        self._tally_changes = np.zeros((discount_depth, 2, 4), np.int64)

    def add(self, subtrees: Subtrees) -> None:
        self._parentheses.extend(subtrees.parentheses)
        self._is_cached.extend(subtrees.is_cached)
        self._depths.append(subtrees.depths)
        self._cached.append(subtrees.cached)
        self._root_values.append(subtrees.root_values)
        self._tally_changes += subtrees.tally_changes[:-1, :, 1:5]

    def finish(self, leaves: int, threads: int) -> Parts:
        self._parentheses.extend(np.zeros(1, np.uint8))
        root_values = np.sum(self._root_values, axis=0)
        self._depths[0].extend([0])
        if self._has_cache:
            self._cached[0].extend(reversed(root_values.tolist()))
        jobs: list[Callable[[], Parts]] = [
            lambda: encode_stacks(self._cached),
            lambda: encode_stacks(self._depths),
            lambda: compress_bits(self._is_cached.words(), self._is_cached.length),
            lambda: index_parentheses(self._parentheses.words(), self._parentheses.length, leaves),
        ]
        cached, depths, is_cached, shape = ordered_map(lambda job: job(), jobs, threads)
        return {
            "shape": shape,
            "depths": depths,
            "cache": {"is_cached": is_cached, "values": cached},
            "discounts": {
                "tallies": np.cumsum(self._tally_changes, axis=0).astype(np.uint64).ravel(),
                "root": root_values.astype(np.uint64),
            },
        }
