"""Backward search, one end of the interval at a time (paper, section 3.1)."""

from collections.abc import Sequence
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.token_format import TokenFormatter, in_focus, spell_token
from cstlm.explanations.trace import Link, RowRange, Step, Trace
from cstlm.index.store import Store
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import Pattern

CODE = (
    "[lb, rb] ← the rows of the last symbol",
    "for c in the rest, right to left:",
    "  lb ← C[c] + RANK(BWT, lb−1, c)",
    "  rb ← C[c] + RANK(BWT, rb, c) − 1",
    "  if rb < lb: return no match",
    "return [lb, rb]",
)
_FIRST, _LOOP, _LOWER, _UPPER, _NO_MATCH, _MATCH = range(len(CODE))


class SearchState(NamedTuple):
    length: int  # of the end of the pattern that this step is about
    old: RowRange | None = None  # the interval that the step starts from
    new: RowRange | None = None  # the one that it finds, as far as it is known
    symbol: int | None = None
    counted: int = 0  # its RANK looks at this many rows


def suffix_intervals(store: Store, symbols: Sequence[int]) -> list[RowRange]:
    """The rows of the last symbol, of the last two and so on, up to the first empty range."""
    fm = store.fm
    found = [(0, len(fm))]
    for symbol in reversed(symbols):
        if found[-1][0] >= found[-1][1]:
            break
        found.append(fm.step(*found[-1], symbol))
    return found[1:]


class Search:
    """Step 0 takes the last symbol, each other symbol takes two steps, and one step concludes."""

    def __init__(self, formatter: TokenFormatter, pattern: Pattern) -> None:
        self.formatter, self.pattern, self.fm = formatter, pattern, formatter.store.fm
        self.intervals = suffix_intervals(formatter.store, pattern.symbols)
        self.ends_unknown = pattern.symbols[-len(self.intervals)] == len(formatter.store.words)
        self.length = 2 * len(self.intervals)
        if self.ends_unknown:  # such a symbol has no C and no RANK
            self.length = max(self.length - 2, 1)
        self.trace = Trace("Backward search", CODE, self.length, self.step)

    def step(self, number: int) -> Step[SearchState]:
        if number == self.length - 1:
            return self.conclusion()
        return self.bound((number + 3) // 2, number % 2 == 0) if number else self.first_symbol()

    def suffix(self, length: int) -> str:
        return self.formatter.quoted(self.pattern.tokens[-length:])

    def letter(self, length: int) -> str:
        return in_focus(spell_token(self.pattern.tokens[-length]))

    def first_symbol(self) -> Step[SearchState]:
        start, stop = rows = self.intervals[0]
        c = self.letter(1)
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

    def bound(self, length: int, is_upper: bool) -> Step[SearchState]:
        old, new = self.intervals[length - 2], self.intervals[length - 1]
        symbol, c, shorter = self.pattern.symbols[-length], self.letter(length), length - 1
        first = self.fm.first_row(symbol)
        lower, upper = (
            f"{first} + RANK(BWT, {marked('interval', end - 1)}, {c})" for end in old
        )  # fmt: skip
        working = [f"lb = {lower} = {first} + {new[0] - first} = {marked('result.strong', new[0])}"]
        if is_upper:
            answer = marked("result.strong", new[1] - 1)
            working.append(f"rb = {upper} − 1 = {first} + {new[1] - first} − 1 = {answer}")
            size = new[1] - new[0]
            narration = (
                f"Of the {numbers.counted(old[1] - old[0], 'row')} of {self.suffix(shorter)}, "
                f"{f'{size:,}' if size else 'none'} {'have' if size > 1 else 'has'} {c} in the "
                f"BWT, which is the symbol just before. So {self.suffix(length)} "
                + (f"has the rows {numbers.rows(new)}." if size else "has no rows.")
            )
        else:
            skipped = f"Above row {old[0]} the BWT has no {c}, so none of them is skipped."
            if new[0] > first:
                skipped = (
                    f"Above row {old[0]} the BWT holds {c} {numbers.times(new[0] - first)}, and "
                    f"those suffixes sort before {self.suffix(length)}, so they are skipped."
                )
            narration = (
                f"Put {c} in front of {self.suffix(shorter)}. The rows of {c} begin at "
                f"C[{c}] = {first}. {skipped}"
            )
        known = new if is_upper else (new[0], min(new[0] + 1, len(self.fm)))
        return Step(
            _UPPER if is_upper else _LOWER,
            SearchState(length, old, known, symbol, old[is_upper]),
            narration,
            working,
            Link("rank", RankQuery(old[is_upper] - 1, symbol), "this RANK"),
        )

    def conclusion(self) -> Step[SearchState]:
        length, (start, stop) = len(self.intervals), self.intervals[-1]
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
        if self.ends_unknown:
            cause = f"{self.suffix(1) if length == 1 else self.letter(length)} is not in the "
            return Step(_NO_MATCH, state, f"{cause}vocabulary, so {whole} does not occur.")
        return Step(
            _NO_MATCH,
            state,
            f"The interval is empty: {self.suffix(length - 1)} occurs, but never after "
            f"{self.letter(length)}. No longer pattern can bring rows back, so {whole} does not "
            "occur.",
            [f"rb = {stop - 1} < lb = {start}"],
        )
