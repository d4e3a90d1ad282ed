"""The lab for the lesson `suffix-array`: the Burrows-Wheeler transform."""

from collections.abc import Callable, Iterable

from cstlm.lessons.labs.answer_forms import STRING
from cstlm.lessons.labs.lab import Case, EdgeCase, ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_texts import SmallText, small_text, small_texts
from cstlm.lessons.labs.solutions.bwt import bwt

_TASK = """\
Write `bwt(text)`, which returns the Burrows-Wheeler transform (BWT) of `text` as
a string.

`text` consists of lowercase letters followed by one `$`, which marks its end and
sorts before every letter. A suffix is the text from some position to the end.

Sort all the suffixes alphabetically. Each place in that order is a row, and the
suffix array (SA) gives the position at which each row's suffix starts. For each
row, the BWT holds the symbol that precedes the suffix in the text. Nothing
precedes the suffix at position 0, so its row holds the final `$`.
"""


class BwtCase(Case):
    """An input to `bwt`."""

    answer: str

    def __init__(self, text: SmallText) -> None:
        self.letters, self.text = text.letters, text.with_sentinel
        self.suffix_array = text.suffix_array
        self.arguments, self.answer, self.size = (self.text,), text.bwt, (len(self.text),)

    def working(self) -> list[str]:
        width = max(len(self.text), len("suffix"))
        rows = [
            f"{row:3}  {start:2}  {self.text[start:]:{width}}  {self.answer[row]}"
            for row, start in enumerate(self.suffix_array)
        ]
        return [f"row  SA  {'suffix':{width}}  preceding symbol", *rows]

    def screen(self) -> ExplorerScreen:
        return ExplorerScreen(["--view", "index"], [self.letters])

    def symbols_at(self, offset: int, starts: Iterable[int]) -> str:
        """Return the symbols at an offset from each position, reading the text as a circle."""
        return "".join(self.text[(start + offset) % len(self.text)] for start in starts)

    def sorted_by(self, key: Callable[[str], str]) -> str:
        """Return the transform that results from sorting the suffixes by another key."""
        starts = sorted(range(len(self.text)), key=lambda start: key(self.text[start:]))
        return self.symbols_at(-1, starts)


_MISTAKES: list[Mistake[BwtCase]] = [
    Mistake(
        "You took the first symbol of each suffix, which gives the text's symbols in sorted order. "
        "The BWT takes the symbol that precedes the suffix.",
        lambda case: case.symbols_at(0, case.suffix_array),
    ),
    Mistake(
        "You took the symbol one position after the start of each suffix. The BWT takes the symbol "
        "one position before it.",
        lambda case: case.symbols_at(1, case.suffix_array),
    ),
    Mistake(
        "You took the last symbol of each suffix, which is always $. That rule works for rotations "
        "of the text. For a suffix, take the symbol that precedes it.",
        lambda case: "$" * len(case.text),
    ),
    Mistake(
        "Your result lacks the $. The suffix at position 0 has a row too, and its symbol is $.",
        lambda case: case.answer.replace("$", ""),
    ),
    Mistake(
        "You left out the shortest suffix, which is $ alone. It belongs in row 0.",
        lambda case: case.answer[1:],
    ),
    Mistake(
        "You added a second $. The text already ends with one.",
        lambda case: "$" + case.answer,
        lambda case: case.answer[0] + "$" + case.answer[1:],
    ),
    Mistake(
        "Your suffixes are still in the order of the text. Sort them alphabetically first.",
        lambda case: case.sorted_by(lambda _: ""),
    ),
    Mistake(
        "You sorted the suffixes by their first symbol only. Compare the whole suffixes.",
        lambda case: case.sorted_by(lambda suffix: suffix[0]),
    ),
    Mistake(
        "You sorted $ after the letters. It sorts before them.",
        lambda case: case.sorted_by(lambda suffix: suffix.replace("$", "~")),
    ),
]

LAB = Lab(
    lesson="suffix-array",
    title="The Burrows-Wheeler transform",
    task=_TASK,
    solution=bwt,
    form=STRING,
    make_example=lambda: BwtCase(small_text("banana")),
    make_cases=lambda: map(BwtCase, small_texts()),
    mistakes=_MISTAKES,
    edge_cases=[EdgeCase("a letter is repeated", lambda case: len({*case.text}) < len(case.text))],
)
