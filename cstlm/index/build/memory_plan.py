"""Decides, while a corpus is read, whether its build fits in memory, on disk, or not at all.

The sizes are upper bounds, in bytes. docs/architecture.md says what makes them up.
"""

import math
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple, NoReturn

from cstlm.errors import Error, FileError, UsageError
from cstlm.index.build.packed_text import bytes_a_symbol
from cstlm.index.build.suffix_array import MOST_RANGES
from cstlm.index.options import BuildOptions, as_path
from cstlm.memory import available_memory
from cstlm.succinct.scratch import Scratch
from cstlm.text.corpus import Extent
from cstlm.text.notes import say

MOST_TOKENS = 2**35
NARROW_ROWS = 2**31 - 1  # that 32-bit positions serve
_PROCESS = 110e6  # Python, its libraries, a reader's buffers and one thread's windows
_WHILE_READING = 70e6  # as much of that as is in use then
_OPEN_NODE = 100  # in the sweep of the tree, where an endless repeat has one for each token
_SMALL = 1 << 20  # tokens, below which the machine is not asked what it has
_SURE_MARGIN = 0.8  # of an estimate from the corpus's start, which may not be typical
_PATIENCE = 1 << 29  # bytes, which take a few seconds to read, before an estimate has to do
_SIZE = re.compile(r"(\d+\.?\d*) ?(?:([kmgt])(i?))?b?")


def _size(count: float) -> str:
    """Rounded up, and as --memory takes it."""
    return f"{math.ceil(count / 1e8) / 10}GB" if count > 9999e6 else f"{math.ceil(count / 1e6)}MB"


def _read_size(size: object) -> int:
    is_number = isinstance(size, (int, float)) and 0 < size < 1e18
    text = f"{size:.0f}" if is_number and size is not True else size
    found = _SIZE.fullmatch(text.strip().lower()[:40]) if isinstance(text, str) else None
    if not (found and float(found[1])):
        raise UsageError(f"the memory must be a size such as 500MB or 2GB, not {size!a:.40}")
    power = " kmgt".index(found[2] or " ")
    return int(float(found[1]) * (1024 if found[3] else 1000) ** power)


class Limits(NamedTuple):
    memory: int | None = None  # None is what the machine has free
    temp: Path | None = None
    output: Path | None = None  # the folder that the index will be saved in

    @classmethod
    def of(cls, options: BuildOptions, target: Path | None = None) -> "Limits":
        temp = None if options.temp is None else as_path(options.temp)
        if temp and not (os.path.isdir(temp) and os.access(temp, os.W_OK | os.X_OK)):  # noqa: PTH112
            raise FileError(f"{temp} is no folder that can be written in; give --temp one that is")
        memory = None if options.memory is None else _read_size(options.memory)
        return cls(memory, temp, Path(os.path.realpath(target)).parent if target else None)

    def folder(self) -> Path:
        if folder := self.temp or self.output:
            return folder
        usual, lasting = Path(tempfile.gettempdir()), Path("/var/tmp")  # /tmp is often memory
        is_chosen = "TMPDIR" in os.environ or usual != Path("/tmp")
        return usual if is_chosen or not os.access(lasting, os.W_OK) else lasting


def _vocabulary_memory(extent: Extent) -> float:
    """While it is found and sorted, and while the wavelet tree is laid out."""
    types, spelled = extent.types, extent.spelled_bytes
    return max(75 * types + 1.2 * spelled, 50 * types + 2.2 * spelled, 90 * types)


def _position_bytes(extent: Extent) -> int:
    return 8 if extent.tokens > NARROW_ROWS else 4


def least_memory(extent: Extent) -> float:
    a_token = max(bytes_a_symbol(int(extent.types) + 1) + 1, 4)
    return _PROCESS + max(_vocabulary_memory(extent), a_token * extent.tokens + 24 * extent.types)


def _memory_a_thread(extent: Extent) -> float:
    return 20e6 + 40 * extent.tokens / MOST_RANGES + _position_bytes(extent) * extent.types


def _memory_without_disk(extent: Extent) -> float:
    a_token = 18 + 2 * _position_bytes(extent)
    return _PROCESS + _vocabulary_memory(extent) + a_token * extent.tokens


def _index_bytes(extent: Extent) -> float:
    return 5 * extent.tokens + 30 * extent.types + extent.spelled_bytes


def _disk(extent: Extent) -> float:
    return _index_bytes(extent) + (7 + _position_bytes(extent)) * extent.tokens


class Capacity:
    def __init__(self, name: str, limits: Limits, scratch: Scratch, held: int) -> None:
        """`held` bytes of the memory are taken by something else."""
        self._name, self._limits, self._scratch, self._held = name, limits, scratch, held
        self._memory: float | None = limits.memory and limits.memory - held
        self._has_checked_disk = False

    def _budget(self, read: Extent) -> float:
        if self._memory is None and read.tokens >= _SMALL:
            self._memory = available_memory() + _WHILE_READING + 4 * read.tokens
        return math.inf if self._memory is None else self._memory

    def _refuse(self, extent: Extent, budget: float, about: str) -> NoReturn:
        """A figure that is only `about` is raised, so that it is likely to do."""
        if extent.tokens > MOST_TOKENS:
            raise Error(
                f"{self._name} has {about}{extent.tokens / 1e6:,.0f} million tokens, and an index "
                f"holds {MOST_TOKENS:,}; use a part of it"
            )
        least = _size(least_memory(extent) * (1.1 if about == "about " else 1) + self._held)
        budget += self._held
        needs = f"to index {self._name} takes {about}{least} of memory"
        if self._limits.memory is None:
            raise Error(
                f"{needs}, even with the disk's help, and there is {_size(budget)}; use a larger "
                "machine or a part of it"
            )
        remedy = "more" if about == "over " else least
        raise UsageError(f"{needs}, and --memory allows {_size(budget)}; give it {remedy}")

    def _check_disk(self, extent: Extent, used: float) -> None:
        folder, output = self._limits.folder(), self._limits.output
        places = [(folder, _disk(extent), used, "name another folder with --temp")]
        if output and output.stat().st_dev != folder.stat().st_dev:
            places.append((output, _index_bytes(extent), 0, "write the index elsewhere"))
        for place, needed, ours, remedy in places:
            if needed > (free := shutil.disk_usage(place).free + ours):
                raise FileError(
                    f"to index {self._name} takes about {_size(needed)} of disk in {place}, which "
                    f"has {_size(free)} free; make room there, or {remedy}"
                )

    def _move_if_needed(self, extent: Extent, budget: float) -> None:
        if self._scratch.folder or _memory_without_disk(extent) <= budget:
            return
        self._scratch.move_to(self._limits.folder())
        if self._limits.memory is None:
            say(
                f"{self._name} is too large to be indexed in the {_size(budget)} of memory that is "
                f"free, so temporary files in {self._scratch.folder} help; --temp names another "
                "folder"
            )

    def check(self, read: Extent, share: float | None) -> None:
        """`read` is `share` of the corpus, if that is known."""
        budget = self._budget(read)
        scale = 1 / share if share and read.tokens >= _SMALL else 1
        sure = read._replace(tokens=read.tokens * max(_SURE_MARGIN * scale, 1))
        is_hopeless = sure.tokens > MOST_TOKENS or least_memory(sure) > budget
        # It reads on for a while, as far as the memory lets it, to name the exact need.
        is_full = _WHILE_READING + _vocabulary_memory(read) > max(budget, 2 * _PROCESS)
        if is_hopeless and (is_full or max(read.source_bytes, read.tokens) > _PATIENCE):
            expected = Extent(*(each * scale for each in read))
            self._refuse(expected, budget, "about " if share else "over ")
        self._move_if_needed(sure, budget)
        if self._scratch.folder and scale > 1 and not (is_hopeless or self._has_checked_disk):
            self._has_checked_disk = True
            self._check_disk(sure, 4 * read.tokens)

    def settle(self, extent: Extent, threads: int) -> int:
        """Once all is read. Returns how many of the threads there is room for."""
        budget = self._budget(extent)
        if extent.tokens > MOST_TOKENS or least_memory(extent) > budget:
            self._refuse(extent, budget, "")
        self._move_if_needed(extent, budget)
        if self._scratch.folder:
            self._check_disk(extent, 4 * extent.tokens)
        needed = least_memory(extent) if self._scratch.folder else _memory_without_disk(extent)
        if needed + _OPEN_NODE * extent.tokens > budget:
            self._scratch.overflow = self._limits.folder()
        return int(min(threads, 1 + (budget - needed) / _memory_a_thread(extent)))
