# The part of `_query_encoder.pyx` that compiled scorers call without the GIL.

from cstlm.succinct._words cimport u32, u64
from cstlm.text.tokens._scanner cimport Scanner
from cstlm.text.tokens._vocabulary cimport VocabularyArrays


cdef struct SymbolStream:  # text to be scored, as symbols, with one boundary between sentences
    u32* symbols     # the caller's buffer, with room for a symbol for each byte of text, plus 2
    u64 length       # the number of symbols written
    bint opened      # The first symbol is <s>, which is only context and is not scored.


cdef void encode_query(
    const VocabularyArrays* vocabulary, Scanner scanner, SymbolStream* stream, bint opens,
    bint closes
) noexcept nogil
