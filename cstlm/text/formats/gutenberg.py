"""Removes the header, credits and licence that Project Gutenberg puts around a book.

`sentence_blocks.py` applies this only to text that is read as prose.
"""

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
    """Yield the lines of the books in a file. Other lines become blank, to keep the numbering."""
    lines = iter(lines)
    for line in lines:
        yield "\n"
        if not _START.match(line):
            continue
        # Skip the rest of the start marker if it is wrapped, then any paragraph of credits.
        is_skipping = not line.rstrip().endswith("*")
        may_be_credits = True
        for line in lines:
            if _END.match(line):
                yield "\n"
                break
            if line.isspace():
                is_skipping = False
            elif may_be_credits and not is_skipping:
                is_skipping = bool(_CREDITS.match(line))
                may_be_credits = False
            yield "\n" if is_skipping else line
