"""What a lesson can say of a phrase's last token, and of held-out text, under both models."""

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts, parts
from cstlm.topics.neural.lesson_results import duel_of, gains_of

_SIDES = ("counts", "network", "mixed")


def _side(name: str) -> int:
    if name not in _SIDES:
        raise UsageError(f"there is no side '{name}'; use one of {', '.join(_SIDES)}")
    return _SIDES.index(name)


def _chance(fact_context: FactContext, text: str) -> str:
    side, phrase = parts(text, 2)
    duel = duel_of(fact_context, phrase)
    return numbers.likelihood((*duel.sides, duel.mixed)[_side(side)].scores[-2:][0])


def _perplexity(fact_context: FactContext, side: str) -> str:
    whole = gains_of(fact_context).all
    return numbers.perplexity(whole.perplexity(whole[2:][_side(side)]))


FACTS: Facts = {"chance-under": _chance, "perplexity-under": _perplexity}
