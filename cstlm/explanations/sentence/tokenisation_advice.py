"""Diagnoses a text that has many unknown words, and recommends a remedy.

Many unknown words usually mean that the text differs from the corpus in letter case, or in how its
punctuation is separated. `unknown_words.py` tests one word for each of those causes.

An option that corrects some words can spoil others: --lowercase loses every name that an ARPA file
spells with a capital. So an option for an ARPA file is tried on part of the text before it is
recommended.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cstlm.explanations import numbers
from cstlm.explanations.sentence.unknown_words import known_casings, split_punctuation
from cstlm.explanations.token_format import BasicTokenFormatter, formatter_for
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, add_scores
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import PLAIN_TEXT, ReadOptions
from cstlm.text.notes import redirect_notes
from cstlm.text.sentence_blocks import read_blocks
from cstlm.text.tokens.vocabulary import is_word

UNKNOWN_SAMPLE_SIZE = 500  # This many unknown words are enough to tell what is wrong with a text.
EXCERPT_BYTES = 50_000  # This much text is enough to tell whether an option helps.
_SUSPECT_RATE = 0.03  # From this rate of unknown words, warn if a likely cause is found.
_HIGH_RATE = 0.2  # From this rate, warn even without a cause,
_MIN_UNEXPLAINED = 5  # provided that at least this many words are unknown.


class TextSample(NamedTuple):
    """The parts of a text from which it is diagnosed."""

    unknown_words: Sequence[str]  # the first few, including repeats
    excerpt: bytes  # its first lines


def _evaluate_with(scorer: Scorer, excerpt: bytes, options: Sequence[str]) -> Evaluation:
    """Score an excerpt with some options turned on, which may be "lowercase" and "prose"."""
    settings = scorer.text
    if "lowercase" in options:
        settings = replace(settings, lowercase=True)
    if "prose" in options:
        settings = replace(settings, prose=True, verbatim=False)
    # Decoding drops a character that the limit cuts in half.
    source = TextSource.from_text("the text", excerpt[:EXCERPT_BYTES].decode(errors="ignore"))
    totals = Evaluation()
    with redirect_notes(lambda _: None):  # The user has seen the notes on this text already.
        for block in read_blocks(source, settings, ReadOptions(read_as=PLAIN_TEXT)):
            totals = add_scores(totals, scorer.score_block(block))
    return totals


def _takes_text_options(scorer: Scorer) -> bool:
    """Return whether the command's options decide how text is read, as for a lone ARPA file."""
    return bool(scorer.ngram_counts) and not scorer.origin.is_in_model_file


def _advice_on_options(scorer: Scorer, excerpt: bytes, wanted: str) -> str | None:
    """Recommend the option `wanted`, and the other one too if that does better still.

    Return None unless that is possible, and gives fewer unknown words and a lower perplexity.
    """
    is_available = {
        "lowercase": not scorer.text.lowercase,
        "prose": not (scorer.text.prose or scorer.origin.options.verbatim),
    }
    if not (_takes_text_options(scorer) and is_available[wanted]):
        return None
    all_available = [option for option, available in is_available.items() if available]
    advice, best = None, _evaluate_with(scorer, excerpt, [])
    for options in ([wanted], all_available):
        trial = _evaluate_with(scorer, excerpt, options)
        if trial.oov < best.oov and trial.perplexity < best.perplexity:
            advice, best = "try " + " ".join(f"--{option}" for option in options), trial
    return advice


def _advice_on_case(scorer: Scorer, excerpt: bytes) -> str:
    if scorer.store:  # Lower-casing both the corpus and the text can only make more words match.
        return "match the corpus's letter case, or build the index with --lowercase"
    if scorer.text.lowercase:
        option = "--lowercase" if _takes_text_options(scorer) else "the model's lowercase setting"
        return f"remove {option}, because it prevents capitalised words from matching"
    advice = _advice_on_options(scorer, excerpt, "lowercase")
    return advice or "change the text's letter case to match the model's"


def _advice_on_punctuation(scorer: Scorer, excerpt: bytes, word: str, known_form: str) -> str:
    """Say how to turn `word` into its `known_form`, which lacks any unknown punctuation."""
    if len(known_form.replace(" ", "")) < len(word):
        return "remove that punctuation from the text"
    advice = _advice_on_options(scorer, excerpt, "prose")
    return advice or "put spaces around the punctuation in the text"


def _known_forms(
    formatter: BasicTokenFormatter, words: Sequence[str]
) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Return the words that letter case explains, and those that attached punctuation explains.

    Each comes with its form in the vocabulary.
    """
    cased, attached = [], []
    for word in words:
        if is_word(formatter.words, word):
            continue
        if casings := known_casings(formatter, word):
            cased.append((word, casings[0]))
        if split := split_punctuation(formatter, word):
            attached.append((word, split))
    return cased, attached


def tokenisation_warning(
    scorer: Scorer, sample: TextSample, unknown: int, tokens: int
) -> str | None:
    """Return a warning if `unknown` out of a text's `tokens` is suspiciously many, or else None."""
    words, excerpt = sample
    if not words or scorer.text.tokenizer or unknown < max(_SUSPECT_RATE * tokens, 2):
        return None
    formatter = formatter_for(scorer)
    owner = formatter.vocabulary_owner
    start = f"{numbers.percent(unknown / tokens)} of the tokens are unknown"
    cased, attached = _known_forms(formatter, words)
    if 2 * (len(cased) + len(attached)) >= len(words):
        if len(cased) >= len(attached):
            word, known_form = cased[0]
            advice = _advice_on_case(scorer, excerpt)
        else:
            word, known_form = attached[0]
            advice = _advice_on_punctuation(scorer, excerpt, word, known_form)
        return (
            f"{start}, and the text seems to be tokenised differently: it has ‘{word:.40}’ where "
            f"the {owner} has ‘{known_form:.40}’; {advice}"
        )
    if unknown >= max(_HIGH_RATE * tokens, _MIN_UNEXPLAINED):
        return f"{start}; check that the text matches the {owner} in language and tokenisation"
    return None
