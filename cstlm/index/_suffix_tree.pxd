# The compressed suffix tree as compiled code sees it. `_suffix_tree.pyx` describes the structure.

from cstlm.index._fm_index cimport Fm, FmIndex, Rows
from cstlm.succinct._dac cimport Dac, DacArray, dac_at
from cstlm.succinct._parentheses cimport Node, Parens, Parentheses, node_over_leaves
from cstlm.succinct._rrr cimport Rrr, RrrVector
from cstlm.succinct._words cimport u64

# The values that the cache holds for a node with the label α, in the order in which it stores them.
cdef enum:
    LEFT           # N1+(•α): distinct symbols before α, which is its continuation count
    SURROUNDING    # N1+(•α•): distinct pairs of symbols around α
    RIGHT          # N1+(α•): distinct symbols after α, which is the node's degree
    ONCE           # N1(α•): symbols x for which αx occurs once
    TWICE          # N2(α•): symbols x for which αx occurs twice
    PRIME_ONCE     # N′1(α•): symbols x for which αx has a continuation count of 1
    PRIME_TWICE    # N′2(α•): symbols x for which αx has a continuation count of 2
    CACHED_VALUES  # the number of values


cdef struct Cst:
    const Fm* fm
    const Parens* shape   # the tree as balanced parentheses; leaf i is row i
    const Dac* depths     # the string depth of each inner node, in depth-first order
    const Rrr* is_cached  # the paper's bv: 1 at the id of each cached node
    const Dac* cached     # CACHED_VALUES numbers for each cached node, in the order of the ids
    u64 min_cached_size   # no node with fewer leaves is cached; see cache_rule.py


cdef inline Node node_of(const Cst* cst, Rows rows) noexcept nogil:
    """Return the node whose leaves are these rows: the first at or below the end of their pattern.
    """
    return node_over_leaves(cst.shape, rows.start, rows.stop)


cdef inline u64 inner_depth(const Cst* cst, Node node, Rows rows) noexcept nogil:
    """Return the string depth of an inner node, given its rows."""
    # Leaves have no entry in `depths`, and rows.start of the nodes before this one are leaves.
    return dac_at(cst.depths, node.id - rows.start)


cdef Rows rows_of_prefix(const Cst* cst, u64 row, u64 length) noexcept nogil


cdef class SuffixTree:
    cdef Cst cst
    cdef readonly FmIndex fm
    cdef readonly Parentheses shape
    cdef readonly DacArray depths
    cdef readonly RrrVector is_cached
    cdef readonly DacArray cached
    cdef readonly u64 min_cached_size
