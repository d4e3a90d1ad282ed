from libc.string cimport memcmp

from cstlm.succinct._packed cimport Packed, packed_at, packed_prefetch
from cstlm.succinct._words cimport (
    Words, load_shared, low_mask, prefetch, store_shared, u32, u64, u8
)
from cstlm.text.tokens._scanner cimport Token, mix, token_at, token_hash

cdef enum:
    FINGERPRINT_BITS = 6
    RECENT_BITS = 14
    MOST_AT_ONCE = 64


cdef struct VocabularyArrays:
    Words spellings  # UTF-8, in the order of the symbols, which is code point order
    Packed starts    # of each symbol's spelling, and the end; the two sentinels have none
    Packed slots     # a hash table with linear probing: symbol and fingerprint, or 0
    u64 symbols      # the sentinels included
    u32 unknown      # the symbol of <unk>; `symbols` where the corpus has none
    u64* recent      # two words for each of 2^RECENT_BITS short words that were asked for


cdef inline Token spelling_of(const VocabularyArrays* vocabulary, u64 symbol) noexcept nogil:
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
    return (digest >> 32) * slots >> 32


cdef inline u64 likely_symbol(const VocabularyArrays* vocabulary, u64 digest) noexcept nogil:
    """That of the first slot, or of the next if the fingerprint is another."""
    cdef u64 slot = first_slot(digest, vocabulary.slots.length)
    cdef u64 entry = packed_at(&vocabulary.slots, slot)
    slot += ((entry ^ digest) & low_mask(FINGERPRINT_BITS) != 0) & (
        slot + 1 < vocabulary.slots.length
    )
    return min(packed_at(&vocabulary.slots, slot) >> FINGERPRINT_BITS, vocabulary.symbols)


cdef inline u32 find_symbol(
    const VocabularyArrays* vocabulary, const Token* token, u64 digest
) noexcept nogil:
    """The symbol of a token whose hash is `digest`, or the unknown symbol."""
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


cdef inline u64* recent_slot(const VocabularyArrays* vocabulary, const Token* token) noexcept nogil:
    return vocabulary.recent + 2 * (mix(mix(token.head)) >> (64 - RECENT_BITS))


cdef inline bint recall_symbol(
    const VocabularyArrays* vocabulary, const Token* token, u64* symbol
) noexcept nogil:
    """Threads share the slots. A first word depends on the second, so a torn one never matches."""
    cdef const u64* slot = recent_slot(vocabulary, token)
    cdef u64 second = load_shared(slot + 1)
    symbol[0] = <u32>second
    return (load_shared(slot) ^ mix(second) == token.head) & (second >> 32 == token.length + 1)


cdef inline u32 find_and_remember(
    const VocabularyArrays* vocabulary, const Token* token, u64 digest
) noexcept nogil:
    cdef u64 second = find_symbol(vocabulary, token, digest) | token.length + 1 << 32
    cdef u64* slot = recent_slot(vocabulary, token)
    if token.length <= 8:  # so its head is all of it
        store_shared(slot, token.head ^ mix(second))
        store_shared(slot + 1, second)
    return <u32>second


cdef inline void find_symbols(
    const VocabularyArrays* vocabulary, const Token* tokens, u64 count, u64* symbols
) noexcept nogil:
    """A look-up is three cache misses in a row. Taking each for all tokens lets them overlap."""
    cdef u8 missed[MOST_AT_ONCE]
    cdef u64 each, start, miss, misses, done = 0, size
    while done < count:
        misses, size = 0, min(count - done, <u64>MOST_AT_ONCE)
        for each in range(size):
            missed[misses] = each
            misses += not recall_symbol(vocabulary, tokens + each, symbols + each)
        for miss in range(misses):
            each = missed[miss]
            symbols[each] = token_hash(tokens + each)
            packed_prefetch(&vocabulary.slots, first_slot(symbols[each], vocabulary.slots.length))
        for miss in range(misses):
            each = missed[miss]
            packed_prefetch(&vocabulary.starts, likely_symbol(vocabulary, symbols[each]))
        for miss in range(misses):
            each = missed[miss]
            start = packed_at(&vocabulary.starts, likely_symbol(vocabulary, symbols[each]))
            prefetch(<const u8*>vocabulary.spellings.data + start)
        for miss in range(misses):
            each = missed[miss]
            symbols[each] = find_and_remember(vocabulary, tokens + each, symbols[each])
        tokens, symbols, done = tokens + size, symbols + size, done + size


cdef class SymbolTable:
    cdef VocabularyArrays vocabulary
    cdef u64[::1] recent
    cdef readonly object parts
