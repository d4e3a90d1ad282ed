from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows
from cstlm.index._suffix_tree cimport CACHED_VALUES, Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._rrr cimport RrrBlock
from cstlm.succinct._words cimport prefetch, u32, u64
from cstlm.text.tokens._scanner cimport mix

cdef enum Need:  # what is wanted of a group's last pattern, as the context of the next word
    NOTHING
    BY_FREQUENCY
    BY_LEFT_CONTEXTS


cdef struct Memo:  # one cache line: a backward step that was taken, and what is known of its node
    u64 from_start
    u32 from_size  # a step from the root has 0
    u32 symbol
    u64 start
    u32 size
    u32 depth      # 0 until the values are filled in
    u32 values[CACHED_VALUES]
    u32 claim      # falls each time that it keeps another step out


cdef struct Memos:
    Memo* table
    u64 shift  # 64 less the bits of a slot's number


cdef struct Group:  # patterns that start at one word and have the same rows, so lie on one edge
    Rows rows
    Rows extended   # with the word before them in front; empty if that does not occur
    u64 first       # the positions of their last words: from `first` to `last`, inclusive
    u64 last
    u64 left        # N1+(•α), which they share; 0 until it is known
    Followers followers
    Need need
    u32 symbol      # the word before them
    Memo* memo           # where the step that made it is remembered, with its counts; or NULL
    Memo* extended_memo


cdef struct PendingStep:  # a backward step on its way down the wavelet tree
    u64 start
    u64 stop
    u64 code       # the bits that are still to be followed
    Rows* found    # where it leaves the places that it reaches in the symbol's leaf


cdef struct CountRequest:  # a group on its way to its counts
    Group* group
    u64 length       # of its last pattern
    bint wants_left
    bint is_branching  # known to end at a node; otherwise the node's depth must tell
    Node node
    RrrBlock block
    bint is_cached
    u64 slot


cdef inline Memo* memo_for(const Memos* memos, Rows rows, u32 symbol) noexcept nogil:
    """Where a step would be remembered. Its cache line is sent for."""
    cdef Memo* memo = memos.table + (mix(mix(rows.start << 24 ^ rows.stop) + symbol) >> memos.shift)
    prefetch(memo)
    return memo


cdef void remember_step(Memo* memo, Rows rows, u32 symbol, Rows result) noexcept nogil
cdef void take_steps(const Fm* fm, PendingStep* steps, u64 count) noexcept nogil
cdef void extend_groups(const Cst* cst, Group** groups, u64 count, PendingStep* steps) noexcept nogil
cdef void find_counts(const Cst* cst, CountRequest* lookups, u64 count) noexcept nogil
