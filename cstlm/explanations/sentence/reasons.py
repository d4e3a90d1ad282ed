"""Says in plain words why an index scored a word as it did, and warns of many unknown words.

`IndexWord.reason` and `IndexWord.source_note` get their text from here. The words of other kinds of
model have less to say, and say it in their own classes.
"""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING

from cstlm.explanations import numbers
from cstlm.explanations.places import place_name
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.tokenisation_advice import TextSample, tokenisation_warning

if TYPE_CHECKING:  # `IndexWord` gets its wording from here.
    from cstlm.explanations.sentence.index_sentence import IndexWord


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
    token = word.quoted
    if word.top == 1:
        finding = f"{token} is scored with no context"
        if word.sentence.scorer.order != 1:
            finding += f", since {formatter.quoted(word.context_tokens(2))} never occurs"
        return finding
    # Take the shortest context that the word never follows, or else the longest context.
    k = min(word.matched + 1, word.top) if word.uses(word.top - 1) else word.top
    frequency = word.level(k).frequency
    return (
        f"{formatter.quoted(word.context_tokens(k))} occurs "
        f"{numbers.times(word.context_frequency(k))}, "
        f"{numbers.times(frequency) if frequency else 'never'} before {token}"
    )


def index_reason(word: IndexWord) -> str:
    """Say what the corpus shows about a word, and which levels its probability comes from."""
    formatter = word.sentence.formatter
    token = word.quoted
    if word.is_unknown and formatter.settings.tokenizer:
        return f"The corpus lacks {token}; {_main_source(word)}."
    if word.is_unknown:
        words = word.sentence.scorer.store.words
        counted = ", and takes the counts of <unk>" if words.unknown < len(words) else ""
        return (
            f"{token} is not in the vocabulary{counted}; {_main_source(word)}.{word.spelling_hint}"
        )
    if word.missing_levels and not word.uses(word.top):
        return f"{missing_note(word)}."
    summary = f"{_context_finding(word)}; {_main_source(word)}."
    return f"{summary} {missing_note(word)}." if word.missing_levels else summary


def locate_match(word: IndexWord) -> str:
    """Return a sentence on where the word's longest match occurs, with a leading space, or ""."""
    if (number := word.source_sentence) is None:
        return ""
    formatter = word.sentence.formatter
    others = word.level(word.matched).frequency - 1
    more = f", and in {numbers.counted(others, 'more place')}" if others else ""
    ngram = formatter.quoted(word.ngram_tokens(word.matched))
    return f" {ngram} is at {place_name(formatter.store, number)}{more}."


def sentence_warning(sentence: ScoredSentence) -> str | None:
    """Return a warning if the sentence has suspiciously many unknown words, or else None."""
    unknown = list(compress(sentence.tokens, sentence.unknown))
    sample = TextSample(unknown, sentence.text.encode())
    return tokenisation_warning(sentence.scorer, sample, len(unknown), len(sentence))
