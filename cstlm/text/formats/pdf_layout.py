"""Rebuilds running text from the positions of the lines that `pdf.py` finds.

Page numbers and running headers are removed, hyphenated words are joined, and a blank line is put
after each paragraph. The lines stay wrapped, as in a text file, and --prose joins them later.
"""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

LINE_END_HYPHEN = "\ufffe"  # PDFium puts this in place of a hyphen that ends a line.
_BROKEN_WORD = re.compile(rf"(?<!\w)(\w++){LINE_END_HYPHEN}\n(\w+)")
_SENTENCE_END = re.compile(r"[.!?:…。！？।؟][\"'”’»)」]*$")
_PARAGRAPH_SPACING = 1.2  # Lines this many times further apart than usual are in two paragraphs.
_MAX_USUAL_SPACING = 2.6  # This is double spacing, as a multiple of the font size.
_MIN_HEADER_PAGES = 3


class PrintedLine(NamedTuple):
    """A line of a page. Positions are in points, and the baseline is measured from the bottom."""

    text: str
    left: float
    right: float
    baseline: float
    font_size: float


def _spacing(line: PrintedLine, following: PrintedLine) -> float:
    """Return how far `following` is below `line`, as a multiple of the font size."""
    font_size = max(min(line.font_size, following.font_size), 1)
    return (line.baseline - following.baseline) / font_size


def _usual_spacing(pages: list[list[PrintedLine]]) -> float:
    """Return the spacing inside a paragraph. It is the lower quartile, as others are wider."""
    spacings = (_spacing(*pair) for page in pages for pair in pairwise(page))
    plausible = sorted(each for each in spacings if 0.5 < each <= _MAX_USUAL_SPACING)
    return plausible[len(plausible) // 4] if plausible else 1


def _margin_lines(page: list[PrintedLine], usual_spacing: float) -> list[PrintedLine]:
    """Return the page's top and bottom lines, if a gap separates them from the other lines."""
    rows: dict[float, list[PrintedLine]] = {}
    for line in page:
        rows.setdefault(round(line.baseline, 0), []).append(line)
    ordered = [rows[baseline] for baseline in sorted(rows, reverse=True)]
    if len(ordered) < 2:
        return []
    min_gap = _PARAGRAPH_SPACING * usual_spacing
    header = ordered[0] if _spacing(ordered[0][0], ordered[1][0]) > min_gap else []
    footer = ordered[-1] if _spacing(ordered[-2][0], ordered[-1][0]) > min_gap else []
    return header + footer


def _without_headers(
    pages: list[list[PrintedLine]], usual_spacing: float
) -> list[list[PrintedLine]]:
    """Remove the top and bottom lines that recur, apart from digits, on a third of the pages."""

    def pattern(line: PrintedLine) -> tuple[float, str]:
        return round(line.baseline, 0), re.sub(r"\d+", "0", line.text)

    counts = Counter(pattern(line) for page in pages for line in _margin_lines(page, usual_spacing))
    min_count = max(_MIN_HEADER_PAGES, len(pages) / 3)
    return [[line for line in page if counts[pattern(line)] < min_count] for page in pages]


def _ends_paragraph(
    line: PrintedLine, following: PrintedLine, right_margin: float, is_before_gap: bool
) -> bool:
    """Return whether a paragraph ends with `line`.

    A false end would split a sentence, so the text must agree with the layout.
    """
    if not _SENTENCE_END.search(line.text[-8:]):
        return is_before_gap and not following.text[0].islower()
    is_short = right_margin - line.right > 5 * line.font_size
    is_before_indent = 0.5 * line.font_size < following.left - line.left < 5 * line.font_size
    return is_before_gap or is_short or is_before_indent


def _page_text(page: list[PrintedLine], next_line: PrintedLine | None, usual_spacing: float) -> str:
    """Return a page's lines, with a blank line after each paragraph that ends on the page."""
    min_gap = _PARAGRAPH_SPACING * usual_spacing
    texts = []
    for number, (line, following) in enumerate(zip(page, [*page[1:], next_line], strict=True)):
        # The margin comes from nearby lines, because a page may have several columns.
        right_margin = max(each.right for each in page[max(number - 3, 0) : number + 2])
        is_end = following is None or _ends_paragraph(
            line, following, right_margin, _spacing(line, following) > min_gap
        )
        texts.append(line.text + ("\n\n" if is_end else "\n"))
    return "".join(texts)


def _join_broken_words(texts: list[str]) -> list[str]:
    """Remove each hyphen at the end of a line, unless it belongs to the word, as in well-known.

    The document's own spelling of the word elsewhere decides. A word that occurs nowhere else is
    treated like the majority, since some documents never break words and others often do.
    """
    texts = texts.copy()
    for number, text in enumerate(texts[:-1]):
        if text.endswith(f"{LINE_END_HYPHEN}\n"):  # The word continues on the next page.
            head = text.rsplit(maxsplit=1)[-1]
            texts[number] = texts[number].removesuffix(f"{head}\n").rstrip(" \n") + "\n"
            texts[number + 1] = f"{head}\n{texts[number + 1]}"
    whole = "".join(texts).lower()
    words = set(re.findall(r"[\w-]+", whole))
    broken = _BROKEN_WORD.findall(whole)
    breaks_words = sum(head + tail in words for head, tail in broken) > len(broken) / 4

    def join(match: re.Match[str]) -> str:
        solid, hyphenated = match[1] + match[2], f"{match[1]}-{match[2]}"
        if solid.lower() in words or (breaks_words and hyphenated.lower() not in words):
            return solid
        return hyphenated

    return [_BROKEN_WORD.sub(join, text).replace(LINE_END_HYPHEN, "-") for text in texts]


def text_of_pages(pages: list[list[PrintedLine]]) -> list[tuple[int, str]]:
    """Return the number and the text of each page that has text."""
    usual_spacing = _usual_spacing(pages)
    bodies = _without_headers(pages, usual_spacing)
    numbered = {number: page for number, page in enumerate(bodies, 1) if page}
    next_lines = [*(page[0] for page in numbered.values()), None][1:]
    texts = [
        _page_text(page, next_line, usual_spacing)
        for page, next_line in zip(numbered.values(), next_lines, strict=True)
    ]
    return list(zip(numbered, _join_broken_words(texts), strict=True))
