"""`cstlm.explain`, which breaks a sentence's score down by word and by level.

The data comes from `cstlm.explanations.sentence`. This module wraps it in results that a program
can compute with, and `sentence_report.py` and `comparison_report.py` write what a person reads. The
command `cstlm explain` prints the same results.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, cast

from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.records import (
    TokenRecord,
    comparison_data,
    sentence_data,
    token_record,
)
from cstlm.model.api import Model, scorer_of
from cstlm.notebook.comparison_report import comparison_blocks
from cstlm.notebook.report import Block, Report
from cstlm.notebook.sentence_report import sentence_blocks

_NESTED_FIELDS = ("suggestions", "expected", "levels")  # These do not fit in a flat row.


@dataclass(frozen=True)
class WordPair:
    """Two aligned tokens. One is None where a token has no counterpart in the other sentence."""

    a: str | None
    b: str | None
    difference: float  # in log10, and positive if b scores better


class Difference(Report):
    """The result of `Explanation.compare`: two explanations aligned word by word.

    `pairs` holds the aligned tokens. `largest` is the pair whose scores differ most, or None if all
    pairs score alike.
    """

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.pairs = tuple(
            WordPair(*comparison.tokens_of(pair), pair.difference) for pair in comparison.pairs
        )
        self.largest = None if comparison.largest is None else self.pairs[comparison.largest]

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `cstlm explain --vs-… --format json` prints."""
        return cast(dict[str, Any], numbers.json_safe(comparison_data(self._comparison)))

    def _blocks(self, width: int) -> Iterator[Block]:
        return comparison_blocks(self._comparison, width)


class Explanation(Report):
    """The result of `cstlm.explain`: a sentence's total score, and how each token was scored."""

    def __init__(self, sentence: ScoredSentence) -> None:
        self._sentence = sentence
        self.log10 = sentence.log10
        self.perplexity = sentence.perplexity
        self.order = sentence.scorer.order
        self.smoothing = sentence.scorer.smoothing

    @cached_property
    def _data(self) -> dict[str, Any]:
        return sentence_data(self._sentence)

    @cached_property
    def tokens(self) -> tuple[TokenRecord, ...]:
        """A record for each scored token, including the final </s>."""
        return tuple(map(token_record, self._data["tokens"]))

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `cstlm explain --format json` prints."""
        return cast(dict[str, Any], numbers.json_safe(self._data))

    def rows(self, per: str = "token") -> list[dict[str, Any]]:
        """Return flat rows for a DataFrame: one per "token", or one per "level" of each token."""
        if per not in ("token", "level"):
            raise UsageError(f"per must be 'token' or 'level', not {per!r}")
        if per == "level":
            return [
                {"place": place, "token": token.token, **asdict(level)}
                for place, token in enumerate(self.tokens)
                for level in token.levels
            ]
        return [
            {
                "place": place,
                **{key: value for key, value in vars(token).items() if key not in _NESTED_FIELDS},
            }
            for place, token in enumerate(self.tokens)
        ]

    def compare(self, other: "Explanation") -> Difference:
        """Compare this explanation with one of another sentence, another model, or both.

        Two models with different vocabularies are both scored over the union of their words.
        """
        if not isinstance(other, Explanation):
            raise UsageError(
                f"expected an explanation, not {type(other).__name__}; use cstlm.explain"
            )
        return Difference(Comparison(self._sentence, other._sentence.scorer, other._sentence.text))

    def _blocks(self, width: int) -> Iterator[Block]:
        return sentence_blocks(self._sentence, width)


def explain(model: Model, sentence: str | bytes) -> Explanation:
    """Score a sentence, and explain why each of its tokens scored as it did.

    The result draws itself: as text for `print`, as coloured text for `rich.print`, and with
    pictures in Jupyter.
    """
    scorer = scorer_of(model)
    return Explanation(explain_sentence(scorer, scorer.text.normalize_sentence(sentence).decode()))
