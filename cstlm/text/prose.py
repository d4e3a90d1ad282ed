"""Cuts running text into sentences, and sets its punctuation apart.

These are rules of thumb for text with sentences that end in . ! ? or their Chinese and Japanese
forms. The abbreviations are English.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache

# A sentence never ends with the first kind, and may end with the second.
_TITLES = "mr|mrs|ms|dr|prof|st|mt|rev|capt|col|gen|lt|sgt|messrs|vs|cf|fig|vol|pp|approx"
_ENDINGS = "etc|inc|ltd|jr|sr|corp|dept"
_CJK = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_EMOJI = "\u2600-\u27bf\U0001f000-\U0001faff"
_LONGEST_SENTENCE = 1 << 20  # characters, after which one is ended anyway

_POSSIBLE_END = re.compile(
    r"""(?P<stop>(?<![.!?…])[.!?…]++)(?P<closers>["'”’»)\]_]*+)(?P<gap>\s++)(?=(?P<openers>["'“‘«(\[_¿¡—-]*+)(?P<next>\S)?)"""
    r"|[。！？]++[」』”’）]*+"
    r"|\n[^\S\n]*+\n"
)
_BEFORE_NO_END = re.compile(rf"(?:(?<![\w'’])(?i:{_TITLES}|e\.g|i\.e)|(?<![\w'’.])[A-HJ-Z])\Z")
_BEFORE_ANY_WORD = re.compile(rf"(?:\b(?i:{_ENDINGS})|\w\.\w)\Z")
_JOINED = re.compile(rf"(?<=\w-)[^\S\n]*\n\s*(?=\w)|(?<=[{_CJK}])[^\S\n]*\n\s*(?=[{_CJK}])")


def _is_end(match: re.Match[str]) -> bool:
    if not match["stop"] or match["gap"].count("\n") > 1:
        return True
    before, following = (
        match.string[max(match.start() - 12, 0) : match.start()],
        match["next"] or "",
    )
    if before[-1:].isspace():  # it was set apart already, or in the French way
        return "\n" in match["gap"] or (
            following.isupper() and not match["openers"] and not match["closers"]
        )
    is_full_stop = match["stop"] == "." and not match["closers"]
    if is_full_stop and _BEFORE_NO_END.search(before):
        return False
    if following.islower() or following.isdigit():
        return is_full_stop and not _BEFORE_ANY_WORD.search(before)
    return bool(following)


def _sentences_and_rest(text: str) -> tuple[list[str], str]:
    """An end that is too near the text's own to be sure of is left in the rest."""
    sentences, start = [], 0
    for match in _POSSIBLE_END.finditer(text):
        if match.end() + 4 < len(text) and _is_end(match):
            sentences.append(text[start : match.end()])
            start = match.end()
    return sentences, text[start:]


@cache
def _token_pattern() -> re.Pattern[str]:
    # A letter is whatever is no space and no sign, since \w leaves out the vowel marks of India.
    signs = "".join(
        each for each in map(chr, range(0x10000)) if unicodedata.category(each)[0] in "PS"
    )
    letter = rf"[^\s{re.escape(signs)}{_EMOJI}]"
    kinds = (
        r"</?s>|<unk>",
        r"https?://[^\s<>\"]*[\w/]",
        rf"(?i:{_TITLES}|{_ENDINGS})\.(?!\w)|(?:[^\W\d_]\.){{2,}}(?!\w)|[A-HJ-Z]\.(?= )",
        rf"{letter}++(?:(?:['’_@-]|(?<=\d)[,:](?=\d)|\.(?![A-Z][a-z])){letter}++)*+",
        rf"[{_EMOJI}][{_EMOJI}\u200d\ufe0f]*+|\.{{2,}}|-{{2,}}|\S",
    )
    return re.compile("|".join(kinds))


def _tidied(sentence: str, by_character: bool) -> str:
    if "\n" in sentence:
        sentence = _JOINED.sub("", sentence).replace("\n", " ")
    return sentence.strip() if by_character else " ".join(_token_pattern().findall(sentence))


def prose_sentences(pieces: Iterable[str], by_character: bool) -> Iterator[list[str]]:
    """The sentences that each piece of a text completes."""
    rest = ""
    for piece in pieces:
        sentences, rest = _sentences_and_rest(rest + piece)
        if len(rest) > _LONGEST_SENTENCE:
            cut = max(rest.rfind(" "), rest.rfind("\n")) + 1 or len(rest)
            sentences, rest = [*sentences, rest[:cut]], rest[cut:]
        yield [tidy for each in sentences if (tidy := _tidied(each, by_character))]
    sentences, rest = _sentences_and_rest(rest + "\n\n" + " " * 8 + ".....")
    last = [*sentences, rest.removesuffix(".....")]
    yield [tidy for each in last if (tidy := _tidied(each, by_character))]
