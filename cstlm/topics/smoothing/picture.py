"""A bar for each method, divided among the next words."""

from collections.abc import Sequence
from itertools import accumulate, cycle, pairwise

from cstlm.draw.charts import Bar, bar_chart, segment
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, target
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.model.smoothing._methods import Method
from cstlm.topics.smoothing.steps import NextWords, Spread

_TABLE_WIDTH, _PERPLEXITY_WIDTH, _WORD_WIDTH = 35, 11, 7


def _bar(words: NextWords, spread: Spread, chosen: int, width: int) -> str:
    if not spread.total:
        return faint("0 for everything")
    named = [number for number, each in enumerate(words.candidates) if each.times]
    shares = [spread.candidates[number] for number in named]
    ends = [round(width * each / spread.total) for each in (0, *accumulate(shares), spread.seen)]
    parts, grounds = [], cycle(["segment1", "segment0"])
    for number, (start, stop) in enumerate(pairwise(ends)):
        name = spell_token(words.candidates[number].token) if number < len(named) else "others"
        if (cells := stop - start) > 0 and number == chosen and number < len(named):
            parts.append(segment(name, cells, "symbol.box"))
        elif cells > 0:
            drawn = segment(name, cells, next(grounds), "▏" if parts and cells > 2 else "")
            parts.append(target("step" if number < len(named) else "", number, drawn))
    return "".join(parts) + marked("interval", "░" * (width - ends[-1]))


def methods_table(
    words: NextWords,
    methods: Sequence[Method],
    perplexities: Sequence[str],
    chosen: int,
    width: int,
) -> MarkedLines:
    """Without `perplexities` there is no column for them."""
    cells = min(width - _TABLE_WIDTH - (_PERPLEXITY_WIDTH if perplexities else 0), 90)
    rows = [
        [
            method.label.lower(),
            _bar(words, spread := words.spread(method), chosen, max(cells, 4)),
            marked("symbol", numbers.brief(spread.candidates[chosen])),
            marked("interval", numbers.brief(spread.unseen)),
            *perplexities[number : number + 1],
        ]
        for number, method in enumerate(methods)
    ]
    word = clip(words.formatter.quoted([words.candidates[chosen].token]), _WORD_WIDTH)
    headings = ("method", "all of the probability", word, "unseen", "perplexity")
    return grid(rows, "<<>>>", headings[: len(rows[0])], width, elastic=1, gap=1)


def candidates_chart(words: NextWords, method: Method, shown: range, width: int) -> MarkedLines:
    chances = words.spread(method).candidates
    bars = [
        Bar(
            [
                spell_token(each.token),
                faint(numbers.times(each.times) if each.times else "never"),
                numbers.chance(chance),
            ],
            chance,
            "symbol" if each.times else "interval",
        )
        for each, chance in zip(words.candidates, chances, strict=True)
    ]
    # The scale is the same for every method, so that a bar moves only if its probability does.
    largest = max(words.candidates[0].times / max(words.frequency, 1), *chances)
    return bar_chart(bars, "<>>", (), width, largest=largest)[shown.start : shown.stop]
