"""The Cache tab of the Counts view, and its details: filling the cache, and the cache's size.

The traces come from `cstlm/explanations/index/cache.py`, and `picture.py` draws them.
"""

from typing import Self

from cstlm.draw.panes import Column, Pane, PaneContent, PaneTree, Row, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.index.cache import VALUE_NAMES, LookupTrace, PrecomputationTrace
from cstlm.explanations.trace import MAX_TRACED_ROWS, Link, Trace
from cstlm.pages.address import parse_ordinal
from cstlm.pages.contexts_page import contexts_of
from cstlm.pages.page import Key, Page, PatternPage, TracePage
from cstlm.pages.reports import size_lines
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.cache.picture import (
    distribution_pane,
    lookup_panes,
    nearby_nodes_pane,
    precomputation_pane,
    sizes_pane,
)
from cstlm.topics.cache.sizes import CacheSizes, cache_sizes


class LookupPage(PatternPage[LookupTrace], TracePage[LookupTrace, int]):
    """Steps through LOOKUP for a pattern. The row selects one of the node's cached values."""

    name, title, row_name = "counts/lookup", "Cache", "count"
    about = """
        Some counts are slow to compute on the fly, so the index stores seven of them for each short
        or frequent pattern. This page steps through LOOKUP, the paper's procedure for reading one.

        The nodes of the suffix tree are numbered in depth-first order, and the bit vector bv has a
        1 for each cached node. The number of 1s before a node's bit locates that node's counts.

        bv is compressed with RRR, which stores each block of bits as a class (its number of 1s) and
        an offset (its index among all blocks of that class). The counts are stored in a directly
        addressable code (DAC), which splits each value into chunks so that small values take few
        bits.

        Press z to see the size of the cache. On a small corpus, press g to step through Algorithm
        2, which fills the cache.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, LookupTrace(contexts_of(session, link_subject), 0))

    @property
    def pattern(self) -> Pattern:
        return self.subject.contexts.pattern

    @property
    def trace(self) -> Trace[int]:
        return self.subject.trace

    @property
    def question(self) -> str:
        return f"How is a count of {self.quoted} read from the cache?"

    @property
    def rows(self) -> int:
        return len(VALUE_NAMES)

    def at_row(self, row: int) -> Self:
        """Trace the lookup of another value, and stay on the same step."""
        row = super().at_row(row).row
        # Traces differ in length, so the last step of one corresponds to the last of another.
        was_last = self.step > 0 and self.step == self.steps - 1
        page = type(self)(self.session, LookupTrace(self.subject.contexts, row), row=row)
        return page.at_step(page.steps if was_last else self.step)

    @property
    def address_settings(self) -> dict[str, str]:
        # The number of steps depends on the row, so the row must be restored before the step.
        return {"count": str(self.row + 1)} if self.row else {}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name != "count":
            return super().with_address_setting(name, value)
        return self.at_row(parse_ordinal(value, name, self.rows))

    def extra_keys(self) -> list[Key]:
        algorithm = Key("g", "Algorithm 2", lambda: Link(PrecomputePage.name))
        size = Key("z", "cache size", lambda: Link(CacheChartPage.name))
        return [algorithm, size] if PrecomputePage.is_offered(self.session) else [size]

    def figure(self, hide_answer: bool) -> PaneTree:
        return lookup_panes(self.subject, self.current, hide_answer)

    def panes(self) -> PaneTree:
        contexts = self.subject.contexts
        return Column(super().panes(), nearby_nodes_pane(contexts) if contexts.occurs else None)


class PrecomputePage(TracePage[PrecomputationTrace, int]):
    """Steps through Algorithm 2, which fills the cache, one node at a time."""

    name, title = "counts/precompute", "Algorithm 2"
    max_index_rows = MAX_TRACED_ROWS
    question = "How is the cache filled? (Algorithm 2)"
    about = """
        Algorithm 2 fills the cache when the index is built. It visits every node of the suffix
        tree, and stores the counts of each internal node whose string depth is at most the cache
        depth m̂. As the paper's footnote 5 suggests, cstlm also caches deeper nodes if they are
        frequent. In a large corpus, it leaves out nodes with very few leaves, which are quick to
        count on the fly.

        For a node with the label α, the stored counts are N1+(•α), N1+(•α•), N1+(α•), N1(α•),
        N2(α•), N′1(α•) and N′2(α•), in that order.

        The real build computes the same counts faster, in one pass over the LCP array. This page is
        available only for a small corpus.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, PrecomputationTrace(session.formatter))

    @property
    def trace(self) -> Trace[int]:
        return self.subject.trace

    def figure(self, hide_answer: bool) -> PaneTree:
        return precomputation_pane(self.subject, self.current.state)


class CacheChartPage(Page[CacheSizes]):
    """Shows the paper's Figure 4 for this index. The step selects a cache depth."""

    name, title, step_name, enter_name = "counts/chart", "Cache size", "depth", ""
    question = "How much space does the cache take? (Figure 4)"
    counter = None
    about = """
        This page redraws the paper's Figure 4 for your corpus. The first chart shows that most
        cached counts are small, so a directly addressable code (DAC) needs only a few bits for
        each.

        The second chart shows, for each cache depth m̂, the share of the tree's nodes that would be
        cached and the size of their counts. A greater depth takes more space, and leaves fewer
        counts to be computed on the fly. It never changes a probability. At every depth, the cache
        also holds frequent nodes, and in a large corpus it leaves out the rarest.

        These sizes leave out bv, the bit vector that marks the cached nodes. For a large index they
        are estimated from an evenly spaced sample of the nodes.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        sizes = cache_sizes(session.store)
        depths = [cache.depth for cache in sizes.depths]
        return cls(
            session, sizes, step=depths.index(session.store.settings.cache_depth or depths[0])
        )

    @property
    def steps(self) -> int:
        return len(self.subject.depths)

    def figure(self, hide_answer: bool) -> PaneTree:
        chosen = self.subject.depths[self.step]
        bits_per_value = chosen.value_bits / max(sum(chosen.by_bit_length), 1)
        cache_bytes = self.store.part_sizes["cached counts"]
        index_bytes = self.store.index_bytes
        sampled = self.subject.sampled_nodes
        basis = f" The charts are estimated from {sampled:,} sampled nodes." if sampled else ""
        holds = "holds" if chosen.depth == self.store.settings.cache_depth else "would hold"
        summary = prose_pane(
            f"At depth m̂ = {chosen.depth}, the cache {holds} {'about ' if sampled else ''}"
            f"{numbers.counted(chosen.nodes, 'node')}, with {bits_per_value:.1f} bits per "
            "count. With bv and fixed overheads, this index's cache takes "
            f"{numbers.byte_size(cache_bytes)}, or "
            f"{numbers.percent(cache_bytes / index_bytes)} of the index.{basis}"
        )
        charts = Row(distribution_pane(chosen), sizes_pane(self.store, self.subject, self.step))
        return Column(charts, summary)

    def panes(self) -> PaneTree:
        parts = Pane(
            "Size of each part of the index",
            lambda size: PaneContent.of(size_lines(self.store, size.width), headings=1),
            priority=1,
            max_width=116,
            min_height=6,
        )
        return Column(self.figure(hide_answer=False), parts)
