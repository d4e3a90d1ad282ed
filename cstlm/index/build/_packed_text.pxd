# The text as the suffix sort and the LCP computation read it. Each symbol takes as few bytes as the
# alphabet allows, with the highest byte first, so suffixes compare as their bytes do. The last
# symbol is the text's only 0, so any two suffixes differ before either one ends.

from cstlm.succinct._words cimport load_unaligned, reverse_bytes, trailing_zeros, u32, u64, u8

cdef enum:
    PADDING = 2048  # bytes after the text, more than any comparison reads past its end


cdef struct PackedSymbols:
    const u8* bytes
    u64 width   # bytes per symbol, from 1 to 4
    u64 length  # in symbols


cdef inline const u8* suffix_at(const PackedSymbols* text, u64 position) noexcept nogil:
    return text.bytes + position * text.width


cdef inline u64 leading_bytes(const u8* suffix) noexcept nogil:
    """Return the first eight bytes of a suffix, as a number that sorts in the same order."""
    return reverse_bytes(load_unaligned(suffix))


cdef inline u32 symbol_in(const PackedSymbols* text, u64 position) noexcept nogil:
    return leading_bytes(suffix_at(text, position)) >> (64 - 8 * text.width)


cdef inline u64 common_bytes(const u8* one, const u8* other, u64 limit) noexcept nogil:
    """Return the length in bytes of the common prefix of two suffixes, up to `limit`."""
    cdef u64 shared = 0, difference
    while shared < limit:
        difference = load_unaligned(one + shared) ^ load_unaligned(other + shared)
        if difference:
            return min(shared + (trailing_zeros(difference) >> 3), limit)
        shared += 8
    return limit


cdef class LoadedText:
    cdef PackedSymbols text
    cdef const u8[::1] storage  # keeps alive the bytes that `text` points into
