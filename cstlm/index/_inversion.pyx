"""The inner loops of `inversion.py`, which explains them.

Every position that comes from the index is bounded before use, since its file may be damaged.
"""

from cstlm.index._fm_index cimport SAMPLE_STEP, FmIndex
from cstlm.succinct._bitvector cimport BitVector, bits_prefetch, bits_window, rank1
from cstlm.succinct._packed cimport Packed, packed_at
from cstlm.succinct._wavelet_layout cimport Wavelet
from cstlm.succinct._wavelet_rank cimport descend
from cstlm.succinct._words cimport bounded, check_position, prefetch, require, u32, u64

ctypedef fused row_t:
    u32
    u64

cdef enum:
    BITS_AT_ONCE = 56
    WALKS = 64  # the number of walks through the text that advance together


def move_down(
    FmIndex index not None, u64 level, u64 level_start, u64 level_end, u64 start, u64 stop,
    const row_t[::1] rows, row_t[::1] rows_below,
):
    """Move each of `rows[start:stop]` from a level of the wavelet tree to its place on the next.

    The level covers the places from `level_start` to `level_end`.
    """
    cdef const Wavelet* tree = index.fm.bwt
    check_position(level, tree.depth)
    check_position(stop, rows.shape[0] + 1)
    check_position(level_start + stop, tree.bits.length + 1)
    cdef u64 next_zero = descend(tree, level, level_start + start, 0) - level_end
    cdef u64 next_one = descend(tree, level, level_start + start, 1) - level_end
    cdef u64 size = rows_below.shape[0], width, bits, offset, is_one
    cdef const row_t* source = &rows[0]
    cdef row_t* target = &rows_below[0]
    with nogil:
        while start < stop:
            width = min(<u64>BITS_AT_ONCE, stop - start)
            bits = bits_window(&tree.bits, level_start + start, width)
            for offset in range(start, start + width):
                # A mask chooses the place, because a branch on the bit cannot be predicted.
                is_one = bits & 1
                target[bounded(next_zero ^ (next_zero ^ next_one) & -is_one, size)] = source[offset]
                next_one += is_one
                next_zero += 1 - is_one
                bits >>= 1
            start += width


def copy_leaves(
    FmIndex index not None, const u32[::1] symbols, u64 level_start, const row_t[::1] rows,
    row_t[::1] psi,
):
    """Copy the rows in the leaves of `symbols`, which are all on one level, to their parts of Ψ."""
    cdef u64 number, first_row, count, leaf, offset
    cdef u64 length = min(rows.shape[0], psi.shape[0])
    cdef bint fits = True
    with nogil:
        for number in range(<u64>symbols.shape[0]):
            first_row = packed_at(&index.fm.first_rows, symbols[number])
            count = packed_at(&index.fm.first_rows, symbols[number] + 1) - first_row
            leaf = packed_at(&index.fm.bwt.leaf_places, symbols[number]) - level_start
            fits &= 0 < count <= length and max(first_row, leaf) <= length - count
            if not fits:
                break
            for offset in range(count):
                psi[first_row + offset] = rows[leaf + offset]
                fits &= offset == 0 or rows[leaf + offset - 1] < rows[leaf + offset]
    require(fits, "the wavelet tree's bits do not fit its code")


def walk_text(
    FmIndex index not None, const row_t[::1] psi, BitVector is_last_row not None,
    u64 first_sample, u32[:, ::1] text, row_t[::1] suffixes,
):
    """Fill each row of `text` with the SAMPLE_STEP symbols that start at one sampled position.

    Each row of the suffix array that is passed gets its position in `suffixes`. `is_last_row` marks
    the last row of each symbol, so its rank at a row is the row's first symbol.
    """
    cdef u64 samples = text.shape[0], length = psi.shape[0], done = 0
    cdef u64 walks, walk, step, row, position
    cdef u64 rows[WALKS]
    cdef const Packed* sampled_rows = &index.fm.sampled_rows
    cdef bint is_one_path = True
    check_position(length, min(is_last_row.bits.length, <u64>suffixes.shape[0]) + 1)
    check_position(SAMPLE_STEP, text.shape[1] + 1)
    with nogil:
        while done < samples:
            walks = min(<u64>WALKS, samples - done)
            for walk in range(walks):
                rows[walk] = bounded(packed_at(sampled_rows, first_sample + done + walk), length)
            for step in range(SAMPLE_STEP):
                for walk in range(walks):
                    position = (first_sample + done + walk) * SAMPLE_STEP + step
                    if position >= length:
                        break
                    row = rows[walk]
                    is_one_path &= (row == 0) == (position == length - 1)  # Row 0 holds $.
                    text[done + walk, step] = rank1(&is_last_row.bits, row)
                    suffixes[row] = position
                    rows[walk] = row = bounded(psi[row], length)
                    prefetch(&psi[row])
                    prefetch(&suffixes[row])
                    bits_prefetch(&is_last_row.bits, row)
            # Each walk must end where the next one starts. Every row is then passed exactly once.
            for walk in range(walks):
                done += 1
                if (first_sample + done) * SAMPLE_STEP < length:
                    is_one_path &= rows[walk] == packed_at(sampled_rows, first_sample + done)
    require(is_one_path, "its BWT does not spell one text")
