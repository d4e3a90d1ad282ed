# A text in as few bytes a symbol as its alphabet needs, highest byte first. Suffixes then compare
# as their bytes do. It ends with its only 0, so two of them part before either ends.

from cstlm.succinct._words cimport load_unaligned, reverse_bytes, trailing_zeros, u32, u64, u8

cdef enum:
    PADDING = 2048  # bytes after the text, more than any comparison reads past its end


cdef struct PackedSymbols:
    const u8* bytes
    u64 width
    u64 length  # in symbols


cdef inline const u8* suffix_at(const PackedSymbols* text, u64 position) noexcept nogil:
    return text.bytes + position * text.width


cdef inline u64 leading_bytes(const u8* suffix) noexcept nogil:
    """Eight, as a number that sorts as they do."""
    return reverse_bytes(load_unaligned(suffix))


cdef inline u32 symbol_in(const PackedSymbols* text, u64 position) noexcept nogil:
    return leading_bytes(suffix_at(text, position)) >> (64 - 8 * text.width)


cdef inline u64 common_bytes(const u8* one, const u8* other, u64 limit) noexcept nogil:
    cdef u64 shared = 0, difference
    while shared < limit:
        difference = load_unaligned(one + shared) ^ load_unaligned(other + shared)
        if difference:
            return min(shared + (trailing_zeros(difference) >> 3), limit)
        shared += 8
    return limit


cdef class LoadedText:
    cdef PackedSymbols text
    cdef const u8[::1] held
