"""Sorts any subset of a text's suffixes, using no memory for the other suffixes.

Comparing suffixes symbol by symbol takes quadratic time on repetitive text. A *difference cover*
avoids that (Kärkkäinen 2007). It samples COVER_SIZE positions in every PERIOD, chosen so that for
any two positions i and j there is an offset d < PERIOD for which i + d and j + d are both sampled.
Once the sampled suffixes are ranked, a comparison reads at most PERIOD symbols and two ranks.

suffix_array.py ranks the sample with `sort_sample`, `name_sample` and `rank_sample`. It then uses
a `SuffixOrder` to divide all the suffixes into buckets and to sort each bucket.
"""

cimport cython

import numpy as np

from cstlm.index.build._packed_text cimport (
    LoadedText, PackedSymbols, common_bytes, leading_bytes, suffix_at
)
from cstlm.succinct._words cimport NOWHERE, i32, i64, prefetch, require, u16, u32, u64, u8
from cstlm.text.tokens._scanner cimport mix_bits

ctypedef fused position_t:
    i32
    i64

cdef enum:
    PERIOD = 273
    COVER_SIZE = 17  # sampled positions per period
    KEY_BYTES = 6  # bytes of text in a sort key (see `set_keys`)
    PIVOT_GROUP = 2048  # the group of suffixes that tie with the pivot; must exceed 4 × PERIOD
    MAX_INSERTION_SORT = 12  # Insertion sort is quickest for up to this many items.
    PREFETCH_DISTANCE = 12  # in items

# Each number below 273 is the difference of two of these, modulo 273 (Singer's difference set).
cdef u64[COVER_SIZE] COVER = [
    0, 1, 3, 7, 15, 31, 63, 90, 116, 127, 136, 181, 194, 204, 233, 238, 255
]
cdef u8 index_in_cover[PERIOD]  # the inverse of COVER
cdef u16 start_of_difference[PERIOD]  # for each d, a member x of COVER such that x + d is one too


cdef void fill_tables() noexcept:
    cdef u64 one, other
    for one in range(COVER_SIZE):
        index_in_cover[COVER[one]] = one
        for other in range(COVER_SIZE):
            start_of_difference[(COVER[other] + PERIOD - COVER[one]) % PERIOD] = COVER[one]


fill_tables()


cdef struct SortItem:
    u64 key
    u64 position  # where the suffix starts in the text


cdef struct SuffixComparator:
    PackedSymbols text
    const u32* ranks  # the ranks of the sampled suffixes, or NULL while they are being sorted


cdef inline u64 sample_number(u64 position) noexcept nogil:
    """Return the index in `ranks` of a sampled position."""
    return position // PERIOD * COVER_SIZE + index_in_cover[position % PERIOD]


cdef inline u64 offset_to_samples(u64 one, u64 other) noexcept nogil:
    """Return an offset below PERIOD that moves both positions to sampled ones."""
    one, other = one % PERIOD, other % PERIOD
    return (start_of_difference[(other + PERIOD - one) % PERIOD] + PERIOD - one) % PERIOD


cdef inline bint ranks_before(const SuffixComparator* order, u64 one, u64 other) noexcept nogil:
    """Return whether suffix `one` sorts first, given that the two agree up to their samples."""
    cdef u64 offset = offset_to_samples(one, other)
    return order.ranks[sample_number(one + offset)] < order.ranks[sample_number(other + offset)]


cdef inline bint sorts_before(const SuffixComparator* order, u64 one, u64 other) noexcept nogil:
    """Return whether suffix `one` sorts before suffix `other`."""
    cdef const u8* first = suffix_at(&order.text, one)
    cdef const u8* second = suffix_at(&order.text, other)
    cdef u64 limit = offset_to_samples(one, other) * order.text.width
    cdef u64 shared = common_bytes(first, second, limit)
    if shared < limit:
        return first[shared] < second[shared]
    return one != other and ranks_before(order, one, other)


cdef inline bint is_less(
    const SuffixComparator* by_ranks, SortItem one, SortItem other
) noexcept nogil:
    """Compare two items by the ranks of their samples, or by their keys if `by_ranks` is NULL."""
    return ranks_before(by_ranks, one.position, other.position) if by_ranks else one.key < other.key


cdef inline void insertion_sort(
    const SuffixComparator* by_ranks, SortItem* items, u64 count
) noexcept nogil:
    cdef u64 i, place
    cdef SortItem item
    for i in range(1, count):
        item, place = items[i], i
        while place and is_less(by_ranks, item, items[place - 1]):
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


cdef inline u64 partition(
    const SuffixComparator* by_ranks, SortItem* items, u64 count, SortItem pivot
) noexcept nogil:
    """Move the items that are less than the pivot to the front, and return how many there are.

    The loop always swaps, so that it has no branch to mispredict.
    """
    cdef u64 i, lesser = 0
    cdef SortItem item
    for i in range(count):
        item = items[i]
        items[i] = items[lesser]
        items[lesser] = item
        lesser += is_less(by_ranks, item, pivot)
    return lesser


cdef void quicksort(const SuffixComparator* by_ranks, SortItem* items, u64 count) noexcept nogil:
    """Sort items in the order of `is_less`, around the median of three pseudo-random candidates.

    Passing a literal NULL to the inline helpers lets the compiler make a version just for keys.
    """
    cdef SortItem candidates[3]
    cdef u64 lesser, place
    while count > MAX_INSERTION_SORT:
        place = mix_bits(items[0].position + count) % (count // 3)
        candidates[0], candidates[1] = items[place], items[place + count // 3]
        candidates[2] = items[place + count // 3 * 2]
        insertion_sort(by_ranks, candidates, 3)
        if by_ranks:
            lesser = partition(by_ranks, items, count, candidates[1])
        else:
            lesser = partition(NULL, items, count, candidates[1])
        if not lesser:  # The pivot has the smallest key, so move its equals first and skip them.
            lesser = partition(NULL, items, count, SortItem(candidates[1].key + 1, 0))
            items, count = items + lesser, count - lesser
        elif 2 * lesser < count:  # Recursing on the smaller side keeps the call stack shallow.
            quicksort(by_ranks, items, lesser)
            items, count = items + lesser, count - lesser
        else:
            quicksort(by_ranks, items + lesser, count - lesser)
            count = lesser
    if by_ranks:
        insertion_sort(by_ranks, items, count)
    else:
        insertion_sort(NULL, items, count)


cdef inline void set_keys(
    const PackedSymbols* text, SortItem* items, u64 count, u64 depth
) noexcept nogil:
    """Give sort keys to suffixes that share `depth` bytes, by comparing each with a pivot suffix.

    The top of a key is a group number. A suffix that shares s more bytes with the pivot is in group
    s if it is smaller, and in group 2·PIVOT_GROUP − s if it is larger, so the groups are in sorted
    order. The rest of the key is KEY_BYTES of text from the first difference on. One round
    therefore skips a long common prefix.
    """
    cdef const u8* pivot = suffix_at(text, items[count >> 1].position) + depth
    cdef const u8* suffix
    cdef u64 i, shared, following, group, limit = PERIOD * text.width - depth
    for i in range(count):
        prefetch(suffix_at(text, items[min(i + PREFETCH_DISTANCE, count - 1)].position) + depth)
        suffix = suffix_at(text, items[i].position) + depth
        shared = limit if suffix == pivot else common_bytes(suffix, pivot, limit)
        following = leading_bytes(suffix + shared)
        group = shared if following < leading_bytes(pivot + shared) else 2 * PIVOT_GROUP - shared
        items[i].key = group << 8 * KEY_BYTES | following >> (64 - 8 * KEY_BYTES)
        if shared == limit:
            items[i].key = <u64>PIVOT_GROUP << 8 * KEY_BYTES


cdef void sort_from(
    const SuffixComparator* order, SortItem* items, u64 count, u64 depth
) noexcept nogil:
    """Sort suffixes that share their first `depth` bytes.

    Suffixes that share PERIOD symbols are ordered by their samples' ranks. If there are no ranks
    yet, each suffix that ties with the previous one gets the key NOWHERE instead.
    """
    cdef u64 first = 0, stop, group, shared
    if depth >= PERIOD * order.text.width:
        if order.ranks:
            quicksort(order, items, count)
        else:
            for stop in range(1, count):
                items[stop].key = NOWHERE
        return
    if count == 2 and order.ranks:
        if sorts_before(order, items[1].position, items[0].position):
            items[0], items[1] = items[1], items[0]
        return
    set_keys(&order.text, items, count, depth)
    quicksort(NULL, items, count)
    while first < count:  # Sort each run of equal keys on the bytes that follow.
        stop = first + 1
        while stop < count and items[stop].key == items[first].key:
            stop += 1
        if stop - first > 1:
            group = items[first].key >> 8 * KEY_BYTES
            shared = min(group, 2 * PIVOT_GROUP - group)
            sort_from(order, items + first, stop - first, depth + shared + KEY_BYTES)
        first = stop


def sort_sample(LoadedText text not None):
    """Return the sampled suffixes as rows of (key, position), sorted on their first PERIOD symbols.

    The key is NOWHERE where a suffix ties with the previous one.
    """
    cdef SuffixComparator order = SuffixComparator(text.text, NULL)
    cdef u64 length = text.text.length, count = 0, position, number
    cdef u64 periods = (length + PERIOD - 1) // PERIOD
    items = np.empty((periods * COVER_SIZE, 2), np.uint64)
    cdef u64[:, ::1] output = items
    with nogil:
        for number in range(<u64>output.shape[0]):
            position = number // COVER_SIZE * PERIOD + COVER[number % COVER_SIZE]
            output[count, 1] = position
            if position < length:
                count += 1
        sort_from(&order, <SortItem*>&output[0, 0], count, 0)
    return items[:count]


def name_sample(const u64[:, ::1] items):
    """Give each sorted sample a *name*: a number from 1 up, which tied samples share.

    Return the names, with one row per period of the text, and the number of distinct names.
    """
    cdef u64 periods = (items.shape[0] + COVER_SIZE - 1) // COVER_SIZE
    names = np.zeros((periods, COVER_SIZE), np.uint32)
    cdef u32[::1] output = names.reshape(-1)
    cdef u64 i, name = 0
    with nogil:
        for i in range(<u64>items.shape[0]):
            name += items[i, 0] != NOWHERE  # Adding the comparison avoids a branch.
            output[sample_number(items[i, 1])] = name
    return names, name


def rank_sample(const position_t[::1] suffixes, u64 width, u32[:, ::1] names):
    """Replace the names by distinct ranks.

    `suffixes` is the suffix array of the columns of `names`, joined and written with `width` bytes
    per name. Suffixes that start in the middle of a name are skipped.
    """
    cdef u64 row, number, periods = names.shape[0], rank = 0
    with nogil:
        for row in range(<u64>suffixes.shape[0]):
            number = suffixes[row] // width
            if number * width == suffixes[row]:
                names[number % periods, number // periods] = rank
                rank += 1


@cython.final
cdef class SuffixOrder:
    """The lexicographic order of a text's suffixes, given the ranks of its sample."""

    cdef SuffixComparator order
    cdef LoadedText text
    cdef const u32[:, ::1] ranks

    def __cinit__(self, LoadedText text not None, const u32[:, ::1] ranks):
        require(ranks.shape[0] * PERIOD >= text.text.length, "the ranks are of another text")
        self.text, self.ranks = text, ranks  # These keep alive what `order` points into.
        self.order = SuffixComparator(text.text, &ranks[0, 0])

    def sort(self, position_t[::1] suffixes):
        """Sort distinct text positions in place, by the suffixes that start there."""
        cdef u64 i, count = suffixes.shape[0]
        cdef u64[:, ::1] items = np.empty((count + 1, 2), np.uint64)
        with nogil:
            for i in range(count):
                items[i, 1] = suffixes[i]
            if count:
                sort_from(&self.order, <SortItem*>&items[0, 0], count, 0)
            for i in range(count):
                suffixes[i] = items[i, 1]

    def buckets_of(self, const i64[::1] splitters, u64 start, u64 stop):
        """Return the bucket of the suffix at each text position from `start` to `stop`.

        `splitters` are sorted suffixes, and a suffix's bucket is how many of them sort before it.
        """
        cdef u64 count = splitters.shape[0], position, key, low, high, middle, span
        cdef const PackedSymbols* text = &self.order.text
        cdef u64[::1] keys = np.full(count + 1, NOWHERE, np.uint64)
        for low in range(count):
            keys[low] = leading_bytes(suffix_at(text, splitters[low]))
        buckets = np.empty(stop - start, np.uint16)
        cdef u16[::1] output = buckets
        with nogil:
            for position in range(start, stop):
                # Search on the first eight bytes. Multiplying avoids an unpredictable branch.
                key = leading_bytes(suffix_at(text, position))
                low, span = 0, count + 1
                while span > 1:
                    low += (span >> 1) * (keys[low + (span >> 1) - 1] < key)
                    span -= span >> 1
                # Only the splitters with the same eight bytes need a full comparison.
                high = low
                while high < count and keys[high] == key:
                    high += 1
                while low < high:
                    middle = (low + high) >> 1
                    if sorts_before(&self.order, splitters[middle], position):
                        low = middle + 1
                    else:
                        high = middle
                output[position - start] = low
        return buckets
