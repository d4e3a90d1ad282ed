# Looks up words in a stored vocabulary: the symbol of a token, and the spelling of a symbol.
#
# A hash table maps tokens to symbols. A small cache in front of the table remembers short tokens
# that were looked up recently. The functions are inline because they run once for every scored
# word. `_vocabulary.pyx` builds the arrays and gives them a Python interface.

from libc.string cimport memcmp

from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport (
    Words, load_shared, low_mask, prefetch, store_shared, u32, u64, u8
)
from cstlm.text.tokens._scanner cimport Token, mix_bits, token_at, token_hash

cdef enum:
    FINGERPRINT_BITS = 6   # low bits of the hash kept in a slot, to reject most wrong words early
    CACHE_BITS = 14        # log2 of the number of cache entries
    MAX_LOOKUP_BATCH = 64  # tokens whose lookups are prefetched together


cdef struct VocabularyArrays:
    Words spellings  # all words in UTF-8, concatenated in symbol order, which is code point order
    Packed starts    # each symbol's offset in `spellings`, then the end; sentinels are empty
    Packed slots     # a hash table with linear probing: a symbol and its fingerprint, or 0 if free
    u64 symbols      # the number of symbols, including the sentinels
    u32 unknown      # the symbol of <unk>, or `symbols` if the corpus has no <unk>
    u64* cache       # two 64-bit words an entry, laid out by `find_and_cache_symbol`


cdef inline Token spelling_of(const VocabularyArrays* vocabulary, u64 symbol) noexcept nogil:
    """Return a symbol's spelling. The offsets are clamped, in case the file is damaged."""
    cdef const u8* text = <const u8*>vocabulary.spellings.data
    cdef u64 size = 8 * vocabulary.spellings.count
    cdef u64 stop = min(packed_at(&vocabulary.starts, symbol + 1), size)
    cdef u64 start = min(packed_at(&vocabulary.starts, symbol), stop)
    return token_at(text + start, stop - start, text + size)


cdef inline bint same_spelling(const Token* one, const Token* other) noexcept nogil:
    if one.head != other.head or one.length != other.length:
        return False
    return one.length <= 8 or memcmp(one.start + 8, other.start + 8, one.length - 8) == 0


cdef inline u64 first_slot(u64 digest, u64 slots) noexcept nogil:
    """Return the slot where probing starts, by scaling the hash's high half to the table's size."""
    return (digest >> 32) * slots >> 32


cdef inline u64 likely_symbol(const VocabularyArrays* vocabulary, u64 digest) noexcept nogil:
    """Guess the symbol for a hash without comparing spellings, to know what to prefetch.

    The guess is the symbol in the first slot, or in the next slot if the fingerprint differs.
    """
    cdef u64 slot = first_slot(digest, vocabulary.slots.length)
    cdef u64 entry = packed_at(&vocabulary.slots, slot)
    # This is arithmetic because a branch would have to wait for `entry` to arrive from memory.
    slot += ((entry ^ digest) & low_mask(FINGERPRINT_BITS) != 0) & (
        slot + 1 < vocabulary.slots.length
    )
    return min(packed_at(&vocabulary.slots, slot) >> FINGERPRINT_BITS, vocabulary.symbols)


cdef inline u32 find_symbol(
    const VocabularyArrays* vocabulary, const Token* token, u64 digest
) noexcept nogil:
    """Return the symbol of a token whose hash is `digest`, or the unknown symbol."""
    cdef u64 slot = first_slot(digest, vocabulary.slots.length), entry, _probe
    cdef Token candidate
    for _probe in range(vocabulary.slots.length):
        entry = packed_at(&vocabulary.slots, slot)
        if not entry or entry >> FINGERPRINT_BITS >= vocabulary.symbols:
            break
        if not (entry ^ digest) & low_mask(FINGERPRINT_BITS):
            candidate = spelling_of(vocabulary, entry >> FINGERPRINT_BITS)
            if same_spelling(token, &candidate):
                return entry >> FINGERPRINT_BITS
        slot = slot + 1 if slot + 1 < vocabulary.slots.length else 0
    return vocabulary.unknown


cdef inline u64* cache_entry(const VocabularyArrays* vocabulary, const Token* token) noexcept nogil:
    """Return the only cache entry that can hold this token."""
    return vocabulary.cache + 2 * (mix_bits(mix_bits(token.head)) >> (64 - CACHE_BITS))


cdef inline bint find_cached_symbol(
    const VocabularyArrays* vocabulary, const Token* token, u64* symbol
) noexcept nogil:
    """Return whether the token is in the cache. If it is, `symbol` receives its symbol.

    Threads share the cache without locks. An entry's first word is scrambled with its second, so an
    entry that another thread has half written does not match.
    """
    cdef const u64* entry = cache_entry(vocabulary, token)
    cdef u64 second_word = load_shared(entry + 1)
    symbol[0] = <u32>second_word
    return (
        (load_shared(entry) ^ mix_bits(second_word) == token.head)
        & (second_word >> 32 == token.length + 1)
    )


cdef inline u32 find_and_cache_symbol(
    const VocabularyArrays* vocabulary, const Token* token, u64 digest
) noexcept nogil:
    """Look a token up in the hash table and return its symbol. Cache it if the token is short."""
    # The low half is the symbol. The high half is the length plus 1, since 0 marks a free entry.
    cdef u64 second_word = find_symbol(vocabulary, token, digest) | (token.length + 1) << 32
    cdef u64* entry = cache_entry(vocabulary, token)
    if token.length <= 8:  # The head and the length then identify the token.
        store_shared(entry, token.head ^ mix_bits(second_word))
        store_shared(entry + 1, second_word)
    return <u32>second_word


cdef inline void find_symbols(
    const VocabularyArrays* vocabulary, const Token* tokens, u64 count, u64* symbols
) noexcept nogil:
    """Look up `count` tokens and write their symbols to `symbols`.

    A lookup makes three dependent memory reads: the slot, the offset and the spelling. Each read is
    prefetched for a whole batch of tokens before the next, so that the waits overlap. In the
    meantime `symbols` holds the hashes.
    """
    cdef u8 missed[MAX_LOOKUP_BATCH]  # the batch's tokens that are not in the cache
    cdef u64 index, start, miss, misses, done = 0, size
    while done < count:
        size = min(count - done, <u64>MAX_LOOKUP_BATCH)
        misses = 0
        for index in range(size):  # Hits are unpredictable, so this loop avoids a branch.
            missed[misses] = index
            misses += not find_cached_symbol(vocabulary, tokens + index, symbols + index)
        for miss in range(misses):
            index = missed[miss]
            symbols[index] = token_hash(tokens + index)
            packed_prefetch(&vocabulary.slots, first_slot(symbols[index], vocabulary.slots.length))
        for miss in range(misses):
            index = missed[miss]
            packed_prefetch(&vocabulary.starts, likely_symbol(vocabulary, symbols[index]))
        for miss in range(misses):
            index = missed[miss]
            start = packed_at(&vocabulary.starts, likely_symbol(vocabulary, symbols[index]))
            prefetch(<const u8*>vocabulary.spellings.data + start)
        for miss in range(misses):
            index = missed[miss]
            symbols[index] = find_and_cache_symbol(vocabulary, tokens + index, symbols[index])
        tokens += size
        symbols += size
        done += size


cdef class SymbolTable:
    cdef VocabularyArrays vocabulary
    cdef u64[::1] cache         # the owner of `vocabulary.cache`
    cdef readonly object parts  # the stored arrays, which `vocabulary` points into
