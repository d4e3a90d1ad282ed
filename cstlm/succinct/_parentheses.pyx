"""Balanced parentheses: the shape of a tree in about two bits per node, with navigation.

The index stores the shape of the suffix tree this way. A depth-first walk writes "(" on entering a
node and ")" on leaving it. Moving around the tree then means searching for a given excess of "("
over ")", and a range-min tree lets those searches skip most of the bits. `_parentheses.pxd`
describes the layout, and defines *excess*, *valley* and *span*.

Space: 2 bits per node, about 0.35 more per node for the spans, and about 0.8 bits per leaf for the
valley samples. The last two figures grow with log n.

Costs:
    is_leaf             O(1), one cache miss
    id                  O(1), a read of one span's summary and a scan of at most 512 bits
    node_over           two to four cache misses, or O(log n) among long runs of one bit
    parent, leaf_range  a scan of one span if the other end is near; otherwise O(log n), with up to
                        one cache miss per step in the range-min tree
    children            the cost of leaf_range for each child

Source: Navarro and Sadakane (2014).

Example, with a root whose children are a leaf and a node with two leaves:
    >>> from cstlm.succinct.storage import words_of_bytes
    >>> words = words_of_bytes(bytes([0b01011011, 0]))  # the first bit is the lowest
    >>> tree = Parentheses(build_parentheses(words, 10, 3))
    >>> tree.parentheses(0, 10)
    '(()(()()))'
    >>> tree.node_over(1, 3)  # the node over leaves 1 and 2 opens at position 3
    3
    >>> tree.parent(3), tree.leaf_range(3)
    (0, (1, 3))
"""

import numpy as np

from cstlm.succinct._packed import pack
from cstlm.succinct.storage import header

from cstlm.succinct._packed cimport open_packed
from cstlm.succinct._words cimport NOWHERE, borrow, check_position, i64, require, u8

# These tables let a scan take eight bits at a time. For each byte, read from its lowest bit, they
# give the lowest excess that it reaches and the excess at its end, both relative to its start.
cdef signed char min_in_byte[256]
cdef signed char change_in_byte[256]


cdef void fill_tables() noexcept:
    cdef int byte, bit
    for byte in range(256):
        for bit in range(8):
            change_in_byte[byte] += 1 if byte >> bit & 1 else -1
            min_in_byte[byte] = min(min_in_byte[byte], change_in_byte[byte])


fill_tables()


cdef inline u8 byte_at(const Parens* parens, u64 position) noexcept nogil:
    """Return the eight bits from bit `position` on."""
    return read_bits(&parens.words, position, 8)


cdef inline u64 valleys_in_word(const Words* words, u64 word) noexcept nogil:
    """Return a mask of the valleys in word number `word`."""
    cdef u64 bits = word_at(words, word)
    return bits & ~(bits << 1 | (word_at(words, word - 1) >> 63 if word else 0))


cdef u64 excess_at(const Parens* parens, u64 position) noexcept nogil:
    """Return the number of "(" minus the number of ")" before `position`."""
    cdef u64 span = position // SPAN_BITS, word, opens = 0
    for word in range(span * (SPAN_BITS // 64), position >> 6):
        opens += popcount(word_at(&parens.words, word))
    opens += popcount(word_at(&parens.words, position >> 6) & low_mask(position & 63))
    return packed_at(&parens.span_starts, 2 * span) + 2 * opens - position % SPAN_BITS


cdef inline u64 valleys_up_to(const Parens* parens, u64 position) noexcept nogil:
    """Return the number of valleys up to and including `position`."""
    cdef u64 span = position // SPAN_BITS, word
    cdef u64 valleys = packed_at(&parens.span_starts, 2 * span + 1)
    for word in range(span * (SPAN_BITS // 64), position >> 6):
        valleys += popcount(valleys_in_word(&parens.words, word))
    return valleys + popcount(
        valleys_in_word(&parens.words, position >> 6) << (63 - (position & 63))
    )


cdef u64 leaves_before(const Parens* parens, u64 position) noexcept nogil:
    """Return the number of leaves that close before `position`, where a node starts or ends."""
    # Each valley has one leaf after it. At a "(", the latest valley's leaf is still to come.
    return valleys_up_to(parens, position) - opens_at(parens, position)


cdef Valley distant_valley(const Parens* parens, u64 position, u64 leaves) noexcept nogil:
    """Skip `leaves` valleys after `position` and return the next, by binary search of the spans."""
    cdef u64 valley_rank = valleys_up_to(parens, position) + leaves, middle, word, valleys
    cdef u64 span = position // SPAN_BITS, too_far = parens.length // SPAN_BITS + 1
    while span + 1 < too_far:
        middle = (span + too_far) // 2
        if packed_at(&parens.span_starts, 2 * middle + 1) <= valley_rank:
            span = middle
        else:
            too_far = middle
    valley_rank -= packed_at(&parens.span_starts, 2 * span + 1)
    position = parens.length  # This is the result if too few leaves remain.
    cdef u64 stop = min((span + 1) * (SPAN_BITS // 64), parens.length // 64 + 1)
    for word in range(span * (SPAN_BITS // 64), stop):
        valleys = valleys_in_word(&parens.words, word)
        if valley_rank < popcount(valleys):
            position = min(64 * word + select_in_word(valleys, valley_rank), position)
            break
        valley_rank -= popcount(valleys)
    return Valley(position, excess_at(parens, position))


cdef inline u64 scan_right(const Parens* parens, u64 position, i64 drop) noexcept nogil:
    """Return the first position after `position` where the excess has fallen by `drop`.

    Return NOWHERE if that does not happen by the end of the span.
    """
    cdef u64 limit = min((position // SPAN_BITS + 1) * SPAN_BITS, parens.length)
    cdef u8 byte
    while position + 8 <= limit:
        byte = byte_at(parens, position)
        if drop + min_in_byte[byte] <= 0:
            break
        drop += change_in_byte[byte]
        position += 8
    while drop > 0 and position < limit:
        drop += 2 * opens_at(parens, position) - 1
        position += 1
    return NOWHERE if drop > 0 else position


cdef inline u64 scan_left(const Parens* parens, u64 position, u64 limit, i64 drop) noexcept nogil:
    """Return the last position before `position` where the excess is lower by `drop`.

    Return NOWHERE if there is no such position from `limit` on.
    """
    cdef u8 byte
    while position >= limit + 8:
        byte = byte_at(parens, position - 8)
        if drop - change_in_byte[byte] + min_in_byte[byte] <= 0:
            break
        drop -= change_in_byte[byte]
        position -= 8
    while drop > 0 and position > limit:
        position -= 1
        drop -= 2 * opens_at(parens, position) - 1
    return NOWHERE if drop > 0 else position


cdef u64 nearest_span(const Parens* parens, u64 span, u64 excess, bint rightwards) noexcept nogil:
    """Return the nearest span to one side of `span` in which the excess falls to `excess`.

    Return NOWHERE if there is none. In the range-min tree, entry e has the children 2e and 2e + 1,
    and the sibling e ^ 1.
    """
    cdef u64 entry = parens.heap_leaves + span
    # Climb until the entry has a sibling on the wanted side whose minimum is low enough.
    while (entry & 1) == rightwards or packed_at(&parens.span_minima, entry ^ 1) > excess:
        entry >>= 1
        if entry <= 1:
            return NOWHERE
    # Descend from that sibling. Take the nearer child, unless its minimum is too high.
    entry ^= 1
    while entry < parens.heap_leaves:
        entry = 2 * entry + (0 if rightwards else 1)
        entry ^= packed_at(&parens.span_minima, entry) > excess  # This avoids a branch.
    return entry - parens.heap_leaves


cdef u64 node_end(const Parens* parens, u64 node) noexcept nogil:
    """Return the position after a node's ")", which is where its next sibling opens, if any."""
    cdef u64 end = scan_right(parens, node + 1, 1), excess, span
    if end == NOWHERE:
        excess = excess_at(parens, node)
        span = nearest_span(parens, (node + 1) // SPAN_BITS, excess, rightwards=True)
        if span != NOWHERE:
            end = scan_right(
                parens, span * SPAN_BITS, packed_at(&parens.span_starts, 2 * span) - excess
            )
    return min(end, parens.length)


cdef u64 ancestor_of(const Parens* parens, u64 node, u64 generations) noexcept nogil:
    """Return the ancestor that is `generations` ≥ 1 above `node`, or the root if there is none."""
    cdef u64 span = node // SPAN_BITS, excess, end
    cdef u64 ancestor = scan_left(parens, node, span * SPAN_BITS, generations)
    if ancestor == NOWHERE and node:
        excess = excess_at(parens, node) - generations
        span = nearest_span(parens, span, excess, rightwards=False)
        if span != NOWHERE:
            end = (span + 1) * SPAN_BITS
            ancestor = scan_left(parens, end, span * SPAN_BITS, excess_at(parens, end) - excess)
    return ancestor if ancestor <= node - generations < node else 0


def _heap_leaves(spans):
    """Return the size of the range-min tree's last level: a power of two, and at least 2."""
    return max(2, 1 << (spans - 1).bit_length())


def build_parentheses(u64[::1] words, u64 length, u64 leaves):
    """Return the parts of a Parentheses over `length` balanced bits with `leaves` leaves.

    `words` is not copied. It gains the extra "(" at its end, and becomes one of the parts.
    """
    cdef Parens parens
    parens.words = borrow(words, length // 64 + 2)
    parens.length = length
    words[length >> 6] |= <u64>1 << (length & 63)

    cdef u64 spans = length // SPAN_BITS + 1
    heap_leaves = _heap_leaves(spans)
    heap = np.zeros(2 * heap_leaves, np.uint64)
    starts_array = np.empty(2 * spans, np.uint64)
    samples_array = np.empty(2 * (leaves // LEAVES_PER_SAMPLE + 1), np.uint64)
    cdef u64[::1] minima = heap[heap_leaves:], starts = starts_array, samples = samples_array
    cdef u64 span, word, position, stop, sample, valleys = 0
    cdef i64 excess = 0, min_excess
    cdef Valley valley = Valley(0, 0)

    # Summarise each span.
    with nogil:
        for span in range(spans):
            starts[2 * span], starts[2 * span + 1] = excess, valleys
            min_excess = excess
            position, stop = span * SPAN_BITS, min((span + 1) * SPAN_BITS, length)
            for word in range(position >> 6, (stop + 63) >> 6):
                valleys += popcount(valleys_in_word(&parens.words, word))
            while position < stop:
                min_excess = min(min_excess, excess + min_in_byte[byte_at(&parens, position)])
                excess += change_in_byte[byte_at(&parens, position)]
                position += 8
            # The last byte may run past the end of the bits, and take the excess below 0.
            minima[span] = max(min_excess, 0)
    span_starts = pack(starts_array)

    # Sample the valleys. `skip_leaves` may search the spans, so it needs their summaries.
    parens.span_starts = open_packed(span_starts, 2 * spans)
    with nogil:
        for sample in range(leaves // LEAVES_PER_SAMPLE + 1):
            samples[2 * sample], samples[2 * sample + 1] = valley.position, valley.excess
            valley = skip_leaves(&parens, valley, LEAVES_PER_SAMPLE)

    # Fill the range-min tree from the bottom up. Its unused leaves stay 0, but no search reaches
    # them, because the excess falls to 0 in the last span, which comes before them.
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
    """A tree's shape, over the parts that `build_parentheses` returns.

    A `node` is the position of the node's "(". Leaves are numbered from 0, from left to right.
    """

    def __cinit__(self, parts):
        cdef Parens* parens = &self.parens
        parens.length, parens.leaves = parts["shape"].tolist()
        parens.words = borrow(parts["words"], parens.length // 64 + 2)
        require(0 < parens.leaves <= parens.length // 2, "the tree has an impossible size")
        cdef u64 spans = parens.length // SPAN_BITS + 1
        parens.heap_leaves = _heap_leaves(spans)
        parens.valley_samples = open_packed(
            parts["valley_samples"], 2 * (parens.leaves // LEAVES_PER_SAMPLE + 1)
        )
        parens.span_starts = open_packed(parts["span_starts"], 2 * spans)
        parens.span_minima = open_packed(parts["span_minima"], 2 * parens.heap_leaves)
        self.parts = parts

    def __len__(self):
        """Return the number of nodes."""
        return self.parens.length // 2

    cdef int check_node(self, u64 node) except -1:
        if node >= self.parens.length or not opens_at(&self.parens, node):
            raise IndexError(f"no node opens at {node}")
        return 0

    def id(self, u64 node):
        """Return the number of nodes before `node` in depth-first order: the rank of its "("."""
        self.check_node(node)
        return (node + excess_at(&self.parens, node)) // 2

    def is_leaf(self, u64 node):
        self.check_node(node)
        return not opens_at(&self.parens, node + 1)

    def parent(self, u64 node):
        """Return the parent of `node`, or None for the root."""
        self.check_node(node)
        return ancestor_of(&self.parens, node, 1) if node else None

    def children(self, u64 node):
        """Return a row (node, first leaf, number of leaves) for each child, from left to right."""
        self.check_node(node)
        cdef const Parens* parens = &self.parens
        cdef u64 child = node + 1, count = 0, row, leaf = leaves_before(parens, node), next_leaf
        with nogil:
            while child < parens.length and opens_at(parens, child):
                child = node_end(parens, child)
                count += 1
        rows = np.empty((count, 3), np.uint64)
        cdef u64[:, ::1] rows_view = rows
        child = node + 1
        with nogil:
            for row in range(count):
                rows_view[row, 0], rows_view[row, 1] = child, leaf
                child = node_end(parens, child)
                next_leaf = leaves_before(parens, child)
                rows_view[row, 2] = next_leaf - leaf
                leaf = next_leaf
        return rows

    def leaf_range(self, u64 node):
        """Return the leaves below `node` as (start, stop)."""
        self.check_node(node)
        cdef u64 end = node_end(&self.parens, node)
        return leaves_before(&self.parens, node), leaves_before(&self.parens, end)

    def node_over(self, u64 start, u64 stop):
        """Return the node whose leaves are exactly `start` to `stop`. Such a node must exist."""
        check_position(stop, self.parens.leaves + 1)
        check_position(start, stop)
        return node_over_leaves(&self.parens, start, stop).position

    def parentheses(self, u64 start, u64 stop):
        """Return a range of the bits as a string of ( and )."""
        check_position(stop, self.parens.length + 1)
        cdef u64 position
        return "".join([")("[opens_at(&self.parens, position)] for position in range(start, stop)])

    def lca_with_previous_leaf(self, u64 leaf):
        """Return the lowest common ancestor of `leaf` and the leaf before it."""
        check_position(leaf - 1, self.parens.leaves - 1)
        return ancestor_of(&self.parens, valley_of(&self.parens, leaf).position, 1)
