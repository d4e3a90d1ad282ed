"""Turns a file's bytes into UTF-8, whatever they were saved as. A guess is never silent."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from cstlm.errors import FileError, UsageError
from cstlm.text.files.signatures import NotTextError
from cstlm.text.notes import say

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_WESTERN = "cp1252"
# The code pages that text is still found in, each in its widest form. Rarer ones would only win by
# chance.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950, 866)),
    *("iso8859_2", "koi8_r", "mac_roman", "gb18030", "big5hkscs", "euc_jp"),
)
_LOOK_AHEAD = 1 << 24
_SAMPLE_BYTES = 1 << 16
_TELLING_BYTES = 4096
_FEW = 3
_LINES_NAMED = 5
_REPLACEMENT = "\ufffd"


def checked_encoding(name: object) -> str:
    try:
        b"\n\0\0\0".decode(name, "replace")  # type: ignore[arg-type]
        return codecs.lookup(name).name  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise UsageError(
            f"{name!r} is no text encoding; give one such as utf-8 or cp1252"
        ) from None


def _marked_encoding(start: bytes) -> str | None:
    return next(
        (each for each in (*_WIDE, "utf-8") if start.startswith("\ufeff".encode(each))), None
    )


class _Signs(NamedTuple):
    """Of being text: in the start of a file, read in one encoding."""

    spaces: int = 0
    ascii_share: float = 0


def _likeliest_wide(start: bytes) -> tuple[str, _Signs]:
    def signs(encoding: str) -> _Signs:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(start[:_TELLING_BYTES])
        odd = sum(
            each == _REPLACEMENT
            or (unicodedata.category(each) in ("Cc", "Cn", "Co") and not each.isspace())
            for each in text
        )
        if not text or 50 * odd > len(text):
            return _Signs()
        return _Signs(
            len(re.findall("[ \r\n]", text)), len(text.encode("ascii", "ignore")) / len(text)
        )

    return max(((each, signs(each)) for each in _WIDE), key=lambda found: found[1])


def _encoding_with_nul(name: str, start: bytes) -> str | None:
    """The wide encoding whose NUL bytes these are, or None if they have strayed into a text."""
    wide, signs = _likeliest_wide(start)
    narrow = start[:_TELLING_BYTES].replace(b"\0", b"")
    if 100 * len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", narrow)) <= len(narrow):
        has_more_spaces = len(re.findall(rb"[ \r\n]", narrow)) > 2 * signs.spaces
        if has_more_spaces or (_is_utf8(narrow) and signs.ascii_share < 0.5):
            return None
    if not any(signs):
        raise NotTextError(
            f"{name} is not text: it holds NUL and other control bytes; give a text file"
        )
    return wide


def _reads_as_western(sample: bytes) -> bool:
    """In such text an accent stands among plain letters, and a symbol is not inside a word."""
    text = sample.decode(_WESTERN, "replace")
    rare_sign, long_run = "[\ufffd¤¦¨¬¯¸ÿþƒˆ˜‰†‡]", "[À-þ]{4}"
    sign_in_a_word = r"[^\W\d][¡-©±¹³¿¼¾][^\W\d]"
    odd = "|".join([rare_sign, sign_in_a_word, long_run])
    return 50 * len(re.findall(odd, text)) <= len(text) - len(text.encode("ascii", "ignore"))


def _guess_code_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    without_euro = re.sub(rb"(?<![\x80-\xfe])\x80", b" ", sample)  # see _euro
    matches = from_bytes(without_euro, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False)
    best = matches.best()
    if _reads_as_western(sample):
        # Code pages for Latin letters differ so little that a near tie goes to the commonest.
        western = next((each for each in matches if _WESTERN in each.could_be_from_charset), None)
        is_beaten = (
            best and western and len(sample) > 300 and best.coherence > western.coherence + 0.04
        )
        return best.encoding if best and is_beaten else _WESTERN
    return best.encoding if best else None


def _code_page_of(name: str, data: bytes, has_had_utf8: bool) -> str | None:
    """For bytes that are not all UTF-8: None if they are UTF-8 with a few faults."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    texts = [line.decode(errors="replace") for line in lines]
    bad_lines = sum(_REPLACEMENT in text for text in texts)
    bad = sum(text.count(_REPLACEMENT) for text in texts)
    good = sum(len(text) - len(text.encode("ascii", "ignore")) for text in texts) - bad
    good_lines = len(lines) - bad_lines
    if has_had_utf8 or good >= 2 * bad or (good_lines and bad_lines <= max(good_lines, _FEW)):
        return None
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    sample = (
        sample[: sample.rfind(b"\n")]
        if len(sample) == _SAMPLE_BYTES and b"\n" in sample
        else sample
    )
    is_sparse = bad <= 2 * _FEW and not re.search(rb"[\x80-\xff]{4}", sample)
    if is_sparse and not _reads_as_western(sample):
        return None
    if not (code_page := _guess_code_page(sample)):
        raise NotTextError(
            f"{name} is not text in an encoding that can be told; name one with --encoding"
        )
    return code_page


def _line_breaks(data: bytes) -> int:
    return data.count(b"\n") or data.count(b"\r")


def _euro(error: UnicodeError) -> tuple[str, int]:
    """Windows writes € in GBK as a byte that Python's codecs refuse."""
    if not (isinstance(error, UnicodeDecodeError) and error.object[error.start] == 0x80):
        raise error
    return "€", error.start + 1


codecs.register_error("cstlm.euro", _euro)


def _transcoded(
    name: str, chunks: Iterator[bytes], encoding: str, line: int = 1
) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)(
        "cstlm.euro" if encoding in ("gbk", "gb18030") else "strict"
    )
    for data in chain(chunks, [b""]):
        try:
            text = decoder.decode(data, final=not data).encode()
        except UnicodeError as error:
            line += data[: getattr(error, "start", 0)].count(b"\n")
            fault = f"is not {encoding} at line {line}" if data else "ends inside a character"
            raise FileError(
                f"{name} {fault}; check that it is whole, or give the right --encoding"
            ) from None
        line += _line_breaks(text)
        yield text


def _whole_characters(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Chunks that do not end inside a UTF-8 sequence."""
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


def _from_utf8(
    name: str, chunks: Iterator[bytes], is_certain: bool, may_wait: bool
) -> Iterator[bytes]:
    """Until a byte beyond ASCII has come, the file may still turn out to be in a code page."""
    chunks, line, bad_lines, bad_count = _whole_characters(chunks), 1, list[int](), 0
    for data in chunks:
        is_ascii = data.isascii()
        if not (is_ascii or _is_utf8(data)):
            while (
                may_wait
                and not is_certain
                and len(data) < _LOOK_AHEAD
                and (more := next(chunks, b""))
            ):
                data += more
            if code_page := _code_page_of(name, data, is_certain):
                say(
                    f"{name} is not UTF-8, and is read as {code_page}, a guess; "
                    "--encoding overrules it"
                )
                yield from _transcoded(name, chain([data], chunks), code_page, line)
                return
            found = [
                number for number, each in enumerate(data.splitlines(), line) if not _is_utf8(each)
            ]
            bad_lines, bad_count = (bad_lines + found)[:_LINES_NAMED], bad_count + len(found)
            data = data.decode(errors="replace").encode()
        is_certain |= not is_ascii
        line += _line_breaks(data)
        yield data
    if bad_count:
        more_lines = f" and {bad_count - len(bad_lines):,} more" * (bad_count > len(bad_lines))
        say(
            f"{name} has bytes that are not UTF-8 in line{'s' * (bad_count > 1)} "
            f"{', '.join(map(str, bad_lines))}{more_lines}, which are read as U+FFFD; if it has "
            "another encoding, give --encoding"
        )


def as_utf8(
    name: str, start: bytes, rest: Iterator[bytes], encoding: str | None, may_wait: bool
) -> Iterator[bytes]:
    """It reads ahead to make a better guess if it `may_wait`, which a dialogue may not."""
    marked = _marked_encoding(start)
    if encoding in ("utf-16", "utf-32"):  # these leave the order of the bytes to the file
        encoding = marked or _likeliest_wide(start)[0]
    elif not (encoding := encoding or marked) and b"\0" in start:
        encoding = _encoding_with_nul(name, start)
    chunks = chain([start], rest)
    if encoding in (None, "utf-8", "utf-8-sig"):
        return _from_utf8(name, chunks, encoding is not None, may_wait)
    assert encoding
    return _transcoded(name, chunks, encoding)
