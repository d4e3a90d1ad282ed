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
from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Fm, Rows, Work, locate, rows_of_symbol, symbol_at
from cstlm.index._suffix_tree cimport rows_of_prefix
from cstlm.model.fast._follower_list cimport FollowerList
from cstlm.model.fast._match cimport Match
from cstlm.model.fast._top_down cimport (
    Descent, LevelRun, WordInContext, descend, start_descent, weight_through, weight_within
)
from cstlm.model.smoothing._methods cimport Split, follower_count
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, adjusted_count, history_before, interpolate, missing_levels,
    split_at
)
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL

cdef enum:
    MIN_BROAD_FOLLOWERS = 16  # Finding fewer takes little longer than looking a list up.
    MAX_BROAD_LEVEL = 8       # This bounds the number of lists in a distribution.


def unigram_probabilities(Smoother smoother not None):
    """Return p after level 1, by symbol. $ has 0, and <unk> comes last if the corpus lacks it."""
    cdef const Smoothing* model = &smoother.model
    results = np.zeros(max(len(smoother.words), smoother.words.unknown + 1))
    cdef double[::1] probabilities = results
    cdef Work work = Work(0, 0, 0, 0)
    cdef Probability p
    cdef u64 symbol, count
    with nogil:
        for symbol in range(BOUNDARY_SYMBOL, <u64>probabilities.shape[0]):
            adjusted_count(
                model, rows_of_symbol(model.cst.fm, symbol), 1, symbol == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
            p = Probability(model.uniform, 0)
            interpolate(model, &p, 1, count, &model.unigrams)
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
            within = 0
            if not (model.uses_one_level and context.size):
                within = weight * (1 if model.backs_off else weight_within(model, run))
                weight *= weight_through(model, run)
            context.runs[context.size] = WeightedRun(
                run.level.k, run.level.context, run.is_steady, run.level.followers, within
            )
            context.size += 1
        # Only the top level has any weight. One block still reaches level 2 if the context is
        # short, so that the followers can be found by the faster method.
        if model.uses_one_level:
            return weight
    return weight if descent.next < 2 else 0


cdef double mass_of(const LevelRange* context, Rows full) noexcept nogil:
    """Return the probability that the runs give to a word. `full` is its rows at the lowest."""
    cdef const Smoothing* model = context.model
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef Work work = Work(0, 0, 0, 0)
    cdef double mass = 0
    cdef u64 count, shift
    cdef Split split
    while full.start < full.stop:
        count = 1
        if not (run.is_steady and model.uses_continuation_counts):
            adjusted_count(
                model, full, run.k, (context.stop + 1 - run.k)[0] == BOUNDARY_SYMBOL, True,
                &count, &work,
            )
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
    return mass


cdef void find_children(const LevelRange* context, FollowerList followers) noexcept nogil:
    """Fill in the symbols and rows of the followers of the lowest run's context.

    This walks the children in the suffix tree, which works for a context of any length.
    """
    cdef const Fm* fm = context.model.cst.fm
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef u64 row = run.rows.start, count = 0
    followers.first_rows[0] = row
    while row < min(run.rows.stop, fm.length) and count < <u64>followers.symbol_of.shape[0]:
        followers.symbol_of[count] = symbol_at(fm, locate(fm, row) + run.k - 1)
        row = rows_of_prefix(context.model.cst, row, run.k).stop
        count += 1
        followers.first_rows[count] = row
    followers.size = count


cdef FollowerList list_followers(const LevelRange* context, FollowerList shorter):
    """Return the followers of the lowest run's context, with the mass that the runs give to each.

    `shorter` is the list of the level below, or None if that is level 1 or was left out.
    """
    cdef const Fm* fm = context.model.cst.fm
    cdef const WeightedRun* run = context.runs + context.size - 1
    cdef FollowerList followers = FollowerList(min(follower_count(&run.followers), fm.symbols))
    cdef u64 index
    if run.k == 2 or shorter is not None:
        followers.find_followers(fm, (context.stop + 1 - run.k)[0], shorter)
    else:
        with nogil:
            find_children(context, followers)
    with nogil:
        for index in range(followers.size):
            followers.share_of[index] = mass_of(
                context,
                Rows(followers.first_rows[index], min(followers.first_rows[index + 1], fm.length)),
            )
    followers.finish()
    return followers


@cython.final
cdef class ContextLevels:
    """The levels from 2 up after `text`, whose context is the Match (`length`, `end`).

    Its length is the number of runs of levels that have any weight.
    """

    cdef LevelRange levels
    cdef readonly double base_weight  # what is left for level 1, or for the uniform level
    cdef object owners                # of the memory that `levels` points into

    def __cinit__(self, Smoother smoother not None, const u32[::1] text, u64 length, u64 end):
        check_position(length, text.shape[0] + 1)
        cdef u64[::1] memory = np.empty((length + 1) * sizeof(WeightedRun) // 8, np.uint64)
        self.owners = smoother, text, memory
        self.levels = LevelRange(&smoother.model, NULL, <WeightedRun*>&memory[0], 0)
        self.base_weight = 1
        if length:
            self.levels.stop = &text[0] + text.shape[0]
            with nogil:
                self.base_weight = weigh_levels(&self.levels, Match(length, end))

    def __len__(self):
        return self.levels.size

    def broad_levels(self):
        """Return (k, the first row of its context, its weight) for each broad level, from 2 up."""
        cdef const WeightedRun* run
        cdef u64 k
        results = []
        for k in range(2, min(self.levels.size + 1, <u64>MAX_BROAD_LEVEL) + 1):
            run = self.levels.runs + self.levels.size + 1 - k
            # The next run must be the very next level, so that its list can come from this one.
            if (
                run.k != k
                or follower_count(&run.followers) < MIN_BROAD_FOLLOWERS
                or (run != self.levels.runs and (run - 1).k != k + 1)
            ):
                break
            results.append((k, run.rows.start, run.weight))
        return results

    def followers_at(self, u64 k, FollowerList shorter):
        """Return the list of the broad level k, without its weight, given that of level k − 1."""
        check_position(k - 2, self.levels.size)
        cdef WeightedRun run = self.levels.runs[self.levels.size + 1 - k]
        run.weight = 1
        cdef LevelRange level = LevelRange(self.levels.model, self.levels.stop, &run, 1)
        return list_followers(&level, shorter)

    def followers_above(self, u64 broad_count, FollowerList shorter):
        """Return one list for all the levels above the broad ones, given that of the last."""
        check_position(broad_count, self.levels.size)
        cdef LevelRange levels = self.levels
        levels.size -= broad_count
        return list_followers(&levels, shorter)


def weigh_missing_levels(Smoother smoother not None, const u32[::1] text, u64 length):
    """Return the number of missing levels above a context of this `length`, and their weight."""
    cdef const Smoothing* model = &smoother.model
    cdef u64 missing = 0
    if model.needs_full_context and text.shape[0]:
        missing = missing_levels(model, history_before(&text[0], text.shape[0]), length)
    return missing, pow(10, missing * model.missing_log10) if missing else 1.0
