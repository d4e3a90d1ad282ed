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
from cstlm.model.index_scorer import IndexScorer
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
    """The longest context that the model uses and the corpus contains, and what follows it there.

    `phrase` holds the symbols since the last sentence boundary. `context` is the end of the phrase
    that the model's order lets it see, so it is empty at order 1.
    """

    def __init__(self, formatter: TokenFormatter, scorer: IndexScorer, phrase: list[int]) -> None:
        self.formatter = formatter
        self.phrase = phrase
        method = scorer.method
        # A method with one level counts after exactly one context, which may include <s>. The
        # others also use the phrase without <s>, which has more occurrences to show.
        context = phrase if phrase and not method.uses_one_level else [BOUNDARY, *phrase]
        self.context = (
            context[max(len(context) + 1 - scorer.order, 0) :] if scorer.order else context
        )
        self.needs_whole_context = method.uses_one_level and method.missing_weight is not None
        self.matched_length, _ = self._longest_match(self.context)
        # Counts after a context shorter than this do not affect the prediction.
        self.min_length = 1
        if method.uses_one_level:
            used = len(self.context) if self.needs_whole_context else self.matched_length
            self.min_length = max(used, 1)
        # This is None if the corpus contains no context that the model uses.
        self.contexts = (
            PatternContexts(formatter, self.suffix(self.matched_length))
            if self.matched_length >= self.min_length
            else None
        )

    def _longest_match(self, symbols: list[int]) -> tuple[int, int]:
        """Return the length and frequency of the longest suffix of `symbols` that occurs."""
        store = self.formatter.store
        sizes = [stop - start for start, stop in suffix_intervals(store, symbols) if start < stop]
        return len(sizes), sizes[-1] if sizes else len(store.fm)

    def longest_context(self, symbol: int) -> tuple[int, int]:
        """Return the length of the context's longest suffix that `symbol` follows, and how often.

        The length is -1 if `symbol` does not occur in the corpus at all.
        """
        length, frequency = self._longest_match([*self.context, symbol])
        return length - 1, frequency

    def suffix(self, length: int) -> Pattern:
        """Return the context's last `length` symbols as a pattern. `length` must be at least 1."""
        pattern = self.formatter.pattern_of(self.context[-length:])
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
        require_traceable("context", len(context) - 1)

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
        if isinstance(formatter, TokenFormatter) and isinstance(scorer, IndexScorer):
            sentence_start = int(np.flatnonzero(context == BOUNDARY)[-1]) + 1
            self.evidence = PhraseEvidence(formatter, scorer, context[sentence_start:].tolist())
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
