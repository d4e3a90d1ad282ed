"""Leaves out what Project Gutenberg puts around a book."""

import re
from collections.abc import Iterable, Iterator

_START = re.compile(
    r"^\W*\*{3} ?START OF TH(?:E|IS) PROJECT GUTENBERG|^\*END\*? ?THE SMALL PRINT",
    re.IGNORECASE | re.MULTILINE,
)
_END = re.compile(
    r"\W*\*{3} ?END OF TH(?:E|IS) PROJECT GUTENBERG|End of (?:the |this )?Project Gutenberg",
    re.IGNORECASE,
)
_CREDITS = re.compile(r"\s*(?:Produced|(?:This )?e-?text (?:was )?prepared) by", re.IGNORECASE)


def is_from_gutenberg(start: str) -> bool:
    return bool(_START.search(start))


def book_lines(lines: Iterable[str]) -> Iterator[str]:
    """A line that is left out is blank. The file may hold several books."""
    lines = iter(lines)
    for line in lines:
        yield "\n"
        if not _START.match(line):
            continue
        # The marker may be wrapped, and the credits are the first paragraph after it.
        is_left_out, may_be_credits = not line.rstrip().endswith("*"), True
        for line in lines:
            if _END.match(line):
                yield "\n"
                break
            if line.isspace():
                is_left_out = False
            elif may_be_credits and not is_left_out:
                is_left_out, may_be_credits = bool(_CREDITS.match(line)), False
            yield "\n" if is_left_out else line
