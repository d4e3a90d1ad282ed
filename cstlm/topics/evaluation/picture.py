"""A scored test file: its sentences, its totals and its matched lengths."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import clip
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import Pane, Sheet
from cstlm.explanations import numbers
from cstlm.explanations.token_format import BasicTokenFormatter, short_name, spell_token
from cstlm.model.tasks.scored_text import ScoredText
from cstlm.pages.panes.sentence_strip import surprise
from cstlm.text.tokens.vocabulary import is_word

COLUMNS = {"line": 7, "perplexity": 12, "log10": 9, "unknown": 8}
_MOST_LENGTHS = 30


def totals_line(text: ScoredText) -> str:
    totals = text.totals
    return (
        f"Perplexity {strong(numbers.perplexity(totals.perplexity))} "
        f"({numbers.perplexity(totals.perplexity_without_oov)} without unknown); "
        f"{strong(f'{totals.oov / totals.tokens:.2%}')} of {totals.tokens:,} tokens unknown"
    )


class Items(NamedTuple):
    """Sentences, or the documents that they make up."""

    firsts: NDArray[np.intp]  # the first sentence of each, and then the number of sentences
    log10: NDArray[np.float64]
    tokens: NDArray[np.int64]
    unknown: NDArray[np.int64]

    @classmethod
    def of(cls, text: ScoredText, are_documents: bool) -> "Items":
        firsts = text.documents() if are_documents else np.arange(len(text))
        sums = (np.add.reduceat(each, firsts) for each in (text.log10, text.tokens, text.unknown))
        return cls(np.append(firsts, len(text)), *sums)


def item_lines(
    formatter: BasicTokenFormatter,
    text: ScoredText,
    items: Items,
    chosen: Iterable[int],
    sorted_by: str,
    width: int,
) -> MarkedLines:
    """Each with the words that it starts with."""
    words, room = formatter.words, width - sum(COLUMNS.values()) - 2
    names = (
        f"{'▾' if name == sorted_by else ''}{name}".rjust(size) for name, size in COLUMNS.items()
    )
    lines = [marked("heading", f"{''.join(names)}  text")]
    for item in chosen:
        number, log10, tokens, unknown = (column[item].item() for column in items)
        cells = (
            ("faint", str(text.lines[number])),
            (
                surprise(log10 / tokens),
                numbers.perplexity(text.scorer.perplexity(log10, tokens), 1e6),
            ),
            ("", numbers.signed(log10, 2)),
            ("problem" if unknown else "faint", str(unknown)),
        )
        figures = (
            marked(idea, cell.rjust(size))
            for (idea, cell), size in zip(cells, COLUMNS.values(), strict=True)
        )
        spelled = (
            marked("problem" if unknown and not is_word(words, word) else "", spell_token(word))
            for word in text.words(number, 3 * room)
        )
        file = faint(f"{short_name(text.file_of(number) or '')}  ") if text.has_files else ""
        lines.append(f"{''.join(figures)}  {clip(file + formatter.gap.join(spelled), room)}")
    return lines


def lengths_pane(text: ScoredText, priority: int = 0) -> Pane:
    """The longest lengths share the last bar."""
    counts = text.matched_lengths.tolist()
    names = ["unknown", *map(str, range(1, len(counts)))]
    if len(counts) > _MOST_LENGTHS + 1:
        names[_MOST_LENGTHS:], counts[_MOST_LENGTHS:] = (
            [f"≥ {_MOST_LENGTHS}"],
            [sum(counts[_MOST_LENGTHS:])],
        )
    bars = [
        Bar(
            [name, faint(f"{count:,}"), numbers.percent(count / text.totals.tokens)],
            count,
            "interval" if number else "problem",
        )
        for number, (name, count) in enumerate(zip(names, counts, strict=True))
    ]
    return Pane(
        "Matched lengths",
        lambda room: Sheet.of(
            bar_chart(bars, ">>>", ("length", "tokens", ""), room.width), headings=1
        ),
        priority=priority,
        narrowest=36,
        widest=36 if priority else 100,
    )
