"""Draws the panes of the Counts view: the symbols around a pattern, and its node's children."""

from functools import lru_cache, partial

from cstlm.draw.charts import Bar, bar_chart
from cstlm.draw.grid import grid
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneContent, PaneSize, lazy_choice_list
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import FollowersState, FollowersTrace, PatternContexts
from cstlm.explanations.token_format import format_token


@lru_cache(8)
def _context_bars(
    contexts: PatternContexts, is_left: bool, width: int, shown: range
) -> MarkedLines:
    """Draw the bars in the range `shown`, on the scale of the most frequent symbol."""
    neighbours = contexts.before if is_left else contexts.after
    bars = []
    # A key is the symbol itself on the left, and the first row of a child on the right.
    for key, count in neighbours[shown.start : shown.stop].tolist():
        token = contexts.left_token(key) if is_left else contexts.extended(key).tokens[-1]
        bars.append(Bar([format_token(token), f"{count:,}"], count))
    return bar_chart(bars, "<>", (), width, largest=int(neighbours[0, 1]))


def context_pane(contexts: PatternContexts, is_left: bool) -> Pane:
    """Chart the symbols that precede the pattern (if `is_left`) or follow it, by frequency."""
    count = len(contexts.before if is_left else contexts.after)

    def source(size: PaneSize) -> PaneContent | MarkedLines:
        lines = partial(_context_bars, contexts, is_left, size.width)
        return PaneContent(count, lines) if count else [faint("none")]

    side = "before" if is_left else "after"
    title = f"{contexts.formatter.noun.capitalize()}s {side} {contexts.quoted}"
    return Pane(title, source, max_height=12)


def children_pane(followers: FollowersTrace, state: FollowersState) -> Pane:
    """List the children of the pattern's node, with the class of each that has been visited."""

    def table(shown: range, width: int) -> MarkedLines:
        rows = []
        for child in shown:
            span = followers.rows_of_child(child)
            follower = format_token(followers.contexts.extended(span[0]).tokens[-1])
            result = ["", ""]
            if child < state.visited:
                value = int(followers.values[child])
                count_class = f"{followers.name}{value if value < 3 else '3+'}"
                result = [marked("result.strong", value), count_class]
            rows.append([follower, marked("interval", numbers.rows(span)), *result])
        return grid(rows, "<<><", ("next", "interval", "f", "class"), width, optional=[1])

    source = lazy_choice_list(
        len(followers.children), table, state.current, headings=1, kind="child"
    )
    return Pane(
        f"Children of {followers.contexts.quoted}",
        source,
        min_width=32,
        max_width=60,
        max_height=17,
    )
