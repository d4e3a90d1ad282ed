"""What stands round a pattern: its contexts, its node's children, and its corpus lines."""

from functools import lru_cache

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import Block, faint, marked
from cstlm.index.occurrences import Occurrence, nth_row, occurrence_at, occurrence_rows
from cstlm.topics import numbers
from cstlm.topics.counts.steps import Contexts, FollowersState, FollowersTrace
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    around,
    choices,
    page_of,
    panel,
    place_note,
)
from cstlm.topics.spelling import Speller, spell_token


def context_panel(contexts: Contexts, is_left: bool, first: int, width: int, height: int) -> Block:
    """The symbols before or after a pattern, from the `first` most frequent on."""
    found = contexts.before if is_left else contexts.after
    size = max(height - BORDER_HEIGHT, 1)
    shown = around(first + size // 2, len(found), size)
    bars = []
    for key, count in found[shown.start : shown.stop].tolist():
        token = contexts.left_token(key) if is_left else contexts.extended(key).tokens[-1]
        bars.append(Bar([spell_token(token), f"{count:,}"], count))
    lines = bar_chart(bars, "<>", (), width - BORDER_WIDTH) or [faint("nothing")]
    title = f"{'Before' if is_left else 'After'} {contexts.quoted}"
    return panel(title, lines, width, height, place_note(shown, len(found)))


def children_panel(walk: FollowersTrace, state: FollowersState, width: int, height: int) -> Block:
    count, inner = len(walk.children), width - BORDER_WIDTH
    focus = state.visited if state.current is None else state.current
    shown = around(focus, count, height - BORDER_HEIGHT - 1)
    rows = []
    for child in shown:
        span, value = walk.rows_of_child(child), int(walk.values[child])
        verdict = [marked("result.strong", value), f"{walk.name}{value if value < 3 else '3+'}"]
        follower = spell_token(walk.contexts.extended(span[0]).tokens[-1])
        visited = verdict if child < state.visited else ["", ""]
        rows.append([follower, marked("interval", numbers.rows(span)), *visited])
    table = grid(rows, "<<><", ("x", "rows", "f", "class"), inner - 2)
    lines = choices(table, range(shown.start + 1, shown.stop + 1), _step_of(state), inner, "step")
    title = f"Children of {walk.contexts.quoted}"
    return panel(
        title, lines if count else [faint("none")], width, height, place_note(shown, count)
    )


def _step_of(state: FollowersState) -> int | None:
    return None if state.current is None else state.current + 1


def _tail(speller: Speller, tokens: list[str], width: int) -> str:
    """As many tokens from the end as fit."""
    text = ""
    for token in reversed(tokens):
        longer = spell_token(token) + speller.gap + text
        if width_of(longer) >= width:
            return "…" + text
        text = longer
    return text


def keyword_lines(speller: Speller, found: list[Occurrence], width: int) -> Block:
    """Keyword in context: each line's number, and the matches in a column."""
    if not found:
        return []
    digits = len(f"{speller.store.sentences:,}")
    match = clip(speller.tokens(found[0].match), width // 3)
    side = max((width - digits - width_of(match) - 2) // 2, 1)
    befores = [_tail(speller, each.before, side) for each in found]
    left = max(map(width_of, befores))
    return [
        clip(
            f"{faint(f'{each.sentence:>{digits},}')}  {fit(before, left, '>')}"
            + speller.gap.join([marked("interval.strong", match), *map(spell_token, each.after)]),
            width,
        )
        for each, before in zip(found, befores, strict=True)
    ]


@lru_cache(2)
def _page_of_lines(contexts: Contexts, shown: range, width: int) -> Block:
    store, pattern = contexts.store, contexts.pattern
    rows, reach = (
        occurrence_rows(store, pattern),
        width // (2 if contexts.speller.by_character else 4),
    )
    found = [
        occurrence_at(store, pattern, store.fm.locate(nth_row(rows, each)), reach) for each in shown
    ]
    return keyword_lines(contexts.speller, found, width)


def lines_panel(contexts: Contexts, chosen: int | None, width: int, height: int) -> Block:
    count, inner = contexts.frequency, width - BORDER_WIDTH
    shown = page_of(chosen or 0, count, height - BORDER_HEIGHT)
    lines = _page_of_lines(contexts, shown, inner - 2)
    if chosen is not None:
        lines = choices(lines, shown, chosen, inner)
    title = f"{contexts.quoted} in the corpus: {numbers.counted(count, 'occurrence')}"
    return panel(title, lines or [contexts.absence()], width, height, place_note(shown, count))
