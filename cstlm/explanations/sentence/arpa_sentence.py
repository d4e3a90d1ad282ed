"""Explains a sentence that was scored by an ARPA file.

An ARPA model looks for the longest n-gram that the file lists, and adds a back-off weight for each
longer n-gram that it tried. `BackoffWord` records that path. The base classes are in `base.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.model.arpa.scorer import ArpaScorer, BackoffStep
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import OPEN_MARKER


def _describe_penalty(missed: list[BackoffStep]) -> str:
    """Say what the back-off weights of the unlisted n-grams add to the log10 probability."""
    if not any(step.log10 for step in missed):
        contexts = "the context has" if len(missed) == 1 else "the contexts have"
        return f"Backing off costs nothing, because {contexts} no back-off weight."
    total = missed[-1].total
    amount = numbers.signed(total) if abs(total) >= 0.001 else numbers.decimal(total)
    return f"Backing off {numbers.times(len(missed))} adds {amount} to that."


@dataclass(frozen=True)
class BackoffWord(ScoredToken):
    """A token scored by an ARPA file."""

    sentence: "BackoffSentence"

    @cached_property
    def path(self) -> list[BackoffStep]:
        """The n-grams that were tried, longest first. Only the last one is listed in the file."""
        sentence = self.sentence
        return sentence.scorer.backoff_path(
            sentence.context_of(self.number), sentence.symbols[self.number]
        )

    def ngram(self, k: int) -> list[str]:
        """Return the k-gram that ends at this token, with <s> and <unk> as in the file."""
        sentence = self.sentence
        places = range(self.number + 1 - k, self.number + 1)
        tokens = [UNKNOWN_WORD if sentence.unknown[i] else sentence.tokens[i] for i in places]
        opens = k > 1 and (places.start < 0 or sentence.symbols[places.start] == BOUNDARY)
        return [OPEN_MARKER, *tokens[1:]] if opens else tokens

    @property
    def reason(self) -> str:
        quoted = self.sentence.formatter.quoted
        *missed, used = self.path
        listed, log10 = quoted(self.ngram(used.k)), numbers.signed(used.log10)
        finding = f"The file lists {listed} with a log10 probability of {log10}."
        if missed:
            finding = (
                f"The file does not list {quoted(self.ngram(used.k + 1))}, so the model backs off "
                f"to {listed}, whose log10 probability is {log10}. {_describe_penalty(missed)}"
            )
        if self.is_unknown:
            return (
                f"{self.quoted} is not in the vocabulary, so it is scored as <unk>. "
                f"{finding}{self.spelling_hint}"
            )
        return finding

    def narration(self, step: BackoffStep) -> str:
        """Describe one step of the back-off path."""
        quoted = self.sentence.formatter.quoted
        ngram = self.ngram(step.k)
        if step.k == self.path[-1].k:
            return f"{quoted(ngram)} is listed, so the model uses its probability and stops."
        context = quoted(ngram[:-1])
        weight = (
            f"adds the log10 back-off weight of the context {context}"
            if step.log10
            else f"adds nothing, because the context {context} has no back-off weight"
        )
        return f"{quoted(ngram)} is not listed, so the model tries a shorter n-gram. It {weight}."


class BackoffSentence(ScoredSentence):
    """A sentence scored by an ARPA file."""

    scorer: ArpaScorer
    word: Callable[[int], BackoffWord]

    def _word(self, number: int) -> BackoffWord:
        return BackoffWord(self, number)
