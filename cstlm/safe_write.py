"""Writes a file so that its old contents stay whole until the new ones are."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cstlm.errors import Error, FileError, reason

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


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, then rename. A process that has the old file open keeps it."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".{target.name[:64]}.{secrets.token_hex(4)}.part")
    _drafts.add(draft)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except Error:
        raise
    except OSError as error:
        raise FileError(
            f"cannot write {path}: {reason(error)}; check the folder and the free space"
        ) from None
    finally:
        _drafts.discard(draft)
        with suppress(OSError):
            draft.unlink()
