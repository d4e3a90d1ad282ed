"""A bit vector with rank and select.

Space: 14% on top of the bits. Rank: one cache miss. Select: a binary search over the lines.
It holds up to 2³⁷ ones. The counters follow the idea of rank9 (Vigna 2008), moved in beside
the bits that they count.
"""

from cstlm.succinct.storage import header, zeroed_words

from cstlm.succinct._words cimport NOWHERE, Words, borrow, check_position, select_in_word


def index_bits(const u64[::1] words, u64 length):
    """The parts of a BitVector over the first `length` bits of `words`; the rest must be 0."""
    cdef u64 line_count = length // LINE_BITS + 1
    cdef u64 word_count = min(<u64>words.shape[0], (length + 63) // 64)
    stored = zeroed_words(line_count * LINE_WORDS)
    cdef u64[::1] lines = stored
    cdef u64 ones = 0, base = 0, line, word, source, bits, counters
    with nogil:
        for line in range(line_count):
            counters = 0
            for word in range(BIT_WORDS):
                source = line * BIT_WORDS + word
                bits = words[source] if source < word_count else 0
                lines[line * LINE_WORDS + 1 + word] = bits
                ones += popcount(bits)
                if word == 0:
                    base = ones
                elif word % 2 == 0:
                    counters |= (ones - base) << (MARK_BITS * (word // 2 - 1))
            lines[line * LINE_WORDS] = base << BASE_SHIFT | counters
    if ones >> (64 - BASE_SHIFT):
        raise OverflowError("a bit vector holds at most 2³⁷ ones")
    return {"shape": header(length), "lines": stored}


cdef Bits open_bits(parts) except *:
    """View stored parts, which must outlive the view."""
    cdef u64 length
    (length,) = parts["shape"].tolist()
    cdef u64 line_count = length // LINE_BITS + 1
    cdef Words lines = borrow(parts["lines"], line_count * LINE_WORDS)
    return Bits(lines.data, line_count, length)


cdef inline u64 rank_of_line(const Bits* bits, u64 bit, u64 line) noexcept nogil:
    cdef u64 ones = rank1(bits, line * LINE_BITS)
    return ones if bit else line * LINE_BITS - ones


cdef u64 select_bit(const Bits* bits, u64 bit, u64 rank) noexcept nogil:
    """Where the `bit` stands that has `rank` like bits before it, or NOWHERE. O(log length)."""
    cdef u64 low = 0, high = bits.line_count, middle, word, matches, position
    while high - low > 1:
        middle = (low + high) >> 1
        if rank_of_line(bits, bit, middle) <= rank:
            low = middle
        else:
            high = middle
    rank -= rank_of_line(bits, bit, low)
    for word in range(low * BIT_WORDS, (low + 1) * BIT_WORDS):
        matches = bits_word(bits, word) if bit else ~bits_word(bits, word)
        if rank < popcount(matches):
            position = word * 64 + select_in_word(matches, rank)
            return position if position < bits.length else NOWHERE
        rank -= popcount(matches)
    return NOWHERE


cdef class BitVector:
    def __cinit__(self, parts):
        self.bits = open_bits(parts)
        self.parts = parts

    def __len__(self):
        return self.bits.length

    def __getitem__(self, u64 position):
        check_position(position, self.bits.length)
        return bit_at(&self.bits, position)

    def rank(self, u64 position):
        """The ones before `position`."""
        check_position(position, self.bits.length + 1)
        return rank1(&self.bits, position)

    def select(self, bint bit, u64 rank):
        """Where the `bit` stands that has `rank` like bits before it."""
        cdef u64 position = select_bit(&self.bits, bit, rank)
        if position == NOWHERE:
            raise IndexError(f"fewer than {rank + 1} bits are {int(bit)}")
        return position
