"""Scores texts of any length: in rounds, and where a match is too long for those, in lanes."""

cimport cython
from libc.math cimport log10
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from cstlm.succinct.storage import zeroed_words

from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._ngram_table cimport LENGTH_SHIFT, LONGEST_GRAM, SLOT_WORDS
from cstlm.model.smoothing._smoother cimport Smoothing, missing_levels
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._words cimport bit_length, i64, u32
from cstlm.text.tokens._query_encoder cimport Stream, encode_query
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, scanner_over

cdef enum:  # of the number of a table's buckets, which take 64 bytes each
    LEAST_BITS = 10
    MOST_BITS = 21
    BITS_A_GROWTH = 3
    ROWS_A_BUCKET_BITS = 6


@cython.final
cdef class NgramTable:
    def __cinit__(self, bits):
        self.words = zeroed_words(2 * SLOT_WORDS << bits)
        self.table = NgramSlots(&self.words[0], 64 - bits)


cdef inline bint is_long(const Job* job, u64 position) noexcept nogil:
    """Its match or its context may be longer than the rounds have looked."""
    if job.matched[position] == LONGEST_GRAM:
        return True
    return position > job.first and job.matched[position - 1] == LONGEST_GRAM and (
        job.symbols[position - 1] != BOUNDARY_SYMBOL
    )


cdef u64 copy_long(const Job* job, const Job* gathered, bint back) noexcept nogil:
    """Between a text and its long matches, which stand one after another with gaps between.

    The symbols go there, and the results come `back`. With no job, it only returns their length.
    """
    cdef u64 position = job.first, length = 0, first, start
    while position < job.length:
        first = position
        while position < job.length and is_long(job, position):
            position += 1
        if position == first:
            position += 1
            continue
        start = first + 1 - LONGEST_GRAM
        if gathered and not back:
            memcpy(<u32*>gathered.symbols + length, job.symbols + start, 4 * (position - start))
            (<u32*>gathered.symbols)[length + position - start] = job.model.cst.fm.symbols
        length += first - start
        if back:
            memcpy(job.matched + first, gathered.matched + length, 4 * (position - first))
        if back and job.ends:
            memcpy(job.ends + first, gathered.ends + length, sizeof(Rows) * (position - first))
        elif back:
            memcpy(job.log10 + first, gathered.log10 + length, 8 * (position - first))
        length += position - first + 1
        position += 1
    return length


cdef void pass_missing_levels(const Job* job) noexcept nogil:
    """`pass_missing`, for each word. Its longest context is the match of the word before."""
    cdef const Smoothing* model = job.model
    cdef u64 position, missing, history = job.first, context = min(job.first, model.order - 1)
    cdef double uniform = log10(model.uniform)
    for position in range(job.first, job.length):
        missing = missing_levels(model, history, context)
        if missing and model.uses_one_level:
            job.log10[position] = uniform
        if missing:
            job.log10[position] += missing * model.missing_log10
        history += 1
        context = job.matched[position] if job.symbols[position] < model.cst.fm.symbols else 0
        if job.symbols[position] == BOUNDARY_SYMBOL:
            history = context = 1


cdef inline Job job_in(void* room, const Smoothing* model, u64 length, bint matches) noexcept nogil:
    """In `room_for` that length."""
    cdef u32* matched = <u32*>(<Rows*>room + length)
    if matches:
        return Job(model, matched + length, 0, length, NULL, matched, <Rows*>room)
    return Job(model, matched + length, 0, length, <double*>room, matched, NULL)


cdef inline u64 room_for(u64 length) noexcept nogil:
    return length * (sizeof(Rows) + 2 * sizeof(u32))


@cython.final
cdef class Workspace:
    """The memory for one thread's scoring."""

    def __cinit__(self):
        self.rounds = Rounds()

    def __dealloc__(self):
        free(self.sentence.data)
        free(self.stretches.data)


@cython.final
cdef class BatchScorer:
    """Threads may share it."""

    def __cinit__(self, Smoother smoother not None, int scanner_mode, bint uses_table=True):
        self.smoother, self.scanner_mode, self.idle = smoother, scanner_mode, []
        self.fits_table = uses_table and not (
            smoother.model.cst.fm.length >> 32 or smoother.model.cst.fm.symbols >> LENGTH_SHIFT
        )

    cdef NgramTable table_for(self, u64 tokens, bint matches_only=False):
        """It grows with the work, so that a short job does not pay for a large one."""
        cdef NgramTable found = self.without_counts if matches_only else self.with_counts
        self.tokens += tokens
        cdef i64 most = <i64>bit_length(self.smoother.model.cst.fm.length) - ROWS_A_BUCKET_BITS
        cdef i64 needed = max(min(<i64>bit_length(self.tokens), most, MOST_BITS), LEAST_BITS)
        if found is None or <i64>(64 - found.table.shift) < needed:
            found = NgramTable(max(min(needed + BITS_A_GROWTH, most, MOST_BITS), LEAST_BITS))
            if matches_only:
                self.without_counts = found
            else:
                self.with_counts = found
        return found

    cdef Workspace workspace(self):
        return self.idle.pop() if self.idle else Workspace()

    cdef int run(self, Workspace workspace, const Job* job) except -1:
        cdef NgramTable table = self.table_for(job.length, job.ends != NULL)
        cdef u64 long = job.length
        cdef Job gathered
        with nogil:
            if self.fits_table:
                workspace.rounds.run(job, &table.table)
                long = copy_long(job, NULL, False) if job.model.order > LONGEST_GRAM else 0
        if long and workspace.lanes is None:
            workspace.lanes = Lanes(job.model.cst.fm.length)
        if long or job.model.needs_full_context:
            with nogil:
                if long and self.fits_table:
                    if not reserve(&workspace.stretches, room_for(long)):
                        raise MemoryError
                    gathered = job_in(workspace.stretches.data, job.model, long, job.ends != NULL)
                    copy_long(job, &gathered, False)
                    if not workspace.lanes.run(&gathered):
                        raise MemoryError
                    copy_long(job, &gathered, True)
                elif long and not workspace.lanes.run(job):
                    raise MemoryError
                if job.model.needs_full_context:
                    pass_missing_levels(job)
        return 0

    cdef int score_text(
        self, Workspace workspace, const u8* text, u64 size, bint opens, bint closes
    ) except -1:
        """Of one sentence, which is normalised. The results are left in the workspace's job."""
        if not reserve(&workspace.sentence, room_for(size + 2)):
            raise MemoryError
        workspace.job = job_in(workspace.sentence.data, &self.smoother.model, size + 2, False)
        cdef Stream stream = Stream(<u32*>workspace.job.symbols, 0, False)
        encode_query(
            &self.smoother.words.vocabulary, scanner_over(text, size, self.scanner_mode, False),
            &stream, opens, closes,
        )
        workspace.job.first, workspace.job.length = stream.opened, stream.length
        return self.run(workspace, &workspace.job)

    def score(self, const u32[::1] symbols, bint opened):
        """The log10 probability and the matched length of each symbol but an opening <s>."""
        cdef u64 length = symbols.shape[0]
        results = np.empty(length + 1), np.empty(length + 1, np.uint32)
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef Job job
        cdef Workspace workspace
        if length > opened:
            job = Job(
                &self.smoother.model, &symbols[0], opened, length, &scores[0], &matched[0], NULL
            )
            workspace = self.workspace()
            self.run(workspace, &job)
            self.idle.append(workspace)
        return results[0][opened:length], results[1][opened:length]

    def passages(self, const u32[::1] symbols, u64 least):
        """Each symbol's matched length; and the matches of `least` that cannot be extended.

        Each of those is a row: its start, its length, its count, and its first row.
        """
        cdef u64 position, length, kept = 0, count = symbols.shape[0]
        lengths, passages = np.zeros(count + 1, np.uint32), np.zeros((count + 1, 4), np.int64)
        if not count:
            return lengths[:0], passages[:0]
        cdef u32[::1] matched = lengths
        cdef i64[:, ::1] found = passages
        cdef u64[:, ::1] ends = np.zeros((count, 2), np.uint64)
        cdef Job job = Job(
            &self.smoother.model, &symbols[0], 0, count, NULL, &matched[0], <Rows*>&ends[0, 0]
        )
        cdef Workspace workspace = self.workspace()
        self.run(workspace, &job)
        self.idle.append(workspace)
        with nogil:
            for position in range(count):
                if symbols[position] >= job.model.cst.fm.symbols:
                    matched[position] = 0
            for position in range(count):
                length = min(<u64>matched[position], position + 1)
                if length >= least and matched[position + 1] <= length:
                    found[kept, 0], found[kept, 1] = position + 1 - length, length
                    found[kept, 2] = ends[position, 1] - ends[position, 0]
                    found[kept, 3] = ends[position, 0]
                    kept += 1
        return lengths[:count], passages[:kept].copy()

    @property
    def steps(self):
        """The backward steps that it has taken."""
        cdef Workspace each
        cdef u64 total = 0
        for each in self.idle:
            total += each.rounds.steps_taken + (each.lanes.steps_taken if each.lanes else 0)
        return total

    def total(self, bytes sentence not None, bint opens, bint closes):
        """A sentence's log10 probability and its number of tokens, with no array in between."""
        cdef Workspace workspace = self.workspace()
        cdef double total = 0
        cdef u64 position
        self.score_text(workspace, sentence, len(sentence), opens, closes)
        for position in range(workspace.job.first, workspace.job.length):
            total += workspace.job.log10[position]
        self.idle.append(workspace)
        return total, workspace.job.length - workspace.job.first
