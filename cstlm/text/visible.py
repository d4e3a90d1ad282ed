"""Makes text safe and honest on a screen: nothing in it is invisible or moves the cursor."""

import re
import unicodedata

SPACE_SIGN = "␣"
_CONTROL_PICTURES = 0x2400
_DELETE_PICTURE = "␡"
_JOINERS = "\u200c\u200d"  # part of the spelling in Persian, in Indic scripts and in emoji
_DOTTED_CIRCLE = "◌"


def _shown(character: str, keep_joiners: bool) -> str:
    point = ord(character)
    if point < 0x20:
        return chr(_CONTROL_PICTURES + point)
    if point == 0x7F:
        return _DELETE_PICTURE
    if keep_joiners and character in _JOINERS:
        return character
    if unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp"):
        return f"⟨U+{point:04X}⟩"
    return character


def visible(text: str) -> str:
    """`text` with each control character replaced by a sign for it."""
    if text.isprintable():
        return text
    return "".join(_shown(character, len(text) > 1) for character in text)


def restored(text: str) -> str:
    """The text that `visible` shows as `text`."""

    def meant(sign: re.Match[str]) -> str:
        if sign[0] == _DELETE_PICTURE:
            return "\x7f"
        return chr(int(sign[1], 16) if sign[1] else ord(sign[0]) - _CONTROL_PICTURES)

    return re.sub(rf"⟨U\+([0-9A-F]{{4,5}})⟩|[␀-␟{_DELETE_PICTURE}]", meant, text)


def visible_token(token: str) -> str:
    """A token that stands alone, where a space or a lone accent would not be seen."""
    if token == " ":
        return SPACE_SIGN
    if token and unicodedata.category(token[0]) in ("Mn", "Me"):
        token = _DOTTED_CIRCLE + token
    return visible(token)
