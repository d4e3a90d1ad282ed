"""The numbers that a lesson can quote about a scored sentence, its selected word, or one level."""

from cstlm.draw.marks import plain
from cstlm.errors import parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import WorkDone
from cstlm.explanations.sentence.predictions import predictions_at
from cstlm.explanations.token_format import format_token
from cstlm.pages.fact_context import FactContext, Facts
from cstlm.topics.scoring.working import worked_fact


def _sentence_work(fact_context: FactContext, text: str) -> WorkDone:
    """Return the work of scoring a sentence, which by default is the page's own."""
    sentence = fact_context.sentence(text) if text else fact_context.word.sentence
    return sentence.work_before(len(sentence))


def _perplexity(fact_context: FactContext, text: str) -> str:
    return numbers.perplexity(fact_context.sentence(text).perplexity)


def _top_prediction(fact_context: FactContext, _: str) -> str:
    """Return the likeliest token in the selected word's place."""
    token, _probability = predictions_at(fact_context.word, 1).likeliest[0]
    return plain(format_token(token))


def _probability(fact_context: FactContext, k: str) -> str:
    """Return the selected word's probability after level k, which by default is its top level."""
    level = fact_context.level(k) if k else fact_context.word.levels[-1]
    return numbers.probability(level.log10)


def _level_share(fact_context: FactContext, k: str) -> str:
    """Return the share of the selected word's probability that comes from level k."""
    word = fact_context.word
    return numbers.percent(word.shares[parse_whole_number(k, "level", 0, len(word.levels))])


FACTS: Facts = {
    # The argument of these facts is a sentence.
    "log10": lambda fact_context, text: numbers.signed(fact_context.sentence(text).log10, 2),
    "perplexity": _perplexity,
    "scored-tokens": lambda fact_context, text: len(fact_context.sentence(text)),
    "steps": lambda fact_context, text: _sentence_work(fact_context, text).steps,
    "ranks": lambda fact_context, text: f"{_sentence_work(fact_context, text).ranks:,}",
    # These facts describe the selected word, and take no argument.
    "matched": lambda fact_context, _: fact_context.word.sentence.matched[fact_context.word.number],
    "levels": lambda fact_context, _: len(fact_context.word.levels),
    "expected": _top_prediction,
    "word-rank": lambda fact_context, _: numbers.ordinal(predictions_at(fact_context.word, 0).rank),
    # The argument of these facts is one of the selected word's levels.
    "p": _probability,
    "c": lambda fact_context, k: fact_context.level(k).adjusted,
    "d": lambda fact_context, k: fact_context.level(k).total,
    "discount": lambda fact_context, k: numbers.trimmed(fact_context.level(k).discount),
    "gamma": lambda fact_context, k: numbers.trimmed(fact_context.level(k).gamma),
    "share": _level_share,
    "worked": worked_fact,
}
