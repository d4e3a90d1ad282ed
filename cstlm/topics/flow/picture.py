"""Draws the flow from `steps.py` as a bar for each tier, all on one scale.

The full width represents all of the probability. Each bar divides the part that the bar above it
passed down, so it starts further to the right:

    3 after is strong   [ with ][others]██·················
    2 after strong                        [ in ]████·······
    ...

Each segment is a click target, numbered by its tier. `FlowPage.click` handles the kinds of target.
"""

from itertools import cycle

from cstlm.draw.charts import bar_segment
from cstlm.draw.lines import clickable, clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import POINTER, Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.sentence import operands
from cstlm.explanations.sentence.quantities import REUSED
from cstlm.explanations.token_format import format_token
from cstlm.topics.flow.steps import Flow, Tier

_MIN_LABEL_WIDTH = 21
_MAX_LABEL_WIDTH = 32
_MIN_BAR_WIDTH = 8
_MAX_LINES_PER_TIER = 3  # a bar that is two lines thick, and an arrow


def _tier_label(flow: Flow, tier: Tier, width: int) -> str:
    """Return a tier's level and name. A long context loses its first tokens, which matter least."""
    k = tier.levels[0]
    if len(tier.levels) > 1:
        return faint(f"levels {k}–{tier.levels[-1]}")
    if k < 2:
        return f"{faint(k)} {'unigram' if k else 'uniform'}"
    opening = f"{k} after "
    tokens = flow.word.context_tokens(k)
    gap = flow.word.sentence.formatter.gap
    for kept in range(min(len(tokens), width), 0, -1):
        ellipsis = "…" if kept < len(tokens) else ""
        text = ellipsis + gap.join(map(format_token, tokens[-kept:]))
        if width_of(text) <= width - len(opening):
            break
    return faint(opening) + text


def _tier_bar(flow: Flow, number: int, width: int, has_labels: bool) -> str:
    """Draw what a tier gives the alternatives, all other words and the word, and what it passes on.

    A segment that is too thin to see is left out, except for the scored word's.
    """
    tier, word = flow.tiers[number], flow.word
    if not tier.reaching:
        return faint("no probability reaches this level") if has_labels else ""

    scale = width / flow.total_mass  # cells per unit of probability
    word_cells = max(round(scale * tier.to_word), 1 if tier.to_word > 0 else 0)
    start = min(round(scale * flow.mass_above(number)), width - 1)
    stop = min(max(round(scale * flow.mass_above(number + 1)), start + word_cells), width)
    cells_left = stop - start - word_cells
    segments: list[str] = []
    backgrounds = cycle(["segment1", "segment0"])

    def label(token: str) -> str:
        return format_token(token) if has_labels else ""

    for i in sorted(range(len(flow.alternatives)), key=lambda i: -tier.to_alternatives[i]):
        if cells := min(round(scale * tier.to_alternatives[i]), max(cells_left, 0)):
            token = word.sentence.scorer.outcome_name(flow.alternatives[i])
            edge = "▏" if segments and cells > 2 else ""
            drawn = bar_segment(label(token), cells, next(backgrounds), edge)
            segments.append(clickable(f"alternative{i}", number, drawn))
            cells_left -= cells
    if cells_left > 0:
        drawn = bar_segment(label("others"), cells_left, next(backgrounds), "▏" if segments else "")
        segments.append(clickable("others", number, drawn))

    if has_labels and width_of(label(word.token)) <= word_cells - 2:
        drawn = bar_segment(label(word.token), word_cells, "symbol.box")
    elif scale * tier.to_word >= 0.5:
        drawn = marked("symbol.solid", "█" * word_cells)
    else:
        drawn = marked("symbol", "▍" * word_cells)
    segments.append(clickable("scored", number, drawn))
    segments.append(clickable("passed", number, marked("interval", "·" * (width - stop))))
    return " " * start + "".join(segments)


def _arrow(flow: Flow, number: int, width: int) -> str:
    """Draw an arrow under the middle of the mass that a tier passes down."""
    if not flow.tiers[number].passed:
        return ""
    middle = (1 + flow.mass_above(number + 1) / flow.total_mass) / 2
    return " " * min(round(width * middle), width - 1) + marked("interval", "↓")


def _legend(flow: Flow) -> str:
    entries = [
        f"{marked('symbol', '█')} {clip(flow.word.quoted, 16)}",
        f"{marked('segment1', ' ')} other {flow.word.sentence.formatter.noun}s",
        f"{marked('interval', '···')} left for lower levels",
    ]
    return "  ".join(entries)


def _sum_label(flow: Flow) -> str:
    """Return the word's probability after an =, or after a ≈ if the rounded amounts miss it."""
    probability = numbers.log10_percent(flow.word.log10)
    rounded = (operands.value_of(numbers.fine_percent(tier.to_word)) for tier in flow.tiers)
    return f"{'=' if numbers.fine_percent(sum(rounded)) == probability else '≈'} {probability}"


def flow_pane(flow: Flow, revealed: int, selected: int | None) -> Pane:
    """Return the pane of bars, with only the first `revealed` tiers filled in.

    A row has a label, a bar, the amount that the word gets, and a mark if its context was reused.
    """
    word, tiers = flow.word, flow.tiers
    amounts = [f"+ {numbers.fine_percent(tier.to_word)}" for tier in tiers]
    total = _sum_label(flow)
    amount_width = max(map(len, [*amounts, total]))
    shows_reuse = word.number > 0 and word.top > 1 and word.sentence.scorer.reuse
    reuse_width = width_of(REUSED) + 1 if shows_reuse else 0

    def draw(size: PaneSize) -> PaneContent:
        label_limit = min(max(size.width // 4, _MIN_LABEL_WIDTH), _MAX_LABEL_WIDTH)
        labels = [clip(_tier_label(flow, tier, label_limit), label_limit) for tier in tiers]
        label_width = max(map(width_of, labels)) + 2  # The pointer takes two cells.
        bar_width = max(size.width - label_width - amount_width - reuse_width - 2, _MIN_BAR_WIDTH)
        lines_per_tier = min(max(size.height // len(tiers), 1), _MAX_LINES_PER_TIER)
        indent = " " * (label_width + 1)

        lines: MarkedLines = []
        for number, tier in enumerate(tiers):
            is_selected = number == selected
            label = fit(f"{POINTER if is_selected else ' '} {labels[number]}", label_width)
            label = clickable("row", number, marked("selected", label) if is_selected else label)
            if number < revealed:
                bar = _tier_bar(flow, number, bar_width, has_labels=True)
                lower_bar = _tier_bar(flow, number, bar_width, has_labels=False)
                arrow = _arrow(flow, number, bar_width)
                amount = marked("symbol" if tier.to_word else "faint", amounts[number])
            else:
                # Until the top tier is revealed, its bar shows all of the probability undivided.
                bar = lower_bar = marked("interval", "·" * bar_width if number == 0 else "")
                arrow = amount = ""
            reused = f" {REUSED}" if shows_reuse and tier.levels[-1] > 1 else ""
            lines.append(f"{label} {fit(bar, bar_width)} {fit(amount, amount_width, '>')}{reused}")
            if lines_per_tier > 2:
                lines.append(indent + lower_bar)
            if lines_per_tier > 1 and tier.levels[0] > 0:
                lines.append(indent + arrow)

        result = marked("symbol.strong", total) if revealed == len(tiers) else ""
        lines.append(fit(result, label_width + bar_width + amount_width + 2, ">"))
        focus = (selected or 0) * lines_per_tier
        return PaneContent.of(lines, range(focus, focus + 1))

    title = (
        "How the levels share out the probability, from the longest context down"
        if word.sentence.scorer.is_normalised
        else "How the levels assign scores, which are not probabilities"
    )
    return Pane(title, draw, _legend(flow), min_width=60)
