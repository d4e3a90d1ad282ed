# Memory that grows on demand, for code that runs without the GIL. Its owner frees it.

from libc.stdlib cimport realloc

from cstlm.succinct._words cimport u64


cdef struct Buffer:
    void* data
    u64 size


cdef inline bint reserve(Buffer* room, u64 size) noexcept nogil:
    """False if memory ran out."""
    cdef void* grown
    if size > room.size:
        grown = realloc(room.data, size + size // 2)
        if grown == NULL:
            return False
        room[0] = Buffer(grown, size + size // 2)
    return True
