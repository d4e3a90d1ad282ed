"""The lab for the lesson `zeros`: a bigram probability with add-one smoothing."""

from collections.abc import Iterator

from cstlm.lessons.labs.answer_forms import PROBABILITY, format_answer
from cstlm.lessons.labs.lab import ExplorerScreen, Lab, Mistake
from cstlm.lessons.labs.small_corpora import (
    BIGRAM_EDGE_CASES,
    EXAMPLE_CORPUS,
    PROBABILITY_MISTAKES,
    UNKNOWN_WORD,
    BigramCase,
    SmallCorpus,
    small_corpora,
)
from cstlm.lessons.labs.solutions.add_one import add_one
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

_TASK = """\
Write `add_one(sentences, previous, word)`, which returns the probability that
`word` follows `previous` in a bigram model with add-one smoothing.

`sentences` is the corpus: a list of sentences, each of which is a list of words.
The sentences have no markers, so count as if each one began with `<s>` and ended
with `</s>`. `previous` may be `<s>`, and `word` may be `</s>`. Either of them
may also be an unknown word, whose counts are 0.

    P(word | previous) = (count + 1) / (total + σ)

- count is the lesson's c(bigram): the number of times that `word` directly
  follows `previous`.
- total is the lesson's c(context): the number of bigrams that begin with
  `previous`, including repeats.
- σ (sigma) is the number of distinct words in `sentences`, plus 2. The extra two
  are `</s>` and `<unk>`, which represents every unknown word.
"""


class AddOneCase(BigramCase):
    """An input to `add_one`."""

    def __init__(self, corpus: SmallCorpus, previous: str, word: str) -> None:
        super().__init__(corpus, previous, word)
        self.sigma = corpus.store.outcomes
        self.answer = corpus.probability("add-one", previous, word)

    def working(self) -> list[str]:
        count, total, sigma = self.count, self.total, self.sigma
        return [
            *self.count_lines(),
            f"σ = distinct words + 2 = {self.corpus.store.types} + 2 = {sigma}",
            f"P = ({count} + 1) / ({total} + {sigma}) = {count + 1} / {total + sigma} = "
            f"{format_answer(self.answer)}",
        ]

    def screen(self) -> ExplorerScreen:
        return self.score_screen("add-one")

    def with_sigma(self, sigma: int) -> float:
        denominator = self.total + sigma
        return (self.count + 1) / denominator if denominator else 0.0

    def without_markers(self, total: int) -> float:
        """Return the answer if no bigram with a marker is counted, and the total is as given."""
        count = 0 if self.has_marker else self.count
        return (count + 1) / ((0 if self.previous == OPEN_MARKER else total) + self.sigma)


def _cases() -> Iterator[AddOneCase]:
    for corpus in small_corpora():
        for previous, word in [*corpus.bigrams_to_test(), (UNKNOWN_WORD, corpus.words[0])]:
            yield AddOneCase(corpus, previous, word)


_MISTAKES: list[Mistake[AddOneCase]] = [
    Mistake(
        "Your σ is 2 too small. Besides the distinct words, the model can predict </s> and <unk>.",
        lambda case: case.with_sigma(case.sigma - 2),
    ),
    Mistake(
        "Your σ is 1 too small. It must include both </s> and <unk>.",
        lambda case: case.with_sigma(case.sigma - 1),
    ),
    Mistake(
        "Your σ is too large, probably because you collected the distinct words after adding the "
        "markers. The + 2 already covers </s>, and <s> is never predicted.",
        lambda case: case.with_sigma(case.sigma + 1),
        lambda case: case.with_sigma(case.sigma + 2),
    ),
    Mistake(
        "Your σ counts every occurrence of a word. Count each distinct word only once.",
        lambda case: case.with_sigma(case.corpus.store.tokens + 2),
    ),
    Mistake(
        "You did not add σ to the total. Each of the σ counts gains 1, so their total gains σ.",
        lambda case: case.with_sigma(0),
        lambda case: case.with_sigma(1),
    ),
    Mistake(
        "Your formula is missing parentheses. Python divides before it adds, so write "
        "(count + 1) / (total + σ).",
        lambda case: case.count + 1 / (case.total + case.sigma),
        lambda case: (case.count + 1) / case.total + case.sigma if case.total else 0.0,
        lambda case: case.count + 1 / case.total + case.sigma if case.total else 0.0,
    ),
    Mistake(
        "You returned count / total, with no smoothing. Add 1 to the count and σ to the total.",
        lambda case: case.count / case.total if case.total else 0.0,
    ),
    Mistake(
        "You did not count the bigrams with <s> and </s>. Put <s> before each sentence and </s> "
        "after it, and then count.",
        lambda case: case.without_markers(case.total),
        lambda case: case.without_markers(
            case.total - case.corpus.counts(case.previous, CLOSE_MARKER).frequency
        ),
    ),
    Mistake(
        "You used the frequency of `word` as the total. The total counts the bigrams that begin "
        "with `previous`.",
        lambda case: (case.count + 1) / (case.word_counts.frequency + case.sigma),
    ),
    Mistake(
        "Your total counts each distinct bigram only once. It must include repeats.",
        lambda case: (case.count + 1) / (case.previous_counts.right + case.sigma),
    ),
]

LAB = Lab[AddOneCase](
    lesson="zeros",
    title="Add-one smoothing",
    task=_TASK,
    solution=add_one,
    form=PROBABILITY,
    make_example=lambda: AddOneCase(SmallCorpus(EXAMPLE_CORPUS), "like", "tea"),
    make_cases=_cases,
    mistakes=[*_MISTAKES, *PROBABILITY_MISTAKES],
    edge_cases=BIGRAM_EDGE_CASES,
)
