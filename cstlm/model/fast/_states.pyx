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
from cstlm.model.fast._batch_lookup cimport CountRequest, Group, find_counts
from cstlm.model.fast._ngram_counts cimport along_edge, ask_counts, never_branches, take_counts
from cstlm.model.fast._ngram_table cimport (
    LONGEST_GRAM, NgramSlots, bucket_at, followers_after, key_of, recall, remember, rows_of
)
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoothing, interpolate, log10_of, missing_levels, pass_missing
)
from cstlm.succinct._parentheses cimport prefetch_valley_sample
from cstlm.succinct._words cimport prefetch
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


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

    cdef int hold(self, const ContextSuffix* links, u64 length, u64 history) except -1:
        cdef void* grown
        if length > self.capacity:
            grown = PyMem_Realloc(self.links, (length + 3) * sizeof(ContextSuffix))
            if grown == NULL:
                raise MemoryError
            self.links, self.capacity = <ContextSuffix*>grown, length + 3
        if length:
            memcpy(self.links, links, length * sizeof(ContextSuffix))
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


cdef inline u64 find_ends(
    const Smoothing* model, const NgramSlots* table, const ContextSuffix* before, u64 length, u32 word,
    ContextSuffix* after,
) noexcept nogil:
    """Fill in the n-grams that end with the word. Returns how many of them occur."""
    cdef u64 keys[LONGEST_GRAM]
    cdef u64 missed[LONGEST_GRAM]
    cdef Group groups[LONGEST_GRAM]
    cdef CountRequest lookups[LONGEST_GRAM]
    cdef u64 k, each, asked = 0, matched = 0
    cdef Work work = Work(0, 0, 0, 0)
    cdef Ngram* gram
    cdef Rows rows
    cdef bint on_edge = False
    for k in range(length + 1):
        keys[k] = key_of(before[k - 1].gram.start if k else 0, k + 1, word)
        prefetch(bucket_at(table, keys[k]))
    for k in range(length + 1):  # one less than the n-gram's length
        gram, after[k].symbol = &after[k].gram, before[k - 1].symbol if k else word
        if on_edge and (before[k - 1].gram.size == 1 or never_branches(&after[k - 1].gram)):
            gram[0] = along_edge(
                model, &before[k - 1].gram, k + 1, after[k].symbol == BOUNDARY_SYMBOL
            )
        elif not recall(bucket_at(table, keys[k]), keys[k], gram):
            if not k:
                rows = rows_of_symbol(model.cst.fm, word)
            elif on_edge:
                rows = rows_of(&before[k - 1].gram)
            else:
                rows = backward_step(
                    model.cst.fm, rows_of(&after[k - 1].gram), after[k].symbol, &work
                )
            gram.start, gram.size = rows.start, rows.stop - rows.start
            lookups[asked].group = groups + asked
            if ask_counts(
                model, gram, k + 1, after[k].symbol == BOUNDARY_SYMBOL, word == BOUNDARY_SYMBOL,
                lookups + asked,
            ):  # the look-ups are made together, and their first reads overlap the next step
                prefetch_valley_sample(model.cst.shape, rows.start)
                prefetch_valley_sample(model.cst.shape, rows.stop)
                missed[asked] = k
                asked += 1
            else:
                remember(bucket_at(table, keys[k]), keys[k], gram)
        if not gram.size:
            break
        matched, on_edge = k + 1, k and gram.size == before[k - 1].gram.size
    if asked:
        find_counts(model.cst, lookups, asked)
    for each in range(asked):
        k = missed[each]
        take_counts(model, &after[k].gram, k + 1, after[k].symbol == BOUNDARY_SYMBOL, groups + each)
        remember(bucket_at(table, keys[k]), keys[k], &after[k].gram)
    return matched


cdef u64 step(
    const Smoothing* model, const NgramSlots* table, const ContextSuffix* before, u64 length, u32 word,
    ContextSuffix* after, Probability* p,
) noexcept nogil:
    """Algorithm 3 for one word. Returns the length of its match, whose ends are left in `after`."""
    cdef u64 k, matched = 0
    cdef Followers followers = model.unigrams
    if word < model.cst.fm.symbols:
        matched = find_ends(model, table, before, length, word, after)
    p[0] = Probability(model.uniform, 0)
    for k in range(1, length + 2):
        if k > 1:
            followers = followers_after(&before[k - 2].gram)
            followers.occurrences -= k == 2 and before[0].symbol == BOUNDARY_SYMBOL
        interpolate(model, p, k, after[k - 1].gram.count if k <= matched else 0, &followers)
    return matched


cdef int take_context(BatchScorer batch, State state, bytes symbols, u64 history) except -1:
    """Find the ends of a context that occurs."""
    cdef ContextSuffix links[2][LONGEST_GRAM]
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
    cdef ContextSuffix links[LONGEST_GRAM]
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
