"""Recognises web pages, EPUB books, word processor files and PDFs, and chooses their reader.

The readers are imported only when they are needed, so that plain text does not pay for them.
"""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from cstlm.text.files.open_file import OpenFile
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.files.signatures import PDF_SIGNATURE, NotTextError

if TYPE_CHECKING:
    from cstlm.text.files.archives import ZipArchive

_SNIFFED_BYTES = 1 << 14
# Plain text may mention tags, so a page must begin as only a whole page does.
_PAGE_START = (
    rb"(?is)(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?(?:\s++|<\?xml[^>]*+>|<!--.*?-->)*+"
    rb"(?:<!doctype\s+html|<(?:html|head)(?:\s[^>]*+)?>(?:\s*+<[!a-z]|.*</html>))"
)
# If the file's name says that it is a page, one common tag is enough.
_PAGE_NAME = r"(?i)\.(?:x?html|htm)(?:\.(?:gz|bz2|xz|zst))?$"
_COMMON_TAG = rb"(?i)<(?:html|head|body|meta|title|script|style|div|span|table|h[1-6]|p|a|br)[\s/>]"
# A browser's "single file" format (MHTML) is a mail message that holds a page and its images.
_WEB_ARCHIVE_START = (
    rb"(?i)(?:From: [<\"]Saved by .*\n(?:.+\n)*?|MIME-Version: 1\.0\s+)"
    rb"Content-Type: multipart/related"
)


class Document(NamedTuple):
    """The text of a document, with a blank line after each paragraph."""

    note: str  # what the user is told, after the file's name
    # Each piece has whole lines. Its number is reported as their line number, and never decreases.
    pieces: list[tuple[int, str]]


def _paragraph_document(name: str, kind: str, paragraphs: Iterable[str]) -> Document:
    """Return a document that has no lines of its own, so that its paragraphs are numbered."""
    pieces = [(number, f"{text}\n\n") for number, text in enumerate(paragraphs, 1)]
    if not pieces:
        raise NotTextError(f"{name} is {kind} that contains no text; choose another file")
    return Document(
        f"is {kind}, so its text is extracted, and line numbers refer to paragraphs", pieces
    )


def _read_zipped_document(archive: "ZipArchive") -> Document:
    from cstlm.text.formats.zipped_documents import read_zipped_document

    return _paragraph_document(archive.name, *read_zipped_document(archive))


def _read_pdf(file: OpenFile) -> Document:
    from cstlm.text.formats.pdf import read_pdf

    note = "is a PDF, so its text is extracted, and line numbers refer to pages"
    return Document(note, read_pdf(file.name, b"".join(file.chunks)))


def _read_web_page(file: OpenFile, encoding: str | None) -> Document:
    from cstlm.text.formats.web_pages import page_paragraphs

    paragraphs = page_paragraphs(file.name, b"".join(file.chunks), encoding)
    if not paragraphs:
        raise NotTextError(
            f"{file.name} is a web page that has no text outside its tags and scripts; print the "
            "page to PDF from a browser, or use --read-as text to read the HTML itself"
        )
    return Document(
        "is a web page, so its text is extracted; use --read-as text to read the HTML itself",
        [(line, f"{text}\n\n") for line, text in paragraphs],
    )


def _read_web_archive(file: OpenFile, encoding: str | None) -> Document:
    from cstlm.text.formats.web_pages import web_archive_paragraphs

    paragraphs = web_archive_paragraphs(file.name, b"".join(file.chunks), encoding)
    return _paragraph_document(file.name, "a web page", paragraphs)


def _is_web_page(file: OpenFile) -> bool:
    start = file.start[:_SNIFFED_BYTES].replace(b"\0", b"")  # This also finds tags in UTF-16.
    if b"<" not in start:
        return False
    has_page_name = re.search(_PAGE_NAME, file.name)
    return bool(re.match(_PAGE_START, start) or (has_page_name and re.search(_COMMON_TAG, start)))


def read_document(file: OpenFile, options: ReadOptions) -> Document | None:
    """Return the text of a document, or None if the file is not one and has not been read.

    A web page is text already, so it is not treated as a document if the user has named a format.
    """
    if file.zip:
        return _read_zipped_document(file.zip)
    if re.match(PDF_SIGNATURE, file.start):
        return _read_pdf(file)
    if options.read_as is not None:
        return None
    if re.match(_WEB_ARCHIVE_START, file.start[:_SNIFFED_BYTES]):
        return _read_web_archive(file, options.encoding)
    return _read_web_page(file, options.encoding) if _is_web_page(file) else None
