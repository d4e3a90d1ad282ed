"""How quickly the explorer answers a key, on Figure 2 and on a large index.

The installed command runs in a pseudo-terminal. A key's time ends with the last byte of the
output that it causes.
"""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from cstlm.index.options import BuildOptions
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import ModelSettings, Recipe
from cstlm.tui.navigation import VIEWS

from timing import print_table
from workbench import CSTLM

SIZE = 140, 45
RIGHT, LEFT, DOWN, UP, TAB = "\x1b[C", "\x1b[D", "\x1b[B", "\x1b[A", "\t"
_QUIET_SECONDS = 0.12
_PRESSES = 24
_BY_ROW = {
    "build",
    "build/samples",
    "build/files",
    "counts",
    "index",
    "tree/outline",
    "rank/bits",
    "counts/lines",
}
_PHRASE = "static int foo ( struct device * dev , int the"


class Terminal:
    def __init__(self, source: str) -> None:
        self.session = BuildJob(Recipe(source, BuildOptions()), ModelSettings(), 1).run()
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", SIZE[1], SIZE[0], 0, 0))
        variables = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        start = time.perf_counter()
        self.process = subprocess.Popen(
            [CSTLM.with_name("cstlm-explore"), source],
            stdin=theirs, stdout=theirs, stderr=theirs, env=variables,
        )  # fmt: skip
        os.close(theirs)
        printed = b""
        while b"likeliest" not in printed:
            printed += os.read(self._ours, 1 << 16)
        self.first_frame = time.perf_counter() - start
        self.press("")

    def press(self, key: str) -> float | None:
        """None if the key changed nothing."""
        start, end, wait = time.perf_counter(), None, 1.0
        self.first_output = 0.0
        os.write(self._ours, key.encode())
        while select.select([self._ours], [], [], wait)[0]:
            is_working = b"Working" in os.read(self._ours, 1 << 16)
            end, wait = time.perf_counter(), 60 if is_working else _QUIET_SECONDS
            self.first_output = self.first_output or end - start
        return end and end - start

    def own_bytes(self) -> int:
        """Resident memory that is not a mapped file."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.findall(r"RssAnon:\s+(\d+)", status)[0])


def _row(title: str, times: Sequence[list[float]], opening: list[float]) -> list[str]:
    fast, slow = map(median, times)
    figures = (f"{1e3 * seconds:.1f}" for seconds in (fast, slow))
    return [title, *figures, f"{slow / fast:.2f}", f"{1e3 * max(opening):.0f}"]


def _typing(terminal: Terminal, text: str) -> tuple[list[float], list[float]]:
    """The times until each key shows, and until its guesses do."""
    terminal.press("/")
    times = [(terminal.press(key) or 0, terminal.first_output) for key in text]
    terminal.press("\r")
    return [shown for _, shown in times], [guessed for guessed, _ in times]


def measure(index: Path) -> None:
    small, large = terminals = Terminal("sample:figure2"), Terminal(str(index))
    typed = zip(_typing(small, "abcabcabdbbcabcab"), _typing(large, _PHRASE), strict=True)
    titles, most_bytes = ("Home, the key", "Home, its guesses"), 0
    rows = [
        _row(title, times, [large.first_frame]) for title, times in zip(titles, typed, strict=True)
    ]
    for view in (view for view in VIEWS if "1" <= view.key <= "8"):
        times: dict[Terminal, list[float]] = {small: [], large: []}
        opening = []
        for terminal in terminals:
            opening.append(terminal.press(view.key) or 0)
            for page in view.offered(terminal.session):
                forward, back = (DOWN, UP) if page.name in _BY_ROW else (RIGHT, LEFT)
                for key in ([forward] * 2 + [back] * 2) * (_PRESSES // 4):
                    times[terminal] += filter(None, [terminal.press(key)])
                most_bytes = max(most_bytes, large.own_bytes())
                opening.append(terminal.press(TAB) or 0)
        rows.append(_row(view.title, [*times.values()], opening))
    headings = ["View", "figure2", f"{index.stem}", "Ratio", "Slowest page to open"]
    print_table(
        f"The explorer at {SIZE[0]} × {SIZE[1]}: median ms from key to frame", headings, rows
    )
    print(
        f"\nOn {index.stem} Home, with its guesses, came after {large.first_frame:.2f} s. "
        f"Memory beyond mapped files reached {most_bytes / 1e6:.0f} MB."
    )
    for terminal in terminals:
        terminal.process.kill()
