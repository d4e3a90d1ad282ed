"""Extracts the paragraphs of an HTML page, for `documents.py` and for the chapters of an EPUB."""

import codecs
import re
from contextlib import suppress
from html.parser import HTMLParser

from cstlm.text.files.encodings import as_utf8
from cstlm.text.files.signatures import NotTextError

# These elements begin and end a paragraph. Any other element is part of the text around it.
_BLOCKS = frozenset(
    {
        *("address", "article", "aside", "blockquote", "body", "button", "caption", "center"),
        *("dd", "details", "dialog", "div", "dl", "dt", "fieldset", "figcaption", "figure"),
        *("footer", "form", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hr", "legend", "li"),
        *("main", "nav", "ol", "p", "pre", "section", "summary", "table", "td", "th", "tr", "ul"),
    }
)
# The contents of these elements are not part of the page's text.
_SKIPPED = frozenset(
    {
        *("annotation", "datalist", "iframe", "noframes", "noscript", "rp", "rt", "script"),
        *("select", "style", "svg", "template", "textarea", "title", "xml"),
    }
)
_DECLARED_ENCODING = re.compile(
    rb"""<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?([\w.:-]+)""", re.IGNORECASE
)
_MAX_HEAD_BYTES = 1 << 16  # how far into a page its encoding may be declared
# A page that declares one of these encodings means a larger one, as the HTML standard lays down.
_LARGER_ENCODINGS = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "big5hkscs",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
_SOFT_HYPHEN = "\u00ad"


def tidy_paragraph(text: str) -> str:
    """Return a paragraph without soft hyphens, extra white space or empty lines."""
    lines = (" ".join(line.split()) for line in text.replace(_SOFT_HYPHEN, "").split("\n"))
    return "\n".join(filter(None, lines))


class _ParagraphParser(HTMLParser):
    """A parser that collects a page's paragraphs, each with the line on which its text starts."""

    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[tuple[int, str]] = []
        self._texts: list[str] = []  # the pieces of the current paragraph
        self._first_line = 0  # the line of the current paragraph, or 0 until it has some text
        self._is_preformatted = False
        self._skipped_tag = ""  # the outermost element that is being skipped
        self._skipped_depth = 0  # the number of open elements that have that tag

    def end_paragraph(self) -> None:
        # Two line breaks in a row, from <br> or inside <pre>, also separate paragraphs.
        line = self._first_line
        for part in re.split(r"(\n\s*\n)", "".join(self._texts).strip()):
            if text := tidy_paragraph(part):
                self.paragraphs.append((min(line, self.getpos()[0]), text))
            line += part.count("\n") if self._is_preformatted else 0
        self._texts.clear()
        self._first_line = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if self._skipped_depth:
            # The end tags of a pronunciation guide (<rt>, <rp>) are optional, so they never nest.
            if self._skipped_tag in ("rt", "rp") and tag in ("rt", "rp"):
                self._skipped_tag = tag
            elif tag == self._skipped_tag:
                self._skipped_depth += 1
        elif tag in _SKIPPED:
            self._skipped_tag, self._skipped_depth = tag, 1
        elif tag == "br":
            self._texts.append("\n")
        elif tag in _BLOCKS:
            self.end_paragraph()
            self._is_preformatted |= tag == "pre"

    def handle_endtag(self, tag: str) -> None:
        if self._skipped_depth:
            if tag == self._skipped_tag or (tag == "ruby" and self._skipped_tag in ("rt", "rp")):
                self._skipped_depth -= 1
        elif tag in _BLOCKS:
            self.end_paragraph()
            self._is_preformatted &= tag != "pre"

    def handle_data(self, data: str) -> None:
        if self._skipped_depth:
            return
        if not self._first_line and (text := data.lstrip()):
            self._first_line = self.getpos()[0] + data.count("\n", 0, len(data) - len(text))
        self._texts.append(data if self._is_preformatted else data.replace("\n", " "))

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """Skip `<![…>` as a browser does. The base class fails on a keyword that it lacks."""
        return self.parse_bogus_comment(i)


def _declared_encoding(data: bytes, label: str | None) -> str | None:
    """Return the encoding that `label` or the page declares, or None if it should be detected.

    Editors often save a page as UTF-8 or UTF-16 without changing its declaration, so a declaration
    only counts if the bytes are in neither, and are valid in the declared encoding.
    """
    if not label and (declaration := _DECLARED_ENCODING.search(data, 0, _MAX_HEAD_BYTES)):
        label = declaration[1].decode()
    if not label or data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return None
    with suppress(UnicodeError):
        data.decode()
        if b"\x1b$" not in data:  # ISO-2022-JP looks like ASCII, apart from this escape sequence.
            return None
    with suppress(LookupError, ValueError):
        encoding = codecs.lookup(label).name
        encoding = _LARGER_ENCODINGS.get(encoding, encoding)
        data.decode(encoding)
        return None if encoding.startswith("utf") else encoding
    return None


def page_paragraphs(
    name: str, data: bytes, encoding: str | None = None, label: str | None = None
) -> list[tuple[int, str]]:
    """Return each paragraph of a page, with the line of the HTML on which it starts.

    `encoding` is the user's choice, and `label` is an encoding that is declared outside the page.
    """
    encoding = encoding or _declared_encoding(data, label)
    text = b"".join(as_utf8(name, data, iter(()), encoding, may_wait=True)).decode()
    text = re.sub("\r\n?", "\n", text.removeprefix("\ufeff"))
    parser = _ParagraphParser()
    # Python refuses to convert a number with thousands of digits, and no character has over 7.
    text = re.sub(r"&#0*+\d{8,};?", "\ufffd", re.sub("&#0+(?=[0-9])", "&#", text))
    # The line break makes the parser release the last text. Closing the parser would instead turn
    # a tag that is cut off into text.
    parser.feed(f"{text}\n")
    parser.end_paragraph()
    return parser.paragraphs


def web_archive_paragraphs(name: str, data: bytes, encoding: str | None) -> list[str]:
    """Return the paragraphs of the main page in an MHTML file."""
    from email import message_from_bytes

    for part in message_from_bytes(data).walk():
        page = part.get_payload(decode=True) if part.get_content_type() == "text/html" else None
        if isinstance(page, bytes):
            paragraphs = page_paragraphs(name, page, encoding, part.get_content_charset())
            return [text for _, text in paragraphs]
    raise NotTextError(f"{name} is a web archive with no page in it; save the page again")
