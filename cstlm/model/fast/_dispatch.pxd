# Which version of Algorithm 3 scores a word, and why. The versions agree up to rounding, so
# nothing in this file changes a result, only the time that it takes.
#
# With the default settings, a file goes through up to three versions:
#
# 1. LEVEL_BATCH scores every word, with n-grams of up to MAX_TABLE_LENGTH symbols. It is the
#    fastest, because it overlaps cache misses and finds frequent n-grams in the n-gram table.
# 2. LONG_MATCH_BATCH scores again the words whose matches reach that length, since one pass for
#    each level would take quadratic time. It scores everything if the index is too large for the
#    table. TOP_DOWN could do both jobs, but more slowly.
# 3. TOP_DOWN takes over a lane (a slice of the text) of step 2 that spends its step budget. That
#    happens in very repetitive text, where a long match branches at every word.
#
# PLAIN, the paper's algorithm, runs for the explorer, and when `reuse` or `cache` is off, so that
# the effect of each can be measured. Even then a word after a long match goes to TOP_DOWN, unless
# the caller asks for every level.

from cstlm.index._fm_index cimport Fm
from cstlm.succinct._words cimport u64

cdef enum:
    # A key of the n-gram table is 64 bits: a row, a length and a symbol. That limits all three.
    TABLE_ROW_BITS = 32
    MAX_TABLE_LENGTH = 63  # 6 bits
    TABLE_SYMBOL_BITS = 26

    # A State that has outgrown the table returns to it when its context is shorter than this.
    # Returning means finding every suffix of the context again, so the limit is half of the one
    # for leaving, and a match that hovers near either does not switch back and forth.
    TABLE_RETURN_LENGTH = 31

    # From this length on, jumping to a match's rows from a known position in the corpus, in
    # O(log² n), is cheaper than one backward step for each of its symbols.
    LONG_MATCH = 64

    # The backward steps that a lane may spend on the branches of long matches, for each of its
    # words. The budget keeps the time linear in the length of the text.
    STEP_BUDGET_PER_WORD = 32


cdef enum AlgorithmVersion:
    PLAIN             # smoothing/_algorithm3.pyx
    TOP_DOWN          # _top_down.pyx
    LEVEL_BATCH       # _level_batch.pyx
    LONG_MATCH_BATCH  # _long_match_batch.pyx
    TABLE_STATES      # _states.pyx


cdef enum ScoringTask:
    WHOLE_TEXT         # a word of a sentence or a file, all of which is at hand
    ONE_WORD           # a word on its own
    EVERY_LEVEL        # the same, but the caller wants the work that the paper's algorithm does
    AFTER_TABLE_STATE  # a word after a State that holds entries of the n-gram table
    AFTER_SAVED_STATE  # a word after a State that holds a saved context instead


cdef struct Speedups:  # what a scorer is allowed to use
    bint reuse  # the model's setting: whether to reuse the previous word's nodes
    bint cache  # the model's setting: whether to use precomputed counts
    bint table  # whether the n-gram table can be used; see `fits_table`


cdef inline AlgorithmVersion choose_version(
    ScoringTask task, Speedups speedups, u64 context_length
) noexcept nogil:
    """Return the version that scores a word whose context matches for `context_length` symbols."""
    # Reuse and the cache are built into the batches and the table, and cannot be turned off there.
    cdef bint may_batch = speedups.reuse and speedups.cache
    cdef bint may_use_table = may_batch and speedups.table

    if task == WHOLE_TEXT and may_use_table and context_length < MAX_TABLE_LENGTH:
        return LEVEL_BATCH
    if task == WHOLE_TEXT and may_batch:
        return LONG_MATCH_BATCH
    # The word lengthens the context by 1, and the table must still have room for the next word.
    if task == AFTER_TABLE_STATE and may_use_table and context_length + 1 < MAX_TABLE_LENGTH:
        return TABLE_STATES
    if task == AFTER_SAVED_STATE and may_use_table and context_length < TABLE_RETURN_LENGTH:
        return TABLE_STATES
    if task == EVERY_LEVEL or context_length < LONG_MATCH:
        return PLAIN
    return TOP_DOWN


cdef inline bint fits_table(const Fm* fm) noexcept nogil:
    """Return whether an index's rows and symbols fit the fields of the n-gram table."""
    return fm.length >> TABLE_ROW_BITS == 0 and fm.symbols >> TABLE_SYMBOL_BITS == 0


cdef inline bint prefers_top_down(u64 context_length) noexcept nogil:
    """Return whether a word on its own goes to TOP_DOWN. No setting affects that choice."""
    return choose_version(ONE_WORD, Speedups(False, False, False), context_length) == TOP_DOWN
