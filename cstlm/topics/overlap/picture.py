"""Draws a text coloured by its matches in the corpus, and summarises how much of it is new.

`page.py` uses all of this, and `cstlm overlap` prints the summary and the chart. Throughout,
`min_length` is the number of tokens that a match needs to count as a passage.
"""

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, plain, strong
from cstlm.draw.panes import PaneContent
from cstlm.explanations import numbers
from cstlm.explanations.overlap import OverlapPassage, TextSpan
from cstlm.explanations.token_format import BasicTokenFormatter, format_token
from cstlm.model.tasks.overlap_totals import OverlapTotals

_CHARTED_LENGTHS = (*range(1, 11), 15, 20, 30, 40)
_SELECTED_STYLE_NAME = "fly.box"


def overlap_summary(totals: OverlapTotals, noun: str = "token") -> str:
    """Return a sentence that says how much of the text appears in the corpus."""
    length = f"at least {numbers.counted(totals.min_length, noun)}"
    if not totals.passages:
        return f"No passage of {length} appears in the corpus."
    return (
        f"The text has {numbers.counted(totals.tokens, noun)}. "
        f"{strong(numbers.percent(totals.covered_share))} of it appears in the corpus, in "
        f"{numbers.counted(totals.passages, 'passage')} of {length}."
    )


def novel_ngram_chart(totals: OverlapTotals, width: int) -> MarkedLines:
    """Chart the share of the text's n-grams that the corpus lacks, for several values of n."""
    bars = [
        Bar([faint(length), numbers.percent(share)], share, "result")
        for length, share in totals.novel_ngram_shares.items()
        if length in _CHARTED_LENGTHS
    ]
    return bar_chart(bars, ">>", ("n", "novel n-grams"), width, largest=1) if bars else []


def _colour_scale(min_length: int) -> list[tuple[int, str]]:
    """Return each colour of the scale as (the shortest match that gets it, its style name)."""
    return [
        (0, "faint"),
        (min_length // 4 + 1, ""),
        (min_length * 5 // 8, "symbol"),
        (min_length, "fly.strong"),
    ]


def _style_name_for(length: int, min_length: int) -> str:
    """Return the style name for a token whose longest match has this length."""
    return next(name for start, name in reversed(_colour_scale(min_length)) if length >= start)


def legend(min_length: int) -> str:
    """Return the range of match lengths that each colour represents."""
    scale = _colour_scale(min_length)
    ends = [f"–{start - 1}" for start, _ in scale[1:]] + ["+"]
    ranges = (
        marked(style_name, f"{start}{end}")
        for (start, style_name), end in zip(scale, ends, strict=True)
    )
    return faint("match length ") + " ".join(ranges)


def coloured_text(
    formatter: BasicTokenFormatter,
    span: TextSpan,
    min_length: int,
    passage: OverlapPassage | None,
    width: int,
) -> PaneContent:
    """Draw each sentence of `span` from a new line, with `passage` highlighted and kept in view."""
    selected = range(passage.start, passage.start + passage.length) if passage else range(0)
    sentences: list[list[str]] = [[]]
    tokens = zip(span.tokens, span.lengths, strict=True)
    for position, (token, length) in enumerate(tokens, span.first):
        if not token:  # An empty token ends a sentence.
            sentences.append([])
            continue
        is_selected = position in selected
        style_name = _SELECTED_STYLE_NAME if is_selected else _style_name_for(length, min_length)
        # A space stays blank, so that the text of a character model can wrap there.
        text = token if token == " " else plain(format_token(token))
        sentences[-1].append(marked(style_name, text))
    lines = []
    for sentence in filter(None, sentences):
        lines += wrap(formatter.gap.join(sentence), width, indent=2)
    focus = next((number for number, line in enumerate(lines) if _SELECTED_STYLE_NAME in line), 0)
    return PaneContent.of(lines, range(focus, focus + 1))
