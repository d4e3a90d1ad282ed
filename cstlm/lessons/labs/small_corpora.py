"""The small corpora on which the two labs about bigram models are tested, and their counts."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from random import Random

from cstlm.index.counts import Counts
from cstlm.lessons.labs.answer_forms import Answer
from cstlm.lessons.labs.lab import Case, EdgeCase, ExplorerScreen, Mistake
from cstlm.model.api import Model
from cstlm.model.index_api import Index
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

UNKNOWN_WORD = "milk"  # No corpus contains this.
EXAMPLE_CORPUS = ("we like tea", "we like hot tea", "tea is hot")
_CHOSEN_CORPORA = (
    ("hot tea",),
    ("hot hot tea",),
    ("hot tea", "tea"),
    ("hot tea", "hot tea"),
    ("hot tea hot tea",),
    ("we like tea", "we like hot tea"),
)
_MARKERS = (OPEN_MARKER, CLOSE_MARKER)
_WORDS = ("tea", "hot", "we", "like", "green")
_RANDOM_SENTENCE_COUNTS = (2, 2, 3, 3, 4, 4, 5, 6)


class SmallCorpus:
    """A few short sentences, and their index."""

    def __init__(self, sentences: Sequence[str]) -> None:
        self.sentences = sentences
        self.index = Index.from_sentences(sentences, threads=1)
        self.store = self.index._store
        self.words = list(self.index.vocabulary)
        self.bigram_tokens = self.store.tokens + self.store.sentences
        self.distinct_bigrams = sum(self.counts(word).left for word in [*self.words, CLOSE_MARKER])

    def counts(self, *tokens: str) -> Counts:
        return self.index.counts(" ".join(tokens))

    def probability(self, smoothing: str, previous: str, word: str) -> float:
        """Return P(word | previous) in the engine's bigram model."""
        return Model(self.index, order=2, smoothing=smoothing).probability(word, [previous])

    def bigrams_to_test(self) -> Iterator[tuple[str, str]]:
        """Yield every context in the corpus with every word, including </s> and an unknown word."""
        for previous in [*self.words, OPEN_MARKER]:
            for word in [*self.words, CLOSE_MARKER, UNKNOWN_WORD]:
                if (previous, word) != (OPEN_MARKER, CLOSE_MARKER):  # A sentence is never empty.
                    yield previous, word


@cache
def small_corpora() -> list[SmallCorpus]:
    """Return the same corpora on every run: some that were chosen, and some from a fixed seed."""
    random = Random(1)
    seeded = (
        [
            " ".join(random.choices(_WORDS[: count + 1], k=random.randint(1, 4)))
            for _ in range(count)
        ]
        for count in _RANDOM_SENTENCE_COUNTS
    )
    return [*map(SmallCorpus, [*_CHOSEN_CORPORA, *seeded])]


class BigramCase(Case):
    """A question about P(word | previous), with the counts that both labs need."""

    answer: float

    def __init__(self, corpus: SmallCorpus, previous: str, word: str) -> None:
        self.corpus, self.previous, self.word = corpus, previous, word
        self.arguments = ([sentence.split() for sentence in corpus.sentences], previous, word)
        self.previous_counts, self.word_counts = corpus.counts(previous), corpus.counts(word)
        self.count = corpus.counts(previous, word).frequency
        self.total = self.previous_counts.frequency
        self.has_marker = previous == OPEN_MARKER or word == CLOSE_MARKER
        self.has_unknown_word = UNKNOWN_WORD in (previous, word)
        self.size = (corpus.bigram_tokens, self.has_unknown_word, self.has_marker, not self.count)

    def count_lines(self) -> list[str]:
        """Return the working's first lines: the padded sentences, the count and the total."""
        return [
            *(f"{OPEN_MARKER} {sentence} {CLOSE_MARKER}" for sentence in self.corpus.sentences),
            f"count = occurrences of ‘{self.previous} {self.word}’ = {self.count}",
            f"total = bigrams that begin with ‘{self.previous}’ = {self.total}",
        ]

    def score_screen(self, smoothing: str, note: str = "") -> ExplorerScreen:
        """Return the screen that scores this bigram as part of a sentence."""
        words = [each for each in (self.previous, self.word) if each not in _MARKERS]
        view = f"score/flow,word={1 if self.previous == OPEN_MARKER else 2}"
        model = ["--order", "2", "--smoothing", smoothing]
        arguments = [*model, "--view", view, "--input", " ".join(words)]
        return ExplorerScreen(arguments, self.corpus.sentences, note)


BIGRAM_EDGE_CASES: list[EdgeCase[BigramCase]] = [
    EdgeCase("`previous` is <s>", lambda case: case.previous == OPEN_MARKER),
    EdgeCase("`word` is </s>", lambda case: case.word == CLOSE_MARKER),
    EdgeCase("the bigram includes <s> or </s>", lambda case: case.has_marker),
    EdgeCase("`previous` is not in the corpus", lambda case: case.previous == UNKNOWN_WORD),
    EdgeCase("`word` is not in the corpus", lambda case: case.word == UNKNOWN_WORD),
    EdgeCase("one of the two words is not in the corpus", lambda case: case.has_unknown_word),
    EdgeCase("the bigram does not occur in the corpus", lambda case: not case.count),
    EdgeCase("the corpus has several sentences", lambda case: len(case.corpus.sentences) > 1),
]


def _rounded(digits: int) -> Callable[[BigramCase], Answer]:
    return lambda case: round(case.answer, digits)


def _logarithm(base: float) -> Callable[[BigramCase], Answer]:
    return lambda case: math.log(case.answer, base) if case.answer else -math.inf


PROBABILITY_MISTAKES: list[Mistake[BigramCase]] = [
    Mistake("You rounded the probability. Return all of its digits.", *map(_rounded, range(1, 7))),
    Mistake(
        "You returned a logarithm. Return the probability itself.",
        *map(_logarithm, (2, math.e, 10)),
    ),
]
