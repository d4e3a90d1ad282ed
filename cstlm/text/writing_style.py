"""Guesses from the start of a text how it is written: as prose, without spaces, or as a list.

These heuristics decide whether to suggest --prose or --unit char, and whether the lines of prose
are joined before it is split into sentences. Here a stop is any mark that can end a sentence.
"""

import re
from itertools import pairwise

_NON_LATIN_STOPS = "।॥؟۔։።។။。！？"
_STOPS = f".!?…{_NON_LATIN_STOPS}"
_QUOTES = "\"'“”‘’„«»」』)_"
_STOP_AT_LINE_END = re.compile(rf"[{_STOPS}][ {_QUOTES}]*$")
_ANY_STOP = re.compile(rf"[{_STOPS}][{_QUOTES}]*(?!\S)|[。！？]")
# A sentence ends and another follows on the same line. The stop must be attached to its word, so
# tokenised text does not match.
_STOP_INSIDE_LINE = re.compile(
    rf"(?:[^\s\dA-Z.]{{3}}[.!?]|\S[{_NON_LATIN_STOPS}])[{_QUOTES}]? +[{_QUOTES}]?[^\W\da-z]"
    r"|[。！？]\w"
)
_ATTACHED_PUNCTUATION = re.compile(rf"[^\s\d{_STOPS}][,،{_STOPS}](?!\S)|\w[，、。]")
# Each script that is written without spaces, with a length that its average word stays below.
_UNSPACED_SCRIPTS = (
    (re.compile("[\u3040-\u30ff\u3400-\u9fff]"), 4),  # Chinese and Japanese
    (re.compile("[\u0e00-\u109f\u1780-\u17ff]"), 8),  # Thai, Lao, Tibetan, Burmese and Khmer
)
_MIN_WRAP_WIDTH = 25
_MAX_LINES_PER_STOP = 15  # Text with fewer stops than this is taken to be unpunctuated.
_NAME = re.compile(r"[^\W\d_][^\d_.,;:!?/]{1,39}")
_MAX_NAME_WORDS = 3
_MIN_NAMES = 5
_MIN_NAME_SHARE = 0.8  # In a list, at least this share of the lines are distinct names.


def _lines(text: str) -> list[str]:
    return [line.rstrip() for line in text.split("\n")]


def is_unspaced(text: str) -> bool:
    """Return whether the text is mostly in a script such as Chinese, and not split into words."""
    words = text.split()
    return any(
        len(script.findall(text)) > max(max_word_length * len(words), sum(map(len, words)) / 2)
        for script, max_word_length in _UNSPACED_SCRIPTS
    )


def _is_name(line: str) -> bool:
    """Return whether a line is one word, or a few words that each start with a capital."""
    words = line.split()
    is_title = len(words) <= _MAX_NAME_WORDS and line.istitle()
    return bool(_NAME.fullmatch(line)) and (len(words) == 1 or is_title)


def is_name_list(text: str) -> bool:
    """Return whether the text is a list with one name or word on each line.

    A running text with one token on each line is not such a list, since its words repeat.
    """
    lines = [*filter(None, map(str.strip, text.split("\n")))]
    names = set(filter(_is_name, lines))
    return len(names) >= max(_MIN_NAMES, _MIN_NAME_SHARE * len(lines))


def is_wrapped(text: str, is_presumed: bool = False) -> bool | None:
    """Return whether sentences run on from line to line, or None if no two lines are adjacent.

    Normally a line needs two signs of wrapping. If wrapping `is_presumed`, it is enough that many
    lines end without a stop, as in verse.
    """
    lines = _lines(text)
    pairs = [pair for pair in pairwise(lines) if all(pair)]
    if not pairs:
        return None
    width = sorted(len(line) for line, _ in pairs)[len(pairs) * 9 // 10]  # the 90th percentile
    has_capitals = text.lstrip(f" \n{_QUOTES}")[:1].isupper()

    def runs_on(line: str, following: str) -> bool:
        if _STOP_AT_LINE_END.search(line[-8:]):
            return False
        if is_presumed:
            return True
        first = following.lstrip()[0]
        signs = (
            len(line) >= max(0.75 * width, _MIN_WRAP_WIDTH),
            not first.isupper(),
            has_capitals and first.islower(),
            bool(_STOP_INSIDE_LINE.search(following)),
        )
        return sum(signs) >= 2

    is_punctuated = _MAX_LINES_PER_STOP * len(_ANY_STOP.findall(text)) >= len(pairs)
    return is_punctuated and sum(runs_on(*pair) for pair in pairs) >= 0.4 * len(pairs)


def is_prose(text: str) -> bool:
    """Return whether lines hold several sentences each, or are wrapped and not tokenised."""
    lines = sum(map(bool, _lines(text)))
    if len(_STOP_INSIDE_LINE.findall(text)) >= max(lines / 2, 2):
        return True
    is_untokenised = len(_ATTACHED_PUNCTUATION.findall(text)) >= 0.3 * lines
    return lines >= 3 and is_untokenised and bool(is_wrapped(text))
