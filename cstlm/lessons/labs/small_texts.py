"""The short strings on which the four labs about the index are tested."""

from functools import cache
from random import Random

from cstlm.index.store import Store
from cstlm.index.textbook import build_textbook_index
from cstlm.text.tokens._vocabulary import BOUNDARY

ABSENT_SYMBOL = "x"  # No text contains this.
_CHOSEN_TEXTS = ("a", "ab", "ba", "aa", "aab", "aba", "bab", "aaa", "cab", "abab", "cocoa")
_TEXTBOOK_TEXTS = ("banana", "abracadabra", "mississippi")
_RANDOM_LENGTHS = range(4, 14)


class SmallText:
    """A short string, and its index as a textbook would build it."""

    def __init__(self, letters: str) -> None:
        self.letters = letters
        self.with_sentinel = letters + "$"
        self.store: Store = build_textbook_index(letters)
        self.fm = self.store.fm
        rows = range(len(self.fm))
        self.suffix_array = [self.fm.locate(row) for row in rows]
        self.bwt = "".join(self.character(self.fm.bwt[row]) for row in rows)

    def character(self, symbol: int) -> str:
        return "$" if symbol == BOUNDARY else self.store.words.word(symbol)

    def patterns(self) -> list[str]:
        """Return patterns to look for in the text, both present and absent."""
        letters, random = self.letters, Random(self.letters)
        starts = range(len(letters))
        present = {letters[start : start + length] for start in starts for length in (1, 2, 3)}
        shuffled = {"".join(random.choices(letters, k=length)) for length in (2, 2, 3, 3)}
        unknown = {ABSENT_SYMBOL, random.choice([ABSENT_SYMBOL + letters[0], "a" + ABSENT_SYMBOL])}
        return sorted({*present, *shuffled, *unknown, letters, letters + letters[0]})


@cache
def small_text(letters: str) -> SmallText:
    return SmallText(letters)


def small_texts() -> list[SmallText]:
    """Return the same texts on every run: some that were chosen, and some from a fixed seed."""
    random = Random(1)
    seeded = (
        "".join(random.choices("abcd"[: 2 + length % 3], k=length)) for length in _RANDOM_LENGTHS
    )
    return [*map(small_text, dict.fromkeys([*_CHOSEN_TEXTS, *_TEXTBOOK_TEXTS, *seeded]))]
