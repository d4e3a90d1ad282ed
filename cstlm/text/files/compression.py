"""Unpacks gzip, bzip2, xz and zstd: every stream of a file, or an error.

The standard library's file classes take whatever follows a bzip2 or xz stream for the file's end,
unless it is a sound stream. So padding, or damage, would lose the rest without a word.
"""

import bz2
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Protocol

from cstlm.errors import FileError


class _Stream(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _GzipStream:
    def __init__(self) -> None:
        self._inner = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        text = self._inner.decompress(self._inner.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._inner.eof, self._inner.unused_data
        self.needs_input = len(text) < max_length
        return text


def _zstd_stream() -> tuple[_Stream, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    window = zstd.DecompressionParameter.window_log_max  # large corpora are packed with --long
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), zstd.ZstdError


# By signature: a new stream, and what it raises on damage.
_KINDS: dict[bytes, Callable[[], tuple[_Stream, type[Exception]]]] = {
    rb"\x1f\x8b": lambda: (_GzipStream(), zlib.error),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": lambda: (bz2.BZ2Decompressor(), OSError),
    rb"\xfd7zXZ": lambda: (lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd_stream,
}


def is_packed(start: bytes) -> bool:
    return any(re.match(signature, start) for signature in _KINDS)


def unpacked(name: str, data: bytes, rest: Iterator[bytes], chunk_bytes: int) -> Iterator[bytes]:
    """`data` is the start of a file that `is_packed`."""
    new_stream = next(kind for signature, kind in _KINDS.items() if re.match(signature, data))
    while data:
        stream, damage = new_stream()
        while not stream.eof:
            if stream.needs_input and not (data := data or next(rest, b"")):
                raise FileError(f"{name} is an archive that is cut off; fetch it again")
            try:
                text, data = stream.decompress(data, chunk_bytes), b""
            except damage:
                raise FileError(f"{name} is an archive that is damaged; fetch it again") from None
            if text:
                yield text
        data = stream.unused_data.lstrip(b"\0")  # padding
        while not data and (more := next(rest, b"")):
            data = more.lstrip(b"\0")
