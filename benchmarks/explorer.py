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
from pathlib import Path
from statistics import median

from cstlm.tui.catalogue import VIEWS

from timing import print_table
from workbench import CSTLM

SIZE = 140, 45
RIGHT, LEFT, DOWN, UP, TAB = "\x1b[C", "\x1b[D", "\x1b[B", "\x1b[A", "\t"
_QUIET_SECONDS = 0.12
_PRESSES = 24
_BY_ROW = {"build", "build/samples", "build/files", "counts", "index", "tree/outline"}
_SMALL_ONLY = {"build/construction", "tree", "counts/precompute", "discounts/tally"}


class Terminal:
    def __init__(self, source: str) -> None:
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", SIZE[1], SIZE[0], 0, 0))
        variables = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        start = time.perf_counter()
        self.process = subprocess.Popen(
            [CSTLM.with_name("cstlm-explore"), source],
            stdin=theirs, stdout=theirs, stderr=theirs, env=variables,
        )  # fmt: skip
        os.close(theirs)
        printed = self._read_until(b"", b"quit")
        self.first_frame = time.perf_counter() - start
        self._read_until(printed, b"perplexity")
        self.first_score = time.perf_counter() - start
        self.press("")

    def _read_until(self, printed: bytes, text: bytes) -> bytes:
        while text not in printed:
            printed += os.read(self._ours, 1 << 16)
        return printed

    def press(self, key: str) -> float | None:
        """None if the key changed nothing."""
        start, end, wait = time.perf_counter(), None, 1.0
        os.write(self._ours, key.encode())
        while select.select([self._ours], [], [], wait)[0]:
            is_working = b"Working" in os.read(self._ours, 1 << 16)
            end, wait = time.perf_counter(), 60 if is_working else _QUIET_SECONDS
        return end and end - start

    def own_bytes(self) -> int:
        """Resident memory that is not a mapped file."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.findall(r"RssAnon:\s+(\d+)", status)[0])


def measure(index: Path) -> None:
    small, large = terminals = Terminal("sample:figure2"), Terminal(str(index))
    rows, most_bytes = [], 0
    for view in (view for view in VIEWS if "1" <= view.digit <= "8"):
        times: dict[Terminal, list[float]] = {small: [], large: []}
        opening = [large.press(view.digit) or 0]
        small.press(view.digit)
        for page in view.pages:
            if page.name not in _SMALL_ONLY:
                forward, back = (DOWN, UP) if page.name in _BY_ROW else (RIGHT, LEFT)
                for key in ([forward] * 2 + [back] * 2) * (_PRESSES // 4):
                    for terminal in terminals:
                        times[terminal] += filter(None, [terminal.press(key)])
                most_bytes = max(most_bytes, large.own_bytes())
                opening.append(large.press(TAB) or 0)
            small.press(TAB)
        fast, slow = median(times[small]), median(times[large])
        figures = (f"{1e3 * seconds:.1f}" for seconds in (fast, slow))
        rows.append([view.title, *figures, f"{slow / fast:.2f}", f"{1e3 * max(opening):.0f}"])
    headings = ["View", "figure2", f"{index.stem} (< 50)", "Ratio (≤ 2)", "Slowest page to open"]
    print_table(
        f"The explorer at {SIZE[0]} × {SIZE[1]}: median ms from key to frame", headings, rows
    )
    print(
        f"\nOn {index.stem} the first frame took {large.first_frame:.2f} s and the first scores "
        f"{large.first_score:.2f} s. Memory beyond mapped files reached {most_bytes / 1e6:.0f} MB."
    )
    for terminal in terminals:
        terminal.process.kill()
