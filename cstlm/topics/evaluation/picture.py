"""Draws a scored test file for `page.py`: its list of items and its matched lengths.

An item is a sentence, or a document made of consecutive sentences.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import clip
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.token_format import BasicTokenFormatter, format_token, short_name
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.panes.sentence_strip import surprise_mark
from cstlm.text.tokens.vocabulary import is_word

_COLUMN_WIDTHS = {"line": 7, "perplexity": 12, "log10": 9, "tokens": 7, "unknown": 9}
_BYTES_PER_CELL = 3  # A preview reads this much of its sentence for each cell that it may fill.
_MAX_CHARTED_LENGTH = 30  # Longer matches share this length's bar.


class ItemTotals(NamedTuple):
    """The sums over each item's tokens, as arrays indexed by the item's number."""

    boundaries: NDArray[np.intp]  # each item's first sentence, and then the number of sentences
    log10: NDArray[np.float64]
    tokens: NDArray[np.int64]
    unknown: NDArray[np.int64]

    @classmethod
    def of(cls, text: ScoredText, by_document: bool) -> "ItemTotals":
        """Return the totals of each document, or else of each sentence."""
        starts = text.documents() if by_document else np.arange(len(text))
        return cls(
            np.append(starts, len(text)),
            np.add.reduceat(text.log10, starts),
            np.add.reduceat(text.tokens, starts),
            np.add.reduceat(text.unknown, starts),
        )


def _preview(
    formatter: BasicTokenFormatter, text: ScoredText, sentence: int, has_unknown: bool, width: int
) -> str:
    """Draw the start of a sentence with its unknown words marked, after its file's name if any."""
    words = []
    for word in text.words(sentence, _BYTES_PER_CELL * width):
        is_unknown = has_unknown and not is_word(formatter.words, word)
        words.append(marked("sentinel" if is_unknown else "", format_token(word)))
    file = faint(f"{short_name(text.file_of(sentence) or '')}  ") if text.has_files else ""
    return clip(file + formatter.gap.join(words), width)


def item_table(
    formatter: BasicTokenFormatter,
    text: ScoredText,
    items: ItemTotals,
    shown: Iterable[int],
    sorted_by: str,
    width: int,
) -> MarkedLines:
    """Draw a heading, and then the totals and the opening words of each item in `shown`."""
    preview_width = width - sum(_COLUMN_WIDTHS.values()) - 2
    heading = "".join(
        (f"▾{column}" if column == sorted_by else column).rjust(column_width)
        for column, column_width in _COLUMN_WIDTHS.items()
    )
    lines = [marked("heading", f"{heading}  text")]
    for item in shown:
        first_sentence, log10, tokens, unknown = (array[item].item() for array in items)
        perplexity = text.scorer.perplexity(log10, tokens)
        styled_cells = (
            ("faint", str(text.lines[first_sentence])),
            (surprise_mark(log10 / tokens), numbers.perplexity(perplexity, 1e6)),
            ("", numbers.signed(log10, 2)),
            ("", str(tokens)),
            ("sentinel" if unknown else "faint", str(unknown)),
        )
        columns = zip(styled_cells, _COLUMN_WIDTHS.values(), strict=True)
        totals = "".join(
            marked(style_name, cell.rjust(column_width))
            for (style_name, cell), column_width in columns
        )
        preview = _preview(formatter, text, first_sentence, unknown > 0, preview_width)
        lines.append(f"{totals}  {preview}")
    return lines


def lengths_pane(text: ScoredText, priority: int = 0) -> Pane:
    """Return a histogram of the matched lengths. It is narrow if `priority` makes it optional."""
    counts = text.matched_lengths.tolist()  # Length 0 counts the unknown words.
    labels = ["unknown", *map(str, range(1, len(counts)))]
    if len(counts) > _MAX_CHARTED_LENGTH + 1:
        labels[_MAX_CHARTED_LENGTH:] = [f"≥ {_MAX_CHARTED_LENGTH}"]
        counts[_MAX_CHARTED_LENGTH:] = [sum(counts[_MAX_CHARTED_LENGTH:])]
    bars = [
        Bar(
            [label, faint(f"{count:,}"), numbers.percent(count / text.totals.tokens)],
            count,
            "interval" if length else "sentinel",
        )
        for length, (label, count) in enumerate(zip(labels, counts, strict=True))
    ]

    def draw(size: PaneSize) -> PaneContent:
        return PaneContent.of(
            bar_chart(bars, ">>>", ("length", "tokens", "share"), size.width), headings=1
        )

    order = numbers.order_name(text.scorer.order)
    title = f"Matched lengths at order {order}" if text.scorer.has_orders else "Matched lengths"
    return Pane(title, draw, priority=priority, min_width=36, max_width=36 if priority else 70)
