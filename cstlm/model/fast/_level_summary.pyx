"""The few levels that explain a word which has too many to list, in time that does not grow."""

from cstlm.index._fm_index cimport Work
from cstlm.model.fast._match cimport Match, extended
from cstlm.model.fast._top_down cimport (
    Descent, LevelRun, WordInContext, descend, probability_up_to, start_descent, weight_within
)
from cstlm.model.smoothing._level cimport Level, LevelNote, is_used, note_facts, own_part, share_of
from cstlm.model.smoothing._smoother cimport Smoother, log10_of
from cstlm.succinct._words cimport bounded, check_position, u32, u64

cdef enum:
    DETAILED = 4  # the parts whose counts are given
    MOST_PARTS = DETAILED + 2


cdef struct SummaryRow:
    LevelNote note   # of its highest level
    u64 first   # its lowest k
    bint is_plain
    bint is_mixed  # its levels need not be alike
    double share


cdef inline SummaryRow part_from(const Level* level, u64 first, bint is_plain) noexcept nogil:
    cdef Work nothing = Work(0, 0, 0, 0)
    cdef LevelNote note = LevelNote(level[0], 0, 0, nothing, nothing)
    return SummaryRow(note, first, is_plain, first < level.k, 0)


cdef u64 choose_parts(WordInContext* query, SummaryRow* parts) noexcept nogil:
    """The detail starts at the first level that misses the word. Returns the number of parts."""
    cdef u64 top = query.context.length + 1, count = 0, index
    cdef u64 highest = min(max(query.full.length, <u64>1) + 1, top)
    cdef const LevelRun* stretch
    cdef Descent descent
    if highest < top:
        start_descent(&descent, query, top, top)
        descend(&descent)
        parts[0], count = part_from(&descent.found[0].level, highest + 1, False), 1
    cdef u64 last = count + DETAILED
    start_descent(&descent, query, highest, 1)
    while descend(&descent):
        for index in range(descent.size):
            stretch = &descent.found[index]
            if stretch.is_plain and count and parts[count - 1].is_plain:
                parts[count - 1].first = stretch.level.k
            elif count == last:
                parts[bounded(count, MOST_PARTS)] = part_from(&stretch.level, 1, False)
                return count + 1
            else:
                parts[count] = part_from(&stretch.level, stretch.level.k, stretch.is_plain)
                count += 1
    return count


cdef double weigh_parts(WordInContext* query, SummaryRow* parts, u64 count, u64 missing) noexcept nogil:
    """Fill in each part's probability and shares. Returns the uniform level's share."""
    cdef double left = 1, uniform_share = 0, of_this_level, own
    cdef SummaryRow* part
    cdef LevelRun run
    cdef u64 index
    for index in range(count):
        part = &parts[index]
        part.note.log10 = log10_of(probability_up_to(query, part.note.level.k, &of_this_level))
        if index == 0:
            uniform_share = of_this_level if is_used(query.model, True, missing) else 1
        own = own_part(query.model, &part.note.level) * is_used(query.model, index == 0, missing)
        part.note.share = share_of(own, &part.note, left)
        if part.first == 1:
            part.share = max(left - uniform_share, 0)
        else:  # a mixed part up here has counts of 0 alone
            run = LevelRun(part.note.level, part.note.level.k + 1 - part.first, True)
            part.share = part.note.share * weight_within(query.model, &run)
        left = max(left - part.share, 0)
    return uniform_share


def outline(
    Smoother smoother not None, const u32[::1] symbols, u64 length, u64 end, u64 missing,
    bint use_cache,
):
    """Of the last symbol, whose context is the Match (length, end).

    Returns the uniform level's share, and from the bottom up each part's lowest k, its share,
    whether it is mixed, and the facts of its highest level.
    """
    check_position(length, symbols.shape[0])
    cdef WordInContext query = WordInContext(
        &smoother.model, &symbols[symbols.shape[0] - 1], Match(length, end), Match(0, 0),
        use_cache, Work(0, 0, 0, 0),
    )
    cdef SummaryRow parts[MOST_PARTS]
    cdef u64 count, index
    cdef double uniform_share
    with nogil:
        query.full = extended(query.model.cst, query.context, query.word, &query.work)
        count = choose_parts(&query, parts)
        uniform_share = weigh_parts(&query, parts, count, missing)
    return uniform_share, [
        (
            parts[index].first, parts[index].share, parts[index].is_mixed,
            note_facts(query.model, &parts[index].note),
        )
        for index in reversed(range(count))
    ]
