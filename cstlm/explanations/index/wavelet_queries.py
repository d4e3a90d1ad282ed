"""Traces RANK, SELECT and interval-symbols on the wavelet tree of the BWT, one node at a time.

Each symbol has a binary code, which is the path from the root to its leaf. A node is named by its
path, a string of "0" and "1" that is empty for the root. Queries follow the paper's conventions:
intervals are closed, and RANK(BWT, i, c) includes row i.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import SymbolFormatter, highlight_symbol
from cstlm.explanations.trace import MAX_TRACED_ROWS, Link, Step, Trace
from cstlm.index.store import Store
from cstlm.succinct._wavelet import WaveletTree
from cstlm.succinct.scratch import Scratch
from cstlm.succinct.wavelet_builder import build_wavelet

RANK_CODE = (
    "n ← i + 1; node ← the root",
    "for each bit b in c's code:",
    "  n ← the b's in node's first n bits",
    "  node ← its child b",
    "return n",
)
_START_LINE = 0  # in both RANK_CODE and SELECT_CODE
_RANK_COUNT_LINE, _RANK_RETURN_LINE = 2, 4

SELECT_CODE = (
    "n ← i; node ← c's leaf",
    "for each code bit b, last first:",
    "  node ← its parent",
    "  n ← the place of node's n-th b",
    "return row n − 1",
)
_SELECT_PLACE_LINE, _SELECT_RETURN_LINE = 3, 4

INTERVAL_CODE = (
    "visit(the root, lb to rb), where",
    "visit(node, stretch) is:",
    "  at a leaf: report its symbol",
    "  else count the stretch's 0s and 1s,",
    "    and visit each child that has any",
    "return the symbols reported",
)
_INTERVAL_LEAF_LINE, _INTERVAL_SPLIT_LINE, _INTERVAL_RETURN_LINE = 2, 3, 5
_MAX_VISITS = 300  # The trace of interval-symbols summarises any further visits in its last step.


class RankQuery(NamedTuple):
    """RANK(BWT, row, symbol): how often the symbol occurs in rows 0 to `row`, inclusive."""

    row: int
    symbol: int


class SelectQuery(NamedTuple):
    """SELECT(BWT, occurrence, symbol): the row that holds this occurrence of the symbol."""

    occurrence: int  # counted from 1
    symbol: int


class IntervalQuery(NamedTuple):
    """interval-symbols(first, last): the distinct symbols in a closed interval of the BWT."""

    first: int
    last: int


class NodeBits(NamedTuple):
    """The half-open range of one node's bits that a query looks at."""

    path: str
    start: int
    stop: int
    bit: str = ""  # "0" or "1", if the query counts only that bit
    found: int = 0  # how often that bit occurs in the range


class WaveletState(NamedTuple):
    """What one step of a query on the wavelet tree shows."""

    route: str  # the whole path that the query follows
    node: str  # the path of the current node, which is a prefix of `route`
    bit_ranges: Mapping[str, NodeBits]  # the bits looked at so far, by the path of their node
    symbols: tuple[int, ...]  # the symbol that was asked for, or the symbols found so far


def huffman_alternative(store: Store) -> WaveletTree | None:
    """Rebuild a small index's wavelet tree with Huffman's code, for comparison with its own code.

    Return None if the index is large, or if Huffman's code would save nothing.
    """
    bwt = store.fm.bwt
    if len(bwt) > MAX_TRACED_ROWS:
        return None
    _, sequence = bwt.node_symbols("", 0, len(bwt))
    scratch = Scratch()
    frequencies = store.fm.frequencies(0, bwt.symbols)
    huffman = WaveletTree(build_wavelet(scratch.copy_array(sequence), frequencies, scratch))
    return huffman if huffman.stored_bits < bwt.stored_bits else None


def code_bits(store: Store, bwt: WaveletTree) -> int:
    """Return the BWT's size in bits under a tree's code, without any padding."""
    frequencies = store.fm.frequencies(0, bwt.symbols).tolist()
    return sum(count * len(bwt.code(symbol)) for symbol, count in enumerate(frequencies))


def node_name(path: str) -> str:
    return f"node {path}" if path else "the root"


def _bits_link(bits: NodeBits) -> Link:
    return Link("rank/bits", bits, "these bits")


def _count_of_bits(count: int, bit: str) -> str:
    return numbers.counted(count, "one" if bit == "1" else "zero")


def _code_with_cursor(code: str, level: int) -> str:
    """Return a symbol's code with a box around the bit that this level of the tree uses."""
    return f"{code[:level]}{marked('symbol.box', code[level])}{code[level + 1 :]}"


def rank_trace(
    format_symbol: SymbolFormatter, bwt: WaveletTree, query: RankQuery
) -> Trace[WaveletState]:
    """Return the trace of RANK, which descends from the root to the symbol's leaf."""
    row, symbol = query
    code = bwt.code(symbol)
    c = highlight_symbol(format_symbol(symbol))
    counts = bwt.rank_path(code, row + 1)
    bit_ranges = [
        NodeBits(code[:level], 0, counts[level], bit, counts[level + 1])
        for level, bit in enumerate(code)
    ]
    bit_ranges.append(NodeBits(code, 0, counts[-1]))

    def state(level: int, visited: int) -> WaveletState:
        shown = {bits.path: bits for bits in bit_ranges[:visited]}
        return WaveletState(code, code[:level], shown, (symbol,))

    steps = [
        Step(
            _START_LINE,
            state(0, 0),
            f"Row {row} counts too, so that is {numbers.counted(row + 1, 'row')}. "
            f"The code of {c} is its path down the tree: 0 goes left and 1 goes right.",
            [f"code of {c} = {code}", f"n = {row} + 1 = {row + 1}"],
            _bits_link(bit_ranges[0]),
        )
    ]
    for level, bits in enumerate(bit_ranges[:-1]):
        looked_at, found = bits.stop, bits.found
        child = f"the leaf of {c}" if level + 1 == len(code) else node_name(code[: level + 1])
        steps.append(
            Step(
                _RANK_COUNT_LINE,
                state(level, level + 1),
                f"The first {numbers.counted(looked_at, 'bit')} of {node_name(bits.path)} "
                f"{'holds' if looked_at == 1 else 'hold'} {_count_of_bits(found, bits.bit)}. "
                f"Only those go down to {child}, in their order, so now n is {found:,}.",
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = {bits.bit}s in the first {marked('interval', looked_at)} bits = "
                    f"{marked('result.strong', found)}",
                ],
                _bits_link(bits),
            )
        )
    steps.append(
        Step(
            _RANK_RETURN_LINE,
            state(len(code), len(bit_ranges)),
            f"Only {c} reaches this leaf, so rows 0 to {row} hold it {numbers.times(counts[-1])}. "
            f"That took {numbers.counted(len(code), 'count')} of bits, one for each bit of its "
            "code, however long the text is.",
            [f"RANK(BWT, {row}, {c}) = {marked('result.strong', counts[-1])}"],
            Link("index", row, f"row {row}"),
        )
    )
    return Trace.of("RANK(BWT, i, c)", RANK_CODE, steps)


def select_trace(
    format_symbol: SymbolFormatter, bwt: WaveletTree, query: SelectQuery
) -> Trace[WaveletState]:
    """Return the trace of SELECT, which climbs from the symbol's leaf to the root."""
    occurrence, symbol = query
    code = bwt.code(symbol)
    c = highlight_symbol(format_symbol(symbol))
    # places[level] is the position, counted from 1, within the node at that level of the path.
    places = [*(place + 1 for place in bwt.select_path(symbol, occurrence - 1)), occurrence]
    bit_ranges = {code: NodeBits(code, 0, occurrence)}
    steps = [
        Step(
            _START_LINE,
            WaveletState(code, code, dict(bit_ranges), (symbol,)),
            f"SELECT undoes RANK, so it starts at the leaf of {c} and climbs.",
            [f"code of {c} = {code}", f"n = {occurrence}"],
        )
    ]
    for level in reversed(range(len(code))):
        path, bit = code[:level], code[level]
        below = places[level + 1]
        bit_ranges[path] = NodeBits(path, 0, places[level], bit, below)
        steps.append(
            Step(
                _SELECT_PLACE_LINE,
                WaveletState(code, path, dict(bit_ranges), (symbol,)),
                f"The {numbers.ordinal(below)} symbol below came from the "
                f"{numbers.ordinal(below)} {bit} of {node_name(path)}, which is that node's "
                f"{numbers.ordinal(places[level])} bit.",
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = place of the {numbers.ordinal(below)} {bit} = "
                    f"{marked('result.strong', places[level])}",
                ],
                _bits_link(bit_ranges[path]),
            )
        )
    row = places[0] - 1
    steps.append(
        Step(
            _SELECT_RETURN_LINE,
            steps[-1].state,
            f"The root has a bit for each row, and rows count from 0. So the "
            f"{numbers.ordinal(occurrence)} {c} is in row {row}.",
            [f"SELECT(BWT, {occurrence}, {c}) = {marked('result.strong', row)}"],
            Link("index", row, f"row {row}"),
        )
    )
    return Trace.of("SELECT(BWT, i, c)", SELECT_CODE, steps)


def _bits_at(bwt: WaveletTree, path: str, start: int, stop: int) -> NodeBits:
    """Map a range of BWT rows to the range of bits that they occupy in a node."""
    return NodeBits(path, bwt.rank_path(path, start)[-1], bwt.rank_path(path, stop)[-1])


@lru_cache(2)
def interval_trace(
    format_symbol: SymbolFormatter, bwt: WaveletTree, query: IntervalQuery
) -> Trace[WaveletState]:
    """Return the trace of interval-symbols, which visits every node that the rows reach."""
    start, stop = query.first, query.last + 1
    bit_ranges: dict[str, NodeBits] = {}
    found: tuple[int, ...] = ()
    steps: list[Step[WaveletState]] = []
    pending = [""]
    while pending and len(steps) < _MAX_VISITS:
        path = pending.pop()
        bits = bit_ranges[path] = _bits_at(bwt, path, start, stop)
        size = bits.stop - bits.start
        symbol = bwt.leaf_at(path)
        if symbol is not None:
            found = (*found, symbol)
            c = highlight_symbol(format_symbol(symbol))
            narration = (
                f"This is the leaf of {c}, and {size:,} of the rows reached it. However many do, "
                f"it is one symbol: the {numbers.ordinal(len(found))} so far."
            )
            link = Link("rank", RankQuery(query.last, symbol), "its RANK")
            line = _INTERVAL_LEAF_LINE
            working = f"{c} × {size:,}"
        else:
            sides = [_bits_at(bwt, path + bit, start, stop) for bit in "01"]
            zeros, ones = (side.stop - side.start for side in sides)
            pending += [side.path for side in reversed(sides) if side.start < side.stop]
            where = "Both children have something to report."
            if not (zeros and ones):
                where = f"Nothing goes {'right' if zeros else 'left'}, so that side is skipped."
            narration = (
                f"In {node_name(path)} the stretch holds {_count_of_bits(zeros, '0')} and "
                f"{_count_of_bits(ones, '1')}; a rank at each end tells. {where}"
            )
            link = _bits_link(bits)
            line = _INTERVAL_SPLIT_LINE
            working = f"bits {bits.start} to {bits.stop - 1}: {zeros:,} left, {ones:,} right"
        state = WaveletState(path, path, dict(bit_ranges), found)
        steps.append(Step(line, state, narration, [working], link))

    distinct = bwt.count_distinct(start, stop)
    result = marked("result.strong", distinct)
    rest = f" The visits to the other {distinct - len(found):,} are not shown." if pending else ""
    steps.append(
        Step(
            _INTERVAL_RETURN_LINE,
            steps[-1].state,
            f"Rows {query.first} to {query.last} of the BWT hold "
            f"{numbers.counted(distinct, 'different symbol')}. The work grew with that number, "
            f"not with the {numbers.counted(stop - start, 'row')}.{rest}",
            [f"different symbols in {numbers.interval(query)} = {result}"],
            Link("index", query.first, "these rows"),
        )
    )
    return Trace.of("interval-symbols(lb, rb)", INTERVAL_CODE, steps)
