"""Algorithm 3 as the paper writes it: one word at a time, one level at a time.

It can note what it did at each level, which is all that the explorer shows of a probability.
`_batch.pyx` gives the same numbers faster, and so does `_top_down.pyx` after a long match.
"""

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


cdef struct Walk:
    const Smoothing* model
    const u32* symbols
    bint reuse
    bint use_cache
    Rows* previous  # [k]: the rows of the k symbols that end just before this word
    u64 known       # how many of those are filled in, the root's included
    Rows* current   # the same for the k symbols that end with this word
    Work work


cdef inline bint context_rows(Walk* walk, u64 position, u64 length, Rows* rows) noexcept nogil:
    """Lines 6 and 7: grow `rows` to a context of `length` symbols. False if there is none."""
    if length > position or length > 1 and walk.symbols[position - length + 1] == BOUNDARY_SYMBOL:
        return False
    if not walk.reuse:
        rows[0] = backward_step(
            walk.model.cst.fm, rows[0], walk.symbols[position - length], &walk.work
        )
    elif length < walk.known:
        rows[0] = walk.previous[length]
    else:
        return False
    return not is_empty(rows[0])


cdef u64 probability_of_word(
    Walk* walk, u64 position, Probability* p, u32* matched, LevelNote* notes
) noexcept nogil:
    """The paper's PROBMKN. Returns the levels that it used, and notes them if asked to."""
    cdef const Smoothing* model = walk.model
    cdef Level level
    cdef Work after_search
    cdef u32 symbol
    cdef u64 k = 0
    level.context = level.full = walk.current[0]
    p[0] = Probability(model.uniform, 0)
    matched[0] = 1
    while k < model.order and (k == 0 or context_rows(walk, position, k, &level.context)):
        k += 1
        level.k, symbol = k, walk.symbols[position - k + 1]
        if not is_empty(level.full):
            level.full = backward_step(model.cst.fm, level.full, symbol, &walk.work)
        walk.current[k], after_search = level.full, walk.work
        count_level(model, &level, symbol == BOUNDARY_SYMBOL, walk.use_cache, &walk.work)
        interpolate(model, p, k, level.count, &level.followers)
        if level.count:
            matched[0] = k
        if notes != NULL:
            notes[k - 1] = LevelNote(level, log10_of(p[0]), 0, after_search, walk.work)
    walk.previous, walk.current, walk.known = walk.current, walk.previous, k + 1
    return k


cdef inline Match match_left_by(const Walk* walk, u64 matched) noexcept nogil:
    """Of the word that has just been scored."""
    if is_empty(walk.previous[1]):
        return Match(0, 0)
    return match_at(walk.model.cst, walk.previous[matched], matched)


cdef tuple saved_context(const Smoothing* model, const u32* stop, Match context, const Rows* known):
    """The symbols of a context, and what spares the next word a search for it.

    That is the rows of its last symbol, of its last two, and so on, which may be `known`. A long
    context has the end of its Match instead.
    """
    symbols = PyBytes_FromStringAndSize(
        <const char*>(stop - context.length), context.length * sizeof(u32)
    )
    if context.length >= LONG_MATCH:
        return symbols, PyBytes_FromStringAndSize(<const char*>&context.end, sizeof(u64))
    cdef Rows rows[LONG_MATCH]
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 length
    if known == NULL:
        rows[0], known = Rows(0, model.cst.fm.length), rows + 1
        for length in range(context.length):
            rows[length + 1] = backward_step(
                model.cst.fm, rows[length], (stop - length - 1)[0], &work
            )
    return symbols, PyBytes_FromStringAndSize(<const char*>known, context.length * sizeof(Rows))


def opening_context(Smoother smoother not None):
    """The saved context <s>."""
    cdef u32 symbol = BOUNDARY_SYMBOL
    cdef Match context = as_context(&smoother.model, Match(1, 0), symbol)
    return saved_context(&smoother.model, &symbol + 1, context, NULL)


cdef tuple result_after(
    const Smoothing* model, const u32* word, Probability p, u64 missing, Match match,
    const Rows* known,
):
    pass_missing(model, &p, missing)
    cdef Match context = Match(0, 0) if word[0] == BOUNDARY_SYMBOL else as_context(
        model, match, word[0]
    )
    return log10_of(p), max(match.length, 1), *saved_context(model, word + 1, context, known)


cdef tuple score_after_long(
    const Smoothing* model, bytes symbols, bytes end, u64 missing, u32 word
):
    check_position(sizeof(u64), len(end) + 1)
    cdef bytes text = symbols + PyBytes_FromStringAndSize(<const char*>&word, sizeof(u32))
    cdef Match context = Match(len(symbols) // sizeof(u32), 0)
    memcpy(&context.end, <const char*>end, sizeof(u64))
    cdef WordInContext query = WordInContext(
        model, <const u32*><const char*>text + context.length, context, Match(0, 0), True,
        Work(0, 0, 0, 0),
    )
    cdef Probability p = score_after_match(&query)
    return result_after(model, query.word, p, missing, query.full, NULL)


def score_after(
    Smoother smoother not None, bytes symbols not None, bytes rows not None, u64 history, u32 word
):
    """A word's log10 p and matched length after a saved context, and the context that it leaves.

    `history` is the length of the sentence so far.
    """
    cdef const Smoothing* model = &smoother.model
    cdef u64 length = len(symbols) // sizeof(u32)
    cdef u64 missing = missing_levels(model, history, length)
    if length >= LONG_MATCH:
        return score_after_long(model, symbols, rows, missing, word)
    check_position(length * sizeof(Rows), len(rows) + 1)
    cdef u32 text[LONG_MATCH]
    cdef Rows previous[LONG_MATCH + 1]
    cdef Rows current[LONG_MATCH + 1]
    cdef Walk walk = Walk(
        model, &text[0], True, True, &previous[0], length + 1, &current[0], Work(0, 0, 0, 0)
    )
    memcpy(text, <const char*>symbols, length * sizeof(u32))
    memcpy(previous + 1, <const char*>rows, length * sizeof(Rows))
    text[length] = word
    previous[0] = current[0] = Rows(0, model.cst.fm.length)
    cdef Probability p
    cdef u32 matched
    probability_of_word(&walk, length, &p, &matched, NULL)
    return result_after(
        model, text + length, p, missing, match_left_by(&walk, matched), walk.previous + 1
    )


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
