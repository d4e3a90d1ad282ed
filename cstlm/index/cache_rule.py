"""Decides which nodes of the suffix tree are worth caching.

The paper caches the nodes down to a string depth m̂, and its footnote 5 asks whether frequency would
be a better guide. Counting on the fly costs more time the more leaves a node has, whatever its
depth. So cstlm also caches frequent nodes that are deeper than m̂, and in a large corpus it leaves
out the tiny ones. Algorithm 2 and the build both apply this rule, and docs/performance.md has the
measurements.
"""

from typing import NamedTuple

from cstlm.index.settings import IndexSettings

FREQUENT_SIZE = 32  # A node with this many leaves is cached at any depth.
EVERY_SIZE = 2  # Every internal node has at least this many leaves.

# In a shorter text the cache is small anyway, so it keeps every node that the paper's would.
LARGE_TEXT = 100_000  # in symbols
# A character's code in the wavelet tree is shorter than a word's, so more leaves are cheap.
MIN_SIZE_BY_UNIT = {"word": 4, "char": 16}


class CacheRule(NamedTuple):
    """A node is cached if it has `min_size` leaves or more, and is either shallow or frequent."""

    depth: int  # the paper's m̂; 0 means no cache
    min_size: int = EVERY_SIZE

    @classmethod
    def for_text(cls, settings: IndexSettings, length: int) -> "CacheRule":
        """Return the rule for a new index of a text with this many symbols."""
        min_size = MIN_SIZE_BY_UNIT[settings.text.unit] if length >= LARGE_TEXT else EVERY_SIZE
        return cls(settings.cache_depth, min_size)

    def includes(self, string_depth: int, size: int) -> bool:
        """Return whether the cache holds a node with this string depth and this many leaves."""
        is_wanted = string_depth <= self.depth or size >= FREQUENT_SIZE
        return self.depth > 0 and size >= self.min_size and is_wanted
