"""Shows the corpus lines in which a pattern occurs."""

from functools import lru_cache, partial

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, listing
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.places import labels_note, line_label
from cstlm.explanations.token_format import TokenFormatter, spell_token
from cstlm.index.occurrences import Occurrence, nth_row, occurrence_at, occurrence_rows
from cstlm.text.tokens.subword_spelling import text_of
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.text.visible import visible

_MOST_SORTED = 300  # occurrences, which must all be located to be put in the order of the corpus


def _tail(formatter: TokenFormatter, tokens: list[str], width: int) -> str:
    """As many tokens from the end as fit."""
    text = ""
    for token in reversed(tokens):
        longer = spell_token(token) + formatter.gap + text
        if width_of(longer) >= width:
            return "…" + text
        text = longer
    return text


def _plain_lines(found: list[Occurrence], labels: list[str], width: int) -> MarkedLines:
    """Of a tokenizer's pieces, which are put together again."""
    side, lines = max(width // 3, 2), []
    texts = [[visible(text_of(part)) for part in each[1:]] for each in found]
    left = min(max(width_of(before) for before, *_ in texts), side)
    for label, (before, match, after) in zip(labels, texts, strict=True):
        while width_of(before) > side:
            before = "…" + before.lstrip("…")[max(len(before) - side, 1) :]
        match = marked("interval.strong", match.replace(OPEN_MARKER, ""))
        lines.append(clip(f"{label}  {fit(before, left, '>')}{match}{after}", width))
    return lines


def keyword_lines(
    formatter: TokenFormatter, found: list[Occurrence], width: int, is_named: bool = False
) -> MarkedLines:
    """Keyword in context: each one's file and line, and the matches in a column."""
    if not found:
        return []
    store = formatter.store
    labels = [line_label(store, each.sentence - 1, is_named) for each in found]
    digits = min(
        max(len(line_label(store, store.sentences - 1)), *map(width_of, labels)), width // 3
    )
    labels = [each if width_of(each) <= digits else f"…{each[1 - digits :]}" for each in labels]
    if formatter.settings.tokenizer:
        return _plain_lines(found, [faint(fit(each, digits, ">")) for each in labels], width)
    match = clip(formatter.tokens(found[0].match), width // 3)
    side = max((width - digits - width_of(match) - 2) // 2, 1)
    befores = [_tail(formatter, each.before, side) for each in found]
    left = max(map(width_of, befores))
    return [
        clip(
            f"{faint(fit(label, digits, '>'))}  {fit(before, left, '>')}"
            + formatter.gap.join([marked("interval.strong", match), *map(spell_token, each.after)]),
            width,
        )
        for each, label, before in zip(found, labels, befores, strict=True)
    ]


@lru_cache(4)
def _corpus_lines(
    contexts: Contexts, in_corpus_order: bool, shown: range, width: int
) -> MarkedLines:
    store, pattern = contexts.store, contexts.pattern
    rows, reach = (
        occurrence_rows(store, pattern),
        width // (2 if contexts.formatter.by_character else 4),
    )
    if in_corpus_order and contexts.frequency <= _MOST_SORTED:
        located = (store.fm.locate_all(each.start, each.stop).tolist() for each in rows)
        positions = sorted(each for part in located for each in part)[shown.start : shown.stop]
    else:
        positions = [store.fm.locate(nth_row(rows, each)) for each in shown]
    found = [occurrence_at(store, pattern, position, reach) for position in positions]
    return keyword_lines(contexts.formatter, found, width)


def lines_pane(
    contexts: Contexts, chosen: int | None = None, in_corpus_order: bool = False
) -> Pane:
    """Unless a line is `chosen`, it is only shown where there is room."""
    count, table = contexts.frequency, partial(_corpus_lines, contexts, in_corpus_order)
    return Pane(
        f"Where the corpus says {contexts.quoted}",
        listing(count, table, chosen, kind="" if chosen is None else "row")
        if count
        else lambda _: [contexts.absence()],
        faint(", ".join(filter(None, (numbers.times(count), labels_note(contexts.store))))),
        priority=2 if chosen is None else 0,
    )
