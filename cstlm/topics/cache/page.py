"""The pages of the Counts view that explain the cache: reading it, filling it, and its size.

The traces come from `cstlm/explanations/index/cache.py`, and `picture.py` draws them.
"""

from typing import Self

from cstlm.draw.panes import Column, PaneTree, Row, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.index.cache import VALUE_NAMES, LookupTrace, PrecomputationTrace
from cstlm.explanations.trace import MAX_TRACED_ROWS, Trace
from cstlm.pages.contexts_page import contexts_of
from cstlm.pages.page import Page, PatternPage, TracePage
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.cache.picture import (
    distribution_pane,
    lookup_pane,
    precomputation_pane,
    sizes_pane,
)
from cstlm.topics.cache.sizes import CacheSizes, cache_sizes


class LookupPage(PatternPage[LookupTrace], TracePage[LookupTrace, int]):
    """Steps through LOOKUP for a pattern. The row selects one of the node's cached values."""

    name, title, row_name = "counts/lookup", "Cache entry", "value"
    about = """
        The paper's LOOKUP. The cache holds seven counts for each marked node. The bit vector bv has
        a 1 at the id of each such node, so the number of 1s before it says where a node's counts
        are. bv is compressed with RRR, and the counts are in a DAC.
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

    def figure(self, hide_answer: bool) -> PaneTree:
        return lookup_pane(self.subject, self.current)


class PrecomputePage(TracePage[PrecomputationTrace, int]):
    """Steps through Algorithm 2, which fills the cache, one node at a time."""

    name, title = "counts/precompute", "Filling it"
    max_index_rows = MAX_TRACED_ROWS
    question = "Which nodes get their counts stored? (Algorithm 2)"
    about = """
        Algorithm 2 fills the cache when the index is built. It visits every node, and stores the
        counts of the inner nodes down to string depth m̂. cstlm also stores those of deeper nodes
        that are frequent, as the paper's footnote 5 suggests.

        A node's values are N1+(•α), N1+(•α•), N1+(α•), N1(α•), N2(α•), N′1(α•) and N′2(α•).

        The real build gets the same values in one sweep over the LCP array. This page is offered
        for small corpora.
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

    name, title, step_name, enter_name = "counts/chart", "Its size", "depth", ""
    question = "What does the cache cost? (Figure 4)"
    counter = None
    about = """
        The paper's Figure 4, for this corpus. Most cached counts are tiny, which is why a DAC needs
        only a few bits for each. A greater cache depth m̂ takes more space and leaves less to be
        worked out on the fly. It never changes a probability.

        The sizes are those of the values alone, without bv. On a large index they are estimated
        from nodes that are spread evenly over the tree.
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

    def panes(self) -> PaneTree:
        chosen = self.subject.depths[self.step]
        bits_per_value = chosen.value_bits / max(sum(chosen.by_bit_length), 1)
        cache_bytes = self.store.part_sizes["cached counts"]
        index_bytes = self.store.index_bytes
        sampled = self.subject.sampled_nodes
        about, basis = ("about ", f", going by a sample of {sampled:,}") if sampled else ("", "")
        summary = prose_pane(
            f"At m̂ = {chosen.depth} the cache holds "
            f"{about}{numbers.counted(chosen.nodes, 'node')}, "
            f"at {bits_per_value:.1f} bits a value{basis}. With bv and its tables, the whole cache "
            f"takes {numbers.byte_size(cache_bytes)}, which is "
            f"{numbers.percent(cache_bytes / index_bytes)} of the index."
        )
        charts = Row(distribution_pane(chosen), sizes_pane(self.store, self.subject, self.step))
        return Column(charts, summary)
