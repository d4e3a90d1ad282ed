"""Scores a text one word at a time, and reports the work and the levels of each word.

This is how the explorer runs Algorithm 3 (`smoothing/_algorithm3.pyx`), and how a model with
`reuse` or `cache` off does. After a long match it switches to `_top_down.pyx`, whose scores must be
the same; `test_longer_texts_match_algorithm_3_as_written` checks that.
"""

cimport cython

import numpy as np

from cstlm.index._backward_search cimport backward_step
from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.fast._dispatch cimport (
    EVERY_LEVEL, ONE_WORD, PLAIN, ScoringTask, Speedups, choose_version
)
from cstlm.model.fast._match cimport Match, as_context, context_before, match_from_suffixes
from cstlm.model.fast._top_down cimport WordInContext, score_after_match
from cstlm.model.smoothing._algorithm3 cimport SlidingWindow, probability_of_word
from cstlm.model.smoothing._level cimport LevelNote, is_empty
from cstlm.model.smoothing._level_notes cimport assign_shares, note_as_tuple, trace_flow
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, apply_missing_levels, history_before, log10_of, missing_levels
)
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


@cython.final
cdef class WordScorer:
    """A scorer for the words of one text, in any order. Threads must not share it."""

    cdef Smoother smoother
    cdef const u32[::1] symbols
    cdef u64[::1] row_memory  # behind `window.previous` and `window.current`
    cdef SlidingWindow window
    cdef u64 max_levels
    cdef u64 next_position    # the word whose contexts `window.previous` holds
    # A row for each word of the last call of `score`: the length and the end of its context's
    # Match, and its number of missing levels.
    cdef readonly object contexts

    def __cinit__(self, Smoother smoother not None, symbols, bint reuse, bint use_cache):
        self.smoother, self.symbols = smoother, symbols
        self.max_levels = min(<u64>len(symbols), smoother.model.order)
        self.row_memory = np.empty(2 * (self.max_levels + 1) * sizeof(Rows) // 8, np.uint64)
        self.window.model = &smoother.model
        self.window.reuse, self.window.use_cache = reuse, use_cache
        self.window.previous = <Rows*>&self.row_memory[0]
        self.window.current = self.window.previous + self.max_levels + 1
        self.window.previous[0] = self.window.current[0] = Rows(0, smoother.model.cst.fm.length)
        self.window.previous_count = 1
        if len(symbols):
            self.window.symbols = &self.symbols[0]

    cdef void find_contexts(self, u64 position) noexcept nogil:
        """Rebuild the rows that the previous word would have left, without counting the work."""
        cdef SlidingWindow* window = &self.window
        cdef Rows rows = window.previous[0]
        cdef Work uncounted = Work(0, 0, 0, 0)
        cdef u64 length
        window.previous_count = 1
        for length in range(1, min(self.max_levels, position + 1)):
            rows = backward_step(
                window.model.cst.fm, rows, window.symbols[position - length], &uncounted
            )
            if is_empty(rows):
                break
            window.previous[length] = rows
            window.previous_count += 1
            if window.symbols[position - length] == BOUNDARY_SYMBOL:
                break

    cdef inline u64 run_algorithm3(
        self, u64 position, Probability* p, u32* matched, LevelNote* notes
    ) noexcept nogil:
        """Move the window to `position`, reset its work, and call `probability_of_word`."""
        if self.window.reuse and position != self.next_position:
            self.find_contexts(position)
        self.next_position = position + 1
        self.window.work = Work(0, 0, 0, 0)
        return probability_of_word(&self.window, position, p, matched, notes)

    cdef Match score_word(
        self, u64 position, Match context, ScoringTask task, Probability* p
    ) noexcept nogil:
        """Set `p` and `window.work` for one word, and return the match that ends with the word."""
        cdef SlidingWindow* window = &self.window
        cdef Speedups speedups = Speedups(window.reuse, window.use_cache, False)
        cdef u32 matched
        if choose_version(task, speedups, context.length) == PLAIN:
            self.run_algorithm3(position, p, &matched, NULL)
            return match_from_suffixes(window.model.cst, window.previous, matched)
        cdef WordInContext query = WordInContext(
            window.model, window.symbols + position, context, Match(0, 0), window.use_cache,
            Work(0, 0, 0, 0),
        )
        p[0] = score_after_match(&query)
        window.work = query.work
        return query.full

    def score(self, u64 start, u64 stop, bint every_level=False):
        """Return arrays of the log10 p, the matched length and the work of each word in a range.

        With `every_level`, use Algorithm 3 even after a long match, which takes quadratic time.
        """
        check_position(stop, self.symbols.shape[0] + 1)
        check_position(start, stop + 1)
        results = (
            np.empty(stop - start), np.empty(stop - start, np.uint32),
            np.empty((stop - start, sizeof(Work) // 8), np.uint64),
        )
        self.contexts = np.empty((stop - start, 3), np.uint64)
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef u64[:, ::1] work = results[2], contexts = self.contexts
        cdef const Smoothing* model = self.window.model
        cdef ScoringTask task = EVERY_LEVEL if every_level else ONE_WORD
        cdef Probability p
        cdef Match context, match
        cdef u64 index, history, missing
        cdef u32 word
        with nogil:
            context = context_before(model, self.window.symbols, start)
            history = history_before(self.window.symbols, start)
            for index in range(stop - start):
                missing = missing_levels(model, history, context.length)
                contexts[index, 0], contexts[index, 1] = context.length, context.end
                contexts[index, 2] = missing

                match = self.score_word(start + index, context, task, &p)
                apply_missing_levels(model, &p, missing)
                scores[index] = log10_of(p)
                matched[index] = max(match.length, <u64>1)
                (<Work*>&work[index, 0])[0] = self.window.work

                word = self.symbols[start + index]
                history = 1 if word == BOUNDARY_SYMBOL else history + 1
                context = as_context(model, match, word)
        return results

    cdef u64[::1] allocate_notes(self, u64 position):
        """Check `position`, and return memory for a LevelNote of each level of the word there."""
        check_position(position, self.symbols.shape[0])
        return np.empty(self.max_levels * sizeof(LevelNote) // 8, np.uint64)

    cdef u64 take_notes(self, u64 position, LevelNote* notes, u64* missing) noexcept nogil:
        """Fill in a word's notes and its number of `missing` levels. Return the number of notes."""
        cdef Probability p
        cdef u32 matched
        cdef u64 levels = self.run_algorithm3(position, &p, &matched, notes)
        cdef u64 history = history_before(self.window.symbols, position)
        missing[0] = missing_levels(self.window.model, history, levels - 1)
        return levels

    def levels(self, u64 position):
        """Return the uniform level's share of a word's probability, and a tuple for each level.

        The tuples are those of `note_as_tuple`, from k = 1 up.
        """
        cdef u64[::1] memory = self.allocate_notes(position)
        cdef LevelNote* notes = <LevelNote*>&memory[0]
        cdef const Smoothing* model = self.window.model
        cdef u64 levels, missing, index
        cdef double uniform_share
        with nogil:
            levels = self.take_notes(position, notes, &missing)
            uniform_share = assign_shares(model, notes, levels, missing)
        return uniform_share, [note_as_tuple(model, &notes[index]) for index in range(levels)]

    def flow(self, u64 position):
        """Return three rows, with a column for each of a word's levels from k = 0 up.

        The rows are the mass that reaches the level, what the level gives to this word, and what it
        gives to all words together.
        """
        cdef u64[::1] memory = self.allocate_notes(position)
        cdef LevelNote* notes = <LevelNote*>&memory[0]
        result = np.zeros((3, self.max_levels + 1))
        cdef double[:, ::1] flow = result
        cdef u64 levels, missing
        with nogil:
            levels = self.take_notes(position, notes, &missing)
            trace_flow(
                self.window.model, notes, levels, missing, &flow[0, 0], &flow[1, 0], &flow[2, 0]
            )
        return result[:, : levels + 1]
