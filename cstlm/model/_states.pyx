"""Scoring one word at a time, with the context carried in a state, as the kenlm module does.

For an index, a state holds the rows and counts of each end of its context. A word then costs one
look in the table of n-grams for each level, and those do not wait for each other.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.string cimport memcpy

from cstlm.errors import UsageError

from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows, Work, backward_step, rows_of_symbol
from cstlm.model._gram_table cimport (
    LONGEST_GRAM, Table, bucket_for, followers_after, key_of, recall, remember, rows_of
)
from cstlm.model._rounds cimport count_alone
from cstlm.model._smoothing cimport (
    Probability, Smoothing, interpolate, log10_of, missing_levels, pass_missing
)
from cstlm.text._scanner cimport BOUNDARY_SYMBOL


@cython.final
cdef class State:
    """State()\n--\n\nThe part of a context that can still matter: its longest end that is known.

    States are equal when those parts are, so they score every continuation alike. A new one holds
    no context.
    """

    def __init__(self):
        pass

    def __dealloc__(self):
        PyMem_Free(self.links)

    cdef int hold(self, const Link* links, u64 length, u64 history) except -1:
        cdef void* grown
        if length > self.capacity:
            grown = PyMem_Realloc(self.links, (length + 3) * sizeof(Link))
            if grown == NULL:
                raise MemoryError
            self.links, self.capacity = <Link*>grown, length + 3
        if length:
            memcpy(self.links, links, length * sizeof(Link))
        self.length, self.history, self.saved = length, history, None
        return 0

    cdef tuple context(self):
        if self.scorer is None:
            return b"", 0, None
        if self.saved is not None:
            return self.saved
        cdef u32 symbols[LONGEST_GRAM]
        cdef Rows rows[LONGEST_GRAM]
        cdef u64 each
        for each in range(self.length):
            symbols[self.length - 1 - each] = self.links[each].symbol
            rows[each] = rows_of(&self.links[each].gram)
        return self.scorer.saved_context(
            PyBytes_FromStringAndSize(<const char*>symbols, self.length * sizeof(u32)),
            PyBytes_FromStringAndSize(<const char*>rows, self.length * sizeof(Rows)), self.history,
        )

    def __richcmp__(self, other, int operation):
        """The order is arbitrary, so that states can break ties in a heap."""
        if not isinstance(other, State):
            return NotImplemented
        theirs = (<State>other).scorer
        one, two = self.context()[0], (<State>other).context()[0]
        is_equal = one == two and (self.scorer is theirs or self.scorer is None or theirs is None)
        return (one < two, one <= two, is_equal, not is_equal, one > two, one >= two)[operation]

    def __hash__(self):
        return hash(self.context()[0])

    def __copy__(self):
        cdef State copy = State.__new__(State)
        copy.hold(self.links, self.length, self.history)
        copy.scorer, copy.saved = self.scorer, self.saved
        return copy

    def __deepcopy__(self, memo=None):
        return self.__copy__()

    def __reduce__(self):
        raise UsageError("a State belongs to one Model in one process; send the words instead")

    def __repr__(self):
        return f"<cstlm.State with a context of {self.context()[1]}>"


cdef inline void find_gram(
    const Smoothing* model, const Link* before, Link* after, u64 k, u32 word
) noexcept nogil:
    """The k-gram that ends with the word. The shorter ones are there already."""
    cdef Gram* gram = &after[k - 1].gram
    cdef Work work = Work(0, 0, 0, 0)
    cdef Rows rows
    if k == 1:
        rows = rows_of_symbol(model.cst.fm, word)
    elif k > 2 and after[k - 2].gram.size == before[k - 3].gram.size:  # on its context's edge
        rows = rows_of(&before[k - 2].gram)
    else:
        rows = backward_step(model.cst.fm, rows_of(&after[k - 2].gram), after[k - 1].symbol, &work)
    gram.start, gram.size = rows.start, rows.stop - rows.start
    count_alone(model, gram, k, after[k - 1].symbol == BOUNDARY_SYMBOL, word == BOUNDARY_SYMBOL)


cdef u64 step(
    const Smoothing* model, const Table* table, const Link* before, u64 length, u32 word,
    Link* after, Probability* p,
) noexcept nogil:
    """Algorithm 3 for one word. Returns the length of its match, whose ends are left in `after`."""
    cdef u64* buckets[LONGEST_GRAM]
    cdef u64 keys[LONGEST_GRAM]
    cdef u64 k, count, matched = 0
    cdef Followers followers = model.unigrams
    cdef bint may_occur = word < model.cst.fm.symbols
    for k in range(length + 1 if may_occur else 0):
        keys[k] = key_of(before[k - 1].gram.start if k else 0, k + 1, word)
        buckets[k] = bucket_for(table, keys[k])
    p[0] = Probability(model.uniform, 0)
    for k in range(1, length + 2):
        count = 0
        if may_occur:
            after[k - 1].symbol = before[k - 2].symbol if k > 1 else word
            if not recall(buckets[k - 1], keys[k - 1], &after[k - 1].gram):
                find_gram(model, before, after, k, word)
                remember(buckets[k - 1], keys[k - 1], &after[k - 1].gram)
            may_occur, count = after[k - 1].gram.size > 0, after[k - 1].gram.count
            matched += may_occur
        if k > 1:
            followers = followers_after(&before[k - 2].gram)
            followers.occurrences -= k == 2 and before[0].symbol == BOUNDARY_SYMBOL
        interpolate(model, p, k, count, &followers)
    return matched


cdef int take_context(BatchScorer batch, State state, bytes symbols, u64 history) except -1:
    """Find the ends of a context that occurs."""
    cdef Link links[2][LONGEST_GRAM]
    cdef const u32* words = <const u32*><const char*>symbols
    cdef u64 each, length = 0, count = len(symbols) // sizeof(u32)
    cdef Probability p
    table = batch.table_for(count)
    for each in range(count):
        length = step(
            &batch.smoother.model, &table.table, links[each & 1], length, words[each],
            links[~each & 1], &p,
        )
    return state.hold(links[count & 1], length, history)


cdef int keep(scorer, BatchScorer batch, State state, tuple context) except -1:
    state.scorer = scorer
    if batch is not None and context[1] < LONGEST_GRAM // 2:
        return take_context(batch, state, context[2][0], context[2][2])
    state.saved = context
    return 0


cdef int write_start(scorer, BatchScorer batch, State state, bint opens) except -1:
    """`batch` is None for a scorer that is to be asked itself."""
    cdef u32 symbol = BOUNDARY_SYMBOL
    if batch is None:
        return keep(scorer, batch, state, scorer.start(opens))
    state.scorer = scorer
    cdef u64 size = sizeof(u32) if opens and batch.smoother.model.order > 1 else 0
    return take_context(batch, state, PyBytes_FromStringAndSize(<char*>&symbol, size), opens)


cdef double score_word(
    scorer, BatchScorer batch, State before, u32 word, State after, u64* matched
) except? 1:
    if before.scorer is not scorer and before.scorer is not None:
        raise UsageError(
            "this State was written by another Model; start one with this model's "
            "BeginSentenceWrite or NullContextWrite"
        )
    if batch is None or before.saved is not None or before.length + 1 == LONGEST_GRAM:
        context = scorer.start(False) if before.scorer is None else before.context()
        log10, matched[0], context = scorer.step(context, word)
        keep(scorer, batch, after, context)
        return log10
    cdef const Smoothing* model = &batch.smoother.model
    cdef Link links[LONGEST_GRAM]
    cdef Probability p
    table = batch.table_for(1)
    cdef u64 length = step(model, &table.table, before.links, before.length, word, links, &p)
    pass_missing(model, &p, missing_levels(model, before.history, before.length))
    matched[0], after.scorer = max(length, <u64>1), scorer
    if word == BOUNDARY_SYMBOL:
        after.hold(links, 0, 0)
    else:
        after.hold(links, min(length, model.order - 1), before.history + 1)
    return log10_of(p)
