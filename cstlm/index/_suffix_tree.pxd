from cstlm.index._fm_index cimport Fm, FmIndex, Rows
from cstlm.succinct._dac cimport Dac, DacArray, dac_at
from cstlm.succinct._parentheses cimport Node, Parens, Parentheses, node_over_leaves
from cstlm.succinct._rrr cimport Rrr, RrrVector
from cstlm.succinct._words cimport u64

cdef enum:  # a node's cached values, in the order in which they are stored; α is its label
    LEFT         # N1+(•α)
    SURROUNDING  # N1+(•α•)
    RIGHT        # N1+(α•), its degree
    ONCE         # N1(α•)
    TWICE        # N2(α•)
    PRIME_ONCE   # N′1(α•)
    PRIME_TWICE  # N′2(α•)
    CACHED_VALUES


cdef struct Cst:
    const Fm* fm
    const Parens* shape  # leaf i is row i
    const Dac* depths    # the string depth of each inner node, in depth-first order
    const Rrr* is_cached  # by node id
    const Dac* cached    # CACHED_VALUES for each marked node


cdef inline Node node_of(const Cst* cst, Rows rows) noexcept nogil:
    """The highest node at or below the end of a pattern that has these rows."""
    return node_over_leaves(cst.shape, rows.start, rows.stop)


cdef inline u64 inner_depth(const Cst* cst, Node node, Rows rows) noexcept nogil:
    """The string depth of an inner node. Of the nodes before it, rows.start are leaves."""
    return dac_at(cst.depths, node.id - rows.start)


cdef Rows rows_of_prefix(const Cst* cst, u64 row, u64 length) noexcept nogil


cdef class SuffixTree:
    cdef Cst cst
    cdef readonly FmIndex fm
    cdef readonly Parentheses shape
    cdef readonly DacArray depths
    cdef readonly RrrVector is_cached
    cdef readonly DacArray cached
