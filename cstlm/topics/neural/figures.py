"""What a lesson can show of a sentence, and of held-out text, under both models."""

from cstlm.draw.figures import Bars, Table
from cstlm.explanations import numbers
from cstlm.explanations.token_format import spell_token
from cstlm.pages.fact_context import FactContext, Figures
from cstlm.text.visible import visible
from cstlm.topics.neural.lesson_results import duel_of, gains_of
from cstlm.topics.neural.picture import DUEL_HEADINGS, GAIN_HEADINGS, duel_row, gain_bars

_GUESSES = 5


def _both(fact_context: FactContext, text: str) -> Table:
    duel = duel_of(fact_context, text)
    rows = [duel_row(duel, each) for each in range(len(duel.tokens) - 1)]
    return Table("Each token's chance", rows, "<>>>", DUEL_HEADINGS, 0)


def _guesses(fact_context: FactContext, text: str) -> Table:
    rows = [
        [cell for token, p in pair for cell in (spell_token(token), numbers.chance(p))]
        for pair in zip(*duel_of(fact_context, text).expected[-1], strict=True)
    ]
    return Table(
        f"What each expects after ‘{visible(text)}’",
        rows[:_GUESSES],
        "<><>",
        ("counts", "", "network", ""),
    )


def _pieces(fact_context: FactContext, text: str) -> Table:
    cut = fact_context.index_scorer.text.normalize_sentence
    rows = [[each.strip(), cut(each.strip()).decode()] for each in text.split("|")]
    return Table("Text, and its pieces", [[visible(cell) for cell in row] for row in rows], "<<")


def _gains(fact_context: FactContext, text: str) -> Bars:
    title = "Bits a token, by the length of the match"
    return Bars(title, gain_bars(gains_of(fact_context)), ">>>>>>", GAIN_HEADINGS)


FIGURES: Figures = {"both": _both, "both-expect": _guesses, "pieces": _pieces, "gains": _gains}
