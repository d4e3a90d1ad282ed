"""A sentence coloured by surprise, the levels of one word, and the paper's Figure 5."""

from bisect import bisect_left
from collections.abc import Sequence

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import clip, fit, target, width_of
from cstlm.draw.marks import Block, faint, marked, plain
from cstlm.index.counts import Source
from cstlm.topics import numbers
from cstlm.topics.layout import BORDER_HEIGHT, BORDER_WIDTH, around, page_of, panel
from cstlm.topics.scoring.algorithm3 import STEPS_A_LEVEL
from cstlm.topics.scoring.quantities import SOURCE_NAMES, Quantity
from cstlm.topics.scoring.sentence import Band, Sentence, Word, Work
from cstlm.topics.spelling import spell_token

_SURPRISE_STEPS = (0.5, 1.25, 2.25, 3.5)  # of −log10 p
_SIGNS = {source: marked("cached", plain(name)[:1]) for source, name in SOURCE_NAMES.items()}
_SIGNS |= {Source.SIZE: " ", Source.ON_THE_FLY: marked("fly", "◇")}
_REUSED = marked("reused", "↺")
LEGEND = f"{_REUSED} reused  " + "  ".join(filter(None, SOURCE_NAMES.values()))
_LABEL_WIDTH = 8


def surprise(log10: float) -> str:
    return f"surprise{bisect_left(_SURPRISE_STEPS, -log10)}"


def totals_line(sentence: Sentence) -> str:
    return (
        f"log10 {numbers.signed(sentence.log10)} over {numbers.counted(len(sentence), 'token')}, "
        f"perplexity {numbers.perplexity(sentence.perplexity)}"
    )


class SentenceStrip:
    """The words in columns over their scores and matched lengths, wrapped to a width."""

    def __init__(self, sentence: Sentence, width: int) -> None:
        self.sentence, self.width = sentence, width
        self._sizes = [
            max(width_of(spell_token(token)) + 2, len(numbers.signed(score)) + 1)
            for token, score in zip(sentence.tokens, sentence.scores, strict=True)
        ]
        self._starts, used = [0], 0
        for number, size in enumerate(self._sizes):
            if used and used + size > width - _LABEL_WIDTH:
                self._starts.append(number)
                used = 0
            used += size

    def __len__(self) -> int:
        return len(self._starts)

    def strip_of(self, word: int) -> int:
        return bisect_left(self._starts, word + 1) - 1

    def lines(self, strip: int, chosen: int | None) -> Block:
        sentence = self.sentence
        lines = [faint(f"{label:<{_LABEL_WIDTH}}") for label in ("", "log10", "matched")]
        stop = self._starts[strip + 1] if strip + 1 < len(self) else len(sentence)
        for number in range(self._starts[strip], stop):
            score, name = sentence.scores[number], plain(spell_token(sentence.tokens[number]))
            idea = surprise(score)
            cells = (
                marked(f"{idea}.box", f"[{name}]")
                if number == chosen
                else marked(f"{idea}.strong", name),
                marked(idea, numbers.signed(score)),
                marked("problem", "unk")
                if sentence.unknown[number]
                else faint(sentence.matched[number]),
            )
            for row, cell in enumerate(cells):
                lines[row] += target("word", number, fit(cell, self._sizes[number], "^"))
        return lines

    def panel(self, chosen: int, most_height: int) -> Block:
        shown = page_of(self.strip_of(chosen), len(self), (most_height - BORDER_HEIGHT) // 3)
        lines = [line for strip in shown for line in self.lines(strip, chosen)]
        more = "◂ " * (shown.start > 0) + "▸" * (shown.stop < len(self))
        note = faint(f"{more.strip()} more") if more else ""
        return panel(totals_line(self.sentence), lines, self.width + BORDER_WIDTH, note=note)


def _band_name(band: Band) -> str:
    first, last = band.levels[0], band.levels[-1]
    return f"{first}–{last}" if first < last else str(first)


def _share(band: Band, bar_width: int) -> str:
    bar = marked("interval", charts.bar(band.share, bar_width))
    return fit(f"{numbers.percent(band.share):>4} {bar}", bar_width + 5)


def _level_row(word: Word, band: Band, known: int) -> list[str]:
    """`known` of its quantities, in the order in which Algorithm 3 gets them."""
    k, speller = band.levels[-1], word.sentence.speller
    probability = numbers.probability(word.log10_after(k))
    if not k:
        return ["0", faint("uniform"), *[""] * 8, probability]
    if band.is_mixed:
        return [_band_name(band), faint("not listed"), *[""] * 8, probability]
    level = word.level(k)
    context = faint("root") if k == 1 else numbers.rows(level.context)
    reused = _REUSED if k > 1 and word.sentence.engine.reuse else " "
    fallback = marked("problem", "!") if word.discounts(k).fallback_reason else " "
    cells = [
        f"{marked('interval', context)}{reused}",
        marked("result", numbers.rows(level.full)),
        f"{level.adjusted}{_SIGNS[level.count_source]}",
        f"{level.total}{_SIGNS[level.followers_source]}",
        numbers.triple(level.followers[1:]) + " ",  # or its last number would run into the next
        f"{level.discount:.2f}{fallback}",
        f"{level.gamma:.2f}",
        probability,
    ]
    context, rows, *rest = cells[:known] + [""] * (STEPS_A_LEVEL - known)
    kind = faint("c" if level.by_frequency else "N1+") * (known > 2)
    return [_band_name(band), speller.tokens(word.ngram_tokens(k)), rows, context, kind, *rest]


def level_table(word: Word, bands: list[Band], width: int, known: int | None = None) -> Block:
    """With `known`, the first band is still being worked out, and no share is known."""
    rows = [
        _level_row(word, band, known if known and band is bands[0] else STEPS_A_LEVEL)
        for band in bands
    ]
    headings = [
        "k",
        "n-gram",
        "rows",
        "context ",
        "",
        "count ",
        "total ",
        "N1, N2, N3+ ",
        "D ",
        "γ",
        "p",
    ]
    if known is None:
        headings.append("share")
        for row, band in zip(rows, bands, strict=True):
            row.append(_share(band, 5 if width < 120 else 10))
    aligns = "><>>>>>>>>><"
    return grid(rows, aligns, headings, width, 1, (2, 8, 3, 7, 9, 4), gap=1)


def level_title(word: Word) -> str:
    speller, top = word.sentence.speller, word.top
    context = f" | {speller.tokens(word.context_tokens(top))}" if top > 1 else ""
    probability = numbers.probability(word.log10_after(top))
    return f"P({spell_token(word.token)}{context}) = {probability}"


def quantity_table(found: Sequence[Quantity], width: int) -> Block:
    rows = [
        [faint(each.name), each.notation, marked("result.strong", each.value), each.source]
        for each in found
    ]
    return grid(rows, "<<><", width=width, elastic=1)


def work_line(work: Work) -> str:
    figures = (
        ("bold", work.steps, "backward step"),
        ("bold", work.ranks, "rank"),
        ("cached.strong", work.cache_hits, "cache hit"),
    )
    parts = [
        f"{marked(idea, f'{count:,}')} {noun}{'s' * (count != 1)}" for idea, count, noun in figures
    ]
    parts.append(f"{marked('fly.strong', f'{work.computed:,}')} on the fly")
    return f" {faint('So far:')} {faint(' · ').join(parts)}"


def _node_box(label: str, rows: str, idea: str, width: int) -> Block:
    room = width - 2
    top, bottom = clip(label, room), clip(rows, room)
    return [
        marked(idea, "╭") + top + marked(idea, "─" * (room - width_of(top)) + "╮"),
        marked(idea, "╰" + "─" * (room - width_of(bottom)) + bottom + "╯"),
    ]


def _reuse_row(word: Word, band: Band, box: int, link: int) -> Block:
    """Two lines: the last word's node, this word's context, and this word's k-gram."""
    k, sentence = band.levels[-1], word.sentence
    level, spell = word.level(k), sentence.speller.tokens
    earlier, arrow, context = ["", ""], ["", ""], _node_box("root", "all rows", "faint", box)
    if k > 1:
        name, rows = spell(word.context_tokens(k)), numbers.rows(level.context)
        is_reused = sentence.engine.reuse
        earlier = _node_box(name, rows, "result" if word.number else "faint", box)
        context = _node_box(name, rows, "reused" if is_reused else "fly", box)
        arrow = [
            marked("reused", fit("↺ reused", link, "^")),
            marked("reused", "━" * (link - 1) + "▶"),
        ]
        if not is_reused:
            arrow = [marked("fly", fit(text, link, "^")) for text in ("searched", "again")]
    idea = "result" if level.frequency else "faint"
    full = _node_box(spell(word.ngram_tokens(k)), numbers.rows(level.full), idea, box)
    gives = f"c = {level.adjusted}", f"d = {level.total}"
    return [
        f"{fit(name, 5, '>')} {fit(earlier[line], box)}{fit(arrow[line], link)}{context[line]} "
        f"{marked('symbol', ' ↑'[line] if k > 1 else ' ')}{full[line]} {faint(gives[line])}"
        for line, name in enumerate((_band_name(band), ""))
    ]


def reuse_panel(word: Word, focus: int, width: int, height: int) -> Block:
    """Figure 5. `focus` is a band, counted from the top."""
    bands, link = word.bands[:0:-1], 10
    figures = 5 + max(len(str(level.total)) for level in word.levels)
    box = min(max((width - BORDER_WIDTH - link - figures - 8) // 3, 6), 36)
    previous = spell_token(word.sentence.tokens[word.number - 1] if word.number else "<s>")
    headings = (
        f"{'k':>5} {fit(f'nodes of {previous}', box + link)}{fit('contexts', box + 2)}"
        f"nodes of {spell_token(word.token)}"
    )
    room = height - BORDER_HEIGHT - 1
    gap = [""] * (3 * len(bands) <= room)
    shown = around(focus, len(bands), room // 2)
    lines = [line for each in shown for line in (*gap, *_reuse_row(word, bands[each], box, link))]
    note = faint("↑ one backward step" + ", more levels below" * (shown.stop < len(bands)))
    return panel("Node reuse", [marked("heading", headings), *lines], width, height, note)


def steps_panel(sentence: Sentence, chosen: int, width: int, height: int) -> Block:
    """The backward steps that each word takes, with node reuse and without."""
    reused, searched = sentence.steps_with_reuse(True), sentence.steps_with_reuse(False)
    shown = page_of(chosen, len(sentence), height - BORDER_HEIGHT - 1)
    bar_width, most = (width - 40) // 2, max(searched)
    rows = [
        [
            marked("symbol.strong" * (number == chosen), spell_token(sentence.tokens[number])),
            str(reused[number]),
            marked("reused", charts.bar(reused[number] / most, bar_width)),
            str(searched[number]),
            marked("fly", charts.bar(searched[number] / most, bar_width)),
        ]
        for number in shown
    ]
    lines = grid(rows, "<><><", ("word", "", "with reuse", "", "without"), width - BORDER_WIDTH)
    return panel(
        f"Backward steps: {sum(reused):,} with reuse, {sum(searched):,} without", lines, width
    )
