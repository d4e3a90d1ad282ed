"""Traces backward search (section 3.1 of the paper), which finds a pattern's rows.

The search reads the pattern from right to left. Each backward step computes a new lower and upper
bound with one RANK query each, and the trace shows the two bounds separately. `wavelet_queries.py`
traces the RANK queries themselves.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import RankQuery, rank_link, symbol_in_prose
from cstlm.explanations.token_format import TokenFormatter, format_token, highlight_symbol
from cstlm.explanations.trace import Link, RowRange, Step, Trace
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.patterns import Pattern

CODE = (
    "[lb, rb] ← interval of the last symbol",
    "for each other symbol c, last to first:",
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


def lower_bound_narration(symbol: str, pattern: str, first: int, row: int, skipped: int) -> str:
    """Explain the new lb of a backward step that prepends `symbol` to `pattern`, both formatted.

    The symbol's rows begin at `first`, and it occurs `skipped` times in the BWT above `row`.
    """
    occurs = f"occurs {numbers.times(skipped)}" if skipped else "does not occur"
    start = f"at row {first} too"
    if skipped:
        start = f"{numbers.counted(skipped, 'row')} after row {first}"
    return (
        f"A backward step prepends {symbol} to {pattern}. The suffixes that begin with {symbol} "
        f"start at row {first}. {symbol} {occurs} in the BWT above row {row}, so the new "
        f"interval starts {start}."
    )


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

    def _first_symbol(self, length: int) -> str:
        """Format the first symbol of the suffix of this length, as the BWT shows it."""
        if self.pattern.symbols[-length] == BOUNDARY:
            return self.formatter.symbol(BOUNDARY)
        return format_token(self.pattern.tokens[-length])

    def _symbol_name(self, length: int) -> str:
        return symbol_in_prose(self._first_symbol(length))

    def _first_step(self) -> Step[SearchState]:
        start, stop = rows = self.intervals[0]
        c, name = highlight_symbol(self._first_symbol(1)), self._symbol_name(1)
        return Step(
            _FIRST,
            SearchState(1, new=rows),
            f"The search starts with the pattern's last symbol, {name}. The suffixes are sorted, "
            f"so those that begin with {name} form one interval. Its first row is C[{c}], the "
            "number of suffixes that begin with a smaller symbol.",
            [
                f"lb = C[{c}] = {marked('result.strong', start)}",
                f"rb = C[next symbol] − 1 = {stop} − 1 = {marked('result.strong', stop - 1)}",
            ],
            Link(
                "index",
                Pattern(self.pattern.tokens[-1:], self.pattern.symbols[-1:]),
                "these rows of the suffix array",
            ),
        )

    def _bound_step(self, length: int, is_upper: bool) -> Step[SearchState]:
        """Return the step that computes the lower or upper bound for the suffix of this length."""
        old, new = self.intervals[length - 2], self.intervals[length - 1]
        symbol = self.pattern.symbols[-length]
        c = highlight_symbol(self._first_symbol(length))
        first = self.fm.first_row(symbol)
        last_rows = (marked("interval", numbers.signed(end - 1, 0)) for end in old)
        lower, upper = (f"{first} + RANK(BWT, {row}, {c})" for row in last_rows)
        working = [f"lb = {lower} = {first} + {new[0] - first} = {marked('result.strong', new[0])}"]
        if is_upper:
            answer = marked("result.strong", new[1] - 1)
            working.append(f"rb = {upper} − 1 = {first} + {new[1] - first} − 1 = {answer}")
            narration = self._upper_narration(length, new)
            known_rows = new
        else:
            narration = lower_bound_narration(
                self._symbol_name(length), self.suffix(length - 1), first, old[0], new[0] - first
            )
            known_rows = (new[0], min(new[0] + 1, len(self.fm)))
        ranked_rows = old[1] if is_upper else old[0]
        return Step(
            _UPPER if is_upper else _LOWER,
            SearchState(length, old, known_rows, symbol, ranked_rows),
            narration,
            working,
            rank_link(RankQuery(ranked_rows - 1, symbol)),
        )

    def _upper_narration(self, length: int, new: RowRange) -> str:
        size = new[1] - new[0]
        occurs = f"occurs {numbers.times(size)}" if size else "does not occur"
        result = numbers.rows(new) if size else "empty"
        return (
            "The BWT holds the symbol that precedes each suffix. Within the interval of "
            f"{self.suffix(length - 1)}, the symbol {self._symbol_name(length)} {occurs} in the "
            "BWT, so the interval of "
            f"{self.suffix(length)} is {result}."
        )

    def _conclusion(self) -> Step[SearchState]:
        length = len(self.intervals)
        start, stop = self.intervals[-1]
        whole = self.formatter.quoted(self.pattern.tokens)
        if start < stop:
            size = marked("result.strong", stop - start)
            count = f"occurs {numbers.times(stop - start)}."
            if self.pattern.symbols == (BOUNDARY,) and not self.formatter.store.is_textbook:
                boundary = self.formatter.symbol(BOUNDARY)
                count = f"is stored as {boundary}, which occurs once more than there are sentences."
            elif self.pattern.opens and self.formatter.store.is_textbook:
                count += " The BWT treats the text as a circle, so the sentinel also acts as <s>."
            return Step(
                _MATCH,
                SearchState(length, new=(start, stop)),
                f"{whole} {count} The interval includes both lb and rb, so it has rb − lb + 1 "
                "rows. Row numbers are not text positions: the SA column gives the position of "
                "each match.",
                [f"rb − lb + 1 = {stop - 1} − {start} + 1 = {size}"],
                Link("counts", self.pattern, "the pattern's counts"),
            )
        state = SearchState(length, self.intervals[-2] if length > 1 else None)
        if self._stops_at_unknown:
            unknown = self._symbol_name(length)
            narration = f"{unknown} is not in the vocabulary, so the pattern does not occur."
            return Step(_NO_MATCH, state, narration)
        return Step(
            _NO_MATCH,
            state,
            f"The interval is empty: {self.suffix(length - 1)} occurs, but never after "
            f"{self._symbol_name(length)}. The search stops here, because {whole} cannot occur.",
            [f"rb = {stop - 1} < lb = {start}"],
        )
