"""Endless questions about a small corpus. The same seed and number give the same question."""

from random import Random
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.lessons.filling import Fact
from cstlm.text._vocabulary import FIRST_WORD
from cstlm.text.vocabulary import Pattern
from cstlm.topics.counts.steps import Contexts
from cstlm.topics.rank.steps import IntervalQuery, RankQuery
from cstlm.topics.spelling import Speller
from cstlm.topics.steps import Link

_TRIES = 30
_MOST_ROWS = 10  # that a question asks to look over


class Exercise(NamedTuple):
    question: str
    fact: Fact
    shown: Link
    revealed: Link


def _pattern(speller: Speller, random: Random) -> Pattern:
    """One whose rows fit on the screen, and are several if that can be had."""
    fm, candidates = speller.store.fm, []
    for _ in range(_TRIES):
        position = fm.locate(random.randrange(fm.first_row(FIRST_WORD), len(fm)))
        symbols = fm.extract(position, position + random.randint(1, 3))
        words = next(
            (length for length, each in enumerate(symbols) if each < FIRST_WORD), len(symbols)
        )
        pattern = speller.pattern_of(symbols[:words])
        assert pattern
        candidates.append(pattern)
    sizes = [Contexts(speller, each).frequency for each in candidates]
    return min(
        zip(candidates, sizes, strict=True), key=lambda each: (each[1] > _MOST_ROWS, each[1] == 1)
    )[0]


def exercise(speller: Speller, seed: int, number: int) -> Exercise:
    random, fm = Random(f"{seed} {number}"), speller.store.fm
    pattern = _pattern(speller, random)
    start, stop = Contexts(speller, pattern).rows
    typed, name = speller.typed(pattern.tokens), marked("symbol", speller.quoted(pattern.tokens))
    rows, row = Link("index", pattern), random.randrange(start, stop)
    near_top = random.randrange(min(len(fm), 2 * _MOST_ROWS - 5))
    symbol = fm.bwt[random.randint(0, near_top)]
    c, position = speller.typed_symbol(symbol), fm.locate(row)
    choices = (
        Exercise(
            f"What is the interval [lb, rb] of {name}?",
            Fact("interval", typed),
            Link("index", row),
            Link("search", pattern, step=-1),
        ),
        Exercise(
            f"How often does {name} occur?", Fact("count", typed), rows, Link("counts", pattern)
        ),
        Exercise(
            f"How many different symbols stand before {name}?",
            Fact("left", typed),
            rows,
            Link("rank/interval", IntervalQuery(start, stop - 1), step=-1),
        ),
        Exercise(
            f"How many different symbols follow {name}?",
            Fact("right", typed),
            rows,
            Link("counts/followers", pattern, step=-1),
        ),
        Exercise(
            f"What is N{{1,2,3+}} of {name}: its followers seen once, twice, and more?",
            Fact("n123", typed),
            rows,
            Link("counts/followers", pattern, step=-1),
        ),
        Exercise(
            f"What is RANK(BWT, {near_top}, {marked('symbol', speller.symbol(symbol))})?",
            Fact("rank", f"{near_top} {c}"),
            Link("index", near_top // 2),
            Link("rank", RankQuery(near_top, symbol), step=-1),
        ),
        Exercise(
            f"Which row has the suffix at text position {position}?",
            Fact("row-of", str(position)),
            Link("index", start),
            Link("index", row),
        ),
    )
    return random.choice(choices)
