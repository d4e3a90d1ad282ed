"""A page's `text: banana$` is a textbook string in format 3, and so are its new problems."""

from random import Random

import pytest

from cstlm.lessons.lesson_file import parse_lesson
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, generate_problem
from cstlm.lessons.staging import stage_lesson


@pytest.mark.parametrize(
    ("version", "text", "rows", "is_textbook"),
    [
        (3, "banana$", 7, True),
        (3, "banana$$", 7, True),
        (3, "banana", 9, False),
        (2, "banana$", 10, False),
    ],
)
def test_a_final_sentinel_makes_a_textbook_string(version, text, rows, is_textbook):
    source = (
        f"# T\nformat: {version}\naim: A.\ncorpus: sample:figure2\n\n## P\ntext: {text}\n\nHi.\n"
    )
    session = stage_lesson(parse_lesson("t.lesson", source)).pages[0].first.session
    assert len(session.formatter.store.fm) == rows
    fresh, _ = generate_problem(PROBLEM_KINDS["bwt"], session, None, Random(1), set())
    assert fresh.formatter.store.is_textbook == is_textbook
