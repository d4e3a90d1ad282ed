"""The pages of the Counts view that are about the cache."""

from cstlm.draw.marks import Block
from cstlm.topics import numbers
from cstlm.topics.cache.picture import (
    distribution_panel,
    lookup_panel,
    precomputation_panel,
    sizes_panel,
)
from cstlm.topics.cache.sizes import cache_sizes
from cstlm.topics.cache.steps import VALUE_NAMES, Lookup, Precomputation
from cstlm.topics.counts.page import PatternPage
from cstlm.topics.layout import beside, prose
from cstlm.topics.page import Page, TracePage, is_small
from cstlm.topics.session import Session
from cstlm.topics.steps import Step


class LookupPage(PatternPage, TracePage[int]):
    name, title, row_name = "counts/lookup", "LOOKUP", "value"
    about = """
        The cache holds seven counts for each marked node. The bit vector bv has a 1 at the id of
        each such node, so the number of 1s before it says where a node's counts are.

        bv is compressed with RRR: a block of 15 bits is stored as its class, the number of its 1s,
        and an offset that says which block of that class it is. The counts are in a directly
        addressable code (DAC): each is cut into chunks, and a small count needs only the first.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.go_to_row(0)

    @property
    def rows(self) -> int:
        return len(VALUE_NAMES)

    def go_to_row(self, row: int) -> None:
        super().go_to_row(row)
        was_last = self.step > 0 and self.step == self.steps - 1
        self._lookup = Lookup(self.contexts, self.row)
        self.trace = self._lookup.trace
        self.go_to_step(self.steps if was_last else self.step)

    def picture(self, step: Step[int], width: int, height: int) -> Block:
        return lookup_panel(self._lookup, step, width, height)


class PrecomputePage(TracePage[int]):
    name, title = "counts/precompute", "Algorithm 2"
    about = """
        Algorithm 2 fills the cache when the index is built. It visits every node, and stores the
        counts of the inner nodes down to string depth m̂. cstlm also stores those of deeper nodes
        that are frequent, as the paper's footnote 5 suggests.

        A node's values are N1+(•α), N1+(•α•), N1+(α•), N1(α•), N2(α•), N′1(α•) and N′2(α•).

        The real build gets the same values in one sweep over the LCP array. This page is offered
        for small corpora.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._walk = Precomputation(self.speller)
        self.trace = self._walk.trace

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return is_small(session)

    def picture(self, step: Step[int], width: int, height: int) -> Block:
        return precomputation_panel(self._walk, step.state, width, height)


class CacheChartPage(Page):
    name, title, step_name = "counts/chart", "Figure 4", "m̂"
    about = """
        The paper's Figure 4, for this corpus. Most cached counts are tiny, which is why a DAC needs
        only a few bits for each. A greater cache depth m̂ takes more space and leaves less to be
        worked out on the fly. It never changes a probability.

        The sizes are those of the values alone, without bv. On a large index they are estimated
        from nodes that are spread evenly over the tree.
        """

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._sizes = cache_sizes(self.store)
        depths = [each.depth for each in self._sizes.depths]
        self.step = depths.index(self.store.settings.cache_depth or depths[0])

    @property
    def steps(self) -> int:
        return len(self._sizes.depths)

    def draw(self, width: int, height: int) -> Block:
        chosen, sampled = self._sizes.depths[self.step], self._sizes.sampled_nodes
        values = max(sum(chosen.by_bit_length), 1)
        actual = numbers.byte_size(self.store.part_sizes["cached counts"])
        share = self.store.part_sizes["cached counts"] / sum(self.store.part_sizes.values())
        told = prose(
            f"At m̂ = {chosen.depth} the cache holds {'about ' * bool(sampled)}"
            f"{numbers.counted(chosen.nodes, 'node')}, at {chosen.value_bits / values:.1f} bits a "
            f"value{f', going by a sample of {sampled:,}' * bool(sampled)}. This index's whole "
            f"cache takes {actual}, which is {numbers.percent(share)} of the index.",
            width,
        )
        half = width // 2
        tall = min(height - len(told), max(self.steps, len(chosen.by_bit_length)) + 3)
        sizes = sizes_panel(self.store, self._sizes, self.step, width - half, tall)
        return beside(distribution_panel(chosen, half, tall), half, sizes) + told
