# The n-grams that have been looked for, with their rows and counts. Threads share it without a
# lock: a slot's first word depends on its other three, so a half-written one matches no key.
#
# A key names an n-gram exactly: the first row of its context, its length, and its last word.

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows
from cstlm.succinct._words cimport load_shared, low_mask, store_shared, u32, u64
from cstlm.text.tokens._scanner cimport mix

cdef enum:
    LONGEST_GRAM = 63
    LENGTH_SHIFT = 26  # above a symbol's bits
    CLASS_BITS = 21
    SLOT_WORDS = 4     # two slots are a bucket, which is one cache line


cdef struct Ngram:  # an n-gram of the text; its counts are those that its level wants
    u32 start  # its rows; the size is 0 if it does not occur
    u32 size
    u32 count  # the paper's c
    u32 total  # its followers, for when it is a context
    u32 once
    u32 twice
    u32 more


cdef struct NgramSlots:
    u64* words
    u64 shift  # 64 less the bits of a bucket's number


cdef inline Rows rows_of(const Ngram* gram) noexcept nogil:
    return Rows(gram.start, <u64>gram.start + gram.size)


cdef inline Followers followers_after(const Ngram* gram) noexcept nogil:
    """`occurrences` is left to the caller where the gram is <s>."""
    return Followers(gram.total, gram.once, gram.twice, gram.more, gram.size)


cdef inline u64 key_of(u64 context_start, u64 length, u64 symbol) noexcept nogil:
    return context_start << 32 | length << LENGTH_SHIFT | symbol


cdef inline u64* bucket_at(const NgramSlots* table, u64 key) noexcept nogil:
    return table.words + 2 * SLOT_WORDS * (mix(key) * <u64>0xD6E8FEB86659FD93ULL >> table.shift)


cdef inline u64 seal(u64 rows, u64 counts, u64 classes) noexcept nogil:
    """It is 0 for an empty slot, which no key is."""
    return mix(rows + mix(counts) + classes * <u64>0xD6E8FEB86659FD93ULL)


cdef inline bint recall(const u64* bucket, u64 key, Ngram* gram) noexcept nogil:
    """If it returns False, the gram holds anything."""
    cdef const u64* slot = bucket + SLOT_WORDS * (
        (load_shared(bucket) ^ seal(
            load_shared(bucket + 1), load_shared(bucket + 2), load_shared(bucket + 3)
        )) != key
    )
    cdef u64 rows = load_shared(slot + 1), counts = load_shared(slot + 2)
    cdef u64 classes = load_shared(slot + 3)
    gram.start, gram.size, gram.count, gram.total = rows, rows >> 32, counts, counts >> 32
    gram.once, gram.more = classes & low_mask(CLASS_BITS), classes >> 2 * CLASS_BITS
    gram.twice = classes >> CLASS_BITS & low_mask(CLASS_BITS)
    return load_shared(slot) ^ seal(rows, counts, classes) == key


cdef inline void remember(u64* bucket, u64 key, const Ngram* gram) noexcept nogil:
    """The first slot goes to the most frequent n-gram so far, and the second to the latest."""
    if (gram.once | gram.twice | gram.more) >> CLASS_BITS:
        return
    cdef u64 rows = gram.start | <u64>gram.size << 32, counts = gram.count | <u64>gram.total << 32
    cdef u64 classes = gram.once | (gram.twice | <u64>gram.more << CLASS_BITS) << CLASS_BITS
    cdef u64 word, first
    cdef bint is_second = load_shared(bucket + 1) >> 32 > gram.size
    cdef u64* slot = bucket + SLOT_WORDS * is_second
    for word in range(SLOT_WORDS):  # what is put out of the first slot gets the second
        first = load_shared(bucket + word)
        store_shared(bucket + SLOT_WORDS + word, first)
    store_shared(slot, key ^ seal(rows, counts, classes))
    store_shared(slot + 1, rows)
    store_shared(slot + 2, counts)
    store_shared(slot + 3, classes)
