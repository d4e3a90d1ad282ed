# The scanner splits UTF-8 text into tokens: words, or single characters. Corpora, test files and
# typed sentences all pass through `next_token`, so they are all split in the same way.
#
# A token points into the text, and nothing is copied. Everything here is inline, so there is no
# .pyx file. `_corpus_encoder.pyx` and `_query_encoder.pyx` turn the tokens into symbols.

from cstlm.succinct._words cimport (
    LOW_BIT_OF_BYTES, load_unaligned, low_mask, trailing_zeros, u64, u8
)

cdef enum:  # the two sentinels take the lowest symbols, and the words follow
    END_SYMBOL = 0       # the paper's $
    BOUNDARY_SYMBOL = 1  # the paper's #: <s> before a sentence, </s> after it
    FIRST_WORD_SYMBOL = 2

cdef enum:  # the bits of a scanner's mode
    BY_CHARACTER_BIT = 1  # each character is a token
    ASCII_SPACES_BIT = 2  # only ASCII white space separates tokens

cdef enum TokenKind:
    TOKEN         # a word or a character
    OPEN_MARKER   # a literal <s> in the text
    CLOSE_MARKER  # a literal </s> in the text
    LINE_BREAK
    END_OF_TEXT

cdef enum:  # "<s>" and "</s>" as `Token.head` holds them, first byte lowest
    OPEN_MARKER_HEAD = 0x3E733C
    CLOSE_MARKER_HEAD = 0x3E732F3C


cdef struct Token:
    const u8* start
    u64 length  # in bytes
    u64 head    # the first 8 bytes, padded with zeros, which is enough to compare most tokens


cdef struct Scanner:
    const u8* next      # the first unread byte
    const u8* end       # one past the last byte
    bint by_character
    bint ascii_spaces   # Only ASCII white space separates tokens.
    bint has_lines      # A line break ends a sentence. Otherwise it is ordinary white space.
    # By character, a run of white space inside a line is one token, and a run at either end of the
    # line is dropped. These two fields keep track of that.
    bint in_sentence    # A token has been read on this line.
    bint space_pending  # White space has been skipped since that token.


cdef inline Scanner scanner_over(
    const u8* text, u64 length, int mode, bint has_lines
) noexcept nogil:
    """Return a scanner at the start of `text`. `mode` combines the mode bits above."""
    return Scanner(
        text, text + length, mode & BY_CHARACTER_BIT, mode & ASCII_SPACES_BIT, has_lines, False,
        False,
    )


cdef inline u64 white_space_length(const u8* at, const u8* end, bint ascii_spaces) noexcept nogil:
    """Return the length in bytes of the character at `at` if it is white space, or else 0."""
    if at[0] < 0x80 or ascii_spaces:
        return at[0] == 0x20 or 0x09 <= at[0] <= 0x0D
    if at[0] == 0xC2 and end - at >= 2:  # U+0085 (next line) or U+00A0 (no-break space)
        return 2 if at[1] == 0x85 or at[1] == 0xA0 else 0
    # The rest of Unicode's white space lies between U+1000 and U+3FFF, and takes three bytes.
    if not 0xE1 <= at[0] <= 0xE3 or end - at < 3:
        return 0
    cdef u64 code_point = (at[0] & 0x0F) << 12 | (at[1] & 0x3F) << 6 | at[2] & 0x3F
    if (
        0x2000 <= code_point <= 0x200A
        or code_point in (0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000)
    ):
        return 3
    return 0


cdef inline u64 load_head(const u8* at, u64 length, const u8* end) noexcept nogil:
    """Return up to 8 of the `length` bytes at `at`, zero-padded, without reading from `end` on."""
    cdef u64 word = 0, offset
    if end - at >= 8:
        return load_unaligned(at) & (low_mask(8 * length) if length < 8 else ~<u64>0)
    for offset in range(length):
        word |= <u64>at[offset] << 8 * offset
    return word


cdef inline Token token_at(const u8* start, u64 length, const u8* end) noexcept nogil:
    """Return the token of `length` bytes at `start`, in a buffer that stops at `end`."""
    return Token(start, length, load_head(start, length, end))


cdef inline const u8* end_of_word(const u8* at, const u8* end, bint ascii_spaces) noexcept nogil:
    """Return the position of the first white space from `at` on, or `end` if there is none."""
    cdef u64 word, stop_bits
    while at < end:
        if end - at >= 8:
            # Skip printable ASCII 8 bytes at a time. The lowest bit of `stop_bits` marks the first
            # byte that is below 0x21 (the subtraction wraps around) or above 0x7F.
            word = load_unaligned(at)
            stop_bits = (word - LOW_BIT_OF_BYTES * 0x21 | word) & LOW_BIT_OF_BYTES * 0x80
            if not stop_bits:
                at += 8
                continue
            at += trailing_zeros(stop_bits) >> 3
        if white_space_length(at, end, ascii_spaces):
            break
        at += 1
    return at


cdef inline TokenKind next_token(Scanner* scanner, Token* token) noexcept nogil:
    """Advance the scanner and return the kind of thing it read. Text goes into `token`.

    The markers <s> and </s> are only recognised when scanning by word.
    """
    cdef const u8* at = scanner.next
    cdef const u8* stop
    cdef u64 skipped
    while True:
        if at >= scanner.end:
            scanner.next = at
            return END_OF_TEXT
        if at[0] == 0x0A and scanner.has_lines:
            scanner.next = at + 1
            scanner.in_sentence = scanner.space_pending = False
            return LINE_BREAK
        skipped = white_space_length(at, scanner.end, scanner.ascii_spaces)
        if not skipped:
            break
        at += skipped
        scanner.space_pending = scanner.in_sentence

    if not scanner.by_character:
        scanner.next = end_of_word(at + 1, scanner.end, scanner.ascii_spaces)
        token[0] = token_at(at, scanner.next - at, scanner.end)
        if token.head == OPEN_MARKER_HEAD and token.length == 3:
            return OPEN_MARKER
        return CLOSE_MARKER if token.head == CLOSE_MARKER_HEAD and token.length == 4 else TOKEN

    if scanner.space_pending:
        scanner.space_pending = False
        scanner.next = at
        token[0] = Token(<const u8*><const char*>" ", 1, 0x20)
        return TOKEN
    stop = at + 1
    while stop < scanner.end and stop[0] & 0xC0 == 0x80:  # UTF-8 continuation bytes
        stop += 1
    scanner.next = stop
    scanner.in_sentence = True
    token[0] = token_at(at, stop - at, scanner.end)
    return TOKEN


cdef inline u64 mix_bits(u64 word) noexcept nogil:
    """Scramble the bits of a 64-bit word. This is one round of multiplicative hashing."""
    word *= <u64>0x9E3779B97F4A7C15ULL  # 2⁶⁴ over the golden ratio
    return word ^ word >> 32


cdef inline u64 token_hash(const Token* token) noexcept nogil:
    """Return a token's hash. Index files store a table built with it, so it must never change."""
    cdef u64 digest = mix_bits(token.head ^ token.length << 56), offset = 8
    while offset < token.length:
        # The last 8 bytes overlap the previous 8, so that nothing past the token is read.
        digest = mix_bits(digest ^ load_unaligned(token.start + min(offset, token.length - 8)))
        offset += 8
    return mix_bits(digest)
