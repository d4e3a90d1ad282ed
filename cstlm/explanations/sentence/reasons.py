"""Says in plain words why an index scored a word as it did, and warns of many unknown words.

The words of other kinds of model have a `reason` property instead. `records.py` chooses between
the two.
"""

from itertools import compress

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.unknown_words import tokenisation_warning


def _main_source(word: IndexWord) -> str:
    """Return a clause that names the levels that contribute most of the word's probability."""
    largest = max(word.outline, key=lambda group: group.share)
    if not largest.share:
        return "it gets 0"
    first, last = largest.levels[0], largest.levels[-1]
    where = f"levels {first} to {last}" if first < last else f"level {first}"
    source = where if last else "the uniform level"
    return f"{numbers.percent(largest.share)} of the probability comes from {source}"


def _context_finding(word: IndexWord) -> str:
    """Return a clause on how often the word follows the context that best explains its score."""
    formatter = word.sentence.formatter
    token = formatter.quoted([word.token])
    if word.top == 1:
        finding = f"{token} is scored with no context"
        if word.sentence.index_scorer.order != 1:
            finding += f", since {formatter.quoted(word.context_tokens(2))} never occurs"
        return finding
    # Take the shortest context that the word never follows, or else the longest context.
    matched = word.sentence.matched[word.number]
    k = min(matched + 1, word.top) if word.uses(word.top - 1) else word.top
    frequency = word.level(k).frequency
    return (
        f"{formatter.quoted(word.context_tokens(k))} occurs "
        f"{numbers.times(word.context_frequency(k))}, "
        f"{numbers.times(frequency) if frequency else 'never'} before {token}"
    )


def index_reason(word: IndexWord) -> str:
    """Say what the corpus shows about a word, and which levels its probability comes from."""
    formatter = word.sentence.formatter
    token = formatter.quoted([word.token])
    if word.is_unknown and formatter.settings.tokenizer:
        return f"The corpus lacks {token}; {_main_source(word)}."
    if word.is_unknown:
        words = word.sentence.index_scorer.store.words
        counted = ", and takes the counts of <unk>" if words.unknown < len(words) else ""
        return (
            f"{token} is not in the vocabulary{counted}; {_main_source(word)}.{word.spelling_hint}"
        )
    if word.missing_levels and not word.uses(word.top):
        return f"{missing_note(word)}."
    summary = f"{_context_finding(word)}; {_main_source(word)}."
    return f"{summary} {missing_note(word)}." if word.missing_levels else summary


def sentence_warning(sentence: ScoredSentence) -> str | None:
    """Return a warning if the sentence has suspiciously many unknown words, or else None."""
    unknown = list(compress(sentence.tokens, sentence.unknown))
    return tokenisation_warning(sentence.formatter, unknown, len(unknown), len(sentence))
