"""What a user should hear about their text, though it is no error.

A note is logged as a warning on the logger "cstlm", unless someone is listening for notes.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from cstlm.text.visible import visible


class Note(NamedTuple):
    message: str
    remedy: Mapping[str, object] | None = None  # the build options that it suggests


def _log(note: Note) -> None:
    import logging  # the commands listen, and so never need it

    logging.getLogger("cstlm").warning("%s", visible(note.message))


_listener: ContextVar[Callable[[Note], None]] = ContextVar("listener", default=_log)


def say(message: str, **remedy: object) -> None:
    _listener.get()(Note(message, remedy or None))


@contextmanager
def listening(listener: Callable[[Note], None]) -> Iterator[None]:
    """For the notes of this thread."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
