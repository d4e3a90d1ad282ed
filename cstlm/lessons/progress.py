"""Records how far a student has got in each lesson, and which answers were right at first try.

The record is progress.json in the user's data folder. If that file cannot be read or written,
progress lasts only as long as the process.
"""

import json
import tomllib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from cstlm.lessons.lesson_file import Lesson
from cstlm.safe_write import write_atomically

# A bookmark has a "title" from format 3 on. Files of format 1 have no "first_try" and no "kinds".
FORMAT_VERSION = 3

# The file has two sections: "lessons" by lesson key, and "kinds" by kind of problem. An entry may
# be malformed, so each is checked when it is read.
_ProgressData = dict[str, dict[str, Any]]


class Bookmark(NamedTuple):
    """The page at which a student left a lesson, and whether they ever reached its end."""

    page: int = 0  # from 0
    is_finished: bool = False
    title: str = ""  # of the page; empty if only its number is known

    def page_in(self, lesson: Lesson) -> int:
        """Return the page that has the title now, or else the page with the saved number."""
        titles = [lesson.unique_title(page) for page in range(len(lesson.pages))]
        if self.title and self.title in titles:
            return titles.index(self.title)
        return min(max(self.page, 0), len(titles) - 1)


class KindScore(NamedTuple):
    """A student's results on one kind of problem."""

    asked: int = 0
    right: int = 0  # at the first try
    was_last_missed: bool = False  # If so, practice asks this kind again.


def _lesson_entry(data: _ProgressData, lesson: str) -> dict[str, Any]:
    """Return a lesson's entry for updating. A missing or malformed one starts out empty."""
    if not isinstance(data["lessons"].get(lesson), dict):
        data["lessons"][lesson] = {}
    entry: dict[str, Any] = data["lessons"][lesson]
    return entry


def _parse_first_tries(entry: object) -> dict[str, bool]:
    match entry:
        case {"first_try": dict(results)}:
            return {title: result is True for title, result in results.items()}
    return {}


def _parse_kind_score(entry: object) -> KindScore:
    match entry:
        case {"asked": int(asked), "right": int(right), "owed": bool(was_last_missed)}:
            return KindScore(asked, right, was_last_missed)
    return KindScore()


@cache
def earlier_pages() -> dict[str, dict[str, str]]:
    """Map the page titles that each built-in lesson had before format 3 to today's titles."""
    return tomllib.loads(files("cstlm.lessons").joinpath("earlier_pages.toml").read_text("utf-8"))


def _migrated_entry(lesson: str, entry: Any) -> Any:
    """Convert a lesson's entry from format 1 or 2, so that it refers to today's pages.

    Several pages may have become one, so the entry is also kept as it was, under "original".
    """
    titles = earlier_pages().get(lesson)
    if not (titles and isinstance(entry, dict)):
        return entry
    migrated = entry | {"original": entry, "first_try": {}}
    if isinstance(page := entry.get("page"), int) and 0 <= page < len(titles):
        migrated["title"] = list(titles.values())[page]
    for title, is_right in _parse_first_tries(entry).items():
        migrated["first_try"].setdefault(titles.get(title, title), is_right)
    return migrated


class Progress:
    """One student's progress. If `is_persistent`, every change is also saved to the file."""

    def __init__(self, is_persistent: bool) -> None:
        self._path = (
            user_data_path("cstlm", appauthor=False) / "progress.json" if is_persistent else None
        )
        self._data = self._read_file() or {"lessons": {}, "kinds": {}}

    def _read_file(self) -> _ProgressData | None:
        """Return the saved progress, which is empty if the file does not exist yet.

        Return None if nothing may be saved: there is no path, or the file is unreadable, of a
        later format, or not a progress file.
        """
        if not self._path:
            return None
        try:
            stored = json.loads(self._path.read_bytes())
            if stored["format"] not in range(1, FORMAT_VERSION + 1):
                return None
            lessons = dict(stored["lessons"])
            if stored["format"] < 3:
                lessons = {key: _migrated_entry(key, entry) for key, entry in lessons.items()}
            return {"lessons": lessons, "kinds": dict(stored.get("kinds", {}))}
        except FileNotFoundError:
            return {"lessons": {}, "kinds": {}}
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None

    def _update(self, change: Callable[[_ProgressData], None]) -> None:
        """Apply `change` to the progress in memory, and to the file."""
        change(self._data)
        stored = self._read_file()  # Another explorer may have written to the file meanwhile.
        if self._path and stored:
            change(stored)
            _write_file(self._path, stored)

    def bookmark(self, lesson: str) -> Bookmark | None:
        """Return the bookmark of the lesson with this key, or None if there is none."""
        match entry := self._data["lessons"].get(lesson, {}):
            case {"page": int(page), "finished": bool(is_finished)}:
                return Bookmark(page, is_finished, str(entry.get("title", "")))
        return None

    def first_tries(self, lesson: str) -> dict[str, bool]:
        """Return whether each question that was tried was right at first try, by page title."""
        return _parse_first_tries(self._data["lessons"].get(lesson))

    @property
    def kinds(self) -> dict[str, KindScore]:
        """The score on each kind of problem, starting with the least recently tried."""
        return {name: _parse_kind_score(entry) for name, entry in self._data["kinds"].items()}

    def record_page(self, lesson: str, page: int, title: str, is_last: bool) -> None:
        """Move a lesson's bookmark. Reaching the last page marks it as finished for good."""

        def change(data: _ProgressData) -> None:
            entry = _lesson_entry(data, lesson)
            is_finished = is_last or entry.get("finished") is True
            entry |= {"page": page, "title": title, "finished": is_finished}

        self._update(change)

    def record_first_try(self, lesson: str, title: str, is_right: bool) -> None:
        """Save the result of a question, unless it has one from an earlier visit."""

        def change(data: _ProgressData) -> None:
            entry = _lesson_entry(data, lesson)
            entry["first_try"] = _parse_first_tries(entry)
            entry["first_try"].setdefault(title, is_right)

        self._update(change)

    def record_kind(self, kind: str, is_right: bool) -> None:
        """Add the result of a first try to the score on its kind of problem."""

        def change(data: _ProgressData) -> None:
            # Reinserting the entry moves it to the end, so the longest-waiting kind comes first.
            asked, right, _ = _parse_kind_score(data["kinds"].pop(kind, None))
            data["kinds"][kind] = {
                "asked": asked + 1,
                "right": right + 1 if is_right else right,
                "owed": not is_right,
            }

        self._update(change)


def _write_file(path: Path, data: _ProgressData) -> None:
    with suppress(OSError):  # A read-only home folder should not interrupt a lesson.
        path.parent.mkdir(parents=True, exist_ok=True)
        with write_atomically(path) as file:
            file.write(json.dumps({"format": FORMAT_VERSION} | data, indent=1).encode())


# All pages of an explorer share one Progress object.
shared_progress = cache(Progress)
