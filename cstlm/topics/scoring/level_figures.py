"""The pictures with which a lesson derives one level of Algorithm 3, one quantity at a time.

Each takes the argument "LEVEL | WORDS", and is about the last of those words. `working.py` rounds
their numbers.
"""

from collections.abc import Callable

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Figure, Table
from cstlm.draw.marks import faint, marked, strong
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.index.counts import counts_of
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.topics.scoring.working import level_working

_CLASS_NAMES = ("1", "2", "3 or more")
_SHOWN_LEVELS = 7
_SHOWN_PREDECESSORS = 6
_LISTED_FOLLOWERS = 40
_EXAMPLES_PER_CLASS = 4


def _result(text: object) -> str:
    return marked("result.strong", text)


def _progress(word: IndexWord, done: int) -> Table:
    """Tabulate the word's levels, with the probability after each up to level `done`."""
    format_tokens = word.sentence.formatter.tokens

    def row(k: int) -> list[str]:
        probability = numbers.decimal(10 ** word.log10_after(k))
        cell = faint("?") if k > done else _result(probability) if k == done else probability
        if not k:
            return [faint(0), faint("uniform"), "", cell]
        context = format_tokens(word.context_tokens(k)) if k > 1 else faint("none")
        return [faint(k), context, format_tokens(word.ngram_tokens(k)), cell]

    rows = [*map(row, range(min(word.top, _SHOWN_LEVELS), -1, -1))]
    title = f"The levels of {word.sentence.formatter.quoted([word.token])}"
    return Table(title, rows, ">>>>", ("level", "context", "n-gram", "p"), elastic=2)


def _predecessors(word: IndexWord, k: int) -> BarChart:
    """Chart the tokens that precede the n-gram of level k."""
    formatter = word.sentence.formatter
    contexts = PatternContexts(formatter, word.ngram(k))
    bars = [
        Bar([formatter.tokens([contexts.left_token(symbol)]), f"{frequency:,}"], frequency)
        for symbol, frequency in contexts.before[:_SHOWN_PREDECESSORS].tolist()
    ]
    if not bars:
        raise UsageError(f"nothing precedes {contexts.quoted}; choose other words")
    if len(others := contexts.before[_SHOWN_PREDECESSORS:, 1]):
        label = faint(numbers.counted(len(others), "other"))
        bars.append(Bar([label, f"{others.sum():,}"], int(others.sum()), "faint"))
    headings = (f"preceding {formatter.noun}", "times")
    return BarChart(f"What precedes {contexts.quoted}", bars, "<>", headings)


def follower_counts(word: IndexWord, k: int) -> list[tuple[str, int]]:
    """Return the most frequent followers of level k's context, with the counts that it uses."""
    contexts = PatternContexts(word.sentence.formatter, word.context(k))
    followers = []
    for row, frequency in contexts.after[:_LISTED_FOLLOWERS].tolist():
        ngram = contexts.extended(row)
        by_frequency = word.level(k).by_frequency
        count = frequency if by_frequency else counts_of(contexts.store, ngram).left
        followers.append((ngram.tokens[-1], count))
    return followers


def _followers(word: IndexWord, k: int) -> Table:
    """Tabulate the followers of level k's context by their counts, which add up to the total."""
    if k == 1:
        raise UsageError("level 1 has no context; choose a higher level")
    level, formatter = word.level(k), word.sentence.formatter
    once, twice, _ = level.n123
    sums = (once, 2 * twice, level.total - once - 2 * twice)
    followers = follower_counts(word, k)
    rows = []
    for count, (name, size, total) in enumerate(
        zip(_CLASS_NAMES, level.n123, sums, strict=True), 1
    ):
        tokens = [token for token, each in followers if min(each, 3) == count]
        examples = [formatter.quoted([token]) for token in tokens[:_EXAMPLES_PER_CLASS]]
        more = [faint("…")] if size > len(examples) else []
        rows.append([name, str(size), str(total), " ".join(examples + more)])
    rows.append([faint("all"), str(sum(level.n123)), _result(level.total), ""])
    headings = ("count", "followers", "sum of counts", "which followers")
    title = f"The followers of {formatter.quoted(word.context_tokens(k))}"
    return Table(title, rows, "<>><", headings)


def _equations(title: str, lines: list[tuple[str, str, str]]) -> Table:
    """Tabulate lines of the form "name = calculation = value". The calculation may be empty."""
    rows = [
        [strong(name), f"= {calculation} = {_result(value)}" if calculation else f"= {value}"]
        for name, calculation, value in lines
    ]
    return Table(title, rows, "><")


def _discounts(word: IndexWord, k: int) -> Table:
    return _equations(f"The discounts of level {k}", level_working(word, k).discount_lines())


def _gamma(word: IndexWord, k: int) -> Table:
    """Tabulate what the followers with each count give up, which adds up to γ."""
    working = level_working(word, k)
    columns = zip(
        _CLASS_NAMES, ("1", "2", "3+"), working.level.n123, working.discounts, strict=True
    )
    rows = [
        [
            name,
            f"N{j} = {size}",
            f"D{j} = {numbers.in_full(discount)}",
            numbers.in_full(size * discount),
        ]
        for name, j, size, discount in columns
    ]
    rows.append([faint("all"), "", "", f"γ ≈ {_result(numbers.in_full(working.gamma))}"])
    headings = ("count", "followers", "discount", "followers × discount")
    return Table(f"The discounted mass at level {k}", rows, "<<<>", headings)


def _whole_level(word: IndexWord, k: int) -> Table:
    """Tabulate every step of level k, from its counts of counts to its probability."""
    working = level_working(word, k)
    level = working.level
    lines = [
        ("c, d", "", f"{level.adjusted}, {level.total}"),
        ("n1 to n4", "", numbers.comma_list(working.discount_set.counts)),
        *working.discount_lines(),
        ("N1, N2, N3+", "", numbers.comma_list(level.n123)),
        ("γ", working.gamma_sum, numbers.in_full(working.gamma)),
        ("p", working.formula, working.probability),
    ]
    ngram = word.sentence.formatter.quoted(word.ngram_tokens(k))
    return _equations(f"Level {k}: {ngram}", lines)


def _for_level(
    draw: Callable[[IndexWord, int], Figure], lowest: int = 1
) -> Callable[[FactContext, str], Figure]:
    """Return a picture that parses "LEVEL | WORDS" for `draw`."""

    def figure(fact_context: FactContext, text: str) -> Figure:
        number, words = split_arguments(text, 2)
        word = fact_context.last_word(words)
        return draw(word, parse_whole_number(number, "level", lowest, word.top))

    return figure


LEVEL_FIGURES: Figures = {
    "levels-up-to": _for_level(_progress, lowest=0),
    "level-count": _for_level(_predecessors),
    "level-total": _for_level(_followers),
    "level-discounts": _for_level(_discounts),
    "level-gamma": _for_level(_gamma),
    "level-working": _for_level(_whole_level),
}
