"""The lab for the lesson `kneser-ney`: a bigram probability with Kneser-Ney smoothing.

The lab's level 1 is unsmoothed, as in most textbooks, whereas the engine's is interpolated with the
uniform distribution. The answers are therefore computed here, from the engine's counts.
"""

from collections.abc import Iterator
from itertools import cycle

from cstlm.explanations import numbers
from cstlm.lessons.labs.answer_forms import PROBABILITY, format_answer, same_answer
from cstlm.lessons.labs.lab import ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_corpora import (
    BIGRAM_EDGE_CASES,
    EXAMPLE_CORPUS,
    PROBABILITY_MISTAKES,
    BigramCase,
    SmallCorpus,
    small_corpora,
)
from cstlm.lessons.labs.solutions.kneser_ney import kneser_ney

_TASK = """\
Write `kneser_ney(sentences, previous, word, discount)`, which returns the
probability that `word` follows `previous` in a bigram Kneser-Ney model.

`sentences` is the corpus: a list of sentences, each of which is a list of words.
The sentences have no markers, so count as if each one began with `<s>` and ended
with `</s>`. `previous` is `<s>` or a word of the corpus. `word` may be `</s>` or
an unknown word. `discount` is the number D, which is between 0 and 1.

Level 2 is the same as in the lesson. Level 1 is simpler: it is not smoothed, so
you do not need σ, and an unknown word has probability 0.

    P1 = continuation count / distinct bigrams
    γ = D × followers
    P(word | previous) = (max(count − D, 0) + γ × P1) / total

- count is the number of times that `word` directly follows `previous`.
- total is the number of bigrams that begin with `previous`, including repeats.
- followers is the number of distinct words that follow `previous`.
- The continuation count is the number of distinct words that precede `word`.
- distinct bigrams is the number of distinct bigrams in the whole corpus.

In all of these counts, `<s>` and `</s>` are treated as words. Textbooks often
write the same formula with γ / total, which is known as the back-off weight.
"""
_USUAL_DISCOUNT = 0.75
_DISCOUNTS = (0.5, _USUAL_DISCOUNT, 0.25)


class KneserNeyCase(BigramCase):
    """An input to `kneser_ney`."""

    def __init__(self, corpus: SmallCorpus, previous: str, word: str, discount: float) -> None:
        super().__init__(corpus, previous, word)
        self.arguments = (*self.arguments, discount)
        self.discount = discount
        self.followers = self.previous_counts.right
        self.continuation_count = self.word_counts.left
        self.discounted = max(self.count - discount, 0) / self.total
        self.weight = discount * self.followers / self.total
        self.unigram = self.continuation_count / corpus.distinct_bigrams
        self.answer = self.with_unigram(self.unigram)

    def with_unigram(self, unigram: float) -> float:
        return self.discounted + self.weight * unigram

    def with_weight(self, weight: float) -> float:
        return self.discounted + weight * self.unigram

    def fully_smoothed(self) -> float:
        """Return the engine's probability, in which level 1 is smoothed too."""
        return self.corpus.probability(f"kn:{self.discount}", self.previous, self.word)

    def working(self) -> list[str]:
        discount, total, bigrams = self.discount, self.total, self.corpus.distinct_bigrams
        gamma = format_answer(discount * self.followers)
        unigram = f"{self.continuation_count} / {bigrams}"
        return [
            *self.count_lines(),
            f"followers = distinct words after ‘{self.previous}’ = {self.followers}",
            f"continuation count = distinct words before ‘{self.word}’ = {self.continuation_count}",
            f"distinct bigrams = {bigrams}",
            f"P1 = {unigram}",
            f"γ = {discount} × {self.followers} = {gamma}",
            f"P = (max({self.count} − {discount}, 0) + {gamma} × {unigram}) / {total} = "
            f"{format_answer(self.answer)}",
        ]

    def screen(self) -> ExplorerScreen:
        smoothed = self.fully_smoothed()
        note = (
            f"The explorer uses the same counts, but shows {numbers.fine_percent(smoothed)}, "
            "because it also interpolates level 1 with the uniform distribution."
        )
        is_same = same_answer(smoothed, self.answer)
        return self.score_screen(f"kn:{self.discount}", "" if is_same else note)


def _cases() -> Iterator[KneserNeyCase]:
    discounts = cycle(_DISCOUNTS)
    for corpus in small_corpora():
        for previous, word in corpus.bigrams_to_test():
            yield KneserNeyCase(corpus, previous, word, next(discounts))


_MISTAKES: list[Mistake[KneserNeyCase]] = [
    Mistake(
        "Your level 1 uses the word's frequency, which makes this absolute discounting. Kneser-Ney "
        "uses the continuation count: the number of distinct words that precede the word.",
        lambda case: case.with_unigram(case.word_counts.frequency / case.corpus.bigram_tokens),
        lambda case: case.with_unigram(case.word_counts.frequency / case.corpus.distinct_bigrams),
        lambda case: case.with_unigram(
            case.word_counts.frequency / (case.corpus.bigram_tokens + len(case.corpus.sentences))
        ),
    ),
    Mistake(
        "You subtracted the discount from a count of 0. An unseen bigram has nothing to give up, "
        "so use max(count − D, 0).",
        lambda case: (case.count - case.discount) / case.total + case.weight * case.unigram,
    ),
    Mistake(
        "Your γ is just D, so your back-off weight is D / total. The discount is subtracted once "
        "for each distinct word that follows `previous`, so multiply by the number of those words.",
        lambda case: case.with_weight(case.discount / case.total),
    ),
    Mistake(
        "Your γ is D × total, so your back-off weight is just D. That happens if the followers "
        "include repeats. Count each distinct word that follows `previous` only once.",
        lambda case: case.with_weight(case.discount),
    ),
    Mistake(
        "You did not divide γ × P1 by the total.",
        lambda case: case.with_weight(case.discount * case.followers),
    ),
    Mistake(
        "You counted the distinct words that follow `word`. The continuation count is the number "
        "that precede it.",
        lambda case: case.with_unigram(case.word_counts.right / case.corpus.distinct_bigrams),
    ),
    Mistake(
        "Your level 1 divides by the number of bigrams including repeats. Divide by the number of "
        "distinct bigrams, which is the sum of all the continuation counts.",
        lambda case: case.with_unigram(case.continuation_count / case.corpus.bigram_tokens),
    ),
    Mistake(
        "You used level 1 only for unseen bigrams. This model is interpolated, so every word gets "
        "its share of level 1, whether or not the bigram occurs.",
        lambda case: case.discounted if case.count else case.answer,
    ),
    Mistake(
        f"You always used a discount of {_USUAL_DISCOUNT}. Use the argument `discount`.",
        lambda case: KneserNeyCase(case.corpus, case.previous, case.word, _USUAL_DISCOUNT).answer,
    ),
    Mistake(
        "You also smoothed level 1, as the lesson and the explorer do. That is a correct model, "
        "but this lab asks for the simpler one: P1 is the continuation count over the distinct "
        "bigrams.",
        KneserNeyCase.fully_smoothed,
    ),
]

LAB = Lab[KneserNeyCase](
    lesson="kneser-ney",
    title="Kneser-Ney smoothing",
    task=_TASK,
    solution=kneser_ney,
    form=PROBABILITY,
    make_example=lambda: KneserNeyCase(SmallCorpus(EXAMPLE_CORPUS), "we", "like", _USUAL_DISCOUNT),
    make_cases=_cases,
    mistakes=[*_MISTAKES, *PROBABILITY_MISTAKES],
    edge_cases=BIGRAM_EDGE_CASES,
)
