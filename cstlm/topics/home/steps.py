"""What the model expects after a phrase that is being typed, and what the corpus has to say."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cstlm.explanations.index.backward_search import suffix_intervals
from cstlm.explanations.index.contexts import Contexts
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter, require_traceable
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.distribution import Distribution
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, Pattern, parse_pattern, symbols_with_prefix

MOST_GUESSES = 12


class Guess(NamedTuple):
    token: str
    probability: float
    symbol: int


@lru_cache(8)
def _distribution(scorer: Scorer, context: bytes) -> Distribution:
    """It stays the same over a space, and while a word is unfinished."""
    return scorer.distribution(np.frombuffer(context, np.uint32).copy())


class Evidence:
    """What the corpus has of a sentence that is under way."""

    def __init__(self, formatter: TokenFormatter, symbols: list[int]) -> None:
        self.formatter, self.symbols = formatter, symbols
        self._phrase = symbols or [BOUNDARY]
        known = self._longest(self._phrase)[0]
        self.known = known if symbols else 0  # how much of the phrase's end the corpus has
        self.contexts = Contexts(formatter, self.end(self.known)) if known else None

    def _longest(self, symbols: list[int]) -> tuple[int, int]:
        """The length of the longest end that occurs, and how often it does."""
        store = self.formatter.store
        sizes = [stop - start for start, stop in suffix_intervals(store, symbols) if start < stop]
        return len(sizes), sizes[-1] if sizes else len(store.fm)

    def followed(self, guess: Guess) -> tuple[int, int]:
        """The length of the longest end of the phrase that it has followed, and how often."""
        length, times = self._longest([*self._phrase, guess.symbol])
        return length - 1, times

    def end(self, length: int) -> Pattern:
        pattern = self.formatter.pattern_of(self.symbols[-length:] if length else [BOUNDARY])
        assert pattern
        return pattern


class Prediction:
    """A last word that the model lacks is taken to be unfinished, if some word starts so."""

    def __init__(self, formatter: BasicTokenFormatter, scorer: Scorer, text: str) -> None:
        self.formatter, self.text, words = formatter, text, scorer.words
        context = scorer.encode_context(text, True)
        require_traceable("phrase", len(context) - 1)
        self.begun, fitting = "", range(0)
        is_by_word = not (formatter.by_character or scorer.text.tokenizer)
        if is_by_word and text[-1:].strip() and context[-1] == words.unknown:
            last = parse_pattern(words, scorer.text, text).tokens[-1]
            if fitting := symbols_with_prefix(words, last):
                self.begun, context = last, context[:-1]
        distribution = _distribution(scorer, context.tobytes())
        found = (
            distribution.top_among(fitting, MOST_GUESSES)
            if fitting
            else distribution.top(MOST_GUESSES)
        )
        self.guesses = [Guess(scorer.outcome_name(symbol), p, symbol) for symbol, p in found]
        self.place = len(context) - 1  # of the next word, among those that would be scored
        self.evidence, self.followed = None, {}
        if isinstance(formatter, TokenFormatter):
            start = int(np.flatnonzero(context == BOUNDARY)[-1]) + 1
            self.evidence = Evidence(formatter, context[start:].tolist())
            self.followed = {guess: self.evidence.followed(guess) for guess in self.guesses}

    def with_guess(self, guess: Guess) -> str:
        """The phrase, and a word after it."""
        text, gap = self.text, self.formatter.gap
        if (settings := self.formatter.settings).tokenizer:
            text = text.rstrip() if text[-1:].isspace() else text  # which would forget its pieces
            pieces = settings.normalize_sentence(text).decode().split()
            return settings.joined(
                [*pieces, guess.token][: len(pieces) + (guess.token != CLOSE_MARKER)]
            )
        if self.begun:
            text = text[: -len(self.begun)]
        token = "" if guess.token == CLOSE_MARKER else guess.token
        return f"{text.rstrip(gap)}{gap}{token}".strip(gap) if gap else text + token
