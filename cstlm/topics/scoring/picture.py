"""The levels of one word as a table, and the work that they took."""

from collections.abc import Sequence

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup, WorkDone
from cstlm.explanations.sentence.quantities import SOURCE_NAMES, Quantity
from cstlm.explanations.token_format import spell_token
from cstlm.index.counts import CountSource
from cstlm.topics.scoring.algorithm3 import STEPS_A_LEVEL

_SIGNS = {source: marked("cached", plain(name)[:1]) for source, name in SOURCE_NAMES.items()}
_SIGNS |= {CountSource.SIZE: " ", CountSource.ON_THE_FLY: marked("fly", "◇")}
_REUSED = marked("reused", "↺")
LEGEND = f"{_REUSED} reused  " + "  ".join(filter(None, SOURCE_NAMES.values()))


def band_name(band: LevelGroup) -> str:
    first, last = band.levels[0], band.levels[-1]
    return f"{first}–{last}" if first < last else str(first)


def _share(band: LevelGroup, bar_width: int) -> str:
    bar = marked("interval", charts.bar(band.share, bar_width))
    return fit(f"{numbers.percent(band.share):>4} {bar}", bar_width + 5)


def _level_row(word: IndexWord, band: LevelGroup, known: int) -> list[str]:
    """`known` of its quantities, in the order in which Algorithm 3 gets them."""
    k, formatter = band.levels[-1], word.sentence.formatter
    probability = numbers.probability(word.log10_after(k))
    if not k:
        return ["0", faint("uniform"), *[""] * 8, probability]
    if band.is_mixed:
        return [
            band_name(band),
            faint("not listed"),
            *[""] * 8,
            probability if word.uses(k) else "",
        ]
    level = word.level(k)
    context = faint("root") if k == 1 else numbers.rows(level.context)
    reused = _REUSED if k > 1 and word.sentence.index_scorer.reuse else " "
    fallback = faint("!") if word.fallback_reason(k) else " "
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
    cells = cells if word.uses(k) else [*cells[:5], "", "", faint("unused")]
    context, rows, *rest = cells[:known] + [""] * (STEPS_A_LEVEL - known)
    kind = faint("c" if level.by_frequency else "N1+") if known > 2 else ""
    return [band_name(band), formatter.tokens(word.ngram_tokens(k)), rows, context, kind, *rest]


def level_table(
    word: IndexWord, bands: list[LevelGroup], width: int, known: int | None = None
) -> MarkedLines:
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


def level_title(word: IndexWord) -> str:
    formatter, top = word.sentence.formatter, word.top + word.missing
    context = f" | {formatter.tokens(word.context_tokens(top))}" if top > 1 else ""
    probability = numbers.probability(word.log10)
    return f"P({spell_token(word.token)}{context}) = {probability}"


def quantity_table(found: Sequence[Quantity], width: int) -> MarkedLines:
    rows = [
        [faint(each.name), each.notation, marked("result.strong", each.value), each.source]
        for each in found
    ]
    return grid(rows, "<<><", width=width, elastic=1)


def work_line(work: WorkDone) -> str:
    figures = (
        ("bold", work.steps, "backward step"),
        ("bold", work.ranks, "rank"),
        ("cached.strong", work.cache_hits, "cache hit"),
    )
    parts = [
        f"{marked(idea, f'{count:,}')} {noun}{'' if count == 1 else 's'}"
        for idea, count, noun in figures
    ]
    parts.append(f"{marked('fly.strong', f'{work.computed:,}')} on the fly")
    return f"{faint('So far:')} {faint(' · ').join(parts)}"
