"""Scoring one word at a time, with the context carried in a state, as the kenlm module does."""

from functools import total_ordering
from typing import NamedTuple

from cstlm.errors import UsageError
from cstlm.model._algorithm3 import opening_context, score_after
from cstlm.model.engine import Engine
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.vocabulary import CLOSE_MARKER, OPEN_MARKER


class FullScoreReturn(NamedTuple):
    log_prob: float
    ngram_length: int
    oov: bool


@total_ordering
class State:
    """The part of a context that can still matter: its longest end that occurs in the corpus.

    States are equal when those parts are, so they score every continuation alike. A new one holds
    no context.
    """

    __slots__ = ("_engine", "_rows", "_symbols")

    def __init__(self) -> None:
        self._engine: Engine | None = None
        self._symbols = self._rows = b""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, State):
            return NotImplemented
        is_same_model = self._engine is other._engine or None in (self._engine, other._engine)
        return is_same_model and self._symbols == other._symbols

    def __lt__(self, other: "State") -> bool:
        """An arbitrary order, so that states can break ties in a heap."""
        return self._symbols < other._symbols if isinstance(other, State) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._symbols)

    def __copy__(self) -> "State":
        copy = State()
        copy._engine, copy._symbols, copy._rows = self._engine, self._symbols, self._rows
        return copy

    def __deepcopy__(self, memo: object = None) -> "State":
        return self.__copy__()

    def __reduce__(self) -> str:
        raise UsageError("a State belongs to one Model in one process; send the words instead")

    def __repr__(self) -> str:
        return f"<cstlm.State with a context of {len(self._symbols) // 4}>"


def _require_state(state: object) -> None:
    if not isinstance(state, State):
        raise UsageError(
            f"expected a cstlm.State, not {type(state).__name__}; make one with State()"
        )


def write_start(engine: Engine, state: State, opens_sentence: bool) -> None:
    _require_state(state)
    state._engine = engine
    state._symbols, state._rows = opening_context(engine.smoother) if opens_sentence else (b"", b"")


def score_word(engine: Engine, state: State, word: str | bytes, after: State) -> FullScoreReturn:
    _require_state(state)
    _require_state(after)
    if state._engine is not engine and state._engine is not None:
        raise UsageError(
            "this State was written by another Model; start one with this model's "
            "BeginSentenceWrite or NullContextWrite"
        )
    words = engine.store.words
    token = engine.store.settings.text.normalize_sentence(word).decode()
    if token == OPEN_MARKER:  # it is given, not predicted
        write_start(engine, after, True)
        return FullScoreReturn(0.0, 1, False)
    symbol = BOUNDARY if token == CLOSE_MARKER else words.symbol(token)
    log10, matched, symbols, rows = score_after(
        engine.smoother, state._symbols, state._rows, symbol
    )
    after._engine, after._symbols, after._rows = engine, symbols, rows
    return FullScoreReturn(log10, matched, symbol == words.unknown)
