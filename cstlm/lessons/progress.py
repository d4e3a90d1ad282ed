"""How far each lesson has been taken. It is kept in the user's data folder, where that works."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from cstlm.safe_write import replacing

FORMAT_VERSION = 1


class Bookmark(NamedTuple):
    page: int = 0  # from 0
    is_finished: bool = False


class Progress:
    def __init__(self, is_kept: bool) -> None:
        self._path = user_data_path("cstlm", appauthor=False) / "progress.json" if is_kept else None
        self._lessons: dict[str, Any] = self._stored() or {}

    def _stored(self) -> dict[str, Any] | None:
        """None if the file must be left alone: it is of a later format, or it is not ours."""
        try:
            stored = json.loads(self._path.read_bytes()) if self._path else {}
            return dict(stored["lessons"]) if stored["format"] == FORMAT_VERSION else None
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None

    def bookmark(self, lesson: str) -> Bookmark | None:
        match self._lessons.get(lesson):
            case {"page": int(page), "finished": bool(is_finished)}:
                return Bookmark(page, is_finished)
        return None

    def record(self, lesson: str, page: int, is_last: bool) -> None:
        was_finished = (self.bookmark(lesson) or Bookmark()).is_finished
        entry = self._lessons[lesson] = {"page": page, "finished": is_last or was_finished}
        stored = self._stored()  # another explorer may have written since
        if self._path and stored is not None:
            _write(self._path, stored | {lesson: entry})


def _write(path: Path, lessons: dict[str, Any]) -> None:
    with suppress(OSError):  # a home that cannot be written to is no reason to stop a lesson
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(
                json.dumps({"format": FORMAT_VERSION, "lessons": lessons}, indent=1).encode()
            )
