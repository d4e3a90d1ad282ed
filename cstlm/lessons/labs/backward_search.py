"""The lab for the lesson `backward-search`: finding a pattern's interval from the BWT alone."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import TypeAlias

from cstlm.draw.marks import plain
from cstlm.explanations.index.backward_search import SearchTrace
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import closed_interval, rows_of
from cstlm.lessons.labs.answer_forms import INTERVAL
from cstlm.lessons.labs.lab import Case, EdgeCase, ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_texts import SmallText, small_text, small_texts
from cstlm.lessons.labs.solutions.backward_search import backward_search

_TASK = """\
Write `backward_search(bwt, pattern)`, which finds the rows of the suffix array
whose suffixes begin with `pattern`. Return the first and the last of those rows
as `(lb, rb)`, or return `None` if the pattern does not occur. Rows are numbered
from 0, and both ends of the interval are inclusive.

`bwt` is the Burrows-Wheeler transform of a text, as a string of lowercase letters
and one `$`, which sorts before every letter. `pattern` has one or more letters,
and may include a letter that is not in the text. You need two quantities:

- `C[c]` is the number of symbols in the BWT that are smaller than c, including `$`.
- `RANK(BWT, i, c)` is the number of times that c occurs in rows 0 to i of the BWT,
  including row i. If i is −1, it is 0.

Start with the interval of the pattern's last symbol c. It starts at row `C[c]`,
and has one row for each c in the BWT. So it ends just before `C[next symbol]`, or
at the last row if no symbol of the BWT is larger than c. Then take a backward step
for each other symbol c, from right to left:

    new lb = C[c] + RANK(BWT, lb − 1, c)
    new rb = C[c] + RANK(BWT, rb, c) − 1

If rb is ever less than lb, the interval is empty and the pattern does not occur.
"""

Interval: TypeAlias = tuple[int, int] | None


class SearchCase(Case):
    """An input to `backward_search`."""

    answer: Interval

    def __init__(self, text: SmallText, pattern: str) -> None:
        self.text, self.letters = text, pattern
        self.pattern = text.store.pattern(pattern)
        self.has_absent_symbol = not {*pattern} <= {*text.letters}
        self.arguments = (text.bwt, pattern)
        self.answer = self.interval_of(pattern)
        self.size = (len(text.bwt), len(pattern), self.has_absent_symbol)

    def interval_of(self, pattern: str) -> Interval:
        return closed_interval(*rows_of(self.text.store, self.text.store.pattern(pattern)))

    def working(self) -> list[str]:
        search = SearchTrace(TokenFormatter(self.text.store), self.pattern)
        lines = [f"This is the BWT of {self.text.with_sentinel}."]
        # Each even step completes an interval, and the last step concludes.
        for number in range(0, search.length - 1, 2):
            step = search.step(number)
            lines.append(f"The rows that begin with ‘{self.letters[-step.state.length :]}’:")
            lines += [f"  {plain(formula)}" for formula in step.formulas]
        if self.answer is None:
            conclusion = search.step(search.length - 1)
            absent = self.letters[-len(search.intervals)]
            reason = "".join(conclusion.formulas) or f"‘{absent}’ is not in the BWT"
            lines.append(f"{plain(reason)}, so the pattern does not occur.")
        return lines

    def screen(self) -> ExplorerScreen:
        arguments = ["--view", "search", "--input", self.letters, "--step", "last"]
        note = "The explorer opens at the last step. Press ← to go back."
        return ExplorerScreen(arguments, [self.text.letters], note)

    def shifted(self, lower: int, upper: int) -> Interval:
        return self.answer and (self.answer[0] + lower, self.answer[1] + upper)

    def stopping_at_one_row(self) -> Interval:
        """Return the answer of a search that takes an interval of one row to be empty."""
        return self.answer if self.answer and self.answer[0] < self.answer[1] else None


def _faulty_searches(
    lb_row: int = -1,
    rb_row: int = 0,
    lb_shift: int = 0,
    rb_shift: int = -1,
    is_empty: Callable[[int, int], bool] = lambda lb, rb: rb < lb,
) -> list[Callable[[SearchCase], Interval]]:
    """Return searches whose backward step differs from the right one, which the defaults give.

    Correct programs differ in three ways that can matter once the step is wrong, so there is a
    search for each combination of them.
    """

    def search(
        case: SearchCase, starts_with_all_rows: bool, checks_alphabet: bool, slices: bool
    ) -> Interval:
        bwt, letters = case.text.bwt, case.letters
        bounds = (0, len(bwt) - 1) if starts_with_all_rows else case.interval_of(letters[-1])
        if bounds is None or (checks_alphabet and case.has_absent_symbol):
            return None

        def rank(row: int, symbol: str) -> int:
            # A slice with a negative end counts from the right, whereas a loop counts nothing.
            return bwt[: row + 1 if slices else max(row + 1, 0)].count(symbol)

        lb, rb = bounds
        for symbol in reversed(letters if starts_with_all_rows else letters[:-1]):
            first_row = sum(other < symbol for other in bwt)
            lb = first_row + rank(lb + lb_row, symbol) + lb_shift
            rb = first_row + rank(rb + rb_row, symbol) + rb_shift
            if is_empty(lb, rb):
                return None
        return lb, rb

    return [
        partial(search, starts_with_all_rows=start, checks_alphabet=check, slices=slices)
        for start, check, slices in product((False, True), repeat=3)
    ]


_MISTAKES: list[Mistake[SearchCase]] = [
    Mistake(
        "Your upper end is one too large. Both ends of [lb, rb] are inclusive.",
        lambda case: case.shifted(0, 1),
    ),
    Mistake(
        "Both of your ends are one too large. Rows are numbered from 0.",
        lambda case: case.shifted(1, 1),
    ),
    Mistake(
        "You read the pattern from left to right. A backward step prepends a symbol, so start "
        "with the last symbol and move left.",
        lambda case: case.interval_of(case.letters[::-1]),
    ),
    Mistake(
        "You used RANK(BWT, lb, c) for the lower end. It must count only the rows above the "
        "interval, so use RANK(BWT, lb − 1, c).",
        *_faulty_searches(lb_row=0),
    ),
    Mistake(
        "Your RANK leaves out row i. It includes that row, so it counts in bwt[: i + 1].",
        *_faulty_searches(lb_row=-2, rb_row=-1),
        *_faulty_searches(rb_row=-1),
    ),
    Mistake(
        "You left out the − 1 in the formula for rb. C[c] + RANK(BWT, rb, c) is the first row "
        "after the new interval.",
        *_faulty_searches(rb_shift=0),
    ),
    Mistake(
        "Your C is one too small, probably because it leaves out $. That symbol is smaller than "
        "every letter.",
        *_faulty_searches(lb_shift=-1, rb_shift=-2),
    ),
    Mistake(
        "You returned None for a pattern that occurs exactly once. If lb equals rb, the interval "
        "has one row. It is empty only if rb < lb.",
        SearchCase.stopping_at_one_row,
        *_faulty_searches(is_empty=lambda lb, rb: rb <= lb),
    ),
    Mistake(
        "You returned an empty interval, in which rb is less than lb. Check for that after each "
        "step, and return None.",
        *_faulty_searches(is_empty=lambda lb, rb: False),
    ),
]

LAB = Lab(
    lesson="backward-search",
    title="Backward search",
    task=_TASK,
    solution=backward_search,
    form=INTERVAL,
    make_example=lambda: SearchCase(small_text("banana"), "ana"),
    make_cases=lambda: (
        SearchCase(text, pattern) for text in small_texts() for pattern in text.patterns()
    ),
    mistakes=_MISTAKES,
    edge_cases=[
        EdgeCase("a letter of the pattern is not in the BWT", lambda case: case.has_absent_symbol),
        EdgeCase(
            "the pattern does not occur, so that the answer is None", lambda case: not case.answer
        ),
        EdgeCase(
            "the interval becomes empty, so that the answer is None",
            lambda case: not case.answer and not case.has_absent_symbol,
        ),
        EdgeCase(
            "the pattern includes the text's largest letter, which has no next symbol in C",
            lambda case: max(case.text.letters) in case.letters,
        ),
        EdgeCase(
            "the pattern ends with the text's largest letter, which has no next symbol in C",
            lambda case: max(case.text.letters) == case.letters[-1],
        ),
    ],
)
