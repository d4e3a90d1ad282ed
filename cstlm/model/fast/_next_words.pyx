"""Algorithm 3 for all next words at once, in a time that grows with the context's followers.

Unrolled, a probability is a sum over the levels of weight × discounted count, plus a weight times
the unigram probability. Only the words that follow the context's last word have a count above
level 1. Levels whose weight is too small for a double are left out.

A *broad* level is a low one whose context has many followers. It gets a FollowerList of its own,
which other contexts with the same last words can share. All the levels above share one short list.
`next_words.py` adds the lists up.

Each probability must equal that of `smoothing/_algorithm3.pyx`, which
`test_longer_texts_match_algorithm_3_as_written` checks.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport pow

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.index._counts cimport Followers, without_end_mark
from cstlm.index._fm_index cimport Fm, Rows, Work
from cstlm.index._suffix_tree cimport SuffixTree
from cstlm.model.fast._follower_list cimport MAX_SHORT_CONTEXT, FollowerList
from cstlm.model.fast._match cimport Match
from cstlm.model.fast._small_nodes cimport MAX_SMALL_NODES, SMALL_NODE_LIMIT
from cstlm.model.fast._top_down cimport (
    Descent, LevelRun, WordInContext, descend, start_descent, weight_through, weight_within
)
from cstlm.model.smoothing._methods cimport Split, follower_count
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, adjusted_count, history_before, interpolate, missing_levels,
    split_at, uses_frequency
)
from cstlm.succinct._packed cimport packed_at
from cstlm.succinct._wavelet_batch cimport MAX_SHORT_RANGES, ShortRange, count_distinct_many
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    MIN_BROAD_FOLLOWERS = 16  # Finding fewer takes little longer than looking a list up.
    MAX_BROAD_LEVEL = MAX_SHORT_CONTEXT  # The level above then still has a short context.


cdef void adjusted_counts(
    const Smoothing* model, const u64* first_rows, u64 size, u64 k, bint at_boundary, u64* counts
) noexcept nogil:
    """Do what `adjusted_count` does, for `size` k-grams whose rows are consecutive.

    The k-grams that are too rare to be cached go down the wavelet tree together.
    """
    cdef ShortRange ranges[MAX_SHORT_RANGES + 1]
    cdef u32 distinct[MAX_SMALL_NODES]
    cdef u64 owners[MAX_SMALL_NODES]
    cdef u64 limit = min(model.cst.min_cached_size, <u64>SMALL_NODE_LIMIT), queued = 0, i, j
    cdef Work work = Work(0, 0, 0, 0)
    cdef Rows rows
    for i in range(size):
        rows = Rows(first_rows[i], first_rows[i + 1])
        if 1 < rows.stop - rows.start < limit and not uses_frequency(model, k, at_boundary):
            ranges[queued] = ShortRange(rows.start, rows.stop - rows.start, queued)
            owners[queued] = i
            queued += 1
        else:
            adjusted_count(model, rows, k, at_boundary, True, &counts[i], &work)
        if queued == MAX_SMALL_NODES or i + 1 == size:
            count_distinct_many(model.cst.fm.bwt, ranges, queued, distinct)
            for j in range(queued):
                counts[owners[j]] = distinct[j]
            queued = 0


def unigram_probabilities(Smoother smoother not None):
    """Return p after level 1, by symbol. $ has 0, and <unk> comes last if the corpus lacks it."""
    cdef const Smoothing* model = &smoother.model
    cdef const Fm* fm = model.cst.fm
    cdef u64 size = max(len(smoother.words), smoother.words.unknown + 1), symbol
    results = np.zeros(size)
    cdef double[::1] probabilities = results
    cdef u64[::1] first_rows = np.empty(size + 1, np.uint64), counts = np.empty(size + 1, np.uint64)
    cdef Probability p
    with nogil:
        for symbol in range(size + 1):
            first_rows[symbol] = packed_at(&fm.first_rows, min(symbol, fm.symbols))
        adjusted_counts(model, &first_rows[0], size, 1, False, &counts[0])
        counts[BOUNDARY_SYMBOL] = without_end_mark(counts[BOUNDARY_SYMBOL])
        for symbol in range(BOUNDARY_SYMBOL, size):
            p = Probability(model.uniform, 0)
            interpolate(model, &p, 1, counts[symbol], &model.unigrams)
            probabilities[symbol] = p.value
    return results


cdef struct WeightedRun:  # what every next word shares of a LevelRun, with its weight
    u64 k          # its lowest level
    Rows rows      # of that level's context
    bint is_steady
    Followers followers
    double weight  # the sum of its levels' weights


cdef struct LevelRange:  # consecutive levels of one context
    const Smoothing* model
    const u32* stop    # points just past the context's last symbol
    WeightedRun* runs  # from the top down
    u64 size           # the number of `runs`


cdef double weigh_levels(LevelRange* context, Match match) noexcept nogil:
    """Fill in the runs of levels 2 and up, and return the weight that is left for level 1."""
    cdef const Smoothing* model = context.model
    cdef WordInContext query = WordInContext(
        model=model, word=context.stop, context=match, full=Match(0, 0), use_cache=True,
        work=Work(0, 0, 0, 0),
    )
    cdef const LevelRun* run
    cdef double weight = 1, within
    cdef u64 index
    cdef Descent descent
    start_descent(&descent, &query, match.length + 1, 2)
    while weight >= DBL_MIN and descend(&descent):
        for index in range(descent.run_count):
            run = &descent.runs[index]
            within = weight * (1 if model.backs_off else weight_within(model, run))
            weight *= weight_through(model, run)
            context.runs[context.size] = WeightedRun(
                run.level.k, run.level.context, run.is_steady, run.level.followers, within
            )
            context.size += 1
            if model.uses_one_level:  # Only the top level has any weight.
                return weight
    return weight if descent.next < 2 else 0


cdef inline bint starts_sentence(const LevelRange* context, const WeightedRun* run) noexcept nogil:
    return (context.stop + 1 - run.k)[0] == BOUNDARY_SYMBOL


cdef double mass_of(const LevelRange* context, Rows full, u64 count) noexcept nogil:
    """Return the probability that the runs give to a word with these rows and this count.

    Both are for the lowest run.
    """
    cdef const Smoothing* model = context.model
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef Work work = Work(0, 0, 0, 0)
    cdef double mass = 0
    cdef u64 shift
    cdef Split split
    while full.start < full.stop:
        split = split_at(model, run.k, count, &run.followers)
        if model.backs_off:  # Only the highest level that has the word counts.
            mass = 0
        mass += run.weight / split.total * (count - split.discount)
        if run == context.runs:
            break
        run -= 1
        if run[1].is_steady:  # All the context's rows are extended, and keep their order.
            shift = run.rows.start - run[1].rows.start
            full = Rows(full.start + shift, min(full.stop + shift, model.cst.fm.length))
        else:
            full = backward_step(model.cst.fm, full, (context.stop + 1 - run.k)[0], &work)
        count = 1
        if not (run.is_steady and model.uses_continuation_counts):
            adjusted_count(model, full, run.k, starts_sentence(context, run), True, &count, &work)
    return mass


cdef FollowerList list_followers(SuffixTree tree, const LevelRange* context):
    """Return the followers of the lowest run's context, with the mass that the runs give them."""
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef u64 capacity = min(follower_count(&run.followers), tree.cst.fm.symbols), i
    cdef FollowerList followers = FollowerList(tree, capacity)
    followers.find_rows(context.stop + 1 - run.k, run.k - 1, run.rows)
    cdef const u64* rows = &followers.first_rows[0]
    cdef u64[::1] counts = np.empty(capacity + 1, np.uint64)
    with nogil:
        adjusted_counts(
            context.model, rows, followers.size, run.k, starts_sentence(context, run), &counts[0]
        )
        for i in range(followers.size):
            followers.share_of[i] = mass_of(context, Rows(rows[i], rows[i + 1]), counts[i])
    followers.add_up()
    return followers


@cython.final
cdef class ContextLevels:
    """The levels from 2 up after `text`, whose context is the Match (`length`, `end`).

    Its length is the number of runs of levels that have any weight.
    """

    cdef LevelRange levels
    cdef readonly double base_weight  # what is left for level 1, or for the uniform level
    cdef SuffixTree tree
    cdef object owners  # of the memory that `levels` points into

    def __cinit__(self, Smoother smoother not None, const u32[::1] text, u64 length, u64 end):
        check_position(length, text.shape[0] + 1)
        cdef u64[::1] memory = np.empty((length + 1) * sizeof(WeightedRun) // 8, np.uint64)
        self.tree, self.owners = smoother.tree, (smoother, text, memory)
        self.levels = LevelRange(&smoother.model, NULL, <WeightedRun*>&memory[0], 0)
        self.base_weight = 1
        if length:
            self.levels.stop = &text[0] + text.shape[0]
            with nogil:
                self.base_weight = weigh_levels(&self.levels, Match(length, end))

    def __len__(self):
        return self.levels.size

    def broad_levels(self):
        """Return (k, the first row of its context, its weight) for each broad level, lowest first.
        """
        cdef const WeightedRun* run
        cdef u64 index
        results = []
        for index in reversed(range(self.levels.size)):
            run = self.levels.runs + index
            if run.k > MAX_BROAD_LEVEL or follower_count(&run.followers) < MIN_BROAD_FOLLOWERS:
                break
            results.append((run.k, run.rows.start, run.weight))
        return results

    def followers_at(self, u64 index):
        """Return the list of one of the `broad_levels`, without its weight."""
        check_position(index, self.levels.size)
        cdef WeightedRun run = self.levels.runs[self.levels.size - 1 - index]
        run.weight = 1
        cdef LevelRange level = LevelRange(self.levels.model, self.levels.stop, &run, 1)
        return list_followers(self.tree, &level)

    def followers_above(self, u64 broad_count):
        """Return one list for all the levels above the broad ones."""
        check_position(broad_count, self.levels.size)
        cdef LevelRange levels = self.levels
        levels.size -= broad_count
        return list_followers(self.tree, &levels)


def weigh_missing_levels(Smoother smoother not None, const u32[::1] text, u64 length):
    """Return the number of missing levels above a context of this `length`, and their weight."""
    cdef const Smoothing* model = &smoother.model
    cdef u64 missing = 0
    if model.needs_full_context and text.shape[0]:
        missing = missing_levels(model, history_before(&text[0], text.shape[0]), length)
    return missing, pow(10, missing * model.missing_log10) if missing else 1.0
