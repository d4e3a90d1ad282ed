# A block of memory that grows on demand, for code that runs without the GIL.
# A Buffer starts with both fields zero, and its owner must free `data`.

from libc.stdlib cimport realloc

from cstlm.succinct._words cimport u64


cdef struct Buffer:
    void* data
    u64 size  # the bytes allocated


cdef inline bint reserve(Buffer* buffer, u64 size) noexcept nogil:
    """Grow `buffer` to at least `size` bytes, which may move it. Return False if memory ran out."""
    cdef void* grown
    if size > buffer.size:
        grown = realloc(buffer.data, size + size // 2)
        if grown == NULL:
            return False
        buffer[0] = Buffer(grown, size + size // 2)
    return True
