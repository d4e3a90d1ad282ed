# Cuts UTF-8 text into tokens. Corpora, test files and typed sentences all go through here.

from cstlm.succinct._words cimport (
    LOW_BIT_OF_BYTES, load_unaligned, low_mask, trailing_zeros, u64, u8
)

cdef enum:
    END_SYMBOL = 0       # the paper's $
    BOUNDARY_SYMBOL = 1  # the paper's #: <s> before a sentence, </s> after it
    FIRST_WORD_SYMBOL = 2

cdef enum:  # the bits of a scanner's mode
    BY_CHARACTER_BIT = 1
    ASCII_SPACES_BIT = 2

cdef enum TokenKind:
    TOKEN
    OPEN_MARKER   # a written <s>
    CLOSE_MARKER  # a written </s>
    LINE_BREAK
    END_OF_TEXT

cdef enum:  # the markers' bytes, as a token's head
    OPEN_MARKER_HEAD = 0x3E733C
    CLOSE_MARKER_HEAD = 0x3E732F3C


cdef struct Token:
    const u8* start
    u64 length
    u64 head  # its first 8 bytes, padded with zeros: most tokens are compared by this alone


cdef struct Scanner:
    const u8* next
    const u8* end
    bint by_character
    bint ascii_spaces  # no other character is white space
    bint has_lines     # if not, a line break is white space like any other
    bint in_sentence   # by character: a token has been read on this line
    bint space_is_due  # by character: white space followed it, which counts if the line goes on


cdef inline Scanner scanner_over(
    const u8* text, u64 length, int mode, bint has_lines
) noexcept nogil:
    return Scanner(
        text, text + length, mode & BY_CHARACTER_BIT, mode & ASCII_SPACES_BIT, has_lines, False,
        False,
    )


cdef inline u64 white_space_length(const u8* at, const u8* end, bint ascii_spaces) noexcept nogil:
    """The bytes of the character at `at` if it is white space, else 0."""
    if at[0] < 0x80 or ascii_spaces:
        return at[0] == 0x20 or 0x09 <= at[0] <= 0x0D
    if at[0] == 0xC2 and end - at >= 2:
        return 2 if at[1] == 0x85 or at[1] == 0xA0 else 0
    if not 0xE1 <= at[0] <= 0xE3 or end - at < 3:
        return 0
    cdef u64 point = (at[0] & 0x0F) << 12 | (at[1] & 0x3F) << 6 | at[2] & 0x3F
    if 0x2000 <= point <= 0x200A or point in (0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000):
        return 3
    return 0


cdef inline u64 leading_bytes(const u8* at, u64 length, const u8* end) noexcept nogil:
    """Up to 8 of the `length` bytes at `at`, as a word. Reads nothing from `end` on."""
    cdef u64 word = 0, offset
    if end - at >= 8:
        return load_unaligned(at) & (low_mask(8 * length) if length < 8 else ~word)
    for offset in range(length):
        word |= <u64>at[offset] << 8 * offset
    return word


cdef inline Token token_at(const u8* start, u64 length, const u8* end) noexcept nogil:
    return Token(start, length, leading_bytes(start, length, end))


cdef inline const u8* end_of_word(const u8* at, const u8* end, bint ascii_spaces) noexcept nogil:
    cdef u64 word, unusual
    while at < end:
        if end - at >= 8:  # pass over printable ASCII 8 bytes at a time
            word = load_unaligned(at)
            unusual = (word - LOW_BIT_OF_BYTES * 0x21 | word) & LOW_BIT_OF_BYTES * 0x80
            if not unusual:
                at += 8
                continue
            at += trailing_zeros(unusual) >> 3
        if white_space_length(at, end, ascii_spaces):
            break
        at += 1
    return at


cdef inline TokenKind next_token(Scanner* scanner, Token* token) noexcept nogil:
    cdef const u8* at = scanner.next
    cdef const u8* stop
    cdef u64 skipped
    while True:
        if at >= scanner.end:
            scanner.next = at
            return END_OF_TEXT
        if at[0] == 0x0A and scanner.has_lines:
            scanner.next = at + 1
            scanner.in_sentence = scanner.space_is_due = False
            return LINE_BREAK
        skipped = white_space_length(at, scanner.end, scanner.ascii_spaces)
        if not skipped:
            break
        at += skipped
        scanner.space_is_due = scanner.in_sentence

    if not scanner.by_character:
        scanner.next = end_of_word(at + 1, scanner.end, scanner.ascii_spaces)
        token[0] = token_at(at, scanner.next - at, scanner.end)
        if token.head == OPEN_MARKER_HEAD and token.length == 3:
            return OPEN_MARKER
        return CLOSE_MARKER if token.head == CLOSE_MARKER_HEAD and token.length == 4 else TOKEN

    if scanner.space_is_due:
        scanner.space_is_due = False
        scanner.next = at
        token[0] = Token(<const u8*><const char*>" ", 1, 0x20)
        return TOKEN
    stop = at + 1
    while stop < scanner.end and stop[0] & 0xC0 == 0x80:
        stop += 1
    scanner.next = stop
    scanner.in_sentence = True
    token[0] = token_at(at, stop - at, scanner.end)
    return TOKEN


cdef inline u64 mix(u64 word) noexcept nogil:
    word *= <u64>0x9E3779B97F4A7C15ULL  # 2⁶⁴ over the golden ratio
    return word ^ word >> 32


cdef inline u64 token_hash(const Token* token) noexcept nogil:
    """Part of the file format: the vocabulary's table is stored."""
    cdef u64 digest = mix(token.head ^ token.length << 56), offset = 8
    while offset < token.length:
        # The last word overlaps the one before, so as not to read past the token.
        digest = mix(digest ^ load_unaligned(token.start + min(offset, token.length - 8)))
        offset += 8
    return mix(digest)
