"""The numbers that a lesson can quote about an index, a neural model and their mixture.

A fact's argument names one of the three models as "counts", "network" or "mixed".
"""

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts, split_arguments
from cstlm.topics.neural.lesson_results import mixing_gains, paired_sentence
from cstlm.topics.neural.steps import MODEL_NAMES


def _model_number(name: str) -> int:
    if name not in MODEL_NAMES:
        raise UsageError(f"there is no model called '{name}'; use one of {', '.join(MODEL_NAMES)}")
    return MODEL_NAMES.index(name)


def _last_token_probability(fact_context: FactContext, argument: str) -> str:
    """Return the probability of a text's last token. The argument is "MODEL | TEXT"."""
    model, text = split_arguments(argument, 2)
    scores = paired_sentence(fact_context, text).by_model[_model_number(model)].scores
    # The last score belongs to </s>, which is the only token of an empty text.
    return numbers.log10_percent(scores[-2] if len(scores) > 1 else scores[0])


def _perplexity(fact_context: FactContext, model: str) -> str:
    """Return a model's perplexity on the held-out half of the corpus."""
    overall = mixing_gains(fact_context).overall
    return numbers.perplexity(overall.perplexity(overall.log10_by_model[_model_number(model)]))


FACTS: Facts = {"chance-under": _last_token_probability, "perplexity-under": _perplexity}
