"""Traces the cache of precomputed counts: reading it (LOOKUP) and filling it (Algorithm 2).

A bit vector, bv, marks the cached nodes of the suffix tree and is compressed with RRR. Their counts
are stored in a directly addressable code (DAC), which splits each value into chunks of a few bits.
`contexts.py` traces how the same counts are computed without the cache.
"""

from itertools import accumulate
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.index.tree_nodes import (
    TreeNode,
    cache_reason,
    format_label,
    link_of_node,
    read_node,
)
from cstlm.explanations.index.wavelet_queries import IntervalQuery
from cstlm.explanations.token_format import TokenFormatter
from cstlm.explanations.trace import Link, Step, Trace
from cstlm.index._algorithm2 import precompute
from cstlm.index._counts import node_values
from cstlm.index._suffix_tree import VALUES_PER_NODE
from cstlm.index.build._lcp_sweep import MIN_FREQUENT_NODE_SIZE

# The counts that are cached for a node with label α, in the order in which they are stored.
VALUE_NAMES = ("N1+(•α)", "N1+(•α•)", "N1+(α•)", "N1(α•)", "N2(α•)", "N′1(α•)", "N′2(α•)")
LEFT, SURROUNDING, RIGHT, ONCE, TWICE, PRIME_ONCE, PRIME_TWICE = range(VALUES_PER_NODE)

LOOKUP_CODE = (
    "l ← id(α's node)",
    "if bv[l] is 0: count on the fly",
    "j ← the 1s in bv before l",
    f"read the chunks of entry {VALUES_PER_NODE}·j + x",
    "return the chunks, joined",
)
NODE_ID, MARKER, SLOT, CHUNKS, VALUE = range(len(LOOKUP_CODE))

PRECOMPUTE_CODE = (
    " 5 for each node v, depth first:",
    " 7   skip a leaf, or a node deeper than",
    f"       m̂ with under {MIN_FREQUENT_NODE_SIZE} leaves",
    " 9   bv[id(v)] ← 1; store v's counts",
    "15 compress bv (RRR), the counts (DAC)",
)
_SKIP_LINE, _STORE_LINE, _COMPRESS_LINE = 1, 3, 4  # indices into PRECOMPUTE_CODE


class Chunk(NamedTuple):
    """The part of a value that one level of the DAC holds."""

    position: int  # the index within the level
    width: int  # in bits
    value: int

    @property
    def bits(self) -> str:
        return format(self.value, f"0{self.width}b")


class MarkerBlock(NamedTuple):
    """One RRR block of bv, the bit vector that marks the cached nodes."""

    start: int
    ones_before: int
    ones: int  # the block's class
    offset: int  # the block's number among all blocks of its class
    offset_width: int
    bits: str


class LookupTrace:
    """The trace of LOOKUP for one of a pattern's counts, given as an index into VALUE_NAMES.

    The state of a step is the number of chunks that have been read.
    """

    def __init__(self, contexts: PatternContexts, value_index: int) -> None:
        self.contexts = contexts
        self.value_index = value_index
        if not contexts.occurs:
            steps = [Step(NODE_ID, 0, contexts.absence())]
        else:
            tree = contexts.store.tree
            self.node = contexts.node
            self.block = MarkerBlock(*tree.is_cached.block_of(self.node.id))
            self.slot = tree.is_cached.rank(self.node.id)
            steps = self._marker_steps()
            if self.node.is_cached:
                self.entry = VALUES_PER_NODE * self.slot + value_index
                self.values = tree.cached.run(VALUES_PER_NODE * self.slot, VALUES_PER_NODE)
                self.chunks = [Chunk(*chunk) for chunk in tree.cached.chunks_of(self.entry)]
                steps += self._value_steps()
        self.trace = Trace.of("LOOKUP", LOOKUP_CODE, steps)

    def _on_the_fly_link(self) -> Link:
        """Return a link to the page that computes this count without the cache."""
        start, stop = self.contexts.rows
        if self.value_index == LEFT:
            return Link("rank/interval", IntervalQuery(start, stop - 1), "it on the fly")
        is_prime = self.value_index in (SURROUNDING, PRIME_ONCE, PRIME_TWICE)
        page = "counts/prime" if is_prime else "counts/followers"
        return Link(page, self.contexts.pattern, "it on the fly")

    def _marker_steps(self) -> list[Step[int]]:
        """Return the steps that find the node's id and read its bit in bv."""
        contexts, node, block = self.contexts, self.node, self.block
        place = f"The rows {numbers.rows(node.rows)} of {contexts.quoted} are the leaves of a node."
        if contexts.ends_on_edge:
            place = (
                f"{contexts.quoted} ends on the edge to {format_label(contexts.formatter, node)}, "
                "and shares only that node's left contexts."
            )
        reason = cache_reason(contexts.store, node)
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
                f"{reason}.",
                [f"bv[{node.id}] = {marked('result.strong', int(node.is_cached))}"],
                None if node.is_cached else self._on_the_fly_link(),
            ),
        ]

    def _value_steps(self) -> list[Step[int]]:
        """Return the steps that find a cached node's entry and read the value chunk by chunk."""
        name = VALUE_NAMES[self.value_index]
        slot = self.slot
        before = self.block.ones_before
        steps = [
            Step(
                SLOT,
                0,
                f"Only marked nodes have entries, and {slot:,} of them come before this one. "
                f"Each has {VALUES_PER_NODE} values; {name} is number {self.value_index}, from 0.",
                [
                    f"j = {before} before the block + {slot - before} in it = "
                    + marked("result.strong", slot),
                    f"entry = {VALUES_PER_NODE} × {slot} + {self.value_index} = {self.entry}",
                ],
            )
        ]
        shifts = [0, *accumulate(chunk.width for chunk in self.chunks)]
        terms = [
            f"{chunk.value} × {1 << shift}" if shift else str(chunk.value)
            for chunk, shift in zip(self.chunks, shifts, strict=False)
        ]
        for level, chunk in enumerate(self.chunks, 1):
            following = "No flag says that more follow, so the value is complete."
            if level < len(self.chunks):
                following = "Its flag says that more follow; a rank on the flags finds them."
            narration = (
                f"A DAC keeps small values short. Level {level} holds "
                f"{numbers.counted(chunk.width, 'bit')} of this one: {chunk.bits}. {following}"
            )
            steps.append(Step(CHUNKS, level, narration, [f"so far: {' + '.join(terms[:level])}"]))
        value = marked("result.strong", self.values[self.value_index])
        if len(terms) > 1:
            value = f"{' + '.join(terms)} = {value}"
        link = self._on_the_fly_link()
        steps.append(
            Step(VALUE, len(self.chunks), self._saving_note(), [f"{name} = {value}"], link)
        )
        return steps

    def _saving_note(self) -> str:
        """Compare the cost of the lookup with the cost of computing the value on the fly."""
        spent = len(self.chunks)  # One rank is on bv, and one finds each chunk after the first.
        lookup = f"LOOKUP took {numbers.counted(spent, 'rank')}, on bv and on the DAC's flags."
        if self.value_index in (RIGHT, ONCE, TWICE):
            children = self.values[RIGHT]
            return f"{lookup} On the fly this value takes a visit to all {children:,} children."
        _, (left_ranks, prime_ranks) = node_values(self.contexts.store.tree, self.node.handle)
        ranks = left_ranks if self.value_index == LEFT else prime_ranks
        saved = f": the cache saved {ranks - spent:,}" if ranks > spent else ": here it is no gain"
        return f"{lookup} On the fly this value takes {ranks:,} on the BWT{saved}."


class PrecomputationTrace:
    """The trace of Algorithm 2 on a small index. The state of a step is the id of its node."""

    def __init__(self, formatter: TokenFormatter) -> None:
        self.formatter = formatter
        self.store = formatter.store
        visits = precompute(self.store.tree, self.store.settings.cache_depth)
        self._handles = [handle for handle, _ in visits]
        self._values = [values for _, values in visits]
        self.trace = Trace("Algorithm 2", PRECOMPUTE_CODE, len(self._handles) + 1, self._step)

    def node(self, node_id: int) -> TreeNode:
        return read_node(self.store.tree, self._handles[node_id])

    def values(self, node: TreeNode) -> list[int]:
        """Return the counts that Algorithm 2 computed for a marked node, not the cached ones."""
        return self._values[node.id]

    def _step(self, node_id: int) -> Step[int]:
        slot = self.store.tree.is_cached.rank(node_id)
        if node_id == len(self._handles):
            return Step(
                _COMPRESS_LINE,
                node_id,
                f"{slot:,} of the {node_id:,} nodes are marked. bv has few 1s, which suits RRR, "
                "and most counts are small, which suits a DAC.",
                [f"{slot} nodes × {VALUES_PER_NODE} = {slot * VALUES_PER_NODE} values"],
                Link("counts/chart", None, "their sizes"),
            )
        node = self.node(node_id)
        label = format_label(self.formatter, node)
        reason = cache_reason(self.store, node)
        link = link_of_node(self.formatter, node)
        if not node.is_cached:
            narration = f"Node {node_id}, {label}, is skipped: {reason}."
            return Step(_SKIP_LINE, node_id, narration, [f"bv[{node_id}] = 0"], link)
        return Step(
            _STORE_LINE,
            node_id,
            f"Node {node_id}, {label}, is marked: {reason}. Algorithm 1 and interval-symbols "
            "count its contexts, once and for all.",
            [
                f"bv[{node_id}] = 1",
                f"entry {slot} = {numbers.comma_list(self.values(node))}",
            ],
            link,
        )
