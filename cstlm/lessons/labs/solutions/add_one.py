"""The solution of the lab for the lesson `zeros`."""

from itertools import pairwise


def add_one(sentences: list[list[str]], previous: str, word: str) -> float:
    """Return P(word | previous) in a bigram model with add-one smoothing."""
    # List every bigram in the corpus, including those with <s> and </s>.
    bigrams: list[tuple[str, str]] = []
    for sentence in sentences:
        bigrams += pairwise(["<s>", *sentence, "</s>"])

    count = bigrams.count((previous, word))
    total = sum(1 for first, _ in bigrams if first == previous)

    # The model can predict any word of the corpus, </s> or <unk>. It never predicts <s>.
    vocabulary = {each for sentence in sentences for each in sentence}
    sigma = len(vocabulary) + 2

    # Adding 1 to each of the sigma counts adds sigma to their total.
    return (count + 1) / (total + sigma)
