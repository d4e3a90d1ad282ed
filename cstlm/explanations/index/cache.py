"""The cache: reading it (LOOKUP) and filling it (Algorithm 2)."""

from itertools import accumulate
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.index.tree_nodes import (
    TreeNode,
    cache_verdict,
    depth_first,
    link_of_node,
    read_node,
    spell_label,
)
from cstlm.explanations.index.wavelet_queries import IntervalQuery
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index._counts import node_values
from cstlm.index._suffix_tree import VALUES_A_NODE
from cstlm.index.build._lcp_sweep import FREQUENT_NODE_SIZE

# In the order in which a node's values are stored.
VALUE_NAMES = ("N1+(•α)", "N1+(•α•)", "N1+(α•)", "N1(α•)", "N2(α•)", "N′1(α•)", "N′2(α•)")
LEFT, SURROUNDING, RIGHT, ONCE, TWICE, PRIME_ONCE, PRIME_TWICE = range(VALUES_A_NODE)

LOOKUP_CODE = (
    "l ← id(α's node)",
    "if bv[l] is 0: count on the fly",
    "j ← the 1s in bv before l",
    f"read the chunks of entry {VALUES_A_NODE}·j + x",
    "return the chunks, joined",
)
NODE_ID, MARKER, SLOT, CHUNKS, VALUE = range(len(LOOKUP_CODE))

PRECOMPUTE_CODE = (
    " 5 for each node v, depth first:",
    " 7   skip a leaf, or a node deeper than",
    f"       m̂ with under {FREQUENT_NODE_SIZE} leaves",
    " 9   bv[id(v)] ← 1; store v's counts",
    "15 compress bv (RRR), the counts (DAC)",
)


class Chunk(NamedTuple):
    position: int  # on its level of the DAC
    width: int
    value: int

    @property
    def bits(self) -> str:
        return format(self.value, f"0{self.width}b")


class MarkerBlock(NamedTuple):
    """One block of the RRR vector."""

    start: int
    ones_before: int
    ones: int  # its class
    offset: int
    offset_width: int
    bits: str


class LookupTrace:
    """LOOKUP of one of a node's values. The state of a step is how many chunks have been read."""

    def __init__(self, contexts: Contexts, which: int) -> None:
        self.contexts, self.which = contexts, which
        if not contexts.occurs:
            steps = [Step(NODE_ID, 0, contexts.absence())]
        else:
            tree, self.node = contexts.store.tree, contexts.node
            self.block = MarkerBlock(*tree.is_cached.block_of(self.node.id))
            self.slot = tree.is_cached.rank(self.node.id)
            steps = self._to_the_marker()
            if self.node.is_cached:
                self.entry = VALUES_A_NODE * self.slot + which
                self.values = tree.cached.run(VALUES_A_NODE * self.slot, VALUES_A_NODE)
                self.chunks = [Chunk(*chunk) for chunk in tree.cached.chunks_of(self.entry)]
                steps += self._to_the_value()
        self.trace = Trace.of("LOOKUP", LOOKUP_CODE, steps)

    def _on_the_fly(self) -> Link:
        start, stop = self.contexts.rows
        if self.which == LEFT:
            return Link("rank/interval", IntervalQuery(start, stop - 1), "it on the fly")
        page = "counts/prime" if self.which in (SURROUNDING, PRIME_ONCE, PRIME_TWICE) else None
        return Link(page or "counts/followers", self.contexts.pattern, "it on the fly")

    def _to_the_marker(self) -> list[Step[int]]:
        contexts, node, block = self.contexts, self.node, self.block
        place = f"The rows {numbers.rows(node.rows)} of {contexts.quoted} are the leaves of a node."
        if contexts.ends_on_edge:
            place = (
                f"{contexts.quoted} ends on the edge to {spell_label(contexts.formatter, node)}, "
                "and shares only that node's left contexts."
            )
        verdict = cache_verdict(contexts.store, node)
        return [
            Step(
                NODE_ID,
                0,
                f"{place} Its id is the number of nodes that open before it, depth first.",
                [f"l = {marked('result.strong', node.id)}"],
                Link("tree/figure", contexts.pattern, "its node"),
            ),
            Step(
                MARKER,
                0,
                f"RRR stores this block of bv as its {numbers.counted(block.ones, 'one')} and "
                f"which such block it is. The node is {'' if node.is_cached else 'not '}cached: "
                f"{verdict}.",
                [f"bv[{node.id}] = {marked('result.strong', int(node.is_cached))}"],
                None if node.is_cached else self._on_the_fly(),
            ),
        ]

    def _to_the_value(self) -> list[Step[int]]:
        name, slot, before = VALUE_NAMES[self.which], self.slot, self.block.ones_before
        steps = [
            Step(
                SLOT,
                0,
                f"Only marked nodes have entries, and {slot:,} of them come before this one. "
                f"Each has {VALUES_A_NODE} values; {name} is number {self.which}, from 0.",
                [
                    f"j = {before} before the block + {slot - before} in it = "
                    + marked("result.strong", slot),
                    f"entry = {VALUES_A_NODE} × {slot} + {self.which} = {self.entry}",
                ],
            )
        ]
        shifts = [0, *accumulate(chunk.width for chunk in self.chunks)]
        terms = [
            f"{chunk.value} × {1 << shift}" if shift else str(chunk.value)
            for chunk, shift in zip(self.chunks, shifts, strict=False)
        ]
        for read, chunk in enumerate(self.chunks, 1):
            following = "No flag says that more follow, so the value is complete."
            if read < len(self.chunks):
                following = "Its flag says that more follow; a rank on the flags finds them."
            narration = (
                f"A DAC keeps small values short. Level {read} holds "
                f"{numbers.counted(chunk.width, 'bit')} of this one: {chunk.bits}. {following}"
            )
            steps.append(Step(CHUNKS, read, narration, [f"so far: {' + '.join(terms[:read])}"]))
        value = marked("result.strong", self.values[self.which])
        working = f"{name} = {' + '.join(terms)} = {value}" if terms[1:] else f"{name} = {value}"
        steps.append(Step(VALUE, len(self.chunks), self._saving(), [working], self._on_the_fly()))
        return steps

    def _saving(self) -> str:
        contexts, spent = self.contexts, len(self.chunks)
        lookup = f"LOOKUP took {numbers.counted(spent, 'rank')}, on bv and on the DAC's flags."
        if self.which in (RIGHT, ONCE, TWICE):
            children = self.values[RIGHT]
            return f"{lookup} On the fly this value takes a visit to all {children:,} children."
        ranks = node_values(contexts.store.tree, self.node.handle)[1][self.which != LEFT]
        saved = f": the cache saved {ranks - spent:,}" if ranks > spent else ": here it is no gain"
        return f"{lookup} On the fly this value takes {ranks:,} on the BWT{saved}."


class Precomputation:
    """Algorithm 2 on a small index. The state of a step is the id of its node."""

    def __init__(self, formatter: TokenFormatter) -> None:
        self.formatter, self.store = formatter, formatter.store
        self._handles = list(depth_first(self.store.tree))
        self.trace = Trace("Algorithm 2", PRECOMPUTE_CODE, len(self._handles) + 1, self._step)

    def node(self, node_id: int) -> TreeNode:
        return read_node(self.store.tree, self._handles[node_id])

    def values(self, node: TreeNode) -> list[int]:
        """Worked out on the fly, as the algorithm does, and not read from the cache."""
        return node_values(self.store.tree, node.handle)[0]

    def _step(self, node_id: int) -> Step[int]:
        is_cached = self.store.tree.is_cached
        slot = is_cached.rank(node_id)
        if node_id == len(self._handles):
            return Step(
                4,
                node_id,
                f"{slot:,} of the {node_id:,} nodes are marked. bv has few 1s, which suits RRR, "
                "and most counts are small, which suits a DAC.",
                [f"{slot} nodes × {VALUES_A_NODE} = {slot * VALUES_A_NODE} values"],
                Link("counts/chart", None, "their sizes"),
            )
        node = self.node(node_id)
        label, verdict = spell_label(self.formatter, node), cache_verdict(self.store, node)
        link = link_of_node(self.formatter, node)
        if not node.is_cached:
            narration = f"Node {node_id}, {label}, is skipped: {verdict}."
            return Step(1, node_id, narration, [f"bv[{node_id}] = 0"], link)
        return Step(
            3,
            node_id,
            f"Node {node_id}, {label}, is marked: {verdict}. Algorithm 1 and interval-symbols "
            "count its contexts, once and for all.",
            [f"bv[{node_id}] = 1", f"entry {slot} = {numbers.triple(tuple(self.values(node)))}"],
            link,
        )
