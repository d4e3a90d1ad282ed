"""The Counts tab, and its details: the occurrences of a pattern, and Algorithm 1.

The counts and the trace come from `cstlm/explanations/index/contexts.py`. The view's other tab,
which explains the cache, belongs to the `cache` topic.
"""

from dataclasses import replace
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.lines import width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, prose_pane
from cstlm.explanations.index import cache
from cstlm.explanations.index.backward_search import SearchState
from cstlm.explanations.index.contexts import FollowersState, FollowersTrace
from cstlm.explanations.index.count_descriptions import count_explanations
from cstlm.explanations.index.count_table import count_rows
from cstlm.explanations.index.wavelet_queries import IntervalQuery
from cstlm.explanations.places import CorpusSpan, link_to_score
from cstlm.explanations.sentence import quantities
from cstlm.explanations.sentence.quantities import SOURCE_NAMES
from cstlm.explanations.trace import Link, Trace
from cstlm.index.counts import CountSource
from cstlm.index.occurrences import nth_row, occurrence_rows
from cstlm.pages.contexts_page import ContextsPage, contexts_of
from cstlm.pages.page import Key, Outcome, PatternPage, TracePage
from cstlm.pages.panes.concordance import concordance_pane
from cstlm.pages.panes.row_table import row_table
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.counts.picture import children_pane, context_pane


class _CacheableCount(NamedTuple):
    """The places that explain a count, which may be cached or computed on the fly."""

    source_field: str  # the field of `CountSources` that says which of the two happened
    cached_value: int  # the count's index among a node's cached values
    on_the_fly_page: str  # the page that shows the computation


_MAX_VALUE_WIDTH = 12  # in a table that is narrower than the next constant
_MIN_WIDTH_FOR_LONG_VALUES = 84
# The keys are rows of the table of counts.
_CACHEABLE_COUNTS = {
    quantities.LEFT: _CacheableCount("left", cache.LEFT, "rank/interval"),
    quantities.RIGHT: _CacheableCount("plain", cache.RIGHT, "counts/followers"),
    quantities.SURROUNDING: _CacheableCount("prime", cache.SURROUNDING, "counts/prime"),
    quantities.N123: _CacheableCount("plain", cache.ONCE, "counts/followers"),
    quantities.N123_PRIME: _CacheableCount("prime", cache.PRIME_ONCE, "counts/prime"),
}


class CountsPage(ContextsPage):
    """Shows a table of all the counts of a pattern. Each row links to how it was obtained."""

    name, title, row_name = "counts", "Counts", "count"
    about = """
        The frequency c(α) is the number of times that the pattern α occurs. Kneser-Ney smoothing
        also needs to know how many distinct tokens precede and follow α. In the notation, • is any
        token, and N1+ counts the distinct tokens that occur there at least once. The markers <s>
        and </s> are counted like any other token.

        Kneser-Ney uses frequencies only at the model's top level. The lower levels use the
        continuation count N1+(•α), so a rare token can score higher than a frequent one. For
        example, ‘Kong’ is frequent but almost always follows ‘Hong’, so it is a poor prediction in
        a new context.

        A pattern may start with <s> and end with </s>, but it cannot cross a sentence boundary.

        Enter shows where the selected count comes from: the corpus lines, the cache, or a
        computation on the fly. Press g to step through Algorithm 1, which computes the last two
        rows, even if they are cached.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return super().open(session, link_subject).at_row(quantities.FREQUENCY)

    @property
    def question(self) -> str:
        return f"How often does {self.quoted} occur, and in how many contexts?"

    @property
    def rows(self) -> int:
        return len(count_rows(self.subject.counts))

    def _notation(self, row: int) -> str:
        """Return the paper's notation for a row's count, with the pattern in place of α."""
        notation, _, _ = count_rows(self.subject.counts)[row]
        gap = self.formatter.gap
        spaced = notation.replace("•α", f"•{gap}α").replace("α•", f"α{gap}•")
        return spaced.replace("α", self.formatter.tokens(self.pattern.tokens))

    @property
    def breadcrumb(self) -> str:
        return "counts" if self.row == quantities.INTERVAL else self._notation(self.row)

    def _source(self, row: int) -> CountSource:
        """Return how a row's count was obtained, such as from the cache or from a node's size."""
        if row not in _CACHEABLE_COUNTS:
            return CountSource.SIZE
        _, sources = self.subject.counted
        return CountSource(getattr(sources, _CACHEABLE_COUNTS[row].source_field))

    def link(self) -> Link | None:
        pattern = self.pattern
        if self.row == quantities.INTERVAL or not self.subject.occurs:
            return Link("search", pattern, "the backward search", step=-2)
        if self.row == quantities.FREQUENCY:
            return Link("counts/lines", pattern, "the corpus lines")
        count = _CACHEABLE_COUNTS[self.row]
        if self._source(self.row) == CountSource.CACHE:
            # A pattern that ends inside an edge shares only N1+(•α) with the node below it.
            value = cache.LEFT if self.subject.ends_on_edge else count.cached_value
            return Link("counts/lookup", pattern, "the cache entry", row=value)
        if self.row != quantities.LEFT:
            return Link(count.on_the_fly_page, pattern, "Algorithm 1")
        if pattern.opens:
            return None  # Nothing precedes <s>.
        start, stop = self.subject.rows
        return Link(count.on_the_fly_page, IntervalQuery(start, stop - 1), "the BWT symbols")

    def extra_keys(self) -> list[Key]:
        is_prime = self.row in (quantities.SURROUNDING, quantities.N123_PRIME)
        link = Link((PrimePage if is_prime else FollowersPage).name, self.pattern)
        return [Key("g", "Algorithm 1", lambda: link)] if self.subject.counts.right else []

    def _table(self, width: int) -> MarkedLines:
        counts = count_rows(self.subject.counts, self.formatter.noun)
        rows = [
            [marked("result.strong", value), meaning, faint(name), SOURCE_NAMES[self._source(row)]]
            for row, (name, value, meaning) in enumerate(counts)
        ]
        interval = rows[quantities.INTERVAL]
        if width < _MIN_WIDTH_FOR_LONG_VALUES and width_of(interval[0]) > _MAX_VALUE_WIDTH:
            interval[:2] = "", f"interval {interval[0]}"  # This keeps the first column narrow.
        return grid(rows, "><<<", width=width, elastic=1, gap=1)

    def _layout(self, explanation: Pane | None) -> PaneTree:
        """Lay out the page, with the explanation beside the table if there is room, or below it."""
        contexts = self.subject
        table = Pane(
            f"Counts of α = {self.quoted}",
            choice_list(self._table, self.rows, self.row),
            min_width=76,
            max_width=88,
        )
        if not contexts.occurs:
            return Column(prose_pane(contexts.absence()), table)
        before = context_pane(contexts, is_left=True)
        after = context_pane(contexts, is_left=False)
        return Column(
            Row(before, after, priority=1), Row(table, explanation), concordance_pane(contexts)
        )

    def figure(self, hide_answer: bool) -> PaneTree:
        return self._layout(None)

    def panes(self) -> PaneTree:
        explanation = prose_pane(count_explanations(self.subject)[self.row], reserved=3)
        return self._layout(replace(explanation, min_width=40))


class LinesPage(ContextsPage):
    """Lists a pattern's occurrences in their sentences. The row selects an occurrence."""

    name, title, row_name = "counts/lines", "Corpus lines", "line"
    about = """
        This page lists every occurrence of the pattern. Each one is labelled with the line of the
        file on which its sentence starts. The occurrences are in suffix array order, so they are
        sorted by the text that follows the pattern.

        Enter opens the selected occurrence's row in the suffix array. Press w to read the
        surrounding text, or s to score the sentence.

        The index does not store the text itself. Each line is reconstructed from the BWT when it is
        displayed.
        """

    @property
    def question(self) -> str:
        return f"Where does {self.quoted} occur?"

    @property
    def rows(self) -> int:
        return self.subject.frequency

    def _suffix_row(self) -> int:
        """Return the suffix array row of the selected occurrence."""
        return nth_row(occurrence_rows(self.store, self.pattern), self.row)

    def link(self) -> Link | None:
        return Link("index", self._suffix_row(), "its suffix array row") if self.rows else None

    def _span(self) -> CorpusSpan:
        """Return the position and length in the corpus of the selected occurrence."""
        position = self.store.fm.locate(self._suffix_row())
        if self.pattern.closes and len(self.pattern.tokens) == 1:
            position -= 1  # A lone </s> belongs to the sentence before it.
        elif self.pattern.opens and self.store.is_textbook:
            return CorpusSpan(0, len(self.pattern.symbols) - 1)  # Here <s> is the final $.
        return CorpusSpan(position, len(self.pattern.symbols))

    def extra_keys(self) -> list[Key]:
        def score_line() -> Link:
            return link_to_score(self.formatter, self.store.sentence_at(self._span().position))

        keys = [
            Key("w", "surrounding text", lambda: Link("source", self._span())),
            Key("s", "score sentence", score_line),
        ]
        return keys if self.rows else []

    def panes(self) -> PaneTree:
        return concordance_pane(self.subject, self.row)


class FollowersPage(PatternPage[FollowersTrace], TracePage[FollowersTrace, FollowersState]):
    """Steps through Algorithm 1 for N{1,2,3+}(α•), which classifies the children by frequency."""

    name, title = "counts/followers", "Algorithm 1"
    is_prime = False  # whether the page computes N′ instead of N
    about = """
        The node of a pattern α has one child for each token x that follows α. Algorithm 1 visits
        the children, finds a count f for each, and reports how many have a count of 1, of 2, and of
        3 or more. Modified Kneser-Ney has a separate discount for each of these three classes.

        For N, which the top level uses, f is the frequency of αx. This is the number of leaves
        below the child.

        For N′, which the lower levels use, f is the continuation count of αx: the number of
        distinct tokens that precede it. Finding it takes an interval-symbols query on the BWT for
        every child, and this is the work that the cache saves.

        Press n to switch between N and N′.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, FollowersTrace(contexts_of(session, link_subject), cls.is_prime))

    @property
    def pattern(self) -> Pattern:
        return self.subject.contexts.pattern

    @property
    def trace(self) -> Trace[FollowersState]:
        return self.subject.trace

    @property
    def question(self) -> str:
        return f"How does Algorithm 1 find {self.subject.name}{{1,2,3+}} for {self.quoted}?"

    def extra_keys(self) -> list[Key]:
        def switch() -> FollowersPage:
            other = FollowersPage if self.is_prime else PrimePage
            return other.open(self.session, self.pattern).at_step(self.step)

        return [Key("n", "show N" if self.is_prime else "show N′", switch)]

    def click(self, kind: str, number: int) -> Outcome:
        # Step 0 is the introduction, so child i is visited at step i + 1.
        return self.at_step(number + 1 if kind == "child" else number)

    def figure(self, hide_answer: bool) -> PaneTree:
        followers, state = self.subject, self.current.state
        if followers.obstacle:
            return Pane("Nothing to count", prose_pane(followers.obstacle).source)
        child = None if state.current is None else followers.rows_of_child(state.current)
        rows = SearchState(len(self.pattern.symbols) + 1, followers.contexts.rows, child)
        table = row_table(self.formatter).search_pane(rows, ("α", "this child"))
        return Column(children_pane(followers, state), replace(table, priority=1, min_height=6))


class PrimePage(FollowersPage):
    """Steps through Algorithm 1 for N′{1,2,3+}(α•), which uses continuation counts instead."""

    name = "counts/prime"
    is_prime = True
