"""RANK, SELECT and interval-symbols on the wavelet tree, a node at a time."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import Spell, in_focus
from cstlm.explanations.trace import SMALL_INDEX, Link, Step, Trace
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
SELECT_CODE = (
    "n ← i; node ← c's leaf",
    "for each code bit b, last first:",
    "  node ← its parent",
    "  n ← the place of node's n-th b",
    "return row n − 1",
)
INTERVAL_CODE = (
    "visit(the root, lb to rb), where",
    "visit(node, stretch) is:",
    "  at a leaf: report its symbol",
    "  else count the stretch's 0s and 1s,",
    "    and visit each child that has any",
    "return the symbols reported",
)
_MOST_VISITS = 300  # the rest of interval-symbols is summed up


class RankQuery(NamedTuple):
    row: int  # i, which is counted
    symbol: int


class SelectQuery(NamedTuple):
    occurrence: int  # from 1
    symbol: int


class IntervalQuery(NamedTuple):
    first: int
    last: int


class NodeBits(NamedTuple):
    """The bits of one node that are looked at."""

    path: str
    start: int
    stop: int
    bit: str = ""  # the one that is counted, if only one is
    found: int = 0  # how many there are of that one


class WaveletState(NamedTuple):
    route: str  # the path that is followed
    node: str  # where on it this step is
    stretches: Mapping[str, NodeBits]
    symbols: tuple[int, ...]  # asked for, or found so far


def huffman_twin(store: Store) -> WaveletTree | None:
    """The same BWT under Huffman's code, for an index that was built with another."""
    bwt = store.fm.bwt
    if len(bwt) > SMALL_INDEX:
        return None
    _, sequence = bwt.node_symbols("", 0, len(bwt))
    scratch, frequencies = Scratch(), store.fm.frequencies(0, bwt.symbols)
    twin = WaveletTree(build_wavelet(scratch.column_of(sequence), frequencies, scratch))
    return twin if twin.stored_bits < bwt.stored_bits else None


def code_bits(store: Store, bwt: WaveletTree) -> int:
    """What the BWT takes under a tree's code, without the padding that some codes need."""
    frequencies = store.fm.frequencies(0, bwt.symbols).tolist()
    return sum(count * len(bwt.code(each)) for each, count in enumerate(frequencies))


def node_name(path: str) -> str:
    return f"node {path}" if path else "the root"


def _bits_link(stretch: NodeBits) -> Link:
    return Link("rank/bits", stretch, "these bits")


def _digits(count: int, bit: str) -> str:
    return numbers.counted(count, "one" if bit == "1" else "zero")


def _code_with_cursor(code: str, level: int) -> str:
    return f"{code[:level]}{marked('symbol.box', code[level])}{code[level + 1 :]}"


def rank_trace(spell: Spell, bwt: WaveletTree, query: RankQuery) -> Trace[WaveletState]:
    row, symbol = query
    code, c = bwt.code(symbol), in_focus(spell(symbol))
    counts = bwt.rank_path(code, row + 1)
    stretches = [
        NodeBits(code[:level], 0, counts[level], bit, counts[level + 1])
        for level, bit in enumerate(code)
    ]
    stretches.append(NodeBits(code, 0, counts[-1]))

    def state(level: int, known: int) -> WaveletState:
        shown = {each.path: each for each in stretches[:known]}
        return WaveletState(code, code[:level], shown, (symbol,))

    steps = [
        Step(
            0,
            state(0, 0),
            f"Row {row} counts too, so that "
            f"is {numbers.counted(row + 1, 'row')}. The code of {c} is its path down the tree: "
            "0 goes left and 1 goes right.",
            [f"code of {c} = {code}", f"n = {row} + 1 = {row + 1}"],
            _bits_link(stretches[0]),
        )
    ]
    for level, stretch in enumerate(stretches[:-1]):
        looked_at, found = stretch.stop, stretch.found
        child = f"the leaf of {c}" if level + 1 == len(code) else node_name(code[: level + 1])
        steps.append(
            Step(
                2,
                state(level, level + 1),
                f"The first {numbers.counted(looked_at, 'bit')} of {node_name(stretch.path)} "
                f"{'holds' if looked_at == 1 else 'hold'} {_digits(found, stretch.bit)}. "
                f"Only those go down to {child}, in their order, so now n is {found:,}.",
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = {stretch.bit}s in the first {marked('interval', looked_at)} bits = "
                    f"{marked('result.strong', found)}",
                ],
                _bits_link(stretch),
            )
        )
    steps.append(
        Step(
            4,
            state(len(code), len(stretches)),
            f"Only {c} reaches this leaf, so rows 0 to {row} hold it {numbers.times(counts[-1])}. "
            f"That took {numbers.counted(len(code), 'count')} of bits, one for each bit of its "
            "code, however long the text is.",
            [f"RANK(BWT, {row}, {c}) = {marked('result.strong', counts[-1])}"],
            Link("index", row, f"row {row}"),
        )
    )
    return Trace.of("RANK(BWT, i, c)", RANK_CODE, steps)


def select_trace(spell: Spell, bwt: WaveletTree, query: SelectQuery) -> Trace[WaveletState]:
    occurrence, symbol = query
    code, c = bwt.code(symbol), in_focus(spell(symbol))
    places = [*(place + 1 for place in bwt.select_path(symbol, occurrence - 1)), occurrence]
    stretches = {code: NodeBits(code, 0, occurrence)}
    steps = [
        Step(
            0,
            WaveletState(code, code, dict(stretches), (symbol,)),
            f"SELECT undoes RANK, so it starts at the leaf of {c} and climbs.",
            [f"code of {c} = {code}", f"n = {occurrence}"],
        )
    ]
    for level in reversed(range(len(code))):
        path, bit, below = code[:level], code[level], places[level + 1]
        stretches[path] = NodeBits(path, 0, places[level], bit, below)
        steps.append(
            Step(
                3,
                WaveletState(code, path, dict(stretches), (symbol,)),
                f"The {numbers.ordinal(below)} symbol below came from the "
                f"{numbers.ordinal(below)} {bit} of {node_name(path)}, which is that node's "
                f"{numbers.ordinal(places[level])} bit.",
                [
                    f"code of {c} = {_code_with_cursor(code, level)}",
                    f"n = place of the {numbers.ordinal(below)} {bit} = "
                    f"{marked('result.strong', places[level])}",
                ],
                _bits_link(stretches[path]),
            )
        )
    row = places[0] - 1
    steps.append(
        Step(
            4,
            steps[-1].state,
            f"The root has a bit for each row, and rows count from 0. So the "
            f"{numbers.ordinal(occurrence)} {c} is in row {row}.",
            [f"SELECT(BWT, {occurrence}, {c}) = {marked('result.strong', row)}"],
            Link("index", row, f"row {row}"),
        )
    )
    return Trace.of("SELECT(BWT, i, c)", SELECT_CODE, steps)


def _stretch_at(bwt: WaveletTree, path: str, start: int, stop: int) -> NodeBits:
    """What becomes of a range of rows on the way down to a node."""
    return NodeBits(path, bwt.rank_path(path, start)[-1], bwt.rank_path(path, stop)[-1])


@lru_cache(2)
def interval_trace(spell: Spell, bwt: WaveletTree, query: IntervalQuery) -> Trace[WaveletState]:
    start, stop = query.first, query.last + 1
    stretches: dict[str, NodeBits] = {}
    found: tuple[int, ...] = ()
    steps: list[Step[WaveletState]] = []
    pending = [""]
    while pending and len(steps) < _MOST_VISITS:
        path = pending.pop()
        stretch = stretches[path] = _stretch_at(bwt, path, start, stop)
        size = stretch.stop - stretch.start
        symbol = bwt.leaf_at(path)
        if symbol is not None:
            found = (*found, symbol)
            c = in_focus(spell(symbol))
            narration = (
                f"This is the leaf of {c}, and {size:,} of the rows reached it. However many do, "
                f"it is one symbol: the {numbers.ordinal(len(found))} so far."
            )
            link = Link("rank", RankQuery(query.last, symbol), "its RANK")
            line, working = 2, f"{c} × {size:,}"
        else:
            sides = [_stretch_at(bwt, path + bit, start, stop) for bit in "01"]
            zeros, ones = (side.stop - side.start for side in sides)
            pending += [side.path for side in reversed(sides) if side.start < side.stop]
            where = "Both children have something to report."
            if not (zeros and ones):
                where = f"Nothing goes {'right' if zeros else 'left'}, so that side is skipped."
            narration = (
                f"In {node_name(path)} the stretch holds {_digits(zeros, '0')} and "
                f"{_digits(ones, '1')}; a rank at each end tells. {where}"
            )
            link = _bits_link(stretch)
            line = 3
            working = f"bits {stretch.start} to {stretch.stop - 1}: {zeros:,} left, {ones:,} right"
        state = WaveletState(path, path, dict(stretches), found)
        steps.append(Step(line, state, narration, [working], link))

    distinct = bwt.count_distinct(start, stop)
    result = marked("result.strong", distinct)
    rest = f" The visits to the other {distinct - len(found):,} are not shown." if pending else ""
    steps.append(
        Step(
            5,
            steps[-1].state,
            f"Rows {query.first} to {query.last} of the BWT hold "
            f"{numbers.counted(distinct, 'different symbol')}. The work grew with that number, "
            f"not with the {numbers.counted(stop - start, 'row')}.{rest}",
            [f"different symbols in {numbers.interval(query)} = {result}"],
            Link("index", query.first, "these rows"),
        )
    )
    return Trace.of("interval-symbols(lb, rb)", INTERVAL_CODE, steps)
