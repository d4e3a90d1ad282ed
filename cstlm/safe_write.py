"""Writes a file so that its old contents stay whole until the new ones are."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cstlm.errors import Error, FileError, reason


def check_output(path: Path, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, a place where a file cannot or must not be written."""
    try:
        if not path.parent.is_dir():
            raise FileError(f"cannot write {path}: there is no folder {path.parent}; create it")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} is a folder or a device; give the name of a file")
        if any(path.exists() and Path(each).exists() and path.samefile(each) for each in inputs):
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
        with suppress(OSError):
            draft.unlink()
