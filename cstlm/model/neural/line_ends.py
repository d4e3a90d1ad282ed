"""Decides which of a network's tokens stand for </s>, and gathers their probability.

cstlm ends every sentence with a separate </s>, for which a network predicts its newline token. But
tokenizers such as Qwen's merge a newline with the punctuation before it. Their networks end a line
with the one token ".\\n", and have hardly ever seen "." followed by "\\n".

So a merged token is counted as two: its head ".", and then </s>. Let P be the network's probability
of the head, and M that of the tokens that merge the head with a newline. The head then gets P + M.
After the head, the share M / (P + M) goes to </s>, and the network's next prediction divides up the
rest. The probabilities still sum to 1, and the tokens are the same as those of an index.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cstlm.text.tokens.subword_spelling import escape_bytes, pieces_to_text
from cstlm.text.tokens.subword_tokenizer import Tokenizer

_NEWLINE = escape_bytes(b"\n")


def _newline_id(tokenizer: Tokenizer) -> int | None:
    """Return the id that the tokenizer gives a lone newline, or None if it drops newlines.

    The vocabulary cannot tell us, because it may list newline tokens that are never used.
    """
    word = tokenizer.sample_word
    for token_id in [*tokenizer.encode(f"{word}\n{word}"), *tokenizer.encode("\n")]:
        if pieces_to_text([tokenizer.spellings[token_id]]) == "\n":
            return token_id
    return None


def _heads_by_merged_id(tokenizer: Tokenizer, newline_id: int, size: int) -> dict[int, int]:
    """Map each token that holds a newline to the token for its text before the newline.

    A token that starts with a newline is mapped to the newline itself. The result is empty if the
    tokenizer keeps a newline apart from a full stop.
    """
    line = f"{tokenizer.sample_word}."
    if tokenizer.encode(f"{line}\n") == [*tokenizer.encode(line), newline_id]:
        return {}
    ids = {spelling: token_id for token_id, spelling in enumerate(tokenizer.spellings[:size])}
    heads = {
        token_id: spelling.partition(_NEWLINE)[0]
        for spelling, token_id in ids.items()
        if _NEWLINE in spelling and token_id != newline_id
    }
    ids[""] = newline_id
    return {token_id: ids[head] for token_id, head in heads.items() if head in ids}


class LineEnds:
    """The tokens with which a network ends a line.

    `end` is the id that stands for </s>. `merged` has the ids of the tokens that merge other text
    with a newline, and `heads` has the id of the head of each.
    """

    def __init__(self, tokenizer: Tokenizer, eos_ids: Sequence[int], size: int) -> None:
        """Choose among the network's `size` tokens. `eos_ids` are those that end a document."""
        newline_id = _newline_id(tokenizer)
        ends = eos_ids if newline_id is None or newline_id >= size else [newline_id]
        if not ends:
            raise ValueError("it has no token that ends a line or a document")
        self.end = ends[0]
        heads = _heads_by_merged_id(tokenizer, self.end, size) if self.end == newline_id else {}
        self.merged = np.array([*heads], np.intp)
        self.heads = np.array([*heads.values()], np.intp)

    def merged_share(self, probabilities: NDArray[np.float64], head: int) -> float:
        """Return M / (P + M) for a head, given the network's prediction at the head's position."""
        merged = probabilities[self.merged[self.heads == head]].sum()
        return float(merged / (probabilities[head] + merged)) if merged else 0.0

    def split_prediction(
        self, probabilities: NDArray[np.float64], share: float
    ) -> NDArray[np.float64]:
        """Return a prediction with the merged tokens split. `share` is the previous token's."""
        result = probabilities.copy()
        np.add.at(result, self.heads, probabilities[self.merged])
        result[self.merged] = 0
        result *= 1 - share
        result[self.end] += share
        return result

    def split_scores(
        self, ids: NDArray[np.intp], log_own: NDArray[np.float64], log_merged: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """Return the natural log of the probability that `split_prediction` gives each id.

        `log_own` and `log_merged` are the natural logs of P and M for each id of a sentence.
        """
        totals = np.logaddexp(log_own, log_merged)
        scores = totals.copy()
        scores[1:] += (log_own - totals)[:-1]
        to_end = np.where(ids[1:] == self.end, (log_merged - totals)[:-1], -np.inf)
        scores[1:] = np.logaddexp(scores[1:], to_end)
        scores[np.isin(ids, self.merged)] = -np.inf
        return scores
