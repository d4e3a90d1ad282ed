"""Writes a file so that its old contents stay whole until the new ones are."""

import glob
import os
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import BinaryIO

from cstlm.errors import Error, FileError, reason

_IS_WINDOWS = sys.platform == "win32"
_MARK_BYTES = 4  # of the random part of a hidden file's name
_SECONDS_TO_CLAIM = 1
_drafts: set[Path] = set()


def remove_drafts() -> None:
    """For a process that is about to end without unwinding."""
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()


def check_output(path: Path, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, a place where a file cannot or must not be written."""
    try:
        if not path.parent.is_dir():
            raise FileError(f"cannot write {path}: there is no folder {path.parent}; create it")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} is a folder or a device; give the name of a file")
        given = [Path(each) for each in inputs if os.path.exists(each)]  # noqa: PTH110
        places = [path, *path.resolve().parents] if path.exists() else []
        if any(place.samefile(each) for place in places for each in given):
            raise FileError(f"{path} is this command's own input; choose another name")
    except Error:
        raise
    except OSError as error:
        raise FileError(f"cannot write {path}: {reason(error)}; choose another path") from None


def free_name(stem: str, suffix: str) -> Path:
    """In the current folder, with the first number that no file has."""
    paths = (Path(f"{stem}-{number}{suffix}") for number in count(1))
    return next(each for each in paths if not os.path.lexists(each))


def _open_shared_on_windows(path: str, flags: int) -> int:
    """Python's own `open` withholds FILE_SHARE_DELETE, without which no one can rename the file."""
    windows, runtime = import_module("_winapi"), import_module("msvcrt")
    read_write_and_delete = 0x1 | 0x2 | 0x4  # FILE_SHARE_*
    handle = windows.CreateFile(
        path, windows.GENERIC_READ, read_write_and_delete, 0, windows.OPEN_EXISTING, 0, 0
    )
    descriptor: int = runtime.open_osfhandle(handle, flags)
    return descriptor


def open_replaceable(path: Path) -> BinaryIO:
    """For reading a file that stays open or mapped, so that `replacing` still works on it."""
    return open(os.fspath(path), "rb", opener=_open_shared_on_windows if _IS_WINDOWS else None)


def _hidden_prefix(target: Path) -> str:
    return f".{target.name[:64]}."


def _hidden_beside(target: Path, suffix: str) -> Path:
    return target.with_name(f"{_hidden_prefix(target)}{os.urandom(_MARK_BYTES).hex()}{suffix}")


def _hidden_files(target: Path, suffix: str) -> Iterator[Path]:
    mark = "[0-9a-f]" * 2 * _MARK_BYTES
    return target.parent.glob(f"{glob.escape(_hidden_prefix(target))}{mark}{suffix}")


@contextmanager
def _claimed(draft: Path) -> Iterator[bool]:
    """Whether no living writer holds it. Windows needs no lock: it keeps a file that is open."""
    if _IS_WINDOWS:
        yield True
        return
    import fcntl

    with draft.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_free = True
        except OSError:  # it is held, or the file system has no locks
            is_free = False
        yield is_free


def remove_stale_drafts(path: Path) -> None:
    """Those that a killed process left. An empty one may be new, and not yet claimed."""
    with suppress(OSError):
        for draft in _hidden_files(Path(os.path.realpath(path)), ".part"):
            with suppress(OSError):
                status = draft.lstat()
                is_new = not status.st_size and time.time() - status.st_mtime < _SECONDS_TO_CLAIM
                if stat.S_ISREG(status.st_mode) and not is_new:
                    with _claimed(draft) as is_free:
                        if is_free:
                            draft.unlink()


def _replace_by_moving_aside(draft: Path, target: Path) -> None:
    old = _hidden_beside(target, ".old")
    try:
        target.replace(old)
    except PermissionError:
        raise FileError(
            f"cannot replace {target}: a program has it open, or it is protected; "
            "close that program, or choose another name"
        ) from None
    try:
        draft.replace(target)
    except BaseException:
        old.replace(target)
        raise


def _replace_on_windows(draft: Path, target: Path) -> None:
    """There a mapped file can be renamed, but neither replaced nor removed.

    So it is moved aside, and removed by the first save that finds it no longer in use.
    """
    try:
        draft.replace(target)
    except PermissionError:
        if not target.exists():
            raise
        _replace_by_moving_aside(draft, target)
    for old in _hidden_files(target, ".old"):
        with suppress(OSError):
            old.chmod(stat.S_IREAD | stat.S_IWRITE)  # or a read-only file could not be removed
            old.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, then rename. A process that has the old file open keeps it."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = _hidden_beside(target, ".part")
    _drafts.add(draft)
    remove_stale_drafts(target)
    claim = ExitStack()
    try:
        with draft.open("xb") as file:
            claim.enter_context(_claimed(draft))
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(target.stat().st_mode)
        if _IS_WINDOWS:
            _replace_on_windows(draft, target)
        else:
            draft.replace(target)
    except Error:
        raise
    except OSError as error:
        raise FileError(
            f"cannot write {path}: {reason(error)}; check the folder and the free space"
        ) from None
    finally:
        claim.close()
        _drafts.discard(draft)
        with suppress(OSError):
            draft.unlink()
