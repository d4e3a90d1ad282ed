r"""Streams of UTF-8 text, as chunks of bytes or as lines.

`utf8_chunks` finishes the work of this package: whatever a file's encoding and line breaks, the
result is UTF-8 with \n. The readers in `formats/` use the other two functions to go from chunks to
lines and back.
"""

import io
from collections.abc import Iterable, Iterator

from cstlm.text.files import byte_sources
from cstlm.text.files.arpa_detection import refuse_arpa
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.encodings import as_utf8
from cstlm.text.files.signatures import refuse_other_formats

_BOM = "\ufeff"  # the byte order mark
DOS_END_OF_FILE = b"\x1a"  # Ctrl-Z


def utf8_chunks(source: TextSource, raw: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    r"""Yield the `raw` chunks as UTF-8, with \n line breaks and no leading byte order mark."""
    start = next(raw, b"")
    if not start:
        return
    refuse_other_formats(source.name, start)
    decoded = as_utf8(source.name, start, raw, encoding, may_wait=source.size > 0)
    prefix_to_drop = _BOM.encode()
    for chunk in filter(None, refuse_arpa(source.name, decoded)):
        data = chunk.removeprefix(prefix_to_drop)
        # A \r\n may be split between two chunks, and must still give one line break.
        prefix_to_drop = b"\n" if chunk.endswith(b"\r") else b""
        yield data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def lines_of(chunks: Iterable[bytes]) -> Iterator[str]:
    r"""Yield each line, ending in \n.

    A byte order mark at the start of any line is dropped, since concatenating files leaves one
    there.
    """
    held: list[bytes] = []
    for data in chunks:
        if cut := data.rfind(b"\n") + 1:
            text = b"".join([*held, data[:cut]]).decode()
            yield from io.StringIO(text.replace(f"\n{_BOM}", "\n").removeprefix(_BOM))
            held.clear()
        held.append(data[cut:])
    if last := b"".join(held).removesuffix(DOS_END_OF_FILE):
        yield last.decode().removeprefix(_BOM) + "\n"


def gather_chunks(texts: Iterable[str], is_eager: bool, max_pieces: int = 0) -> Iterator[bytes]:
    """Join small pieces of text into chunks of UTF-8.

    A chunk holds at most `max_pieces` pieces, unless that is 0. If `is_eager` is set, every piece
    is yielded at once as a chunk of its own.
    """
    held, size = [], 0
    for text in texts:
        held.append(text)
        size += len(text)
        if is_eager or len(held) == max_pieces or size >= byte_sources.CHUNK_BYTES:
            yield "".join(held).encode()
            held, size = [], 0
    yield "".join(held).encode()
