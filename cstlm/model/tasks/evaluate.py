"""Scores a text with one or more models, a block at a time, and keeps only the totals."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cstlm.model.scorer import Scorer
from cstlm.model.scores import (
    Evaluation,
    EvaluationWithoutPerplexity,
    Scores,
    add_scores,
    require_words,
)
from cstlm.parallel import ordered_map
from cstlm.plurals import counted
from cstlm.text.sentence_blocks import SentenceBlock


def zero_probability_note(count: int, first: str, tokens: int) -> str:
    """Return the message that `count` tokens got probability 0. `first` describes the first."""
    which = "that token is" if count == 1 else "the first is"
    return (
        f"{count:,} of {counted(tokens, 'token')} got a probability of 0, so the perplexity is "
        f"infinite; {which} {first}"
    )


class Tally:
    """One model's running totals, with a count of the tokens that got probability 0."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self.zeros = 0
        self._first_zero = ""
        self.totals = Evaluation() if scorer.is_normalised else EvaluationWithoutPerplexity()
        self.parts = [Tally(member) for member in scorer.members]  # Only a mixture has any.

    def add(self, block: SentenceBlock, scores: Scores) -> None:
        for part, part_scores in zip(self.parts, scores.parts, strict=True):
            part.add(block, part_scores)
        self.totals = add_scores(self.totals, scores)
        if self.totals.log10 > -math.inf:
            return
        zeros = np.flatnonzero(scores.log10 == -math.inf)
        if not self.zeros:
            ((line, token),) = self.scorer.tokens_at(block, zeros[:1])
            self._first_zero = f"‘{token:.40}’ in line {line:,}"
        self.zeros += len(zeros)

    @property
    def own_perplexity(self) -> float:
        """The perplexity without widening, which divided every unknown word's probability alike."""
        loss = self.totals.oov * math.log10(self.scorer.unknown_shares)
        return self.scorer.perplexity(self.totals.log10 + loss, self.totals.tokens)

    @property
    def is_raised_by_widening(self) -> bool:
        """Whether the model has a lower perplexity on its own vocabulary."""
        return self.own_perplexity < self.totals.perplexity

    @property
    def note(self) -> str | None:
        """A message that says why the perplexity is infinite or undefined, if it is."""
        if self.zeros:
            return zero_probability_note(self.zeros, self._first_zero, self.totals.tokens)
        return self.scorer.perplexity_obstacle


def score_and_tally(
    tallies: Sequence[Tally], blocks: Iterable[SentenceBlock], threads: int
) -> Iterator[tuple[SentenceBlock, list[Scores]]]:
    """Add each block's scores to the tallies, then yield the block and each model's scores."""

    def score(block: SentenceBlock) -> tuple[SentenceBlock, list[Scores]]:
        return block, [tally.scorer.score_block(block) for tally in tallies]

    for block, all_scores in ordered_map(score, blocks, threads):
        for tally, scores in zip(tallies, all_scores, strict=True):
            tally.add(block, scores)
        yield block, all_scores


def evaluate(
    scorers: Sequence[Scorer], name: str, blocks: Iterable[SentenceBlock], threads: int
) -> list[Tally]:
    """Return each scorer's Tally for a whole text. `name` identifies the text in errors."""
    tallies = [Tally(scorer) for scorer in scorers]
    for _ in score_and_tally(tallies, blocks, threads):
        pass
    require_words(name, tallies[0].totals.tokens)
    return tallies
