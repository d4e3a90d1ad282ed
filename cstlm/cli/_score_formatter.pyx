"""Formats each token's score for `cstlm score`: as a table, as JSON, or as KenLM's `query` does.

This is compiled so that printing keeps up with scoring. `score_command.py` passes in one block of
text at a time, with its scores. The scores do not hold the tokens' spellings, so the text is
scanned again to find them. The block's whole output is then built in one byte buffer.
"""

cimport cython
from libc.math cimport fabs, floor, isfinite, pow
from libc.stdlib cimport free
from libc.string cimport memchr, memcpy, memset, strlen

import numpy as np

from cstlm.explanations.numbers import HUGE_PERPLEXITY, perplexity as format_perplexity

from cstlm.succinct._buffer cimport Buffer, reserve
from cstlm.succinct._words cimport i64, u32, u64, u8
from cstlm.text.tokens._scanner cimport (
    BOUNDARY_SYMBOL, END_OF_TEXT, LINE_BREAK, TOKEN, Scanner, Token, TokenKind, next_token,
    scanner_over
)

cdef enum:
    # `make_room` reserves this much extra, which covers all the text that surrounds one token.
    SLACK_BYTES = 1024
    # Every formatted number is shorter than this. Copying a fixed size needs no loop.
    MAX_NUMBER_BYTES = 32
    MIN_COLUMN_WIDTH = 5  # the width of the heading "token"
    MAX_COLUMN_WIDTH = 30
    KENLM_EOS_ID = 2  # KenLM numbers <unk> as 0 and </s> as 2, and the words follow.

cdef enum:  # ASCII codes
    SPACE = 0x20
    QUOTE = 0x22
    DIGIT_ZERO = 0x30
    BACKSLASH = 0x5C
    FIRST_VISIBLE = 0x21  # "!"
    VISIBLE_COUNT = 0x5E  # the characters from "!" to "~"


cdef struct TokenText:
    const u8* start  # the token as it is printed
    u64 length       # in bytes
    u64 width        # in terminal cells


cdef bytes format_numbers(values):
    """Return each value in the fewest digits that identify it, followed by a comma.

    A value that is not finite becomes `null`. The result is padded with commas, so that
    `put_next_number` can always read MAX_NUMBER_BYTES.
    """
    import orjson

    as_json_array = memoryview(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY))
    return b"".join([as_json_array[1 : len(as_json_array) - 1], b"," * MAX_NUMBER_BYTES])


def segment_sums(const double[::1] values, const i64[::1] stops):
    """Return the sum of the values between each stop and the one before, added left to right."""
    sums = np.zeros(stops.shape[0])
    cdef double[::1] sums_view = sums
    cdef i64 segment, i = 0
    for segment in range(stops.shape[0]):
        while i < min(stops[segment], values.shape[0]):
            sums_view[segment] += values[i]
            i += 1
    return sums


cdef bytes without_exponent(bytes text, double value):
    """Rewrite a float32, which is `value` and has been formatted as `text`, with no exponent."""
    mantissa, _, exponent = text.partition(b"e-")
    if exponent and value < 0:  # A score just below 0 is common, and numpy is slow to format it.
        return b"-0." + b"0" * (int(exponent) - 1) + mantissa.translate(None, b"-.")
    return np.format_float_positional(np.float32(value), trim="-").encode()


@cython.final
cdef class ScoreFormatter:
    """Formats blocks of scores, reusing its buffers from one block to the next.

    `mode` is the scanner mode with which the text was tokenised. `has_perplexity` is false for a
    model whose scores are not probabilities. `escape_token` returns the bytes to print for a token
    that is not plain ASCII, and their width.

    `put_bytes` grows the buffer as needed. Other writes are unchecked, and rely on SLACK_BYTES.
    """

    cdef int mode
    cdef bint has_perplexity
    cdef object escape_token
    cdef Buffer output, token_buffer
    cdef char* end  # the end of what has been written to `output`
    cdef TokenText* tokens  # the block's tokens, including each </s>, held in `token_buffer`
    cdef list escaped_tokens  # the bytes objects that `tokens` points into, to keep them alive
    cdef const u32[::1] symbols, matched
    cdef const double[::1] log10
    cdef const u8[::1] oov
    cdef i64[::1] stops  # for each sentence, the index just after its last token
    cdef i64[::1] rows  # for each sentence, its line in the block, counting from 0

    def __cinit__(self, int mode, bint has_perplexity, escape_token):
        self.mode = mode
        self.has_perplexity = has_perplexity
        self.escape_token = escape_token

    def __dealloc__(self):
        free(self.output.data)
        free(self.token_buffer.data)

    cdef inline int make_room(self, u64 size) except -1:
        """Make sure that the output can take `size` more bytes, and SLACK_BYTES after those."""
        cdef u64 used = self.end - <char*>self.output.data
        if not reserve(&self.output, used + size + SLACK_BYTES):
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
        memset(self.end, SPACE, max(count, 0))
        self.end += max(count, 0)

    cdef inline void put_integer(
        self, u64 number, i64 width=0, u64 decimals=0, bint is_negative=False
    ) noexcept:
        """Write a number right-aligned in `width`. Its last `decimals` digits follow a point."""
        if number < 10 and not (width or decimals or is_negative):
            self.end[0] = DIGIT_ZERO + number
            self.end += 1
            return
        # The digits are produced from right to left, so they fill this array from its end.
        cdef char digits[32]
        cdef char* first = digits + 32
        cdef u64 count = 0
        while number or count <= decimals:
            if decimals and count == decimals:
                first -= 1
                first[0] = b"."
            first -= 1
            first[0] = DIGIT_ZERO + number % 10
            number //= 10
            count += 1
        if is_negative:
            first -= 1
            first[0] = b"-"
        self.pad(width - (&digits[32] - first))
        memcpy(self.end, first, &digits[32] - first)
        self.end += &digits[32] - first

    cdef inline int put_fixed(self, double value, i64 width, u64 decimals) except -1:
        """Write a value with 2 or 6 decimals, exactly as Python's `format` would.

        Python itself is called for zero, for huge or non-finite values, and where rounding is
        nearly a tie.
        """
        cdef double scaled = fabs(value) * (1e6 if decimals == 6 else 1e2)
        if 0 < scaled < 1e11 and fabs(scaled - floor(scaled) - 0.5) > 1e-4:
            self.put_integer(<u64>(scaled + 0.5), width, decimals, value < 0)
            return 0
        text = format(value, f"{width or ''}.{decimals}f").encode()
        return self.put_bytes(<const char*>text, len(text))

    cdef inline const char* put_next_number(self, const char* numbers) noexcept:
        """Write the first number of a list from `format_numbers`, and return the rest of the list.
        """
        cdef u64 length = <const char*>memchr(numbers, b",", MAX_NUMBER_BYTES) - numbers
        memcpy(self.end, numbers, MAX_NUMBER_BYTES)
        self.end += length
        return numbers + length + 1

    cdef inline const char* put_next_float32(self, const char* numbers, double value) except NULL:
        """Do as `put_next_number`, but in KenLM's style, which has no exponent and no final ".0".

        `value` is that same number, in case it has to be formatted again.
        """
        cdef char* first = self.end
        numbers = self.put_next_number(numbers)
        if memchr(first, b"e", self.end - first) or not isfinite(value):
            text = without_exponent(first[: self.end - first], value)
            self.end = first
            self.put_bytes(<const char*>text, len(text))
        elif (self.end - 2)[0] == b"." and (self.end - 1)[0] == b"0":
            self.end -= 2
        return numbers

    cdef inline TokenText printable_token(self, Token token, bint is_json) except *:
        """Return a token as it is printed. Only one that is not plain ASCII costs a Python call."""
        cdef u64 i
        cdef bint is_plain = True
        for i in range(token.length):
            # This runs for every byte of the text, so it uses bitwise operators to avoid branches.
            is_plain &= (<u8>(token.start[i] - FIRST_VISIBLE) < VISIBLE_COUNT) & ~(
                is_json & ((token.start[i] == QUOTE) | (token.start[i] == BACKSLASH))
            )
        if is_plain:
            return TokenText(token.start, token.length, token.length)
        text, width = self.escape_token(token.start[: token.length])
        self.escaped_tokens.append(text)
        return TokenText(<const u8*><const char*>text, len(text), width)

    cdef int start_block(self, bytes text, scores, bint is_json) except -1:
        """Scan the text for the token that goes with each score, and empty the output buffer."""
        self.symbols, self.log10, self.matched = scores[:3]
        self.oov = scores.oov.view(np.uint8)
        self.escaped_tokens = []
        cdef u64 count = self.log10.shape[0], i = 0, sentences = 0, row = 0
        self.stops, self.rows = np.empty((2, count + 1), np.int64)
        if not reserve(&self.token_buffer, (count + 1) * sizeof(TokenText)):
            raise MemoryError
        self.tokens = <TokenText*>self.token_buffer.data
        self.end = <char*>self.output.data
        cdef Scanner scanner = scanner_over(<const u8*>text, len(text), self.mode, has_lines=True)
        cdef Token token
        cdef TokenKind kind = TOKEN
        cdef bint in_sentence = False
        while kind != END_OF_TEXT and i < count:
            kind = next_token(&scanner, &token)
            if kind == TOKEN:
                self.tokens[i] = self.printable_token(token, is_json)
                i += 1
            elif in_sentence:
                self.tokens[i] = TokenText(<const u8*><const char*>"</s>", 4, 4)
                i += 1
                self.stops[sentences] = i
                self.rows[sentences] = row
                sentences += 1
            in_sentence = kind == TOKEN
            if kind == LINE_BREAK:
                row += 1
        self.stops, self.rows = self.stops[:sentences], self.rows[:sentences]
        return self.make_room(0)

    cdef inline i64 sentence_start(self, i64 sentence) except -1:
        return self.stops[sentence - 1] if sentence else 0

    cdef object sentence_totals(self):
        """Return a row (log10, perplexity) for each sentence. A missing perplexity is NaN."""
        totals = np.full((self.stops.shape[0], 2), np.nan)
        totals[:, 0] = segment_sums(self.log10, self.stops)
        cdef double[:, ::1] totals_view = totals
        cdef i64 sentence, length
        if self.has_perplexity:
            for sentence in range(self.stops.shape[0]):
                length = self.stops[sentence] - self.sentence_start(sentence)
                totals_view[sentence, 1] = pow(10, -totals_view[sentence, 0] / length)
        return totals

    cdef str output_text(self):
        return (<char*>self.output.data)[: self.end - <char*>self.output.data].decode()

    def as_json(self, block, scores, bytes prefix not None):
        """Return a line of JSON for each sentence. `prefix` is all that precedes the line number.
        """
        self.start_block(block.text, scores, is_json=True)
        cdef const i64[::1] lines = block.lines_at(np.asarray(self.rows))
        cdef bytes formatted_scores = format_numbers(scores.log10)
        cdef bytes formatted_totals = format_numbers(self.sentence_totals().ravel())
        cdef const char* next_score = formatted_scores
        cdef const char* next_total = formatted_totals
        cdef i64 sentence, i = 0
        for sentence in range(self.stops.shape[0]):
            self.put_bytes(<const char*>prefix, len(prefix))
            self.put_integer(lines[sentence])
            self.put(', "log10": ')
            next_total = self.put_next_number(next_total)
            self.put(', "perplexity": ')
            next_total = self.put_next_number(next_total)
            self.put(', "tokens": [')
            for i in range(self.sentence_start(sentence), self.stops[sentence]):
                self.put('{"token": "')
                self.put_bytes(self.tokens[i].start, self.tokens[i].length)
                self.put('", "log10": ')
                next_score = self.put_next_number(next_score)
                self.put(', "matched": ')
                self.put_integer(self.matched[i])
                if self.oov[i]:
                    self.put(', "oov": true}, ')
                else:
                    self.put(', "oov": false}, ')
            self.end -= 2  # This removes the ", " after the last token.
            self.put("]}\n")
        return self.output_text()

    def as_table(self, block, scores, bytes prefix not None):
        """Return a heading and a table of tokens for each sentence.

        `prefix` precedes the line number in the heading.
        """
        self.start_block(block.text, scores, is_json=False)
        cdef const i64[::1] lines = block.lines_at(np.asarray(self.rows))
        cdef const double[:, ::1] totals = self.sentence_totals()
        cdef double huge_perplexity = HUGE_PERPLEXITY
        cdef i64 sentence, i, first, width
        for sentence in range(self.stops.shape[0]):
            first = self.sentence_start(sentence)
            width = MIN_COLUMN_WIDTH
            for i in range(first, self.stops[sentence]):
                width = max(width, min(<i64>self.tokens[i].width, MAX_COLUMN_WIDTH))
            self.put_bytes(<const char*>prefix, len(prefix))
            self.put_integer(lines[sentence])
            self.put(": log10 ")
            self.put_fixed(totals[sentence, 0], width=0, decimals=6)
            self.put(", perplexity ")
            if totals[sentence, 1] < huge_perplexity:  # This is false for NaN.
                self.put_fixed(totals[sentence, 1], width=0, decimals=2)
            else:
                self.put(format_perplexity(totals[sentence, 1]).encode())
            self.put("\n  token")
            self.pad(width - MIN_COLUMN_WIDTH)
            self.put("       log10  matched\n")
            for i in range(first, self.stops[sentence]):
                self.put("  ")
                self.put_bytes(self.tokens[i].start, self.tokens[i].length)
                self.pad(max(width - <i64>self.tokens[i].width, 0) + 2)
                self.put_fixed(self.log10[i], width=10, decimals=6)
                self.put("  ")
                self.put_integer(self.matched[i], width=7)
                if self.oov[i]:
                    self.put("  unknown")
                self.put("\n")
            self.put("\n")
        return self.output_text()

    def as_kenlm(self, bytes text not None, scores, bytes blank_line not None):
        """Return a line of scores for each line of `text`, or `blank_line` if it has no tokens."""
        self.start_block(text, scores, is_json=False)
        rows = np.asarray(self.rows)
        # A line may hold several sentences, and KenLM totals the whole line. So `stops` and
        # `lines` keep only the last sentence of each line.
        last_sentences = np.flatnonzero(np.diff(rows, append=-1))
        cdef const i64[::1] stops = np.asarray(self.stops)[last_sentences]
        cdef const i64[::1] lines = rows[last_sentences]
        sums = segment_sums(self.log10, stops)
        cdef const double[::1] totals = sums
        cdef bytes formatted_scores = format_numbers(scores.log10.astype(np.float32))
        cdef bytes formatted_totals = format_numbers(sums.astype(np.float32))
        cdef const char* next_score = formatted_scores
        cdef const char* next_total = formatted_totals
        cdef i64 row, i, unknown_count, line = 0
        for row in range(text.count(b"\n")):
            if line == lines.shape[0] or lines[line] != row:
                self.put_bytes(<const char*>blank_line, len(blank_line))
                continue
            unknown_count = 0
            for i in range(stops[line - 1] if line else 0, stops[line]):
                self.put_bytes(self.tokens[i].start, self.tokens[i].length)
                self.put("=")
                self.put_integer(
                    0 if self.oov[i] else self.symbols[i] - BOUNDARY_SYMBOL + KENLM_EOS_ID
                )
                self.put(" ")
                self.put_integer(self.matched[i])
                self.put(" ")
                next_score = self.put_next_float32(next_score, self.log10[i])
                self.put("\t")
                unknown_count += self.oov[i]
            self.put("Total: ")
            next_total = self.put_next_float32(next_total, totals[line])
            self.put(" OOV: ")
            self.put_integer(unknown_count)
            self.put("\n")
            line += 1
        return self.output_text()
