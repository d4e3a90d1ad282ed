"""The solution of the lab for the lesson `kneser-ney`."""

from itertools import pairwise


def kneser_ney(sentences: list[list[str]], previous: str, word: str, discount: float) -> float:
    """Return P(word | previous) in a bigram model with Kneser-Ney smoothing."""
    # List every bigram in the corpus, including those with <s> and </s>.
    bigrams: list[tuple[str, str]] = []
    for sentence in sentences:
        bigrams += pairwise(["<s>", *sentence, "</s>"])

    # Level 1 favours a word that follows many distinct words, however frequent it is.
    continuation_count = len({first for first, second in bigrams if second == word})
    unigram = continuation_count / len(set(bigrams))

    # Level 2 subtracts the discount once for each distinct word that follows `previous`.
    followers = [second for first, second in bigrams if first == previous]
    total = len(followers)
    kept = max(followers.count(word) - discount, 0)
    gamma = discount * len(set(followers))

    # The discounted mass, gamma, is shared out according to level 1.
    return (kept + gamma * unigram) / total
