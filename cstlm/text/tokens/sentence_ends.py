"""Finds where the sentences of a paragraph end, for `prose.py`.

An index keeps the version of the text rules that it was built with, so every version is here. Rules
2 and 3 correct the output of the sentencex library, and rules 1 are a set of regular expressions. A
stop is any mark that can end a sentence, and closers are the quotes and brackets that follow it.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

# A sentence never ends with an abbreviation of the first kind, but may end with the second.
NON_FINAL_ABBREVIATIONS = (
    "mr|mrs|ms|dr|prof|st|mt|rev|capt|col|gen|lt|sgt|messrs|vs|cf|fig|vol|pp|approx"
)
FINAL_ABBREVIATIONS = "etc|inc|ltd|jr|sr|corp|dept"

_QUOTES = "\"“”„‟‘‚«»‹›「」『』()（）_'’"
# sentencex never splits a quotation, but speeches in a novel can run for pages, so quotes are
# replaced by spaces. So is all other white space, because some kinds make sentencex panic.
_HIDDEN_FROM_SENTENCEX = re.compile(rf"(?:[^\S ]|[{_QUOTES}])(?:(?<!['’_])|(?<!\w.)|(?!\w))")
# sentencex does not know the stops of Khmer, Burmese and Tibetan, or the Greek question mark.
_OTHER_STOPS = re.compile(r"[។៕။།]|;(?<=[ά-ώ];)")
# sentencex takes ‘me.’, ‘art.’ and ‘sun.’ for abbreviations, even in lower case. A full stop
# between a lower-case word and a capital is therefore replaced by ‘!’.
_SURE_STOP = re.compile(rf"( (?!(?:{NON_FINAL_ABBREVIATIONS})\.)[a-z]{{2,}}+)\.(?= +[A-Z])")
_CLOSERS = re.compile(rf"(?:[{_QUOTES}]+(?!\S)|[”’」』）)]*)(?:\s[\"'”’»›)_](?!\S))*")
# sentencex also refuses to split between other pairs of marks, even the ‘<’ and ‘>’ of two
# comparisons. A pair with no room for a sentence end, such as <unk>, [12], [...] or `os.Path`, is
# matched first and left as it is.
_OTHER_PAIRED_MARK = re.compile(
    r"[<\[{][^\s<\[{。！？]*?(?<!\w[.!?])[\]}>]|`[^\s`。！？]+`"
    r"|(?P<opener>[<\[{`‛])|(?P<closer>[\]}>])"
)


def _as_parenthesis(match: re.Match[str]) -> str:
    if match["opener"]:
        return "("
    if not match["closer"]:
        return match[0]
    # A ‘>’ that follows a space is a comparison or quotes an e-mail, and closes nothing.
    follows_space = not match.string[match.start() - 1 : match.start()].strip()
    return "(" if match[0] == ">" and follows_space else ")"


def sentence_ends(paragraph: str, rules: int) -> Iterator[int]:
    """Yield the offset at which each sentence ends, except for the paragraph's last sentence."""
    if rules == 1:
        return _sentence_ends_by_rules_1(paragraph)
    if rules >= 3:  # Every kind of bracket is treated like a parenthesis.
        paragraph = _OTHER_PAIRED_MARK.sub(_as_parenthesis, paragraph)
    return _sentence_ends_by_sentencex(paragraph)


def _sentence_ends_by_sentencex(paragraph: str) -> Iterator[int]:
    import sentencex  # Only prose needs it.

    # Each substitution keeps the length, so offsets in the result are offsets in the paragraph.
    simplified = _HIDDEN_FROM_SENTENCEX.sub(" ", paragraph)
    simplified = _OTHER_STOPS.sub("。", simplified)
    simplified = _SURE_STOP.sub(r"\1!", simplified)
    position = 0
    segments: list[str] = sentencex.segment("en", simplified)
    for segment, following in pairwise(segments):
        start = max(simplified.find(segment, position), position)
        stop = start + len(segment.rstrip())
        position = start + len(segment)
        closers = _CLOSERS.match(paragraph, stop)
        assert closers
        first = following.lstrip()[:1]
        # The sentence continues in ‘Oh! how I wished’, ‘“Go.” he said’ and a tokenised ‘Dec . 11’.
        may_continue = first.isdigit() or first.title() != first or first in ",;:"
        is_full_stop = not closers[0] and re.fullmatch(r"[^\s.][^?!…]", paragraph[stop - 2 : stop])
        if first and (is_full_stop or not may_continue):
            yield closers.end()


# Everything below belongs to version 1 of the text rules.
_POSSIBLE_END = re.compile(
    r"""(?P<stop>(?<![.!?…])[.!?…]++)(?P<closers>["'”’»)\]_]*+)(?P<gap>\s++)(?=(?P<openers>["'“‘«(\[_¿¡—-]*+)(?P<next>\S)?)"""
    r"|[。！？]++[」』”’）]*+"
)
_NEVER_ENDS_SENTENCE = re.compile(
    rf"(?:(?<![\w'’])(?i:{NON_FINAL_ABBREVIATIONS}|e\.g|i\.e)|(?<![\w'’.])[A-HJ-Z])\Z"
)
_MAY_END_SENTENCE = re.compile(rf"(?:\b(?i:{FINAL_ABBREVIATIONS})|\w\.\w)\Z")


def _is_end_by_rules_1(match: re.Match[str]) -> bool:
    if not match["stop"]:  # A Chinese or Japanese stop always ends a sentence.
        return True
    before = match.string[max(match.start() - 12, 0) : match.start()]
    following = match["next"] or ""
    if before[-1:].isspace():  # The text is already tokenised, or has French spacing.
        return "\n" in match["gap"] or (
            following.isupper() and not match["openers"] and not match["closers"]
        )
    is_full_stop = match["stop"] == "." and not match["closers"]
    if is_full_stop and _NEVER_ENDS_SENTENCE.search(before):
        return False
    if following.islower() or following.isdigit():
        return is_full_stop and not _MAY_END_SENTENCE.search(before)
    return bool(following)


def _sentence_ends_by_rules_1(paragraph: str) -> Iterator[int]:
    """Yield the offsets at which sentences end under version 1 of the text rules.

    Queries on an index that was built with these rules still use them, so they must not change.
    """
    return (match.end() for match in _POSSIBLE_END.finditer(paragraph) if _is_end_by_rules_1(match))
