"""How far each lesson has been taken, and what was right at the first try.

It is kept in the user's data folder, where that works.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from cstlm.safe_write import replacing

FORMAT_VERSION = 2  # 1 had no "first_try" and no "kinds"

Record = dict[str, dict[str, Any]]  # "lessons" and "kinds", each by name


class Bookmark(NamedTuple):
    page: int = 0  # from 0
    is_finished: bool = False


class KindScore(NamedTuple):
    asked: int = 0
    right: int = 0  # at the first try
    is_owed: bool = False  # the last one was missed


def _entry(record: Record, section: str, name: str) -> dict[str, Any]:
    """One that has been spoilt starts afresh."""
    if not isinstance(record[section].get(name), dict):
        record[section][name] = {}
    entry: dict[str, Any] = record[section][name]
    return entry


def _first_tries(entry: object) -> dict[str, bool]:
    found = entry.get("first_try") if isinstance(entry, dict) else None
    return {title: each is True for title, each in found.items()} if isinstance(found, dict) else {}


def _kind_score(entry: object) -> KindScore:
    match entry:
        case {"asked": int(asked), "right": int(right), "owed": bool(is_owed)}:
            return KindScore(asked, right, is_owed)
    return KindScore()


class Progress:
    def __init__(self, is_kept: bool) -> None:
        self._path = user_data_path("cstlm", appauthor=False) / "progress.json" if is_kept else None
        self._record = self._stored() or {"lessons": {}, "kinds": {}}

    def _stored(self) -> Record | None:
        """None if the file must be left alone: it is of a later format, or it is not ours."""
        try:
            stored = json.loads(self._path.read_bytes()) if self._path else {}
            if stored["format"] not in range(1, FORMAT_VERSION + 1):
                return None
            return {"lessons": dict(stored["lessons"]), "kinds": dict(stored.get("kinds", {}))}
        except FileNotFoundError:
            return {"lessons": {}, "kinds": {}}
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None

    def _change(self, change: Callable[[Record], None]) -> None:
        stored = self._stored()  # another explorer may have written since
        for record in filter(None, (self._record, stored)):
            change(record)
        if self._path and stored:
            _write(self._path, stored)

    def bookmark(self, lesson: str) -> Bookmark | None:
        match self._record["lessons"].get(lesson):
            case {"page": int(page), "finished": bool(is_finished)}:
                return Bookmark(page, is_finished)
        return None

    def first_tries(self, lesson: str) -> dict[str, bool]:
        """By the title of the question's page."""
        return _first_tries(self._record["lessons"].get(lesson))

    @property
    def kinds(self) -> dict[str, KindScore]:
        return {name: _kind_score(entry) for name, entry in self._record["kinds"].items()}

    def record(self, lesson: str, page: int, is_last: bool) -> None:
        def change(record: Record) -> None:
            entry = _entry(record, "lessons", lesson)
            entry |= {"page": page, "finished": is_last or entry.get("finished") is True}

        self._change(change)

    def record_first_try(self, lesson: str, title: str, is_right: bool) -> None:
        """Only the very first counts, however often the lesson is taken."""

        def change(record: Record) -> None:
            entry = _entry(record, "lessons", lesson)
            entry["first_try"] = _first_tries(entry) | {
                title: _first_tries(entry).get(title, is_right)
            }

        self._change(change)

    def record_kind(self, kind: str, is_right: bool) -> None:
        def change(record: Record) -> None:
            # It goes to the end, so that the kind that has waited longest comes first.
            asked, right, _ = _kind_score(record["kinds"].pop(kind, None))
            record["kinds"][kind] = {
                "asked": asked + 1,
                "right": right + is_right,
                "owed": not is_right,
            }

        self._change(change)


def _write(path: Path, record: Record) -> None:
    with suppress(OSError):  # a home that cannot be written to is no reason to stop a lesson
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(json.dumps({"format": FORMAT_VERSION} | record, indent=1).encode())


progress_of = cache(Progress)
