"""Checks an answer, and finds the mistake that a wrong one most likely came from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from cstlm.errors import UsageError
from cstlm.lessons.filling import Fact
from cstlm.topics.scene import Scene

_POSITION_FOR_ROW = (
    "That is a position in the text, from the SA column. The question is about rows."
)
_FREQUENCY_FOR_CONTEXTS = "That is how often it occurs. Count each different symbol only once."
# For a fact: the facts that it is mistaken for, and what to say then.
_CONFUSIONS = {
    "left": {"count": _FREQUENCY_FOR_CONTEXTS, "right": "Those follow it. Look before it."},
    "right": {"count": _FREQUENCY_FOR_CONTEXTS, "left": "Those precede it. Look after it."},
    "surrounding": {
        "count": "That is how often it occurs. Count each different pair only once.",
        "left": "That is one side only. Count pairs: a symbol before, with one after.",
        "right": "That is one side only. Count pairs: a symbol before, with one after.",
    },
    "count": {
        "left": "That is the number of different symbols before it. Count every occurrence.",
        "right": "That is the number of different symbols after it. Count every occurrence.",
    },
    "n123": {"n123-prime": "That sorts the followers by their left contexts. Go by frequency."},
    "n123-prime": {"n123": "That sorts the followers by frequency. Go by their left contexts."},
    "sa": {"row-of": "That is the row of this position. Read SA at this row instead."},
    "row-of": {
        "sa": "That is SA at that row. Find the position in the SA column, and give its row."
    },
    "id": {"lb": "That is its first row. The id counts the nodes before it, inner ones too."},
    "slot": {"id": "That is its id. Count only the marked nodes before it."},
    "levels": {"matched": "That is the longest match. A level needs only its context to occur."},
    "matched": {"levels": "That many levels are used, but the last ones do not have the word."},
}
_OFF_BY_ONE = {
    "rank": "Off by one. RANK(BWT, i, c) counts rows 0 to i, with row i itself.",
    "reaching": "Off by one. Rows 0 to i are i + 1 bits.",
    "select": "Off by one. Occurrences count from 1, and rows from 0.",
    "count": "Off by one. Both ends belong to [lb, rb], so it has rb − lb + 1 rows.",
    "interval": "Off by one. lb is the first row that matches, and rb the last, not the next.",
    "lf": "Off by one. The first c goes to row C[c] itself, so take 1 off the rank.",
    "scored-tokens": "Off by one. </s> is scored and counts as a token; <s> does not.",
    **dict.fromkeys(
        ("lb", "rb", "first-row", "row-of", "sa", "id", "slot"), "Off by one. These count from 0."
    ),
}


def _parts(answer: str) -> list[str]:
    """So that [3, 5], 3,5 and 3 5 are the same answer."""
    return re.findall(r"[^\s,\[\]()]+", answer.replace("−", "-")) or [answer.strip()]


def _same(one: list[str], other: list[str]) -> bool:
    def normal(part: str) -> object:
        is_number = re.fullmatch(r"-?(\d+|\d*\.\d+)", part) and not re.match(r"0\d", part)
        return float(part) if is_number else part

    return list(map(normal, one)) == list(map(normal, other))


def _mistakes(scene: Scene, fact: Fact) -> Iterator[tuple[str, str]]:
    for other, hint in _CONFUSIONS.get(fact.name, {}).items():
        yield Fact(other, fact.arguments).value(scene), hint
    if fact.name in ("interval", "lb", "rb", "lf", "select") and fact.value(scene) != "none":
        rows = _parts(fact.value(scene))
        yield " ".join(Fact("sa", row).value(scene) for row in rows), _POSITION_FOR_ROW
    if fact.name == "distinct":
        first, last = map(scene.row, fact.arguments.split(" ", 1))
        yield str(abs(last - first) + 1), "That is the number of rows. Count each symbol only once."
    if fact.name == "c" and not (level := scene.level(fact.arguments)).by_frequency:
        yield str(level.frequency), "That is the frequency. A lower level counts left contexts."


@dataclass(frozen=True)
class Question:
    text: str  # marked
    answer: str
    mistakes: tuple[tuple[str, str], ...]  # a wrong answer, and its hint
    off_by_one: str
    hint: str  # for any other

    @classmethod
    def of(cls, scene: Scene, text: str, fact: Fact, hint: str = "") -> "Question":
        off_by_one = _OFF_BY_ONE.get(fact.name, "Off by one. Count once more.")
        return cls(text, fact.value(scene), tuple(_mistakes(scene, fact)), off_by_one, hint)

    def hint_for(self, given: str) -> str | None:
        """None if the answer is right."""
        parts, right = _parts(given), _parts(self.answer)
        if not given.strip():
            raise UsageError("the answer is empty; type one, or press → to see it")
        if _same(parts, right):
            return None
        for wrong, hint in self.mistakes:
            if _same(parts, _parts(wrong)):
                return hint
        are_numbers = [
            all(re.fullmatch(r"\d{1,18}", each) for each in side) for side in (parts, right)
        ]
        if all(are_numbers) and len(parts) != len(right):
            return f"The answer has {len(right)} number{'s' * (len(right) > 1)}."
        if all(are_numbers) and all(
            abs(int(a) - int(b)) <= 1 for a, b in zip(parts, right, strict=True)
        ):
            return self.off_by_one
        return self.hint or "Not that. Look at the picture once more."
