"""Writes each token's score, in the three formats of `cstlm score`."""

cimport cython
from libc.math cimport fabs, floor, isfinite, pow
from libc.stdlib cimport free
from libc.string cimport memchr, memcpy, memset, strlen

import numpy as np

from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport i64, u32, u64, u8
from cstlm.text.tokens._scanner cimport (
    BOUNDARY_SYMBOL, END_OF_TEXT, LINE_BREAK, TOKEN, Scanner, Token, TokenKind, next_token,
    scanner_over
)

cdef enum:
    SPARE = 1024  # bytes, for all that is written beside one token
    NUMERAL_BYTES = 32  # more than any takes; a copy of a fixed size needs no loop
    WIDEST_COLUMN = 30
    CLOSE_ID = 2  # as in KenLM, where <unk> is 0 and the words follow


cdef struct TokenText:
    const u8* start
    u64 length
    u64 cells


cdef bytes numerals_of(values):
    """The fewest digits that name each, and a comma after it. One that is not finite is null."""
    import orjson

    listed = memoryview(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY))
    return b"".join([listed[1 : len(listed) - 1], b"," * NUMERAL_BYTES])


def sums_up_to(const double[::1] values, const i64[::1] stops):
    """Of each run of values, one term after another."""
    sums = np.zeros(stops.shape[0])
    cdef double[::1] found = sums
    cdef i64 run, each = 0
    for run in range(stops.shape[0]):
        while each < min(stops[run], values.shape[0]):
            found[run] += values[each]
            each += 1
    return sums


@cython.final
cdef class TokenLines:
    """`spell` gives the bytes and the width of a token that is not plain ASCII."""

    cdef int mode
    cdef bint has_perplexity
    cdef object spell
    cdef Buffer output, token_room
    cdef char* end       # of what has been written
    cdef TokenText* tokens  # of the block, with each </s>
    cdef list kept       # the bytes of those that had to be spelled
    cdef const u32[::1] symbols, matched
    cdef const double[::1] log10
    cdef const u8[::1] oov
    cdef i64[::1] stops, rows  # of each sentence: the token after it, and its line in the block

    def __cinit__(self, int mode, bint has_perplexity, spell):
        self.mode, self.has_perplexity, self.spell = mode, has_perplexity, spell

    def __dealloc__(self):
        free(self.output.data)
        free(self.token_room.data)

    cdef inline int make_room(self, u64 size) except -1:
        cdef u64 used = self.end - <char*>self.output.data
        if not reserve(&self.output, used + size + SPARE):
            raise MemoryError
        self.end = <char*>self.output.data + used
        return 0

    cdef inline void put(self, const char* text) noexcept:
        memcpy(self.end, text, strlen(text))
        self.end += strlen(text)

    cdef inline int put_bytes(self, const void* start, u64 length) except -1:
        self.make_room(length)
        memcpy(self.end, start, length)
        self.end += length
        return 0

    cdef inline void pad(self, i64 count) noexcept:
        memset(self.end, 0x20, max(count, 0))
        self.end += max(count, 0)

    cdef inline void put_whole(
        self, u64 number, i64 width=0, u64 decimals=0, bint minus=False
    ) noexcept:
        """Its last `decimals` digits stand after a point."""
        if number < 10 and not (width or decimals or minus):
            self.end[0] = 0x30 + number
            self.end += 1
            return
        cdef char digits[32]
        cdef char* first = digits + 32
        cdef u64 count = 0
        while number or count <= decimals:
            if decimals and count == decimals:
                first -= 1
                first[0] = b"."
            first -= 1
            first[0], number, count = 0x30 + number % 10, number // 10, count + 1
        if minus:
            first -= 1
            first[0] = b"-"
        self.pad(width - (&digits[32] - first))
        memcpy(self.end, first, &digits[32] - first)
        self.end += &digits[32] - first

    cdef inline int put_fixed(self, double value, i64 width, u64 decimals) except -1:
        """As Python would. It is asked itself wherever the rounding is a close thing."""
        cdef double scaled = fabs(value) * (1e6 if decimals == 6 else 1e2)
        if 0 < scaled < 1e11 and fabs(scaled - floor(scaled) - 0.5) > 1e-4:
            self.put_whole(<u64>(scaled + 0.5), width, decimals, value < 0)
            return 0
        text = format(value, f"{width or ''}.{decimals}f").encode()
        return self.put_bytes(<const char*>text, len(text))

    cdef inline const char* put_numeral(self, const char* numerals) noexcept:
        """Returns the next."""
        cdef u64 length = <const char*>memchr(numerals, b",", NUMERAL_BYTES) - numerals
        memcpy(self.end, numerals, NUMERAL_BYTES)
        self.end += length
        return numerals + length + 1

    cdef inline const char* put_single(self, const char* numerals, double value) except NULL:
        """As KenLM prints it: with no exponent, and with no point in a whole number."""
        cdef char* first = self.end
        numerals = self.put_numeral(numerals)
        if memchr(first, b"e", self.end - first) or not isfinite(value):
            self.end = first
            text = np.format_float_positional(np.float32(value), trim="-").encode()
            self.put_bytes(<const char*>text, len(text))
        elif (self.end - 2)[0] == b"." and (self.end - 1)[0] == b"0":
            self.end -= 2
        return numerals

    cdef inline TokenText spelled(self, Token token, bint is_json) except *:
        cdef u64 each
        cdef bint is_plain = True
        for each in range(token.length):
            is_plain &= (<u8>(token.start[each] - 0x21) < 0x5E) & ~(
                is_json & ((token.start[each] == 0x22) | (token.start[each] == 0x5C))
            )
        if is_plain:
            return TokenText(token.start, token.length, token.length)
        text, cells = self.spell(token.start[: token.length])
        self.kept.append(text)
        return TokenText(<const u8*><const char*>text, len(text), cells)

    cdef int read(self, bytes text, scores, bint is_json) except -1:
        """Find the tokens that the scores are of, and start the output afresh."""
        self.symbols, self.log10, self.matched = scores[:3]
        self.oov, self.kept = scores.oov.view(np.uint8), []
        cdef u64 count = self.log10.shape[0], each = 0, sentences = 0, row = 0
        self.stops, self.rows = np.empty((2, count + 1), np.int64)
        if not reserve(&self.token_room, (count + 1) * sizeof(TokenText)):
            raise MemoryError
        self.tokens, self.end = <TokenText*>self.token_room.data, <char*>self.output.data
        cdef Scanner scanner = scanner_over(<const u8*>text, len(text), self.mode, True)
        cdef Token token
        cdef TokenKind kind = TOKEN
        cdef bint is_inside = False
        while kind != END_OF_TEXT and each < count:
            kind = next_token(&scanner, &token)
            if kind == TOKEN:
                self.tokens[each] = self.spelled(token, is_json)
            elif is_inside:
                self.tokens[each] = TokenText(<const u8*><const char*>"</s>", 4, 4)
                self.stops[sentences], self.rows[sentences] = each + 1, row
                sentences += 1
            each += kind == TOKEN or is_inside
            is_inside, row = kind == TOKEN, row + (kind == LINE_BREAK)
        self.stops, self.rows = self.stops[:sentences], self.rows[:sentences]
        return self.make_room(0)

    cdef object figures(self):
        """Each sentence's log10 and perplexity."""
        figures = np.full((self.stops.shape[0], 2), np.nan)
        figures[:, 0] = sums_up_to(self.log10, self.stops)
        cdef double[:, ::1] found = figures
        cdef i64 each
        for each in range(self.stops.shape[0] if self.has_perplexity else 0):
            found[each, 1] = pow(
                10, -found[each, 0] / (self.stops[each] - (self.stops[each - 1] if each else 0))
            )
        return figures

    cdef str written(self):
        return (<char*>self.output.data)[: self.end - <char*>self.output.data].decode()

    def as_json(self, block, scores, bytes opening not None):
        """`opening` is what stands before a sentence's line number."""
        self.read(block.text, scores, True)
        cdef const i64[::1] lines = block.lines_at(np.asarray(self.rows))
        cdef bytes of_tokens = numerals_of(scores.log10)
        cdef bytes of_sentences = numerals_of(self.figures().ravel())
        cdef const char* numeral = of_tokens
        cdef const char* figure = of_sentences
        cdef i64 sentence, each = 0
        for sentence in range(self.stops.shape[0]):
            self.put_bytes(<const char*>opening, len(opening))
            self.put_whole(lines[sentence])
            self.put(', "log10": ')
            figure = self.put_numeral(figure)
            self.put(', "perplexity": ')
            figure = self.put_numeral(figure)
            self.put(', "tokens": [')
            for each in range(self.stops[sentence - 1] if sentence else 0, self.stops[sentence]):
                self.put('{"token": "')
                self.put_bytes(self.tokens[each].start, self.tokens[each].length)
                self.put('", "log10": ')
                numeral = self.put_numeral(numeral)
                self.put(', "matched": ')
                self.put_whole(self.matched[each])
                if self.oov[each]:
                    self.put(', "oov": true}, ')
                else:
                    self.put(', "oov": false}, ')
            self.end -= 2
            self.put("]}\n")
        return self.written()

    def as_table(self, block, scores, bytes opening not None, endless):
        """`endless` words a perplexity that is not finite."""
        self.read(block.text, scores, False)
        cdef const i64[::1] lines = block.lines_at(np.asarray(self.rows))
        cdef const double[:, ::1] figures = self.figures()
        cdef i64 sentence, each, first, width
        for sentence in range(self.stops.shape[0]):
            first, width = self.stops[sentence - 1] if sentence else 0, 5
            for each in range(first, self.stops[sentence]):
                width = max(width, min(<i64>self.tokens[each].cells, WIDEST_COLUMN))
            self.put_bytes(<const char*>opening, len(opening))
            self.put_whole(lines[sentence])
            self.put(": log10 ")
            self.put_fixed(figures[sentence, 0], 0, 6)
            self.put(", perplexity ")
            if isfinite(figures[sentence, 1]):
                self.put_fixed(figures[sentence, 1], 0, 2)
            else:
                self.put(endless(figures[sentence, 1]).encode())
            self.put("\n  token")
            self.pad(width - 5)
            self.put("       log10  matched\n")
            for each in range(first, self.stops[sentence]):
                self.put("  ")
                self.put_bytes(self.tokens[each].start, self.tokens[each].length)
                self.pad(max(width - <i64>self.tokens[each].cells, 0) + 2)
                self.put_fixed(self.log10[each], 10, 6)
                self.put("  ")
                self.put_whole(self.matched[each], 7)
                if self.oov[each]:
                    self.put("  unknown")
                self.put("\n")
            self.put("\n")
        return self.written()

    def as_kenlm(self, bytes text not None, scores, bytes blank not None):
        """A line for each of the text's. `blank` is that of one with no words."""
        self.read(text, scores, False)
        rows = np.asarray(self.rows)
        lasts = np.flatnonzero(np.diff(rows, append=-1))
        cdef const i64[::1] stops = np.asarray(self.stops)[lasts], lines = rows[lasts]
        sums = sums_up_to(self.log10, stops)
        cdef const double[::1] totals = sums
        cdef bytes of_tokens = numerals_of(scores.log10.astype(np.float32))
        cdef bytes of_lines = numerals_of(sums.astype(np.float32))
        cdef const char* numeral = of_tokens
        cdef const char* total = of_lines
        cdef i64 row, each, unknown, line = 0
        for row in range(text.count(b"\n")):
            if line == lines.shape[0] or lines[line] != row:
                self.put_bytes(<const char*>blank, len(blank))
                continue
            unknown = 0
            for each in range(stops[line - 1] if line else 0, stops[line]):
                self.put_bytes(self.tokens[each].start, self.tokens[each].length)
                self.put("=")
                self.put_whole(
                    0 if self.oov[each] else self.symbols[each] - BOUNDARY_SYMBOL + CLOSE_ID
                )
                self.put(" ")
                self.put_whole(self.matched[each])
                self.put(" ")
                numeral = self.put_single(numeral, self.log10[each])
                self.put("\t")
                unknown += self.oov[each]
            self.put("Total: ")
            total = self.put_single(total, totals[line])
            self.put(" OOV: ")
            self.put_whole(unknown)
            self.put("\n")
            line += 1
        return self.written()
