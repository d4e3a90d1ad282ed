# The n-grams of an ARPA file, in one linear-probing hash table for each order.
#
# An entry holds a key, which is a 64-bit hash of the n-gram's words, then its log10 probability
# and, below the top order, its log10 back-off weight. At 85% full, an n-gram takes 19 bytes, or 14
# at the top order, and a lookup reads consecutive memory. The words are not stored, so two n-grams
# with the same key would be confused. Among 10⁸ n-grams of one order, the probability of any such
# collision is 1 in 3,700.
#
# A placeholder is an entry whose probability is NaN. It represents an n-gram that the file does
# not list, but through which a lookup must pass to reach a longer one.

from libc.string cimport memcpy

from cstlm.succinct._words cimport load_unaligned, prefetch, u32, u64
from cstlm.text.tokens._scanner cimport END_SYMBOL, mix_bits

cdef enum:
    MAX_ORDER = 1000
    OPEN_SYMBOL = END_SYMBOL  # <s> and </s> are distinct words here, so <s> borrows $'s symbol.
    PROBABILITY = 2           # Offsets within an entry, in floats. The key takes the first two.
    BACKOFF = 3


cdef struct ProbingTable:
    float* entries
    u64 slots   # the capacity, in entries; at least one slot is always free
    u64 stride  # floats per entry
    u64 used    # occupied slots


cdef inline u64 extend_key(u64 key, u32 word) noexcept nogil:
    """Return the key of an n-gram with `word` added in front. Only the empty n-gram has key 0."""
    return mix_bits(mix_bits(key) + word + 1) or 1


cdef inline float* home_slot(const ProbingTable* table, u64 key) noexcept nogil:
    """Return the slot at which probing for a key starts."""
    return table.entries + ((key >> 32) * table.slots >> 32) * table.stride


cdef inline void prefetch_entry(const ProbingTable* table, u64 key) noexcept nogil:
    prefetch(home_slot(table, key))
    prefetch(home_slot(table, key) + 4 * table.stride)  # A lookup reads 4 entries on average.


cdef inline float* find_slot(const ProbingTable* table, u64 key) noexcept nogil:
    """Return the key's entry, or else the free slot where the key belongs."""
    cdef float* entry = home_slot(table, key)
    cdef const float* end = table.entries + table.slots * table.stride
    cdef u64 stored_key = load_unaligned(entry)
    while stored_key and stored_key != key:
        entry = table.entries if entry + table.stride == end else entry + table.stride
        stored_key = load_unaligned(entry)
    return entry


cdef inline const float* find_entry(const ProbingTable* table, u64 key) noexcept nogil:
    """Return the key's entry, or NULL if the table lacks the key."""
    cdef const float* entry = find_slot(table, key)
    return entry if load_unaligned(entry) else NULL


cdef inline bint insert(ProbingTable* table, u64 key, float log10, float backoff) noexcept nogil:
    """Add an entry, or return False if the key is already present. The table must have room."""
    cdef float* entry = find_slot(table, key)
    if load_unaligned(entry):
        return False
    memcpy(entry, &key, sizeof(u64))
    entry[PROBABILITY] = log10
    if table.stride > BACKOFF:
        entry[BACKOFF] = backoff
    table.used += 1
    return True


cdef class ArpaTables:
    cdef ProbingTable tables[MAX_ORDER + 1]  # indexed by order, from 2
    cdef const float[:, ::1] unigrams        # a row per symbol: log10 probability, back-off weight
    cdef dict arrays                         # the NumPy array that owns each order's entries
    cdef readonly u64 order

    cdef int make_room(self, u64 k, u64 entries) except -1
