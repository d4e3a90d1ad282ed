"""Runs a causal language model on token ids: in batches to score text, or step by step to predict.

`loading.py` makes a Network, and `scorer.py` uses it. A sentence here is the start token's id,
followed by the ids of its pieces.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.model.neural.line_ends import LineEnds
from cstlm.text.tokens.subword_tokenizer import Tokenizer

TokenIds = NDArray[np.intp]

_TOKENS_PER_BATCH = 512
# The name of the cache depends on the architecture, and on the version of transformers.
_CACHE_ARGUMENTS = ("cache", "past_key_values", "cache_params")


class _SentenceWindow(NamedTuple):
    """A slice of one sentence: ids[start:stop] is read, and ids[first:stop] is scored."""

    sentence: int
    start: int
    first: int
    stop: int


class Network:
    """A loaded model with its tokenizer. Threads may share it, but they run it one at a time."""

    def __init__(
        self, model: Any, tokenizer: Tokenizer, line_ends: LineEnds, size: int, window: int
    ) -> None:
        self._model, self.tokenizer, self.line_ends = model, tokenizer, line_ends
        self.size = size  # The model knows the ids below this. The others have probability 0.
        self.window = window  # the most ids that are read at once
        self.parameters: int = model.num_parameters()
        # `probes.py` finds better values for these two.
        self.start = line_ends.end  # the id that opens every sentence
        self.max_cached_step = 0  # the most ids that may be added to the cache at once
        self._lock = threading.Lock()
        self._cached_ids: list[int] = []  # the last context
        self._cache: Any = None  # the model's key-value cache for that context
        self._cached_prediction = np.empty(0)  # the model's prediction after that context
        arguments = signature(model.forward).parameters
        self._cache_argument = next((name for name in _CACHE_ARGUMENTS if name in arguments), "")

    def window_start(self, position: int) -> int:
        """Return the index of the first id that is read to predict the id at `position`.

        When a sentence outgrows the window, the window slides on by half its length.
        """
        half = self.window // 2
        slides = -(-(position - self.window) // half)  # This division rounds up.
        return max(slides, 0) * half

    def _windows(self, sentences: Sequence[TokenIds]) -> Iterator[_SentenceWindow]:
        """Yield windows that together score every id of each sentence but the first."""
        for number, ids in enumerate(sentences):
            first = 1
            while first < len(ids):
                start = self.window_start(first)
                stop = min(start + self.window + 1, len(ids))
                yield _SentenceWindow(number, start, first, stop)
                first = stop

    def _readable(self, ids: TokenIds) -> TokenIds:
        """Return the ids, with the start token in place of any that the model does not know."""
        return np.where(ids < self.size, ids, self.start)

    def logits(self, inputs: Any) -> Any:
        """Return the logits at every position of a batch of ids, without using the cache."""
        import torch

        inputs = torch.as_tensor(inputs)
        with self._lock, torch.inference_mode():
            mask = torch.ones_like(inputs)
            return self._model(inputs, attention_mask=mask, use_cache=False).logits

    def _score_batch(self, rows: Sequence[TokenIds]) -> NDArray[np.float64]:
        """Return the two logs that `LineEnds.split_scores` takes, for each row's ids but the first.

        The rows are padded to the length of the first, which must be the longest. No token attends
        to later ones, so padding changes no score.
        """
        import torch

        ids = torch.full((len(rows), len(rows[0])), self.start)
        for row, row_ids in zip(ids, rows, strict=True):
            row[: len(row_ids)] = torch.from_numpy(self._readable(row_ids))
        with torch.inference_mode():
            logits, targets = self.logits(ids[:, :-1]), ids[:, 1:, None]
            # This is a log-softmax that keeps only the entries for the actual next token.
            own = logits.gather(2, targets)[..., 0]
            has_other_head = targets != torch.from_numpy(self.line_ends.heads)
            merged = logits[..., torch.from_numpy(self.line_ends.merged)]
            merged = merged.masked_fill(has_other_head, -math.inf).logsumexp(2)
            highest = logits.amax(2, keepdim=True)
            sums = logits.sub_(highest).exp_().sum(2, keepdim=True)  # The logits are large.
            chosen = torch.stack([own, merged], 2).double()
            natural_logs: NDArray[np.float64] = (chosen - highest - sums.double().log()).numpy()
        return natural_logs

    def score(self, sentences: Sequence[TokenIds]) -> list[NDArray[np.float64]]:
        """Return the log10 probability of each id but the first, for every sentence."""
        results = [np.empty((len(ids) - 1, 2)) for ids in sentences]
        # Windows of similar length are batched together, to save padding.
        waiting = sorted(self._windows(sentences), key=lambda window: window.stop - window.start)
        while waiting:
            count = max(_TOKENS_PER_BATCH // (waiting[-1].stop - waiting[-1].start), 1)
            batch = [waiting.pop() for _ in range(min(count, len(waiting)))]
            scores = self._score_batch([sentences[n][start:stop] for n, start, _, stop in batch])
            for (number, start, first, stop), row in zip(batch, scores, strict=True):
                results[number][first - 1 : stop - 1] = row[first - start - 1 : stop - start - 1]
        return [
            np.where(ids[1:] < self.size, self.line_ends.split_scores(ids[1:], *logs.T), -math.inf)
            / math.log(10)
            for ids, logs in zip(sentences, results, strict=True)
        ]

    def predict(self, ids: TokenIds) -> NDArray[np.float64]:
        """Return the model's own probability for every possible next id.

        If `ids` extends the previous call's context, only the new ids are run through the model.
        """
        import torch

        inputs = self._readable(ids[self.window_start(len(ids)) :]).tolist()
        with self._lock, torch.inference_mode():
            if inputs == self._cached_ids:
                return self._cached_prediction
            cached_length = len(self._cached_ids)
            extends_cache = (
                self._cache is not None
                and inputs[:cached_length] == self._cached_ids
                and len(inputs) - cached_length <= self.max_cached_step
            )
            if extends_cache:  # Architectures disagree on the length of a mask here, so give none.
                new_ids, arguments = inputs[cached_length:], {self._cache_argument: self._cache}
            else:
                mask = torch.ones((1, len(inputs)), dtype=torch.long)
                new_ids, arguments = inputs, {"attention_mask": mask}
            # If the model is interrupted, its cache must not be reused.
            self._cached_ids, self._cache = [], None
            use_cache = self.max_cached_step > 0
            result = self._model(torch.tensor([new_ids]), use_cache=use_cache, **arguments)
            known = result.logits[0, -1].double().softmax(0).numpy()[: self.size]
            self._cached_prediction = np.pad(known, (0, self.tokenizer.outcomes - len(known)))
            self._cached_ids, self._cache = inputs, getattr(result, self._cache_argument, None)
            return self._cached_prediction

    def probabilities_after(self, ids: TokenIds) -> NDArray[np.float64]:
        """Return the probability of every possible next id, with </s> as a separate token."""
        share = 0.0
        if len(ids) > 1 and ids[-1] in self.line_ends.heads:
            share = self.line_ends.merged_share(self.predict(ids[:-1]), ids[-1])
        return self.line_ends.split_prediction(self.predict(ids), share)
