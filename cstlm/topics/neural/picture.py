"""Which of the two knew each token, and what mixing them gains."""

from cstlm.draw.charts import Bar, bar
from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, rule, strong
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.topics.neural.steps import Duel, Gains

IDEAS = ("interval", "symbol")  # of the counts, and of the network
DUEL_HEADINGS = ("token", "match", "counts", "network")
GAIN_HEADINGS = ("match", "tokens", "counts", "network", "mixed", "gain")
_FULL_LEAD = 4  # in log10


def duel_row(duel: Duel, number: int) -> list[str]:
    chances = [numbers.likelihood(side.scores[number]) for side in duel.sides]
    winner = int(duel.lead(number) < 0)
    return [
        spell_token(duel.tokens[number]),
        faint(duel.matched(number)),
        *(
            marked(f"{IDEAS[side]}.strong", each) if side == winner else faint(each)
            for side, each in enumerate(chances)
        ),
    ]


def _leaning_bar(share: float, cells: int, ideas: tuple[str, str]) -> str:
    """To the left below 0."""
    left = "▄" * round(min(-share, 1) * cells) if share < 0 else ""
    right = bar(share, cells) if share > 0 else ""
    return marked(ideas[0], left.rjust(cells)) + rule("│") + marked(ideas[1], right)


def duel_lines(duel: Duel, shown: range, width: int) -> MarkedLines:
    sizes, cells = (16, 6, 11, 11), max(min((width - 47) // 2, 24), 1)

    def line(row: list[str], last: str) -> str:
        return "".join(map(fit, row, sizes, "<>>>")) + "  " + last

    heading = line([*DUEL_HEADINGS], f"{fit('counts ◂', cells, '>')} ▸ network")
    return [faint(heading)] + [
        line(duel_row(duel, each), _leaning_bar(-duel.lead(each) / _FULL_LEAD, cells, IDEAS))
        for each in shown
    ]


def gain_bars(gains: Gains) -> list[Bar]:
    """A loss has no bar."""
    return [
        Bar(
            [
                strong(each.name),
                faint(f"{each.tokens:,}"),
                *(numbers.signed(each.bits(sum), 2) for sum in each[2:]),
                marked(idea, "+" * (each.gain > 0) + numbers.signed(each.gain, 2)),
            ],
            max(each.gain, 0),
            idea,
        )
        for each in [*gains.bands, gains.all]
        for idea in ["result" if each.gain > 0 else "problem"]
    ]


def gain_lines(gains: Gains, width: int) -> MarkedLines:
    heading, *table = grid([each.cells for each in gain_bars(gains)], ">>>>>>", GAIN_HEADINGS)
    left, values = width_of(heading), [each.gain for each in [*gains.bands, gains.all]]
    cells, largest = max((width - left - 3) // 2, 6), max(map(abs, values)) or 1
    return [heading + faint(f"  {fit('loss ◂', cells, '>')} ▸ gain")] + [
        f"{fit(line, left)}  {_leaning_bar(value / largest, cells, ('problem', 'result'))}"
        for line, value in zip(table, values, strict=True)
    ]


def perplexity_lines(gains: Gains) -> MarkedLines:
    names, whole = ("the counts", "the network", "both, mixed"), gains.all
    rows = [
        [name, strong(numbers.perplexity(whole.perplexity(log10)))]
        for name, log10 in zip(names, whole[2:], strict=True)
    ]
    return grid(rows, "<>")
