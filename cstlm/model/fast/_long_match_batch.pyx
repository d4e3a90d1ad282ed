"""Algorithm 3 for long matches, on which `_level_batch.pyx` would take quadratic time.

`_top_down.pyx` alone would give the same scores, but it is slower on text with many long matches,
and much slower on an index that is too large for the n-gram table, where this scores every word.

The outer loop is over the word at which patterns start, from right to left. All the patterns that
start at one word take their next backward step with the same symbol, and each word still meets
its levels in rising order.

Groups: patterns with the same rows lie on one edge of the suffix tree and stay together from then
on, so they take one step between them. A match of any length along an edge costs one step a word.

Folding: above the discount depth, a level inside an edge has the same effect on every word of the
group. It is recorded once for the whole range of words, and applied at the end.

Lanes: the text is cut into lanes that advance side by side, so that their cache misses overlap.
Where the cuts fall can change only the last bit of a score after a long match. In repetitive text
a long match branches at every word, so its groups do not merge. A lane that spends its budget of
steps is abandoned, and `_top_down.pyx` scores its unfinished words.

The scores must equal those of `smoothing/_algorithm3.pyx`. That is checked by
`test_batches_and_states_agree_with_algorithm_3` and by `tests/model/test_long_matches.py`.
"""

cimport cython
from libc.math cimport exp, floor, ldexp, log
from libc.stdlib cimport free

from cstlm.succinct.storage import zeroed_words

from cstlm.index._counts cimport Followers, lone_follower, without_end_mark, without_last_boundary
from cstlm.index._fm_index cimport Work, rows_of_symbol
from cstlm.index._suffix_tree cimport Cst
from cstlm.model.fast._batch_lookup cimport (
    BY_CONTINUATION, BY_FREQUENCY, NO_FOLLOWERS, CountRequest, PatternGroup, PendingStep, StepMemo,
    extend_groups, find_counts, memo_for, remember_step
)
from cstlm.model.fast._dispatch cimport STEP_BUDGET_PER_WORD, prefers_top_down
from cstlm.model.fast._match cimport Match, as_context, context_before, extend_match, rows_of_suffix
from cstlm.model.fast._top_down cimport WordInContext, score_after_match
from cstlm.model.smoothing._smoother cimport backoff_weight, interpolate, log10_of, uses_frequency
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._packed cimport packed_prefetch
from cstlm.succinct._words cimport bounded, prefetch
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    MAX_LANES = 64
    MIN_LANE_WORDS = 4
    MIN_MEMO_BITS = 8
    MAX_MEMO_BITS = 15      # 2 MB for each thread
    ROWS_PER_MEMO_BITS = 5  # about one memo for every 32 rows of the index


cdef inline void move_left(
    const LaneJob* sweep, Lane* lane, const PatternGroup* old, PatternGroup* new
) noexcept nogil:
    """Start the lane's patterns one word earlier, and record the matches that this ends.

    The `old` groups must have taken their backward steps. Those that come out with the same rows
    are merged as they are written to `new`.
    """
    cdef u64 count = 0, index, position, first_ended = lane.start, last
    cdef u64 start = lane.start - 1  # This wraps at the text's start, where no group is extended.
    cdef Rows rows
    if lane.start and lane.start >= lane.first:  # The new word is also a pattern on its own.
        rows = rows_of_symbol(sweep.fm, sweep.symbols[start])
        if rows.start < rows.stop:
            new[0].rows, new[0].first, new[0].last = rows, start, start
            new[0].memo = memo_for(&sweep.memos, Rows(0, 0), sweep.symbols[start])
            remember_step(new[0].memo, Rows(0, 0), sweep.symbols[start], rows)
            count = 1
    for index in range(lane.group_count):
        rows = old[index].extended
        if rows.start >= rows.stop:
            break  # No longer pattern can occur either.
        # Drop the group's last pattern if it has outgrown the order.
        last = old[index].last - (1 if old[index].last - start == sweep.model.order else 0)
        # A lone # keeps its own group, since only it can grow. In a textbook index, the longer
        # patterns have the same row.
        if (
            not count
            or new[count - 1].rows.stop - new[count - 1].rows.start != rows.stop - rows.start
            or (index == 0 and sweep.symbols[start] == BOUNDARY_SYMBOL)
        ):
            new[count].rows, new[count].first = rows, old[index].first
            new[count].memo = old[index].extended_memo
            count += 1
        new[count - 1].last = last
        first_ended = last + 1
    if lane.group_count:  # The words whose patterns did not grow have found their longest match.
        for position in range(max(first_ended, lane.first), old[lane.group_count - 1].last + 1):
            sweep.words[position].matched = position - start
        last = old[lane.group_count - 1].last
        if sweep.match_rows and last >= max(first_ended, lane.first):
            sweep.match_rows[last] = old[lane.group_count - 1].rows
    lane.start, lane.group_count = start, count


cdef inline u64 queue_steps(
    const LaneJob* sweep, const Lane* lane, PatternGroup* groups, PatternGroup** queue
) noexcept nogil:
    """Queue a backward step for each group that can grow, and return the number queued."""
    cdef const Fm* fm = sweep.fm
    cdef u64 index, start = lane.start, count = lane.group_count
    for index in range(count):
        groups[index].extended = Rows(0, 0)
    # There are too many lanes for the processor to notice that each moves steadily left.
    prefetch(sweep.words + start - 2)
    prefetch(sweep.symbols + start - 8)
    if start >= 2:
        packed_prefetch(&fm.bwt.codes, sweep.symbols[start - 2])
        packed_prefetch(&fm.bwt.leaf_places, sweep.symbols[start - 2])
        packed_prefetch(&fm.first_rows, sweep.symbols[start - 2])
        memo_for(&sweep.memos, Rows(0, 0), sweep.symbols[start - 2])
    if not count or not start or sweep.symbols[start - 1] >= fm.symbols:
        return 0
    if sweep.symbols[start] == BOUNDARY_SYMBOL:  # Nothing precedes <s>, but a lone # is also </s>.
        count = 1 if groups[0].first == start else 0
    if count and groups[count - 1].first - start + 1 == sweep.model.order:
        count -= 1
    for index in range(count):
        groups[index].symbol = sweep.symbols[start - 1]
        groups[index].extended_memo = memo_for(
            &sweep.memos, groups[index].rows, groups[index].symbol
        )
        queue[index] = &groups[index]
    return count


cdef inline u64 queue_lookups(
    const LaneJob* sweep, const Lane* lane, PatternGroup* groups, CountRequest* lookups
) noexcept nogil:
    """Fill in the counts that sizes alone give, and queue the rest. Return the number queued."""
    cdef const Smoothing* model = sweep.model
    cdef u64 index, count = 0, order = model.order, length, size, other_occurrences
    cdef bint at_boundary = sweep.symbols[lane.start] == BOUNDARY_SYMBOL
    cdef bint wants_continuation, is_branching
    cdef PatternGroup* group
    for index in range(lane.group_count):
        group = &groups[index]
        length = group.last - lane.start + 1
        if group.last + 1 == lane.stop or length == order or (
            length > 1 and sweep.symbols[group.last] == BOUNDARY_SYMBOL
        ):
            group.need = NO_FOLLOWERS
        elif uses_frequency(model, length + 1, at_boundary):
            group.need = BY_FREQUENCY
        else:
            group.need = BY_CONTINUATION
        size = group.rows.stop - group.rows.start
        if size == 1:
            group.continuations, group.followers = 1, lone_follower(1, 1)
            continue
        # If the text's preceding word precedes every occurrence, the continuation count is 1, and
        # if it precedes all but one, the count is 2.
        other_occurrences = size - (group.extended.stop - group.extended.start)
        group.continuations = 1 + other_occurrences if other_occurrences <= 1 else 0
        wants_continuation = model.uses_continuation_counts and not group.continuations and (
            group.first - lane.start + 1 < order and (not at_boundary or length == 1)
        )
        is_branching = index + 1 < lane.group_count
        if not wants_continuation and (
            group.need == NO_FOLLOWERS or (size == 2 and is_branching)
        ):
            group.followers = Followers(2, 2, 0, 0, 2)  # These are two leaves, or are never read.
            continue
        lookups[count].group, lookups[count].length = group, length
        lookups[count].wants_continuation = wants_continuation
        lookups[count].is_branching = is_branching
        count += 1
    return count


cdef void fold_level(LaneWord* first, LaneWord* stop, double weight) noexcept nogil:
    """Record, for a range of words, a level that turns 1 − p into `weight` · (1 − p).

    That is the effect of a level whose context has only one follower, which is the word itself.
    """
    # The floor keeps the logarithm finite. Any smaller weight would also leave p at 1.
    cdef double scaled = ldexp(log(max(weight, 1e-20)), COARSE_BITS)
    cdef i64 coarse = <i64>floor(scaled), fine = <i64>ldexp(scaled - floor(scaled), FINE_BITS)
    first.folded = LogWeight(first.folded.coarse + coarse, first.folded.fine + fine)
    stop.folded = LogWeight(stop.folded.coarse - coarse, stop.folded.fine - fine)


cdef void apply_folds(const LaneJob* sweep, u64 length) noexcept nogil:
    """Apply each word's folded levels, whose weight is the running sum of the differences.

    Every level above a folded one has the same form, so the order in which they are applied is
    free.
    """
    cdef LogWeight total = LogWeight(0, 0)
    cdef LaneWord* word
    cdef double weight
    cdef u64 position
    for position in range(length):
        word = sweep.words + position
        total = LogWeight(total.coarse + word.folded.coarse, total.fine + word.folded.fine)
        if total.coarse:
            weight = exp(ldexp(total.coarse + ldexp(total.fine, -FINE_BITS), -COARSE_BITS))
            word.p.value = 1 - weight + weight * word.p.value


cdef inline void score_along_edge(
    const LaneJob* sweep, u64 start, const PatternGroup* group, bint at_boundary
) noexcept nogil:
    """Apply a level to a group's later words, each of which is its context's only follower."""
    cdef const Smoothing* model = sweep.model
    cdef u64 position = group.first + 1, size = group.rows.stop - group.rows.start, k, count, stop
    cdef Followers followers
    while position <= group.last:
        k = position - start + 1
        count = size if uses_frequency(model, k, at_boundary) else group.continuations
        followers = lone_follower(count, size)
        if model.discount_depth < k < model.order and start and not at_boundary:
            # Up to the top level, these all have the same effect. None has the full context, so a
            # method that uses only the full context skips them.
            stop = group.last + (1 if group.last - start + 1 < model.order else 0)
            if not (model.uses_one_level and model.needs_full_context):
                fold_level(
                    sweep.words + position, sweep.words + stop,
                    backoff_weight(model, k, count, &followers),
                )
            position = stop
        else:
            interpolate(model, &sweep.words[position].p, k, count, &followers)
            position += 1


cdef inline void score_levels(
    const LaneJob* sweep, const Lane* lane, PatternGroup* groups
) noexcept nogil:
    """Apply one level to each word that ends one of the lane's patterns, or follows the longest."""
    cdef const Smoothing* model = sweep.model
    cdef const Followers* followers = &model.unigrams
    cdef u64 start = lane.start, index, k, count, position = start
    cdef bint at_boundary = sweep.symbols[start] == BOUNDARY_SYMBOL
    cdef PatternGroup* group
    for index in range(lane.group_count):
        group = &groups[index]
        k = group.first - start + 1
        count = group.continuations
        if uses_frequency(model, k, at_boundary):
            count = group.rows.stop - group.rows.start
        if at_boundary and k == 1:
            count = without_end_mark(count)
            group.followers = without_last_boundary(group.followers)
        if group.first >= lane.first:
            interpolate(model, &sweep.words[group.first].p, k, count, followers)
        score_along_edge(sweep, start, group, at_boundary)
        followers, position = &group.followers, group.last + 1
    # The word after the longest match has a count of 0 at this level; so has an unknown word.
    if position >= lane.first and (
        not lane.group_count or groups[lane.group_count - 1].need != NO_FOLLOWERS
    ):
        k = position - start + 1
        interpolate(model, &sweep.words[position].p, k, 0, followers)


cdef inline bint abandon_if_over_budget(
    const LaneJob* sweep, Lane* lane, const PatternGroup* groups
) noexcept nogil:
    """Charge the lane for the branches of a long match, and return whether it is abandoned.

    Only matches that `_top_down.pyx` would take are charged. An abandoned lane's unfinished words
    get a matched length of 0.
    """
    if lane.group_count < 2 or not prefers_top_down(groups[lane.group_count - 1].last - lane.start):
        return False
    lane.step_budget -= lane.group_count - 1
    if lane.step_budget >= 0:
        return False
    cdef u64 position
    for position in range(lane.first, min(groups[lane.group_count - 1].last + 2, lane.stop)):
        sweep.words[position].matched = 0
    return True


cdef u64 score_abandoned(const LaneJob* sweep, u64 length) noexcept nogil:
    """Score the unfinished words of abandoned lanes. Return the number of backward steps."""
    cdef WordInContext query
    cdef u64 position = 0
    query.model, query.use_cache, query.work = sweep.model, True, Work(0, 0, 0, 0)
    while position < length:
        if not sweep.words[position].matched:
            query.context = context_before(sweep.model, sweep.symbols, position)
        while position < length and not sweep.words[position].matched:
            query.word = sweep.symbols + position
            sweep.words[position].p = score_after_match(&query)
            sweep.words[position].matched = max(query.full.length, <u64>1)
            query.context = as_context(sweep.model, query.full, query.word[0])
            position += 1
        position += 1
    return query.work.steps


cdef void match_abandoned(const LaneJob* sweep, u64 length) noexcept nogil:
    """Find the matches of the unfinished words of abandoned lanes, without scoring them."""
    cdef const Cst* cst = sweep.model.cst
    cdef const u32* symbols = sweep.symbols
    cdef Work work = Work(0, 0, 0, 0)
    cdef Match match, longer
    cdef u64 position = 0
    while position < length:
        if not sweep.words[position].matched:
            match = context_before(sweep.model, symbols, position + 1)
        while not sweep.words[position].matched:  # The extra word at the end stops this loop.
            sweep.words[position].matched = max(match.length, <u64>1)
            position += 1
            longer = Match(0, 0)
            if not sweep.words[position].matched:
                longer = extend_match(cst, match, symbols + position, &work)
            if longer.length <= match.length:
                sweep.match_rows[position - 1] = rows_of_suffix(
                    cst, match, symbols + position, match.length, &work
                )
            match = longer
        position += 1


cdef bint run_lanes(
    LongMatchBatch self, const LaneJob* sweep, Lane* lanes, u64 active
) noexcept nogil:
    """Move all the lanes left, a word at a time, until they end. Return False if out of memory."""
    cdef u64 total = 0, lane, kept, count, old_count
    cdef PatternGroup* old
    cdef PatternGroup* groups
    while active:
        self.old_groups, self.groups = self.groups, self.old_groups
        total += active  # Each lane gains at most one group.
        if not (
            reserve(&self.groups, total * sizeof(PatternGroup))
            and reserve(&self.queue, total * sizeof(PatternGroup*))
            and reserve(&self.steps, total * sizeof(PendingStep))
            and reserve(&self.lookups, total * sizeof(CountRequest))
        ):
            return False

        # Move each lane, drop those that have ended, and take the next backward steps together.
        old, groups = <PatternGroup*>self.old_groups.data, <PatternGroup*>self.groups.data
        total = kept = count = 0
        for lane in range(active):
            old_count = lanes[lane].group_count
            move_left(sweep, &lanes[lane], old, groups + total)
            old += old_count
            if abandon_if_over_budget(sweep, &lanes[lane], groups + total):
                self.has_abandoned = True
            elif lanes[lane].group_count or (
                lanes[lane].first <= lanes[lane].start < lanes[lane].stop
            ):
                count += queue_steps(
                    sweep, &lanes[lane], groups + total, <PatternGroup**>self.queue.data + count
                )
                total += lanes[lane].group_count
                lanes[kept] = lanes[lane]
                kept += 1
        active = kept
        self.steps_taken += count
        extend_groups(
            sweep.model.cst, <PatternGroup**>self.queue.data, count, <PendingStep*>self.steps.data
        )
        if sweep.match_rows:
            continue

        # Look up the counts together, and then apply the levels.
        total = count = 0
        for lane in range(active):
            count += queue_lookups(
                sweep, &lanes[lane], groups + total, <CountRequest*>self.lookups.data + count
            )
            total += lanes[lane].group_count
        find_counts(sweep.model.cst, <CountRequest*>self.lookups.data, count)

        for lane in range(active):
            score_levels(sweep, &lanes[lane], groups)
            groups += lanes[lane].group_count
    return True


@cython.final
cdef class LongMatchBatch:
    """The long-match batch, with one thread's working memory for an index with this many `rows`."""

    def __cinit__(self, rows):
        bits = min(max(rows.bit_length() - ROWS_PER_MEMO_BITS, MIN_MEMO_BITS), MAX_MEMO_BITS)
        self.memo_memory = zeroed_words(sizeof(StepMemo) // 8 << bits)
        self.memos = MemoTable(<StepMemo*>&self.memo_memory[0], 64 - bits)

    def __dealloc__(self):
        free(self.words.data)
        free(self.old_groups.data)
        free(self.groups.data)
        free(self.steps.data)
        free(self.lookups.data)
        free(self.queue.data)

    cdef bint run(self, const TextJob* job) noexcept nogil:
        """Fill in a job's results. Return False if memory ran out."""
        if not reserve(&self.words, (job.length + 1) * sizeof(LaneWord)):
            return False
        cdef const Smoothing* model = job.model
        cdef LaneJob sweep = LaneJob(
            model, model.cst.fm, job.symbols, <LaneWord*>self.words.data, self.memos, job.match_rows
        )
        cdef u64 position, lane, first = job.first, scored = job.length - first
        for position in range(job.length + 1):
            sweep.words[position] = LaneWord(Probability(model.uniform, 0), LogWeight(0, 0), 1)

        cdef Lane lanes[MAX_LANES]
        cdef u64 count = min(<u64>MAX_LANES, (scored + MIN_LANE_WORDS - 1) // MIN_LANE_WORDS)
        for lane in range(count):
            position = job.first + scored * (lane + 1) // count
            lanes[bounded(lane, MAX_LANES)] = Lane(
                first, position, position, 0, STEP_BUDGET_PER_WORD * (position - first)
            )
            first = position
        self.has_abandoned = False
        if not run_lanes(self, &sweep, lanes, count):
            return False
        if job.match_rows:
            match_abandoned(&sweep, job.length)
        else:
            apply_folds(&sweep, job.length)
            if self.has_abandoned:
                self.steps_taken += score_abandoned(&sweep, job.length)
        for position in range(job.first, job.length):
            job.matched[position] = sweep.words[position].matched
            if job.log10:
                job.log10[position] = log10_of(sweep.words[position].p)
        return True
