"""Notes: things that a user should know about their text, although they are not errors.

A guessed encoding is one example. By default a note is logged as a warning on the logger "cstlm".
The commands and the explorer use `redirect_notes` to show notes in their own way.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from cstlm.text.visible import visible


class Note(NamedTuple):
    """A message for the user, and the build options that it suggests, if any."""

    message: str
    remedy: Mapping[str, object] | None = None  # such as {"unit": "char"}


def _log(note: Note) -> None:
    import logging  # The commands have their own listener, so they never pay for this import.

    logging.getLogger("cstlm").warning("%s", visible(note.message))


_listener: ContextVar[Callable[[Note], None]] = ContextVar("listener", default=_log)


def emit_note(message: str, **remedy: object) -> None:
    """Send a note to the current listener. Keyword arguments are the suggested build options."""
    _listener.get()(Note(message, remedy or None))


@contextmanager
def redirect_notes(listener: Callable[[Note], None]) -> Iterator[None]:
    """Send this thread's notes to `listener` for the duration of the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
