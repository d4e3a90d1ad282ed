"""Each part's share of a word, and of a sentence."""

from cstlm.draw import charts
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.mixture_sentence import MixedSentence, MixedWord
from cstlm.explanations.token_format import spell_token

_IDEAS = ("interval", "symbol", "result", "reused", "cached", "fly")
_FILLS = "▄▂▆▁"  # so that the parts differ without colour too


def _idea(part: int) -> str:
    return _IDEAS[part % len(_IDEAS)]


def _fill(part: int, cells: int) -> str:
    return marked(_idea(part), _FILLS[part % len(_FILLS)] * cells)


def parts_table(word: MixedWord, width: int) -> MarkedLines:
    sentence, cells = word.sentence, min(max(width - 64, 6), 30)
    rows = [
        [
            f"{_fill(number, 1)} {sentence.names[number]}",
            f"{sentence.scorer.weights[number]:.4g}",
            f"× {numbers.likelihood(part.scores[word.number])}",
            faint(
                part.formatter.unknown_mark
                if part.unknown[word.number]
                else part.matched[word.number]
            ),
            numbers.percent(share),
            fit(marked(_idea(number), charts.bar(share, cells)), cells),
        ]
        for number, (part, share) in enumerate(zip(sentence.parts, word.shares, strict=True))
    ]
    total = ["  together", "", strong(f"= {numbers.likelihood(word.log10)}"), "", "", ""]
    headings = ("part", "weight", "  its chance", "matched", "share", "")
    return grid([*rows, total], "<><>><", headings, width, elastic=0)


def share_lines(sentence: MixedSentence, shown: range, width: int) -> MarkedLines:
    """A bar for each word, divided among the parts."""
    cells, lines = min(width - 18, 80), []
    for word in map(sentence.word, shown):
        bar, used, reached = "", 0, 0.0
        for number, share in enumerate(word.shares):
            reached += share
            bar, used = bar + _fill(number, round(cells * reached) - used), round(cells * reached)
        lines.append(f"{fit(spell_token(word.token), 16)} {bar}")
    return lines
