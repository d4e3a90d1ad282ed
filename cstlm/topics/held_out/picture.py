"""A scored test file: its sentences, its totals and its matched lengths."""

from collections.abc import Iterable

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.lines import clip
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.draw.panes import Pane, Sheet
from cstlm.model.scored_text import ScoredText
from cstlm.text.vocabulary import is_word
from cstlm.topics import numbers
from cstlm.topics.scoring.strip import surprise
from cstlm.topics.spelling import Spelling, spell_token

COLUMNS = {"line": 7, "perplexity": 12, "log10": 9, "unknown": 8}
_MOST_LENGTHS = 30


def totals_line(text: ScoredText) -> str:
    totals = text.totals
    return (
        f"Perplexity {strong(numbers.perplexity(totals.perplexity))} "
        f"({numbers.perplexity(totals.perplexity_without_oov)} without unknown); "
        f"{strong(f'{totals.oov / totals.tokens:.2%}')} of {totals.tokens:,} tokens unknown"
    )


def sentence_lines(
    speller: Spelling, text: ScoredText, chosen: Iterable[int], sorted_by: str, width: int
) -> Block:
    words, room = speller.words, width - sum(COLUMNS.values()) - 2
    names = (
        f"{'▾' if name == sorted_by else ''}{name}".rjust(size) for name, size in COLUMNS.items()
    )
    lines = [marked("heading", f"{''.join(names)}  sentence")]
    for number in chosen:
        log10, tokens, unknown = (
            column[number].item() for column in (text.log10, text.tokens, text.unknown)
        )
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
            marked(
                "problem" if unknown and not is_word(words, word) else "",
                spell_token(word),
            )
            for word in text.words(number, 3 * room)
        )
        lines.append(f"{''.join(figures)}  {clip(speller.gap.join(spelled), room)}")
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
