"""Draws a word's levels as a table, one level's quantities, and the engine's work counters.

`page.py` uses all three, and `cstlm explain` prints the table of levels.
"""

from collections.abc import Sequence

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup, WorkDone
from cstlm.explanations.sentence.quantities import SOURCE_NAMES, Quantity
from cstlm.explanations.token_format import format_token
from cstlm.index.counts import CountSource
from cstlm.topics.scoring.algorithm3 import QUANTITIES_PER_LEVEL, SEARCH_QUANTITIES

# A sign after a count shows where it came from. The sign is the first character of its legend.
_SOURCE_SIGNS = {source: marked("cached", plain(name)[:1]) for source, name in SOURCE_NAMES.items()}
_SOURCE_SIGNS |= {CountSource.SIZE: " ", CountSource.ON_THE_FLY: marked("fly", "◇")}
_REUSED_SIGN = marked("reused", "↺")
_FALLBACK_SIGN = faint("*")
FALLBACK_LEGEND = f"{_FALLBACK_SIGN} {faint('fallback D')}"
LEVEL_TABLE_LEGEND = f"{_REUSED_SIGN} reused  " + "  ".join(filter(None, SOURCE_NAMES.values()))

# A heading ends in a space if its cells end in a sign or a space.
_LEVEL_HEADINGS = (
    "k",
    "n-gram",
    "interval",
    "context ",
    "",  # This column says which kind of count the level uses.
    "count ",
    "total ",
    "N1, N2, N3+ ",
    "D ",
    "γ",
    "p",
)
# A narrow table drops these columns, in this order.
_OPTIONAL_COLUMNS = [
    _LEVEL_HEADINGS.index(heading)
    for heading in ("interval", "D ", "context ", "N1, N2, N3+ ", "γ", "")
]
# If no narration gives the formula, the columns that it needs are the last to go.
_OPTIONAL_COLUMNS_WITHOUT_NARRATION = [
    _LEVEL_HEADINGS.index(heading)
    for heading in ("interval", "context ", "N1, N2, N3+ ", "", "D ", "γ")
]


def group_label(group: LevelGroup) -> str:
    """Return a level's number, or a range such as "4–9" for several levels."""
    first, last = group.levels[0], group.levels[-1]
    return f"{first}–{last}" if first < last else str(first)


def _share_cell(group: LevelGroup, bar_width: int) -> str:
    bar = marked("interval", charts.bar(group.share, bar_width))
    return fit(f"{numbers.percent(group.share):>4} {bar}", bar_width + 5)


def _quantity_cells(word: IndexWord, k: int) -> list[str]:
    """Return a cell for each quantity of level k, in the order in which they are computed."""
    level = word.level(k)
    context = faint("root") if k == 1 else numbers.rows(level.context)
    reused = _REUSED_SIGN if k > 1 and word.sentence.scorer.reuse else " "
    cells = [
        f"{marked('interval', context)}{reused}",
        marked("result", numbers.rows(level.ngram_rows)),
        f"{level.adjusted}{_SOURCE_SIGNS[level.count_source]}",
        f"{level.total}{_SOURCE_SIGNS[level.followers_source]}",
        # The space sets N3+ apart from the next column.
        numbers.comma_list(level.followers[1:]) + " ",
    ]
    if not word.uses(k):
        return [*cells, "", "", faint("unused")]
    fallback = _FALLBACK_SIGN if word.fallback_reason(k) else " "
    probability = numbers.probability(word.log10_after(k))
    return [*cells, f"{level.discount:.2f}{fallback}", f"{level.gamma:.2f}", probability]


def _level_row(word: IndexWord, group: LevelGroup, revealed: int) -> list[str]:
    """Return the cells for a group's highest level, with only the first `revealed` quantities."""
    k = group.levels[-1]
    if k == 0 or group.is_mixed:  # These rows have no counts, and show only the probability.
        probability = numbers.probability(word.log10_after(k)) if word.uses(k) else ""
        blanks = [""] * (len(_LEVEL_HEADINGS) - 3)
        return [group_label(group), faint("not shown" if k else "uniform"), *blanks, probability]
    cells = _quantity_cells(word, k)[:revealed] + [""] * (QUANTITIES_PER_LEVEL - revealed)
    context_rows, ngram_rows, *other_cells = cells
    count_kind = ""
    if revealed > SEARCH_QUANTITIES:
        count_kind = faint("c" if word.level(k).by_frequency else "N1+")
    ngram = word.sentence.formatter.tokens(word.ngram_tokens(k))
    return [group_label(group), ngram, ngram_rows, context_rows, count_kind, *other_cells]


def level_table(
    word: IndexWord,
    groups: list[LevelGroup],
    width: int,
    revealed: int | None = None,
    is_narrated: bool = True,
) -> MarkedLines:
    """Draw a row for each group of levels, with its share of the word's probability.

    If `revealed` is given, the algorithm is still running. The first row then has only that many
    quantities, and the shares are left out because they are not yet known.
    """
    rows = [
        _level_row(word, group, revealed if revealed and number == 0 else QUANTITIES_PER_LEVEL)
        for number, group in enumerate(groups)
    ]
    headings = list(_LEVEL_HEADINGS)
    if revealed is None:
        headings.append("share")
        for row, group in zip(rows, groups, strict=True):
            row.append(_share_cell(group, bar_width=5 if width < 120 else 10))
    optional = _OPTIONAL_COLUMNS if is_narrated else _OPTIONAL_COLUMNS_WITHOUT_NARRATION
    return grid(rows, "><>>>>>>>>><", headings, width, elastic=1, optional=optional, gap=1)


def probability_title(word: IndexWord) -> str:
    """Return the word's probability in the form "P(word | context) = 0.25"."""
    k = word.top + word.missing_levels
    context = f" | {word.sentence.formatter.tokens(word.context_tokens(k))}" if k > 1 else ""
    return f"P({format_token(word.token)}{context}) = {numbers.probability(word.log10)}"


def quantity_table(shown: Sequence[Quantity], width: int) -> MarkedLines:
    """Draw a row for each quantity, with its name, notation, value and source."""
    rows = [
        [faint(row.name), row.notation, marked("result.strong", row.value), row.source]
        for row in shown
    ]
    return grid(rows, "<<><", width=width, elastic=1)


def work_line(work: WorkDone) -> str:
    """Return a line that lists the engine's work counters."""
    counters = (
        ("bold", work.steps, "backward step"),
        ("bold", work.ranks, "RANK"),
        ("cached.strong", work.cache_hits, "cache hit"),
    )
    phrases = [
        f"{marked(style_name, f'{count:,}')} {noun}{'' if count == 1 else 's'}"
        for style_name, count, noun in counters
    ]
    phrases.append(f"{marked('fly.strong', f'{work.computed:,}')} on the fly")
    return f"{faint('Work so far:')} {faint(' · ').join(phrases)}"
