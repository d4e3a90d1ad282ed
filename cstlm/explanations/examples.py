"""Chooses the examples that the explorer's views open with: sentences, patterns and contexts.

A sample corpus brings its own sentence and pattern. For any other corpus, these functions look for
text that is short, readable, and frequent enough to have interesting counts.
"""

from math import ceil, log
from random import Random

from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import counts_of, frequency_of
from cstlm.index.store import Store
from cstlm.model.index_scorer import index_scorers_in
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.generate import generate
from cstlm.text.samples import Sample
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, UNKNOWN_WORD
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.subword_spelling import SPACE_MARK
from cstlm.text.tokens.vocabulary import OPEN_MARKER

_SENTENCES_TRIED = 40
_OPENINGS_TRIED = 200
_GENERATIONS_TRIED = 4
# A neural model gets a fixed sentence, because generating one would take seconds.
_NEURAL_SENTENCE = "The old man looked out of the window."
# A pattern this frequent has several contexts, but few enough to show them all.
_IDEAL_FREQUENCY = 12
_MIN_FREQUENCY = 0.1  # This replaces a frequency of 0 in ratios and logarithms.
_UNKNOWN_WORD_PENALTY = 9  # An <unk> is as bad as missing the ideal length by this many tokens.


def _ideal_length(by_character: bool) -> int:
    return 30 if by_character else 9


def _is_alphabetic(token: str) -> bool:
    return token.removeprefix(SPACE_MARK).isalpha()


def _evenly_spaced_sentences(store: Store, count: int) -> range:
    """Return the numbers of up to `count` sentences from all over the corpus."""
    return range(0, store.sentences, ceil(store.sentences / count))


def example_sentence(formatter: TokenFormatter) -> str:
    """Return a corpus sentence of a convenient length, preferring letters to punctuation."""
    store = formatter.store
    ideal_length = _ideal_length(formatter.by_character)

    def penalty(tokens: list[str]) -> float:
        non_alphabetic = sum(not _is_alphabetic(token) for token in tokens)
        return abs(len(tokens) - ideal_length) + non_alphabetic / 2

    sentences = (
        [*map(store.words.word, store.sentence(number, 2 * ideal_length))]
        for number in _evenly_spaced_sentences(store, _SENTENCES_TRIED)
    )
    return formatter.joined(min(sentences, key=penalty))


def example_pattern(formatter: TokenFormatter, sentence: str) -> Pattern:
    """Return the short n-gram of the sentence whose frequency is closest to the ideal."""
    store = formatter.store
    tokens, symbols = store.pattern(sentence)
    length = min(3 if formatter.by_character else 2, len(tokens))

    def distance(pattern: Pattern) -> float:
        ratio = max(frequency_of(store, pattern), _MIN_FREQUENCY) / _IDEAL_FREQUENCY
        return max(ratio, 1 / ratio**2)  # Too rare is worse than too frequent.

    windows = (slice(start, start + length) for start in range(len(tokens) - length + 1))
    return min((Pattern(tokens[window], symbols[window]) for window in windows), key=distance)


def example_opening(formatter: TokenFormatter) -> str:
    """Return a common start of a sentence, after which one word is likely but not certain."""
    store = formatter.store
    lengths = range(3, 7) if formatter.by_character else range(2, 4)

    def sentences_starting_with(symbols: tuple[int, ...]) -> int:
        start, stop = store.fm.search([BOUNDARY, *symbols])
        return stop - start

    def appeal(symbols: tuple[int, ...]) -> tuple[bool, float]:
        """Rate an opening and its next word. The best word follows about half of the time."""
        frequency = sentences_starting_with(symbols)
        share = frequency / sentences_starting_with(symbols[:-1])
        is_alphabetic = all(_is_alphabetic(store.words.word(symbol)) for symbol in symbols)
        return is_alphabetic, min(frequency, _IDEAL_FREQUENCY) * min(share, 1 - share)

    starts = [
        store.sentence(number, lengths.stop)
        for number in _evenly_spaced_sentences(store, _OPENINGS_TRIED)
    ]
    candidates = {
        tuple(start[: length + 1]) for start in starts if len(start) > 1 for length in lengths
    }
    best = max(sorted(candidates), key=appeal)[:-1] if candidates else ()
    return formatter.joined(map(store.words.word, best))


def _generated_sentence(scorer: Scorer) -> str:
    """Generate an example sentence from a model that has no corpus to take one from."""
    ideal_length = _ideal_length(scorer.text.by_character)

    def penalty(generated: tuple[str, list[str]]) -> int:
        _, tokens = generated
        return abs(len(tokens) - ideal_length) + _UNKNOWN_WORD_PENALTY * tokens.count(UNKNOWN_WORD)

    seeds = range(_GENERATIONS_TRIED)
    text, _ = min(
        (generate(scorer, "", Random(seed), 2 * ideal_length) for seed in seeds), key=penalty
    )
    return text.strip() or scorer.words.word(FIRST_WORD).strip() or UNKNOWN_WORD


def examples_for(scorer: Scorer, sample: Sample | None) -> tuple[str, Pattern]:
    """Return the sentence and the pattern that the explorer starts with for this model."""
    if not (index_scorers := index_scorers_in(scorer)):
        sentence = _generated_sentence(scorer) if scorer.has_orders else _NEURAL_SENTENCE
        return sentence, Pattern((OPEN_MARKER,), (BOUNDARY,))
    store = index_scorers[0].store
    formatter = TokenFormatter(store)
    if sample and sample.unit == store.settings.text.unit:
        sentence, pattern = sample.sentence, store.pattern(sample.pattern)
    else:
        sentence = example_sentence(formatter)
        pattern = example_pattern(formatter, sentence)
    if len(store.words) in pattern.symbols:  # min_count has removed one of the sample's words.
        pattern = example_pattern(formatter, example_sentence(formatter))
    return sentence, pattern


def example_context(formatter: TokenFormatter, sentence: str) -> Pattern:
    """Return one token of the sentence that has a few distinct followers, some of them repeated."""
    tokens, symbols = formatter.store.pattern(sentence)

    def appeal(pattern: Pattern) -> tuple[bool, bool, float]:
        counts = counts_of(formatter.store, pattern)
        distance = abs(log(max(counts.frequency, _MIN_FREQUENCY) / _IDEAL_FREQUENCY))
        return 1 < counts.right < counts.frequency, pattern.tokens[0].isalpha(), -distance

    pairs = zip(tokens, symbols, strict=True)
    return max((Pattern((token,), (symbol,)) for token, symbol in pairs), key=appeal)
