"""What the model expects after a phrase that is being typed, and what the corpus has to say."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cstlm.model.distribution import Distribution
from cstlm.model.engine import Engine
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.vocabulary import CLOSE_MARKER, Pattern, symbols_with_prefix
from cstlm.topics.counts.steps import Contexts
from cstlm.topics.search.steps import suffix_intervals
from cstlm.topics.spelling import Speller, require_traceable

MOST_GUESSES = 12


class Guess(NamedTuple):
    token: str
    probability: float
    length: int  # of the longest end of the phrase that it has followed
    times: int


@lru_cache(8)
def _distribution(engine: Engine, context: bytes) -> Distribution:
    """It stays the same over a space, and while a word is unfinished."""
    return engine.distribution(np.frombuffer(context, np.uint32).copy())


class Prediction:
    """A last word that the corpus lacks is taken to be unfinished, if some word starts so."""

    def __init__(self, speller: Speller, engine: Engine, text: str) -> None:
        self.speller, self.text, store = speller, text, speller.store
        context = engine.encode_context(text, True)
        require_traceable("phrase", len(context) - 1)
        self.begun, fitting = "", range(0)
        if not speller.by_character and text[-1:].strip() and context[-1] == store.words.unknown:
            last = store.pattern(text).tokens[-1]
            if fitting := symbols_with_prefix(store.words, last):
                self.begun, context = last, context[:-1]
        distribution = _distribution(engine, context.tobytes())
        found = (
            distribution.top_among(fitting, MOST_GUESSES)
            if fitting
            else distribution.top(MOST_GUESSES)
        )
        start = int(np.flatnonzero(context == BOUNDARY)[-1]) + 1
        self.symbols: list[int] = context[start:].tolist()  # of the sentence that is under way
        self.place = len(context) - 1  # of the next word, among those that would be scored
        known = self._longest(self.symbols or [BOUNDARY])[0]
        self.guesses = [
            Guess(engine.outcome_name(symbol), probability, length - 1, count)
            for symbol, probability in found
            for length, count in [self._longest([*(self.symbols or [BOUNDARY]), symbol])]
        ]
        self.known = known if self.symbols else 0  # how much of the phrase's end the corpus has
        self.contexts = Contexts(speller, self.end(self.known)) if known else None

    def _longest(self, symbols: list[int]) -> tuple[int, int]:
        """The length of the longest end that occurs, and how often it does."""
        store = self.speller.store
        sizes = [stop - start for start, stop in suffix_intervals(store, symbols) if start < stop]
        return len(sizes), sizes[-1] if sizes else len(store.fm)

    def end(self, length: int) -> Pattern:
        pattern = self.speller.pattern_of(self.symbols[-length:] if length else [BOUNDARY])
        assert pattern
        return pattern

    def with_guess(self, guess: Guess) -> str:
        """The phrase, and a word after it."""
        text, gap = self.text, self.speller.gap
        if self.begun:
            text = text[: -len(self.begun)]
        token = "" if guess.token == CLOSE_MARKER else guess.token
        return f"{text.rstrip(gap)}{gap}{token}".strip(gap) if gap else text + token
