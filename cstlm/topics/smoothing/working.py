"""Writes out the arithmetic behind a bigram model's probabilities and perplexities.

Counts are written as exact fractions. Any other operand has just enough digits for a calculator to
give the result that is shown. The lessons' facts, figures and worked solutions all use this module,
so they agree with each other.
"""

from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence import operands
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.index.counts import frequency_of
from cstlm.pages.fact_context import FactContext
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

_LOG10_DECIMALS = 2  # the fewest that are shown


def fraction(count: int, total: int) -> str:
    return f"{count:,}/{total:,}"


def bigram_counts(fact_context: FactContext, sentence: IndexSentence) -> list[tuple[int, int]]:
    """Return c(context token) and c(context) for each token of a sentence."""
    store, words = fact_context.store, map(sentence.word, range(len(sentence)))
    return [
        (frequency_of(store, word.ngram(2)), frequency_of(store, word.context(2))) for word in words
    ]


def product_of_fractions(fact_context: FactContext, text: str) -> str:
    """Write a sentence's probability as the product of its bigrams' relative frequencies."""
    counts = bigram_counts(fact_context, fact_context.with_model(2, "mle").sentence(text))
    return " × ".join(fraction(count, total) for count, total in counts)


class PerplexityWorking(NamedTuple):
    """The steps from a sentence's add-one bigram probabilities to its perplexity."""

    sentence: IndexSentence
    fractions: list[str]  # each token's probability
    logs: list[str]  # each token's log10 probability
    total: str  # the exact sum of `logs`, as they are written

    @property
    def power(self) -> str:
        """The expression whose value is the perplexity."""
        return f"10^({self.total.removeprefix(numbers.MINUS)} / {len(self.logs)})"


def add_one_working(fact_context: FactContext, text: str) -> PerplexityWorking:
    """Work out the perplexity of a sentence under the add-one bigram model."""
    add_one = fact_context.with_model(2, "add-k:1").index_scorer
    sentence = IndexSentence(fact_context.formatter, add_one, text)
    fractions = [
        fraction(count + 1, total + fact_context.store.outcomes)
        for count, total in bigram_counts(fact_context, sentence)
    ]

    def with_digits(extra_digits: int) -> PerplexityWorking:
        decimals = _LOG10_DECIMALS + extra_digits
        logs = [numbers.signed(log10, decimals) for log10 in sentence.scores]
        total = numbers.signed(sum(map(operands.value_of, logs)), decimals)
        return PerplexityWorking(sentence, fractions, logs, total)

    def perplexity(extra_digits: int) -> str:
        total = operands.value_of(with_digits(extra_digits).total)
        return numbers.decimal(10 ** (-total / len(sentence)))

    return with_digits(operands.digits_needed(numbers.decimal(sentence.perplexity), perplexity))


def word_in_context(fact_context: FactContext, text: str) -> IndexWord:
    """Score "WORD" at order 1, or "CONTEXT WORD" at order 2, with the page's smoothing method."""
    tokens = fact_context.pattern(text).tokens
    if len(tokens) not in (1, 2):
        noun = fact_context.formatter.noun
        raise UsageError(f"‘{text}’ is not a unigram or a bigram; predict one {noun} at a time")
    if len(tokens) == 2:
        fact_context.require_occurrence(tokens[0])
    if tokens[-1] == OPEN_MARKER:
        raise UsageError(f"{OPEN_MARKER} is never predicted; choose another token")
    scorer = fact_context.index_scorer.with_settings(order=len(tokens))
    # A sentence supplies its own markers.
    words = [token for token in tokens if token not in (OPEN_MARKER, CLOSE_MARKER)]
    sentence = IndexSentence(fact_context.formatter, scorer, fact_context.formatter.joined(words))
    return sentence.word(len(sentence) - (1 if tokens[-1] == CLOSE_MARKER else 2))


class Mixture(NamedTuple):
    """One level of an interpolated probability: λ × count / total + (1 − λ) × lower."""

    level: int
    weight: float  # λ
    relative_frequency: str
    lower: str  # the probability from the level below
    own_part: float  # the value of the first term
    probability: float

    @property
    def terms(self) -> tuple[str, str]:
        return (
            f"{self.weight:g} × {self.relative_frequency}",
            f"{1 - self.weight:g} × {self.lower}",
        )

    @property
    def formula(self) -> str:
        return " + ".join(self.terms)


def mixture(fact_context: FactContext, text: str) -> Mixture:
    """Work out the interpolated probability of "WORD" at level 1, or "CONTEXT WORD" at level 2."""
    method = fact_context.index_scorer.method
    if method.name != "interpolated":
        raise UsageError(
            "this needs an interpolated model; give the page 'smoothing: interpolated:0.7'"
        )
    word, weight = word_in_context(fact_context, text), method.parameter
    level, probability = word.level(word.top), 10**word.log10
    own_part = weight * level.adjusted / level.total

    def lower_probability(extra_digits: int) -> str:
        return operands.decimal(10 ** word.log10_below(word.top), extra_digits)

    def recompute(extra_digits: int) -> str:
        lower = operands.value_of(lower_probability(extra_digits))
        return numbers.decimal(own_part + (1 - weight) * lower)

    if word.top == 1:
        lower = fraction(1, fact_context.store.outcomes)
    else:
        lower = lower_probability(operands.digits_needed(numbers.decimal(probability), recompute))
    relative_frequency = fraction(level.adjusted, level.total)
    return Mixture(word.top, weight, relative_frequency, lower, own_part, probability)
