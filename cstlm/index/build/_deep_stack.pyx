"""A stack of which only the top is at hand. A repetitive text's tree is as deep as it is long."""

import numpy as np


cdef class DeepStack:
    """Its user keeps the place of the top. Both moves return the new one."""

    def __cinit__(self, scratch, u64 words_an_entry):
        self.scratch, self.entries = scratch, np.zeros((scratch.window // 16, words_an_entry), "u8")
        self.last = self.entries.shape[0] - 1

    cdef u64 spill(self) except? 0:
        """For when the top is at `last`."""
        lower, upper = np.asarray(self.entries).reshape(2, -1)
        if self.below is None:
            self.below = self.scratch.overflow_column(np.uint64)
        if self.spilled * len(lower) == len(self.below):
            self.below.append(lower)
        else:
            self.below.write(self.spilled * len(lower), lower)
        lower[:] = upper
        self.spilled += 1
        return self.last // 2

    cdef u64 refill(self) except? 0:
        """For when the entry at 0 has been taken off."""
        lower = np.asarray(self.entries).reshape(2, -1)[0]
        self.spilled -= 1
        lower[:] = self.below.read(self.spilled * len(lower), (self.spilled + 1) * len(lower))
        return self.last // 2
