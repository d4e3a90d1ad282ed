"""Draws the results of `steps.py`: which model predicted each token better, and the mixing gain."""

from cstlm.draw.charts import Bar, bar
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, rule, strong
from cstlm.explanations import numbers
from cstlm.explanations.token_format import format_token
from cstlm.topics.neural.steps import (
    INDEX,
    MODEL_TITLES,
    NETWORK,
    MixingGains,
    PairedSentence,
    TokenGroup,
)

TOKEN_HEADINGS = ("token", "matched", "n-gram", "neural")
GAIN_TITLE = "Bits per token, by matched length"
GAIN_HEADINGS = ("matched", "tokens", "n-gram", "neural", "mixture", "gain")
_MODEL_STYLE_NAMES = ("interval", "symbol")  # for the index and for the network
_TOKEN_COLUMN_WIDTHS = (16, 7, 11, 11)
_BAR_MARGIN = 3  # the two spaces before a diverging bar, and its axis
_FULL_BAR_LOG10 = 4  # A full bar means that one model's probability is 10,000 times the other's.


def token_cells(sentence: PairedSentence, number: int) -> list[str]:
    """Return a token, its matched length and both probabilities, with the higher highlighted."""
    winner = NETWORK if sentence.index_lead(number) < 0 else INDEX
    cells = [format_token(sentence.tokens[number]), faint(sentence.matched_length(number))]
    for model in (INDEX, NETWORK):
        style_name = f"{_MODEL_STYLE_NAMES[model]}.strong" if model == winner else "faint"
        cells.append(
            marked(style_name, numbers.log10_percent(sentence.by_model[model].scores[number]))
        )
    return cells


def _diverging_bar(value: float, half_width: int, style_names: tuple[str, str]) -> str:
    """Draw a value from −1 to 1 as a bar that extends left or right from a central axis."""
    left = "▄" * round(min(-value, 1) * half_width) if value < 0 else ""
    right = bar(value, half_width) if value > 0 else ""
    left_style, right_style = style_names
    return marked(left_style, left.rjust(half_width)) + rule("│") + marked(right_style, right)


def token_table(sentence: PairedSentence, shown: range, width: int) -> MarkedLines:
    """Draw a heading, and each token in `shown` with a bar towards the model that did better."""
    half_width = max(min((width - sum(_TOKEN_COLUMN_WIDTHS) - _BAR_MARGIN) // 2, 24), 1)

    def line(cells: list[str], chart: str) -> str:
        return "".join(map(fit, cells, _TOKEN_COLUMN_WIDTHS, "<>>>")) + "  " + chart

    lines = [faint(line([*TOKEN_HEADINGS], f"{fit('n-gram ◂', half_width, '>')} ▸ neural"))]
    for number in shown:
        network_lead = -sentence.index_lead(number) / _FULL_BAR_LOG10
        chart = _diverging_bar(network_lead, half_width, _MODEL_STYLE_NAMES)
        lines.append(line(token_cells(sentence, number), chart))
    return lines


def _gain_bar(group: TokenGroup) -> Bar:
    bits = [round(group.bits_per_token(log10), 2) for log10 in group.log10_by_model]
    # The gain is the difference of the rounded values, so that a reader can check it.
    _, network_bits, mixed_bits = bits
    gain = network_bits - mixed_bits
    sign, style_name = ("+", "result") if gain > 0 else ("", "fly")
    cells = [
        strong(group.label),
        faint(f"{group.tokens:,}"),
        *(numbers.signed(value, 2) for value in bits),
        marked(style_name, sign + numbers.signed(gain, 2)),
    ]
    return Bar(cells, max(group.gain, 0), style_name)


def gain_bars(gains: MixingGains) -> list[Bar]:
    """Return a row for each group of matched lengths, and one for all tokens. A loss has no bar."""
    return [_gain_bar(group) for group in [*gains.groups, gains.overall]]


def gain_table(gains: MixingGains, width: int) -> MarkedLines:
    """Draw the rows of `gain_bars`, with bars that go left for a loss and right for a gain."""
    heading, *rows = grid([row.cells for row in gain_bars(gains)], ">>>>>>", GAIN_HEADINGS)
    table_width = width_of(heading)
    half_width = max((width - table_width - _BAR_MARGIN) // 2, 6)
    values = [group.gain for group in [*gains.groups, gains.overall]]
    largest = max(map(abs, values)) or 1
    lines = [heading + faint(f"  {fit('loss ◂', half_width, '>')} ▸ gain")]
    for row, value in zip(rows, values, strict=True):
        chart = _diverging_bar(value / largest, half_width, ("fly", "result"))
        lines.append(f"{fit(row, table_width)}  {chart}")
    return lines


def perplexity_table(gains: MixingGains) -> MarkedLines:
    """Draw the perplexities of the index, the network and their mixture."""
    rows = [
        [name, strong(numbers.perplexity(gains.overall.perplexity(log10)))]
        for name, log10 in zip(MODEL_TITLES, gains.overall.log10_by_model, strict=True)
    ]
    return grid(rows, "<>")
