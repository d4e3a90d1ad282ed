"""Backward steps and cache look-ups, many at a time.

Each is a chain of cache misses. Doing one link of every chain in turn, and prefetching the next,
lets the misses overlap.
"""

from cstlm.index._counts cimport (
    cached_followers, count_followers, count_left_contexts, lone_follower
)
from cstlm.index._fm_index cimport Work
from cstlm.index._suffix_tree cimport (
    LEFT, ONCE, PRIME_ONCE, PRIME_TWICE, RIGHT, SURROUNDING, TWICE, inner_depth, node_of
)
from cstlm.succinct._bitvector cimport bits_prefetch
from cstlm.succinct._dac cimport dac_prefetch, dac_read_run
from cstlm.succinct._parentheses cimport prefetch_valley_bits, prefetch_valley_sample
from cstlm.succinct._rrr cimport (
    rrr_find_block, rrr_finish_rank, rrr_prefetch_line, rrr_prefetch_offset
)
from cstlm.succinct._wavelet cimport Wavelet, descend
from cstlm.succinct._words cimport prefetch
from cstlm.text._scanner cimport mix


cdef void take_steps(const Cst* cst, Step* steps, u64 count) noexcept nogil:
    """Fill in each group's `extended`. A step is dropped as soon as its range is empty."""
    cdef Wavelet* tree = <Wavelet*>cst.fm.bwt
    cdef u64 level = 0, index, going_on, start, stop, code, to_rows
    cdef Group* group
    while count:
        going_on = 0
        for index in range(count):
            code, to_rows, group = steps[index].code, steps[index].to_rows, steps[index].group
            start = descend(tree, level, steps[index].start, code & 1)
            stop = descend(tree, level, steps[index].stop, code & 1)
            bits_prefetch(&tree.bits, start)
            bits_prefetch(&tree.bits, stop)
            # Both are written every time, since no branch on when a step ends can be predicted.
            group.extended = Rows(start + to_rows, stop + to_rows)
            steps[going_on] = Step(start, stop, code >> 1, to_rows, group)
            going_on += (code > 3) & (start < stop)
        count = going_on
        level += 1


cdef inline Memo* memo_for(Memo* memos, Rows rows) noexcept nogil:
    return memos + (mix(rows.start << 24 ^ rows.stop) >> (64 - MEMO_BITS))


cdef inline bint is_frequent(const Cst* cst, Rows rows) noexcept nogil:
    """Whether a node is likely to come again before its memo is overwritten, and fits in one."""
    return max(cst.fm.length >> (MEMO_BITS + 3), <u64>2) < rows.stop - rows.start <= 0xFFFFFFFFU


cdef inline void use_values(const Lookup* lookup, const u64* values, bint at_node) noexcept nogil:
    cdef Group* group = lookup.group
    group.left = values[LEFT]
    if at_node:
        group.followers = cached_followers(values, group.rows, group.need == BY_LEFT_CONTEXTS)
    elif group.need == BY_LEFT_CONTEXTS:
        group.followers = lone_follower(group.left)
    else:
        group.followers = lone_follower(group.rows.stop - group.rows.start)


cdef inline bint use_memo(const Lookup* lookup, const Memo* memo) noexcept nogil:
    cdef u64 values[CACHED_VALUES]
    cdef u64 slot
    if memo.rows.start != lookup.group.rows.start or memo.rows.stop != lookup.group.rows.stop:
        return False
    for slot in range(CACHED_VALUES):
        values[slot] = memo.values[slot]
    use_values(lookup, values, memo.depth <= lookup.length)
    return True


cdef void compute_values(const Cst* cst, Node node, Rows rows, u64* values) noexcept nogil:
    """What the cache would hold for a node."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef Followers plain = count_followers(cst, node, rows, False, &work)
    cdef Followers prime = count_followers(cst, node, rows, True, &work)
    values[LEFT], values[SURROUNDING] = count_left_contexts(cst, rows, &work), prime.total
    values[RIGHT] = plain.once + plain.twice + plain.more
    values[ONCE], values[TWICE] = plain.once, plain.twice
    values[PRIME_ONCE], values[PRIME_TWICE] = prime.once, prime.twice


cdef void compute_needed(const Cst* cst, const Lookup* lookup, bint at_node) noexcept nogil:
    """Count on the fly, and no more than is wanted."""
    cdef Work work = Work(0, 0, 0, 0)
    cdef Group* group = lookup.group
    cdef bint is_prime = group.need == BY_LEFT_CONTEXTS
    cdef u64 degree
    if lookup.wants_left and not group.left:
        group.left = count_left_contexts(cst, group.rows, &work)
    if not at_node:
        group.followers = lone_follower(
            group.left if is_prime else group.rows.stop - group.rows.start
        )
    elif is_prime and group.left == 1:  # then so has each child
        group.followers = count_followers(cst, lookup.node, group.rows, False, &work)
        degree = group.followers.once + group.followers.twice + group.followers.more
        group.followers = Followers(degree, degree, 0, 0)
    else:
        group.followers = count_followers(cst, lookup.node, group.rows, is_prime, &work)


cdef inline bint needs_depth(const Lookup* lookup) noexcept nogil:
    return lookup.group.need != NOTHING and not lookup.is_branching


cdef inline void finish_lookup(const Cst* cst, const Lookup* lookup, Memo* memos) noexcept nogil:
    cdef u64 values[CACHED_VALUES]
    cdef Rows rows = lookup.group.rows
    cdef bint to_memo = is_frequent(cst, rows), at_node = lookup.is_branching
    cdef u64 depth = 0, slot
    cdef Memo* memo
    if to_memo or needs_depth(lookup):
        depth = inner_depth(cst, lookup.node, rows)
        at_node = depth <= lookup.length
    if lookup.is_cached:
        dac_read_run(cst.cached, lookup.slot * CACHED_VALUES, CACHED_VALUES, values)
    elif to_memo:
        compute_values(cst, lookup.node, rows, values)
    else:
        compute_needed(cst, lookup, at_node and lookup.group.need != NOTHING)
        return
    use_values(lookup, values, at_node)
    if to_memo and depth <= 0xFFFFFFFFU:
        memo = memo_for(memos, rows)
        memo.rows, memo.depth = rows, depth
        for slot in range(CACHED_VALUES):
            memo.values[slot] = values[slot]


cdef void find_counts(const Cst* cst, Lookup* lookups, u64 count, Memo* memos) noexcept nogil:
    """Fill in each group's `left` and `followers`: LOOKUP, one cache miss at a time."""
    cdef u64 index, missed = 0
    cdef Lookup* lookup
    cdef Rows rows
    for index in range(count):
        prefetch(memo_for(memos, lookups[index].group.rows))
    for index in range(count):
        rows = lookups[index].group.rows
        if not use_memo(&lookups[index], memo_for(memos, rows)):
            prefetch_valley_sample(cst.shape, rows.start)
            prefetch_valley_sample(cst.shape, rows.stop)
            lookups[missed] = lookups[index]
            missed += 1
    for index in range(missed):
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.start)
        prefetch_valley_bits(cst.shape, lookups[index].group.rows.stop)
    for index in range(missed):
        lookup = &lookups[index]
        lookup.node = node_of(cst, lookup.group.rows)
        rrr_prefetch_line(cst.is_cached, lookup.node.id)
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
        finish_lookup(cst, &lookups[index], memos)
