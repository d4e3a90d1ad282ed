"""The manual's lecture plan agrees with the lessons."""

import re
from pathlib import Path

from cstlm.lessons.lesson_file import find_lesson

MANUAL = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text("utf-8")


def test_the_lecture_plan_names_pages_that_exist_in_their_order():
    rows = re.findall(r"^\| \d+–\d+ \| `([\w-]+)`: ([^|]+)", MANUAL, re.MULTILINE)
    assert rows
    for name, cell in rows:
        named = re.findall(r'"([^"]+)"', cell)
        titles = [page.title.text for page in find_lesson(name).pages]
        assert [title for title in titles if title in named] == named
