"""The keys that change the model."""

from collections.abc import Sequence
from typing import TypeVar

from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method
from cstlm.pages.page import Key
from cstlm.pages.session import Session

_ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, None)
Choice = TypeVar("Choice")


def _next(choices: Sequence[Choice], current: Choice, by: int) -> Choice:
    return choices[(choices.index(current) + by) % len(choices)]


def orders_for(scorer: Scorer, usual: Sequence[int | None] = _ORDERS) -> list[int | None]:
    """The `usual` ones that it can take, and its own."""
    if not scorer.has_orders:
        return [None]
    if highest := len(scorer.ngram_counts):
        usual = [min(order or highest, highest) for order in usual]
    return sorted({*usual, scorer.order}, key=lambda each: (each is None, each))


def methods_for(session: Session) -> list[Method]:
    """One of each kind, with the parameters that the session has met; and a tuned one."""
    own = (session.opened_with, session.index_scorer.method)
    return list(({kind: kind() for kind in METHODS} | {type(each): each for each in own}).values())


def smoothing_keys(session: Session) -> list[Key]:
    """s goes back through the course, so that Kneser-Ney comes straight after the default."""
    if not session.has_corpus:
        return []
    current = session.index_scorer.method
    by_name = {each.name if type(each) in METHODS else "": each for each in methods_for(session)}
    plain = {kind.name: kind() for kind in METHODS if kind.discounts_a_set}
    kept = {each.name: each for each in (session.opened_with, current) if type(each) in METHODS}
    methods = list((by_name | plain | kept).values())

    def change(by: int) -> Session:
        return session.varied(method=_next(methods, current, by))

    return [Key("s", "smoothing", lambda: change(-1)), Key("S", "", lambda: change(1))]


def order_keys(session: Session) -> list[Key]:
    """A mixture's parts each have their own."""
    scorer = session.scorer

    def change(by: int) -> Session:
        return session.varied(order=_next(orders_for(scorer), scorer.order, by))

    keys = [Key("o", "order", lambda: change(1)), Key("O", "", lambda: change(-1))]
    return keys if len(scorer.parts) == 1 and scorer.has_orders else []


def model_keys(session: Session) -> list[Key]:
    def switch(key: str, name: str) -> Key:
        is_on = getattr(session.index_scorer, name)
        label = f"{name} {'off' if is_on else 'on'}"
        return Key(key, label, lambda: session.varied(**{name: not is_on}))

    switches = [switch("r", "reuse"), switch("c", "cache")] if session.has_corpus else []
    return [*order_keys(session), *smoothing_keys(session), *switches]
