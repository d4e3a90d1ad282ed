"""A stack that keeps only its top part in a fixed array, and the rest in scratch storage.

The LCP sweep stacks the nodes on a path from the root. The suffix tree of a repetitive text can be
as deep as the text is long, so that stack may not fit in memory.
"""

import numpy as np


cdef class DeepStack:
    """A stack whose caller pushes and pops directly in `entries`, and tracks the index of the top.
    """

    def __cinit__(self, scratch, u64 words_per_entry):
        self.scratch = scratch
        self.entries = np.zeros((scratch.window // 16, words_per_entry), np.uint64)
        self.last_slot = self.entries.shape[0] - 1

    cdef u64 spill(self) except? 0:
        """Move the lower half of `entries` out, and return the new index of the top.

        Call this when the top is at `last_slot`.
        """
        lower, upper = np.asarray(self.entries).reshape(2, -1)
        if self.overflow is None:
            self.overflow = self.scratch.new_overflow_array(np.uint64)
        if self.spilled_blocks * len(lower) == len(self.overflow):
            self.overflow.append(lower)
        else:
            self.overflow.write(self.spilled_blocks * len(lower), lower)
        lower[:] = upper
        self.spilled_blocks += 1
        return self.last_slot // 2

    cdef u64 refill(self) except? 0:
        """Bring back the block that was spilled last, and return the new index of the top.

        Call this when entry 0 has been popped.
        """
        lower = np.asarray(self.entries).reshape(2, -1)[0]
        self.spilled_blocks -= 1
        start = self.spilled_blocks * len(lower)
        lower[:] = self.overflow.read(start, start + len(lower))
        return self.last_slot // 2
