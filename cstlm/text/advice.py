"""Notices from its start that a corpus would be better read with other settings."""

import re

from cstlm.text.notes import say
from cstlm.text.settings import TextSettings

_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff]")
_LEAST_LINES = 5


def _is_unspaced(text: str) -> bool:
    words, letters = text.split(), len(_UNSPACED.findall(text))
    return letters > 4 * len(words) and 2 * letters > sum(map(len, words))


def _is_prose(text: str) -> bool:
    """Lines that are wrapped at a width, or that hold several sentences each."""
    lines = [line.rstrip() for line in text.split("\n") if line.strip()]
    inner_ends = len(re.findall(r"[a-z]{3}[.!?][\"”’]? +[\"“‘]?[A-Z]", text))
    if inner_ends >= max(len(lines), _LEAST_LINES):
        return True
    if len(lines) < _LEAST_LINES or 10 * len(re.findall(r"[^\W\d][,.](?:\s|$)", text)) < 3 * len(
        lines
    ):
        return False
    width = sorted(map(len, lines))[len(lines) * 9 // 10]
    wrapped = sum(len(line) >= width - 15 and line[-1] not in '.!?"”' for line in lines)
    return 30 <= width <= 130 and 2 * (wrapped + inner_ends) >= len(lines)


def advise(name: str, start: str, settings: TextSettings) -> None:
    if not settings.by_character and _is_unspaced(start):
        say(f"{name} looks like Chinese or Japanese without spaces; try --unit char", unit="char")
    elif not settings.prose and _is_prose(start):
        say(
            f"{name} looks like running prose, not a sentence on each line; try --prose", prose=True
        )
