cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport pow
from libc.string cimport memcpy

import numpy as np

from cstlm.index._fm_index cimport Rows, Work, backward_step
from cstlm.model.fast._match cimport LONG_MATCH, Match, as_context, context_before, match_at
from cstlm.model.fast._top_down cimport WordInContext, score_after_match
from cstlm.model.smoothing._level cimport (
    Level, LevelNote, count_level, is_empty, is_used, note_facts, own_part, share_of
)
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, history_before, interpolate, log10_of, missing_levels,
    pass_missing, weight_below
)
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL
from cstlm.model.smoothing._algorithm3 cimport Walk, context_rows, probability_of_word


cdef inline Match match_left_by(const Walk* walk, u64 matched) noexcept nogil:
    """Of the word that has just been scored."""
    if is_empty(walk.previous[1]):
        return Match(0, 0)
    return match_at(walk.model.cst, walk.previous[matched], matched)


@cython.final
cdef class WordScorer:
    """Scores the words of one text. It is not to be shared between threads."""

    cdef Smoother smoother
    cdef const u32[::1] symbols
    cdef u64[::1] row_words
    cdef Walk walk
    cdef u64 most_levels
    cdef u64 next_position  # the word whose contexts `walk.previous` holds
    # Of each word that was last scored: its Match's length and end, and the missing levels.
    cdef readonly object contexts

    def __cinit__(self, Smoother smoother not None, symbols, bint reuse, bint use_cache):
        self.smoother, self.symbols = smoother, symbols
        self.most_levels = min(<u64>len(symbols), smoother.model.order)
        self.row_words = np.empty(4 * (self.most_levels + 1), np.uint64)
        cdef Rows* rows = <Rows*>&self.row_words[0]
        self.walk.model, self.walk.reuse, self.walk.use_cache = &smoother.model, reuse, use_cache
        self.walk.previous, self.walk.current = rows, rows + self.most_levels + 1
        self.walk.known = 1
        if len(symbols):
            self.walk.symbols = &self.symbols[0]
        self.walk.previous[0] = self.walk.current[0] = Rows(0, smoother.model.cst.fm.length)

    cdef void move_to(self, u64 position) noexcept nogil:
        """Find the nodes that scoring the word before would have left, at no cost on the books."""
        cdef Walk* walk = &self.walk
        cdef Rows rows = walk.previous[0]
        cdef Work work = walk.work
        if position != self.next_position and walk.reuse:
            walk.reuse, walk.known = False, 1
            while walk.known < self.most_levels and context_rows(walk, position, walk.known, &rows):
                walk.previous[walk.known] = rows
                walk.known += 1
            walk.reuse, walk.work = True, work
        self.next_position = position + 1

    cdef Match score_word(
        self, u64 position, Match context, bint every_level, Probability* p
    ) noexcept nogil:
        """Returns the match that ends with the word, and leaves the work in the walk."""
        cdef Walk* walk = &self.walk
        cdef WordInContext query
        cdef u32 matched
        if every_level or context.length < LONG_MATCH:
            self.move_to(position)
            walk.work = Work(0, 0, 0, 0)
            probability_of_word(walk, position, p, &matched, NULL)
            return match_left_by(walk, matched)
        query = WordInContext(
            walk.model, walk.symbols + position, context, Match(0, 0), walk.use_cache,
            Work(0, 0, 0, 0),
        )
        p[0] = score_after_match(&query)
        walk.work = query.work
        return query.full

    def score(self, u64 start, u64 stop, bint every_level=False):
        """For each word in a range: log10 p, the matched length, and the work that it took.

        With `every_level` it keeps to Algorithm 3 after a long match too, in quadratic time.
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
        cdef Probability p
        cdef Match match
        cdef u64 index, history
        with nogil:
            match = context_before(self.walk.model, self.walk.symbols, start)
            history = history_before(self.walk.symbols, start)
            for index in range(stop - start):
                contexts[index, 0], contexts[index, 1] = match.length, match.end
                contexts[index, 2] = missing_levels(self.walk.model, history, match.length)
                match = self.score_word(start + index, match, every_level, &p)
                pass_missing(self.walk.model, &p, contexts[index, 2])
                history = 1 if self.symbols[start + index] == BOUNDARY_SYMBOL else history + 1
                scores[index], matched[index] = log10_of(p), max(match.length, <u64>1)
                (<Work*>&work[index, 0])[0] = self.walk.work
                match = as_context(self.walk.model, match, self.symbols[start + index])
        return results

    cdef u64 note_levels(self, u64 position, LevelNote* notes) noexcept nogil:
        cdef Probability p
        cdef u32 matched
        self.move_to(position)
        self.walk.work = Work(0, 0, 0, 0)
        return probability_of_word(&self.walk, position, &p, &matched, notes)

    cdef u64 missing_above(self, u64 position, u64 top) noexcept nogil:
        return missing_levels(self.walk.model, history_before(self.walk.symbols, position), top - 1)

    cdef u64[::1] room_for_notes(self, u64 position):
        check_position(position, self.symbols.shape[0])
        return np.empty(self.most_levels * sizeof(LevelNote) // 8, np.uint64)

    def levels(self, u64 position):
        """The uniform level's share of one word, and the facts of every level from k = 1 up."""
        cdef u64[::1] room = self.room_for_notes(position)
        cdef const Smoothing* model = self.walk.model
        cdef LevelNote* notes = <LevelNote*>&room[0]
        cdef double left = 1
        cdef u64 used, k, missing
        with nogil:
            used = self.note_levels(position, notes)
            missing = self.missing_above(position, used)
            for k in reversed(range(used)):
                if is_used(model, k + 1 == used, missing):
                    notes[k].share = share_of(own_part(model, &notes[k].level), &notes[k], left)
                left -= notes[k].share
        return max(left, 0.0), [note_facts(model, &notes[k]) for k in range(used)]

    def flow(self, u64 position):
        """For k = 0 up: what reaches level k, what it gives the word, and what it gives in all."""
        cdef u64[::1] room = self.room_for_notes(position)
        cdef const Smoothing* model = self.walk.model
        cdef LevelNote* notes = <LevelNote*>&room[0]
        found = np.zeros((3, self.most_levels + 1))
        cdef double[::1] reaching = found[0], given = found[1], spent = found[2]
        cdef const Level* level
        cdef u64 used, k, missing
        cdef bint is_served = False
        with nogil:
            used = self.note_levels(position, notes)
            missing = self.missing_above(position, used)
            reaching[used] = pow(10, missing * model.missing_log10) if missing else 1
            for k in reversed(range(used)):
                level, reaching[k] = &notes[k].level, reaching[k + 1]
                if not is_used(model, k + 1 == used, missing):
                    continue
                given[k + 1] = 0 if is_served else reaching[k + 1] * own_part(model, level)
                is_served |= model.backs_off and level.count > 0
                reaching[k] *= weight_below(model, level.k, 0, &level.followers)
                spent[k + 1] = reaching[k + 1] - (0 if model.backs_off else reaching[k])
            given[0], spent[0] = 0 if is_served else reaching[0] * model.uniform, reaching[0]
        return found[:, : used + 1]
