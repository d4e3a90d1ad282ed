"""Draws the distributions from `steps.py` for `page.py`: all methods at once, or one in detail."""

from collections.abc import Sequence
from itertools import accumulate, cycle, pairwise

from cstlm.draw.charts import Bar, bar_chart, bar_segment
from cstlm.draw.grid import grid
from cstlm.draw.lines import clickable, clip
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.model.smoothing._methods import Method
from cstlm.topics.smoothing.steps import DistributionSummary, NextWords

_TEXT_COLUMNS_WIDTH = 28  # the method's name, the unseen mass, and the gaps
_PERPLEXITY_WIDTH = 11
_WORD_HEADING_WIDTH = 10
_MIN_BAR_WIDTH = 4
_MAX_BAR_WIDTH = 90


def _stacked_bar(words: NextWords, summary: DistributionSummary, selected: int, width: int) -> str:
    """Divide a bar among the shown followers, the other followers, and the unseen words."""
    if not summary.total:
        return faint("every probability is 0")
    # The followers come first among the shown words, so their numbers are also the page's steps.
    followers = [word for word in words.shown if word.frequency]
    running_sums = accumulate(summary.probabilities[: len(followers)])
    edges = [round(width * mass / summary.total) for mass in (0, *running_sums, summary.seen_mass)]
    segments: list[str] = []
    backgrounds = cycle(["segment1", "segment0"])
    for number, (start, stop) in enumerate(pairwise(edges)):
        cells = stop - start
        if cells <= 0:
            continue
        is_one_word = number < len(followers)
        label = format_token(followers[number].token) if is_one_word else "others"
        if is_one_word and number == selected:
            segments.append(bar_segment(label, cells, "symbol.box"))
        else:
            drawn = bar_segment(
                label, cells, next(backgrounds), "▏" if segments and cells > 2 else ""
            )
            segments.append(clickable("step", number, drawn) if is_one_word else drawn)
    return "".join(segments) + marked("interval", "░" * (width - edges[-1]))


def methods_table(
    words: NextWords,
    methods: Sequence[Method],
    perplexities: Sequence[str],
    selected: int,
    width: int,
) -> MarkedLines:
    """Draw each method's distribution, the `selected` word's probability and the unseen mass.

    A last column shows `perplexities`, unless that list is empty.
    """
    free_width = width - _TEXT_COLUMNS_WIDTH - _WORD_HEADING_WIDTH
    free_width -= _PERPLEXITY_WIDTH if perplexities else 0
    bar_width = max(min(free_width, _MAX_BAR_WIDTH), _MIN_BAR_WIDTH)
    rows = []
    for method in methods:
        summary = words.summary_for(method)
        rows.append(
            [
                method.label.lower(),
                _stacked_bar(words, summary, selected, bar_width),
                marked("symbol", numbers.coarse_percent(summary.probabilities[selected])),
                marked("interval", numbers.coarse_percent(summary.unseen_mass)),
            ]
        )
    word = clip(words.formatter.quoted([words.shown[selected].token]), _WORD_HEADING_WIDTH)
    headings = ["method", "distribution", word, "unseen"]
    if perplexities:
        headings.append("perplexity")
        for row, perplexity in zip(rows, perplexities, strict=True):
            row.append(perplexity)
    return grid(rows, "<<>>>", headings, width, elastic=1, gap=1)


def next_words_chart(words: NextWords, method: Method, in_view: range, width: int) -> MarkedLines:
    """Draw a bar for each word's probability under one method, and return the lines `in_view`."""
    probabilities = words.summary_for(method).probabilities
    bars = [
        Bar(
            [
                format_token(word.token),
                faint(numbers.times(word.frequency) if word.frequency else "unseen"),
                numbers.fine_percent(probability),
            ],
            probability,
            "symbol" if word.frequency else "interval",
        )
        for word, probability in zip(words.shown, probabilities, strict=True)
    ]
    # Scaling to the largest relative frequency keeps the scale steady from method to method, unless
    # some probability exceeds it.
    largest = max(words.shown[0].frequency / max(words.frequency, 1), *probabilities)
    return bar_chart(bars, "<>>", (), width, largest=largest)[in_view.start : in_view.stop]
