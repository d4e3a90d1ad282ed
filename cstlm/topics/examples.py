"""Something real for each view to open with, taken from the corpus."""

from cstlm.index.counts import frequency_of
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.vocabulary import Pattern
from cstlm.topics.spelling import Speller

_SENTENCES_TRIED, _OPENINGS_TRIED = 40, 200
_TELLING_FREQUENCY = 12  # enough to have several contexts, and few enough to see them all


def example_sentence(speller: Speller) -> str:
    """One of a good length, preferring letters to punctuation."""
    store = speller.store
    best_length = 30 if speller.by_character else 9

    def flaws(tokens: list[str]) -> float:
        return abs(len(tokens) - best_length) + sum(not token.isalpha() for token in tokens) / 2

    spread = range(0, store.sentences, -(-store.sentences // _SENTENCES_TRIED))
    sentences = ([*map(store.words.word, store.sentence(n, 2 * best_length))] for n in spread)
    return speller.gap.join(min(sentences, key=flaws))


def example_pattern(speller: Speller, sentence: str) -> Pattern:
    store = speller.store
    tokens, symbols = store.pattern(sentence)
    length = min(3 if speller.by_character else 2, len(tokens))

    def distance(pattern: Pattern) -> float:
        ratio = max(frequency_of(store, pattern), 0.1) / _TELLING_FREQUENCY
        return max(ratio, 1 / ratio**2)

    stretches = (slice(start, start + length) for start in range(len(tokens) - length + 1))
    return min((Pattern(tokens[each], symbols[each]) for each in stretches), key=distance)


def example_opening(speller: Speller) -> str:
    """How many of the corpus's sentences start, with a favourite among the words that follow."""
    store, lengths = speller.store, range(3, 7) if speller.by_character else range(2, 4)

    def count(symbols: list[int]) -> int:
        start, stop = store.fm.search([BOUNDARY, *symbols])
        return stop - start

    def appeal(symbols: tuple[int, ...]) -> tuple[bool, float]:
        """Of a phrase, together with one word that follows it."""
        *phrase, _ = symbols
        followed = count([*symbols])
        share = followed / count(phrase)
        is_wordy = all(store.words.word(each).isalpha() for each in symbols)
        return is_wordy, min(followed, _TELLING_FREQUENCY) * min(share, 1 - share)

    spread = range(0, store.sentences, -(-store.sentences // _OPENINGS_TRIED))
    starts = [store.sentence(number, lengths.stop) for number in spread]
    candidates = {tuple(each[: length + 1]) for each in starts for length in lengths if each[1:]}
    best = max(sorted(candidates), key=appeal)[:-1] if candidates else ()
    return speller.gap.join(map(store.words.word, best))
