"""Detects a file's character encoding, and converts its bytes to UTF-8.

The entry point is `as_utf8`, at the end. It uses the first of these that applies:

1. the encoding that the user gave;
2. a byte order mark;
3. UTF-16 or UTF-32 (the wide encodings), if NUL bytes near the start suggest one;
4. UTF-8, with any stray invalid bytes replaced;
5. a legacy code page such as cp1252, guessed from the first bytes that are not UTF-8.

A guessed code page and replaced bytes are always reported in a note.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.text.files.signatures import NotTextError
from cstlm.text.notes import emit_note

_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_WESTERN = "cp1252"
# These code pages are still in use, and each is the largest of its family. Rarer ones are left out,
# since they would only be guessed by accident.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950, 866)),
    *("iso8859_2", "koi8_r", "mac_roman", "gb18030", "big5hkscs", "euc_jp"),
)
_MAX_LOOK_AHEAD_BYTES = 1 << 24
_CODE_PAGE_SAMPLE_BYTES = 1 << 16
_WIDE_SAMPLE_BYTES = 4096
_MAX_STRAY_FAULTS = 3
_MAX_LINES_NAMED = 5
_REPLACEMENT = "\ufffd"


def canonical_encoding_name(name: object) -> str:
    """Return Python's own name for a text encoding, or raise UsageError if it has none."""
    try:
        # Decoding rejects the codecs that are not for text, such as base64.
        b"\n\0\0\0".decode(name, "replace")  # type: ignore[arg-type]
        return codecs.lookup(name).name  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise UsageError(
            f"{name!r} is not a known text encoding; use a name such as utf-8 or cp1252"
        ) from None


def _encoding_from_bom(start: bytes) -> str | None:
    """Return the encoding that a byte order mark announces, or None if there is no mark."""
    for encoding in (*_WIDE_ENCODINGS, "utf-8"):
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    return None


def _count_non_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


class _TextEvidence(NamedTuple):
    """Evidence that the start of a file is text in some encoding. Greater tuples are likelier."""

    spaces: int = 0
    ascii_share: float = 0


def _evidence_for(encoding: str, start: bytes) -> _TextEvidence:
    """Decode `start` and measure how much it looks like text.

    There is no evidence if over 2% of the characters are invalid, control, unassigned or private.
    """
    text = codecs.getincrementaldecoder(encoding)("replace").decode(start[:_WIDE_SAMPLE_BYTES])
    implausible = sum(
        character == _REPLACEMENT
        or (unicodedata.category(character) in ("Cc", "Cn", "Co") and not character.isspace())
        for character in text
    )
    if not text or 50 * implausible > len(text):
        return _TextEvidence()
    return _TextEvidence(
        spaces=len(re.findall("[ \r\n]", text)),
        ascii_share=len(text.encode("ascii", "ignore")) / len(text),
    )


def _likeliest_wide_encoding(start: bytes) -> str:
    return max(_WIDE_ENCODINGS, key=lambda encoding: _evidence_for(encoding, start))


def _wide_encoding_of(name: str, start: bytes) -> str | None:
    """Return the wide encoding that explains the NUL bytes in `start`, or None if they are strays.

    Raise NotTextError if the file is binary.
    """
    wide = _likeliest_wide_encoding(start)
    evidence = _evidence_for(wide, start)
    narrow = start[:_WIDE_SAMPLE_BYTES].replace(b"\0", b"")
    control_bytes = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", narrow))
    if 100 * control_bytes <= len(narrow):  # Without its NULs, it could be ordinary text.
        has_more_spaces = len(re.findall(rb"[ \r\n]", narrow)) > 2 * evidence.spaces
        if has_more_spaces or (_is_utf8(narrow) and evidence.ascii_share < 0.5):
            return None
    if not any(evidence):
        raise NotTextError(
            f"{name} is not text: it contains NUL and other control bytes; use a text file instead"
        )
    return wide


def _reads_as_western(sample: bytes) -> bool:
    """Return whether the sample is plausible as Western European text.

    In such text, accented letters occur among plain ones, and symbols do not occur inside words.
    """
    text = sample.decode(_WESTERN, "replace")
    rare_symbol = "[\ufffd¤¦¨¬¯¸ÿþƒˆ˜‰†‡]"
    symbol_in_word = r"[^\W\d][¡-©±¹³¿¼¾][^\W\d]"
    run_of_accents = "[À-þ]{4}"
    implausible = re.findall(f"{rare_symbol}|{symbol_in_word}|{run_of_accents}", text)
    return 50 * len(implausible) <= _count_non_ascii(text)


def _guess_code_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes  # It is slow to import, and seldom needed.

    without_euro = re.sub(rb"(?<![\x80-\xfe])\x80", b" ", sample)  # See `_decode_euro`.
    matches = from_bytes(without_euro, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False)
    best = matches.best()
    if _reads_as_western(sample):
        # Code pages for Latin letters differ so little that a near tie goes to the commonest.
        western = next(
            (match for match in matches if _WESTERN in match.could_be_from_charset), None
        )
        is_beaten = (
            best and western and len(sample) > 300 and best.coherence > western.coherence + 0.04
        )
        return best.encoding if best and is_beaten else _WESTERN
    return best.encoding if best else None


def _code_page_of(name: str, data: bytes) -> str | None:
    """Return the code page of bytes that are not valid UTF-8, or None for UTF-8 with a few faults.

    Raise NotTextError if no code page fits.
    """
    lines = [line for line in data.splitlines() if not line.isascii()]
    texts = [line.decode(errors="replace") for line in lines]
    bad_lines = sum(_REPLACEMENT in text for text in texts)
    bad_characters = sum(text.count(_REPLACEMENT) for text in texts)
    good_characters = sum(map(_count_non_ascii, texts)) - bad_characters
    good_lines = len(lines) - bad_lines
    has_few_bad_lines = good_lines > 0 and bad_lines <= max(good_lines, _MAX_STRAY_FAULTS)
    if has_few_bad_lines or good_characters >= 2 * bad_characters:
        return None
    sample = b"\n".join(lines)[:_CODE_PAGE_SAMPLE_BYTES]
    if len(sample) == _CODE_PAGE_SAMPLE_BYTES and b"\n" in sample:
        sample = sample[: sample.rfind(b"\n")]  # The last line may end inside a character.
    # A few isolated bytes only suggest a code page if they read as Western accents.
    has_non_ascii_run = re.search(rb"[\x80-\xff]{4}", sample)
    is_sparse = bad_characters <= 2 * _MAX_STRAY_FAULTS and not has_non_ascii_run
    if is_sparse and not _reads_as_western(sample):
        return None
    if not (code_page := _guess_code_page(sample)):
        raise NotTextError(
            f"{name} is not text in any encoding that cstlm can detect; specify its encoding with "
            "--encoding"
        )
    return code_page


def _count_line_breaks(data: bytes) -> int:
    return data.count(b"\n") or data.count(b"\r")


def _decode_euro(error: UnicodeError) -> tuple[str, int]:
    """Decode byte 0x80 as €. Windows writes it so in GBK, but Python's codecs refuse it."""
    if not (isinstance(error, UnicodeDecodeError) and error.object[error.start] == 0x80):
        raise error
    return "€", error.start + 1


codecs.register_error("cstlm.euro", _decode_euro)


def _transcode(name: str, chunks: Iterator[bytes], encoding: str, line: int = 1) -> Iterator[bytes]:
    """Yield the chunks converted from `encoding` to UTF-8. The first chunk starts at `line`."""
    error_handler = "cstlm.euro" if encoding in ("gbk", "gb18030") else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(error_handler)
    for data in chain(chunks, [b""]):
        try:
            text = decoder.decode(data, final=not data).encode()
        except UnicodeError as error:
            line += data[: getattr(error, "start", 0)].count(b"\n")
            fault = (
                f"is not valid {encoding} at line {line}"
                if data
                else "ends in the middle of a character"
            )
            raise FileError(
                f"{name} {fault}; check that the file is complete, or specify the right --encoding"
            ) from None
        line += _count_line_breaks(text)
        yield text


def _align_to_characters(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the same bytes in chunks that do not end inside a UTF-8 sequence."""
    held = b""
    for data in chunks:
        data = held + data
        unfinished = re.search(
            rb"(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})\Z", data[-3:]
        )
        held = unfinished[0] if unfinished else b""
        if len(data) > len(held):
            yield data[: len(data) - len(held)]
    if held:
        yield held


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _report_invalid_lines(name: str, first_lines: list[int], count: int) -> None:
    noun = "lines" if count > 1 else "line"
    more_lines = f" and {count - len(first_lines):,} more" if count > len(first_lines) else ""
    emit_note(
        f"{name} has invalid UTF-8 in {noun} {', '.join(map(str, first_lines))}{more_lines}, so "
        "the invalid bytes are replaced with U+FFFD; if the file has another encoding, specify it "
        "with --encoding"
    )


def _read_presumed_utf8(
    name: str, chunks: Iterator[bytes], is_certain: bool, may_wait: bool
) -> Iterator[bytes]:
    """Yield valid UTF-8 from chunks that are presumed to be UTF-8 already.

    Unless the encoding `is_certain`, the first chunk that is not ASCII may still reveal a code
    page. After that chunk, invalid bytes are replaced by U+FFFD.
    """
    chunks = _align_to_characters(chunks)
    line = 1
    first_bad_lines: list[int] = []
    bad_line_count = 0
    for data in chunks:
        is_ascii = data.isascii()
        if not (is_ascii or _is_utf8(data)):
            if may_wait and not is_certain:
                while len(data) < _MAX_LOOK_AHEAD_BYTES and (more := next(chunks, b"")):
                    data += more
            code_page = None if is_certain else _code_page_of(name, data)
            if code_page:
                emit_note(
                    f"{name} is not UTF-8, so it is read as {code_page}, which is a guess; use "
                    "--encoding if that is wrong"
                )
                yield from _transcode(name, chain([data], chunks), code_page, line)
                return
            bad_lines = [
                number for number, text in enumerate(data.splitlines(), line) if not _is_utf8(text)
            ]
            first_bad_lines = (first_bad_lines + bad_lines)[:_MAX_LINES_NAMED]
            bad_line_count += len(bad_lines)
            data = data.decode(errors="replace").encode()
        is_certain |= not is_ascii
        line += _count_line_breaks(data)
        yield data
    if bad_line_count:
        _report_invalid_lines(name, first_bad_lines, bad_line_count)


def as_utf8(
    name: str, start: bytes, rest: Iterator[bytes], encoding: str | None, may_wait: bool
) -> Iterator[bytes]:
    """Return a file's chunks in UTF-8. `start` is the first chunk, and `rest` yields the others.

    `may_wait` allows reading ahead to make a better guess. It must be off for a pipe, whose writer
    may be waiting for an answer.
    """
    bom_encoding = _encoding_from_bom(start)
    if encoding in ("utf-16", "utf-32"):  # These names leave the byte order open.
        encoding = bom_encoding or _likeliest_wide_encoding(start)
    elif not encoding:
        encoding = bom_encoding or (_wide_encoding_of(name, start) if b"\0" in start else None)
    chunks = chain([start], rest)
    if encoding in (None, "utf-8", "utf-8-sig"):
        return _read_presumed_utf8(name, chunks, is_certain=encoding is not None, may_wait=may_wait)
    assert encoding
    return _transcode(name, chunks, encoding)
