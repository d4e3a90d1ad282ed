"""How a lesson finds, in a teacher's own text, the words that show its point."""

from collections.abc import Callable
from random import Random

from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext


def _stuck_word(fact_context: FactContext, _: str, random: Random) -> str:
    """Frequent, and always after the same word."""
    found = [
        each
        for each in example_finders.words(fact_context, random, 5, 200)
        if fact_context.counts(each).left == 1
    ]
    stuck = [each for each in found if not fact_context.count("<s>", each)]
    by_count = sorted(stuck, key=lambda word: -fact_context.count(word))
    return example_finders.first(iter(by_count), "frequent word that always follows the same word")


def _roaming_word(fact_context: FactContext, stuck: str, random: Random) -> str:
    """Rarer than that one, but after many different words."""
    rarer = example_finders.words(
        fact_context, random, 4, min(fact_context.count(stuck) - 1, example_finders.MOST_LINES)
    )
    found = (each for each in rarer if fact_context.counts(each).left >= 3)
    return example_finders.first(
        found, f"word that is rarer than ‘{stuck}’ and follows many others"
    )


def _context_without(fact_context: FactContext, text: str, random: Random) -> str:
    def lacks_them(word: str) -> bool:
        is_narrow = 2 <= fact_context.counts(word).right <= 4 and example_finders.is_plain(
            fact_context.followers(word)[0][0]
        )
        return (
            is_narrow
            and word not in text.split()
            and not any(fact_context.count(word, each) for each in text.split())
        )

    return example_finders.first(
        filter(lacks_them, example_finders.words(fact_context, random, 2, 5)),
        "word that none of those follows",
    )


def _stray_word(fact_context: FactContext, phrase: str, random: Random) -> str:
    """One that follows the phrase's last word somewhere, but never the whole phrase."""
    last, matched = phrase.split()[-1], {token for token, _ in fact_context.followers(phrase)}
    found = (
        token
        for token, _ in fact_context.followers(last)
        if example_finders.is_plain(token) and token not in matched
    )
    return example_finders.first(found, f"other word after ‘{last}’")


def _phrase(fact_context: FactContext, text: str, random: Random) -> str:
    """The first words of a sentence, as many as `text` says, with a common word last."""
    length = int(text) if text.isdecimal() and len(text) < 3 else 4
    starts = (
        each[:length]
        for each in example_finders.sentences(fact_context, random, length + 1, length + 8)
    )
    found = (" ".join(each) for each in starts if fact_context.counts(each[-1]).right >= 3)
    return example_finders.first(found, f"plain sentence of over {length} words")


def _misspelt(fact_context: FactContext, sentence: str, _: Random) -> str:
    """With two letters of its longest inner word exchanged."""
    tokens = sentence.split()
    place = max(range(1, len(tokens) - 1), key=lambda each: len(tokens[each]), default=0)
    word = tokens[place]
    swaps = (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(1, len(word) - 1))
    tokens[place] = example_finders.first(
        (each for each in swaps if not fact_context.count(each)), "word to misspell"
    )
    return " ".join(tokens)


FINDERS: dict[str, Callable[[FactContext, str, Random], str]] = {
    "context": lambda fact_context, _, random: example_finders.context(
        fact_context, random, lead=1
    ),
    "follower": lambda fact_context, word, random: example_finders.follower(
        fact_context, random, word
    ),
    "unseen": lambda fact_context, word, random: example_finders.unseen(fact_context, random, word),
    "stuck-word": _stuck_word,
    "roaming-word": _roaming_word,
    "context-without": _context_without,
    "short-sentence": lambda fact_context, _, random: " ".join(
        example_finders.sentence(fact_context, random, 3, 5)
    ),
    "sentence": lambda fact_context, _, random: " ".join(
        example_finders.sentence(fact_context, random, 6, 8)
    ),
    "phrase": _phrase,
    "stray-word": _stray_word,
    "misspelt": _misspelt,
}
