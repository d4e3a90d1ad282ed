"""Backward steps and cache look-ups, many at a time.

Each is a chain of cache misses. Doing one link of every chain in turn, and prefetching the next,
lets the misses overlap. The frequent ones, which are the low orders, are remembered instead.
"""

from cstlm.index._counts cimport (
    cached_followers, compute_values, count_followers, count_left_contexts, lone_follower
)
from cstlm.index._fm_index cimport Work
from cstlm.index._suffix_tree cimport LEFT, inner_depth, node_of
from cstlm.succinct._bitvector cimport Bits, bits_prefetch
from cstlm.succinct._dac cimport dac_prefetch, dac_prefetch_second_level, dac_read_run
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._parentheses cimport prefetch_valley_bits, prefetch_valley_sample
from cstlm.succinct._rrr cimport (
    rrr_find_block, rrr_finish_rank, rrr_prefetch_line, rrr_prefetch_offset
)
from cstlm.succinct._wavelet cimport follow_bit
from cstlm.succinct._words cimport bit_length


cdef enum:
    SMALL_NODE = 32  # below this size, counting on the fly is too cheap to be worth remembering


cdef inline bint remembers(const Memo* memo, Rows rows, u32 symbol) noexcept nogil:
    cdef u64 size = rows.stop - rows.start
    return not (memo.from_start ^ rows.start | memo.from_size ^ size | memo.symbol ^ symbol)


cdef void remember_step(Memo* memo, Rows rows, u32 symbol, Rows result) noexcept nogil:
    """A frequent step holds its place for longer: it is the likelier to be asked for again."""
    cdef u64 size = result.stop - result.start
    if remembers(memo, rows, symbol) or (size | rows.stop - rows.start) >> 32:
        return
    if memo.claim > bit_length(size):
        memo.claim -= 1
        return
    memo.from_start, memo.from_size, memo.symbol = rows.start, rows.stop - rows.start, symbol
    memo.start, memo.size, memo.depth, memo.claim = result.start, size, 0, bit_length(size)


cdef void take_steps(const Fm* fm, PendingStep* steps, u64 count) noexcept nogil:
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
            step.found[0] = Rows(start, stop)
            kept[0] = PendingStep(start, stop, code >> 1, step.found)
            kept += (code > 3) & (start < stop)
            step += 1
        end = kept
        level += 1


cdef void extend_groups(const Cst* cst, Group** groups, u64 count, PendingStep* steps) noexcept nogil:
    """Fill in each group's `extended`: a backward step with its `symbol`."""
    cdef const Fm* fm = cst.fm
    cdef u64 index, missed = 0, to_rows
    cdef Group* group
    cdef Memo* memo
    for index in range(count):
        group = groups[missed] = groups[index]
        memo = group.extended_memo
        group.extended = Rows(memo.start, memo.start + memo.size)
        missed += not remembers(memo, group.rows, group.symbol)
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
        to_rows = packed_at(&fm.first_rows, group.symbol)
        to_rows -= packed_at(&fm.bwt.leaf_places, group.symbol)
        group.extended = Rows(group.extended.start + to_rows, group.extended.stop + to_rows)
        remember_step(group.extended_memo, group.rows, group.symbol, group.extended)


cdef inline bint has_memo(const Group* group) noexcept nogil:
    return group.memo != NULL and (group.memo.start == group.rows.start) & (
        group.memo.size == group.rows.stop - group.rows.start
    )


cdef inline void use_values(const CountRequest* lookup, const u64* values, bint at_node) noexcept nogil:
    cdef Group* group = lookup.group
    cdef u64 size = group.rows.stop - group.rows.start
    group.left = values[LEFT]
    if at_node:
        group.followers = cached_followers(values, group.rows, group.need == BY_LEFT_CONTEXTS)
    else:
        group.followers = lone_follower(
            group.left if group.need == BY_LEFT_CONTEXTS else size, size
        )


cdef inline void use_memo(const CountRequest* lookup, const Memo* memo) noexcept nogil:
    cdef u64 values[CACHED_VALUES]
    cdef u64 slot
    for slot in range(CACHED_VALUES):
        values[slot] = memo.values[slot]
    use_values(lookup, values, memo.depth <= lookup.length)


cdef void compute_needed(const Cst* cst, const CountRequest* lookup, bint at_node) noexcept nogil:
    """Count on the fly, and no more than is wanted."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef Group* group = lookup.group
    cdef bint is_prime = group.need == BY_LEFT_CONTEXTS
    cdef u64 degree, size = group.rows.stop - group.rows.start
    if lookup.wants_left and not group.left:
        group.left = count_left_contexts(cst, group.rows, &work)
    if not at_node:
        group.followers = lone_follower(group.left if is_prime else size, size)
    elif is_prime and group.left == 1:  # then so has each child
        group.followers = count_followers(cst, lookup.node, group.rows, False, &work)
        degree = group.followers.once + group.followers.twice + group.followers.more
        group.followers = Followers(degree, degree, 0, 0, size)
    else:
        group.followers = count_followers(cst, lookup.node, group.rows, is_prime, &work)


cdef inline void finish_lookup(const Cst* cst, const CountRequest* lookup) noexcept nogil:
    cdef u64 values[CACHED_VALUES]
    cdef Rows rows = lookup.group.rows
    cdef bint to_memo = has_memo(lookup.group)
    cdef u64 depth = lookup.length, slot
    cdef Work work[2]
    cdef Memo* memo = lookup.group.memo
    if not lookup.is_branching and (to_memo or lookup.group.need != NOTHING):
        depth = inner_depth(cst, lookup.node, rows)
    cdef bint at_node = depth <= lookup.length
    if lookup.is_cached:
        dac_read_run(cst.cached, lookup.slot * CACHED_VALUES, CACHED_VALUES, values)
    elif to_memo and rows.stop - rows.start >= SMALL_NODE:
        compute_values(cst, lookup.node, rows, values, work)
    else:
        compute_needed(cst, lookup, at_node and lookup.group.need != NOTHING)
        return
    use_values(lookup, values, at_node)
    if to_memo and depth <= 0xFFFFFFFFU:
        memo.depth = depth
        for slot in range(CACHED_VALUES):
            memo.values[slot] = values[slot]


cdef void find_counts(const Cst* cst, CountRequest* lookups, u64 count) noexcept nogil:
    """Fill in each group's `left` and `followers`: LOOKUP, one cache miss at a time."""
    cdef u64 index, missed = 0
    cdef CountRequest* lookup
    cdef Rows rows
    for index in range(count):
        lookup = &lookups[index]
        if has_memo(lookup.group) and lookup.group.memo.depth > 0:
            use_memo(lookup, lookup.group.memo)
        else:
            rows = lookup.group.rows
            prefetch_valley_sample(cst.shape, rows.start)
            prefetch_valley_sample(cst.shape, rows.stop)
            lookups[missed].group, lookups[missed].length = lookup.group, lookup.length
            lookups[missed].wants_left = lookup.wants_left
            lookups[missed].is_branching = lookup.is_branching
            missed += 1
    for index in range(missed):
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.start)
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.stop)
    for index in range(missed):
        lookup = &lookups[index]
        lookup.node = node_of(cst, lookup.group.rows)
        rrr_prefetch_line(cst.is_cached, lookup.node.id)
        if not lookup.is_branching:
            dac_prefetch(cst.depths, lookup.node.id - lookup.group.rows.start)
    for index in range(missed):
        lookup = &lookups[index]
        lookup.block = rrr_find_block(cst.is_cached, lookup.node.id)
        rrr_prefetch_offset(cst.is_cached, &lookup.block)
    for index in range(missed):
        lookup = &lookups[index]
        lookup.is_cached = rrr_finish_rank(
            cst.is_cached, &lookup.block, lookup.node.id, &lookup.slot
        )
        dac_prefetch(cst.cached, lookup.slot * CACHED_VALUES)
    for index in range(missed):
        dac_prefetch_second_level(cst.cached, lookups[index].slot * CACHED_VALUES)
    for index in range(missed):
        finish_lookup(cst, &lookups[index])
