"""A scored test file: its sentences, its totals and its matched lengths."""

from collections.abc import Iterable

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import clip
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.model.engine import perplexity_of
from cstlm.model.scored_text import ScoredText
from cstlm.text.vocabulary import is_word
from cstlm.topics import numbers
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, panel
from cstlm.topics.scoring.picture import surprise
from cstlm.topics.spelling import Speller, spell_token

COLUMNS = {"line": 7, "perplexity": 11, "log10": 9, "unknown": 8}


def totals_line(text: ScoredText) -> str:
    totals = text.totals
    return (
        f"Perplexity {strong(numbers.perplexity(totals.perplexity))} "
        f"({numbers.perplexity(totals.perplexity_without_oov)} without unknown); "
        f"{strong(f'{totals.oov / totals.tokens:.2%}')} of {totals.tokens:,} tokens unknown"
    )


def sentence_lines(
    speller: Speller, text: ScoredText, chosen: Iterable[int], sorted_by: str, width: int
) -> Block:
    words, room = speller.store.words, width - sum(COLUMNS.values()) - 2
    names = (f"{'▾' * (name == sorted_by)}{name}".rjust(size) for name, size in COLUMNS.items())
    lines = [marked("heading", f"{''.join(names)}  sentence")]
    for number in chosen:
        log10, tokens, unknown = (
            column[number].item() for column in (text.log10, text.tokens, text.unknown)
        )
        cells = (
            ("faint", str(text.lines[number])),
            (surprise(log10 / tokens), numbers.perplexity(perplexity_of(log10, tokens), 1e6)),
            ("", numbers.signed(log10, 2)),
            ("problem" if unknown else "faint", str(unknown)),
        )
        figures = (
            marked(idea, cell.rjust(size))
            for (idea, cell), size in zip(cells, COLUMNS.values(), strict=True)
        )
        spelled = (
            marked(
                "problem" * (unknown > 0 and not is_word(words, word)),
                spell_token(word),
            )
            for word in text.words(number, 3 * room)
        )
        lines.append(f"{''.join(figures)}  {clip(speller.gap.join(spelled), room)}")
    return lines


def lengths_panel(text: ScoredText, width: int, height: int) -> Block:
    """The longest lengths share the last bar."""
    counts, size = text.matched_lengths.tolist(), max(height - BORDER_HEIGHT - 1, 3)
    names = ["unknown", *map(str, range(1, len(counts)))]
    if len(counts) > size:
        names[size - 1 :], counts[size - 1 :] = [f"≥ {size - 1}"], [sum(counts[size - 1 :])]
    bars = [
        Bar([name, faint(f"{count:,}"), numbers.percent(count / text.totals.tokens)], count, idea)
        for name, count, idea in zip(
            names, counts, ["problem"] + ["interval"] * len(names), strict=False
        )
    ]
    lines = bar_chart(bars, ">>>", ("length", "tokens", ""), width - BORDER_WIDTH)
    return panel("Matched lengths", lines, width, height)
