"""Streams of UTF-8 text, as chunks or as lines."""

import io
from collections.abc import Iterable, Iterator

from cstlm.text.files import byte_sources
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.encodings import as_utf8
from cstlm.text.files.signatures import refuse_other_formats

_MARK = "\ufeff"


def utf8_chunks(source: TextSource, raw: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    """With \\n for every kind of line break, and no byte order mark at the start."""
    start, left_out = next(raw, b""), _MARK.encode()
    refuse_other_formats(source.name, start)
    decoded = as_utf8(source.name, start, raw, encoding, source.size > 0) if start else ()
    for data in filter(None, decoded):
        data, left_out = data.removeprefix(left_out), b"\n" if data.endswith(b"\r") else b""
        yield data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def lines_of(chunks: Iterable[bytes]) -> Iterator[str]:
    """Each with its line break. Where files were joined, one may start with a byte order mark."""
    held: list[bytes] = []
    for data in chunks:
        if cut := data.rfind(b"\n") + 1:
            text = b"".join([*held, data[:cut]]).decode()
            yield from io.StringIO(text.replace(f"\n{_MARK}", "\n").removeprefix(_MARK))
            held.clear()
        held.append(data[cut:])
    if last := b"".join(held).removesuffix(b"\x1a"):
        yield last.decode().removeprefix(_MARK) + "\n"


def gathered(texts: Iterable[str], is_eager: bool, most: int = 0) -> Iterator[bytes]:
    """Small pieces of text, at `most` so many to a chunk. If `is_eager`, none waits."""
    held, size = [], 0
    for text in texts:
        held.append(text)
        size += len(text)
        if is_eager or len(held) == most or size >= byte_sources.CHUNK_BYTES:
            yield "".join(held).encode()
            held, size = [], 0
    yield "".join(held).encode()
