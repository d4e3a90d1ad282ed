from cstlm.succinct._words cimport u64


cdef class DeepStack:
    cdef u64[:, ::1] entries  # the top part
    cdef u64 last             # the place that, once filled, calls for `spill`
    cdef u64 spilled          # halves that lie below
    cdef object scratch, below

    cdef u64 spill(self) except? 0
    cdef u64 refill(self) except? 0
