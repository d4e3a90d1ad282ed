"""Measures how quickly the explorer responds to a key, on Figure 2's corpus and on a large index.

The installed command runs in a pseudo-terminal. A key's time runs until the last byte of the
output that the key causes.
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

from cstlm.index.options import BuildOptions
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import ModelRecipe
from cstlm.tui.views import VIEWS

from timing import print_table
from workbench import CSTLM

COLUMNS, ROWS = 140, 45
RIGHT, LEFT, DOWN, UP, TAB = "\x1b[C", "\x1b[D", "\x1b[B", "\x1b[A", "\t"
_PRESSES_PER_PAGE = 24
_READ_BYTES = 1 << 16
_PHRASE = "static int foo ( struct device * dev , int the"

# These must match what the explorer prints: above Home's predictions, and during a slow move.
_READY_TEXT = b"help"  # The footer lists this key once the first page is on the screen.
_BUSY_TEXT = b"Working"

# The response to a key is over when the explorer has been silent for this long.
_SECONDS_BEFORE_OUTPUT = 1.0
_SECONDS_AFTER_OUTPUT = 0.12
_SECONDS_WHILE_BUSY = 60

# These pages are stepped through with Down and Up, and all others with Right and Left.
_VERTICAL_PAGES = {
    "build",
    "build/samples",
    "build/files",
    "counts",
    "index",
    "tree/outline",
    "rank/bits",
    "counts/lines",
}


class ExplorerProcess:
    """`cstlm-explore` running in a pseudo-terminal."""

    def __init__(self, source: str, *arguments: str) -> None:
        self.source = source
        # This session is separate from the process's. It only tells which pages a view offers.
        self.session = BuildJob(ModelRecipe(source, BuildOptions()), changes={}, threads=1).run()
        self._terminal, child_end = pty.openpty()
        fcntl.ioctl(child_end, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
        variables = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        start = time.perf_counter()
        self.process = subprocess.Popen(
            [CSTLM.with_name("cstlm-explore"), source, *arguments],
            stdin=child_end, stdout=child_end, stderr=child_end, env=variables,
        )  # fmt: skip
        os.close(child_end)
        printed = b""
        while _READY_TEXT not in printed:
            printed += os.read(self._terminal, _READ_BYTES)
        self.start_up_seconds = time.perf_counter() - start
        self.press("")  # This reads the rest of the first frame.

    def press(self, key: str) -> float:
        """Send a key, and return the seconds until its last output, or 0 if it caused none.

        The seconds until its first output are left in `first_output_seconds`.
        """
        start = time.perf_counter()
        self.first_output_seconds = seconds = 0.0
        timeout = _SECONDS_BEFORE_OUTPUT
        os.write(self._terminal, key.encode())
        while select.select([self._terminal], [], [], timeout)[0]:
            is_busy = _BUSY_TEXT in os.read(self._terminal, _READ_BYTES)
            seconds = time.perf_counter() - start
            self.first_output_seconds = self.first_output_seconds or seconds
            timeout = _SECONDS_WHILE_BUSY if is_busy else _SECONDS_AFTER_OUTPUT
        return seconds

    def anonymous_bytes(self) -> int:
        """Return the process's resident memory, excluding mapped files."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.findall(r"RssAnon:\s+(\d+)", status)[0])


def _row(title: str, small: list[float], large: list[float], opening: float) -> list[str]:
    """Return a table row from the key times on each corpus, and the time to open a page."""
    small_median, large_median = median(small), median(large)
    return [
        title,
        f"{1e3 * small_median:.1f}",
        f"{1e3 * large_median:.1f}",
        f"{large_median / small_median:.2f}",
        f"{1e3 * opening:.0f}",
    ]


def _time_typing(explorer: ExplorerProcess, text: str) -> tuple[list[float], list[float]]:
    """Type on Home. Return the times until each key is echoed, and until its predictions appear."""
    echo_times, prediction_times = [], []
    explorer.press("/")
    for key in text:
        prediction_times.append(explorer.press(key))
        echo_times.append(explorer.first_output_seconds)
    explorer.press("\r")
    return echo_times, prediction_times


def _time_stepping(explorer: ExplorerProcess, page_name: str) -> list[float]:
    """Step back and forth on the current page. Return the time of each key that had an effect."""
    forward, back = (DOWN, UP) if page_name in _VERTICAL_PAGES else (RIGHT, LEFT)
    keys = [forward, forward, back, back] * (_PRESSES_PER_PAGE // 4)
    times = [explorer.press(key) for key in keys]
    return [seconds for seconds in times if seconds]


def measure(index: Path) -> None:
    """Print the response times of Home and of the views on the keys 1 to 8."""
    small = ExplorerProcess("sample:figure2")
    large = ExplorerProcess(str(index))
    small_echoes, small_predictions = _time_typing(small, "abcabcabdbbcabcab")
    large_echoes, large_predictions = _time_typing(large, _PHRASE)
    rows = [
        _row("Home, typed character", small_echoes, large_echoes, large.start_up_seconds),
        _row("Home, predictions", small_predictions, large_predictions, large.start_up_seconds),
    ]
    peak_bytes = 0
    views = [view for view in VIEWS if "1" <= view.key <= "8"]
    for view in views:
        key_times: dict[ExplorerProcess, list[float]] = {small: [], large: []}
        opening_times = []
        for explorer in (small, large):
            opening_times.append(explorer.press(view.key))
            tab_pages = view.offered_tabs(explorer.session).values()
            for page in tab_pages:
                key_times[explorer] += _time_stepping(explorer, page.name)
                peak_bytes = max(peak_bytes, large.anonymous_bytes())
                opening_times.append(explorer.press(TAB))
            for page in view.offered_pages(explorer.session)[len(tab_pages) :]:
                detail = ExplorerProcess(explorer.source, "--view", page.name)
                key_times[explorer] += _time_stepping(detail, page.name)
                detail.process.kill()
        rows.append(_row(view.title, key_times[small], key_times[large], max(opening_times)))
    headings = ["View", "figure2", index.stem, "Ratio", "Slowest page to open"]
    print_table(f"The explorer at {COLUMNS} × {ROWS}: median ms from key to frame", headings, rows)
    print(
        f"\nOn {index.stem} Home, with its predictions, came after {large.start_up_seconds:.2f} s. "
        f"Memory beyond mapped files reached {peak_bytes / 1e6:.0f} MB."
    )
    for explorer in (small, large):
        explorer.process.kill()
