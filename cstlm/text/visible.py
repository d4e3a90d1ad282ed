"""Makes a user's text safe to print, so that nothing in it is invisible or moves the cursor.

An ASCII control character is shown as its Unicode picture, such as ␛. Other invisible characters
are shown by code point, such as ⟨U+202E⟩. The result has no character that XML or HTML forbids.
"""

import re
import unicodedata

SPACE_SIGN = "␣"
_CONTROL_PICTURES = 0x2400  # the code point of ␀, which the other pictures follow in ASCII order
_DELETE_PICTURE = "␡"
_JOINERS = "\u200c\u200d"  # part of the spelling in Persian, in Indic scripts and in emoji
_DOTTED_CIRCLE = "◌"
# These are control and format characters, surrogates, and line and paragraph separators.
_INVISIBLE_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")


def _is_noncharacter(code_point: int) -> bool:
    """Return whether Unicode reserves this code point for internal use, as it does U+FFFF.

    HTML forbids all of these, and XML forbids two.
    """
    return 0xFDD0 <= code_point <= 0xFDEF or code_point & 0xFFFF >= 0xFFFE


def _visible_character(character: str, keep_joiners: bool) -> str:
    code_point = ord(character)
    if code_point < 0x20:
        return chr(_CONTROL_PICTURES + code_point)
    if code_point == 0x7F:
        return _DELETE_PICTURE
    if keep_joiners and character in _JOINERS:
        return character
    if unicodedata.category(character) in _INVISIBLE_CATEGORIES or _is_noncharacter(code_point):
        return f"⟨U+{code_point:04X}⟩"
    return character


def visible(text: str) -> str:
    """Return `text` with each control or invisible character replaced by a visible sign."""
    if text.isprintable():
        return text
    return "".join(_visible_character(character, keep_joiners=len(text) > 1) for character in text)


def undo_visible(text: str) -> str:
    """Undo `visible`: return `text` with each sign replaced by the character that it represents."""

    def original_character(match: re.Match[str]) -> str:
        if match[0] == _DELETE_PICTURE:
            return "\x7f"
        return chr(int(match[1], 16) if match[1] else ord(match[0]) - _CONTROL_PICTURES)

    sign = rf"⟨U\+((?:10|[0-9A-F])?[0-9A-F]{{4}})⟩|[␀-␟{_DELETE_PICTURE}]"
    return re.sub(sign, original_character, text)


def visible_token(token: str) -> str:
    """Return a token as it is shown alone, where even a space or an accent needs a sign."""
    if token == " ":
        return SPACE_SIGN
    if token and unicodedata.category(token[0]) in ("Mn", "Me"):  # a combining mark
        token = _DOTTED_CIRCLE + token
    return visible(token)
