"""What stands round a pattern: its contexts, its node's children, and its corpus lines."""

from functools import lru_cache, partial

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneSize, Sheet, listing
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import Contexts, FollowersState, FollowersTrace
from cstlm.explanations.token_format import spell_token


@lru_cache(8)
def _context_bars(contexts: Contexts, is_left: bool, width: int, shown: range) -> MarkedLines:
    found, bars = contexts.before if is_left else contexts.after, []
    for key, count in found[shown.start : shown.stop].tolist():
        token = contexts.left_token(key) if is_left else contexts.extended(key).tokens[-1]
        bars.append(Bar([spell_token(token), f"{count:,}"], count))
    return bar_chart(bars, "<>", (), width, largest=int(found[0, 1]))


def context_pane(contexts: Contexts, is_left: bool) -> Pane:
    """The symbols before or after a pattern, the most frequent first."""
    count = len(contexts.before if is_left else contexts.after)

    def source(room: PaneSize) -> Sheet | MarkedLines:
        lines = partial(_context_bars, contexts, is_left, room.width)
        return Sheet(count, lines) if count else [faint("nothing")]

    return Pane(f"{'Before' if is_left else 'After'} {contexts.quoted}", source, tallest=12)


def children_pane(walk: FollowersTrace, state: FollowersState) -> Pane:
    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for child in shown:
            span, value = walk.rows_of_child(child), int(walk.values[child])
            verdict = [marked("result.strong", value), f"{walk.name}{value if value < 3 else '3+'}"]
            follower = spell_token(walk.contexts.extended(span[0]).tokens[-1])
            visited = verdict if child < state.visited else ["", ""]
            rows.append([follower, marked("interval", numbers.rows(span)), *visited])
        return grid(rows, "<<><", ("x", "rows", "f", "class"), width, optional=[1])

    source = listing(len(walk.children), table, state.current, 1, "child")
    return Pane(f"What follows {walk.contexts.quoted}", source, narrowest=32, widest=60, tallest=17)
