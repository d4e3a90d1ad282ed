"""The list of labs."""

from typing import Any

from cstlm.errors import UsageError
from cstlm.lessons.labs import (
    add_one,
    backward_search,
    bwt,
    context_counts,
    kneser_ney,
    wavelet_rank,
)
from cstlm.lessons.labs.lab import Lab

_IN_COURSE_ORDER: tuple[Lab[Any], ...] = (
    add_one.LAB,
    kneser_ney.LAB,
    bwt.LAB,
    backward_search.LAB,
    wavelet_rank.LAB,
    context_counts.LAB,
)
LABS = {lab.lesson: lab for lab in _IN_COURSE_ORDER}  # by the name of the lesson


def find_lab(lesson: object) -> Lab[Any]:
    """Return the lab of the lesson with this name, or raise UsageError if there is none."""
    if not isinstance(lesson, str) or lesson not in LABS:
        raise UsageError(
            f"there is no lab for {lesson!r:.80}; the lessons with a lab are {', '.join(LABS)}"
        )
    return LABS[lesson]
