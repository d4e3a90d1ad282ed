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
    "for each bit b in the code of c:",
    "  n ← count of b in the first n bits",
    "  node ← child b of node",
    "return n",
)
_START_LINE = 0  # in both RANK_CODE and SELECT_CODE
_RANK_COUNT_LINE, _RANK_RETURN_LINE = 2, 4

SELECT_CODE = (
    "n ← i; node ← the leaf of c",
    "for each code bit b, last to first:",
    "  node ← the parent of node",
    "  n ← position of the nth b in node",
    "return row n − 1",
)
_SELECT_PLACE_LINE, _SELECT_RETURN_LINE = 3, 4

INTERVAL_CODE = (
    "visit(the root, [lb, rb]), where",
    "visit(node, range) is:",
    "  at a leaf, report its symbol",
    "  else split range into 0s and 1s,",
    "    and visit each non-empty child",
    "return the reported symbols",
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
    if len(bwt) > MAX_TRACED_ROWS or store.is_textbook:  # A textbook index has Huffman's code.
        return None
    _, sequence = bwt.node_symbols("", 0, len(bwt))
    scratch = Scratch()
    frequencies = store.fm.frequencies(0, bwt.symbols)
    huffman = WaveletTree(build_wavelet(scratch.copy_array(sequence), frequencies, scratch))
    return huffman if huffman.stored_bits < bwt.stored_bits else None


def code_bits(store: Store, bwt: WaveletTree) -> int:
    """Return the BWT's size in bits under a tree's code, without any padding."""
    frequencies = store.fm.frequencies(0, bwt.symbols).tolist()
    return sum(frequencies[symbol] * len(bwt.code(symbol)) for symbol in store.alphabet)


def node_name(path: str) -> str:
    return f"node {path}" if path else "the root"


def symbol_in_prose(formatted: str) -> str:
    """Highlight a symbol and quote it, so that "a" is not read as a word of the sentence."""
    return f"‘{marked('symbol.strong', formatted)}’"


def row_span(first: int, last: int) -> str:
    """Name the rows from `first` to `last` inclusive, as in "rows 0 to 8" or "row 3"."""
    return f"row {first}" if first == last else f"rows {first} to {last}"


def rank_link(query: RankQuery) -> Link | None:
    """Return a link to a RANK query, or None if it covers no rows and so has nothing to trace."""
    return Link("rank", query, "this RANK query") if query.row >= 0 else None


def _bits_link(bits: NodeBits) -> Link:
    return Link("rank/bits", bits, "the node's stored bits")


def _row_link(row: int) -> Link:
    return Link("index", row, f"row {row} of the suffix array")


def count_of_bits(count: int, bit: str) -> str:
    """Return a phrase such as "4 zeros", "no ones" or "a single 1"."""
    plural = "ones" if bit == "1" else "zeros"
    return {0: f"no {plural}", 1: f"a single {bit}"}.get(count, f"{count:,} {plural}")


def first_bits(count: int) -> str:
    """Return "first bit", or a phrase such as "first 9 bits"."""
    return "first bit" if count == 1 else f"first {count:,} bits"


def _code_with_cursor(code: str, level: int) -> str:
    """Return a symbol's code with a box around the bit that this level of the tree uses."""
    return f"{code[:level]}{marked('symbol.box', code[level])}{code[level + 1 :]}"


def _rank_narration(bits: NodeBits, child: str) -> str:
    """Describe how RANK counts the bits of one node before it moves to the named child."""
    node = node_name(bits.path)
    if not bits.stop:
        return f"n is already 0, so there are no bits to count in {node}, and n stays 0."
    finding = f"contain {count_of_bits(bits.found, bits.bit)}"
    if bits.stop == 1:
        finding = f"is {'' if bits.found else 'not '}a {bits.bit}"
    return (
        f"The {first_bits(bits.stop)} of {node} {finding}. Symbols with a {bits.bit} go "
        f"{'left' if bits.bit == '0' else 'right'} to {child} and keep their order, so n "
        f"{'stays' if bits.found == bits.stop else 'becomes'} {bits.found:,}."
    )


def rank_trace(
    format_symbol: SymbolFormatter, bwt: WaveletTree, query: RankQuery
) -> Trace[WaveletState]:
    """Return the trace of RANK, which descends from the root to the symbol's leaf."""
    row, symbol = query
    code = bwt.code(symbol)
    c, name = highlight_symbol(format_symbol(symbol)), symbol_in_prose(format_symbol(symbol))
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
            f"RANK includes row {row} itself, so it covers {numbers.counted(row + 1, 'row')}, "
            f"starting at row 0. The code of {name} is its path from the root: 0 goes left and 1 "
            "goes right.",
            [f"code of {c} = {code}", f"n = {row} + 1 = {row + 1}"],
            _bits_link(bit_ranges[0]),
        )
    ]
    for level, bits in enumerate(bit_ranges[:-1]):
        child = f"the leaf of {name}" if level + 1 == len(code) else node_name(code[: level + 1])
        counted = "ones" if bits.bit == "1" else "zeros"
        steps.append(
            Step(
                _RANK_COUNT_LINE,
                state(level, level + 1),
                _rank_narration(bits, child),
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = {counted} in the {marked('interval', first_bits(bits.stop))} = "
                    f"{marked('result.strong', bits.found)}",
                ],
                _bits_link(bits),
            )
        )
    occurs = f"occurs {numbers.times(counts[-1])}" if counts[-1] else "does not occur"
    steps.append(
        Step(
            _RANK_RETURN_LINE,
            state(len(code), len(bit_ranges)),
            f"Only {name} reaches this leaf, so n is the answer: {name} {occurs} in "
            f"{row_span(0, row)}. RANK takes one step per code bit, however long the text is.",
            [f"RANK(BWT, {row}, {c}) = {marked('result.strong', counts[-1])}"],
            _row_link(row),
        )
    )
    return Trace.of("RANK(BWT, i, c)", RANK_CODE, steps)


def select_trace(
    format_symbol: SymbolFormatter, bwt: WaveletTree, query: SelectQuery
) -> Trace[WaveletState]:
    """Return the trace of SELECT, which climbs from the symbol's leaf to the root."""
    occurrence, symbol = query
    code = bwt.code(symbol)
    c, name = highlight_symbol(format_symbol(symbol)), symbol_in_prose(format_symbol(symbol))
    # places[level] is the position, counted from 1, within the node at that level of the path.
    places = [*(place + 1 for place in bwt.select_path(symbol, occurrence - 1)), occurrence]
    bit_ranges = {code: NodeBits(code, 0, occurrence)}
    steps = [
        Step(
            _START_LINE,
            WaveletState(code, code, dict(bit_ranges), (symbol,)),
            f"SELECT is the inverse of RANK. It starts at the leaf of {name} and climbs to the "
            f"root, keeping track of the position n of the {numbers.ordinal(occurrence)} {name}.",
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
                f"The child's {numbers.ordinal(below)} symbol corresponds to the "
                f"{numbers.ordinal(below)} {bit}-bit in {node_name(path)}. That is the "
                f"node's {numbers.ordinal(places[level])} bit, so n becomes {places[level]:,}.",
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = position of the {numbers.ordinal(below)} {bit}-bit = "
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
            "The root has one bit for each row. Rows are numbered from 0, so the "
            f"{numbers.ordinal(occurrence)} {name} is in row n − 1.",
            [f"SELECT(BWT, {occurrence}, {c}) = {row + 1} − 1 = {marked('result.strong', row)}"],
            _row_link(row),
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
            name = symbol_in_prose(format_symbol(symbol))
            narration = (
                f"This is the leaf of {name}, which occurs {numbers.times(size)} in the range. "
                f"It is the {numbers.ordinal(len(found))} distinct symbol to be reported."
            )
            link = Link("rank", RankQuery(query.last, symbol), "this symbol's RANK")
            line = _INTERVAL_LEAF_LINE
            working = f"distinct symbols so far = {len(found):,}"
        else:
            sides = [_bits_at(bwt, path + bit, start, stop) for bit in "01"]
            zeros, ones = (side.stop - side.start for side in sides)
            pending += [side.path for side in reversed(sides) if side.start < side.stop]
            where = "Both children must be visited."
            if not (zeros and ones):
                where = f"The {'right' if zeros else 'left'} child can be skipped."
            narration = (
                f"At {node_name(path)}, two rank queries show that the range contains "
                f"{count_of_bits(zeros, '0')} and {count_of_bits(ones, '1')}. {where}"
            )
            link = _bits_link(bits)
            line = _INTERVAL_SPLIT_LINE
            working = (
                f"{numbers.counted(size, 'bit')}: {zeros:,} to the left, {ones:,} to the right"
            )
        state = WaveletState(path, path, dict(bit_ranges), found)
        steps.append(Step(line, state, narration, [working], link))

    distinct = bwt.count_distinct(start, stop)
    result = marked("result.strong", distinct)
    rest = f" Only the first {len(found):,} were traced." if pending else ""
    steps.append(
        Step(
            _INTERVAL_RETURN_LINE,
            steps[-1].state,
            f"The BWT has {numbers.counted(distinct, 'distinct symbol')} in {row_span(*query)}."
            f"{rest} The running time depends on the number of distinct symbols, not on the "
            "number of rows.",
            [f"distinct symbols in {numbers.interval(query)} = {result}"],
            _row_link(query.first),
        )
    )
    return Trace.of("interval-symbols(lb, rb)", INTERVAL_CODE, steps)
