"""Suggests known words for an unknown one: in another letter case, split up, or spelled otherwise.

`tokenisation_advice.py` uses the first two of these to diagnose a text with many unknown words.
"""

import re

from cstlm.explanations.token_format import BasicTokenFormatter
from cstlm.text.tokens._similar_words import find_similar_words
from cstlm.text.tokens.vocabulary import is_word

_MAX_SUGGESTIONS = 4
# The first pattern splits punctuation off the ends of a word, and the second splits it everywhere.
_PUNCTUATION_SPLITS = (r"\w(?:.*\w)?|\W", r"\w+|\W")


def known_casings(formatter: BasicTokenFormatter, word: str) -> list[str]:
    """Return the forms of a word in the vocabulary: as it is, lower, capitalised and upper case."""
    cases = dict.fromkeys((word, word.lower(), word.capitalize(), word.upper()))
    return [each for each in cases if is_word(formatter.words, each)]


def split_punctuation(formatter: BasicTokenFormatter, word: str) -> str | None:
    """Return the word as known tokens with its punctuation split off, or None if that fails.

    Punctuation that is not in the vocabulary is left out.
    """
    for split in _PUNCTUATION_SPLITS:
        pieces = re.findall(split, word)
        casings = {piece: known_casings(formatter, piece) for piece in pieces}
        known = [casings[piece][0] for piece in pieces if casings[piece]]
        loses_a_word = any(piece.isalnum() and not casings[piece] for piece in pieces)
        if len(pieces) > 1 and not loses_a_word and any(token.isalnum() for token in known):
            return " ".join(known)
    return None


def suggestions(formatter: BasicTokenFormatter, word: str) -> list[str]:
    """Return a few known words that the user may have meant, the most plausible first.

    Another letter case comes first, then split punctuation, then near spellings by edit distance
    and frequency.
    """
    candidates = known_casings(formatter, word)
    if split := split_punctuation(formatter, word):
        candidates.append(split)
    if not formatter.by_character and len(word) > 2:
        max_edits = 1 if len(word) < 6 else 2
        symbols, distances = find_similar_words(formatter.words, word.encode(), max_edits)
        for distance in sorted(set(distances.tolist())):
            near = sorted(symbols[distances == distance].tolist())
            candidates += map(formatter.words.word, formatter.most_frequent(near, _MAX_SUGGESTIONS))
    return [each for each in dict.fromkeys(candidates) if each != word][:_MAX_SUGGESTIONS]
