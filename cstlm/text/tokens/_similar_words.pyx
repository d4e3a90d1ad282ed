"""Finds the words of a vocabulary that are within a few edits of a given word.

They serve as spelling suggestions for an unknown word. The search scans the whole vocabulary.
"""

import numpy as np

from cstlm.succinct._words cimport u32, u64, u8
from cstlm.text.tokens._scanner cimport FIRST_WORD_SYMBOL, Token
from cstlm.text.tokens._vocabulary cimport SymbolTable, spelling_of

cdef enum:
    MAX_LETTERS = 64  # Longer words are never compared.
    TOO_FAR = 255     # the distance of a word that needs more edits than are allowed


cdef u64 decode_letters(const u8* text, u64 length, u32* letters) noexcept nogil:
    """Write one number for each code point to `letters`, with ASCII in lower case.

    Return the number of letters, or MAX_LETTERS + 1 if the text has too many.
    """
    cdef u64 count = 0, at
    for at in range(length):
        if text[at] & 0xC0 == 0x80 and count:  # a UTF-8 continuation byte
            letters[count - 1] = letters[count - 1] << 8 | text[at]
            continue
        if count == MAX_LETTERS:
            return MAX_LETTERS + 1
        letters[count] = text[at] | (0x20 if ord("A") <= text[at] <= ord("Z") else 0)
        count += 1
    return count


cdef u64 edit_distance(
    const u32* one, u64 length, const u32* other, u64 other_length, u64 max_edits
) noexcept nogil:
    """Return the edit distance, or TOO_FAR if it exceeds `max_edits`.

    An edit inserts, deletes or replaces a letter, or swaps two adjacent letters.
    """
    cdef u8 table[3][MAX_LETTERS + 1]  # the last three rows, since a swap looks two rows back
    cdef u8* row
    cdef u8* above
    cdef u64 i, j, row_minimum
    for j in range(other_length + 1):
        table[0][j] = j
    for i in range(1, length + 1):
        row, above = table[i % 3], table[(i - 1) % 3]
        row_minimum = row[0] = i
        for j in range(1, other_length + 1):
            row[j] = min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (one[i - 1] != other[j - 1]))
            if i > 1 and j > 1 and one[i - 1] == other[j - 2] and one[i - 2] == other[j - 1]:
                row[j] = min(row[j], table[(i - 2) % 3][j - 2] + 1)
            row_minimum = min(row_minimum, row[j])
        if row_minimum > max_edits:
            return TOO_FAR
    cdef u64 distance = table[length % 3][other_length]
    return distance if distance <= max_edits else TOO_FAR


def find_similar_words(SymbolTable table not None, bytes word not None, u64 max_edits):
    """Return the symbols within `max_edits` edits of a word, and their distances."""
    distances = np.full(len(table), TOO_FAR, np.uint8)
    cdef u8[::1] distance_of = distances
    cdef u32 word_letters[MAX_LETTERS]
    cdef u32 letters[MAX_LETTERS]
    cdef u64 length = decode_letters(word, len(word), word_letters), symbol, count
    cdef Token spelling
    cdef u64 stop = distance_of.shape[0] if length <= MAX_LETTERS else 0
    with nogil:
        for symbol in range(FIRST_WORD_SYMBOL, stop):
            spelling = spelling_of(&table.vocabulary, symbol)
            count = decode_letters(spelling.start, spelling.length, letters)
            if count <= MAX_LETTERS and count <= length + max_edits and length <= count + max_edits:
                distance_of[symbol] = edit_distance(word_letters, length, letters, count, max_edits)
    symbols = np.flatnonzero(distances < TOO_FAR)
    return symbols, distances[symbols]
