"""Scores a whole text, by running the batched versions of Algorithm 3 that `_dispatch.pxd` names.

`_level_batch.pyx` scores every word first. The stretches whose matches were too long for it are
then gathered into one shorter text, which `_long_match_batch.pyx` scores, and the results are
scattered back. The scores must equal those of `smoothing/_algorithm3.pyx`, which
`test_batches_and_states_agree_with_algorithm_3` checks.
"""

cimport cython
from libc.math cimport log10
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from cstlm.succinct.storage import zeroed_words

from cstlm.index._fm_index cimport Rows
from cstlm.model.fast._dispatch cimport (
    LEVEL_BATCH, LONG_MATCH_BATCH, MAX_TABLE_LENGTH, WHOLE_TEXT, choose_version, fits_table
)
from cstlm.model.fast._ngram_table cimport SLOT_WORDS
from cstlm.model.smoothing._smoother cimport Smoothing, missing_levels
from cstlm.succinct._buffer cimport reserve
from cstlm.succinct._words cimport bit_length, i64, u32
from cstlm.text.tokens._query_encoder cimport SymbolStream, encode_query
from cstlm.text.tokens._scanner cimport BOUNDARY_SYMBOL, scanner_over

cdef enum:  # The n-gram table has 2^bits buckets of 64 bytes each.
    MIN_TABLE_BITS = 10
    MAX_TABLE_BITS = 21
    GROWTH_BITS = 3           # A new table is up to 8 times the size that is needed.
    ROWS_PER_BUCKET_BITS = 6  # It grows to about one bucket for every 64 rows of the index.


@cython.final
cdef class NgramTable:
    """The owner of the memory of an n-gram table (`_ngram_table.pxd`) with 2^bits buckets."""

    def __cinit__(self, bits):
        self.memory = zeroed_words(2 * SLOT_WORDS << bits)
        self.slots = NgramSlots(&self.memory[0], 64 - bits)


cdef inline u64 job_bytes(u64 length) noexcept nogil:
    """Return the memory that `lay_out_job` needs for a text of this length."""
    return length * (sizeof(Rows) + 2 * sizeof(u32))


cdef inline TextJob lay_out_job(
    void* memory, const Smoothing* model, u64 length, bint matches_only
) noexcept nogil:
    """Return a job whose arrays lie in `memory`: the scores or rows, the lengths, the symbols."""
    cdef u32* matched = <u32*>(<Rows*>memory + length)
    if matches_only:
        return TextJob(model, matched + length, 0, length, NULL, matched, <Rows*>memory)
    return TextJob(model, matched + length, 0, length, <double*>memory, matched, NULL)


cdef struct LongStretch:  # consecutive words that the level batch could not finish
    u64 start  # where the match of the first of them starts
    u64 first  # the first of the words
    u64 stop   # the position after the last


cdef inline bint is_too_long(Speedups speedups, u64 length) noexcept nogil:
    """Return whether a context of this length is beyond the level batch."""
    return choose_version(WHOLE_TEXT, speedups, length) != LEVEL_BATCH


cdef inline bint is_unfinished(const TextJob* job, Speedups speedups, u64 position) noexcept nogil:
    """Return whether a word's match or context may be longer than the level batch has looked."""
    if is_too_long(speedups, job.matched[position]):
        return True
    return (
        position > job.first
        and is_too_long(speedups, job.matched[position - 1])
        and job.symbols[position - 1] != BOUNDARY_SYMBOL
    )


cdef bint next_stretch(const TextJob* job, Speedups speedups, LongStretch* stretch) noexcept nogil:
    """Advance to the first stretch after `stretch.stop`. Return False if there is none."""
    cdef u64 position = max(stretch.stop, job.first)
    # A stretch starts with a word whose own match is too long.
    while position < job.length and not is_too_long(speedups, job.matched[position]):
        position += 1
    if position >= job.length:
        return False
    stretch.start, stretch.first = position + 1 - MAX_TABLE_LENGTH, position
    while position < job.length and is_unfinished(job, speedups, position):
        position += 1
    stretch.stop = position
    return True


cdef u64 measure_long_matches(const TextJob* job, Speedups speedups) noexcept nogil:
    """Return the length of the text that `gather_long_matches` would write."""
    cdef LongStretch stretch = LongStretch(0, 0, 0)
    cdef u64 length = 0
    while next_stretch(job, speedups, &stretch):
        length += stretch.stop - stretch.start + 1
    return length


cdef void gather_long_matches(const TextJob* job, Speedups speedups, u32* gathered) noexcept nogil:
    """Copy the symbols of each stretch, with its context, to `gathered`.

    A symbol that the corpus lacks follows each stretch, so that no match runs into the next.
    """
    cdef LongStretch stretch = LongStretch(0, 0, 0)
    cdef u64 length
    while next_stretch(job, speedups, &stretch):
        length = stretch.stop - stretch.start
        memcpy(gathered, job.symbols + stretch.start, length * sizeof(u32))
        gathered[length] = job.model.cst.fm.symbols
        gathered += length + 1


cdef void scatter_long_matches(
    const TextJob* job, Speedups speedups, const TextJob* gathered
) noexcept nogil:
    """Copy the results of the `gathered` job back to the stretches that they belong to."""
    cdef LongStretch stretch = LongStretch(0, 0, 0)
    cdef u64 source = 0, first, words
    while next_stretch(job, speedups, &stretch):
        first, words = stretch.first, stretch.stop - stretch.first
        source += first - stretch.start
        memcpy(job.matched + first, gathered.matched + source, words * sizeof(u32))
        if job.match_rows:
            memcpy(job.match_rows + first, gathered.match_rows + source, words * sizeof(Rows))
        else:
            memcpy(job.log10 + first, gathered.log10 + source, words * sizeof(double))
        source += words + 1


cdef void charge_missing_levels(const TextJob* job) noexcept nogil:
    """Do what `apply_missing_levels` does, to every score of a finished job."""
    cdef const Smoothing* model = job.model
    cdef u64 position, missing, history = job.first, context = min(job.first, model.order - 1)
    cdef double uniform = log10(model.uniform)
    for position in range(job.first, job.length):
        missing = missing_levels(model, history, context)
        if missing:
            if model.uses_one_level:
                job.log10[position] = uniform
            job.log10[position] += missing * model.missing_log10
        # The next word's longest context is this word's match.
        history += 1
        context = job.matched[position] if job.symbols[position] < model.cst.fm.symbols else 0
        if job.symbols[position] == BOUNDARY_SYMBOL:
            history = context = 1


@cython.final
cdef class Workspace:
    """The memory for one thread's scoring."""

    def __cinit__(self):
        self.level_batch = LevelBatch()

    def __dealloc__(self):
        free(self.sentence.data)
        free(self.long_matches.data)

    cdef int run_long_match_batch(self, const TextJob* job) except -1:
        if self.long_match_batch is None:
            self.long_match_batch = LongMatchBatch(job.model.cst.fm.length)
        with nogil:
            if not self.long_match_batch.run(job):
                raise MemoryError
        return 0

    cdef int rescore_long_matches(
        self, const TextJob* job, Speedups speedups, u64 length
    ) except -1:
        """Replace the results that the level batch could not finish.

        `length` is the result of `measure_long_matches`.
        """
        if not reserve(&self.long_matches, job_bytes(length)):
            raise MemoryError
        cdef TextJob gathered = lay_out_job(
            self.long_matches.data, job.model, length, matches_only=job.match_rows != NULL
        )
        gather_long_matches(job, speedups, <u32*>gathered.symbols)
        self.run_long_match_batch(&gathered)
        scatter_long_matches(job, speedups, &gathered)
        return 0


@cython.final
cdef class BatchScorer:
    """A scorer of whole texts for one model. Threads may share it.

    `uses_table=False` treats the index as too large for the n-gram table, so that tests can reach
    that case with a small one.
    """

    def __cinit__(self, Smoother smoother not None, int scanner_mode, bint uses_table=True):
        self.smoother, self.scanner_mode = smoother, scanner_mode
        self.idle_workspaces = []
        self.speedups = Speedups(
            reuse=True, cache=True, table=uses_table and fits_table(smoother.model.cst.fm)
        )

    def is_chosen(self, bint reuse, bint cache):
        """Return whether a model with these settings should score its texts in batches."""
        cdef Speedups speedups = Speedups(reuse, cache, self.speedups.table)
        return choose_version(WHOLE_TEXT, speedups, 0) in (LEVEL_BATCH, LONG_MATCH_BATCH)

    cdef NgramTable table_for(self, u64 tokens, bint matches_only=False):
        """Return the n-gram table to use for `tokens` more tokens.

        A larger, empty table replaces it as the work grows, so a short job needs only a small one.
        """
        cdef NgramTable table = self.matching_table if matches_only else self.scoring_table
        self.tokens_seen += tokens
        cdef i64 index_bits = bit_length(self.smoother.model.cst.fm.length)
        cdef i64 max_bits = min(index_bits - ROWS_PER_BUCKET_BITS, MAX_TABLE_BITS)
        cdef i64 needed = max(min(<i64>bit_length(self.tokens_seen), max_bits), MIN_TABLE_BITS)
        if table is None or <i64>(64 - table.slots.shift) < needed:
            table = NgramTable(max(min(needed + GROWTH_BITS, max_bits), MIN_TABLE_BITS))
            if matches_only:
                self.matching_table = table
            else:
                self.scoring_table = table
        return table

    cdef Workspace take_workspace(self):
        """Return a workspace, which the caller must append to `idle_workspaces` when done."""
        return self.idle_workspaces.pop() if self.idle_workspaces else Workspace()

    cdef int run(self, Workspace workspace, const TextJob* job) except -1:
        """Fill in a job's results. The GIL is released while the words are scored."""
        cdef NgramTable table = self.table_for(job.length, job.match_rows != NULL)
        cdef u64 long_length = 0
        if choose_version(WHOLE_TEXT, self.speedups, 0) == LEVEL_BATCH:
            with nogil:
                workspace.level_batch.run(job, &table.slots)
                if is_too_long(self.speedups, job.model.order - 1):
                    long_length = measure_long_matches(job, self.speedups)
            if long_length:
                workspace.rescore_long_matches(job, self.speedups, long_length)
        elif job.length:
            workspace.run_long_match_batch(job)
        if job.model.needs_full_context and job.log10:  # A job that only matches has no scores.
            with nogil:
                charge_missing_levels(job)
        return 0

    cdef int score_text(
        self, Workspace workspace, const u8* text, u64 size, bint bos, bint eos
    ) except -1:
        """Tokenise and score one normalised sentence, and leave the results in `workspace.job`."""
        cdef u64 max_length = size + 2  # A token has at least one byte, and <s> and </s> have none.
        if not reserve(&workspace.sentence, job_bytes(max_length)):
            raise MemoryError
        workspace.job = lay_out_job(
            workspace.sentence.data, &self.smoother.model, max_length, matches_only=False
        )
        cdef SymbolStream stream = SymbolStream(<u32*>workspace.job.symbols, 0, False)
        encode_query(
            &self.smoother.words.vocabulary, scanner_over(text, size, self.scanner_mode, False),
            &stream, bos, eos,
        )
        workspace.job.first, workspace.job.length = stream.opened, stream.length
        return self.run(workspace, &workspace.job)

    def score(self, const u32[::1] symbols, bint opened):
        """Return each symbol's log10 probability and matched length.

        If `opened`, the first symbol is <s>, which is skipped.
        """
        cdef u64 length = symbols.shape[0]
        results = np.empty(length + 1), np.empty(length + 1, np.uint32)
        cdef double[::1] scores = results[0]
        cdef u32[::1] matched = results[1]
        cdef TextJob job
        cdef Workspace workspace
        if length > opened:
            job = TextJob(
                &self.smoother.model, &symbols[0], opened, length, &scores[0], &matched[0], NULL
            )
            workspace = self.take_workspace()
            self.run(workspace, &job)
            self.idle_workspaces.append(workspace)
        return results[0][opened:length], results[1][opened:length]

    def passages(self, const u32[::1] symbols, u64 min_length):
        """Return each symbol's matched length, and the maximal matches of `min_length` or more.

        A maximal match cannot be extended at either end. Each is a row of four numbers: its start
        in `symbols`, its length, its frequency in the corpus, and its first suffix array row.
        """
        cdef u64 position, length, kept = 0, count = symbols.shape[0]
        lengths = np.zeros(count + 1, np.uint32)
        passages = np.zeros((count + 1, 4), np.int64)
        if not count:
            return lengths[:0], passages[:0]
        cdef u32[::1] matched = lengths
        cdef i64[:, ::1] maximal = passages
        cdef u64[:, ::1] rows = np.zeros((count, 2), np.uint64)
        cdef TextJob job = TextJob(
            &self.smoother.model, &symbols[0], 0, count, NULL, &matched[0], <Rows*>&rows[0, 0]
        )
        cdef Workspace workspace = self.take_workspace()
        self.run(workspace, &job)
        self.idle_workspaces.append(workspace)
        with nogil:
            for position in range(count):
                if symbols[position] >= job.model.cst.fm.symbols:
                    matched[position] = 0  # Scoring reports 1 for an unknown word.
            for position in range(count):
                length = min(<u64>matched[position], position + 1)
                if length >= min_length and matched[position + 1] <= length:
                    maximal[kept, 0] = position + 1 - length
                    maximal[kept, 1] = length
                    maximal[kept, 2] = rows[position, 1] - rows[position, 0]
                    maximal[kept, 3] = rows[position, 0]
                    kept += 1
        return lengths[:count], passages[:kept].copy()

    @property
    def steps(self):
        """The number of backward steps that its finished jobs have taken."""
        cdef Workspace workspace
        cdef u64 total = 0
        for workspace in self.idle_workspaces:
            total += workspace.level_batch.steps_taken
            if workspace.long_match_batch is not None:
                total += workspace.long_match_batch.steps_taken
        return total

    def total(self, bytes sentence not None, bint bos, bint eos):
        """Return a normalised sentence's log10 probability and its number of tokens."""
        cdef Workspace workspace = self.take_workspace()
        cdef double total = 0
        cdef u64 position
        self.score_text(workspace, sentence, len(sentence), bos, eos)
        for position in range(workspace.job.first, workspace.job.length):
            total += workspace.job.log10[position]
        self.idle_workspaces.append(workspace)
        return total, workspace.job.length - workspace.job.first
