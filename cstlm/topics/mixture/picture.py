"""Draws each part's share of a mixture's probabilities, for `page.py` and for `cstlm explain`."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import MixedSentence, MixedWord
from cstlm.explanations.token_format import format_token

# The parts take these styles and fills in turn. The fills tell them apart without colour.
_STYLE_NAMES = ("interval", "symbol", "result", "reused", "cached", "fly")
_FILLS = "▄▂▆▁"
_TABLE_TEXT_WIDTH = 65  # the cells that `parts_table` leaves for its text columns
_TOKEN_WIDTH = 16
_OWN_HEADING = "own vocabulary"
_OWN_COLUMN = 3


def _style_name(part_number: int) -> str:
    return _STYLE_NAMES[part_number % len(_STYLE_NAMES)]


def _swatch(part_number: int, width: int) -> str:
    """Return `width` cells in a part's colour and fill."""
    return marked(_style_name(part_number), _FILLS[part_number % len(_FILLS)] * width)


def parts_table(word: MixedWord, width: int) -> MarkedLines:
    """Draw each part's weight, probability and share for one word, and then the weighted sum.

    If widening lowered any part's probability, a column gives it on that part's own vocabulary.
    """
    sentence, lowered = word.sentence, word.lowered_parts
    text_width = _TABLE_TEXT_WIDTH + (len(_OWN_HEADING) if lowered else 0)
    bar_width = min(max(width - text_width, 6), 30)
    rows = []
    for number, (part, share) in enumerate(zip(sentence.parts, word.shares, strict=True)):
        is_unknown = part.unknown[word.number]
        rows.append(
            [
                f"{_swatch(number, 1)} {sentence.names[number]}",
                f"{sentence.scorer.weights[number]:.4g}",
                f"× {numbers.log10_percent(part.scores[word.number])}",
                faint(part.formatter.unknown_mark if is_unknown else part.matched[word.number]),
                numbers.percent(share),
                fit(marked(_style_name(number), charts.bar(share, bar_width)), bar_width),
            ]
        )
    total = ["  mixture", "", strong(f"= {numbers.log10_percent(word.log10)}"), "", "", ""]
    headings = ["part", "weight", "  probability", "matched", "share", ""]
    if not lowered:
        return grid([*rows, total], "<><>><", headings, width, elastic=0)
    headings.insert(_OWN_COLUMN, _OWN_HEADING)
    for number, row in enumerate([*rows, total]):
        own = sentence.parts[number].unwidened if number in lowered else None
        row.insert(
            _OWN_COLUMN, faint(numbers.log10_percent(own.scores[word.number])) if own else ""
        )
    return grid([*rows, total], "<><>>><", headings, width, elastic=0)


def _stacked_bar(shares: list[float], width: int) -> str:
    """Divide `width` cells among the parts. Rounding the running sum keeps the total exact."""
    bar = ""
    start = 0
    running_sum = 0.0
    for number, share in enumerate(shares):
        running_sum += share
        stop = round(width * running_sum)
        bar += _swatch(number, stop - start)
        start = stop
    return bar


def share_bars(sentence: MixedSentence, shown: range, width: int) -> MarkedLines:
    """Draw a bar for each word in `shown`, divided among the parts by their shares."""
    bar_width = min(width - _TOKEN_WIDTH - 2, 80)
    return [
        f"{fit(format_token(word.token), _TOKEN_WIDTH)} {_stacked_bar(word.shares, bar_width)}"
        for word in map(sentence.word, shown)
    ]
