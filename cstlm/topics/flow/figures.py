"""The tables with which a lesson shows where a word's match ends, and what that costs.

The public functions also serve `facts.py` and the practice problems.
"""

from math import prod
from typing import NamedTuple

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.index.counts import frequency_of
from cstlm.pages.fact_context import Figures
from cstlm.text.tokens.patterns import Pattern

_MAX_LEVELS = 8
_DIGITS = range(3, 10)  # the numbers of significant digits that a calculation may use


def failing_level(word: IndexWord) -> int:
    """Return the lowest level whose context occurs, but is never followed by the word."""
    k = word.matched + 1 if word.level(1).frequency else 1
    if k > word.top:
        raise UsageError(
            f"{word.quoted} fails at no level; end the text with a word that never follows it"
        )
    return k


def _context_cell(word: IndexWord, k: int) -> str:
    return word.sentence.formatter.tokens(word.context_tokens(k)) if k > 1 else faint("none")


def match_table(word: IndexWord, shows_levels: bool = True) -> Table:
    """Tabulate how often each level's context occurs, and how often the word follows it.

    The table goes up to the model's order, or to the shortest context that does not occur. A
    practice problem can leave out the numbers of the levels.
    """
    scorer = word.sentence.scorer

    def frequency(pattern: Pattern) -> str:
        count = frequency_of(scorer.store, pattern)
        return f"{count:,}" if count else marked("bold", 0)

    longest = word.number + 2  # This level's context begins with <s>.
    highest = min(word.top + 1, longest, scorer.order or longest)
    rows = [
        [
            faint(k) if shows_levels and k <= word.top else "",
            _context_cell(word, k),
            frequency(word.context(k)) if k > 1 else "",
            frequency(word.ngram(k)),
        ]
        for k in range(highest, 0, -1)[:_MAX_LEVELS]
    ]
    headings = ("level" if shows_levels else "", "context", "occurs", f"followed by {word.quoted}")
    return Table(f"The contexts of {word.quoted}", rows, ">>>>", headings, elastic=1)


class BackOff(NamedTuple):
    """The rounded values that give a word's probability from that of its longest match."""

    levels: range  # the levels that have never seen the word in their context
    start: float  # the probability below those levels
    weights: list[tuple[float, int]]  # the γ and the total of each level

    @property
    def probability(self) -> float:
        return self.start * prod(gamma / total for gamma, total in self.weights)

    @property
    def calculation(self) -> str:
        factors = (f"({numbers.in_full(gamma)} / {total})" for gamma, total in self.weights)
        product = " × ".join([numbers.in_full(self.start), *factors])
        return f"{product} = {numbers.decimal(self.probability)}"


def back_off(word: IndexWord) -> BackOff:
    """Round the values to the fewest digits from which a calculator gives the engine's result."""
    levels = range(failing_level(word), word.top + 1)
    if len(levels) > _MAX_LEVELS:
        raise UsageError(f"{word.quoted} fails at too many levels to show; give a shorter text")
    start = 10 ** word.log10_after(levels[0] - 1)
    for digits in _DIGITS:
        weights = [
            (float(f"{level.gamma:.{digits}g}"), level.total) for level in map(word.level, levels)
        ]
        rounded = BackOff(levels, float(f"{start:.{digits}g}"), weights)
        if numbers.decimal(rounded.probability) == numbers.decimal(10**word.log10):
            return rounded
    raise UsageError("this calculation is that of Kneser-Ney; set 'smoothing: mkn'")


def back_off_table(word: IndexWord) -> Table:
    """Tabulate γ and the total at each level above the word's longest match."""
    levels, start, weights = back_off(word)
    rows = [
        [faint(k), _context_cell(word, k), numbers.in_full(gamma), str(total), ""]
        for k, (gamma, total) in zip(levels, weights, strict=True)
    ]
    below = levels[0] - 1
    context = _context_cell(word, below) if below else faint("uniform")
    rows = [*reversed(rows), [faint(below), context, "", "", numbers.in_full(start)]]
    headings = ("level", "context", "γ", "d", "p")
    return Table(f"The levels above the match of {word.quoted}", rows, ">>>>>", headings, elastic=1)


FIGURES: Figures = {
    "match": lambda fact_context, text: match_table(fact_context.last_word(text)),
    "back-off": lambda fact_context, text: back_off_table(fact_context.last_word(text)),
}
