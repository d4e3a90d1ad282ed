"""Sorts any set of a text's suffixes, with no memory for the others.

Suffixes are compared for PERIOD symbols at most. A sample of them is ranked beforehand, and chosen
so that any two suffixes reach sampled ones at once, within that distance (Kärkkäinen 2007). So a
repetitive text is not quadratic.
"""

cimport cython

import numpy as np

from cstlm.index.build._packed_text cimport (
    LoadedText, PackedSymbols, common_bytes, leading_bytes, suffix_at
)
from cstlm.succinct._words cimport NOWHERE, i32, i64, prefetch, require, u16, u32, u64, u8
from cstlm.text.tokens._scanner cimport mix

ctypedef fused position_t:
    i32
    i64

cdef enum:
    PERIOD = 273
    SAMPLES = 17    # in each period
    KEY_BYTES = 6   # of the text, in a key; above them stands its place beside the pivot
    LIKE_PIVOT = 2048  # the place of a suffix that was not told from it; above 4 × PERIOD
    FEW = 12        # items, for which insertion is quickest
    AHEAD = 12

# Each number below 273 is the difference of two of these, modulo 273 (Singer's difference set).
cdef u64[SAMPLES] COVER = [0, 1, 3, 7, 15, 31, 63, 90, 116, 127, 136, 181, 194, 204, 233, 238, 255]
cdef u8 place_in_cover[PERIOD]
cdef u16 start_of_difference[PERIOD]


cdef void fill_tables() noexcept:
    cdef u64 one, other
    for one in range(SAMPLES):
        place_in_cover[COVER[one]] = one
        for other in range(SAMPLES):
            start_of_difference[(COVER[other] + PERIOD - COVER[one]) % PERIOD] = COVER[one]


fill_tables()


cdef struct SortItem:
    u64 key
    u64 position


cdef struct SuffixComparator:
    PackedSymbols text
    const u32* ranks  # of the sample; NULL while that is sorted itself


cdef inline u64 sample_number(u64 position) noexcept nogil:
    return position // PERIOD * SAMPLES + place_in_cover[position % PERIOD]


cdef inline u64 way_to_samples(u64 one, u64 other) noexcept nogil:
    """How far on both positions are sampled."""
    one, other = one % PERIOD, other % PERIOD
    return (start_of_difference[(other + PERIOD - one) % PERIOD] + PERIOD - one) % PERIOD


cdef inline bint ranks_before(const SuffixComparator* order, u64 one, u64 other) noexcept nogil:
    """For suffixes that are equal on the way to their samples."""
    cdef u64 way = way_to_samples(one, other)
    return order.ranks[sample_number(one + way)] < order.ranks[sample_number(other + way)]


cdef inline bint sorts_before(const SuffixComparator* order, u64 one, u64 other) noexcept nogil:
    cdef const u8* first = suffix_at(&order.text, one)
    cdef const u8* second = suffix_at(&order.text, other)
    cdef u64 limit = way_to_samples(one, other) * order.text.width
    cdef u64 shared = common_bytes(first, second, limit)
    if shared < limit:
        return first[shared] < second[shared]
    return one != other and ranks_before(order, one, other)


cdef inline bint is_less(const SuffixComparator* by_ranks, SortItem one, SortItem other) noexcept nogil:
    """By key, if there is no Order."""
    return ranks_before(by_ranks, one.position, other.position) if by_ranks else one.key < other.key


cdef inline void insert_all(const SuffixComparator* by_ranks, SortItem* items, u64 count) noexcept nogil:
    cdef u64 each, place
    cdef SortItem item
    for each in range(1, count):
        item, place = items[each], each
        while place and is_less(by_ranks, item, items[place - 1]):
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


cdef inline u64 partition(const SuffixComparator* by_ranks, SortItem* items, u64 count, SortItem pivot) noexcept nogil:
    """Put the lesser items first, with no branch to mispredict. Returns how many they are."""
    cdef u64 each, lesser = 0
    cdef SortItem item
    for each in range(count):
        item = items[each]
        items[each] = items[lesser]
        items[lesser] = item
        lesser += is_less(by_ranks, item, pivot)
    return lesser


cdef void quicksort(const SuffixComparator* by_ranks, SortItem* items, u64 count) noexcept nogil:
    cdef SortItem three[3]
    cdef u64 lesser, place
    while count > FEW:
        place = mix(items[0].position + count) % (count // 3)
        three[0], three[1] = items[place], items[place + count // 3]
        three[2] = items[place + count // 3 * 2]
        insert_all(by_ranks, three, 3)
        if by_ranks:
            lesser = partition(by_ranks, items, count, three[1])
        else:
            lesser = partition(NULL, items, count, three[1])
        if not lesser:  # the pivot's key is the least, so its equals are in place once put first
            lesser = partition(NULL, items, count, SortItem(three[1].key + 1, 0))
            items, count = items + lesser, count - lesser
        elif 2 * lesser < count:
            quicksort(by_ranks, items, lesser)
            items, count = items + lesser, count - lesser
        else:
            quicksort(by_ranks, items + lesser, count - lesser)
            count = lesser
    if by_ranks:
        insert_all(by_ranks, items, count)
    else:
        insert_all(NULL, items, count)


cdef inline void set_keys(const PackedSymbols* text, SortItem* items, u64 count, u64 depth) noexcept nogil:
    """Where each suffix parts from one of them, to which side, and the bytes from there on."""
    cdef const u8* pivot = suffix_at(text, items[count >> 1].position) + depth
    cdef const u8* suffix
    cdef u64 each, shared, following, place, room = PERIOD * text.width - depth
    for each in range(count):
        prefetch(suffix_at(text, items[min(each + AHEAD, count - 1)].position) + depth)
        suffix = suffix_at(text, items[each].position) + depth
        shared = room if suffix == pivot else common_bytes(suffix, pivot, room)
        following = leading_bytes(suffix + shared)
        place = shared if following < leading_bytes(pivot + shared) else 2 * LIKE_PIVOT - shared
        items[each].key = place << 8 * KEY_BYTES | following >> (64 - 8 * KEY_BYTES)
        if shared == room:
            items[each].key = <u64>LIKE_PIVOT << 8 * KEY_BYTES


cdef void sort_from(const SuffixComparator* order, SortItem* items, u64 count, u64 depth) noexcept nogil:
    """Suffixes that share `depth` bytes. With no ranks, one tied with the last gets key NOWHERE."""
    cdef u64 first = 0, stop, place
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
    while first < count:
        stop = first + 1
        while stop < count and items[stop].key == items[first].key:
            stop += 1
        if stop - first > 1:
            place = items[first].key >> 8 * KEY_BYTES
            place = min(place, 2 * LIKE_PIVOT - place)
            sort_from(order, items + first, stop - first, depth + place + KEY_BYTES)
        first = stop


def sort_sample(LoadedText text not None):
    """The sampled suffixes as items, sorted on their first PERIOD symbols."""
    cdef SuffixComparator order = SuffixComparator(text.text, NULL)
    cdef u64 length = text.text.length, count = 0, position, number
    items = np.empty((-(-<object>length // PERIOD) * SAMPLES, 2), np.uint64)
    cdef u64[:, ::1] room = items
    with nogil:
        for number in range(<u64>room.shape[0]):
            position = number // SAMPLES * PERIOD + COVER[number % SAMPLES]
            room[count, 1] = position
            count += position < length
        sort_from(&order, <SortItem*>&room[0, 0], count, 0)
    return items[:count]


def name_sample(const u64[:, ::1] items):
    """A row of names for each period, from 1 in the items' order; and how many names there are."""
    names = np.zeros((-(-<object>items.shape[0] // SAMPLES), SAMPLES), np.uint32)
    cdef u32[::1] found = names.reshape(-1)
    cdef u64 each, name = 0
    with nogil:
        for each in range(<u64>items.shape[0]):
            name += items[each, 0] != NOWHERE
            found[sample_number(items[each, 1])] = name
    return names, name


def rank_sample(const position_t[::1] suffixes, u64 width, u32[:, ::1] names):
    """Replace the names by ranks. The suffixes are of the names' columns, spelled in bytes."""
    cdef u64 row, number, periods = names.shape[0], rank = 0
    with nogil:
        for row in range(<u64>suffixes.shape[0]):
            number = suffixes[row] // width
            if number * width == suffixes[row]:
                names[number % periods, number // periods] = rank
                rank += 1


@cython.final
cdef class SuffixOrder:
    cdef SuffixComparator order
    cdef LoadedText text
    cdef const u32[:, ::1] ranks

    def __cinit__(self, LoadedText text not None, const u32[:, ::1] ranks):
        require(ranks.shape[0] * PERIOD >= text.text.length, "the ranks are of another text")
        self.text, self.ranks, self.order = text, ranks, SuffixComparator(text.text, &ranks[0, 0])

    def sort(self, position_t[::1] suffixes):
        """In place. They must all differ."""
        cdef u64 each, count = suffixes.shape[0]
        cdef u64[:, ::1] items = np.empty((count + 1, 2), np.uint64)
        with nogil:
            for each in range(count):
                items[each, 1] = suffixes[each]
            if count:
                sort_from(&self.order, <SortItem*>&items[0, 0], count, 0)
            for each in range(count):
                suffixes[each] = items[each, 1]

    def ranges_of(self, const i64[::1] fences, u64 start, u64 stop):
        """For each of these positions, how many of some sorted suffixes sort before its own."""
        cdef u64 count = fences.shape[0], position, key, low, high, middle, span
        cdef const PackedSymbols* text = &self.order.text
        cdef u64[::1] keys = np.full(count + 1, NOWHERE, np.uint64)
        for low in range(count):
            keys[low] = leading_bytes(suffix_at(text, fences[low]))
        ranges = np.empty(stop - start, np.uint16)
        cdef u16[::1] found = ranges
        with nogil:
            for position in range(start, stop):
                key, low, span = leading_bytes(suffix_at(text, position)), 0, count + 1
                while span > 1:
                    low += (span >> 1) * (keys[low + (span >> 1) - 1] < key)
                    span -= span >> 1
                high = low
                while high < count and keys[high] == key:
                    high += 1
                while low < high:
                    middle = (low + high) >> 1
                    if sorts_before(&self.order, fences[middle], position):
                        low = middle + 1
                    else:
                        high = middle
                found[position - start] = low
        return ranges
