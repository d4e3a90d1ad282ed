"""Scores one word after a saved context, for a `State` that does not use the n-gram table.

A saved context is two byte strings. `symbols` is the longest suffix of the text that occurs in the
corpus. `location` saves the next word from searching for that suffix again: it holds the rows of
the last symbol, of the last two, and so on; or, for a long match, only the `end` of its Match.

A short context goes to `smoothing/_algorithm3.pyx` itself, and a long one to `_top_down.pyx`.
`test_scores_and_next_words_match_the_naive_model` checks the result.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memcpy

from cstlm.index._backward_search cimport backward_step
from cstlm.index._fm_index cimport Rows, Work
from cstlm.model.fast._dispatch cimport LONG_MATCH, prefers_top_down
from cstlm.model.fast._match cimport Match, as_context, match_from_suffixes
from cstlm.model.fast._top_down cimport WordInContext, score_after_match
from cstlm.model.smoothing._algorithm3 cimport SlidingWindow, probability_of_word
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, apply_missing_levels, log10_of, missing_levels
)
from cstlm.succinct._words cimport check_position, u32, u64
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


cdef tuple save_context(
    const Smoothing* model, const u32* stop, Match context, const Rows* suffix_rows
):
    """Return the `symbols` and the `location` of the context that ends before `stop`.

    `suffix_rows[i]` is the rows of its last i + 1 symbols. Pass NULL to have them searched for.
    """
    symbols = PyBytes_FromStringAndSize(
        <const char*>(stop - context.length), context.length * sizeof(u32)
    )
    if prefers_top_down(context.length):
        return symbols, PyBytes_FromStringAndSize(<const char*>&context.end, sizeof(u64))
    cdef Rows rows[LONG_MATCH]
    cdef Work work = Work(0, 0, 0, 0)
    cdef u64 length
    if suffix_rows == NULL:
        rows[0] = Rows(0, model.cst.fm.length)
        for length in range(context.length):
            rows[length + 1] = backward_step(
                model.cst.fm, rows[length], (stop - length - 1)[0], &work
            )
        suffix_rows = rows + 1
    location = PyBytes_FromStringAndSize(<const char*>suffix_rows, context.length * sizeof(Rows))
    return symbols, location


cdef tuple word_result(
    const Smoothing* model, const u32* word, Probability p, u64 missing, Match match,
    const Rows* suffix_rows,
):
    """Return the result of `score_after`, given the word's p and the match that ends with it."""
    apply_missing_levels(model, &p, missing)
    cdef Match context = Match(0, 0)
    if word[0] != BOUNDARY_SYMBOL:  # </s> leaves no context.
        context = as_context(model, match, word[0])
    return log10_of(p), max(match.length, 1), *save_context(model, word + 1, context, suffix_rows)


cdef tuple score_plainly(
    const Smoothing* model, bytes symbols, bytes location, u64 missing, u32 word
):
    """Score a word after a short context, with Algorithm 3."""
    cdef u64 length = len(symbols) // sizeof(u32)
    check_position(length * sizeof(Rows), len(location) + 1)
    cdef u32 text[LONG_MATCH]
    memcpy(text, <const char*>symbols, length * sizeof(u32))
    text[length] = word
    cdef Rows previous[LONG_MATCH + 1]
    cdef Rows current[LONG_MATCH + 1]
    previous[0] = current[0] = Rows(0, model.cst.fm.length)
    memcpy(previous + 1, <const char*>location, length * sizeof(Rows))
    cdef SlidingWindow window = SlidingWindow(
        model=model, symbols=&text[0], reuse=True, use_cache=True, previous=&previous[0],
        previous_count=length + 1, current=&current[0], work=Work(0, 0, 0, 0),
    )
    cdef Probability p
    cdef u32 matched
    probability_of_word(&window, length, &p, &matched, NULL)
    cdef Match match = match_from_suffixes(model.cst, window.previous, matched)
    return word_result(model, text + length, p, missing, match, window.previous + 1)


cdef tuple score_top_down(
    const Smoothing* model, bytes symbols, bytes location, u64 missing, u32 word
):
    """Score a word after a long context, from the top level down."""
    check_position(sizeof(u64), len(location) + 1)
    cdef bytes text = symbols + PyBytes_FromStringAndSize(<const char*>&word, sizeof(u32))
    cdef Match context = Match(len(symbols) // sizeof(u32), 0)
    memcpy(&context.end, <const char*>location, sizeof(u64))
    cdef WordInContext query = WordInContext(
        model=model, word=<const u32*><const char*>text + context.length, context=context,
        full=Match(0, 0), use_cache=True, work=Work(0, 0, 0, 0),
    )
    cdef Probability p = score_after_match(&query)
    return word_result(model, query.word, p, missing, query.full, NULL)


def opening_context(Smoother smoother not None):
    """Return the `symbols` and the `location` of the context <s>."""
    cdef u32 symbol = BOUNDARY_SYMBOL
    cdef Match context = as_context(&smoother.model, Match(1, 0), symbol)
    return save_context(&smoother.model, &symbol + 1, context, NULL)


def score_after(
    Smoother smoother not None, bytes symbols not None, bytes location not None, u64 history,
    u32 word,
):
    """Return a word's log10 p and matched length, and the `symbols` and `location` that it leaves.

    `history` is the length of the sentence before the word.
    """
    cdef const Smoothing* model = &smoother.model
    cdef u64 length = len(symbols) // sizeof(u32)
    cdef u64 missing = missing_levels(model, history, length)
    if prefers_top_down(length):
        return score_top_down(model, symbols, location, missing, word)
    return score_plainly(model, symbols, location, missing, word)
