"""Where a build keeps its large arrays: in memory, or in files that have no names.

A nameless file goes with the process, however that ends. They are read and written a window at a
time, and not mapped, so that a full disk is an error and the resident memory is known.
"""

import mmap
import tempfile
import threading
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import IO, Any
from weakref import WeakSet, finalize

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cstlm.succinct.storage import Parts, WordArray

WINDOW = 1 << 18  # entries; a multiple of 64


class ScratchArray:
    """An array of which only windows are at hand. Threads may share it."""

    def __init__(self, scratch: "Scratch", dtype: DTypeLike, length: int) -> None:
        self.dtype, self._length, self._window = np.dtype(dtype), length, scratch.window
        self._lock = threading.Lock()
        self._file: IO[bytes] | None = None
        # A bytearray grows in place, where a list of arrays would need a second copy to join them.
        self._held: Any = bytearray()
        if scratch.folder:
            self.move_to(scratch.folder)
        elif length:
            self._held = np.empty(length, dtype)

    def __len__(self) -> int:
        return self._length

    def move_to(self, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder, prefix=".cstlm-", buffering=0)  # noqa: SIM115
        finalize(self, self._file.close)
        self.write(0, np.frombuffer(self._held, self.dtype))
        self._held = None

    def windows(self, start: int = 0, stop: int | None = None) -> list[tuple[int, int]]:
        stop = self._length if stop is None else stop
        return list(pairwise([*range(start, stop, self._window), stop]))

    def pieces(self) -> Iterator[NDArray[Any]]:
        return (self.read(*window) for window in self.windows())

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """In memory it is a view, and on disk a copy. So write back what you change."""
        if self._file is None:
            return np.frombuffer(self._held, self.dtype)[start:stop]
        values = np.empty(stop - start, self.dtype)
        room = values.view(np.uint8).data
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            while len(room):
                if not (count := self._file.readinto(room)):  # type: ignore[attr-defined]
                    raise OSError("a temporary file was cut short")
                room = room[count:]
        return values

    def write(self, start: int, values: NDArray[Any]) -> None:
        if self._file is None:
            np.frombuffer(self._held, self.dtype)[start : start + len(values)] = values
            return
        data = self._bytes_of(values)
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            while len(data):
                data = data[self._file.write(data) :]

    def append(self, values: NDArray[Any]) -> tuple[int, int]:
        """To one that was made empty, and of which no view is held. Returns where they went."""
        with self._lock:
            start = self._length
            self._length += len(values)
            if self._file is None:
                self._held += self._bytes_of(values)
        if self._file:
            self.write(start, values)
        return start, start + len(values)

    def _bytes_of(self, values: NDArray[Any]) -> memoryview:
        return np.ascontiguousarray(values, self.dtype).view(np.uint8).data

    def mapped(self) -> NDArray[Any]:
        """Of one on disk. Its pages take no memory until they are read."""
        assert self._file
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ), self.dtype)


class Scratch:
    def __init__(self, window: int = WINDOW) -> None:
        self.window = window
        self.folder: Path | None = None
        self.overflow: Path | None = None  # for what only a repetitive text needs, if not memory
        self._columns = WeakSet[ScratchArray]()

    def column(self, dtype: DTypeLike, length: int = 0) -> ScratchArray:
        column = ScratchArray(self, dtype, length)
        self._columns.add(column)
        return column

    def overflow_column(self, dtype: DTypeLike) -> ScratchArray:
        column = self.column(dtype)
        if self.overflow and not self.folder:
            column.move_to(self.overflow)
        return column

    def column_of(self, values: NDArray[Any]) -> ScratchArray:
        column = self.column(values.dtype)
        column.append(values)
        return column

    def move_to(self, folder: Path) -> None:
        """The columns that there are, and all later ones."""
        self.folder = self.overflow = folder
        for column in list(self._columns):
            column.move_to(folder)

    def keep(self, parts: Parts) -> Parts:
        """Finished parts, in a form that takes no memory if the columns take none."""
        return {
            name: self._kept(part) if isinstance(part, np.ndarray) else self.keep(part)
            for name, part in parts.items()
        }

    def _kept(self, words: WordArray) -> WordArray:
        is_large = self.folder and len(words) > self.window // 16
        return self.column_of(words).mapped() if is_large else words
