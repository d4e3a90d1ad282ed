"""A summary of a word that has too many levels to list, in a time that does not grow with them.

The summary has a few rows. From the top down they are: the levels with a count of 0, taken
together; up to DETAILED_ROWS around the longest match; and all the lower levels, taken together.

Its numbers must equal those that `smoothing/_algorithm3.pyx` notes at every level, which
`test_an_outline_agrees_with_the_levels_that_it_stands_for` checks.
"""

from cstlm.index._fm_index cimport Work
from cstlm.model.fast._match cimport Match, extend_match
from cstlm.model.fast._top_down cimport (
    Descent, LevelRun, WordInContext, descend, probability_up_to, start_descent, weight_within
)
from cstlm.model.smoothing._level cimport Level, LevelNote, discounted_probability
from cstlm.model.smoothing._level_notes cimport is_level_used, note_as_tuple, share_of
from cstlm.model.smoothing._smoother cimport Smoother, log10_of
from cstlm.succinct._words cimport bounded, check_position, u32, u64

cdef enum:
    DETAILED_ROWS = 4  # the rows whose levels all have the counts that are shown
    MAX_ROWS = DETAILED_ROWS + 2


cdef struct SummaryRow:
    LevelNote note  # of the row's highest level
    u64 first       # its lowest k
    bint is_steady  # as in LevelRun
    bint is_mixed   # whether its levels may differ from each other
    double share    # the fraction of the word's probability that its levels gave


cdef inline SummaryRow new_row(const Level* level, u64 first, bint is_steady) noexcept nogil:
    """Return a row for the levels from `first` up to `level`, with its probabilities unset."""
    cdef Work no_work = Work(0, 0, 0, 0)
    cdef LevelNote note = LevelNote(level[0], 0, 0, no_work, no_work)
    return SummaryRow(note, first, is_steady, first < level.k, 0)


cdef u64 choose_rows(WordInContext* query, SummaryRow* rows) noexcept nogil:
    """Divide the levels into rows, from the top down, and return the number of rows.

    The detailed rows start at the lowest level at which the word has a count of 0.
    """
    cdef u64 top = query.context.length + 1, count = 0, index
    cdef u64 highest = min(max(query.full.length, <u64>1) + 1, top)
    cdef const LevelRun* run
    cdef Descent descent
    if highest < top:
        start_descent(&descent, query, top, top)
        descend(&descent)
        rows[0] = new_row(&descent.runs[0].level, highest + 1, False)
        count = 1
    cdef u64 last = count + DETAILED_ROWS
    start_descent(&descent, query, highest, 1)
    while descend(&descent):
        for index in range(descent.run_count):
            run = &descent.runs[index]
            if run.is_steady and count and rows[count - 1].is_steady:
                rows[count - 1].first = run.level.k
            elif count == last:
                rows[bounded(count, MAX_ROWS)] = new_row(&run.level, 1, False)
                return count + 1
            else:
                rows[count] = new_row(&run.level, run.level.k, run.is_steady)
                count += 1
    return count


cdef double weigh_rows(
    WordInContext* query, SummaryRow* rows, u64 count, u64 missing
) noexcept nogil:
    """Fill in each row's probability and shares, and return the uniform level's share."""
    cdef double remaining = 1, uniform_share = 0, uniform_part, added
    cdef SummaryRow* row
    cdef LevelRun run
    cdef u64 index
    for index in range(count):
        row = &rows[index]
        row.note.log10 = log10_of(probability_up_to(query, row.note.level.k, &uniform_part))
        if index == 0:
            uniform_share = uniform_part if is_level_used(query.model, True, missing) else 1
        added = 0
        if is_level_used(query.model, index == 0, missing):
            added = discounted_probability(query.model, &row.note.level)
        row.note.share = share_of(added, &row.note, remaining)
        if row.first == 1:
            row.share = max(remaining - uniform_share, 0)
        else:  # Such a row is mixed only if all its counts are 0, so its share is then 0 too.
            run = LevelRun(row.note.level, row.note.level.k + 1 - row.first, True)
            row.share = row.note.share * weight_within(query.model, &run)
        remaining = max(remaining - row.share, 0)
    return uniform_share


def summarise_levels(
    Smoother smoother not None, const u32[::1] symbols, u64 length, u64 end, u64 missing,
    bint use_cache,
):
    """Summarise the levels of the last symbol, whose context is the Match (`length`, `end`).

    Return the uniform level's share, and a list of rows from the bottom up. A row is its lowest k,
    its share, whether it is mixed, and the `note_as_tuple` of its highest level.
    """
    check_position(length, symbols.shape[0])
    cdef WordInContext query = WordInContext(
        &smoother.model, &symbols[symbols.shape[0] - 1], Match(length, end), Match(0, 0),
        use_cache, Work(0, 0, 0, 0),
    )
    cdef SummaryRow rows[MAX_ROWS]
    cdef u64 count, index
    cdef double uniform_share
    with nogil:
        query.full = extend_match(query.model.cst, query.context, query.word, &query.work)
        count = choose_rows(&query, rows)
        uniform_share = weigh_rows(&query, rows, count, missing)
    return uniform_share, [
        (
            rows[index].first, rows[index].share, rows[index].is_mixed,
            note_as_tuple(query.model, &rows[index].note),
        )
        for index in reversed(range(count))
    ]
