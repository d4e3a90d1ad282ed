# The tree is stored level by level in one bit vector, with no record for any node. Each level
# lists the 0-children of the level above, in order, and then the 1-children (the order of a
# wavelet matrix). Going down is then one rank plus a constant of the level.
#
# Leaves at the end of a level are left out. A leaf elsewhere is padded with zeros until it comes
# last, which the default Huffman code never needs.
#
# A `place` is a position in that one bit vector. On level 0 it is a position in the sequence.

from cstlm.succinct._bitvector cimport Bits
from cstlm.succinct._packed cimport Packed
from cstlm.succinct._words cimport u64


cdef struct WaveletLevel:
    u64 shift[2]   # by bit: added to a rank to give the place one level down
    u64 inner_end  # one level down, places from here on belong to leaves


cdef struct Wavelet:
    Bits bits
    WaveletLevel levels[56]  # zero past `depth`
    u64 depth
    u64 length               # of the sequence
    u64 symbols              # the size of the alphabet
    Packed codes             # by symbol, as prefix_code.py describes
    Packed leaf_places       # by symbol: where position 0 ends up when it follows that code
    Packed symbols_by_path   # sorted by code word without its end mark
