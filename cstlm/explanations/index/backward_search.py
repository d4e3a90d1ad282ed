"""Traces backward search (section 3.1 of the paper), which finds a pattern's rows.

The search reads the pattern from right to left. Each backward step computes a new lower and upper
bound with one RANK query each, and the trace shows the two bounds separately. `wavelet_queries.py`
traces the RANK queries themselves.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.token_format import TokenFormatter, format_token, highlight_symbol
from cstlm.explanations.trace import Link, RowRange, Step, Trace
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.patterns import Pattern

CODE = (
    "[lb, rb] ← the rows of the last symbol",
    "for c in the rest, right to left:",
    "  lb ← C[c] + RANK(BWT, lb−1, c)",
    "  rb ← C[c] + RANK(BWT, rb, c) − 1",
    "  if rb < lb: return no match",
    "return [lb, rb]",
)
_FIRST, _LOOP, _LOWER, _UPPER, _NO_MATCH, _MATCH = range(len(CODE))  # the lines of CODE


class SearchState(NamedTuple):
    """What one step of a backward search shows."""

    length: int  # the length of the pattern's suffix that this step searches for
    old: RowRange | None = None  # the interval that the step starts from
    new: RowRange | None = None  # the interval that it finds, as far as it is known
    symbol: int | None = None  # the symbol that is prepended
    counted: int = 0  # the number of BWT rows that the step's RANK covers


def suffix_intervals(store: Store, symbols: Sequence[int]) -> list[RowRange]:
    """Return the rows of each suffix of a pattern, shortest first, up to the first empty range."""
    fm = store.fm
    intervals = [(0, len(fm))]
    for symbol in reversed(symbols):
        if intervals[-1][0] >= intervals[-1][1]:
            break
        intervals.append(fm.step(*intervals[-1], symbol))
    return intervals[1:]


class SearchTrace:
    """The trace of one backward search.

    Step 0 looks up the last symbol, each other symbol takes two steps, and a final step concludes.
    """

    def __init__(self, formatter: TokenFormatter, pattern: Pattern) -> None:
        self.formatter = formatter
        self.pattern = pattern
        self.fm = formatter.store.fm
        self.intervals = suffix_intervals(formatter.store, pattern.symbols)
        last_searched = pattern.symbols[-len(self.intervals)]
        self._stops_at_unknown = last_searched == len(formatter.store.words)
        self.length = 2 * len(self.intervals)
        if self._stops_at_unknown:  # An unknown symbol has no C or RANK, so it gets no steps.
            self.length = max(self.length - 2, 1)
        self.trace = Trace("Backward search", CODE, self.length, self.step)

    def step(self, number: int) -> Step[SearchState]:
        if number == self.length - 1:
            return self._conclusion()
        if number == 0:
            return self._first_step()
        # Steps 1 and 2 find the suffix of length 2, steps 3 and 4 that of length 3, and so on.
        return self._bound_step(length=(number + 3) // 2, is_upper=number % 2 == 0)

    def suffix(self, length: int) -> str:
        """Format the last `length` tokens of the pattern, in quotes."""
        return self.formatter.quoted(self.pattern.tokens[-length:])

    def _highlighted_symbol(self, length: int) -> str:
        """Format the first token of the suffix of this length."""
        return highlight_symbol(format_token(self.pattern.tokens[-length]))

    def _first_step(self) -> Step[SearchState]:
        start, stop = rows = self.intervals[0]
        c = self._highlighted_symbol(1)
        return Step(
            _FIRST,
            SearchState(1, new=rows),
            f"The search starts at the end, with {c}. The rows are sorted, so the "
            f"{numbers.counted(stop - start, 'row')} that {c} begins stand together, after the "
            f"{start:,} that begin with a smaller symbol.",
            [
                f"lb = C[{c}] = {marked('result.strong', start)}",
                f"rb = C[next symbol] − 1 = {marked('result.strong', stop - 1)}",
            ],
            Link(
                "index", Pattern(self.pattern.tokens[-1:], self.pattern.symbols[-1:]), "these rows"
            ),
        )

    def _bound_step(self, length: int, is_upper: bool) -> Step[SearchState]:
        """Return the step that computes the lower or upper bound for the suffix of this length."""
        old, new = self.intervals[length - 2], self.intervals[length - 1]
        symbol = self.pattern.symbols[-length]
        c = self._highlighted_symbol(length)
        first = self.fm.first_row(symbol)
        lower, upper = (f"{first} + RANK(BWT, {marked('interval', end - 1)}, {c})" for end in old)
        working = [f"lb = {lower} = {first} + {new[0] - first} = {marked('result.strong', new[0])}"]
        if is_upper:
            answer = marked("result.strong", new[1] - 1)
            working.append(f"rb = {upper} − 1 = {first} + {new[1] - first} − 1 = {answer}")
            narration = self._upper_narration(length, old, new)
            known_rows = new
        else:
            narration = self._lower_narration(length, old, new, first)
            known_rows = (new[0], min(new[0] + 1, len(self.fm)))
        ranked_rows = old[1] if is_upper else old[0]
        return Step(
            _UPPER if is_upper else _LOWER,
            SearchState(length, old, known_rows, symbol, ranked_rows),
            narration,
            working,
            Link("rank", RankQuery(ranked_rows - 1, symbol), "this RANK"),
        )

    def _lower_narration(self, length: int, old: RowRange, new: RowRange, first: int) -> str:
        c = self._highlighted_symbol(length)
        skipped = f"Above row {old[0]} the BWT has no {c}, so none of them is skipped."
        if new[0] > first:
            skipped = (
                f"Above row {old[0]} the BWT holds {c} {numbers.times(new[0] - first)}, and "
                f"those suffixes sort before {self.suffix(length)}, so they are skipped."
            )
        return (
            f"Put {c} in front of {self.suffix(length - 1)}. The rows of {c} begin at "
            f"C[{c}] = {first}. {skipped}"
        )

    def _upper_narration(self, length: int, old: RowRange, new: RowRange) -> str:
        c = self._highlighted_symbol(length)
        size = new[1] - new[0]
        how_many = f"{size:,}" if size else "none"
        result = f"has the rows {numbers.rows(new)}" if size else "has no rows"
        return (
            f"Of the {numbers.counted(old[1] - old[0], 'row')} of {self.suffix(length - 1)}, "
            f"{how_many} {'have' if size > 1 else 'has'} {c} in the BWT, which is the symbol just "
            f"before. So {self.suffix(length)} {result}."
        )

    def _conclusion(self) -> Step[SearchState]:
        length = len(self.intervals)
        start, stop = self.intervals[-1]
        whole = self.formatter.quoted(self.pattern.tokens)
        if start < stop:
            size = marked("result.strong", stop - start)
            count = f"occurs {numbers.times(stop - start)}."
            if self.pattern.symbols == (BOUNDARY,):
                count = "has a row for each sentence, and one more for the text's other end."
            return Step(
                _MATCH,
                SearchState(length, new=(start, stop)),
                f"{whole} {count} Both ends belong to the interval, hence the + 1. Its numbers "
                "are rows; the SA column says where in the text each match is.",
                [f"rb − lb + 1 = {stop - 1} − {start} + 1 = {size}"],
                Link("counts", self.pattern, "its counts"),
            )
        state = SearchState(length, self.intervals[-2] if length > 1 else None)
        if self._stops_at_unknown:
            unknown = self.suffix(1) if length == 1 else self._highlighted_symbol(length)
            narration = f"{unknown} is not in the vocabulary, so {whole} does not occur."
            return Step(_NO_MATCH, state, narration)
        return Step(
            _NO_MATCH,
            state,
            f"The interval is empty: {self.suffix(length - 1)} occurs, but never after "
            f"{self._highlighted_symbol(length)}. No longer pattern can bring rows back, so "
            f"{whole} does not occur.",
            [f"rb = {stop - 1} < lb = {start}"],
        )
