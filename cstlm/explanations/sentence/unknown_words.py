"""What an unknown word may have been meant to be, and what many of them suggest."""

import re
from collections.abc import Sequence

from cstlm.explanations import numbers
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter
from cstlm.text.tokens._similar_words import near_words
from cstlm.text.tokens.vocabulary import is_word

SAMPLE_SIZE = 500  # unknown words are enough to tell what is wrong with a text
_MOST_SUGGESTIONS = 4
_HIGH_RATE, _SUSPECT_RATE = 0.2, 0.03


def _in_other_case(spelling: BasicTokenFormatter, word: str) -> list[str]:
    cases = dict.fromkeys((word, word.lower(), word.capitalize(), word.upper()))
    return [each for each in cases if is_word(spelling.words, each)]


def _taken_apart(spelling: BasicTokenFormatter, word: str) -> list[str]:
    """With its punctuation set apart, or else left out."""
    found = []
    for cut in (r"\w(?:.*\w)?|\W", r"\w+|\W"):  # at its ends only, and everywhere
        pieces = re.findall(cut, word)
        known = [_in_other_case(spelling, piece)[:1] for piece in pieces]
        is_whole = all(
            each or not piece.isalnum() for each, piece in zip(known, pieces, strict=True)
        )
        if len(pieces) > 1 and is_whole and any(each and each[0].isalnum() for each in known):
            found.append(" ".join(each[0] for each in known if each))
    return found[:1]


def suggestions(spelling: BasicTokenFormatter, word: str) -> list[str]:
    """Other letter case first, then attached punctuation, then near spellings by frequency."""
    found = _in_other_case(spelling, word) + _taken_apart(spelling, word)
    if not spelling.by_character and len(word) > 2:
        symbols, distances = near_words(spelling.words, word.encode(), 1 if len(word) < 6 else 2)
        for distance in sorted(set(distances.tolist())):
            near = sorted(symbols[distances == distance].tolist())
            found += map(spelling.words.word, spelling.most_frequent(near, _MOST_SUGGESTIONS))
    return [each for each in dict.fromkeys(found) if each != word][:_MOST_SUGGESTIONS]


def tokenisation_warning(
    spelling: BasicTokenFormatter, sample: Sequence[str], unknown: int, tokens: int
) -> str | None:
    """`sample` holds some of the text's unknown words."""
    if unknown < 2 or unknown < _SUSPECT_RATE * tokens or not sample or spelling.settings.tokenizer:
        return None
    start = f"{numbers.percent(unknown / tokens)} of the tokens are unknown"
    strange = [word for word in sample if not is_word(spelling.words, word)]
    cased = [(word, *known[:1]) for word in strange if (known := _in_other_case(spelling, word))]
    attached = [(word, *known) for word in strange if (known := _taken_apart(spelling, word))]
    if 2 * (len(cased) + len(attached)) >= len(sample):
        word, meant = max(cased, attached, key=len)[0]
        remedy = "set the punctuation apart in the text, as it is in the corpus"
        if len(cased) >= len(attached):
            remedy = "match the corpus's letter case, or build with --lowercase"
        if not isinstance(spelling, TokenFormatter):
            remedy = "try --lowercase" if len(cased) >= len(attached) else "try --prose"
        return (
            f"{start}, and the text seems to be tokenised differently: it has ‘{word:.40}’ where "
            f"the {spelling.holder} has ‘{meant:.40}’; {remedy}"
        )
    if unknown >= max(_HIGH_RATE * tokens, 5):
        return f"{start}; check that the text has the corpus's language, and is tokenised like it"
    return None
