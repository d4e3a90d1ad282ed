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
