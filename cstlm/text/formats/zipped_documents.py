"""Extracts the paragraphs of the documents that are zip archives of XML files.

These are EPUB books, Word files (.docx) and OpenDocument texts (.odt). Elements are matched without
their namespaces, which differ between the versions of each format.
"""

import posixpath
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from cstlm.text.files.archives import ZipArchive
from cstlm.text.files.signatures import NotTextError
from cstlm.text.formats.web_pages import page_paragraphs, tidy_paragraph

_EPUB_CONTAINER = "META-INF/container.xml"
_EPUB_ENCRYPTION = "META-INF/encryption.xml"
_OPENDOCUMENT_MANIFEST = "META-INF/manifest.xml"
_OPENDOCUMENT_TEXT = b"application/vnd.oasis.opendocument.text"


class _Markup(NamedTuple):
    """The names of the elements that matter in a word processor's XML."""

    paragraphs: tuple[str, ...]
    text: tuple[str, ...]  # Only characters that are inside one of these elements are text.
    characters: Mapping[str, str]  # the empty elements that represent a character
    skipped: tuple[str, ...]  # deleted text, comments, pronunciation guides and the like


_WORD = _Markup(
    paragraphs=("p",),
    text=("t",),
    characters={"br": "\n", "cr": "\n", "tab": " ", "ptab": " ", "noBreakHyphen": "-"},
    skipped=("del", "moveFrom", "rt", "Fallback"),  # A fallback repeats a text box for old readers.
)
_OPENDOCUMENT = _Markup(
    paragraphs=("p", "h"),
    text=("p", "h"),
    characters={"line-break": "\n", "tab": " ", "s": " "},
    skipped=(
        *("tracked-changes", "annotation", "note-citation", "ruby-text"),
        *("title", "desc", "binary-data"),  # These describe or hold an image.
    ),
)


class _ParagraphCollector:
    """A target for the XML parser that collects paragraphs, in the order in which they begin."""

    def __init__(self, markup: _Markup) -> None:
        self._markup = markup
        self._paragraphs: list[list[str]] = []
        self._open_paragraphs: list[list[str]] = []  # A text box or a footnote nests paragraphs.
        self._text_depth = 0
        self._skipped_depth = 0

    def start(self, tag: str, attributes: object) -> None:
        name = tag.rpartition("}")[2]
        if self._skipped_depth or name in self._markup.skipped:
            self._skipped_depth += 1
            return
        if name in self._markup.text:
            self._text_depth += 1
        if name in self._markup.paragraphs:
            self._paragraphs.append([])
            self._open_paragraphs.append(self._paragraphs[-1])
        elif name in self._markup.characters and self._open_paragraphs:
            self._open_paragraphs[-1].append(self._markup.characters[name])

    def end(self, tag: str) -> None:
        name = tag.rpartition("}")[2]
        if self._skipped_depth:
            self._skipped_depth -= 1
            return
        if name in self._markup.text:
            self._text_depth -= 1
        if name in self._markup.paragraphs:
            self._open_paragraphs.pop()

    def data(self, text: str) -> None:
        if self._text_depth and self._open_paragraphs and not self._skipped_depth:
            self._open_paragraphs[-1].append(text.replace("\n", " "))

    def close(self) -> list[str]:
        return [text for each in self._paragraphs if (text := tidy_paragraph("".join(each)))]


def _parse(archive: ZipArchive, path: str, target: _ParagraphCollector | None = None) -> Any:
    """Parse one XML part of a document. Return its root element, or the result of `target`."""
    data = archive.read(path)
    try:
        return ElementTree.fromstring(data, ElementTree.XMLParser(target=target))
    except (ElementTree.ParseError, LookupError, ValueError):
        raise NotTextError(
            f"{archive.name} has a damaged internal file, {path}; get a new copy of it"
        ) from None


def _resolve(folder: str, link: str) -> str:
    """Return the path in the archive for a link from a part that is in `folder`."""
    return posixpath.normpath(posixpath.join("/", folder, unquote(link))).lstrip("/")


def _epub_paragraphs(archive: ZipArchive) -> Iterator[str]:
    """Yield the paragraphs of a book's chapters, in the reading order that its spine gives."""
    root_file = _parse(archive, _EPUB_CONTAINER).find(".//{*}rootfile[@full-path]")
    if root_file is None:
        raise NotTextError(
            f"{archive.name} is an EPUB that does not list its contents; get a new copy of it"
        )
    package_path = root_file.get("full-path")
    package = _parse(archive, package_path)
    items = {item.get("id"): item for item in package.iterfind(".//{*}manifest/{*}item")}
    encrypted = set()  # Many books encrypt only their fonts, and can be read.
    if _EPUB_ENCRYPTION in archive:
        references = _parse(archive, _EPUB_ENCRYPTION).iterfind(".//{*}CipherReference")
        encrypted = {_resolve("", reference.get("URI", "")) for reference in references}
    for reference in package.iterfind(".//{*}spine/{*}itemref"):
        item = items.get(reference.get("idref"))
        if item is None or item.get("media-type", "").startswith("image/"):
            continue
        path = _resolve(posixpath.dirname(package_path), item.get("href", "").partition("#")[0])
        if path in encrypted:
            raise NotTextError(f"{archive.name} is an EPUB locked by DRM; use a copy without DRM")
        for _, text in page_paragraphs(f"{archive.name}/{path}", archive.read(path)):
            yield text


def _related_parts(archive: ZipArchive, part: str, kind: str) -> list[str]:
    """Return the parts of a given kind that an Office file links to from `part`, or from ""."""
    folder, name = posixpath.split(part)
    links = posixpath.join(folder, "_rels", f"{name}.rels")
    return [
        _resolve(folder, link.get("Target", ""))
        for link in (_parse(archive, links) if links in archive else ())
        if link.get("Type", "").endswith(f"/{kind}")
    ]


def _word_paragraphs(archive: ZipArchive, body: str) -> Iterator[str]:
    """Yield the paragraphs of a Word file's body, and then those of its footnotes and endnotes."""
    footnotes = _related_parts(archive, body, "footnotes")
    for part in (body, *footnotes, *_related_parts(archive, body, "endnotes")):
        yield from _parse(archive, part, _ParagraphCollector(_WORD))


def _opendocument_paragraphs(archive: ZipArchive) -> Iterator[str]:
    if b"encryption-data" in archive.read(_OPENDOCUMENT_MANIFEST):
        raise NotTextError(
            f"{archive.name} is password-protected; save a copy without the password"
        )
    yield from _parse(archive, "content.xml", _ParagraphCollector(_OPENDOCUMENT))


def read_zipped_document(archive: ZipArchive) -> tuple[str, Iterator[str]]:
    """Return what kind of document the archive is, and its paragraphs."""
    if _EPUB_CONTAINER in archive:
        return "an EPUB", _epub_paragraphs(archive)
    if "mimetype" in archive and archive.read("mimetype").startswith(_OPENDOCUMENT_TEXT):
        return "an OpenDocument text", _opendocument_paragraphs(archive)
    for body in _related_parts(archive, "", "officeDocument"):
        if body.startswith("word/"):
            return "a Word file", _word_paragraphs(archive, body)
    raise NotTextError(
        f"{archive.name} is a spreadsheet, a presentation or another office file that cstlm cannot "
        "read; save it as CSV, PDF or plain text"
    )
