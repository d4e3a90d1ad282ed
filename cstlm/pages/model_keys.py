"""The keys that change the model's order, smoothing method, node reuse and cache.

A page returns these from `extra_keys`. Each key's action gives a new session, in which the app then
reopens the page.
"""

from collections.abc import Sequence
from typing import TypeVar

from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS, Method
from cstlm.pages.page import Key
from cstlm.pages.session import Session

# Textual's names for +, = and −, on the main keys and on the keypad, each with its direction.
PLUS_MINUS_KEYS = {"plus": 1, "equals_sign": 1, "add": 1, "minus": -1, "subtract": -1}
_ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, None)
Choice = TypeVar("Choice")


def cycle(choices: Sequence[Choice], current: Choice, by: int) -> Choice:
    """Return the choice `by` places after the current one, wrapping around at either end."""
    return choices[(choices.index(current) + by) % len(choices)]


def orders_for(scorer: Scorer, usual: Sequence[int | None] = _ORDERS) -> list[int | None]:
    """Return the orders to offer for a model, ascending, with None (infinite order) last.

    They are the `usual` orders, capped at the highest that the model stores, and its current order.
    """
    if not scorer.has_orders:
        return [None]
    if highest := len(scorer.ngram_counts):
        usual = [min(order or highest, highest) for order in usual]
    return sorted({*usual, scorer.order}, key=lambda order: (order is None, order))


def methods_for(session: Session) -> list[Method]:
    """Return one smoothing method of each class in METHODS.

    The session's initial and current methods replace the defaults of their classes, so their
    parameters are kept. A tuned method, whose class is not in METHODS, comes last.
    """
    by_class = {method_class: method_class() for method_class in METHODS}
    for method in (session.initial_method, session.index_scorer.method):
        by_class[type(method)] = method
    return list(by_class.values())


def _methods_to_cycle(session: Session) -> list[Method]:
    """Return one smoothing method for each name, followed by any tuned method."""
    # A tuned method shares its name with an ordinary one, so it is filed under "".
    by_name = {
        method.name if type(method) in METHODS else "": method for method in methods_for(session)
    }
    # Two classes are named "kn". Prefer the one that estimates its discounts, unless the session
    # uses the other.
    for method_class in METHODS:
        if method_class.discounts_per_level:
            by_name[method_class.name] = method_class()
    for method in (session.initial_method, session.index_scorer.method):
        if type(method) in METHODS:
            by_name[method.name] = method
    return list(by_name.values())


def smoothing_keys(session: Session) -> list[Key]:
    """Return the keys that cycle through the smoothing methods, if the model has a corpus.

    `s` moves backwards through METHODS, so that plain Kneser-Ney comes straight after the default.
    """
    if not session.has_corpus:
        return []
    current = session.index_scorer.method
    methods = _methods_to_cycle(session)

    def change(by: int) -> Session:
        return session.with_settings(method=cycle(methods, current, by))

    return [Key("s", "smoothing", lambda: change(-1)), Key("S", "", lambda: change(1))]


def order_keys(session: Session) -> list[Key]:
    """Return the keys that cycle through the orders.

    There are none for a model without an order, or for a mixture, whose parts each have their own.
    """
    scorer = session.scorer

    def change(by: int) -> Session:
        return session.with_settings(order=cycle(orders_for(scorer), scorer.order, by))

    keys = [Key("o", "order", lambda: change(1)), Key("O", "", lambda: change(-1))]
    return keys if len(scorer.parts) == 1 and scorer.has_orders else []


def order_and_smoothing_keys(session: Session) -> list[Key]:
    """Return the keys that change the model's probabilities, and not only its speed."""
    return [*order_keys(session), *smoothing_keys(session)]


def model_keys(session: Session) -> list[Key]:
    """Return all the keys that can change this session's model."""

    def toggle_key(key: str, name: str) -> Key:
        is_on = getattr(session.index_scorer, name)
        label = f"turn {name} {'off' if is_on else 'on'}"
        return Key(key, label, lambda: session.with_settings(**{name: not is_on}))

    toggles = [toggle_key("r", "reuse"), toggle_key("c", "cache")] if session.has_corpus else []
    return order_and_smoothing_keys(session) + toggles
