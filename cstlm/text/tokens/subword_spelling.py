"""How a tokenizer's pieces are spelled: readably, with no space inside, and each in its own way.

The engine takes them for words. ▁ is a space, and ⟨E2⟩ a byte that is no whole, visible character.
"""

import re
from collections.abc import Iterable, Sequence

SPACE_MARK = "▁"
_RESERVED = ("<s>", "</s>", "<unk>", "<UNK>")
_UNUSUAL = re.compile(r"[^ -~]")
_SIGN = re.compile(r"⟨(?:([0-9A-F]{2})|#\d+)⟩".encode())


def as_bytes(data: bytes) -> str:
    return "".join(f"⟨{byte:02X}⟩" for byte in data)


def _escaped(found: re.Match[str]) -> str:
    is_selector = "\ufe00" <= found[0] <= "\ufe0f"  # of a variant, which shows nothing alone
    if found[0].isprintable() and found[0] not in f"{SPACE_MARK}⟨" and not is_selector:
        return found[0]
    return as_bytes(found[0].encode(errors="surrogateescape"))


def spelled(data: bytes) -> str:
    text = _UNUSUAL.sub(_escaped, data.decode(errors="surrogateescape")).replace(" ", SPACE_MARK)
    return as_bytes(b"<") + text[1:] if text in _RESERVED else text


def told_apart(spellings: Iterable[str]) -> list[str]:
    """One that is empty, or like an earlier one, gets its number, which stands for no text."""
    found: dict[str, None] = {}
    for number, each in enumerate(spellings):
        found[each if each and each not in found else f"{each}⟨#{number}⟩"] = None
    return list(found)


def has_marks(text: str) -> bool:
    return SPACE_MARK in text or bool(_SIGN.search(text.encode()))


def text_of(pieces: Iterable[str]) -> str:
    """Bytes that make up no character become U+FFFD."""
    data = "".join(pieces).replace(SPACE_MARK, " ").encode()
    data = _SIGN.sub(lambda sign: bytes.fromhex((sign[1] or b"").decode()), data)
    return data.decode(errors="replace")


class Joined(str):
    """Plain text that remembers its pieces, since a tokenizer might cut it up in another way."""

    pieces: Sequence[str]
