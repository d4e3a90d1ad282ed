"""The inner loops of `wavelet_builder.py`. A *path* is a symbol's code word without its end mark.
"""

from cstlm.succinct._words cimport check_position, u32, u64, write_bits

ctypedef fused path_t:
    u32
    u64


def split_level(
    path_t[::1] paths, path_t[::1] one_paths, u64 level, u64[::1] words, u64 first_bit
):
    """Write bit `level` of each path to `words`, from `first_bit` on, and partition the paths.

    The paths with a 0 move to the front of `paths`. The others go to `one_paths`, which must be at
    least as long. Both keep their order. Return the number of paths with a 0.
    """
    cdef u64 length = paths.shape[0], zeros = 0, ones = 0, start = 0, width, offset, word, bit
    cdef path_t path
    check_position(first_bit + length, 64 * <u64>words.shape[0])
    check_position(length, one_paths.shape[0] + 1)
    with nogil:
        while start < length:
            width = min(<u64>64, length - start)
            word = 0
            for offset in range(width):
                path = paths[start + offset]
                bit = path >> level & 1
                word = word >> 1 | bit << 63
                # Writing to both arrays is cheaper than a branch that cannot be predicted.
                paths[zeros] = path
                one_paths[ones] = path
                zeros += 1 - bit
                ones += bit
            write_bits(words, first_bit + start, width, word >> (64 - width))
            start += width
    return zeros


def translate(const u32[::1] symbols, const path_t[::1] table, path_t[::1] target):
    """Set target[i] = table[symbols[i]] for every i. `target` may be `symbols` itself."""
    cdef Py_ssize_t position
    with nogil:
        for position in range(symbols.shape[0]):
            target[position] = table[symbols[position]]
