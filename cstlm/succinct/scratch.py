"""Working storage for the large arrays of a build, in memory or in temporary files.

The builder uses one interface for both, so a build that outgrows memory can move to disk midway.
The system deletes the files when they are closed, so they never outlive the process. They are read
and written one window at a time instead of being mapped. A full disk is then an ordinary error, and
the resident memory is known.
"""

import mmap
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import IO, Any
from weakref import WeakSet, finalize

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cstlm.succinct.storage import Parts, WordArray

WINDOW = 1 << 18  # entries per window; a multiple of 64


class ScratchArray:
    """An array, in memory or on disk, that is accessed a range at a time. Threads may share it."""

    def __init__(self, scratch: "Scratch", dtype: DTypeLike, length: int) -> None:
        self.dtype = np.dtype(dtype)
        self._length = length
        self._window = scratch.window
        self._lock = threading.Lock()
        self._file: IO[bytes] | None = None
        # A bytearray grows in place, where a list of arrays would need a second copy to join them.
        self._memory: Any = bytearray()
        if scratch.folder:
            self.move_to(scratch.folder)
        elif length:
            self._memory = np.empty(length, dtype)

    def __len__(self) -> int:
        return self._length

    def move_to(self, folder: Path) -> None:
        """Move the contents from memory to a temporary file in `folder`."""
        self._file = tempfile.TemporaryFile(dir=folder, prefix=".cstlm-", buffering=0)  # noqa: SIM115
        finalize(self, self._file.close)
        self.write(0, np.frombuffer(self._memory, self.dtype))
        self._memory = None

    def discard(self) -> None:
        """Delete the array's file, if it has one. The array must not be used again."""
        if self._file:
            with self._lock:
                self._file.close()

    def windows(self, start: int = 0, stop: int | None = None) -> list[tuple[int, int]]:
        """Return the (start, stop) of each window of a range, by default of the whole array."""
        stop = self._length if stop is None else stop
        return list(pairwise([*range(start, stop, self._window), stop]))

    def pieces(self) -> Iterator[NDArray[Any]]:
        """Yield the contents, one window at a time."""
        return (self.read(*window) for window in self.windows())

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """Return a range: a view if in memory, and a copy if on disk. Write back any changes."""
        if self._file is None:
            return np.frombuffer(self._memory, self.dtype)[start:stop]
        values = np.empty(stop - start, self.dtype)
        unfilled = values.view(np.uint8).data
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            while len(unfilled):
                if not (count := self._file.readinto(unfilled)):  # type: ignore[attr-defined]
                    raise OSError("a temporary file was truncated")
                unfilled = unfilled[count:]
        return values

    def write(self, start: int, values: NDArray[Any]) -> None:
        if self._file is None:
            np.frombuffer(self._memory, self.dtype)[start : start + len(values)] = values
            return
        data = self._bytes_of(values)
        with self._lock:
            self._file.seek(start * self.dtype.itemsize)
            while len(data):
                data = data[self._file.write(data) :]

    def append(self, values: NDArray[Any]) -> tuple[int, int]:
        """Add `values` at the end, and return the (start, stop) that they now occupy.

        The array must have been created empty, and no view from `read` may still be alive.
        """
        with self._lock:
            start = self._length
            self._length += len(values)
            if self._file is None:
                self._memory += self._bytes_of(values)
        if self._file:
            self.write(start, values)
        return start, start + len(values)

    def _bytes_of(self, values: NDArray[Any]) -> memoryview:
        return np.ascontiguousarray(values, self.dtype).view(np.uint8).data

    def mapped(self) -> NDArray[Any]:
        """Return a read-only map of an array on disk. Its pages take no memory until read."""
        assert self._file
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ), self.dtype)


class Scratch:
    """The source of a build's ScratchArrays. It knows whether they belong in memory or on disk."""

    def __init__(self, window: int = WINDOW) -> None:
        self.window = window
        self.folder: Path | None = None  # where all the arrays go, or None for memory
        self.overflow_folder: Path | None = None  # where the overflow arrays go, or None for memory
        self._arrays = WeakSet[ScratchArray]()

    def new_array(self, dtype: DTypeLike, length: int = 0) -> ScratchArray:
        """Return a new array of `length` entries, whose values are undefined."""
        array = ScratchArray(self, dtype, length)
        self._arrays.add(array)
        return array

    def new_overflow_array(self, dtype: DTypeLike) -> ScratchArray:
        """Return an empty array for data that only a repetitive text produces.

        The array can be on disk even while the other arrays are in memory.
        """
        array = self.new_array(dtype)
        if self.overflow_folder and not self.folder:
            array.move_to(self.overflow_folder)
        return array

    def copy_array(self, values: NDArray[Any]) -> ScratchArray:
        """Return a new array that holds a copy of `values`, and can be appended to."""
        array = self.new_array(values.dtype)
        array.append(values)
        return array

    def move_to(self, folder: Path) -> None:
        """Move the existing arrays to files in `folder`, and create all later arrays there."""
        self.folder = self.overflow_folder = folder
        for array in list(self._arrays):
            array.move_to(folder)

    @contextmanager
    def discarded_on_failure(self) -> Iterator[None]:
        """Delete the files if the block fails. Its traceback would otherwise keep them alive."""
        try:
            yield
        except BaseException:
            for array in list(self._arrays):
                array.discard()
            raise

    def offload(self, parts: Parts) -> Parts:
        """Return finished `parts`, with the large arrays moved to disk if the build is on disk."""
        return {
            name: self._keep_array(part) if isinstance(part, np.ndarray) else self.offload(part)
            for name, part in parts.items()
        }

    def _keep_array(self, words: WordArray) -> WordArray:
        is_large = self.folder and len(words) > self.window // 16
        return self.copy_array(words).mapped() if is_large else words
