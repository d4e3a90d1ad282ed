"""Finds where the sentences of a paragraph end, under each version of the text rules."""

import re
from collections.abc import Iterator
from itertools import pairwise

# A sentence never ends with the first kind, and may end with the second.
TITLES = "mr|mrs|ms|dr|prof|st|mt|rev|capt|col|gen|lt|sgt|messrs|vs|cf|fig|vol|pp|approx"
ENDINGS = "etc|inc|ltd|jr|sr|corp|dept"

_QUOTES = "\"“”„‟‘‚«»‹›「」『』()（）_'’"
# sentencex keeps a quotation whole, and a novel's speeches run for pages. So it is shown none. Nor
# is it shown any space but the plain one, since it panics on some.
_HIDDEN = re.compile(rf"(?:[^\S ]|[{_QUOTES}])(?:(?<!['’_])|(?<!\w.)|(?!\w))")
# Stops that it does not know: Khmer's, Burmese's, Tibetan's, and the Greek question mark.
_OTHER_STOPS = re.compile(r"[។៕။།]|;(?<=[ά-ώ];)")
# It takes ‘me.’, ‘art.’ and ‘sun.’ for abbreviations, though they have no capital.
_SURE_STOP = re.compile(rf"( (?!(?:{TITLES})\.)[a-z]{{2,}}+)\.(?= +[A-Z])")
_CLOSERS = re.compile(rf"(?:[{_QUOTES}]+(?!\S)|[”’」』）)]*)(?:\s[\"'”’»›)_](?!\S))*")


def sentence_ends(paragraph: str) -> Iterator[int]:
    """All but the last."""
    import sentencex  # only prose needs it

    bare, place = _SURE_STOP.sub(r"\1!", _OTHER_STOPS.sub("。", _HIDDEN.sub(" ", paragraph))), 0
    segments: list[str] = sentencex.segment("en", bare)
    for segment, following in pairwise(segments):
        start = max(bare.find(segment, place), place)
        stop, place = start + len(segment.rstrip()), start + len(segment)
        closers = _CLOSERS.match(paragraph, stop)
        assert closers
        first = following.lstrip()[:1]
        # ‘Oh! how I wished’ and ‘“Go.” he said’ go on, and so does a tokenised ‘Dec . 11’.
        may_go_on = first.isdigit() or first.title() != first or first in ",;:"
        is_full_stop = not closers[0] and re.fullmatch(r"[^\s.][^?!…]", paragraph[stop - 2 : stop])
        if first and (is_full_stop or not may_go_on):
            yield closers.end()


_POSSIBLE_END = re.compile(
    r"""(?P<stop>(?<![.!?…])[.!?…]++)(?P<closers>["'”’»)\]_]*+)(?P<gap>\s++)(?=(?P<openers>["'“‘«(\[_¿¡—-]*+)(?P<next>\S)?)"""
    r"|[。！？]++[」』”’）]*+"
)
_BEFORE_NO_END = re.compile(rf"(?:(?<![\w'’])(?i:{TITLES}|e\.g|i\.e)|(?<![\w'’.])[A-HJ-Z])\Z")
_BEFORE_ANY_WORD = re.compile(rf"(?:\b(?i:{ENDINGS})|\w\.\w)\Z")


def _is_end_by_rules_1(match: re.Match[str]) -> bool:
    if not match["stop"]:
        return True
    before = match.string[max(match.start() - 12, 0) : match.start()]
    following = match["next"] or ""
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


def sentence_ends_by_rules_1(paragraph: str) -> Iterator[int]:
    """For queries on an index that was built with them. They must not change."""
    return (each.end() for each in _POSSIBLE_END.finditer(paragraph) if _is_end_by_rules_1(each))
