# The requests that `_batch_lookup.pyx` answers many at a time, and its memos of earlier answers.

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows
from cstlm.index._suffix_tree cimport CACHED_VALUES, Cst
from cstlm.succinct._parentheses cimport Node
from cstlm.succinct._rrr cimport RrrBlock
from cstlm.succinct._words cimport prefetch, u32, u64
from cstlm.text.tokens._scanner cimport mix_bits

cdef enum FollowerNeed:  # how the followers of a group's last pattern are to be counted
    NO_FOLLOWERS  # The pattern is not used as a context.
    BY_FREQUENCY
    BY_CONTINUATION


cdef struct StepMemo:  # a backward step and the counts of its node, in one cache line
    u64 from_start  # the rows before the step
    u32 from_size   # 0 for a step from the root
    u32 symbol
    u64 start       # the rows after the step
    u32 size
    u32 depth       # the node's string depth; 0 until `values` is filled in
    u32 values[CACHED_VALUES]
    u32 priority    # falls by 1 each time that the memo keeps another step out of its slot


cdef struct MemoTable:  # a hash table with one memo in each slot; one thread owns it
    StepMemo* table
    u64 shift  # 64 minus the number of bits in a slot's index


# Patterns that start at the same word and have the same rows, and so lie on one edge of the tree.
cdef struct PatternGroup:
    Rows rows
    Rows extended  # the rows with `symbol` in front; empty if that does not occur
    u64 first      # the position of the shortest pattern's last word
    u64 last       # the position of the longest pattern's last word
    u64 continuations  # their continuation count N1+(•α); 0 until it is known
    Followers followers  # of the longest pattern
    FollowerNeed need
    u32 symbol     # the word before the patterns
    StepMemo* memo  # the slot for the step that led to `rows`, or NULL
    StepMemo* extended_memo  # the slot for the step that leads to `extended`


cdef struct PendingStep:  # a backward step on its way down the wavelet tree
    u64 start     # the range at the current level of the wavelet tree
    u64 stop
    u64 code      # the symbol's remaining bits, lowest first, under a leading 1
    Rows* result  # receives the range in the symbol's leaf


cdef struct CountRequest:  # a lookup of a group's counts
    PatternGroup* group
    u64 length         # of the group's longest pattern
    bint wants_continuation  # whether the continuation count is needed
    bint is_branching  # whether the pattern is known to end at a node; if not, the depth decides
    # `find_counts` fills in the rest as it goes.
    Node node
    bint at_node       # whether the followers are wanted, and the pattern ends at the node
    RrrBlock block     # the block of the bit vector that says whether the node is cached
    bint is_cached
    u64 slot           # the node's index among the cached nodes


cdef inline StepMemo* memo_for(const MemoTable* memos, Rows rows, u32 symbol) noexcept nogil:
    """Return the slot in which a backward step would be remembered, and prefetch it."""
    cdef u64 slot = mix_bits(mix_bits(rows.start << 24 ^ rows.stop) + symbol) >> memos.shift
    cdef StepMemo* memo = memos.table + slot
    prefetch(memo)
    return memo


cdef void remember_step(StepMemo* memo, Rows rows, u32 symbol, Rows result) noexcept nogil
cdef void take_steps(const Fm* fm, PendingStep* steps, u64 count) noexcept nogil
cdef void extend_groups(
    const Cst* cst, PatternGroup** groups, u64 count, PendingStep* steps
) noexcept nogil
cdef void find_counts(const Cst* cst, CountRequest* lookups, u64 count) noexcept nogil
