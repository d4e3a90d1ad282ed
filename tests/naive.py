"""The model and the suffix tree by brute force, from their definitions. It shares no code."""

import math
from collections import Counter, defaultdict
from fractions import Fraction

OPEN, CLOSE, UNKNOWN = "<s>", "</s>", "<unk>"
DEFAULTS = {"add-k": "1", "interpolated": "0.5", "absolute": "0.75", "stupid-backoff": "0.4"}


class NaiveModel:
    def __init__(self, sentences, min_count=1, discount_depth=10):
        seen = Counter(word for sentence in sentences for word in sentence)
        sentences = [[w if seen[w] >= min_count else UNKNOWN for w in s] for s in sentences]
        self.words = {word for sentence in sentences for word in sentence}
        self.outcomes = sorted(self.words | {CLOSE, UNKNOWN})
        self.discount_depth = discount_depth
        self.frequency = Counter()
        self.before, self.after = defaultdict(set), defaultdict(set)
        for sentence in sentences:
            padded = (OPEN, *sentence, CLOSE)
            for start in range(len(padded)):
                for stop in range(start + 1, len(padded) + 1):
                    gram = padded[start:stop]
                    self.frequency[gram] += 1
                    if gram != (OPEN,):
                        self.before[gram[1:]].add(gram[0])
                        self.after[gram[:-1]].add(gram[-1])
        self._discounts = {}

    def adjusted(self, gram, is_top):
        return self.frequency[gram] if is_top or gram[0] == OPEN else len(self.before[gram])

    def counts_of_counts(self, level, is_top):
        grams = [g for g in self.frequency if len(g) == level and g != (OPEN,)]
        tally = Counter(self.adjusted(gram, is_top) for gram in grams)
        return tuple(tally[count] for count in (1, 2, 3, 4))

    def discounts(self, level, is_top, smoothing):
        key = (min(level, self.discount_depth), is_top, smoothing)
        if key not in self._discounts:
            self._discounts[key] = self._estimate(self.counts_of_counts(*key[:2]), smoothing)
        return self._discounts[key]

    @staticmethod
    def _estimate(n, smoothing):
        if smoothing == "kn":
            return [0] + [Fraction(n[0], n[0] + 2 * n[1]) if n[0] else Fraction(1, 2)] * 3
        if all(n[:3]):
            y = Fraction(n[0], n[0] + 2 * n[1])
            found = [j - (j + 1) * y * Fraction(n[j], n[j - 1]) for j in (1, 2, 3)]
            if min(found) > 0:
                return [0, *found]
        return [0, Fraction(1, 2), Fraction(1), Fraction(3, 2)]

    def _textbook(self, history, word, order, name, parameter):
        """Every method but Kneser-Ney: all its counts are frequencies."""
        sigma, x = len(self.outcomes), Fraction(parameter or DEFAULTS.get(name, 0))
        full = tuple(history[max(len(history) - order + 1, 0) :] if order else history)
        p = Fraction(1, sigma)
        for context in (full[start:] for start in reversed(range(len(full) + 1))):
            counts = [self.frequency[(*context, each)] for each in self.after[context]]
            c, t, u = Fraction(self.frequency[(*context, word)]), sum(counts), len(counts)
            if name == "mle":
                p = c / t if t else c
            elif name == "add-k":
                p = (c + x) / (t + x * sigma)
            elif name == "stupid-backoff":
                p = c / t if c else x * p
            elif not t:
                break
            elif name == "interpolated":
                p = x * c / t + (1 - x) * p
            elif name == "witten-bell":
                p = (c + u * p) / (t + u)
            elif name == "absolute":
                p = (max(c - x, 0) + x * u * p) / t
            else:
                assert name == "longest-match"
                p = c / t
        return p

    def probability(self, history, word, order, smoothing):
        """An exact fraction, and the matched length.

        `smoothing` may be a function from (level, is top, followers, occurrences) to discounts.
        """
        name, _, parameter = smoothing.partition(":") if isinstance(smoothing, str) else ("",) * 3
        p, matched = Fraction(1, len(self.outcomes)), 1
        for k in range(1, min(len(history) + 1, order or math.inf) + 1):
            context = tuple(history[len(history) - k + 1 :])
            if context and not self.frequency[context]:
                break
            counts = {x: self.adjusted((*context, x), k == order) for x in self.after[context]}
            if name == "kn" and parameter:
                discounts = [0, *[Fraction(parameter)] * 3]
            elif name:
                discounts = self.discounts(k, k == order, name)
            else:
                occurrences = sum(self.frequency[(*context, x)] for x in counts)
                found = smoothing(k, k == order, len(counts), occurrences)
                discounts = [0, *map(Fraction, found)]
            freed = sum(discounts[min(count, 3)] for count in counts.values())
            count = counts.get(word, 0)
            p = (count - discounts[min(count, 3)] + freed * p) / sum(counts.values())
            matched = k if count else matched
        if name not in ("", "kn", "mkn"):
            p = self._textbook(history, word, order, name, parameter)
        return p, matched

    def full_scores(self, sentence, order=None, smoothing="mkn", bos=True, eos=True):
        history, scores = [OPEN] * bos, []
        for word in [w if w in self.words else UNKNOWN for w in sentence] + [CLOSE] * eos:
            p, matched = self.probability(history, word, order, smoothing)
            log10 = math.log10(p.numerator) - math.log10(p.denominator) if p else -math.inf
            scores.append((log10, matched, word == UNKNOWN))
            history.append(word)
        return scores

    def counts(self, gram):
        """The fields of Index.counts, but for the interval."""

        def classes(counts):
            return (counts.count(1), counts.count(2), sum(count > 2 for count in counts))

        longer = [(*gram, x) for x in self.after[gram]]
        lefts = [len(self.before[each]) for each in longer]
        return {
            "frequency": self.frequency[gram],
            "left": len(self.before[gram]),
            "right": len(longer),
            "surrounding": sum(lefts),
            "n123": classes([self.frequency[each] for each in longer]),
            "n123_prime": classes(lefts),
        }


class NaiveTree:
    """The suffix tree of a corpus, with each node named by its label."""

    def __init__(self, sentences):
        words = sorted({word for sentence in sentences for word in sentence})
        symbol = {word: number for number, word in enumerate(words, 2)}
        self.text = (1, *(s for each in sentences for s in (*map(symbol.get, each), 1)), 0)
        self.suffix_array = sorted(range(len(self.text)), key=lambda start: self.text[start:])
        self.suffixes = [self.text[start:] for start in self.suffix_array]
        self.bwt = [self.text[start - 1] for start in self.suffix_array]
        self.lcp = [0, *map(self._shared, self.suffixes, self.suffixes[1:])]
        inner = {suffix[:shared] for suffix, shared in zip(self.suffixes, self.lcp, strict=True)}
        self.labels = sorted(inner | set(self.suffixes))  # which is depth-first order

    @staticmethod
    def _shared(one, other):
        return next(i for i, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1])

    def rows(self, label):
        rows = [row for row, suffix in enumerate(self.suffixes) if suffix[: len(label)] == label]
        return rows[0], rows[-1] + 1

    def parent(self, label):
        above = [each for each in self.labels if each != label and label[: len(each)] == each]
        return max(above, key=len, default=None)
