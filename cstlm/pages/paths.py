"""Interprets and completes the file paths that a user types into a page's input line."""

import os
import sys
from typing import NamedTuple

from cstlm.index.options import as_path
from cstlm.text.files.byte_sources import is_hidden
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.samples import catalogue


class FolderEntry(NamedTuple):
    """A file or subfolder. The order of the fields makes folders sort before files."""

    is_file: bool
    name: str


def list_folder(folder: str) -> list[FolderEntry]:
    """Return the folder's entries, sorted with subfolders first and without hidden ones."""
    with os.scandir(folder) as entries:
        return sorted(
            FolderEntry(not entry.is_dir(), entry.name) for entry in entries if not is_hidden(entry)
        )


def complete_path(text: str) -> str | None:
    """Complete the last part of a path to the first file, folder or sample that it begins."""
    folder, prefix = os.path.split(text)
    try:
        names = [name if is_file else name + os.sep for is_file, name in list_folder(folder or ".")]
    except (OSError, ValueError):
        return None
    if not folder:
        names += [SAMPLE_PREFIX + name for name in catalogue()]
    matches = (name for name in names if prefix and name.startswith(prefix) and name.isprintable())
    return next((text + name[len(prefix) :] for name in matches), None)


def expand_typed_path(text: str) -> str:
    """Return a typed path with ~ expanded, as a shell would do.

    A lone "-" names a file here, because standard input is in use for the keyboard.
    """
    if sys.platform == "win32":
        text = text.strip('"')  # "Copy as path" adds these, and no file's name can contain one.
    as_path(text)  # This raises an error if the text cannot be a path.
    return os.path.join(os.curdir, text) if text == "-" else os.path.expanduser(text)  # noqa: PTH111, PTH118
