"""Writes files atomically: the old contents stay intact until the new ones are complete.

`write_atomically` writes to a draft, which is a hidden file beside the target, and then renames the
draft over the target. A writer holds a lock on its draft, so a later writer can recognise and
delete the drafts of processes that were killed.
"""

import glob
import os
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from cstlm.errors import Error, FileError, describe_os_error

_RANDOM_NAME_BYTES = 4  # the randomness in a hidden file's name, which is written in hex
_SECONDS_TO_LOCK = 1  # the time that a writer has between creating a draft and locking it
_SECONDS_TO_WAIT_FOR_SCANNER = 2
_open_drafts: dict[Path, BinaryIO | None] = {}  # each draft's file, once it has been opened


def remove_drafts() -> None:
    """Delete this process's drafts. Call this before exiting without running `finally` blocks."""
    for draft, file in list(_open_drafts.items()):
        with suppress(OSError):
            if sys.platform == "win32" and file and not file.closed:
                # Windows cannot delete an open file. `file.close` might wait for another thread.
                os.close(file.fileno())
            draft.unlink()


def _require_writable_folder(path: Path) -> None:
    """Raise FileError unless a draft of `path` can be created.

    Only an attempt can tell, because permissions are not the only obstacle.
    """
    target = Path(os.path.realpath(path))
    try:
        with _new_draft(target) as draft:
            draft.touch(exist_ok=False)
    except OSError as error:
        raise FileError(
            f"cannot write {path}: no file can be created in {target.parent} "
            f"({describe_os_error(error)}); choose another folder"
        ) from None


def check_output_path(path: Path, inputs: Iterable[str] = ()) -> None:
    """Raise FileError if `path` is no place to write a file, so that no work is wasted.

    An existing file is also refused if it is one of the `inputs`, or lies in a folder that is.
    """
    try:
        if not path.parent.is_dir():
            raise FileError(f"cannot write {path}: there is no folder {path.parent}; create it")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} is a folder or a device; specify a file name")
        sources = [Path(name) for name in inputs if os.path.exists(name)]  # noqa: PTH110
        path_and_parents = [path, *path.resolve().parents] if path.exists() else []
        if any(place.samefile(source) for place in path_and_parents for source in sources):
            raise FileError(
                f"{path} is also an input of this command; choose another name for the output"
            )
        _require_writable_folder(path)
    except Error:
        raise
    except OSError as error:
        raise FileError(
            f"cannot write {path}: {describe_os_error(error)}; choose another path"
        ) from None


def unused_path(stem: str, suffix: str) -> Path:
    """Return the first path stem-1, stem-2, ... plus `suffix` that does not exist yet."""
    paths = (Path(f"{stem}-{number}{suffix}") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _open_shared(path: str, flags: int) -> int:
    """Open a file. On Windows, add FILE_SHARE_DELETE, which `open` omits and renaming requires."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        read_write_and_delete = 0x1 | 0x2 | 0x4  # FILE_SHARE_*
        handle = _winapi.CreateFile(
            path, _winapi.GENERIC_READ, read_write_and_delete, 0, _winapi.OPEN_EXISTING, 0, 0
        )
        return msvcrt.open_osfhandle(handle, flags)
    return os.open(path, flags)


def open_replaceable(path: Path) -> BinaryIO:
    """Open a file for reading, so that it can still be replaced while it is open or mapped."""
    return open(os.fspath(path), "rb", opener=_open_shared)


def _hidden_prefix(target: Path) -> str:
    return f".{target.name[:64]}."


def _new_hidden_path(target: Path, suffix: str) -> Path:
    return target.with_name(
        f"{_hidden_prefix(target)}{os.urandom(_RANDOM_NAME_BYTES).hex()}{suffix}"
    )


@contextmanager
def _new_draft(target: Path) -> Iterator[Path]:
    """Yield a path for a draft of `target`, and delete any file that is left there afterwards."""
    draft = _new_hidden_path(target, ".part")
    _open_drafts[draft] = None
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        del _open_drafts[draft]


def _hidden_files(target: Path, suffix: str) -> Iterator[Path]:
    """Yield the existing files that `_new_hidden_path` could have named."""
    random_part = "[0-9a-f]" * 2 * _RANDOM_NAME_BYTES
    return target.parent.glob(f"{glob.escape(_hidden_prefix(target))}{random_part}{suffix}")


@contextmanager
def _try_lock(draft: Path) -> Iterator[bool]:
    """Try to lock a draft for the duration of the block, and yield whether that succeeded.

    Windows needs no lock, because it refuses to delete a file that a writer has open.
    """
    if sys.platform == "win32":
        yield True
        return
    import fcntl

    with draft.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            has_lock = True
        except OSError:  # Another process holds the lock, or the file system has no locks.
            has_lock = False
        yield has_lock


def remove_stale_drafts(path: Path) -> None:
    """Delete the drafts of `path` that killed processes left behind."""
    with suppress(OSError):
        for draft in _hidden_files(Path(os.path.realpath(path)), ".part"):
            with suppress(OSError):
                status = draft.lstat()
                # A writer may have just created this draft, and not locked it yet.
                is_new = not status.st_size and time.time() - status.st_mtime < _SECONDS_TO_LOCK
                if stat.S_ISREG(status.st_mode) and not is_new:
                    with _try_lock(draft) as has_lock:
                        if has_lock:
                            draft.unlink()


def _rename_when_free(source: Path, target: Path) -> None:
    """Rename a file on Windows, where a virus scanner may have it open for a moment."""
    deadline = time.monotonic() + _SECONDS_TO_WAIT_FOR_SCANNER
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(_SECONDS_TO_WAIT_FOR_SCANNER / 20)
    source.replace(target)


def _replace_by_moving_aside(draft: Path, target: Path) -> None:
    """Rename the target to a hidden name and the draft to the target, undoing that on failure."""
    old = _new_hidden_path(target, ".old")
    _rename_when_free(target, old)
    try:
        _rename_when_free(draft, target)
    except BaseException:
        old.replace(target)
        raise


def _replace_on_windows(draft: Path, target: Path) -> None:
    """Replace the target on Windows, which can rename a mapped file but not replace or delete it.

    A mapped target is moved aside. The first later save that finds it unused deletes it.
    """
    try:
        draft.replace(target)
    except PermissionError:
        try:
            if target.exists():
                _replace_by_moving_aside(draft, target)
            else:
                _rename_when_free(draft, target)
        except PermissionError:
            raise FileError(
                f"cannot replace {target}: it is open in another program, or write-protected; "
                "close that program, or choose another name"
            ) from None
    for old in _hidden_files(target, ".old"):
        with suppress(OSError):
            old.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows cannot delete a read-only file.
            old.unlink()


def _flush_to_disk(file: BinaryIO) -> None:
    """Wait until the file would survive a loss of power."""
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":  # There, fsync leaves the data in the drive's own cache.
        import fcntl

        with suppress(OSError):  # Not every file system can empty that cache.
            fcntl.fcntl(file, fcntl.F_FULLFSYNC)


@contextmanager
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """Yield a new file that replaces `path` if the block ends without an error.

    A process that has the old file open continues to see the old contents.
    """
    target = Path(os.path.realpath(path))  # Write through a symbolic link, and keep the link.
    remove_stale_drafts(target)
    try:
        with _new_draft(target) as draft, ExitStack() as lock:
            with draft.open("xb") as file:
                _open_drafts[draft] = file
                lock.enter_context(_try_lock(draft))
                yield file
                _flush_to_disk(file)
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode)
            if sys.platform == "win32":
                _replace_on_windows(draft, target)
            else:
                draft.replace(target)
    except Error:
        raise
    except OSError as error:
        raise FileError(
            f"cannot write {path}: {describe_os_error(error)}; check the folder and the free space"
        ) from None
