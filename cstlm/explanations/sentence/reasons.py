"""One plain sentence on why a word scored as it did."""

from itertools import compress

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.unknown_words import tokenisation_warning


def _main_source(word: IndexWord) -> str:
    band = max(word.outline, key=lambda band: band.share)
    if not band.share:
        return "it gets 0"
    first, last = band.levels[0], band.levels[-1]
    where = f"levels {first} to {last}" if first < last else f"level {first}"
    source = where if last else "the uniform level"
    return f"{numbers.percent(band.share)} of the probability comes from {source}"


def reason(word: IndexWord) -> str:
    formatter, top = word.sentence.formatter, word.top
    token, matched = formatter.quoted([word.token]), word.sentence.matched[word.number]
    if word.is_unknown and formatter.settings.tokenizer:
        return f"The corpus lacks {token}; {_main_source(word)}."
    if word.is_unknown:
        words = word.sentence.index_scorer.store.words
        counted = ", and takes the counts of <unk>" if words.unknown < len(words) else ""
        return (
            f"{token} is not in the vocabulary{counted}; {_main_source(word)}.{word.spelling_hint}"
        )
    if word.missing and not word.uses(top):
        return f"{missing_note(word)}."
    if top == 1:
        finding = f"{token} is scored with no context"
        if word.sentence.index_scorer.order != 1:
            finding += f", since {formatter.quoted(word.context_tokens(2))} never occurs"
    else:
        # The shortest context that misses it, or the longest there is.
        k = min(matched + 1, top) if word.uses(top - 1) else top
        seen = word.level(k).frequency
        finding = (
            f"{formatter.quoted(word.context_tokens(k))} occurs "
            f"{numbers.times(word.context_frequency(k))}, "
            f"{numbers.times(seen) if seen else 'never'} before {token}"
        )
    return f"{finding}; {_main_source(word)}." + (f" {missing_note(word)}." if word.missing else "")


def sentence_warning(sentence: ScoredSentence) -> str | None:
    unknown = list(compress(sentence.tokens, sentence.unknown))
    return tokenisation_warning(sentence.formatter, unknown, len(unknown), len(sentence))
