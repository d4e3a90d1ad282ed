"""`cstlm.search` and `cstlm.board`: the index at work, as data and as pictures for Jupyter."""

from dataclasses import dataclass

from cstlm.draw.figures import Figure, Table
from cstlm.draw.marks import plain
from cstlm.draw.showing import Drawn
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import Search
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import closed_interval
from cstlm.model.index_api import Index, store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.pages.fact_context import MOST_ROWS, FactContext
from cstlm.pages.index_figures import bwt_strip
from cstlm.topics.smoothing.figures import corpus_lines
from cstlm.topics.suffix_array.figures import first_rows
from cstlm.topics.suffix_tree.figures import whole_figure


@dataclass(frozen=True)
class SearchStep:
    pattern: str
    interval: tuple[int, int] | None
    count: int
    working: str


def _scene(index: Index) -> FactContext:
    if not isinstance(index, Index):
        raise UsageError(f"expected a cstlm.Index, not {type(index).__name__}; build one first")
    return FactContext(TokenFormatter(store_of(index)), IndexScorer(store_of(index)))


def _text(pattern: str | bytes, fact_context: FactContext) -> str:
    fact_context.store.pattern(pattern)  # which refuses what is no text
    return pattern if isinstance(pattern, str) else pattern.decode()


class BackwardSearch(Drawn):
    """`steps` go from the pattern's last symbol, to all of it or to where it fails."""

    def __init__(self, fact_context: FactContext, text: str) -> None:
        self._scene, self._pattern, pattern = (
            fact_context,
            text,
            fact_context.formatter.read_pattern(text),
        )
        self._search = search = Search(fact_context.formatter, pattern)
        self.steps = tuple(
            SearchStep(
                fact_context.formatter.gap.join(pattern.tokens[-length:]),
                closed_interval(start, stop),
                max(stop - start, 0),
                plain("; ".join(search.step(min(2 * length - 2, search.length - 1)).working)),
            )
            for length, (start, stop) in enumerate(search.intervals, 1)
        )

    def _figures(self) -> list[Figure]:
        fact_context, search = self._scene, self._search
        rows = [
            [search.suffix(length), numbers.rows(rows), f"{step.count:,}", step.working]
            for length, (step, rows) in enumerate(zip(self.steps, search.intervals, strict=True), 1)
        ]
        figures: list[Figure] = [
            Table("Backward search", rows, "><><", ("pattern", "rows", "count", "how"))
        ]
        if len(fact_context.store.fm) <= MOST_ROWS:
            return [
                *figures,
                bwt_strip(fact_context, range(*search.intervals[-1])),
                first_rows(fact_context),
            ]
        return (
            [*figures, corpus_lines(fact_context, self._pattern)]
            if self.steps[-1].count
            else figures
        )


class Board(Drawn):
    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def _figures(self) -> list[Figure]:
        return [self._figure]

    def _repr_svg_(self) -> str:
        return self._figure.drawing().as_svg(self._figure.title)


def search(index: Index, pattern: str | bytes) -> BackwardSearch:
    """Each step of a backward search. The result draws itself."""
    fact_context = _scene(index)
    return BackwardSearch(fact_context, _text(pattern, fact_context))


def board(index: Index, pattern: str | bytes = "") -> Board:
    """The paper's Figure 2 for the index of a short text, with a pattern's node marked."""
    fact_context = _scene(index)
    if len(fact_context.store.fm) > MOST_ROWS:
        raise UsageError(
            f"a board shows up to {MOST_ROWS - 3} symbols, and this index has more; make one with "
            "Index.from_sentences(['banana'], unit='char'), or open this one in cstlm-explore"
        )
    return Board(whole_figure(fact_context, (pattern and _text(pattern, fact_context)) or ""))
