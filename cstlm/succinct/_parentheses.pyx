"""The shape of a tree, as balanced parentheses with a range-min tree (Navarro and Sadakane 2014).

Space: 2 bits a node, about 0.35 more for the spans, and about 0.8 bits a leaf. Finding a node from
its leaves takes two to four cache misses. Its end and an ancestor take O(log n).
"""

import numpy as np

from cstlm.succinct._packed import pack
from cstlm.succinct.storage import header

from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport NOWHERE, borrow, check_position, i64, require, u8

# For each byte, read from its lowest bit: the least excess that it reaches, and where it ends.
cdef signed char least_in_byte[256]
cdef signed char change_in_byte[256]


cdef void fill_tables() noexcept:
    cdef int byte, bit
    for byte in range(256):
        for bit in range(8):
            change_in_byte[byte] += 1 if byte >> bit & 1 else -1
            least_in_byte[byte] = min(least_in_byte[byte], change_in_byte[byte])


fill_tables()


cdef inline u8 byte_at(const Parens* parens, u64 position) noexcept nogil:
    return read_bits(&parens.words, position, 8)


cdef inline u64 valleys_in_word(const Words* words, u64 word) noexcept nogil:
    cdef u64 bits = word_at(words, word)
    return bits & ~(bits << 1 | (word_at(words, word - 1) >> 63 if word else 0))


cdef u64 excess_at(const Parens* parens, u64 position) noexcept nogil:
    cdef u64 span = position // SPAN_BITS, word, opens = 0
    for word in range(span * (SPAN_BITS // 64), position >> 6):
        opens += popcount(word_at(&parens.words, word))
    opens += popcount(word_at(&parens.words, position >> 6) & low_mask(position & 63))
    return packed_at(&parens.span_starts, 2 * span) + 2 * opens - position % SPAN_BITS


cdef inline u64 valleys_up_to(const Parens* parens, u64 position) noexcept nogil:
    """With one at `position` itself."""
    cdef u64 span = position // SPAN_BITS, word
    cdef u64 valleys = packed_at(&parens.span_starts, 2 * span + 1)
    for word in range(span * (SPAN_BITS // 64), position >> 6):
        valleys += popcount(valleys_in_word(&parens.words, word))
    return valleys + popcount(
        valleys_in_word(&parens.words, position >> 6) << (63 - (position & 63))
    )


cdef u64 leaves_before(const Parens* parens, u64 position) noexcept nogil:
    """The leaves that lie wholly before the start or the end of a node."""
    # On the way down to a valley, the leaf just closed has not been counted by one yet.
    return valleys_up_to(parens, position) - opens_at(parens, position)


cdef Valley distant_valley(const Parens* parens, u64 position, u64 leaves) noexcept nogil:
    """The valley after `position` that has `leaves` others in between, by binary search."""
    cdef u64 wanted = valleys_up_to(parens, position) + leaves, middle, word, valleys
    cdef u64 span = position // SPAN_BITS, too_far = parens.length // SPAN_BITS + 1
    while span + 1 < too_far:
        middle = (span + too_far) // 2
        if packed_at(&parens.span_starts, 2 * middle + 1) <= wanted:
            span = middle
        else:
            too_far = middle
    wanted -= packed_at(&parens.span_starts, 2 * span + 1)
    position = parens.length  # if there are too few leaves
    cdef u64 stop = min((span + 1) * (SPAN_BITS // 64), parens.length // 64 + 1)
    for word in range(span * (SPAN_BITS // 64), stop):
        valleys = valleys_in_word(&parens.words, word)
        if wanted < popcount(valleys):
            position = min(64 * word + select_in_word(valleys, wanted), position)
            break
        wanted -= popcount(valleys)
    return Valley(position, excess_at(parens, position))


cdef inline u64 scan_right(const Parens* parens, u64 position, i64 above) noexcept nogil:
    """The first position, up to the span's end, where the excess is `above` lower; or NOWHERE."""
    cdef u64 limit = min((position // SPAN_BITS + 1) * SPAN_BITS, parens.length)
    cdef u8 byte
    while position + 8 <= limit:
        byte = byte_at(parens, position)
        if above + least_in_byte[byte] <= 0:
            break
        above += change_in_byte[byte]
        position += 8
    while above > 0 and position < limit:
        above += 2 * opens_at(parens, position) - 1
        position += 1
    return NOWHERE if above > 0 else position


cdef inline u64 scan_left(const Parens* parens, u64 position, u64 limit, i64 above) noexcept nogil:
    """The last position, down to `limit`, where the excess is `above` lower; or NOWHERE."""
    cdef u8 byte
    while position >= limit + 8:
        byte = byte_at(parens, position - 8)
        if above - change_in_byte[byte] + least_in_byte[byte] <= 0:
            break
        above -= change_in_byte[byte]
        position -= 8
    while above > 0 and position > limit:
        position -= 1
        above -= 2 * opens_at(parens, position) - 1
    return NOWHERE if above > 0 else position


cdef u64 nearest_span(const Parens* parens, u64 span, u64 excess, bint rightwards) noexcept nogil:
    """The nearest other span on one side that falls to `excess`, or NOWHERE."""
    cdef u64 entry = parens.heap_leaves + span
    while entry & 1 == rightwards or packed_at(&parens.span_minima, entry ^ 1) > excess:
        entry >>= 1
        if entry <= 1:
            return NOWHERE
    entry ^= 1
    while entry < parens.heap_leaves:
        entry = 2 * entry + (not rightwards)
        entry ^= packed_at(&parens.span_minima, entry) > excess
    return entry - parens.heap_leaves


cdef u64 end_of(const Parens* parens, u64 node) noexcept nogil:
    """The position after a node's closing bit: where its next sibling opens, if it has one."""
    cdef u64 end = scan_right(parens, node + 1, 1), excess, span
    if end == NOWHERE:
        excess = excess_at(parens, node)
        span = nearest_span(parens, (node + 1) // SPAN_BITS, excess, True)
        if span != NOWHERE:
            end = scan_right(
                parens, span * SPAN_BITS, packed_at(&parens.span_starts, 2 * span) - excess
            )
    return min(end, parens.length)


cdef u64 ancestor_of(const Parens* parens, u64 node, u64 generations) noexcept nogil:
    """One generation up is the parent. The root is its own."""
    cdef u64 span = node // SPAN_BITS, excess, end
    cdef u64 ancestor = scan_left(parens, node, span * SPAN_BITS, generations)
    if ancestor == NOWHERE and node:
        excess = excess_at(parens, node) - generations
        span = nearest_span(parens, span, excess, False)
        if span != NOWHERE:
            end = (span + 1) * SPAN_BITS
            ancestor = scan_left(parens, end, span * SPAN_BITS, excess_at(parens, end) - excess)
    return ancestor if ancestor <= node - generations < node else 0


def index_parentheses(u64[::1] words, u64 length, u64 leaves):
    """The parts of a Parentheses over `length` balanced bits. It keeps `words`."""
    cdef Parens parens
    parens.words = borrow(words, length // 64 + 2)
    parens.length = length
    words[length >> 6] |= <u64>1 << (length & 63)

    cdef u64 spans = length // SPAN_BITS + 1
    heap_leaves = max(2, 1 << int(spans - 1).bit_length())
    heap = np.zeros(2 * heap_leaves, np.uint64)
    starts_array = np.empty(2 * spans, np.uint64)
    samples_array = np.empty(2 * (leaves // LEAVES_A_SAMPLE + 1), np.uint64)
    cdef u64[::1] minima = heap[heap_leaves:], starts = starts_array, samples = samples_array
    cdef u64 span, word, position, stop, sample, valleys = 0
    cdef i64 excess = 0, least
    cdef Valley valley = Valley(0, 0)
    with nogil:
        for span in range(spans):
            starts[2 * span], starts[2 * span + 1] = excess, valleys
            least = excess
            position, stop = span * SPAN_BITS, min((span + 1) * SPAN_BITS, length)
            for word in range(position >> 6, (stop + 63) >> 6):
                valleys += popcount(valleys_in_word(&parens.words, word))
            while position < stop:
                least = min(least, excess + least_in_byte[byte_at(&parens, position)])
                excess += change_in_byte[byte_at(&parens, position)]
                position += 8
            minima[span] = max(least, 0)  # the last byte runs past the end, where it is 0
    span_starts = pack(starts_array)
    parens.span_starts = open_packed(span_starts, 2 * spans)
    with nogil:
        for sample in range(leaves // LEAVES_A_SAMPLE + 1):
            samples[2 * sample], samples[2 * sample + 1] = valley.position, valley.excess
            valley = skip_leaves(&parens, valley, LEAVES_A_SAMPLE)
    # The unused entries stay 0. No search gets to them, since the last span falls to 0 first.
    width = heap_leaves
    while width > 1:
        heap[width // 2 : width] = heap[width : 2 * width].reshape(-1, 2).min(axis=1)
        width //= 2
    return {
        "shape": header(length, leaves),
        "words": np.asarray(words),
        "valley_samples": pack(samples_array),
        "span_starts": span_starts,
        "span_minima": pack(heap),
    }


cdef class Parentheses:
    def __cinit__(self, parts):
        cdef Parens* parens = &self.parens
        parens.length, parens.leaves = parts["shape"].tolist()
        parens.words = borrow(parts["words"], parens.length // 64 + 2)
        require(0 < parens.leaves <= parens.length // 2, "the tree has an impossible size")
        cdef u64 spans = parens.length // SPAN_BITS + 1
        parens.heap_leaves = max(2, 1 << int(spans - 1).bit_length())
        parens.valley_samples = open_packed(
            parts["valley_samples"], 2 * (parens.leaves // LEAVES_A_SAMPLE + 1)
        )
        parens.span_starts = open_packed(parts["span_starts"], 2 * spans)
        parens.span_minima = open_packed(parts["span_minima"], 2 * parens.heap_leaves)
        self.parts = parts

    def __len__(self):
        """The number of nodes."""
        return self.parens.length // 2

    cdef int check_node(self, u64 node) except -1:
        if node >= self.parens.length or not opens_at(&self.parens, node):
            raise IndexError(f"no node opens at {node}")
        return 0

    def id(self, u64 node):
        """The nodes before this one in depth-first order: the rank of its opening bit."""
        self.check_node(node)
        return (node + excess_at(&self.parens, node)) // 2

    def is_leaf(self, u64 node):
        self.check_node(node)
        return not opens_at(&self.parens, node + 1)

    def parent(self, u64 node):
        self.check_node(node)
        return ancestor_of(&self.parens, node, 1) if node else None

    def children(self, u64 node):
        """One row (node, first leaf, leaves) for each child, from left to right."""
        self.check_node(node)
        cdef const Parens* parens = &self.parens
        cdef u64 child = node + 1, count = 0, row, leaf = leaves_before(parens, node), next_leaf
        with nogil:
            while child < parens.length and opens_at(parens, child):
                child = end_of(parens, child)
                count += 1
        rows = np.empty((count, 3), np.uint64)
        cdef u64[:, ::1] found = rows
        child = node + 1
        with nogil:
            for row in range(count):
                found[row, 0], found[row, 1] = child, leaf
                child = end_of(parens, child)
                next_leaf = leaves_before(parens, child)
                found[row, 2] = next_leaf - leaf
                leaf = next_leaf
        return rows

    def leaf_range(self, u64 node):
        self.check_node(node)
        cdef u64 end = end_of(&self.parens, node)
        return leaves_before(&self.parens, node), leaves_before(&self.parens, end)

    def node_over(self, u64 start, u64 stop):
        """The node whose leaves are exactly `start` to `stop`, which must be those of a node."""
        check_position(stop, self.parens.leaves + 1)
        check_position(start, stop)
        return node_over_leaves(&self.parens, start, stop).position

    def parentheses(self, u64 start, u64 stop):
        """A stretch of the shape, as ( and )."""
        check_position(stop, self.parens.length + 1)
        cdef u64 position
        return "".join([")("[opens_at(&self.parens, position)] for position in range(start, stop)])

    def fork_before(self, u64 leaf):
        """The lowest common ancestor of a leaf and the one before it."""
        check_position(leaf - 1, self.parens.leaves - 1)
        return ancestor_of(&self.parens, valley_of(&self.parens, leaf).position, 1)
