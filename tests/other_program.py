"""An n-gram program such as a student might write, with a switch for each convention.

It counts by brute force and shares no code with the engine. The tests of `cstlm.check` give its
numbers to the real thing, and expect to be told which switches were on.
"""

import math
import random
from collections import Counter, defaultdict

from naive import BOS, DEFAULT_PARAMETERS, EOS, UNKNOWN, NaiveModel


def _random_sentences(count, seed):
    """Return sentences with word frequencies like a real text's, and some capitals."""
    generator = random.Random(seed)
    words = [f"{'wW'[rank % 7 == 3]}{rank // 2 if rank % 7 == 3 else rank}" for rank in range(60)]
    weights = [1 / (rank + 1) ** 1.4 for rank in range(len(words))]
    return [
        " ".join(generator.choices(words, weights, k=generator.randint(1, 9))) for _ in range(count)
    ]


CORPUS = _random_sentences(150, seed=1)
# Some test sentences come from the corpus, so that high orders matter, and two have unknown words.
SENTENCES = [*_random_sentences(8, seed=2), *CORPUS[:4], "w0 zebra w1 w0", "yak w2 W1"]


class OtherProgram:
    """A model of these sentences. `switches` holds names of conventions, such as "padding"."""

    def __init__(self, sentences, order, smoothing, switches=(), vocabulary_size=None):
        self.order, self.switches = order, set(switches)
        self.name, _, parameter = smoothing.partition(":")
        self.parameter = float(parameter or DEFAULT_PARAMETERS.get(self.name, 0))
        self.is_estimated = self.name in ("kn", "mkn") and not parameter
        self.words = {word for sentence in sentences for word in self._words(sentence)}
        self.size = vocabulary_size or len(self.words) + 2
        self.after, self.before = defaultdict(Counter), defaultdict(set)
        for sentence in sentences:
            framed = self._framed(self._words(sentence))
            for stop in range(1 if self._is_padded else 2, len(framed) + 1):
                for start in range(max(stop - (order or stop), 0), stop):
                    gram = framed[start:stop]
                    self.after[gram[:-1]][gram[-1]] += 1
                    self.before[gram[1:]].add(gram[0])
        self._discounts = {}

    @property
    def _is_padded(self):
        return "padding" in self.switches

    def _words(self, sentence):
        return (sentence.lower() if "lowercase" in self.switches else sentence).split()

    def _framed(self, words):
        pads = self.order - 1 if self._is_padded else 1
        return (*[BOS] * pads, *words, *[EOS] * pads)

    def _counts(self, context):
        """Return the count of each word after a context, as the smoothing method counts."""
        frequencies = self.after.get(context, {})
        opens_sentence = context[:1] == (BOS,) and not self._is_padded
        if self.name not in ("kn", "mkn") or len(context) + 1 == self.order or opens_sentence:
            return frequencies
        return {word: len(self.before[(*context, word)]) for word in frequencies}

    def _estimated_discounts(self, level):
        level = min(level, 10)
        if level not in self._discounts:
            contexts = [each for each in self.after if len(each) == level - 1]
            tally = Counter(count for each in contexts for count in self._counts(each).values())
            estimates = NaiveModel._estimate([tally[count] for count in (1, 2, 3, 4)], self.name)
            self._discounts[level] = [float(each) for each in estimates]
        return self._discounts[level]

    def _level(self, context, word, p):
        counts, x = self._counts(context), self.parameter
        count, total, distinct = counts.get(word, 0), sum(counts.values()), len(counts)
        if not context:  # At order 2, a padded <s> has no continuation count.
            distinct = sum(map(bool, counts.values()))
        if self.name == "add-k":
            return (count + x) / (total + x * self.size)
        if self.name == "mle" or (not context and "no-uniform-level" in self.switches):
            return count and count / total
        if self.name == "stupid-backoff":
            return count / total if count else x * p
        if not total:
            return p
        if self.name == "longest-match":
            return count / total
        if self.name == "interpolated":
            return x * count / total + (1 - x) * p
        if self.name == "witten-bell":
            return (count + distinct * p) / (total + distinct)
        if not self.is_estimated:
            return (max(count - x, 0) + x * distinct * p) / total
        discounts = self._estimated_discounts(len(context) + 1)
        mass = sum(discounts[min(each, 3)] for each in counts.values())
        return (count - discounts[min(count, 3)] + mass * p) / total

    def probabilities(self, sentence):
        """Return the probability of each token that this program scores."""
        words = [word if word in self.words else UNKNOWN for word in self._words(sentence)]
        framed, result = self._framed(words), []
        skipped = {
            BOS,
            "end-not-scored" in self.switches and EOS,
            "unknown-skipped" in self.switches and UNKNOWN,
        }
        for position, word in enumerate(framed):
            if word not in skipped:
                p = 1 / self.size
                for length in range(min(position + 1, self.order or math.inf)):
                    p = self._level(framed[position - length : position], word, p)
                result.append(p)
        return result

    def log10s(self, sentence):
        return [math.log10(p) if p else -math.inf for p in self.probabilities(sentence)]

    def log10(self, sentence):
        return sum(self.log10s(sentence))

    def perplexity(self, sentence):
        log10s = self.log10s(sentence)
        return 10 ** (-sum(log10s) / len(log10s))
