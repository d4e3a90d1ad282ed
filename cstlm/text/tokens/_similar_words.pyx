"""Finds the words of a vocabulary that are spelled nearly like a given one."""

import numpy as np

from cstlm.succinct._words cimport u32, u64, u8
from cstlm.text.tokens._scanner cimport FIRST_WORD_SYMBOL, Token
from cstlm.text.tokens._vocabulary cimport SymbolTable, spelling_of

cdef enum:
    LONGEST = 64  # letters; a longer word has no near spellings
    FAR = 255


cdef u64 letters_of(const u8* text, u64 length, u32* letters) noexcept nogil:
    """One number for each code point, with ASCII in lower case. More than LONGEST if too long."""
    cdef u64 count = 0, at
    for at in range(length):
        if text[at] & 0xC0 == 0x80 and count:
            letters[count - 1] = letters[count - 1] << 8 | text[at]
            continue
        if count == LONGEST:
            return LONGEST + 1
        letters[count] = text[at] | (0x20 if ord("A") <= text[at] <= ord("Z") else 0)
        count += 1
    return count


cdef u64 edit_distance(
    const u32* one, u64 length, const u32* other, u64 other_length, u64 most
) noexcept nogil:
    """Insertions, deletions, replacements and swaps of neighbours; FAR if more than `most`."""
    cdef u8 table[3][LONGEST + 1]
    cdef u8* row
    cdef u8* above
    cdef u64 i, j, least
    for j in range(other_length + 1):
        table[0][j] = j
    for i in range(1, length + 1):
        row, above = table[i % 3], table[(i - 1) % 3]
        least = row[0] = i
        for j in range(1, other_length + 1):
            row[j] = min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (one[i - 1] != other[j - 1]))
            if i > 1 and j > 1 and one[i - 1] == other[j - 2] and one[i - 2] == other[j - 1]:
                row[j] = min(row[j], table[(i - 2) % 3][j - 2] + 1)
            least = min(least, row[j])
        if least > most:
            return FAR
    least = table[length % 3][other_length]
    return least if least <= most else FAR


def near_words(SymbolTable table not None, bytes word not None, u64 most):
    """The symbols within `most` edits of a word, and their distances."""
    distances = np.full(len(table), FAR, np.uint8)
    cdef u8[::1] found = distances
    cdef u32 wanted[LONGEST]
    cdef u32 letters[LONGEST]
    cdef u64 length = letters_of(word, len(word), wanted), symbol, count
    cdef Token spelling
    with nogil:
        for symbol in range(FIRST_WORD_SYMBOL, <u64>found.shape[0] if length <= LONGEST else 0):
            spelling = spelling_of(&table.vocabulary, symbol)
            count = letters_of(spelling.start, spelling.length, letters)
            if count <= LONGEST and count <= length + most and length <= count + most:
                found[symbol] = edit_distance(wanted, length, letters, count, most)
    symbols = np.flatnonzero(distances < FAR)
    return symbols, distances[symbols]
