"""Algorithm 3 for long matches, which `_level_batch.pyx` would take quadratic time for.

The outer loop is over the word at which patterns start, from right to left. All the patterns that
start at one word take their next backward step with the same symbol, and each word still meets
its levels in rising order.

Patterns with the same rows lie on one edge of the tree and stay together from then on, so they
are stepped as one group. A match of any length along an edge thus costs one step a word.

The text is cut into lanes that advance side by side, so that their cache misses overlap. Where
the cuts fall changes nothing but the last bit of a score after a long match.

In repetitive text a long match branches at every word, so its groups do not merge. A lane that
takes too many steps for its words is given up, and `_top_down.pyx` scores them.
"""

cimport cython
from libc.math cimport exp, floor, ldexp, log
from libc.stdlib cimport free

from cstlm.succinct.storage import zeroed_words

from cstlm.index._counts cimport Followers, lone_follower, without_end_mark, without_last_boundary
from cstlm.index._fm_index cimport Fm, Rows, Work, rows_of_symbol
from cstlm.index._suffix_tree cimport Cst
from cstlm.model.fast._batch_lookup cimport (
    BY_FREQUENCY, BY_LEFT_CONTEXTS, NOTHING, CountRequest, Group, Memo, PendingStep, extend_groups,
    find_counts, memo_for, remember_step
)
from cstlm.model.fast._match cimport (
    LONG_MATCH, Match, as_context, context_before, extended, rows_of_end
)
from cstlm.model.fast._top_down cimport WordInContext, score_after_match
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoothing, counts_frequency, interpolate, log10_of, weight_below
)
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._packed cimport packed_prefetch
from cstlm.succinct._words cimport bounded, i64, prefetch, u32
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    MAX_LANES = 64
    LEAST_LANE_WORDS = 4
    SPARE_STEPS_A_WORD = 32
    MAX_MEMO_BITS = 15  # 2 MB for each thread
    COARSE_BITS = 20
    FINE_BITS = 32


cdef struct Lane:
    u64 first   # it scores the words from `first` to `stop`; the word before is context
    u64 stop
    u64 start   # the word at which its groups' patterns start
    u64 groups  # how many it has, shortest patterns first
    i64 spare_steps  # what it may still spend on the branches of long matches


cdef struct Fold:  # the logarithm of a weight, in fixed point, so that sums of them are exact
    i64 coarse
    i64 fine


cdef struct LaneWord:
    Probability p
    Fold folded  # as a difference from the word before: the levels that are yet to be applied
    u64 matched  # 0 while its lane has been given up, and it is yet to be scored


cdef struct LaneJob:
    const Smoothing* model
    const Fm* fm
    const u32* symbols
    LaneWord* words
    Memos memos
    Rows* ends  # if only matches are wanted: by word, the rows of one that the next does not extend


cdef inline void move_left(
    const LaneJob* sweep, Lane* lane, const Group* old, Group* new
) noexcept nogil:
    """Start the lane's patterns one word earlier, and note the matched length of those that end."""
    cdef u64 count = 0, index, position, alive = lane.start, last
    cdef u64 start = lane.start - 1  # wraps at the text's start, where no group is extended
    cdef Rows rows
    if lane.start and lane.start >= lane.first:
        rows = rows_of_symbol(sweep.fm, sweep.symbols[start])
        if rows.start < rows.stop:
            new[0].rows, new[0].first, new[0].last = rows, start, start
            new[0].memo = memo_for(&sweep.memos, Rows(0, 0), sweep.symbols[start])
            remember_step(new[0].memo, Rows(0, 0), sweep.symbols[start], rows)
            count = 1
    for index in range(lane.groups):
        rows = old[index].extended
        if rows.start >= rows.stop:
            break  # the longer patterns are gone too
        last = old[index].last - (old[index].last - start == sweep.model.order)
        if not count or new[count - 1].rows.stop - new[count - 1].rows.start != (
            rows.stop - rows.start
        ):
            new[count].rows, new[count].first = rows, old[index].first
            new[count].memo = old[index].extended_memo
            count += 1
        new[count - 1].last = last
        alive = last + 1
    if lane.groups:
        for position in range(max(alive, lane.first), old[lane.groups - 1].last + 1):
            sweep.words[position].matched = position - start
        last = old[lane.groups - 1].last
        if sweep.ends and last >= max(alive, lane.first):
            sweep.ends[last] = old[lane.groups - 1].rows
    lane.start, lane.groups = start, count


cdef inline u64 queue_steps(
    const LaneJob* sweep, const Lane* lane, Group* groups, Group** queue
) noexcept nogil:
    """Queue a backward step for each group that can grow. Returns how many those are."""
    cdef const Fm* fm = sweep.fm
    cdef u64 index, start = lane.start, count = lane.groups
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
    if sweep.symbols[start] == BOUNDARY_SYMBOL:  # nothing precedes <s>, but words precede </s>
        count = groups[0].first == start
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
    const LaneJob* sweep, const Lane* lane, Group* groups, CountRequest* lookups
) noexcept nogil:
    """Settle the counts that sizes alone give, and queue the rest. Returns how many those are."""
    cdef const Smoothing* model = sweep.model
    cdef u64 index, count = 0, order = model.order, length, size, others
    cdef bint opens = sweep.symbols[lane.start] == BOUNDARY_SYMBOL, wants_left, is_branching
    cdef Group* group
    for index in range(lane.groups):
        group = &groups[index]
        length = group.last - lane.start + 1
        if group.last + 1 == lane.stop or length == order or (
            length > 1 and sweep.symbols[group.last] == BOUNDARY_SYMBOL
        ):
            group.need = NOTHING
        else:
            group.need = (
                BY_FREQUENCY if counts_frequency(model, length + 1, opens) else BY_LEFT_CONTEXTS
            )
        size = group.rows.stop - group.rows.start
        if size == 1:
            group.left, group.followers = 1, lone_follower(1, 1)
            continue
        # If the word before accounts for all occurrences, or all but one, it gives N1+(•α).
        others = size - (group.extended.stop - group.extended.start)
        group.left = 1 + others if others <= 1 else 0
        wants_left = model.counts_left_contexts and not group.left and (
            group.first - lane.start + 1 < order and (not opens or length == 1)
        )
        is_branching = index + 1 < lane.groups
        if not wants_left and (group.need == NOTHING or size == 2 and is_branching):
            group.followers = Followers(2, 2, 0, 0, 2)  # two leaves, if it is asked
            continue
        lookups[count].group, lookups[count].length = group, length
        lookups[count].wants_left, lookups[count].is_branching = wants_left, is_branching
        count += 1
    return count


cdef void fold(LaneWord* first, LaneWord* stop, double weight) noexcept nogil:
    """Note for a range of words that a level turns 1 − p into weight · (1 − p)."""
    cdef double scaled = ldexp(log(max(weight, 1e-20)), COARSE_BITS)  # less leaves p = 1 too
    cdef i64 coarse = <i64>floor(scaled), fine = <i64>ldexp(scaled - floor(scaled), FINE_BITS)
    first.folded = Fold(first.folded.coarse + coarse, first.folded.fine + fine)
    stop.folded = Fold(stop.folded.coarse - coarse, stop.folded.fine - fine)


cdef void apply_folds(const LaneJob* sweep, u64 length) noexcept nogil:
    """The levels above a folded one are of its kind too, so their order is no matter."""
    cdef Fold total = Fold(0, 0)
    cdef LaneWord* word
    cdef double kept
    cdef u64 position
    for position in range(length):
        word = sweep.words + position
        total = Fold(total.coarse + word.folded.coarse, total.fine + word.folded.fine)
        if total.coarse:
            kept = exp(ldexp(total.coarse + ldexp(total.fine, -FINE_BITS), -COARSE_BITS))
            word.p.value = 1 - kept + kept * word.p.value


cdef inline void score_along_edge(
    const LaneJob* sweep, u64 start, const Group* group, bint opens
) noexcept nogil:
    """The levels of a group's later words, each of which is all that ever follows its context."""
    cdef const Smoothing* model = sweep.model
    cdef u64 position = group.first + 1, size = group.rows.stop - group.rows.start, k, count, stop
    cdef Followers followers
    while position <= group.last:
        k = position - start + 1
        count = size if counts_frequency(model, k, opens) else group.left
        followers = lone_follower(count, size)
        if model.discount_depth < k < model.order and start and not opens:
            # These levels all do the same to p, and none has the full context.
            stop = group.last + (group.last - start + 1 < model.order)
            if not (model.uses_one_level and model.needs_full_context):
                fold(
                    sweep.words + position, sweep.words + stop,
                    weight_below(model, k, count, &followers),
                )
            position = stop
        else:
            interpolate(model, &sweep.words[position].p, k, count, &followers)
            position += 1


cdef inline void score_levels(const LaneJob* sweep, const Lane* lane, Group* groups) noexcept nogil:
    """Apply one level to each word that the lane's patterns reach, or are the context of."""
    cdef const Smoothing* model = sweep.model
    cdef const Followers* followers = &model.unigrams
    cdef u64 start = lane.start, index, k, count, position = start
    cdef bint opens = sweep.symbols[start] == BOUNDARY_SYMBOL
    cdef Group* group
    for index in range(lane.groups):
        group = &groups[index]
        k = group.first - start + 1
        count = group.left
        if counts_frequency(model, k, opens):
            count = group.rows.stop - group.rows.start
        if opens and k == 1:
            count, group.followers = without_end_mark(count), without_last_boundary(group.followers)
        if group.first >= lane.first:
            interpolate(model, &sweep.words[group.first].p, k, count, followers)
        score_along_edge(sweep, start, group, opens)
        followers, position = &group.followers, group.last + 1
    # The word after the longest match has a count of 0 at this level; so has an unknown word.
    if position >= lane.first and (not lane.groups or groups[lane.groups - 1].need != NOTHING):
        k = position - start + 1
        interpolate(model, &sweep.words[position].p, k, 0, followers)


cdef inline bint gives_up(const LaneJob* sweep, Lane* lane, const Group* groups) noexcept nogil:
    """If so, it marks the words that its patterns still reach, or are the context of."""
    if lane.groups < 2 or groups[lane.groups - 1].last - lane.start < LONG_MATCH:
        return False
    lane.spare_steps -= lane.groups - 1
    if lane.spare_steps >= 0:
        return False
    cdef u64 position
    for position in range(lane.first, min(groups[lane.groups - 1].last + 2, lane.stop)):
        sweep.words[position].matched = 0
    return True


cdef u64 score_given_up(const LaneJob* sweep, u64 length) noexcept nogil:
    """Score the words of the lanes that were given up. Returns the backward steps that it took."""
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


cdef void match_given_up(const LaneJob* sweep, u64 length) noexcept nogil:
    """As `score_given_up`, for the matches alone."""
    cdef const Cst* cst = sweep.model.cst
    cdef const u32* symbols = sweep.symbols
    cdef Work work = Work(0, 0, 0, 0)
    cdef Match match, longer
    cdef u64 position = 0
    while position < length:
        if not sweep.words[position].matched:
            match = context_before(sweep.model, symbols, position + 1)
        while not sweep.words[position].matched:  # there is one more word than `length`
            sweep.words[position].matched = max(match.length, <u64>1)
            position += 1
            longer = Match(0, 0)
            if not sweep.words[position].matched:
                longer = extended(cst, match, symbols + position, &work)
            if longer.length <= match.length:
                sweep.ends[position - 1] = rows_of_end(
                    cst, match, symbols + position, match.length, &work
                )
            match = longer
        position += 1


cdef bint run_lanes(Lanes self, const LaneJob* sweep, Lane* lanes, u64 active) noexcept nogil:
    cdef u64 total = 0, lane, kept, count, old_count
    cdef Group* old
    cdef Group* groups
    while active:
        self.old_groups, self.groups = self.groups, self.old_groups
        total += active
        if not (
            reserve(&self.groups, total * sizeof(Group))
            and reserve(&self.queue, total * sizeof(Group*))
            and reserve(&self.steps, total * sizeof(PendingStep))
            and reserve(&self.lookups, total * sizeof(CountRequest))
        ):
            return False

        old, groups = <Group*>self.old_groups.data, <Group*>self.groups.data
        total = kept = count = 0
        for lane in range(active):
            old_count = lanes[lane].groups
            move_left(sweep, &lanes[lane], old, groups + total)
            old += old_count
            if gives_up(sweep, &lanes[lane], groups + total):
                self.gave_up = True
            elif lanes[lane].groups or (
                lanes[lane].first <= lanes[lane].start < lanes[lane].stop
            ):
                count += queue_steps(
                    sweep, &lanes[lane], groups + total, <Group**>self.queue.data + count
                )
                total += lanes[lane].groups
                lanes[kept] = lanes[lane]
                kept += 1
        active = kept
        self.steps_taken += count
        extend_groups(sweep.model.cst, <Group**>self.queue.data, count, <PendingStep*>self.steps.data)
        if sweep.ends:
            continue

        total = count = 0
        for lane in range(active):
            count += queue_lookups(
                sweep, &lanes[lane], groups + total, <CountRequest*>self.lookups.data + count
            )
            total += lanes[lane].groups
        find_counts(sweep.model.cst, <CountRequest*>self.lookups.data, count)

        for lane in range(active):
            score_levels(sweep, &lanes[lane], groups)
            groups += lanes[lane].groups
    return True


@cython.final
cdef class Lanes:
    """The memory for one thread's scoring."""

    def __cinit__(self, rows):
        bits = min(max(rows.bit_length() - 5, 8), MAX_MEMO_BITS)
        self.memo_words = zeroed_words(sizeof(Memo) // 8 << bits)
        self.memos = Memos(<Memo*>&self.memo_words[0], 64 - bits)

    def __dealloc__(self):
        free(self.words.data)
        free(self.old_groups.data)
        free(self.groups.data)
        free(self.steps.data)
        free(self.lookups.data)
        free(self.queue.data)

    cdef bint run(self, const Job* job) noexcept nogil:
        """False if memory ran out."""
        if not reserve(&self.words, (job.length + 1) * sizeof(LaneWord)):
            return False
        cdef const Smoothing* model = job.model
        cdef LaneJob sweep = LaneJob(
            model, model.cst.fm, job.symbols, <LaneWord*>self.words.data, self.memos, job.ends
        )
        cdef u64 position, lane, first = job.first, scored = job.length - first
        for position in range(job.length + 1):
            sweep.words[position] = LaneWord(Probability(model.uniform, 0), Fold(0, 0), 1)

        cdef Lane lanes[MAX_LANES]
        cdef u64 count = min(<u64>MAX_LANES, (scored + LEAST_LANE_WORDS - 1) // LEAST_LANE_WORDS)
        for lane in range(count):
            position = job.first + scored * (lane + 1) // count
            lanes[bounded(lane, MAX_LANES)] = Lane(
                first, position, position, 0, SPARE_STEPS_A_WORD * (position - first)
            )
            first = position
        self.gave_up = False
        if not run_lanes(self, &sweep, lanes, count):
            return False
        if job.ends:
            match_given_up(&sweep, job.length)
        else:
            apply_folds(&sweep, job.length)
            self.steps_taken += score_given_up(&sweep, job.length) if self.gave_up else 0
        for position in range(job.first, job.length):
            job.matched[position] = sweep.words[position].matched
            if job.log10:
                job.log10[position] = log10_of(sweep.words[position].p)
        return True
