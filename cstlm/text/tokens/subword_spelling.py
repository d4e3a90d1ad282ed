"""Spells a tokenizer's subword pieces so that the rest of cstlm can treat them as words.

A piece is any string of bytes, but a word must be readable, free of spaces and unique. So ▁ is
written for a space, ⟨E2⟩ for a byte that is not a whole visible character, and ⟨#7⟩ after piece 7
if it would otherwise be empty or a duplicate. `subword_tokenizer.py` spells its pieces this way.
"""

import re
from collections.abc import Iterable, Sequence

SPACE_MARK = "▁"
_RESERVED = ("<s>", "</s>", "<unk>", "<UNK>")
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")
_ESCAPE = re.compile(r"⟨(?:([0-9A-F]{2})|#\d+)⟩".encode())


def escape_bytes(data: bytes) -> str:
    return "".join(f"⟨{byte:02X}⟩" for byte in data)


def _escape_if_needed(match: re.Match[str]) -> str:
    """Escape a character that is invisible, or that has a meaning in this notation."""
    character = match[0]
    is_variation_selector = "\ufe00" <= character <= "\ufe0f"  # "printable", but invisible alone
    if character.isprintable() and character not in f"{SPACE_MARK}⟨" and not is_variation_selector:
        return character
    return escape_bytes(character.encode(errors="surrogateescape"))


def spell_piece(data: bytes) -> str:
    """Return the spelling of a piece. One that looks like a marker, such as <s>, is escaped."""
    text = _NOT_PRINTABLE_ASCII.sub(
        _escape_if_needed, data.decode(errors="surrogateescape")
    ).replace(" ", SPACE_MARK)
    return escape_bytes(b"<") + text[1:] if text in _RESERVED else text


def make_unique(spellings: Iterable[str]) -> list[str]:
    """Return the spellings, with the piece's number added to any that is empty or a duplicate."""
    unique: dict[str, None] = {}  # an ordered set
    for number, spelling in enumerate(spellings):
        unique[spelling if spelling and spelling not in unique else f"{spelling}⟨#{number}⟩"] = None
    return list(unique)


def has_piece_notation(text: str) -> bool:
    """Return whether the text uses this notation, and so may be a list of pieces."""
    return SPACE_MARK in text or bool(_ESCAPE.search(text.encode()))


def pieces_to_text(pieces: Iterable[str]) -> str:
    """Return the text that the pieces spell. Bytes that form no character become U+FFFD."""
    data = "".join(pieces).replace(SPACE_MARK, " ").encode()
    data = _ESCAPE.sub(lambda escape: bytes.fromhex((escape[1] or b"").decode()), data)
    return data.decode(errors="replace")


class TextWithPieces(str):
    """Plain text that remembers its pieces, since tokenizing it again might give other pieces."""

    pieces: Sequence[str]
