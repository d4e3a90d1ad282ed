"""Tells from the start of a text how it is written: wrapped, in running prose, without spaces."""

import re
from itertools import pairwise

_STOPS = ".!?…।॥؟۔։።។။。！？"
_QUOTES = "\"'“”‘’„«»」』)_"
_ENDS_A_SENTENCE = re.compile(rf"[{_STOPS}][ {_QUOTES}]*$")
_ANY_END = re.compile(rf"[{_STOPS}][{_QUOTES}]*(?!\S)|[。！？]")
# With its stop attached, which it is not in a text that has been tokenised.
_INNER_END = re.compile(
    rf"(?:[^\s\dA-Z.]{{3}}[.!?]|\S[{_STOPS[4:]}])[{_QUOTES}]? +[{_QUOTES}]?[^\W\da-z]|[。！？]\w"
)
_ATTACHED_SIGN = re.compile(rf"[^\s\d{_STOPS}][,،{_STOPS}](?!\S)|\w[，、。]")
# Scripts that need no spaces, and more letters than their words have on average.
_UNSPACED = (
    (re.compile("[\u3040-\u30ff\u3400-\u9fff]"), 4),  # Chinese and Japanese
    (re.compile("[\u0e00-\u109f\u1780-\u17ff]"), 8),  # Thai, Lao, Tibetan, Burmese and Khmer
)
_NARROWEST_WRAP = 25


def _lines(text: str) -> list[str]:
    return [line.rstrip() for line in text.split("\n")]


def is_unspaced(text: str) -> bool:
    words = text.split()
    return any(
        len(script.findall(text)) > max(longest * len(words), sum(map(len, words)) / 2)
        for script, longest in _UNSPACED
    )


def is_wrapped(text: str, is_presumed: bool = False) -> bool | None:
    """Whether sentences run on from line to line. None if no line follows another.

    If that `is_presumed`, it is enough that many lines end without a stop, as in verse.
    """
    lines = _lines(text)
    pairs = [pair for pair in pairwise(lines) if all(pair)]
    if not pairs:
        return None
    width = sorted(len(line) for line, _ in pairs)[len(pairs) * 9 // 10]
    has_capitals = text.lstrip(f" \n{_QUOTES}")[:1].isupper()

    def runs_on(line: str, following: str) -> bool:
        if _ENDS_A_SENTENCE.search(line[-8:]):
            return False
        is_full = len(line) >= max(0.75 * width, _NARROWEST_WRAP)
        first = following.lstrip()[0]
        signs = is_full, not first.isupper(), has_capitals and first.islower()
        return is_presumed or sum(signs) + bool(_INNER_END.search(following)) >= 2

    is_punctuated = 15 * len(_ANY_END.findall(text)) >= len(pairs)
    return is_punctuated and sum(runs_on(*pair) for pair in pairs) >= 0.4 * len(pairs)


def is_prose(text: str) -> bool:
    """Lines that hold several sentences each, or that are wrapped and not tokenised."""
    lines = sum(map(bool, _lines(text)))
    if len(_INNER_END.findall(text)) >= max(lines / 2, 2):
        return True
    return (
        lines >= 3 and len(_ATTACHED_SIGN.findall(text)) >= 0.3 * lines and bool(is_wrapped(text))
    )
