from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows
from cstlm.index._suffix_tree cimport CACHED_VALUES, Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._rrr cimport RrrBlock
from cstlm.succinct._words cimport u32, u64

cdef enum:
    MEMO_BITS = 15

cdef enum Need:  # what is wanted of a group's last pattern, as the context of the next word
    NOTHING
    BY_FREQUENCY
    BY_LEFT_CONTEXTS


cdef struct Group:  # patterns that start at one word and have the same rows, so lie on one edge
    Rows rows
    Rows extended   # with the word before them in front; empty if that does not occur
    u64 first       # the positions of their last words: from `first` to `last`, inclusive
    u64 last
    u64 left        # N1+(•α), which they share; 0 until it is known
    Followers followers
    Need need


cdef struct Step:  # a backward step on its way down the wavelet tree
    u64 start
    u64 stop
    u64 code       # the bits that are still to be followed
    u64 to_rows    # added at the leaf: C[symbol], less the place of that leaf
    Group* group


cdef struct Lookup:  # a group on its way to its counts
    Group* group
    u64 length       # of its last pattern
    bint wants_left
    bint is_branching  # known to end at a node; otherwise the node's depth must tell
    Node node
    RrrBlock block
    bint is_cached
    u64 slot


cdef struct Memo:  # a frequent node's counts, as they were last read
    Rows rows
    u32 depth
    u32 values[CACHED_VALUES]


cdef void take_steps(const Cst* cst, Step* steps, u64 count) noexcept nogil
cdef void find_counts(const Cst* cst, Lookup* lookups, u64 count, Memo* memos) noexcept nogil
