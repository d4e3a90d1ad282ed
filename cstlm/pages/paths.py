"""Reads and completes the file paths that a user types."""

import os
from typing import NamedTuple

from cstlm.index.options import as_path
from cstlm.text.files.read_options import SAMPLE_PREFIX
from cstlm.text.samples import catalogue


class FolderEntry(NamedTuple):
    is_file: bool
    name: str


def _entries(folder: str) -> list[FolderEntry]:
    """Folders first. Hidden entries are left out."""
    with os.scandir(folder) as found:
        return sorted(
            FolderEntry(not each.is_dir(), each.name) for each in found if each.name[0] != "."
        )


def complete_path(text: str) -> str | None:
    folder, begun = os.path.split(text)
    try:
        names = [name if is_file else name + os.sep for is_file, name in _entries(folder or ".")]
    except (OSError, ValueError):
        return None
    names += [SAMPLE_PREFIX + name for name in catalogue() if not folder]
    fitting = (name for name in names if begun and name.startswith(begun) and name.isprintable())
    return next((text + name[len(begun) :] for name in fitting), None)


def typed_path(text: str) -> str:
    """As a shell would read it. A lone - is a file here, since the input holds the keys."""
    as_path(text)
    return os.path.join(os.curdir, text) if text == "-" else os.path.expanduser(text)  # noqa: PTH111, PTH118
