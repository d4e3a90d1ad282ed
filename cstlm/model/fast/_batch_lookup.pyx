"""Backward steps and count lookups, many at a time, for the batched scorers and the ARPA writer.

Each step or lookup is a chain of cache misses. Following one link of every chain in turn, while
prefetching the next link, lets the misses overlap. Frequent steps, which are those of the low
orders, are answered from memos instead.

The results must equal those of the index's own `backward_step`, `continuation_count_of` and
`followers_of`. `test_batches_and_states_agree_with_algorithm_3` checks the scores that they give.
"""

from cstlm.index._algorithm2 cimport compute_values
from cstlm.index._counts cimport cached_followers, lone_follower
from cstlm.index._fm_index cimport Work
from cstlm.index._suffix_tree cimport LEFT, inner_depth, node_of
from cstlm.model.fast._small_nodes cimport MAX_SMALL_NODES, SMALL_NODE_LIMIT, count_small_nodes
from cstlm.succinct._bitvector cimport Bits, bits_prefetch
from cstlm.succinct._dac cimport dac_prefetch, dac_prefetch_second_level, dac_read_run
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._parentheses cimport prefetch_valley_bits, prefetch_valley_sample
from cstlm.succinct._rrr cimport (
    rrr_find_block, rrr_finish_rank, rrr_prefetch_line, rrr_prefetch_offset
)
from cstlm.succinct._wavelet_rank cimport follow_bit
from cstlm.succinct._words cimport bit_length


cdef inline bint holds_step(const StepMemo* memo, Rows rows, u32 symbol) noexcept nogil:
    cdef u64 size = rows.stop - rows.start
    # The three comparisons are made with bit operations, to avoid branches.
    return not (memo.from_start ^ rows.start | memo.from_size ^ size | memo.symbol ^ symbol)


cdef void remember_step(StepMemo* memo, Rows rows, u32 symbol, Rows result) noexcept nogil:
    """Store a step in its slot, unless the slot's memo has a higher priority.

    A step to a frequent pattern keeps its slot for longer, since it is likelier to be asked for
    again. A step whose sizes do not fit in 32 bits is not stored.
    """
    cdef u64 size = result.stop - result.start
    if holds_step(memo, rows, symbol) or (size | (rows.stop - rows.start)) >> 32:
        return
    if memo.priority > bit_length(size):
        memo.priority -= 1
        return
    memo.from_start, memo.from_size, memo.symbol = rows.start, rows.stop - rows.start, symbol
    memo.start, memo.size = result.start, size
    memo.depth = 0
    memo.priority = bit_length(size)


cdef void take_steps(const Fm* fm, PendingStep* steps, u64 count) noexcept nogil:
    """Take all the steps down the wavelet tree together, a level at a time, consuming `steps`.

    Each result is a range in the symbol's leaf. To get rows, the caller adds the symbol's first row
    and subtracts the start of its leaf.
    """
    cdef Bits bits = fm.bwt.bits
    cdef const u64* shift
    cdef PendingStep* step
    cdef PendingStep* end = steps + count
    cdef PendingStep* kept
    cdef u64 level = 0, start, stop, code
    while end > steps:
        shift = &fm.bwt.levels[level].shift[0]
        step = kept = steps
        while step < end:
            code = step.code
            start = follow_bit(&bits, shift, step.start, code & 1)
            stop = follow_bit(&bits, shift, step.stop, code & 1)
            bits_prefetch(&bits, start)
            bits_prefetch(&bits, stop)
            # Both are written every time, since no branch on when a step ends can be predicted.
            step.result[0] = Rows(start, stop)
            kept[0] = PendingStep(start, stop, code >> 1, step.result)
            kept += (code > 3) & (start < stop)  # Keep it if bits remain and it is not empty.
            step += 1
        end = kept
        level += 1


cdef void extend_groups(
    const Cst* cst, PatternGroup** groups, u64 count, PendingStep* steps
) noexcept nogil:
    """Fill in each group's `extended`, by a backward step with its `symbol`.

    The array `groups` is overwritten, and `steps` is working memory for `count` steps.
    """
    cdef const Fm* fm = cst.fm
    cdef u64 index, missed = 0, offset
    cdef PatternGroup* group
    cdef StepMemo* memo
    # Take every memo's answer, and move the groups whose memo was for another step to the front.
    for index in range(count):
        group = groups[missed] = groups[index]
        memo = group.extended_memo
        group.extended = Rows(memo.start, memo.start + memo.size)
        missed += not holds_step(memo, group.rows, group.symbol)
    for index in range(missed):
        group = groups[index]
        steps[index] = PendingStep(
            group.rows.start, group.rows.stop, packed_at(&fm.bwt.codes, group.symbol),
            &group.extended,
        )
        bits_prefetch(&fm.bwt.bits, group.rows.start)
        bits_prefetch(&fm.bwt.bits, group.rows.stop)
    take_steps(fm, steps, missed)
    for index in range(missed):
        group = groups[index]
        offset = packed_at(&fm.first_rows, group.symbol)
        offset -= packed_at(&fm.bwt.leaf_places, group.symbol)
        group.extended = Rows(group.extended.start + offset, group.extended.stop + offset)
        remember_step(group.extended_memo, group.rows, group.symbol, group.extended)


cdef inline bint has_memo(const PatternGroup* group) noexcept nogil:
    """Return whether the group's slot still holds a memo of the group's own rows."""
    return group.memo != NULL and (group.memo.start == group.rows.start) & (
        group.memo.size == group.rows.stop - group.rows.start
    )


cdef inline void use_values(
    const CountRequest* lookup, const u64* values, bint at_node
) noexcept nogil:
    """Fill in a group's counts from its node's values. Inside an edge it has one follower."""
    cdef PatternGroup* group = lookup.group
    cdef u64 size = group.rows.stop - group.rows.start
    group.continuations = values[LEFT]
    if at_node:
        group.followers = cached_followers(values, group.rows, group.need == BY_CONTINUATION)
    else:
        group.followers = lone_follower(
            group.continuations if group.need == BY_CONTINUATION else size, size
        )


cdef inline void use_memo(const CountRequest* lookup, const StepMemo* memo) noexcept nogil:
    cdef u64 values[CACHED_VALUES]
    cdef u64 slot
    for slot in range(CACHED_VALUES):
        values[slot] = memo.values[slot]
    use_values(lookup, values, memo.depth <= lookup.length)


cdef inline void finish_lookup(const Cst* cst, const CountRequest* lookup) noexcept nogil:
    """Read or compute the counts of a request whose node is known, and store them in its memo."""
    cdef u64 values[CACHED_VALUES]
    cdef Rows rows = lookup.group.rows
    cdef bint fills_memo = has_memo(lookup.group)
    cdef u64 depth = lookup.length, slot
    cdef Work work[2]
    cdef StepMemo* memo = lookup.group.memo
    if not lookup.is_branching and (fills_memo or lookup.group.need != NO_FOLLOWERS):
        depth = inner_depth(cst, lookup.node, rows)
    if lookup.is_cached:
        dac_read_run(cst.cached, lookup.slot * CACHED_VALUES, CACHED_VALUES, values)
    else:  # Only an index that has no cache leaves out a node of this size.
        compute_values(cst, lookup.node, rows, values, work)
    use_values(lookup, values, depth <= lookup.length)
    if fills_memo and depth <= 0xFFFFFFFFU:
        memo.depth = depth
        for slot in range(CACHED_VALUES):
            memo.values[slot] = values[slot]


cdef inline u64 size_of(const CountRequest* lookup) noexcept nogil:
    return lookup.group.rows.stop - lookup.group.rows.start


cdef void answer_from_index(const Cst* cst, CountRequest* lookups, u64 count) noexcept nogil:
    """Answer up to MAX_SMALL_NODES requests.

    This is the paper's LOOKUP. Each loop takes every request past one cache miss, and prefetches
    what the next loop will read.
    """
    cdef CountRequest* large[MAX_SMALL_NODES]      # those that may be in the cache
    cdef CountRequest* small[MAX_SMALL_NODES + 1]  # those that will be counted on the fly
    cdef u64 index, large_count = 0, small_count = 0, kept = 0
    cdef CountRequest* lookup
    cdef bint is_small
    for index in range(count):
        prefetch_valley_sample(cst.shape, lookups[index].group.rows.start)
        prefetch_valley_sample(cst.shape, lookups[index].group.rows.stop)
    for index in range(count):
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.start)
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.stop)
    for index in range(count):
        lookup = large[large_count] = small[small_count] = &lookups[index]
        lookup.node = node_of(cst, lookup.group.rows)
        if not lookup.is_branching:
            dac_prefetch(cst.depths, lookup.node.id - lookup.group.rows.start)
        is_small = size_of(lookup) < min(cst.min_cached_size, <u64>SMALL_NODE_LIMIT)
        small_count += is_small
        large_count += not is_small

    for index in range(large_count):
        rrr_prefetch_line(cst.is_cached, large[index].node.id)
    for index in range(large_count):
        lookup = large[index]
        lookup.block = rrr_find_block(cst.is_cached, lookup.node.id)
        rrr_prefetch_offset(cst.is_cached, &lookup.block)
    for index in range(large_count):
        lookup = large[kept] = small[small_count] = large[index]
        lookup.is_cached = rrr_finish_rank(
            cst.is_cached, &lookup.block, lookup.node.id, &lookup.slot
        )
        dac_prefetch(cst.cached, lookup.slot * CACHED_VALUES)
        is_small = (not lookup.is_cached) & (size_of(lookup) < SMALL_NODE_LIMIT)
        small_count += is_small
        kept += not is_small
    for index in range(kept):
        dac_prefetch_second_level(cst.cached, large[index].slot * CACHED_VALUES)

    for index in range(small_count):
        lookup = small[index]
        lookup.at_node = lookup.group.need != NO_FOLLOWERS and (
            lookup.is_branching or inner_depth(cst, lookup.node, lookup.group.rows) <= lookup.length
        )
    count_small_nodes(cst, small, small_count)
    for index in range(kept):
        finish_lookup(cst, large[index])


cdef void find_counts(const Cst* cst, CountRequest* lookups, u64 count) noexcept nogil:
    """Fill in each group's `continuations` and `followers`, overwriting the array `lookups`."""
    cdef u64 index, missed = 0
    cdef CountRequest* lookup
    for index in range(count):
        lookup = &lookups[index]
        if has_memo(lookup.group) and lookup.group.memo.depth > 0:
            use_memo(lookup, lookup.group.memo)
        else:
            lookups[missed].group, lookups[missed].length = lookup.group, lookup.length
            lookups[missed].wants_continuation = lookup.wants_continuation
            lookups[missed].is_branching = lookup.is_branching
            missed += 1
    index = 0
    while index < missed:
        answer_from_index(cst, lookups + index, min(missed - index, <u64>MAX_SMALL_NODES))
        index += MAX_SMALL_NODES
