"""Turns a query, which is any text to be scored, into the symbols of an existing vocabulary.

`_corpus_encoder.pyx` is the counterpart for a corpus, whose vocabulary grows as it is read. This
module also lets Python code see how the scanner splits a text into sentences and tokens.
"""

import numpy as np

from cstlm.succinct._words cimport i64, u8
from cstlm.text.tokens._scanner cimport (
    ASCII_SPACES_BIT, BOUNDARY_SYMBOL, BY_CHARACTER_BIT, CLOSE_MARKER, END_OF_TEXT, LINE_BREAK,
    TOKEN, Token, TokenKind, next_token, scanner_over
)
from cstlm.text.tokens._vocabulary cimport SymbolTable, find_symbols

BY_CHARACTER, ASCII_SPACES = BY_CHARACTER_BIT, ASCII_SPACES_BIT

cdef enum:
    LOOK_AHEAD = 64  # tokens that are scanned first and then looked up together


cdef inline void add_boundary(SymbolStream* stream, bint closes) noexcept nogil:
    """Append a sentence boundary: </s> if `closes` is set, or else <s> or a line break.

    Consecutive boundaries count once, except that </s> directly after the opening <s> makes an
    empty sentence.
    """
    cdef bint is_blank = stream.length == stream.opened  # There is at most the opening <s> so far.
    if stream.length == 0:
        stream.opened = not closes
    elif stream.symbols[stream.length - 1] == BOUNDARY_SYMBOL and not (closes and is_blank):
        return
    stream.symbols[stream.length] = BOUNDARY_SYMBOL
    stream.length += 1


cdef void encode_query(
    const VocabularyArrays* vocabulary, Scanner scanner, SymbolStream* stream, bint opens,
    bint closes
) noexcept nogil:
    """Fill `stream` with the symbols of the scanner's text.

    `opens` and `closes` add <s> and </s>, like KenLM's bos and eos. Text that is scanned in lines
    never has an empty sentence.
    """
    cdef Token tokens[LOOK_AHEAD]
    cdef TokenKind kinds[LOOK_AHEAD]
    cdef u64 symbols[LOOK_AHEAD]
    cdef u64 count = LOOK_AHEAD, index, words
    stream.length = stream.opened = 0
    if opens:
        add_boundary(stream, closes=False)
    while count == LOOK_AHEAD:
        count = words = 0
        while count < LOOK_AHEAD:
            kinds[count] = next_token(&scanner, &tokens[words])
            if kinds[count] == END_OF_TEXT:
                break
            words += kinds[count] == TOKEN
            count += 1
        find_symbols(vocabulary, tokens, words, symbols)
        words = 0
        for index in range(count):
            if kinds[index] == TOKEN:
                stream.symbols[stream.length] = symbols[words]
                stream.length += 1
                words += 1
            else:
                add_boundary(stream, kinds[index] == CLOSE_MARKER and not scanner.has_lines)
    if closes:
        add_boundary(stream, closes=not scanner.has_lines)


def encode(
    SymbolTable table not None, bytes text not None, int mode, bint has_lines, bint opens,
    bint closes,
):
    """Return a text's symbols, and whether the first is an opening <s>. See `encode_query`."""
    symbols = np.empty(len(text) + 2, np.uint32)
    cdef u32[::1] buffer = symbols
    cdef SymbolStream stream = SymbolStream(&buffer[0], 0, False)
    cdef Scanner scanner = scanner_over(<const u8*>text, len(text), mode, has_lines)
    with nogil:
        encode_query(&table.vocabulary, scanner, &stream, opens, closes)
    return symbols[: stream.length], stream.opened


def split_sentences(bytes text not None, int mode, bint has_lines):
    """Return (line, tokens) for each non-empty sentence. Lines count from 0."""
    cdef Scanner scanner = scanner_over(<const u8*>text, len(text), mode, has_lines)
    cdef Token token
    cdef TokenKind kind = TOKEN
    cdef u64 line = 0
    cdef list sentences = [], tokens = []
    while kind != END_OF_TEXT:
        kind = next_token(&scanner, &token)
        if kind == TOKEN:
            tokens.append((<const char*>token.start)[: token.length].decode("utf-8"))
        elif tokens:
            sentences.append((line, tokens))
            tokens = []
        line += kind == LINE_BREAK
    return sentences


def sentence_spans(bytes text not None, int mode):
    """Return a row (line, start byte, end byte) for each non-empty sentence. Lines count from 0."""
    spans = np.empty((len(text) // 2 + 1, 3), np.int64)
    cdef i64[:, ::1] rows = spans
    cdef const u8* start = text
    cdef Scanner scanner = scanner_over(start, len(text), mode, True)
    cdef Token token
    cdef TokenKind kind = TOKEN
    cdef u64 line = 0, count = 0
    cdef bint in_sentence = False
    with nogil:
        while kind != END_OF_TEXT:
            kind = next_token(&scanner, &token)
            if kind == TOKEN and not in_sentence:
                rows[count, 0], rows[count, 1] = line, token.start - start
                count += 1
            in_sentence = kind == TOKEN
            if in_sentence:
                rows[count - 1, 2] = scanner.next - start
            line += kind == LINE_BREAK
    return spans[:count].copy()
