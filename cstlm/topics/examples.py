"""Something real for each view to open with, taken from the corpus."""

from cstlm.index.counts import frequency_of
from cstlm.text.vocabulary import Pattern
from cstlm.topics.spelling import Speller

_SENTENCES_TRIED = 40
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
