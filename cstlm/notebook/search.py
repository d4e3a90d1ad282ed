"""`cstlm.search` and `cstlm.board`, which show an index at work, as data and as pictures.

The steps come from `cstlm.explanations.index.backward_search`, and the figures are those that the
lessons use.
"""

from dataclasses import dataclass

from cstlm.draw.displayable import Displayable
from cstlm.draw.figures import Figure, Table
from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import SearchTrace
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import closed_interval
from cstlm.model.index_api import Index, store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.pages.fact_context import MAX_FIGURE_ROWS, FactContext
from cstlm.pages.index_figures import bwt_strip
from cstlm.topics.smoothing.figures import occurrence_table
from cstlm.topics.suffix_array.figures import first_rows_strip
from cstlm.topics.suffix_tree.figures import whole_index_figure


@dataclass(frozen=True)
class SearchStep:
    """One backward step, which finds the rows of one suffix of the pattern."""

    pattern: str  # the suffix that has been searched for so far
    interval: tuple[int, int] | None  # its closed interval of rows, or None if it does not occur
    count: int
    working: str  # the formulas for both bounds, with their numbers filled in


def _fact_context_of(index: Index) -> FactContext:
    if not isinstance(index, Index):
        raise UsageError(f"expected a cstlm.Index, not {type(index).__name__}; build one first")
    store = store_of(index)
    return FactContext(TokenFormatter(store), IndexScorer(store))


def _checked_text(pattern: str | bytes, fact_context: FactContext) -> str:
    """Return a user's pattern as a string, or raise an error if it is not valid text."""
    fact_context.store.pattern(pattern)  # Parsing does the checking.
    return pattern if isinstance(pattern, str) else pattern.decode()


def _search_step(search: SearchTrace, length: int) -> SearchStep:
    """Summarise how the search found the pattern's suffix of this length."""
    start, stop = search.intervals[length - 1]
    # The trace's step for the upper bound shows both formulas. An unknown symbol has no such step,
    # and gets the conclusion instead.
    trace_step = search.step(min(2 * length - 2, search.length - 1))
    return SearchStep(
        pattern=search.formatter.gap.join(search.pattern.tokens[-length:]),
        interval=closed_interval(start, stop),
        count=max(stop - start, 0),
        working=plain("; ".join(trace_step.formulas)),
    )


class BackwardSearch(Displayable):
    """The result of `cstlm.search`.

    `steps` starts with the pattern's last symbol, and ends with the whole pattern or with the first
    suffix that does not occur.
    """

    def __init__(self, fact_context: FactContext, text: str) -> None:
        formatter = fact_context.formatter
        self._fact_context = fact_context
        self._pattern_text = text
        self._search = SearchTrace(formatter, formatter.read_pattern(text))
        lengths = range(1, len(self._search.intervals) + 1)
        self.steps = tuple(_search_step(self._search, length) for length in lengths)

    def _figures(self) -> list[Figure]:
        fact_context, search = self._fact_context, self._search
        rows = [
            [search.suffix(length), numbers.rows(span), f"{step.count:,}", step.working]
            for length, (step, span) in enumerate(zip(self.steps, search.intervals, strict=True), 1)
        ]
        figures: list[Figure] = [
            Table("Backward search", rows, "><><", ("pattern", "interval", "count", "calculation"))
        ]
        if len(fact_context.store.fm) <= MAX_FIGURE_ROWS:
            figures.append(bwt_strip(fact_context, range(*search.intervals[-1])))
            figures.append(first_rows_strip(fact_context))
        elif self.steps[-1].count:
            figures.append(occurrence_table(fact_context, self._pattern_text))
        return figures


class Board(Displayable):
    """The result of `cstlm.board`: one picture of all the structures of a small index."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def _figures(self) -> list[Figure]:
        return [self._figure]

    def _repr_svg_(self) -> str:
        return self._figure.drawing().as_svg(self._figure.title)


def search(index: Index, pattern: str | bytes) -> BackwardSearch:
    """Search the index for a pattern, and return each backward step. The result draws itself."""
    fact_context = _fact_context_of(index)
    return BackwardSearch(fact_context, _checked_text(pattern, fact_context))


def board(index: Index, pattern: str | bytes = "") -> Board:
    """Draw the paper's Figure 2 for the index of a short text, with a pattern's node marked."""
    fact_context = _fact_context_of(index)
    if len(fact_context.store.fm) > MAX_FIGURE_ROWS:
        # Three of the rows belong to the sentinels: two # and one $.
        raise UsageError(
            f"a board shows up to {MAX_FIGURE_ROWS - 3} symbols, and this index has more; build a "
            "small index with Index.from_sentences(['banana'], unit='char'), or open this one in "
            "cstlm-explore"
        )
    text = _checked_text(pattern, fact_context) if pattern else ""
    return Board(whole_index_figure(fact_context, text))
