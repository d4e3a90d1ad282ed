"""What a lesson can say of a sentence, its word, and a level of that."""

from cstlm.draw.marks import plain
from cstlm.errors import read_number
from cstlm.explanations import numbers
from cstlm.explanations.sentence.predictions import expectation
from cstlm.explanations.token_format import spell_token
from cstlm.pages.fact_context import FactContext, Facts


def _sentence_work(fact_context: FactContext, text: str) -> tuple[int, ...]:
    sentence = fact_context.sentence(text) if text else fact_context.word.sentence
    return sentence.work_before(len(sentence))


FACTS: Facts = {
    "log10": lambda fact_context, text: numbers.signed(fact_context.sentence(text).log10, 2),
    "perplexity": lambda fact_context, text: numbers.perplexity(
        fact_context.sentence(text).perplexity
    ),
    "scored-tokens": lambda fact_context, text: len(fact_context.sentence(text)),
    "steps": lambda fact_context, text: _sentence_work(fact_context, text)[0],
    "ranks": lambda fact_context, text: f"{_sentence_work(fact_context, text)[1]:,}",
    # Of the page's word, and of one of its levels
    "p": lambda fact_context, k: numbers.probability(
        fact_context.level(k).log10 if k else fact_context.word.levels[-1].log10
    ),
    "matched": lambda fact_context, _: fact_context.word.sentence.matched[fact_context.word.number],
    "levels": lambda fact_context, _: len(fact_context.word.levels),
    "expected": lambda fact_context, _: plain(
        spell_token(expectation(fact_context.word, 1).likeliest[0][0])
    ),
    "word-rank": lambda fact_context, _: numbers.ordinal(expectation(fact_context.word, 0).rank),
    "c": lambda fact_context, k: fact_context.level(k).adjusted,
    "d": lambda fact_context, k: fact_context.level(k).total,
    "discount": lambda fact_context, k: numbers.short(fact_context.level(k).discount),
    "gamma": lambda fact_context, k: numbers.short(fact_context.level(k).gamma),
    "share": lambda fact_context, k: numbers.percent(
        fact_context.word.shares[read_number(k, "level", 0, len(fact_context.word.levels))]
    ),
}
