"""Suggests known words for an unknown one, and diagnoses a text that has many unknown words.

Many unknown words usually mean that the text differs from the corpus in letter case or in how its
punctuation is separated, so both functions test those two causes first.
"""

import re
from collections.abc import Sequence

from cstlm.explanations import numbers
from cstlm.explanations.token_format import BasicTokenFormatter, TokenFormatter
from cstlm.text.tokens._similar_words import find_similar_words
from cstlm.text.tokens.vocabulary import is_word

UNKNOWN_SAMPLE_SIZE = 500  # This many unknown words are enough to tell what is wrong with a text.
_MAX_SUGGESTIONS = 4
_SUSPECT_RATE = 0.03  # From this rate of unknown words, warn if a likely cause is found.
_HIGH_RATE = 0.2  # From this rate, warn even without a cause,
_MIN_UNEXPLAINED = 5  # provided that at least this many words are unknown.
# The first pattern splits punctuation off the ends of a word, and the second splits it everywhere.
_PUNCTUATION_SPLITS = (r"\w(?:.*\w)?|\W", r"\w+|\W")


def _known_casings(formatter: BasicTokenFormatter, word: str) -> list[str]:
    """Return the forms of a word in the vocabulary: as it is, lower, capitalised and upper case."""
    cases = dict.fromkeys((word, word.lower(), word.capitalize(), word.upper()))
    return [each for each in cases if is_word(formatter.words, each)]


def _split_punctuation(formatter: BasicTokenFormatter, word: str) -> str | None:
    """Return the word as known tokens with its punctuation split off, or None if that fails.

    Punctuation that is not in the vocabulary is left out.
    """
    for split in _PUNCTUATION_SPLITS:
        pieces = re.findall(split, word)
        casings = {piece: _known_casings(formatter, piece) for piece in pieces}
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
    candidates = _known_casings(formatter, word)
    if split := _split_punctuation(formatter, word):
        candidates.append(split)
    if not formatter.by_character and len(word) > 2:
        max_edits = 1 if len(word) < 6 else 2
        symbols, distances = find_similar_words(formatter.words, word.encode(), max_edits)
        for distance in sorted(set(distances.tolist())):
            near = sorted(symbols[distances == distance].tolist())
            candidates += map(formatter.words.word, formatter.most_frequent(near, _MAX_SUGGESTIONS))
    return [each for each in dict.fromkeys(candidates) if each != word][:_MAX_SUGGESTIONS]


def tokenisation_warning(
    formatter: BasicTokenFormatter, sample: Sequence[str], unknown: int, tokens: int
) -> str | None:
    """Return a warning if `unknown` out of `tokens` is suspiciously many, or else None.

    `sample` holds some of the text's unknown words, from which the likely cause is guessed.
    """
    if not sample or formatter.settings.tokenizer or unknown < max(_SUSPECT_RATE * tokens, 2):
        return None
    start = f"{numbers.percent(unknown / tokens)} of the tokens are unknown"
    # These hold (unknown word, known form) for each of the two causes.
    cased, attached = [], []
    for word in sample:
        if is_word(formatter.words, word):
            continue
        if casings := _known_casings(formatter, word):
            cased.append((word, casings[0]))
        if split := _split_punctuation(formatter, word):
            attached.append((word, split))
    if 2 * (len(cased) + len(attached)) >= len(sample):
        is_case = len(cased) >= len(attached)
        word, meant = cased[0] if is_case else attached[0]
        if not isinstance(formatter, TokenFormatter):  # The model has no corpus.
            remedy = "try --lowercase" if is_case else "try --prose"
        elif is_case:
            remedy = "match the corpus's letter case, or build with --lowercase"
        else:
            remedy = "set the punctuation apart in the text, as it is in the corpus"
        return (
            f"{start}, and the text seems to be tokenised differently: it has ‘{word:.40}’ where "
            f"the {formatter.vocabulary_owner} has ‘{meant:.40}’; {remedy}"
        )
    if unknown >= max(_HIGH_RATE * tokens, _MIN_UNEXPLAINED):
        return f"{start}; check that the text has the corpus's language, and is tokenised like it"
    return None
