"""The inner loops of `suffix_merge.py`, which explains them and defines the *tail*."""

from cstlm.succinct._words cimport i32, i64, require, u32, u64

ctypedef fused old_position_t:
    u32
    u64

ctypedef fused position_t:
    i32
    i64


def merge_suffixes(
    const u32[::1] text, old_position_t[::1] old_suffixes, const position_t[::1] tail_suffixes,
    u64 max_comparisons, position_t[::1] suffixes,
):
    """Fill `suffixes`, and return whether that took at most `max_comparisons` of symbols.

    The positions in `tail_suffixes` count from the start of the tail. The last symbol of `text`
    must be its only 0, which ends every comparison.
    """
    cdef u64 tail_length = tail_suffixes.shape[0], tail_start = text.shape[0] - tail_length
    cdef u64 kept = 0, copied = 0, comparisons = 0, row, number, position, low, high, other, shared
    with nogil:
        for row in range(<u64>old_suffixes.shape[0]):
            if old_suffixes[row] < tail_start:
                old_suffixes[kept] = old_suffixes[row]
                kept += 1
    require(kept + tail_length == <u64>suffixes.shape[0], "its suffix array has a gap")
    with nogil:
        for number in range(tail_length):
            position = tail_start + tail_suffixes[number]
            low, high = copied, kept
            while low < high:
                row = (low + high) >> 1
                other, shared = old_suffixes[row], 0
                while text[other + shared] == text[position + shared]:
                    shared += 1
                comparisons += shared
                if text[other + shared] < text[position + shared]:
                    low = row + 1
                else:
                    high = row
            if comparisons > max_comparisons:
                break
            for row in range(copied, low):
                suffixes[row + number] = old_suffixes[row]
            suffixes[low + number] = position
            copied = low
        for row in range(copied, kept):
            suffixes[row + tail_length] = old_suffixes[row]
    return comparisons <= max_comparisons
