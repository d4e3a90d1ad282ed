"""However the server ends, it leaves no process and no file behind."""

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

from cstlm.index.store import Store

# Besides Ctrl-C, which Python turns into an exception by itself.
_ENDING = "HUP TERM QUIT BREAK USR1 USR2 ALRM VTALRM PROF XCPU PWR"
_SECONDS_BETWEEN_LOOKS = 0.5


def ending_signals() -> list[signal.Signals]:
    """Those that this system has. One that is ignored, as under nohup, stays so."""
    known = (getattr(signal, f"SIG{name}", None) for name in _ENDING.split())
    return [each for each in known if each and signal.getsignal(each) != signal.SIG_IGN]


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """A signal unwinds the block as Ctrl-C does, and then ends the process."""
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # a hang-up may come twice, and must not cut the cleaning short
            raise KeyboardInterrupt

    before = {each: signal.signal(each, unwind) for each in ending_signals()}
    try:
        yield
    finally:
        if received:
            os._exit(128 + received[0])  # a build's threads may be deep in compiled code
        for each, handler in before.items():
            signal.signal(each, handler)


class SharedIndex(NamedTuple):
    path: str
    descriptors: tuple[int, ...] = ()  # what a process must inherit to open that path


@contextmanager
def shared_index(store: Store) -> Iterator[SharedIndex]:
    """A file for visitors to map. On Linux a temporary one has no name, so it cannot be left."""
    if store.file:
        yield SharedIndex(str(store.file.path))
        return
    temporary = TemporaryDirectory(prefix="cstlm-")
    with temporary as folder:
        path = Path(folder, "index")
        store.save(path)
        del store  # the server has no use for a copy in memory
        with path.open("rb") as file:
            nameless = Path(f"/proc/self/fd/{file.fileno()}")
            if sys.platform == "linux" and nameless.exists():
                temporary.cleanup()
                yield SharedIndex(str(nameless), (file.fileno(),))
            else:
                yield SharedIndex(str(path))


def end_with(process_id: int) -> NoReturn:
    """End this process once that one is gone: a server that is killed tells nobody."""
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(process_id)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
