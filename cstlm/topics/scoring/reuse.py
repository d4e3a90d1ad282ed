"""The paper's Figure 5: one word's nodes become the next word's contexts."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, PaneSize, Sheet, listing
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord, LevelGroup
from cstlm.explanations.token_format import spell_token
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.topics.scoring.picture import band_name

_LINK = 10  # the width of the arrow between two words


def _node_box(label: str, rows: str, idea: str, width: int) -> MarkedLines:
    room = width - 2
    top, bottom = clip(label, room), clip(rows, room)
    return [
        marked(idea, "╭") + top + marked(idea, "─" * (room - width_of(top)) + "╮"),
        marked(idea, "╰" + "─" * (room - width_of(bottom)) + bottom + "╯"),
    ]


def _reuse_row(word: IndexWord, band: LevelGroup, box: int) -> MarkedLines:
    """Two lines: the last word's node, this word's context, and this word's k-gram."""
    k, sentence = band.levels[-1], word.sentence
    level, spell = word.level(k), sentence.formatter.tokens
    earlier, arrow, context = ["", ""], ["", ""], _node_box("root", "all rows", "faint", box)
    if k > 1:
        name, rows = spell(word.context_tokens(k)), numbers.rows(level.context)
        is_reused = sentence.index_scorer.reuse
        earlier = _node_box(name, rows, "result" if word.number else "faint", box)
        context = _node_box(name, rows, "reused" if is_reused else "fly", box)
        arrow = [
            marked("reused", fit("↺ reused", _LINK, "^")),
            marked("reused", "━" * (_LINK - 1) + "▶"),
        ]
        if not is_reused:
            arrow = [marked("fly", fit(text, _LINK, "^")) for text in ("searched", "again")]
    idea = "result" if level.frequency else "faint"
    full = _node_box(spell(word.ngram_tokens(k)), numbers.rows(level.full), idea, box)
    gives = f"c = {level.adjusted}", f"d = {level.total}"
    return [
        f"{fit(name, 5, '>')} {fit(earlier[line], box)}{fit(arrow[line], _LINK)}{context[line]} "
        f"{marked('symbol', ' ↑'[line] if k > 1 else ' ')}{full[line]} {faint(gives[line])}"
        for line, name in enumerate((band_name(band), ""))
    ]


def reuse_pane(word: IndexWord, focus: int) -> Pane:
    """`focus` is a band, counted from the top."""
    bands, figures = word.bands[:0:-1], 5 + max(len(str(level.total)) for level in word.levels)
    previous = spell_token(word.sentence.tokens[word.number - 1] if word.number else OPEN_MARKER)

    def source(room: PaneSize) -> Sheet:
        box = min(max((room.width - _LINK - figures - 8) // 3, 6), 36)
        headings = (
            f"{'k':>5} {fit(f'found for {previous}', box + _LINK)}{fit('contexts', box + 2)}"
            f"found for {spell_token(word.token)}"
        )

        def lines(shown: range) -> MarkedLines:
            some = bands[shown.start // 2 : (shown.stop + 1) // 2]
            found = [line for band in some for line in _reuse_row(word, band, box)]
            return [marked("heading", headings), *found[shown.start % 2 :][: len(shown)]]

        return Sheet(2 * len(bands), lines, 1, range(2 * focus, 2 * focus + 2))

    return Pane("Node reuse (Figure 5)", source, faint("↑ one backward step"), narrowest=60)


def steps_pane(sentence: IndexSentence, chosen: int) -> Pane:
    """The backward steps that each word takes, with node reuse and without."""
    reused, searched = sentence.steps_with_reuse(True), sentence.steps_with_reuse(False)

    def table(shown: range, width: int) -> MarkedLines:
        bar_width, most = min((width - 36) // 2, 30), max(searched)
        rows = [
            [
                spell_token(sentence.tokens[number]),
                str(reused[number]),
                marked("reused", charts.bar(reused[number] / most, bar_width)),
                str(searched[number]),
                marked("fly", charts.bar(searched[number] / most, bar_width)),
            ]
            for number in shown
        ]
        return grid(rows, "<><><", ("word", "", "with reuse", "", "without"), width)

    title = f"Backward steps: {sum(reused):,} with reuse, {sum(searched):,} without"
    return Pane(title, listing(len(sentence), table, chosen, 1, "word"), priority=1, shortest=4)
