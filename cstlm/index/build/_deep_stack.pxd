# A stack whose lower part can move to scratch storage. See `_deep_stack.pyx`.

from cstlm.succinct._words cimport u64


cdef class DeepStack:
    cdef u64[:, ::1] entries  # the top part of the stack, one row per entry
    cdef u64 last_slot        # the last index of `entries`
    cdef u64 spilled_blocks   # the blocks in `overflow`, each half the size of `entries`
    cdef object scratch       # the Scratch that provides `overflow`
    cdef object overflow      # a ScratchArray with the lower part, or None until the first spill

    cdef u64 spill(self) except? 0
    cdef u64 refill(self) except? 0
