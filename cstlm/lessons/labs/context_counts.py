"""The lab for the lesson `figure2`: the four counts that Kneser-Ney needs for a pattern."""

from collections.abc import Iterable, Sequence

from cstlm.index.counts import counts_of, rows_of
from cstlm.lessons.labs.answer_forms import FOUR_COUNTS
from cstlm.lessons.labs.lab import Case, EdgeCase, ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_texts import SmallText, small_text, small_texts
from cstlm.lessons.labs.solutions.context_counts import context_counts

_TASK = """\
Write `context_counts(text, pattern)`, which returns the four counts that
Kneser-Ney needs for a pattern α, as the tuple `(c, left, right, surrounding)`.

- c, or c(α), is the number of occurrences of the pattern. They may overlap.
- left, or N1+(•α), is the number of distinct symbols that precede an occurrence.
- right, or N1+(α•), is the number of distinct symbols that follow an occurrence.
- surrounding, or N1+(•α•), is the number of distinct pairs of a preceding and a
  following symbol, where both belong to the same occurrence.

Note the order: left comes before right, although the lesson counts the
followers (right) before the preceding symbols (left).

`text` is a string of lowercase letters with a `#` at each end, such as `#banana#`.
The `#` marks a sentence boundary, and counts as a preceding or following symbol
like any other. `pattern` has one or more letters, and no `#`. If the pattern does
not occur, all four counts are 0.

You do not need a suffix tree: scan the text. Your counts will be compared with
those that cstlm reads from its tree.
"""


def _set_text(items: Iterable[str]) -> str:
    return "{" + ", ".join(sorted(set(items))) + "}"


class CountsCase(Case):
    """An input to `context_counts`."""

    answer: tuple[int, int, int, int]

    def __init__(self, text: SmallText, pattern: str) -> None:
        self.letters, self.text, self.pattern = text.letters, f"#{text.letters}#", pattern
        parsed = text.store.pattern(pattern)
        counts = counts_of(text.store, parsed)
        self.c, self.left, self.right = counts.frequency, counts.left, counts.right
        self.surrounding = counts.surrounding
        self.arguments = (self.text, pattern)
        self.answer = (self.c, self.left, self.right, self.surrounding)
        self.size = (len(self.text), len(pattern), not self.c)
        # The index has no opening #, so its positions are one less than those of the lab's text.
        rows = slice(*rows_of(text.store, parsed))
        self.starts = sorted(start + 1 for start in text.suffix_array[rows])

    def neighbours(self, starts: Iterable[int]) -> list[tuple[str, str]]:
        """Return the symbols before and after the occurrences that start at these positions."""
        return [(self.text[start - 1], self.text[start + len(self.pattern)]) for start in starts]

    def working(self) -> list[str]:
        if not self.c:
            return [f"‘{self.pattern}’ does not occur in {self.text}, so all four counts are 0."]
        pairs = self.neighbours(self.starts)
        occurrences = "  ".join(f"{before}[{self.pattern}]{after}" for before, after in pairs)
        surrounding = _set_text(f"({before}, {after})" for before, after in pairs)
        return [
            f"Each occurrence with its neighbours:  {occurrences}",
            f"c = {self.c}",
            f"left = size of {_set_text(before for before, _ in pairs)} = {self.left}",
            f"right = size of {_set_text(after for _, after in pairs)} = {self.right}",
            f"surrounding = size of {surrounding} = {self.surrounding}",
        ]

    def screen(self) -> ExplorerScreen:
        note = "The explorer writes the first # as <s>, and the last # as </s>."
        arguments = ["--view", "counts", "--input", self.pattern]
        return ExplorerScreen(arguments, [self.letters], note if self.touches_boundary else "")

    @property
    def touches_boundary(self) -> bool:
        return any("#" in pair for pair in self.neighbours(self.starts))

    def separate_starts(self) -> list[int]:
        """Return the occurrences that a search finds if it resumes after the end of each one."""
        starts: list[int] = []
        for start in self.starts:
            if not starts or start >= starts[-1] + len(self.pattern):
                starts.append(start)
        return starts

    def counted_from(self, starts: Sequence[int], ignored: str = "") -> tuple[int, ...]:
        """Return the counts of only these occurrences, leaving out the symbol `ignored`."""
        pairs = self.neighbours(starts)
        left, right = ({pair[side] for pair in pairs} - {ignored} for side in (0, 1))
        surrounding = {pair for pair in pairs if ignored not in pair}
        return len(pairs), len(left), len(right), len(surrounding)


_MISTAKES: list[Mistake[CountsCase]] = [
    Mistake(
        "You swapped left and right. left counts the symbols that precede the pattern, and right "
        "counts those that follow it.",
        lambda case: (case.c, case.right, case.left, case.surrounding),
    ),
    Mistake(
        "You computed surrounding from left and right. It cannot be derived from them: collect "
        "the pair of symbols around each occurrence, and count the distinct pairs.",
        lambda case: (case.c, case.left, case.right, case.left * case.right),
        lambda case: (case.c, case.left, case.right, case.left + case.right),
        lambda case: (case.c, case.left, case.right, max(case.left, case.right)),
    ),
    Mistake(
        "You missed occurrences that overlap, as str.count and re.findall do. For example, ‘aa’ "
        "occurs twice in ‘aaa’. Try every starting position.",
        lambda case: case.counted_from(case.separate_starts()),
        lambda case: (len(case.separate_starts()), *case.answer[1:]),
    ),
    Mistake(
        "You did not count # as a neighbour. It precedes or follows a pattern like any other "
        "symbol.",
        lambda case: case.counted_from(case.starts, ignored="#"),
    ),
    Mistake(
        "You counted a neighbour again each time that it occurs. Count only the distinct symbols "
        "and the distinct pairs, for example by collecting them in sets.",
        lambda case: (case.c,) * 4,
        lambda case: (case.c, case.left, case.right, case.c),
    ),
    Mistake(
        "You found only the first occurrence, as str.find does. Try every starting position.",
        lambda case: case.counted_from(case.starts[:1]),
    ),
]

LAB = Lab(
    lesson="figure2",
    title="The four counts of a pattern",
    task=_TASK,
    solution=context_counts,
    form=FOUR_COUNTS,
    make_example=lambda: CountsCase(small_text("abcabcabdbbc"), "b"),
    make_cases=lambda: (
        CountsCase(text, pattern) for text in small_texts() for pattern in text.patterns()
    ),
    mistakes=_MISTAKES,
    edge_cases=[
        EdgeCase("the pattern does not occur", lambda case: not case.c),
        EdgeCase("the pattern occurs right after the first #", lambda case: 1 in case.starts),
        EdgeCase(
            "the pattern occurs right before the last #",
            lambda case: case.letters.endswith(case.pattern),
        ),
        EdgeCase("the pattern occurs next to a #", lambda case: case.touches_boundary),
        EdgeCase(
            "the pattern occurs and has more than one letter",
            lambda case: case.c > 0 and len(case.pattern) > 1,
        ),
    ],
)
