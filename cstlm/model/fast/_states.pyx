"""Scores one word at a time, with the context carried in a state, as the kenlm module does.

For an index, a state usually holds the rows and counts of each suffix of its context. A word then
costs one lookup in the n-gram table for each level, and those lookups are prefetched together.
Otherwise the state holds a saved context, and the scorer's own `step` scores the word.
`_dispatch.pxd` chooses between the two.

The scores must equal those of `smoothing/_algorithm3.pyx`, which
`test_batches_and_states_agree_with_algorithm_3` checks.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.string cimport memcpy

from cstlm.errors import UsageError

from cstlm.index._backward_search cimport backward_step
from cstlm.index._counts cimport Followers
from cstlm.index._fm_index cimport Rows, Work, rows_of_symbol
from cstlm.model.fast._batch_lookup cimport CountRequest, PatternGroup, find_counts
from cstlm.model.fast._dispatch cimport (
    AFTER_SAVED_STATE, AFTER_TABLE_STATE, MAX_TABLE_LENGTH, TABLE_STATES, ScoringTask,
    choose_version
)
from cstlm.model.fast._ngram_counts cimport (
    extend_along_edge, never_branches, prepare_lookup, store_counts
)
from cstlm.model.fast._ngram_table cimport (
    NgramSlots, bucket_at, followers_after, key_of, recall, remember, rows_of
)
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoothing, apply_missing_levels, interpolate, log10_of, missing_levels
)
from cstlm.succinct._parentheses cimport prefetch_valley_sample
from cstlm.succinct._words cimport prefetch
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL


@cython.final
cdef class State:
    """State()\n--\n\nThe part of a context that can still matter: its longest known suffix.

    States are equal when those parts are, so they score every continuation alike. A new one holds
    no context.
    """

    def __init__(self):
        pass

    def __dealloc__(self):
        PyMem_Free(self.suffixes)

    cdef int set_suffixes(self, const ContextSuffix* suffixes, u64 length, u64 history) except -1:
        """Replace the context with a copy of these suffixes."""
        cdef u64 capacity = length + 3  # Leave room for the context to grow.
        cdef void* grown
        if length > self.capacity:
            grown = PyMem_Realloc(self.suffixes, capacity * sizeof(ContextSuffix))
            if grown == NULL:
                raise MemoryError
            self.suffixes, self.capacity = <ContextSuffix*>grown, capacity
        if length:
            memcpy(self.suffixes, suffixes, length * sizeof(ContextSuffix))
        self.length, self.history, self.saved = length, history, None
        return 0

    cdef tuple context(self):
        """Return the context as the scorer's SavedContext, however the state holds it."""
        if self.scorer is None:
            return b"", 0, None
        if self.saved is not None:
            return self.saved
        cdef u32 symbols[MAX_TABLE_LENGTH]
        cdef Rows rows[MAX_TABLE_LENGTH]
        cdef u64 index
        for index in range(self.length):
            symbols[self.length - 1 - index] = self.suffixes[index].symbol
            rows[index] = rows_of(&self.suffixes[index].gram)
        return self.scorer.saved_context(
            PyBytes_FromStringAndSize(<const char*>symbols, self.length * sizeof(u32)),
            PyBytes_FromStringAndSize(<const char*>rows, self.length * sizeof(Rows)), self.history,
        )

    def __richcmp__(self, other, int operation):
        """Compare two states. They have an arbitrary order, so they can break ties in a heap."""
        if not isinstance(other, State):
            return NotImplemented
        other_scorer = (<State>other).scorer
        key, other_key = self.context()[0], (<State>other).context()[0]
        is_equal = key == other_key and (
            self.scorer is other_scorer or self.scorer is None or other_scorer is None
        )
        # Python numbers the operations in this order.
        return (
            key < other_key, key <= other_key, is_equal, not is_equal, key > other_key,
            key >= other_key,
        )[operation]

    def __hash__(self):
        return hash(self.context()[0])

    def __copy__(self):
        cdef State copy = State.__new__(State)
        copy.set_suffixes(self.suffixes, self.length, self.history)
        copy.scorer, copy.saved = self.scorer, self.saved
        return copy

    def __deepcopy__(self, memo=None):
        return self.__copy__()

    def __reduce__(self):
        raise UsageError(
            "a State cannot be pickled, because it belongs to one Model in one process; "
            "send the words of its context instead"
        )

    def __repr__(self):
        return f"<cstlm.State with a context of {self.context()[1]}>"


cdef inline u64 find_suffixes(
    const Smoothing* model, const NgramSlots* table, const ContextSuffix* before, u64 length,
    u32 word, ContextSuffix* after,
) noexcept nogil:
    """Fill `after` with the n-grams that end with `word`, and return how many of them occur.

    `before` holds the `length` suffixes of the word's context.
    """
    cdef u64 keys[MAX_TABLE_LENGTH]
    cdef u64 missed[MAX_TABLE_LENGTH]
    cdef PatternGroup groups[MAX_TABLE_LENGTH]
    cdef CountRequest lookups[MAX_TABLE_LENGTH]
    cdef u64 k, index, lookup_count = 0, matched = 0
    cdef Work work = Work(0, 0, 0, 0)
    cdef Ngram* gram
    cdef Rows rows
    cdef bint on_edge = False  # whether the last n-gram had the same rows as its context
    cdef bint at_boundary
    for k in range(length + 1):
        keys[k] = key_of(before[k - 1].gram.start if k else 0, k + 1, word)
        prefetch(bucket_at(table, keys[k]))
    for k in range(length + 1):  # Here k is the length of the n-gram's context.
        gram = &after[k].gram
        after[k].symbol = before[k - 1].symbol if k else word
        at_boundary = after[k].symbol == BOUNDARY_SYMBOL
        if on_edge and (before[k - 1].gram.size == 1 or never_branches(&after[k - 1].gram)):
            gram[0] = extend_along_edge(model, &before[k - 1].gram, k + 1, at_boundary)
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
            lookups[lookup_count].group = groups + lookup_count
            if prepare_lookup(
                model, gram, k + 1, at_boundary, word == BOUNDARY_SYMBOL, lookups + lookup_count
            ):
                # The lookups are made together below. Their first reads overlap the next step.
                prefetch_valley_sample(model.cst.shape, rows.start)
                prefetch_valley_sample(model.cst.shape, rows.stop)
                missed[lookup_count] = k
                lookup_count += 1
            else:
                remember(bucket_at(table, keys[k]), keys[k], gram)
        if not gram.size:
            break
        matched = k + 1
        on_edge = k > 0 and gram.size == before[k - 1].gram.size
    if lookup_count:
        find_counts(model.cst, lookups, lookup_count)
    for index in range(lookup_count):
        k = missed[index]
        at_boundary = after[k].symbol == BOUNDARY_SYMBOL
        store_counts(model, &after[k].gram, k + 1, at_boundary, groups + index)
        remember(bucket_at(table, keys[k]), keys[k], &after[k].gram)
    return matched


cdef u64 score_with_table(
    const Smoothing* model, const NgramSlots* table, const ContextSuffix* before, u64 length,
    u32 word, ContextSuffix* after, Probability* p,
) noexcept nogil:
    """Set `p` for one word, put the suffixes of its match in `after`, and return their number."""
    cdef u64 k, matched = 0
    cdef Followers followers = model.unigrams
    if word < model.cst.fm.symbols:
        matched = find_suffixes(model, table, before, length, word, after)
    p[0] = Probability(model.uniform, 0)
    for k in range(1, length + 2):
        if k > 1:
            followers = followers_after(&before[k - 2].gram)
            if k == 2 and before[0].symbol == BOUNDARY_SYMBOL:
                # The corpus's last # opens no sentence, unless it is the only one.
                followers.occurrences -= followers.occurrences > 1
        interpolate(model, p, k, after[k - 1].gram.count if k <= matched else 0, &followers)
    return matched


cdef inline bint uses_table(BatchScorer batch, ScoringTask task, u64 context_length) noexcept:
    """Return whether the word after a state is scored through the n-gram table."""
    if batch is None:
        return False
    return choose_version(task, batch.speedups, context_length) == TABLE_STATES


cdef int write_suffixes(BatchScorer batch, State state, bytes symbols, u64 history) except -1:
    """Make `state` hold the suffixes of a context that occurs, by scoring its symbols in turn."""
    cdef ContextSuffix suffixes[2][MAX_TABLE_LENGTH]
    cdef const u32* words = <const u32*><const char*>symbols
    cdef u64 index, length = 0, count = len(symbols) // sizeof(u32)
    cdef Probability p
    table = batch.table_for(count)
    for index in range(count):
        length = score_with_table(
            &batch.smoother.model, &table.slots, suffixes[index & 1], length, words[index],
            suffixes[(index + 1) & 1], &p,
        )
    return state.set_suffixes(suffixes[count & 1], length, history)


cdef int write_context(scorer, BatchScorer batch, State state, tuple context) except -1:
    """Make `state` hold a scorer's SavedContext, as suffixes if it can return to the table."""
    state.scorer = scorer
    if batch is not None and uses_table(batch, AFTER_SAVED_STATE, context[1]):
        symbols, _, history = context[2]
        return write_suffixes(batch, state, symbols, history)
    state.saved = context
    return 0


cdef int write_start(scorer, BatchScorer batch, State state, bint bos) except -1:
    """Make `state` the context <s> if `bos`, and otherwise the empty context."""
    cdef u32 symbol = BOUNDARY_SYMBOL
    if not uses_table(batch, AFTER_TABLE_STATE, 0):
        return write_context(scorer, batch, state, scorer.start(bos))
    state.scorer = scorer
    cdef u64 size = sizeof(u32) if bos and batch.smoother.model.order > 1 else 0
    return write_suffixes(batch, state, PyBytes_FromStringAndSize(<char*>&symbol, size), bos)


cdef double score_word(
    scorer, BatchScorer batch, State before, u32 word, State after, u64* matched
) except? 1:
    """Return a word's log10 p after `before`, and set `matched` and the state `after` the word.

    The two states may be the same object.
    """
    if before.scorer is not scorer and before.scorer is not None:
        raise UsageError(
            "this State was written by another Model; start one with this model's "
            "BeginSentenceWrite or NullContextWrite"
        )
    if before.saved is not None or not uses_table(batch, AFTER_TABLE_STATE, before.length):
        context = scorer.start(False) if before.scorer is None else before.context()
        log10, matched[0], context = scorer.step(context, word)
        write_context(scorer, batch, after, context)
        return log10
    cdef const Smoothing* model = &batch.smoother.model
    cdef ContextSuffix suffixes[MAX_TABLE_LENGTH]
    cdef Probability p
    table = batch.table_for(1)
    cdef u64 length = score_with_table(
        model, &table.slots, before.suffixes, before.length, word, suffixes, &p
    )
    apply_missing_levels(model, &p, missing_levels(model, before.history, before.length))
    matched[0] = max(length, <u64>1)
    after.scorer = scorer
    if word == BOUNDARY_SYMBOL:
        after.set_suffixes(suffixes, 0, 0)
    else:
        after.set_suffixes(suffixes, min(length, model.order - 1), before.history + 1)
    return log10_of(p)
