"""The pages of the Counts view that show a pattern's counts, its occurrences, and Algorithm 1.

The counts and the trace come from `cstlm/explanations/index/contexts.py`. The view's other pages,
which explain the cache, belong to the `cache` topic.
"""

from dataclasses import replace
from typing import NamedTuple, Self

from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, prose_pane
from cstlm.explanations.index import cache
from cstlm.explanations.index.backward_search import SearchState
from cstlm.explanations.index.contexts import FollowersState, FollowersTrace
from cstlm.explanations.index.count_descriptions import count_rows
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
    """Where to find the explanation of a count that may be cached or computed on the fly."""

    source_field: str  # the field of `CountSources` that says which of the two happened
    cached_value: int  # the count's index among a node's cached values
    on_the_fly_page: str  # the page that shows the computation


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
        Kneser-Ney needs more than how often a pattern α occurs. It also asks how many different
        symbols stand before it and after it.

        No context reaches across a sentence boundary. A pattern may start with <s> and end with
        </s>.

        Enter opens a count: in the cache if it is there, or else as it is worked out on the fly.
        """

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return super().open(session, link_subject).at_row(quantities.FREQUENCY)

    @property
    def question(self) -> str:
        return f"Which counts of {self.quoted} does the model use?"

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
            return Link("search", pattern, "its search", step=-2)
        if self.row == quantities.FREQUENCY:
            return Link("counts/lines", pattern, "the corpus lines")
        count = _CACHEABLE_COUNTS[self.row]
        if self._source(self.row) == CountSource.CACHE:
            # A pattern that ends inside an edge shares only N1+(•α) with the node below it.
            value = cache.LEFT if self.subject.ends_on_edge else count.cached_value
            return Link("counts/lookup", pattern, "its cache entry", row=value)
        if self.row != quantities.LEFT:
            return Link(count.on_the_fly_page, pattern, "Algorithm 1")
        if pattern.opens:
            return None  # Nothing precedes <s>.
        start, stop = self.subject.rows
        return Link(count.on_the_fly_page, IntervalQuery(start, stop - 1), "the symbols")

    def _table(self, width: int) -> MarkedLines:
        rows = [
            [marked("result.strong", value), meaning, faint(name), SOURCE_NAMES[self._source(row)]]
            for row, (name, value, meaning) in enumerate(count_rows(self.subject.counts))
        ]
        return grid(rows, "><<<", width=width, elastic=1, gap=1)

    def panes(self) -> PaneTree:
        contexts = self.subject
        table = Pane(f"Counts of α = {self.quoted}", choice_list(self._table, self.rows, self.row))
        if not contexts.occurs:
            return Column(prose_pane(contexts.absence()), table)
        before = context_pane(contexts, is_left=True)
        after = context_pane(contexts, is_left=False)
        return Column(Row(before, after, priority=1), table, concordance_pane(contexts))


class LinesPage(ContextsPage):
    """Lists a pattern's occurrences in their sentences. The row selects an occurrence."""

    name, title, row_name = "counts/lines", "Lines", "line"
    about = """
        Every place where the pattern occurs, after the line of the file where its sentence
        starts. They come in the order of the suffix array, which sorts them by what follows. w
        opens the sentences round one.

        The index holds no text. Each line is read back from the BWT as it is drawn.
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
        return Link("index", self._suffix_row(), "its row") if self.rows else None

    def _span(self) -> CorpusSpan:
        """Return the position and length in the corpus of the selected occurrence."""
        position = self.store.fm.locate(self._suffix_row())
        if self.pattern.closes and len(self.pattern.tokens) == 1:
            position -= 1  # A lone </s> belongs to the sentence before it.
        return CorpusSpan(position, len(self.pattern.symbols))

    def extra_keys(self) -> list[Key]:
        def score_line() -> Link:
            return link_to_score(self.formatter, self.store.sentence_at(self._span().position))

        keys = [
            Key("w", "read there", lambda: Link("source", self._span())),
            Key("s", "score this line", score_line),
        ]
        return keys if self.rows else []

    def panes(self) -> PaneTree:
        return concordance_pane(self.subject, self.row)


class FollowersPage(PatternPage[FollowersTrace], TracePage[FollowersTrace, FollowersState]):
    """Steps through Algorithm 1 for N{1,2,3+}(α•), which classifies the children by frequency."""

    name, title = "counts/followers", "Followers"
    is_prime = False  # whether the page computes N′ instead of N
    about = """
        Algorithm 1 visits the children of a pattern's node, one for each symbol that follows the
        pattern, and sorts them into three classes: 1, 2, and 3 or more. Each class has a discount
        of its own.

        For N a child's value is its size. For N′, which the lower levels use, it is the number of
        different symbols before the longer pattern. That takes interval-symbols for every child,
        which is the work that the cache saves.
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
        classes = "have 1, 2 or more left contexts" if self.is_prime else "come once, twice or more"
        return f"How many followers of {self.quoted} {classes}?"

    def click(self, kind: str, number: int) -> Outcome:
        # Step 0 is the introduction, so child i is visited at step i + 1.
        return self.at_step(number + 1 if kind == "child" else number)

    def figure(self, hide_answer: bool) -> PaneTree:
        followers, state = self.subject, self.current.state
        if followers.obstacle:
            return Pane("No followers to sort", prose_pane(followers.obstacle).source)
        child = None if state.current is None else followers.rows_of_child(state.current)
        rows = SearchState(len(self.pattern.symbols) + 1, followers.contexts.rows, child)
        table = row_table(self.formatter).search_pane(rows, ("α", "this child"))
        return Column(children_pane(followers, state), replace(table, priority=1, min_height=6))


class PrimePage(FollowersPage):
    """Steps through Algorithm 1 for N′{1,2,3+}(α•), which uses continuation counts instead."""

    name, title = "counts/prime", "By contexts"
    is_prime = True
