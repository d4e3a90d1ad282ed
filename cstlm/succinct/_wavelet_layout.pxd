# How a wavelet tree is laid out in memory. `_wavelet.pyx` introduces the structure,
# `_wavelet_rank.pxd` walks down it, and `wavelet_builder.py` builds it.
#
# The tree is stored level by level in one bit vector, with no record for any node. Each level
# lists the 0-children of the nodes above, in order, and then their 1-children. This is the order
# of a wavelet matrix, and it makes a step down one rank plus a constant of the level.
#
# A *place* is a position in that one bit vector. On level 0, it is also a position in the sequence.
# This is the tree of the paper's Figure 2b, with each node named by its path from the root:
#
#     level    0                  1                     2
#     node     root               0       1             00   10
#     bits     010011110001111    000111  000100000     101  11100000
#     place    0                  15      21            30   33
#
# Leaves need no bits, so those at the end of a level are left out: above, the leaves 01 and 11
# would follow node 10. A leaf elsewhere is padded with zeros, level after level, until it comes
# last. The default Huffman code is arranged so that it never needs padding.

from cstlm.succinct._bitvector cimport Bits
from cstlm.succinct._packed cimport Packed
from cstlm.succinct._words cimport u64


cdef struct WaveletLevel:
    u64 shift[2]   # for bits 0 and 1: what to add to the bit's rank to get the place one level down
    u64 inner_end  # one level down, the places from here on belong to leaves


cdef struct Wavelet:
    Bits bits                # all the levels, one after another
    WaveletLevel levels[56]  # MAX_CODE_BITS + 1 entries; those from `depth` on are zero
    u64 depth                # the number of levels
    u64 length               # the length of the sequence
    u64 symbols              # the size of the alphabet
    Packed codes             # each symbol's code word, in the form that `prefix_code.py` describes
    Packed leaf_places       # for each symbol, the place that position 0 reaches along its code
    Packed symbols_by_path   # the symbols, sorted by their code words without the end marks
    u64* hints               # the symbols last found for recent paths, by hash; this is not stored
    u64 hint_shift           # 64 − log2 of the number of hints
