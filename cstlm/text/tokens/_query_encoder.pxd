from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport Scanner
from cstlm.text.tokens._vocabulary cimport VocabularyArrays


cdef struct Stream:  # text to be scored, as symbols, with one boundary between sentences
    u32* symbols     # room for the text's bytes + 2
    u64 length
    bint opened      # it starts with <s>, which is context and is not scored


cdef void encode_query(
    const VocabularyArrays* vocabulary, Scanner scanner, Stream* stream, bint opens, bint closes
) noexcept nogil
