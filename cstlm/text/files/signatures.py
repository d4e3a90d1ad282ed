"""Recognises files that are not text by their first bytes, so an error can say what they are."""

import re

from cstlm.errors import FileError
from cstlm.text.files.model_signatures import MODEL_FORMATS

INDEX_MAGIC = b"\x89CSTLM\r\n"  # No UTF-8 text starts with this first byte.
PARQUET_MAGIC = b"PAR1\x15"
PDF_SIGNATURE = rb"%PDF-\d"
ZIP_SIGNATURE = rb"PK(?:\x03\x04|\x05\x06)"
TAR_SIGNATURE = rb"(?s:.{257})ustar[\0 ][0 ][0\0]"

_SAVE_AS_TEXT = "save it as .docx or as plain text"
_PLAIN_TEXT_ONLY = "use a plain text file here"
_UNPACK = "unpack it first"
# Each row has a pattern for the file's start, what the file is, and the remedy. Order matters.
# Documents and archives only get this far where plain text is required, as for a lesson file.
_OTHER_FORMATS = (
    (re.escape(INDEX_MAGIC), "an index", "use a text file here"),
    *MODEL_FORMATS,
    (PDF_SIGNATURE, "a PDF", _PLAIN_TEXT_ONLY),
    (ZIP_SIGNATURE, "a zip archive or a document", _PLAIN_TEXT_ONLY),
    (TAR_SIGNATURE, "a tar archive", _PLAIN_TEXT_ONLY),
    (
        rb"\xd0\xcf\x11\xe0",
        "a Word or other Office file that is in an old format or is password-protected",
        f"{_SAVE_AS_TEXT}, without a password",
    ),
    (rb"\{\\rtf\d", "an RTF file", _SAVE_AS_TEXT),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|LZIP\x01|\x1f\x9d|\]\0\0",
        "an archive in a format that cstlm cannot read",
        _UNPACK,
    ),
    (
        rb"\x1f\x8b\x08|BZh[1-9]1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd",
        "compressed twice",
        _UNPACK,
    ),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{0,8}[\0\x80-\xff]|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0",
        "an image",
        "use a text file instead",
    ),
    (PARQUET_MAGIC, "a Parquet file", "omit --read-as"),
    (rb"ARROW1\0\0|\xff{4}..\0\0\x10\0\0\0", "an Arrow file", "save it as Parquet or JSON Lines"),
    (
        rb"version https://git-lfs\.github\.com/spec/",
        "a Git LFS pointer rather than the file itself",
        "run `git lfs pull`",
    ),
)


class NotTextError(FileError):
    """The error for a file that has no readable text. In a folder or an archive, it is skipped."""


def refuse_other_formats(name: str, start: bytes) -> None:
    """Raise NotTextError if `start` shows that the file is in a known format other than text."""
    for signature, kind, remedy in _OTHER_FORMATS:
        if re.match(signature, start, re.DOTALL):
            raise NotTextError(f"{name} is {kind}; {remedy}")
