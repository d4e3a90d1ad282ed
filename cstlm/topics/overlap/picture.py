"""A text in the colours of its matches, and how much of it is new."""

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, plain, strong
from cstlm.draw.panes import Sheet
from cstlm.explanations import numbers
from cstlm.explanations.overlap import Copy, TextSpan
from cstlm.explanations.token_format import BasicTokenFormatter, spell_token
from cstlm.model.tasks.overlap import OverlapTotals

_TOLD_LENGTHS = (*range(1, 11), 15, 20, 30, 40)


def verdict(totals: OverlapTotals) -> str:
    passages = f"{totals.least} tokens or more"
    if not totals.passages:
        return f"No passage of {passages} stands in the corpus."
    return (
        f"{strong(numbers.percent(totals.covered_share))} of {totals.tokens:,} tokens stand in the "
        f"corpus, in {numbers.counted(totals.passages, 'passage')} of {passages}."
    )


def novelty_lines(totals: OverlapTotals, width: int) -> MarkedLines:
    bars = [
        Bar([faint(length), numbers.percent(share)], share, "result")
        for length, share in totals.novel.items()
        if length in _TOLD_LENGTHS
    ]
    return bar_chart(bars, ">>", ("length", "new n-grams"), width, largest=1) if bars else []


def _shades(least: int) -> list[tuple[int, str]]:
    """Each from that length of match on."""
    return [(0, "faint"), (least // 4 + 1, ""), (least * 5 // 8, "symbol"), (least, "fly.strong")]


def legend(least: int) -> str:
    shades = _shades(least)
    ends = [f"–{start - 1}" for start, _ in shades[1:]] + ["+"]
    named = (marked(idea, f"{start}{end}") for (start, idea), end in zip(shades, ends, strict=True))
    return faint("match of ") + " ".join(named)


def coloured(
    spelling: BasicTokenFormatter, stretch: TextSpan, least: int, copy: Copy | None, width: int
) -> Sheet:
    """A sentence on each line, with the chosen passage boxed and in view."""
    chosen = range(copy.start, copy.start + copy.length) if copy else range(0)
    sentences: list[list[str]] = [[]]
    for place, (token, length) in enumerate(zip(*stretch[1:], strict=True), stretch.first):
        idea = next(idea for start, idea in reversed(_shades(least)) if length >= start)
        if token:
            spelled = token if token == " " else plain(spell_token(token))
            sentences[-1].append(marked("fly.box" if place in chosen else idea, spelled))
        else:
            sentences.append([])
    lines = [line for each in sentences if each for line in wrap(spelling.gap.join(each), width, 2)]
    first = next((number for number, line in enumerate(lines) if "fly.box" in line), 0)
    return Sheet.of(lines, range(first, first + 1))
