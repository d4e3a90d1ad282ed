"""The language model and the suffix tree by brute force, written straight from their definitions.

The tests compare the engine with these, so they share no code with it. Probabilities are exact
fractions.
"""

import math
from collections import Counter, defaultdict
from fractions import Fraction

BOS, EOS, UNKNOWN = "<s>", "</s>", "<unk>"
DEFAULT_PARAMETERS = {
    "add-k": "1",
    "interpolated": "0.5",
    "absolute": "0.75",
    "stupid-backoff": "0.4",
}


class NaiveModel:
    """Every smoothing method, computed from a table of all the n-grams of a list of sentences."""

    def __init__(self, sentences, min_count=1, discount_depth=10):
        word_counts = Counter(word for sentence in sentences for word in sentence)
        sentences = [[w if word_counts[w] >= min_count else UNKNOWN for w in s] for s in sentences]
        self.words = {word for sentence in sentences for word in sentence}
        self.outcomes = sorted(self.words | {EOS, UNKNOWN})
        self.discount_depth = discount_depth
        self.frequency = Counter()
        self.before = defaultdict(set)  # the distinct words that precede each n-gram
        self.after = defaultdict(set)  # the distinct words that follow each n-gram
        for sentence in sentences:
            padded = (BOS, *sentence, EOS)
            for start in range(len(padded)):
                for stop in range(start + 1, len(padded) + 1):
                    gram = padded[start:stop]
                    self.frequency[gram] += 1
                    if gram != (BOS,):
                        self.before[gram[1:]].add(gram[0])
                        self.after[gram[:-1]].add(gram[-1])
        self._discounts, self._followers = {}, {}  # results that have been computed already

    def kneser_ney_count(self, gram, is_top):
        """Return the frequency at the top level or after <s>, and else the continuation count."""
        return self.frequency[gram] if is_top or gram[0] == BOS else len(self.before[gram])

    def counts_of_counts(self, level, is_top):
        """Return how many n-grams of this length have a count of 1, 2, 3 and 4."""
        grams = [g for g in self.frequency if len(g) == level and g != (BOS,)]
        tally = Counter(self.kneser_ney_count(gram, is_top) for gram in grams)
        return tuple(tally[count] for count in (1, 2, 3, 4))

    def discounts(self, level, is_top, smoothing):
        """Return the discounts for counts of 0, 1, 2 and 3 or more, under "kn" or "mkn"."""
        key = (min(level, self.discount_depth), is_top, smoothing)
        if key not in self._discounts:
            self._discounts[key] = self._estimate(self.counts_of_counts(*key[:2]), smoothing)
        return self._discounts[key]

    @staticmethod
    def _estimate(n, smoothing):
        """Return the discounts for the counts of counts `n`, or the fallback if they give none."""
        if smoothing == "kn":
            return [0] + [Fraction(n[0], n[0] + 2 * n[1]) if n[0] else Fraction(1, 2)] * 3
        if all(n[:3]):
            y = Fraction(n[0], n[0] + 2 * n[1])
            estimates = [j - (j + 1) * y * Fraction(n[j], n[j - 1]) for j in (1, 2, 3)]
            if min(estimates) > 0:
                return [0, *estimates]
        return [0, Fraction(1, 2), Fraction(1), Fraction(3, 2)]

    def _follower_counts(self, context, is_top):
        """Return the Kneser-Ney count of each word that follows the context."""
        key = (context, is_top)
        if key not in self._followers:
            self._followers[key] = {
                word: self.kneser_ney_count((*context, word), is_top)
                for word in self.after[context]
            }
        return self._followers[key]

    def _kneser_ney(self, contexts, word, order, smoothing):
        """Return the word's probability, interpolated from the uniform level upwards."""
        p = Fraction(1, len(self.outcomes))
        for level, context in enumerate(contexts, 1):
            if context and not self.frequency[context]:
                break
            is_top = level == order
            counts = self._follower_counts(context, is_top)
            if callable(smoothing):
                occurrences = sum(self.frequency[(*context, each)] for each in counts)
                discounts = [0, *map(Fraction, smoothing(level, is_top, len(counts), occurrences))]
            elif smoothing.startswith("kn:"):
                discounts = [0, *[Fraction(smoothing.removeprefix("kn:"))] * 3]
            else:
                discounts = self.discounts(level, is_top, smoothing)
            words_with = Counter(counts.values())
            gamma = sum(discounts[min(count, 3)] * words for count, words in words_with.items())
            count = counts.get(word, 0)
            p = (count - discounts[min(count, 3)] + gamma * p) / sum(counts.values())
        return p

    def _textbook(self, contexts, word, smoothing):
        """Return the word's probability under a method that uses only frequencies."""
        name, _, parameter = smoothing.partition(":")
        sigma, x = len(self.outcomes), Fraction(parameter or DEFAULT_PARAMETERS.get(name, 0))
        p = Fraction(1, sigma)
        for context in contexts:
            counts = self._follower_counts(context, is_top=True)  # so they are frequencies
            count = Fraction(counts.get(word, 0))
            total, distinct = sum(counts.values()), len(counts)
            if name == "mle":
                p = count / total if total else count
            elif name == "add-k":
                p = (count + x) / (total + x * sigma)
            elif name == "stupid-backoff":
                p = count / total if count else x * p
            elif not total:
                break
            elif name == "interpolated":
                p = x * count / total + (1 - x) * p
            elif name == "witten-bell":
                p = (count + distinct * p) / (total + distinct)
            elif name == "absolute":
                p = (max(count - x, 0) + x * distinct * p) / total
            else:
                assert name == "longest-match"
                p = count / total
        return p

    def probability(self, history, word, order, smoothing):
        """Return the word's probability as an exact fraction, and its matched length.

        `smoothing` is a method's name, or a function that gives Kneser-Ney its three discounts
        from the level, whether it is the top one, and the context's followers and occurrences.
        """
        history = tuple(history)
        levels = min(len(history) + 1, order or math.inf)
        contexts = [history[len(history) - length :] for length in range(levels)]
        matched = max(
            (level for level, context in enumerate(contexts, 1) if word in self.after[context]),
            default=1,
        )
        if callable(smoothing) or smoothing.partition(":")[0] in ("kn", "mkn"):
            return self._kneser_ney(contexts, word, order, smoothing), matched
        return self._textbook(contexts, word, smoothing), matched

    def full_scores(self, sentence, order=None, smoothing="mkn", bos=True, eos=True):
        """Return each word's log10 probability, its matched length and whether it is unknown."""
        history = [BOS] if bos else []
        words = [word if word in self.words else UNKNOWN for word in sentence]
        if eos:
            words.append(EOS)
        scores = []
        for word in words:
            p, matched = self.probability(history, word, order, smoothing)
            log10 = math.log10(p.numerator) - math.log10(p.denominator) if p else -math.inf
            scores.append((log10, matched, word == UNKNOWN))
            history.append(word)
        return scores

    def counts(self, gram):
        """Return the fields of Index.counts, except the interval."""

        def classes(counts):
            return (counts.count(1), counts.count(2), sum(count > 2 for count in counts))

        longer = [(*gram, x) for x in self.after[gram]]
        continuation_counts = [len(self.before[each]) for each in longer]
        return {
            "frequency": self.frequency[gram],
            "left": len(self.before[gram]),
            "right": len(longer),
            "surrounding": sum(continuation_counts),
            "n123": classes([self.frequency[each] for each in longer]),
            "n123_prime": classes(continuation_counts),
        }


class NaiveTree:
    """The suffix tree of a corpus, with each node named by its label.

    In `text`, 0 is the terminator $, 1 is the separator #, and the sorted words are numbered from
    2.
    """

    def __init__(self, sentences):
        words = sorted({word for sentence in sentences for word in sentence})
        symbol = {word: number for number, word in enumerate(words, 2)}
        self.text = (1, *(s for each in sentences for s in (*map(symbol.get, each), 1)), 0)
        self.suffix_array = sorted(range(len(self.text)), key=lambda start: self.text[start:])
        self.suffixes = [self.text[start:] for start in self.suffix_array]
        self.bwt = [self.text[start - 1] for start in self.suffix_array]
        self.lcp = [0, *map(self._common_prefix_length, self.suffixes, self.suffixes[1:])]
        inner = {suffix[:shared] for suffix, shared in zip(self.suffixes, self.lcp, strict=True)}
        self.labels = sorted(inner | set(self.suffixes))  # which is depth-first order

    @staticmethod
    def _common_prefix_length(one, other):
        return next(i for i, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1])

    def rows(self, label):
        """Return the half-open range of suffix-array rows whose suffixes start with the label."""
        rows = [row for row, suffix in enumerate(self.suffixes) if suffix[: len(label)] == label]
        return rows[0], rows[-1] + 1

    def parent(self, label):
        above = [each for each in self.labels if each != label and label[: len(each)] == each]
        return max(above, key=len, default=None)
