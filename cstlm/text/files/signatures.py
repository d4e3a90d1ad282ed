"""Recognises files that are not text by their first bytes, so an error can say what they are."""

import re

from cstlm.errors import FileError
from cstlm.text.files.model_signatures import MODEL_FORMATS

INDEX_MAGIC = b"\x89CSTLM\r\n"  # No UTF-8 text starts with this first byte.
PARQUET_MAGIC = b"PAR1\x15"

_SAVE_AS_TEXT = "save it as plain text"
_UNPACK = "unpack it, and give its files or their folder"
# Each row has a pattern for the file's start, what the file is, and the remedy. Order matters.
_OTHER_FORMATS = (
    (re.escape(INDEX_MAGIC), "an index", "give a text file here"),
    *MODEL_FORMATS,
    (rb"%PDF-\d", "a PDF", "take its text out first, with pdftotext for instance"),
    (rb"PK\x03\x04.*?word/", "a Word file", _SAVE_AS_TEXT),
    (rb"\xd0\xcf\x11\xe0", "a Word or other Office file", _SAVE_AS_TEXT),
    (rb"\{\\rtf\d", "an RTF file", _SAVE_AS_TEXT),
    (
        rb"PK\x03\x04.*?(?:xl/|opendocument|epub\+zip)",
        "an office document or e-book",
        _SAVE_AS_TEXT,
    ),
    (rb"PK(?:\x03\x04|\x05\x06)", "a zip archive", _UNPACK),
    (rb".{257}ustar[\0 ][0 ][0\0]", "a tar archive", _UNPACK),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|LZIP\x01|\x1f\x9d|\]\0\0",
        "an archive of a kind that is not read",
        _UNPACK,
    ),
    (
        rb"\x1f\x8b\x08|BZh[1-9]1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd",
        "an archive inside an archive",
        _UNPACK,
    ),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{0,8}[\0\x80-\xff]|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0",
        "an image",
        "give a text file",
    ),
    (PARQUET_MAGIC, "a Parquet file", "leave out --read-as"),
    (rb"ARROW1\0\0|\xff{4}..\0\0\x10\0\0\0", "an Arrow file", "save it as Parquet or JSON Lines"),
    (
        rb"version https://git-lfs\.github\.com/spec/",
        "a Git LFS pointer, and not the file itself",
        "run `git lfs pull`",
    ),
)


class NotTextError(FileError):
    """The error for a file that is not text. When a folder is read, such a file is skipped."""


def refuse_other_formats(name: str, start: bytes) -> None:
    """Raise NotTextError if `start` shows that the file is in a known format other than text."""
    for signature, kind, remedy in _OTHER_FORMATS:
        if re.match(signature, start, re.DOTALL):
            raise NotTextError(f"{name} is {kind}; {remedy}")
