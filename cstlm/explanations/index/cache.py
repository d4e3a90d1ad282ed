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
from cstlm.index._suffix_tree import VALUES_PER_NODE, SuffixTree
from cstlm.index.cache_rule import FREQUENT_SIZE

# The counts that are cached for a node with label α, in the order in which they are stored.
VALUE_NAMES = ("N1+(•α)", "N1+(•α•)", "N1+(α•)", "N1(α•)", "N2(α•)", "N′1(α•)", "N′2(α•)")
LEFT, SURROUNDING, RIGHT, ONCE, TWICE, PRIME_ONCE, PRIME_TWICE = range(VALUES_PER_NODE)

LOOKUP_CODE = (
    "l ← id(α's node)",
    "if bv[l] is 0: compute on the fly",
    "j ← number of 1s in bv before l",
    f"read the chunks of entry {VALUES_PER_NODE}·j + x",
    "join the chunks; return the value",
)
NODE_ID, MARKER, SLOT, CHUNKS, VALUE = range(len(LOOKUP_CODE))

PRECOMPUTE_CODE = (
    " 5 for each node v, depth first:",
    " 7   skip v if it is a leaf, or has",
    f"       depth > m̂ and < {FREQUENT_SIZE} leaves",
    " 9   bv[id(v)] ← 1; store v's counts",
    "15 compress bv (RRR) and counts (DAC)",
)
_SKIP_LINE, _STORE_LINE, _COMPRESS_LINE = 1, 3, 4  # indices into PRECOMPUTE_CODE


def value_meanings(noun: str) -> list[str]:
    """Return a few words on each count in VALUE_NAMES. `noun` names a token."""
    return [
        f"distinct preceding {noun}s",
        "distinct surrounding pairs",
        f"distinct following {noun}s",
        f"next {noun}s seen once",
        f"next {noun}s seen twice",
        f"next {noun}s with continuation count 1",
        f"next {noun}s with continuation count 2",
    ]


def cached_values(tree: SuffixTree, node: TreeNode) -> list[int]:
    """Return a node's counts from the cache, or an empty list if the node is not cached."""
    if not node.is_cached:
        return []
    return tree.cached.run(VALUES_PER_NODE * tree.is_cached.rank(node.id), VALUES_PER_NODE)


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
                self.values = cached_values(tree, self.node)
                self.chunks = self.chunks_of(self.entry)
                steps += self._value_steps()
        self.trace = Trace.of("LOOKUP", LOOKUP_CODE, steps)

    def chunks_of(self, entry: int) -> list[Chunk]:
        """Return the chunks of one entry of the DAC, with the lowest bits first."""
        return [Chunk(*chunk) for chunk in self.contexts.store.tree.cached.chunks_of(entry)]

    def _on_the_fly_link(self) -> Link:
        """Return a link to the page that computes this count without the cache."""
        start, stop = self.contexts.rows
        label = "its computation"
        if self.value_index == LEFT:
            return Link("rank/interval", IntervalQuery(start, stop - 1), label)
        is_prime = self.value_index in (SURROUNDING, PRIME_ONCE, PRIME_TWICE)
        page = "counts/prime" if is_prime else "counts/followers"
        return Link(page, self.contexts.pattern, label)

    def _marker_steps(self) -> list[Step[int]]:
        """Return the steps that find the node's id and read its bit in bv."""
        contexts, node = self.contexts, self.node
        place = (
            f"The interval {numbers.rows(node.rows)} of {contexts.quoted} corresponds to a node "
            "of the suffix tree."
        )
        if contexts.ends_on_edge:
            place = (
                f"{contexts.quoted} ends inside the edge to "
                f"{format_label(contexts.formatter, node)}. Of that node's counts, only N1+(•α) "
                "applies to the pattern."
            )
        reason = cache_reason(contexts.store, node)
        return [
            Step(
                NODE_ID,
                0,
                f"{place} The node's id is the number of nodes before it in depth-first order.",
                [f"l = {marked('result.strong', node.id)}"],
                Link("tree/figure", contexts.pattern, "the suffix tree"),
            ),
            Step(
                MARKER,
                0,
                "The bit vector bv has a 1 for each cached node. "
                f"This node is {'' if node.is_cached else 'not '}cached: {reason}.",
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
                f"A rank query on bv finds {numbers.counted(slot, 'cached node')} before this one. "
                f"Each cached node has {VALUES_PER_NODE} entries, and {name} is at offset "
                f"x = {self.value_index}.",
                [
                    f"j = {before} (earlier blocks) + {slot - before} = "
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
            following = "This is the last chunk, so the value is complete."
            if level < len(self.chunks):
                following = "A flag shows that another chunk follows, and a rank query finds it."
            narration = (
                "The DAC stores a value in chunks, lowest bits first. "
                f"Chunk {level} is {chunk.bits} in binary. {following}"
            )
            working = f"value so far = {' + '.join(terms[:level])}"
            steps.append(Step(CHUNKS, level, narration, [working]))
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
        lookup = (
            f"Reading this count from the cache took "
            f"{numbers.counted(spent, 'rank query', 'rank queries')}. Computing it on the fly"
        )
        if self.value_index in (RIGHT, ONCE, TWICE):
            children = numbers.counted(self.values[RIGHT], "child", "children")
            return f"{lookup} would mean visiting the node's {children}."
        _, (left_ranks, prime_ranks) = node_values(self.contexts.store.tree, self.node.handle)
        ranks = left_ranks if self.value_index == LEFT else prime_ranks
        saved = f"{ranks - spent:,}" if ranks > spent else "nothing here"
        return f"{lookup} would take {ranks:,}, so the cache saves {saved}."


class PrecomputationTrace:
    """The trace of Algorithm 2 on a small index. The state of a step is the id of its node."""

    def __init__(self, formatter: TokenFormatter) -> None:
        self.formatter = formatter
        self.store = formatter.store
        visits = precompute(self.store.tree, self.store.cache_rule)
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
                f"The cache holds {slot:,} of the {node_id:,} nodes. RRR compresses bv well "
                "because most of its bits are 0, and a DAC compresses the counts well because most "
                "of them are small.",
                [f"stored counts = {slot} × {VALUES_PER_NODE} = {slot * VALUES_PER_NODE}"],
                Link("counts/chart", None, "the cache's size"),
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
            f"Node {node_id}, {label}, is cached: {reason}. Its {VALUES_PER_NODE} counts are "
            "computed once and stored.",
            [
                f"bv[{node_id}] = 1",
                f"counts[{slot}] = {numbers.comma_list(self.values(node))}",
            ],
            link,
        )
