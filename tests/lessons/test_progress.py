"""Saved progress keeps pointing to the right pages when the lessons change."""

import json

import pytest

from cstlm.lessons import progress
from cstlm.lessons.lesson_file import find_lesson, parse_lesson
from cstlm.lessons.list_page import progress_report
from cstlm.lessons.progress import Progress, earlier_pages


def lesson_with(*titles):
    pages = "".join(f"## {title}\n" for title in titles)
    return parse_lesson("mine", f"# T\nformat: 2\naim: A\ncorpus: sample:force\n{pages}")


@pytest.mark.parametrize("key", earlier_pages())
def test_every_earlier_page_leads_to_a_page_that_exists(key):
    lesson = find_lesson(key)
    titles = {lesson.unique_title(page) for page in range(len(lesson.pages))}
    assert set(earlier_pages()[key].values()) - titles == set()


def test_a_bookmark_follows_its_title_and_falls_back_on_its_number():
    Progress(is_persistent=True).record_page("mine", 1, "B", is_last=False)
    bookmark = Progress(is_persistent=True).bookmark("mine")
    assert bookmark.page_in(lesson_with("New", "A", "B")) == 2
    assert bookmark.page_in(lesson_with("A", "Renamed", "C")) == 1
    assert bookmark.page_in(lesson_with("A")) == 0


def test_migration_happens_once_and_loses_nothing(data_folder, monkeypatch):
    monkeypatch.setattr(progress, "earlier_pages", lambda: {"old": {"A": "B", "B": "C", "C": "C"}})
    entry = {"page": 1, "finished": True, "first_try": {"A": True, "B": False, "C": True}}
    others = {"/my.lesson": {"page": 7, "finished": False}, "damaged": 3}
    kinds = {"chance": {"asked": 2, "right": 1, "owed": True}}
    path = data_folder / "progress.json"
    data_folder.mkdir(parents=True)
    path.write_text(json.dumps({"format": 2, "lessons": {"old": entry, **others}, "kinds": kinds}))
    for _ in range(2):
        Progress(is_persistent=True).record_first_try("old", "D", True)
    tries = {"B": True, "C": False, "D": True}
    migrated = entry | {"title": "C", "first_try": tries, "original": entry}
    expected = {"format": 3, "lessons": {"old": migrated, **others}, "kinds": kinds}
    assert json.loads(path.read_text()) == expected


def test_a_score_in_the_report_cannot_be_read_as_a_share_of_the_pages():
    lesson, saved = find_lesson("counting"), Progress(is_persistent=False)
    saved.record_page(lesson.key, 0, "", is_last=True)
    saved.record_first_try(lesson.key, lesson.question_titles[0], True)
    assert f"finished, 1 of {len(lesson.question_titles)} correct" in progress_report(
        saved, [lesson]
    )
