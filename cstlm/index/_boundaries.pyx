"""Measures sentences from `Store.boundaries`, the text positions of the # symbols."""

from cstlm.succinct._packed cimport PackedArray, packed_at
from cstlm.succinct._words cimport u64


def longest_sentence(PackedArray boundaries not None):
    """Return the length of the longest sentence, without <s> and </s>. This takes O(sentences)."""
    cdef u64 sentence, start, stop, longest = 0
    with nogil:
        for sentence in range(1, boundaries.packed.length):
            start = packed_at(&boundaries.packed, sentence - 1) + 1
            stop = packed_at(&boundaries.packed, sentence)
            longest = max(longest, stop - min(start, stop))
    return longest
