"""Computes what the Home page shows for a phrase that the user is typing.

`PhrasePredictions` asks the model for the likeliest next tokens. `PhraseEvidence` looks the phrase
up in the corpus, so that the page can show the counts behind each prediction.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cstlm.explanations.index.backward_search import suffix_intervals
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter, require_traceable
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.distribution import Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.patterns import Pattern, parse_pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, symbols_with_prefix

MAX_HOME_PREDICTIONS = 12


class PredictedToken(NamedTuple):
    """A token that may come next, with its probability."""

    token: str
    probability: float
    symbol: int


@lru_cache(8)
def _distribution(scorer: Scorer, context: bytes) -> Distribution:
    """Return the distribution after a context, whose symbols are passed as bytes to be hashable.

    The result is cached because typing a space, or more of an unfinished word, keeps the context.
    """
    return scorer.distribution(np.frombuffer(context, np.uint32).copy())


class PhraseEvidence:
    """The longest suffix of a phrase that occurs in the corpus, and what follows it there.

    `symbols` is the phrase since the last sentence boundary. An empty phrase is looked up as <s>.
    """

    def __init__(self, formatter: TokenFormatter, symbols: list[int]) -> None:
        self.formatter = formatter
        self.symbols = symbols
        self._phrase = symbols or [BOUNDARY]
        length, _ = self._longest_match(self._phrase)
        self.matched_length = length if symbols else 0
        # This is None if even the phrase's last symbol does not occur.
        self.contexts = (
            PatternContexts(formatter, self.suffix(self.matched_length)) if length else None
        )

    def _longest_match(self, symbols: list[int]) -> tuple[int, int]:
        """Return the length and frequency of the longest suffix of `symbols` that occurs."""
        store = self.formatter.store
        sizes = [stop - start for start, stop in suffix_intervals(store, symbols) if start < stop]
        return len(sizes), sizes[-1] if sizes else len(store.fm)

    def longest_context(self, symbol: int) -> tuple[int, int]:
        """Return the length of the phrase's longest suffix that `symbol` follows, and how often.

        The length is -1 if `symbol` does not occur in the corpus at all.
        """
        length, frequency = self._longest_match([*self._phrase, symbol])
        return length - 1, frequency

    def suffix(self, length: int) -> Pattern:
        """Return the phrase's last `length` symbols as a pattern, or <s> if `length` is 0."""
        pattern = self.formatter.pattern_of(self.symbols[-length:] if length else [BOUNDARY])
        assert pattern
        return pattern


class PhrasePredictions:
    """The likeliest tokens to follow a phrase, with the evidence from the corpus if there is one.

    If the last word is unknown but is the start of some known words, it counts as unfinished. The
    predictions are then the likeliest of those words.
    """

    def __init__(self, formatter: BasicTokenFormatter, scorer: Scorer, text: str) -> None:
        self.formatter = formatter
        self.text = text
        context = scorer.encode_context(text, bos=True)
        require_traceable("phrase", len(context) - 1)

        self.unfinished_word = ""
        completions = range(0)
        is_by_word = not (formatter.by_character or scorer.text.tokenizer)
        ends_in_word = bool(text) and not text[-1].isspace()
        if is_by_word and ends_in_word and context[-1] == scorer.words.unknown:
            last_word = parse_pattern(scorer.words, scorer.text, text).tokens[-1]
            completions = symbols_with_prefix(scorer.words, last_word)
            if completions:
                self.unfinished_word = last_word
                context = context[:-1]

        distribution = _distribution(scorer, context.tobytes())
        if completions:
            likeliest = distribution.top_among(completions, MAX_HOME_PREDICTIONS)
        else:
            likeliest = distribution.top(MAX_HOME_PREDICTIONS)
        self.predictions = [
            PredictedToken(scorer.outcome_name(symbol), probability, symbol)
            for symbol, probability in likeliest
        ]
        # The predicted word's number among the scored words, which do not include the first <s>.
        self.word_number = len(context) - 1

        self.evidence: PhraseEvidence | None = None
        self.longest_contexts: dict[int, tuple[int, int]] = {}  # by predicted symbol
        if isinstance(formatter, TokenFormatter):
            sentence_start = int(np.flatnonzero(context == BOUNDARY)[-1]) + 1
            self.evidence = PhraseEvidence(formatter, context[sentence_start:].tolist())
            self.longest_contexts = {
                symbol: self.evidence.longest_context(symbol) for symbol, _ in likeliest
            }

    def extended_text(self, prediction: PredictedToken) -> str:
        """Return the phrase followed by the predicted token, which replaces any unfinished word.

        </s> is not written out.
        """
        text = self.text
        settings = self.formatter.settings
        is_end = prediction.token == CLOSE_MARKER
        if settings.tokenizer:
            # Strip only when needed: the result is a plain string that no longer knows its pieces.
            if text[-1:].isspace():
                text = text.rstrip()
            pieces = settings.prepare_for_scanner(text).decode().split()
            return settings.joined(pieces if is_end else [*pieces, prediction.token])
        if self.unfinished_word:
            text = text[: -len(self.unfinished_word)]
        token = "" if is_end else prediction.token
        gap = self.formatter.gap
        return f"{text.rstrip(gap)}{gap}{token}".strip(gap) if gap else text + token
