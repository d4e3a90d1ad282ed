"""Extracts the lines of a PDF with the optional pypdfium2, for `documents.py`.

A PDF only records where its characters are drawn. This module collects each line with its position,
and `pdf_layout.py` then works out the paragraphs.
"""

import ctypes
import math
import re
import threading
from collections.abc import Iterator
from contextlib import closing
from statistics import median
from typing import Any

from cstlm.errors import missing_extra_message
from cstlm.text.files.signatures import NotTextError
from cstlm.text.formats.pdf_layout import LINE_END_HYPHEN, PrintedLine, text_of_pages
from cstlm.text.notes import emit_note

_PDFIUM_LOCK = threading.Lock()  # PDFium must not be used by two threads at once.
_TRAILER_BYTES = 1 << 12  # A complete PDF has its end marker within this many bytes of its end.
# PDFium gives a control character for a glyph whose meaning the PDF does not record.
_UNKNOWN_GLYPH = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\uffff]")


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def _printed_lines(text_page: Any) -> Iterator[PrintedLine]:
    """Yield the lines of one page that are not blank."""
    from pypdfium2 import raw

    def position(offset: int) -> tuple[float, float, float]:
        """Return the left edge, baseline and font size of the character at a text offset."""
        index = raw.FPDFText_GetCharIndexFromTextIndex(text_page, offset)
        x, y, matrix = ctypes.c_double(), ctypes.c_double(), raw.FS_MATRIX()
        raw.FPDFText_GetCharOrigin(text_page, index, x, y)
        raw.FPDFText_GetMatrix(text_page, index, matrix)
        scale = math.hypot(matrix.c, matrix.d)
        return x.value, y.value, scale * raw.FPDFText_GetFontSize(text_page, index)

    page_text = text_page.get_text_range(errors="replace").replace("\x02", LINE_END_HYPHEN)
    offset = 0  # PDFium counts in UTF-16 code units.
    for line in re.split(f"(?<=[\n{LINE_END_HYPHEN}])", page_text):
        if text := _UNKNOWN_GLYPH.sub("", line).strip():
            first = offset + len(line) - len(line.lstrip())
            last = offset + _utf16_length(line.rstrip()) - 1
            # One character may mislead, as a footnote's raised number does.
            lefts, baselines, sizes = zip(
                *map(position, (first, (first + last) // 2, last)), strict=True
            )
            yield PrintedLine(text, min(lefts), max(lefts), median(baselines), max(sizes))
        offset += _utf16_length(line)


def _read_pages(data: bytes) -> tuple[list[list[PrintedLine]], int]:
    """Return the lines of each page, and the number of pages that have images but no text."""
    import pypdfium2

    pages = []
    image_pages = 0
    with _PDFIUM_LOCK, closing(pypdfium2.PdfDocument(data)) as document:
        for page in document:
            with closing(page):
                pages.append(list(_printed_lines(page.get_textpage())))
                if not pages[-1] and any(page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])):
                    image_pages += 1
    return pages, image_pages


def read_pdf(name: str, data: bytes) -> list[tuple[int, str]]:
    """Return the number and the text of each page. A blank line follows each paragraph."""
    try:
        from pypdfium2 import PdfiumError, raw
    except ImportError:
        what = f"{name} is a PDF, which"
        raise NotTextError(missing_extra_message(what, "pdf", "pypdfium2")) from None
    damaged = NotTextError(f"{name} is a PDF that is damaged or truncated; get a new copy of it")
    # PDFium would silently read what is left of a file that is cut off.
    if b"%%EOF" not in data.rstrip(b"\0")[-_TRAILER_BYTES:]:
        raise damaged
    try:
        pages, image_pages = _read_pages(data)
    except PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise NotTextError(
                f"{name} is an encrypted PDF; save a copy without the password"
            ) from None
        raise damaged from None
    if not any(pages):
        raise NotTextError(
            f"{name} is a PDF that has no text, perhaps because its pages are scanned; run text "
            "recognition (OCR) on it first, for example with ocrmypdf"
        )
    if image_pages:
        emit_note(
            f"{name} has images but no text on {image_pages:,} of its {len(pages):,} pages; if "
            "those pages are scans, run text recognition (OCR) on the file first"
        )
    return text_of_pages(pages)
