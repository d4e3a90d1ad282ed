"""Something real for each view to open with, taken from the corpus."""

from math import log
from random import Random

from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import counts_of, frequency_of
from cstlm.model.index_scorer import index_scorers_in
from cstlm.model.scorer import Scorer
from cstlm.model.tasks.generate import generate
from cstlm.text.samples import Sample
from cstlm.text.tokens._vocabulary import BOUNDARY, FIRST_WORD, UNKNOWN_WORD
from cstlm.text.tokens.subword_spelling import SPACE_MARK
from cstlm.text.tokens.vocabulary import OPEN_MARKER, Pattern

_SENTENCES_TRIED, _OPENINGS_TRIED, _DRAWS_TRIED = 40, 200, 4
_FOR_A_NETWORK = "The old man looked out of the window."  # to draw one would take seconds
_TELLING_FREQUENCY = 12  # enough to have several contexts, and few enough to see them all


def example_sentence(formatter: TokenFormatter) -> str:
    """One of a good length, preferring letters to punctuation."""
    store = formatter.store
    best_length = 30 if formatter.by_character else 9

    def flaws(tokens: list[str]) -> float:
        return (
            abs(len(tokens) - best_length)
            + sum(not token.removeprefix(SPACE_MARK).isalpha() for token in tokens) / 2
        )

    spread = range(0, store.sentences, -(-store.sentences // _SENTENCES_TRIED))
    sentences = ([*map(store.words.word, store.sentence(n, 2 * best_length))] for n in spread)
    return formatter.joined(min(sentences, key=flaws))


def example_pattern(formatter: TokenFormatter, sentence: str) -> Pattern:
    store = formatter.store
    tokens, symbols = store.pattern(sentence)
    length = min(3 if formatter.by_character else 2, len(tokens))

    def distance(pattern: Pattern) -> float:
        ratio = max(frequency_of(store, pattern), 0.1) / _TELLING_FREQUENCY
        return max(ratio, 1 / ratio**2)

    stretches = (slice(start, start + length) for start in range(len(tokens) - length + 1))
    return min((Pattern(tokens[each], symbols[each]) for each in stretches), key=distance)


def example_opening(formatter: TokenFormatter) -> str:
    """How many of the corpus's sentences start, with a favourite among the words that follow."""
    store, lengths = formatter.store, range(3, 7) if formatter.by_character else range(2, 4)

    def count(symbols: list[int]) -> int:
        start, stop = store.fm.search([BOUNDARY, *symbols])
        return stop - start

    def appeal(symbols: tuple[int, ...]) -> tuple[bool, float]:
        """Of a phrase, together with one word that follows it."""
        *phrase, _ = symbols
        followed = count([*symbols])
        share = followed / count(phrase)
        is_wordy = all(
            store.words.word(each).removeprefix(SPACE_MARK).isalpha() for each in symbols
        )
        return is_wordy, min(followed, _TELLING_FREQUENCY) * min(share, 1 - share)

    spread = range(0, store.sentences, -(-store.sentences // _OPENINGS_TRIED))
    starts = [store.sentence(number, lengths.stop) for number in spread]
    candidates = {tuple(each[: length + 1]) for each in starts for length in lengths if each[1:]}
    best = max(sorted(candidates), key=appeal)[:-1] if candidates else ()
    return formatter.joined(map(store.words.word, best))


def _drawn_sentence(scorer: Scorer) -> str:
    """Where there is no corpus, the model writes one."""
    best_length = 30 if scorer.text.by_character else 9
    drawn = (generate(scorer, "", Random(seed), 2 * best_length) for seed in range(_DRAWS_TRIED))
    text, _ = min(
        drawn, key=lambda each: abs(len(each[1]) - best_length) + 9 * each[1].count(UNKNOWN_WORD)
    )
    return text.strip() or scorer.words.word(FIRST_WORD).strip() or UNKNOWN_WORD


def examples_for(scorer: Scorer, sample: Sample | None) -> tuple[str, Pattern]:
    """A sentence and a pattern."""
    if not (index_scorers := index_scorers_in(scorer)):
        sentence = _drawn_sentence(scorer) if scorer.has_orders else _FOR_A_NETWORK
        return sentence, Pattern((OPEN_MARKER,), (BOUNDARY,))
    store, formatter = index_scorers[0].store, TokenFormatter(index_scorers[0].store)
    if sample and sample.unit == store.settings.text.unit:
        sentence, pattern = sample.sentence, store.pattern(sample.pattern)
    else:
        sentence = example_sentence(formatter)
        pattern = example_pattern(formatter, sentence)
    if len(store.words) in pattern.symbols:  # min_count took one of the sample's words
        pattern = example_pattern(formatter, example_sentence(formatter))
    return sentence, pattern


def example_context(formatter: TokenFormatter, sentence: str) -> Pattern:
    """One token of the sentence, with a few different followers of which some repeat."""
    tokens, symbols = formatter.store.pattern(sentence)

    def appeal(pattern: Pattern) -> tuple[bool, bool, float]:
        counts = counts_of(formatter.store, pattern)
        distance = abs(log(max(counts.frequency, 0.1) / _TELLING_FREQUENCY))
        return 1 < counts.right < counts.frequency, pattern.tokens[0].isalpha(), -distance

    pairs = zip(tokens, symbols, strict=True)
    return max((Pattern((token,), (symbol,)) for token, symbol in pairs), key=appeal)
