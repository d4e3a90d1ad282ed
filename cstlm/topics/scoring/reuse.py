"""Draws node reuse, as in the paper's Figure 5, for the Reuse page in `page.py`.

The (k − 1)-gram that ends at one word is the next word's context at level k. Its suffix tree node
has therefore been found already, and keeping it saves a backward step.
"""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import POINTER, Pane, PaneContent, PaneSize, lazy_choice_list
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, LevelGroup
from cstlm.explanations.token_format import format_token
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.topics.scoring.picture import group_label

_LABEL_WIDTH = 7
_ARROW_WIDTH = 10
_BOX_HEIGHT = 2


def _node_box(label: str, rows: str, style_name: str, width: int) -> MarkedLines:
    """Draw a node as a box of two lines, with its label in the top edge and its rows below."""
    inner_width = width - 2
    top, bottom = clip(label, inner_width), clip(rows, inner_width)
    top_edge = "─" * (inner_width - width_of(top)) + "╮"
    bottom_edge = "╰" + "─" * (inner_width - width_of(bottom))
    return [
        marked(style_name, "╭") + top + marked(style_name, top_edge),
        marked(style_name, bottom_edge + bottom + "╯"),
    ]


def _arrow(is_reused: bool) -> MarkedLines:
    """Draw the two lines between the previous word's node and this word's context."""
    if not is_reused:
        return [marked("fly", fit(text, _ARROW_WIDTH, "^")) for text in ("searched", "again")]
    return [
        marked("reused", fit("↺ reused", _ARROW_WIDTH, "^")),
        marked("reused", "━" * (_ARROW_WIDTH - 1) + "▶"),
    ]


def _level_lines(
    word: IndexWord, group: LevelGroup, box_width: int, is_selected: bool, shows_counts: bool
) -> MarkedLines:
    """Draw a level's three nodes: the previous word's n-gram, the context, and the k-gram."""
    k = group.levels[-1]
    level = word.level(k)
    format_tokens = word.sentence.formatter.tokens
    if k > 1:
        label, rows = format_tokens(word.context_tokens(k)), numbers.rows(level.context)
        is_reused = word.sentence.scorer.reuse
        previous = _node_box(label, rows, "result" if word.number else "faint", box_width)
        arrow = _arrow(is_reused)
        context = _node_box(label, rows, "reused" if is_reused else "fly", box_width)
    else:
        previous = arrow = ["", ""]
        context = _node_box("root", "all rows", "faint", box_width)
    # Once an n-gram does not occur, no longer one can, so the search takes no more steps.
    lowest = group.levels[0]
    step_mark = (" ", "↑" if lowest == 1 or word.level(lowest - 1).frequency else " ")
    ngram = _node_box(
        format_tokens(word.ngram_tokens(k)),
        numbers.rows(level.ngram_rows),
        "result" if level.frequency else "faint",
        box_width,
    )
    label = group_label(group)
    labels = (f"{POINTER} {label}" if is_selected else label, "")
    counts = (f"count {level.adjusted}", f"total {level.total}") if shows_counts else ("", "")
    return [
        f"{fit(labels[i], _LABEL_WIDTH, '>')} {fit(previous[i], box_width)}"
        f"{fit(arrow[i], _ARROW_WIDTH)}{context[i]} "
        f"{marked('symbol', step_mark[i])}{ngram[i]} {faint(counts[i])}"
        for i in range(_BOX_HEIGHT)
    ]


def diagram_height(levels: int) -> int:
    """Return the number of lines in a diagram of this many levels, with its heading."""
    return _BOX_HEIGHT * levels + 1


def reuse_pane(word: IndexWord, selected: int) -> Pane:
    """Return the diagram, with the `selected` group of levels in view. The top group is 0."""
    groups = word.level_groups[1:][::-1]  # The uniform level has no nodes.
    counts_width = len(" total ") + max(len(str(level.total)) for level in word.levels)
    last_row = len(word.sentence.scorer.store.fm)
    interval_width = len(numbers.interval((last_row, last_row))) + 2  # with the box's corners
    previous = format_token(word.sentence.tokens[word.number - 1] if word.number else OPEN_MARKER)

    def draw(size: PaneSize) -> PaneContent:
        # Three boxes share the width that is left. The counts give way if an interval needs it.
        free_width = size.width - _LABEL_WIDTH - _ARROW_WIDTH - 3
        shows_counts = (free_width - counts_width) // 3 >= interval_width
        box_width = min(max((free_width - counts_width * shows_counts) // 3, 6), 36)
        heading = (
            f"{'k':>{_LABEL_WIDTH}} {fit(f'found for ‘{previous}’', box_width + _ARROW_WIDTH)}"
            f"{fit('contexts', box_width + 2)}found for ‘{format_token(word.token)}’"
        )

        def lines(shown: range) -> MarkedLines:
            # The window may start or end in the middle of a box.
            first_group, skipped = divmod(shown.start, _BOX_HEIGHT)
            in_view = groups[first_group : (shown.stop + 1) // _BOX_HEIGHT]
            drawn = [
                line
                for number, group in enumerate(in_view, first_group)
                for line in _level_lines(word, group, box_width, number == selected, shows_counts)
            ]
            return [marked("heading", heading), *drawn[skipped : skipped + len(shown)]]

        focus = range(_BOX_HEIGHT * selected, _BOX_HEIGHT * (selected + 1))
        return PaneContent(_BOX_HEIGHT * len(groups), lines, headings=1, focus=focus)

    return Pane("Node reuse (Figure 5)", draw, faint("↑ one backward step"), min_width=60)


def backward_steps_pane(sentence: IndexSentence, selected_word: int) -> Pane:
    """Return a chart of the backward steps that each word takes, with node reuse and without."""
    with_reuse = sentence.steps_with_reuse(reuse=True)
    without_reuse = sentence.steps_with_reuse(reuse=False)
    headings = (sentence.formatter.noun, "", "with reuse", "", "without reuse")

    def table(shown: range, width: int) -> MarkedLines:
        bar_width = min((width - 36) // 2, 30)
        largest = max(without_reuse)
        rows = [
            [
                format_token(sentence.tokens[number]),
                str(with_reuse[number]),
                marked("reused", charts.bar(with_reuse[number] / largest, bar_width)),
                str(without_reuse[number]),
                marked("fly", charts.bar(without_reuse[number] / largest, bar_width)),
            ]
            for number in shown
        ]
        return grid(rows, "<><><", headings, width)

    title = f"Backward steps: {sum(with_reuse):,} with reuse, {sum(without_reuse):,} without"
    words = lazy_choice_list(len(sentence), table, selected_word, headings=1, kind="word")
    return Pane(title, words, priority=1, min_height=4)
