"""Decompresses gzip, bzip2, xz and zstd for `byte_sources.py`.

A file may hold several compressed streams in a row. Either all of them are read, or there is an
error. The standard library's file classes are not used, because they treat anything after a bzip2
or xz stream that is not a valid stream as the end of the file. Padding or damage would then
silently lose the rest.
"""

import bz2
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Protocol

from cstlm.errors import FileError


class _Decompressor(Protocol):
    """The interface that the standard library's bzip2, xz and zstd decompressors share."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _GzipDecompressor:
    """An adapter that gives zlib the same interface."""

    def __init__(self) -> None:
        self._inner = zlib.decompressobj(zlib.MAX_WBITS | 16)  # The 16 asks for a gzip header.
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        text = self._inner.decompress(self._inner.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._inner.eof, self._inner.unused_data
        self.needs_input = len(text) < max_length
        return text


def _new_zstd_decompressor() -> tuple[_Decompressor, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    # Allow the largest window, since large corpora are often compressed with --long.
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), zstd.ZstdError


# Each key is a pattern for a file's first bytes. Its value returns a new decompressor, and the
# exception that the decompressor raises on damaged data.
_DECOMPRESSORS: dict[bytes, Callable[[], tuple[_Decompressor, type[Exception]]]] = {
    rb"\x1f\x8b": lambda: (_GzipDecompressor(), zlib.error),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": lambda: (bz2.BZ2Decompressor(), OSError),
    rb"\xfd7zXZ": lambda: (lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _new_zstd_decompressor,
}


def is_compressed(start: bytes) -> bool:
    return any(re.match(signature, start) for signature in _DECOMPRESSORS)


def decompress_chunks(
    name: str, data: bytes, rest: Iterator[bytes], chunk_bytes: int
) -> Iterator[bytes]:
    """Yield a compressed file's contents, at most `chunk_bytes` at a time.

    `data` is the file's first chunk, which must pass `is_compressed`, and `rest` yields the others.
    """
    new_decompressor = next(
        factory for signature, factory in _DECOMPRESSORS.items() if re.match(signature, data)
    )
    while data:
        decompressor, damage_error = new_decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not data:
                data = next(rest, b"")
                if not data:
                    raise FileError(
                        f"{name} is a compressed file that is truncated; get a new copy of it"
                    )
            try:
                text = decompressor.decompress(data, chunk_bytes)
            except damage_error:
                raise FileError(
                    f"{name} is a compressed file that is damaged; get a new copy of it"
                ) from None
            data = b""
            if text:
                yield text
        # Skip any NUL padding. What remains must be another stream.
        data = decompressor.unused_data.lstrip(b"\0")
        while not data and (more := next(rest, b"")):
            data = more.lstrip(b"\0")
