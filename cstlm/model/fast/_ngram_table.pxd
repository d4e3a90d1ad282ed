# The n-gram table: a hash table of the n-grams that have been searched for, with their rows and
# counts. A frequent n-gram then costs one cache miss. An entry may be evicted at any time.
#
# A key identifies an n-gram exactly: it holds the first row of the context, the n-gram's length,
# and its last word. A slot is four 64-bit words: key ^ checksum, the rows, the count and the total,
# and N1, N2 and N3+. Threads share the table without a lock, since a half-written slot has the
# wrong checksum and so matches no key.

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._dispatch cimport TABLE_ROW_BITS, TABLE_SYMBOL_BITS
from cstlm.succinct._words cimport load_shared, low_mask, store_shared, u32, u64
from cstlm.text.tokens._scanner cimport mix_bits

cdef enum:
    FIELD_BITS = 21  # for each of N1, N2 and N3+
    SLOT_WORDS = 4   # Two slots make a bucket, which is one cache line.


cdef struct Ngram:  # an n-gram, counted by frequency or by continuation as its level requires
    u32 start  # its first row
    u32 size   # its number of rows; 0 if it does not occur
    u32 count  # the paper's c
    u32 total  # d, for when the n-gram is the context of the next level
    u32 once   # N1, likewise
    u32 twice  # N2
    u32 more   # N3+


cdef struct NgramSlots:  # the table itself; an NgramTable (`_batch.pyx`) owns the memory
    u64* words
    u64 shift  # 64 minus the number of bits in a bucket's index


cdef inline Rows rows_of(const Ngram* gram) noexcept nogil:
    return Rows(gram.start, <u64>gram.start + gram.size)


cdef inline Followers followers_after(const Ngram* gram) noexcept nogil:
    """Return the n-gram's followers.

    For <s>, the caller must subtract 1 from `occurrences`, since the last # opens no sentence.
    """
    return Followers(gram.total, gram.once, gram.twice, gram.more, gram.size)


cdef inline u64 key_of(u64 context_start, u64 length, u64 symbol) noexcept nogil:
    return context_start << (64 - TABLE_ROW_BITS) | length << TABLE_SYMBOL_BITS | symbol


cdef inline u64 scramble(u64 value) noexcept nogil:
    """Multiply by a large odd constant, so that the top bits depend on all the others."""
    return value * <u64>0xD6E8FEB86659FD93ULL


cdef inline u64* bucket_at(const NgramSlots* table, u64 key) noexcept nogil:
    cdef u64 bucket = scramble(mix_bits(key)) >> table.shift
    return table.words + 2 * SLOT_WORDS * bucket


cdef inline u64 checksum(u64 rows, u64 counts, u64 followers) noexcept nogil:
    """Return a hash of a slot's data. An empty slot then has the key 0, which no n-gram has."""
    return mix_bits(rows + mix_bits(counts) + scramble(followers))


cdef inline bint recall(const u64* bucket, u64 key, Ngram* gram) noexcept nogil:
    """Read the entry for `key` into `gram`. Return False, leaving garbage, if there is none."""
    # Read the second slot unless the first has the key. Multiplying avoids a branch.
    cdef const u64* slot = bucket + SLOT_WORDS * (
        (load_shared(bucket) ^ checksum(
            load_shared(bucket + 1), load_shared(bucket + 2), load_shared(bucket + 3)
        )) != key
    )
    cdef u64 rows = load_shared(slot + 1), counts = load_shared(slot + 2)
    cdef u64 followers = load_shared(slot + 3)
    gram.start, gram.size = rows, rows >> 32
    gram.count, gram.total = counts, counts >> 32
    gram.once = followers & low_mask(FIELD_BITS)
    gram.twice = (followers >> FIELD_BITS) & low_mask(FIELD_BITS)
    gram.more = followers >> (2 * FIELD_BITS)
    return (load_shared(slot) ^ checksum(rows, counts, followers)) == key


cdef inline void remember(u64* bucket, u64 key, const Ngram* gram) noexcept nogil:
    """Store an n-gram, unless its N1, N2 or N3+ is too large to fit.

    A bucket's first slot holds its most frequent n-gram so far, and the second holds the latest
    other.
    """
    if (gram.once | gram.twice | gram.more) >> FIELD_BITS:
        return
    cdef u64 rows = gram.start | <u64>gram.size << 32, counts = gram.count | <u64>gram.total << 32
    cdef u64 followers = gram.once | (gram.twice | <u64>gram.more << FIELD_BITS) << FIELD_BITS
    cdef u64 word, evicted
    cdef bint is_second = load_shared(bucket + 1) >> 32 > gram.size
    # To avoid a branch, always copy the first slot to the second, and then overwrite one of them.
    cdef u64* slot = bucket + SLOT_WORDS * is_second
    for word in range(SLOT_WORDS):
        evicted = load_shared(bucket + word)
        store_shared(bucket + SLOT_WORDS + word, evicted)
    store_shared(slot, key ^ checksum(rows, counts, followers))
    store_shared(slot + 1, rows)
    store_shared(slot + 2, counts)
    store_shared(slot + 3, followers)
