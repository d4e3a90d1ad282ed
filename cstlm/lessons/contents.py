"""Draws a lesson's table of contents, for the list of lessons and for the reader's sidebar."""

from collections.abc import Mapping

from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.lessons.lesson_file import Lesson
from cstlm.text.visible import visible

# The result of the first try at a question: correct, wrong, or not yet tried.
RESULT_SIGNS = {
    True: marked("result.strong", "✓"),
    False: marked("problem", "✗"),
    None: faint("?"),
}


def contents_lines(lesson: Lesson, tries: Mapping[str, bool]) -> MarkedLines:
    """Return a line for each page, with the result of the first try if it has a scored question."""
    lines = []
    for number, page in enumerate(lesson.pages):
        sign = RESULT_SIGNS[tries.get(lesson.unique_title(number))] if page.is_scored else " "
        lines.append(f"{faint(f'{number + 1:2}')} {sign} {visible(page.title.text)}")
    return lines
