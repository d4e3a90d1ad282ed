"""Makes sure that the server leaves no process and no file behind, however it ends.

A signal that can be caught unwinds the stack, so that the usual cleanup runs. In case the server is
killed outright, each visitor's process watches it, and on Linux the temporary index has no name.
"""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, NoReturn

import psutil

from cstlm.cli.entry import termination_signals
from cstlm.index.store import Store

_POLL_SECONDS = 0.5


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Make a termination signal unwind the block as Ctrl-C does, and then end the process."""
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # A hang-up may arrive twice, and must not interrupt the cleanup.
            raise KeyboardInterrupt

    old_handlers = {each: signal.signal(each, unwind) for each in termination_signals()}
    try:
        yield
    finally:
        if received:
            # Exit without waiting for a build's threads, which may be deep in compiled code.
            os._exit(128 + received[0])
        for each, handler in old_handlers.items():
            signal.signal(each, handler)


class SharedIndex(NamedTuple):
    """The index file that all visitors' processes map into memory."""

    path: str
    descriptors: tuple[int, ...] = ()  # file descriptors that a process must inherit to open it


@contextmanager
def shared_index(store: Store) -> Iterator[SharedIndex]:
    """Provide the index as a file, saving it to a temporary one if it has none.

    On Linux the temporary file is unlinked at once and reached through its descriptor, so it cannot
    be left behind.
    """
    if store.file:
        yield SharedIndex(str(store.file.path))
        return
    temporary = TemporaryDirectory(prefix="cstlm-")
    with temporary as folder:
        path = Path(folder, "index")
        store.save(path)
        del store  # The server has no use for a copy in memory.
        with path.open("rb") as file:
            nameless = Path(f"/proc/self/fd/{file.fileno()}")
            if sys.platform == "linux" and nameless.exists():
                temporary.cleanup()
                yield SharedIndex(str(nameless), (file.fileno(),))
            else:
                yield SharedIndex(str(path))


def exit_with_process(process_id: int) -> NoReturn:
    """Wait until another process is gone, and then exit. A killed server cannot give notice."""
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(process_id)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)
