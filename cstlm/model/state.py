"""Scoring one word at a time, with the context carried in a state, as the kenlm module does."""

from functools import total_ordering
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.model.scorer import Context, Scorer
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.vocabulary import CLOSE_MARKER, OPEN_MARKER


class FullScoreReturn(NamedTuple):
    log_prob: float
    ngram_length: int
    oov: bool


@total_ordering
class State:
    """The part of a context that can still matter: its longest end that the model knows.

    States are equal when those parts are, so they score every continuation alike. A new one holds
    no context.
    """

    __slots__ = ("_context", "_scorer")

    def __init__(self) -> None:
        self._scorer: Scorer | None = None
        self._context: Context = b"", 0, None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, State):
            return NotImplemented
        is_same_model = self._scorer is other._scorer or None in (self._scorer, other._scorer)
        return is_same_model and self._context[0] == other._context[0]

    def __lt__(self, other: "State") -> bool:
        """An arbitrary order, so that states can break ties in a heap."""
        return self._context[0] < other._context[0] if isinstance(other, State) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._context[0])

    def __copy__(self) -> "State":
        copy = State()
        copy._scorer, copy._context = self._scorer, self._context
        return copy

    def __deepcopy__(self, memo: object = None) -> "State":
        return self.__copy__()

    def __reduce__(self) -> str:
        raise UsageError("a State belongs to one Model in one process; send the words instead")

    def __repr__(self) -> str:
        return f"<cstlm.State with a context of {self._context[1]}>"


def _require_state(state: object) -> None:
    if not isinstance(state, State):
        raise UsageError(
            f"expected a cstlm.State, not {type(state).__name__}; make one with State()"
        )


def write_start(scorer: Scorer, state: State, opens_sentence: bool) -> None:
    _require_state(state)
    state._scorer, state._context = scorer, scorer.start(opens_sentence)


def score_word(scorer: Scorer, state: State, word: str | bytes, after: State) -> FullScoreReturn:
    _require_state(state)
    _require_state(after)
    if state._scorer is not scorer and state._scorer is not None:
        raise UsageError(
            "this State was written by another Model; start one with this model's "
            "BeginSentenceWrite or NullContextWrite"
        )
    token = scorer.text.normalize_sentence(word).decode()
    if token == OPEN_MARKER:  # it is given, not predicted
        write_start(scorer, after, True)
        return FullScoreReturn(0.0, 1, False)
    symbol = BOUNDARY if token == CLOSE_MARKER else scorer.words.symbol(token)
    context = state._context if state._scorer else scorer.start(False)
    log10, matched, after._context = scorer.step(context, symbol)
    after._scorer = scorer
    return FullScoreReturn(log10, matched, symbol == scorer.words.unknown)
