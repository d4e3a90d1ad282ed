"""The counts of a pattern α that lessons can quote, and the Kneser-Ney working that uses them.

"left", "right" and "surrounding" are N1+(•α), N1+(α•) and N1+(•α•). "n123" and "n123-prime" are
the triples N{1,2,3+}(α•) and N′{1,2,3+}(α•).
"""

from cstlm.errors import parse_whole_number
from cstlm.explanations import numbers
from cstlm.pages.fact_context import FactContext, Facts, split_arguments
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.counts.working import WorkedLevel, worked_levels

SENTENCE_SEPARATOR = " / "


def _worked_level(fact_context: FactContext, argument: str) -> WorkedLevel:
    """Return the level that "N-GRAM | LEVEL" names, or the highest if it names none."""
    ngram, level = split_arguments(argument, 2)
    levels = worked_levels(fact_context, ngram)
    return levels[parse_whole_number(level, "level", 1, len(levels)) - 1 if level else -1]


def _unigram_tokens(fact_context: FactContext) -> int:
    """Return the number of distinct tokens that have a count at level 1, including </s>."""
    word = fact_context.store.words.word(FIRST_WORD)
    return sum(fact_context.with_model(2, "kn").last_word(word).level(1).n123)


FACTS: Facts = {
    "count": lambda fact_context, text: fact_context.counts(text).frequency,
    "left": lambda fact_context, text: fact_context.counts(text).left,
    "right": lambda fact_context, text: fact_context.counts(text).right,
    "surrounding": lambda fact_context, text: fact_context.counts(text).surrounding,
    "n123": lambda fact_context, text: numbers.comma_list(fact_context.counts(text).n123),
    "n123-prime": lambda fact_context, text: numbers.comma_list(
        fact_context.counts(text).n123_prime
    ),
    "unigram-tokens": lambda fact_context, _: f"{_unigram_tokens(fact_context):,}",
    "kneser-ney-gamma": lambda fact_context, text: _worked_level(fact_context, text).gamma,
    "kneser-ney-working": lambda fact_context, text: _worked_level(fact_context, text).equation,
    "one-per-line": lambda _, text: text.replace(SENTENCE_SEPARATOR, "\n"),
}
