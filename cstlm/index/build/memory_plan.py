"""Decides, while a corpus is read, whether its build fits in memory, needs the disk, or cannot run.

The estimates are upper bounds, in bytes. docs/architecture.md says what they consist of.
"""

import math
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple, NoReturn

from cstlm.errors import Error, FileError, UsageError
from cstlm.index.build.packed_text import bytes_per_symbol
from cstlm.index.build.suffix_array import MAX_BUCKETS
from cstlm.index.options import BuildOptions, as_path
from cstlm.memory import available_memory
from cstlm.succinct.scratch import Scratch
from cstlm.text.corpus import CorpusSize
from cstlm.text.notes import emit_note

MAX_TOKENS = 2**35
MAX_INT32_ROWS = 2**31 - 1  # A longer text needs 64-bit positions.

_BASE_BYTES = 110e6  # Python, its libraries, a reader's buffers and one thread's windows
_BASE_BYTES_WHILE_READING = 70e6  # the part of that which is in use while the corpus is read
_OPEN_NODE_BYTES = 100  # The LCP sweep of a very repetitive text has one open node per token.
_TOKEN_BYTES = 4  # the space that a token takes once it has been read

# With fewer tokens than this, neither the machine's memory nor the corpus's size is estimated.
_MIN_TOKENS_TO_PLAN = 1 << 20
# The start of a corpus may not be typical, so only this share of an extrapolation is relied on.
_EXTRAPOLATION_MARGIN = 0.8
# A build that cannot fit is refused on an estimate after this many bytes, a few seconds' reading.
_MAX_BYTES_BEFORE_REFUSAL = 1 << 29

_SIZE = re.compile(r"(?P<number>\d+\.?\d*) ?(?:(?P<prefix>[kmgt])(?P<binary>i?))?b?")


def _format_size(count: float) -> str:
    """Format a number of bytes, rounded up, in a form that --memory accepts."""
    return f"{math.ceil(count / 1e8) / 10}GB" if count > 9999e6 else f"{math.ceil(count / 1e6)}MB"


def _parse_size(size: object) -> int:
    """Return the number of bytes in a size such as "500MB", "2GiB" or 3e9."""
    is_number = isinstance(size, (int, float)) and 0 < size < 1e18
    text = f"{size:.0f}" if is_number and size is not True else size
    match = _SIZE.fullmatch(text.strip().lower()[:40]) if isinstance(text, str) else None
    if not (match and float(match["number"])):
        raise UsageError(f"--memory must be a size such as 500MB or 2GB, not {size!a:.40}")
    base = 1024 if match["binary"] else 1000
    power = " kmgt".index(match["prefix"] or " ")
    return int(float(match["number"]) * base**power)


class BuildLimits(NamedTuple):
    """How much memory a build may use, and where it may write."""

    memory: int | None = None  # in bytes; None means whatever the machine has free
    temp: Path | None = None  # the folder that the user chose for temporary files
    output: Path | None = None  # the folder that the index will be saved in

    @classmethod
    def of(cls, options: BuildOptions, target: Path | None = None) -> "BuildLimits":
        """Check and convert the user's options. `target` is where the index will be saved."""
        temp = None if options.temp is None else as_path(options.temp)
        if temp and not (os.path.isdir(temp) and os.access(temp, os.W_OK | os.X_OK)):  # noqa: PTH112
            raise FileError(f"{temp} is not a writable folder; choose another with --temp")
        memory = None if options.memory is None else _parse_size(options.memory)
        return cls(memory, temp, Path(os.path.realpath(target)).parent if target else None)

    def folder(self) -> Path:
        """Return the folder for temporary files: the user's, the output's, or the system's."""
        if folder := self.temp or self.output:
            return folder
        # /tmp is often held in memory, so /var/tmp is better unless the user has chosen otherwise.
        default, on_disk = Path(tempfile.gettempdir()), Path("/var/tmp")
        is_chosen = "TMPDIR" in os.environ or default != Path("/tmp")
        return default if is_chosen or not os.access(on_disk, os.W_OK) else on_disk


def _vocabulary_memory(extent: CorpusSize) -> float:
    """Return the vocabulary's peak memory, over reading, sorting and building the wavelet tree."""
    types, text_bytes = extent.types, extent.spelling_bytes
    return max(75 * types + 1.2 * text_bytes, 50 * types + 2.2 * text_bytes, 90 * types)


def _position_bytes(extent: CorpusSize) -> int:
    return 8 if extent.tokens > MAX_INT32_ROWS else 4


def _min_memory(extent: CorpusSize) -> float:
    """Return the memory that a build needs with one thread and its large arrays on disk."""
    per_token = max(bytes_per_symbol(int(extent.types) + 1) + 1, 4)
    after_reading = per_token * extent.tokens + 24 * extent.types
    return _BASE_BYTES + max(_vocabulary_memory(extent), after_reading)


def _memory_per_thread(extent: CorpusSize) -> float:
    """Return the memory that each thread after the first adds."""
    return 20e6 + 40 * extent.tokens / MAX_BUCKETS + _position_bytes(extent) * extent.types


def _memory_without_disk(extent: CorpusSize) -> float:
    """Return the memory that a build needs with one thread and no temporary files."""
    per_token = 18 + 2 * _position_bytes(extent)
    return _BASE_BYTES + _vocabulary_memory(extent) + per_token * extent.tokens


def _index_bytes(extent: CorpusSize) -> float:
    return 5 * extent.tokens + 30 * extent.types + extent.spelling_bytes


def _disk_bytes(extent: CorpusSize) -> float:
    """Return the disk space that a build's temporary files need."""
    return _index_bytes(extent) + (7 + _position_bytes(extent)) * extent.tokens


class MemoryPlanner:
    """Watches a corpus as it is read, and moves the build to disk or refuses it when necessary."""

    def __init__(
        self, name: str, limits: BuildLimits, scratch: Scratch, reserved_bytes: int
    ) -> None:
        """Plan the build of a corpus, leaving `reserved_bytes` of memory for a tokenizer."""
        self._name = name
        self._limits = limits
        self._scratch = scratch
        self._reserved_bytes = reserved_bytes
        self._memory: float | None = limits.memory
        if limits.memory:
            self._memory = limits.memory - reserved_bytes
        self._has_checked_disk = False

    def _budget(self, so_far: CorpusSize) -> float:
        """Return the memory that the build may use in all, including what it has already taken."""
        if self._memory is None and so_far.tokens >= _MIN_TOKENS_TO_PLAN:
            in_use = _BASE_BYTES_WHILE_READING + _TOKEN_BYTES * so_far.tokens
            self._memory = available_memory() + in_use
        return math.inf if self._memory is None else self._memory

    def _refuse(self, extent: CorpusSize, budget: float, qualifier: str) -> NoReturn:
        """Raise the error for a corpus that is too large.

        `qualifier` is "" if `extent` is exact, "about " if it is an estimate, and "over " if it is
        a lower bound. An estimate is raised by 10%, so that the suggested memory is likely to be
        enough.
        """
        if extent.tokens > MAX_TOKENS:
            raise Error(
                f"{self._name} has {qualifier}{extent.tokens / 1e6:,.0f} million tokens, but an "
                f"index holds at most {MAX_TOKENS:,}; use a smaller corpus"
            )
        margin = 1.1 if qualifier == "about " else 1
        minimum = _format_size(_min_memory(extent) * margin + self._reserved_bytes)
        budget += self._reserved_bytes
        needs = f"indexing {self._name} needs {qualifier}{minimum} of memory"
        if self._limits.memory is None:
            raise Error(
                f"{needs}, even with temporary files, but only {_format_size(budget)} is free; "
                "use a larger machine or a smaller corpus"
            )
        remedy = "raise the limit" if qualifier == "over " else f"raise the limit to {minimum}"
        raise UsageError(f"{needs}, but --memory allows {_format_size(budget)}; {remedy}")

    def _check_disk(self, extent: CorpusSize, used: float) -> None:
        """Raise FileError if the disk is too full. The temporary files already take `used`."""
        folder, output = self._limits.folder(), self._limits.output
        places = [(folder, _disk_bytes(extent), used, "choose another folder with --temp")]
        if output and output.stat().st_dev != folder.stat().st_dev:
            places.append((output, _index_bytes(extent), 0, "write the index elsewhere"))
        for place, needed, already_used, remedy in places:
            free = shutil.disk_usage(place).free + already_used
            if needed > free:
                raise FileError(
                    f"indexing {self._name} needs about {_format_size(needed)} of disk space in "
                    f"{place}, which has {_format_size(free)} free; make room there, or {remedy}"
                )

    def _move_to_disk_if_needed(self, extent: CorpusSize, budget: float) -> None:
        if self._scratch.folder or _memory_without_disk(extent) <= budget:
            return
        self._scratch.move_to(self._limits.folder())
        if self._limits.memory is None:
            emit_note(
                f"{self._name} is too large to index in {_format_size(budget)} of free memory, so "
                f"the build will use temporary files in {self._scratch.folder}; use --temp to "
                "choose another folder"
            )

    def check(self, so_far: CorpusSize, share: float | None) -> None:
        """Update the plan while reading. `share` is the fraction read so far, if that is known."""
        budget = self._budget(so_far)
        scale = 1 / share if share and so_far.tokens >= _MIN_TOKENS_TO_PLAN else 1
        lower_bound = so_far._replace(tokens=so_far.tokens * max(_EXTRAPOLATION_MARGIN * scale, 1))
        is_hopeless = lower_bound.tokens > MAX_TOKENS or _min_memory(lower_bound) > budget
        # A hopeless build keeps reading for a while, if memory allows, so that a small corpus is
        # refused with the exact amount that it needs.
        in_use = _BASE_BYTES_WHILE_READING + _vocabulary_memory(so_far)
        is_full = in_use > max(budget, 2 * _BASE_BYTES)
        has_read_enough = max(so_far.source_bytes, so_far.tokens) > _MAX_BYTES_BEFORE_REFUSAL
        if is_hopeless and (is_full or has_read_enough):
            expected = CorpusSize(*(amount * scale for amount in so_far))
            self._refuse(expected, budget, "about " if share else "over ")
        self._move_to_disk_if_needed(lower_bound, budget)
        if self._scratch.folder and scale > 1 and not (is_hopeless or self._has_checked_disk):
            self._has_checked_disk = True
            self._check_disk(lower_bound, _TOKEN_BYTES * so_far.tokens)

    def finish(self, extent: CorpusSize, threads: int) -> int:
        """Make the final plan once the corpus is read, and return how many of `threads` fit."""
        budget = self._budget(extent)
        if extent.tokens > MAX_TOKENS or _min_memory(extent) > budget:
            self._refuse(extent, budget, "")
        self._move_to_disk_if_needed(extent, budget)
        if self._scratch.folder:
            self._check_disk(extent, _TOKEN_BYTES * extent.tokens)
        needed = _min_memory(extent) if self._scratch.folder else _memory_without_disk(extent)
        # If a very deep tree would not fit, let the sweep's stack overflow to disk.
        if needed + _OPEN_NODE_BYTES * extent.tokens > budget:
            self._scratch.overflow_folder = self._limits.folder()
        return int(min(threads, 1 + (budget - needed) / _memory_per_thread(extent)))
