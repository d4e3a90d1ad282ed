"""A sentence under an ARPA file, and each word's way down to an n-gram that is listed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.model.arpa.scorer import ArpaScorer, BackoffStep
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import OPEN_MARKER


@dataclass(frozen=True)
class BackoffWord(ScoredToken):
    sentence: "BackoffSentence"

    @cached_property
    def path(self) -> list[BackoffStep]:
        sentence = self.sentence
        return sentence.scorer.backoff_path(
            sentence.context_of(self.number), sentence.symbols[self.number]
        )

    def ngram(self, k: int) -> list[str]:
        """As the file would spell it."""
        sentence, places = self.sentence, range(self.number + 1 - k, self.number + 1)
        tokens = [
            UNKNOWN_WORD if sentence.unknown[each] else sentence.tokens[each] for each in places
        ]
        opens = k > 1 and (places.start < 0 or sentence.symbols[places.start] == BOUNDARY)
        return [OPEN_MARKER, *tokens[1:]] if opens else tokens

    @property
    def reason(self) -> str:
        quoted, (*missed, used) = self.sentence.formatter.quoted, self.path
        listed = f"{quoted(self.ngram(used.k))} at {numbers.signed(used.log10)}"
        found = f"The file lists {listed}."
        if missed:
            cost = numbers.signed(missed[-1].total)
            found = (
                f"The file lacks {quoted(self.ngram(used.k + 1))}, so it backs off "
                f"{numbers.times(len(missed))}, for {cost}, to {listed}."
            )
        if self.is_unknown:
            return f"{quoted([self.token])} is not in the vocabulary. {found}{self.spelling_hint}"
        return found

    def narration(self, step: BackoffStep) -> str:
        quoted, ngram = self.sentence.formatter.quoted, self.ngram(step.k)
        if step.k == self.path[-1].k:
            return f"{quoted(ngram)} is listed, so the path ends with its probability."
        context = quoted(ngram[:-1])
        weight = (
            f"The back-off weight of {context} is added"
            if step.log10
            else f"{context} has no back-off weight"
        )
        return f"{quoted(ngram)} is not listed. {weight}, and a shorter n-gram is tried."


class BackoffSentence(ScoredSentence):
    scorer: ArpaScorer
    word: Callable[[int], BackoffWord]

    def _word(self, number: int) -> BackoffWord:
        return BackoffWord(self, number)


def path_data(word: BackoffWord) -> dict[str, object]:
    last = word.path[-1].k
    steps = [
        {"k": k, "ngram": word.ngram(k), "listed": k == last, "log10": log10}
        for k, log10, _ in word.path
    ]
    return {"path": steps}
