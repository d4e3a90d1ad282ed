"""The finders that a lesson's `example:` setting can name.

A lesson that adapts to the user's corpus cannot rely on the words of its sample. A finder searches
the corpus for a word or a sentence that shows the same point, and raises `NoExampleError` if there
is none. The searches that generated problems also use are in `cstlm.pages.example_finders`.
"""

from collections.abc import Callable
from random import Random

from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext

_DEFAULT_PHRASE_LENGTH = 4


def _context(fact_context: FactContext, _: str, random: Random) -> str:
    """Find a word with a few followers, one of which is more frequent than any other."""
    return example_finders.find_context(fact_context, random, lead=1)


def _follower(fact_context: FactContext, word: str, random: Random) -> str:
    return example_finders.find_follower(fact_context, random, word)


def _unseen_follower(fact_context: FactContext, word: str, random: Random) -> str:
    return example_finders.find_unseen_follower(fact_context, random, word)


def _stuck_word(fact_context: FactContext, _: str, random: Random) -> str:
    """Find a frequent word that always follows the same word, as "Kong" follows "Hong"."""
    candidates = [
        word
        for word in example_finders.random_words(fact_context, random, 5, 200)
        if fact_context.counts(word).left == 1 and not fact_context.count("<s>", word)
    ]
    candidates.sort(key=fact_context.count, reverse=True)
    return example_finders.first_example(
        iter(candidates), "frequent word that always follows the same word"
    )


def _roaming_word(fact_context: FactContext, stuck_word: str, random: Random) -> str:
    """Find a word that is rarer than `stuck_word`, but follows at least three distinct words."""
    max_count = min(fact_context.count(stuck_word) - 1, example_finders.MAX_LINES_TO_COUNT)
    rarer = example_finders.random_words(fact_context, random, 4, max_count)
    candidates = (word for word in rarer if fact_context.counts(word).left >= 3)
    return example_finders.first_example(
        candidates, f"word that is rarer than ‘{stuck_word}’ and follows many distinct words"
    )


def _context_without(fact_context: FactContext, text: str, random: Random) -> str:
    """Find a word with two to four distinct followers, none of which is a word of `text`."""
    excluded = text.split()

    def is_suitable(word: str) -> bool:
        if not 2 <= fact_context.counts(word).right <= 4:
            return False
        top_follower, _ = fact_context.followers(word)[0]
        return (
            example_finders.is_plain_word(top_follower)
            and word not in excluded
            and not any(fact_context.count(word, other) for other in excluded)
        )

    candidates = filter(is_suitable, example_finders.random_words(fact_context, random, 2, 5))
    return example_finders.first_example(candidates, f"suitable word that never precedes ‘{text}’")


def _short_sentence(fact_context: FactContext, _: str, random: Random) -> str:
    return " ".join(example_finders.find_sentence(fact_context, random, 3, 5))


def _sentence(fact_context: FactContext, _: str, random: Random) -> str:
    return " ".join(example_finders.find_sentence(fact_context, random, 6, 8))


def _phrase(fact_context: FactContext, text: str, random: Random) -> str:
    """Find the start of a sentence whose last word has at least three distinct followers.

    `text` gives the number of words.
    """
    length = int(text) if text.isdecimal() and len(text) < 3 else _DEFAULT_PHRASE_LENGTH
    sentences = example_finders.random_sentences(fact_context, random, length + 1, length + 8)
    starts = (tokens[:length] for tokens in sentences)
    candidates = (" ".join(start) for start in starts if fact_context.counts(start[-1]).right >= 3)
    return example_finders.first_example(candidates, f"simple sentence of over {length} words")


def _stray_word(fact_context: FactContext, phrase: str, _: Random) -> str:
    """Find a word that follows the last word of `phrase` somewhere, but never the whole phrase."""
    last_word = phrase.split()[-1]
    phrase_followers = {token for token, _ in fact_context.followers(phrase)}
    candidates = (
        token
        for token, _ in fact_context.followers(last_word)
        if example_finders.is_plain_word(token) and token not in phrase_followers
    )
    return example_finders.first_example(
        candidates, f"word that follows ‘{last_word}’ but not ‘{phrase}’"
    )


def _misspelt(fact_context: FactContext, sentence: str, _: Random) -> str:
    """Swap two adjacent letters in the longest inner word of `sentence`, to make it unknown."""
    tokens = sentence.split()
    position = max(range(1, len(tokens) - 1), key=lambda i: len(tokens[i]), default=0)
    word = tokens[position]
    swaps = (word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(1, len(word) - 1))
    unknown = (swapped for swapped in swaps if not fact_context.count(swapped))
    tokens[position] = example_finders.first_example(unknown, "word to misspell")
    return " ".join(tokens)


# The string that a finder receives is the text after its name in the lesson file.
FINDERS: dict[str, Callable[[FactContext, str, Random], str]] = {
    "context": _context,
    "follower": _follower,
    "unseen": _unseen_follower,
    "stuck-word": _stuck_word,
    "roaming-word": _roaming_word,
    "context-without": _context_without,
    "short-sentence": _short_sentence,
    "sentence": _sentence,
    "phrase": _phrase,
    "stray-word": _stray_word,
    "misspelt": _misspelt,
}
