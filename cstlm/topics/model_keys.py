"""The keys that change the model."""

from cstlm.topics.page import Key
from cstlm.topics.session import ModelSettings, Session

_ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, None)


def _next_order(order: int | None, by: int) -> int | None:
    orders = sorted({*_ORDERS, order}, key=lambda each: (each is None, each))
    return orders[(orders.index(order) + by) % len(orders)]


def smoothing_key(session: Session) -> Key:
    other = "kn" if session.model.smoothing == "mkn" else "mkn"
    return Key(
        "s", "smoothing", lambda: session.with_model(session.model._replace(smoothing=other))
    )


def order_keys(session: Session) -> list[Key]:
    def change(by: int) -> Session:
        return session.with_model(
            session.model._replace(order=_next_order(session.model.order, by))
        )

    return [Key("o", "order", lambda: change(1)), Key("O", "", lambda: change(-1))]


def model_keys(session: Session) -> list[Key]:
    model = session.model

    def switch(key: str, name: str, is_on: bool, changed: ModelSettings) -> Key:
        return Key(key, f"{name} {'off' if is_on else 'on'}", lambda: session.with_model(changed))

    return [
        *order_keys(session),
        smoothing_key(session),
        switch("r", "reuse", model.reuse, model._replace(reuse=not model.reuse)),
        switch("c", "cache", model.cache, model._replace(cache=not model.cache)),
    ]
