"""Scores a test text and keeps each sentence's totals, for the explorer to sort and filter."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cstlm.model.scorer import Scorer
from cstlm.model.scores import require_words, sentence_totals
from cstlm.model.tasks.evaluate import Tally
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans, split_sentences


class ScoredText:
    """A text with its scores. Sentences are numbered from 0.

    The arrays `log10`, `tokens`, `unknown` and `lines` have an entry for each sentence.
    """

    def __init__(
        self,
        scorer: Scorer,
        name: str,
        blocks: Sequence[SentenceBlock],
        progress: Callable[[float], None],
    ) -> None:
        self.scorer, self.name, self.blocks = scorer, name, blocks
        self._mode = scorer.text.scanner_mode
        tally = Tally(scorer)
        # A histogram of the tokens' matched lengths, in which unknown words have length 0.
        self.matched_lengths = np.zeros(1, np.int64)
        totals, spans = [], []
        for number, block in enumerate(blocks):
            progress(number / len(blocks))
            scores = scorer.score_block(block)
            tally.add(block, scores)
            totals.append(sentence_totals(scores))
            block_spans = sentence_spans(block.text, self._mode)
            block_spans[:, 0] = block.lines_at(block_spans[:, 0])
            spans.append(np.column_stack([block_spans, np.full(len(block_spans), number)]))
            matched = np.where(scores.oov, 0, scores.matched)
            histogram = np.bincount(matched, minlength=len(self.matched_lengths))
            histogram[: len(self.matched_lengths)] += self.matched_lengths
            self.matched_lengths = histogram
        self.totals, self.note = tally.totals, tally.note
        require_words(name, self.totals.tokens)
        self.log10, tokens, unknown = np.concatenate(totals).T
        self.tokens, self.unknown = tokens.astype(np.int64), unknown.astype(np.int64)
        # A row for each sentence: its line number, its first byte and end, and its block.
        self._spans = np.concatenate(spans)
        self.lines = self._spans[:, 0]
        self.has_files = sum(block.ends_file for block in blocks) > 1

    def __len__(self) -> int:
        return len(self.log10)

    def file_of(self, sentence: int) -> str | None:
        return self.blocks[int(self._spans[sentence, 3])].file

    def documents(self) -> NDArray[np.intp]:
        """Return each document's first sentence.

        A document is a file if the text has several files, and otherwise a line.
        """
        files = np.cumsum([False, *(block.ends_file for block in self.blocks)])[self._spans[:, 3]]
        return np.flatnonzero(np.diff(files if self.has_files else self.lines, prepend=-1))

    def words(self, sentence: int, max_bytes: int | None = None) -> list[str]:
        """Return a sentence's tokens, or only those in its first `max_bytes`."""
        _, start, stop, block = self._spans[sentence].tolist()
        # Decoding drops a character that the limit cuts in half.
        text = self.blocks[block].text[start:stop][:max_bytes].decode(errors="ignore").encode()
        return [
            word
            for _, words in split_sentences(text, self._mode, has_lines=False)
            for word in words
        ]

    def unknown_words(self, limit: int) -> list[str]:
        """Return the text's first `limit` unknown words, including repeats."""
        words = self.scorer.words
        written = (
            word for sentence in np.flatnonzero(self.unknown) for word in self.words(int(sentence))
        )
        return list(
            islice((word for word in written if words.symbol(word) == words.unknown), limit)
        )

    def sentences_containing(self, tokens: Sequence[str]) -> NDArray[np.bool_]:
        """Return a mask of the sentences that contain these tokens consecutively, as written."""
        mask = np.zeros(len(self), np.bool_)
        # With line breaks around every token, a substring search matches only whole tokens.
        wanted = "\n".join(["", *tokens, ""])
        longest = max(tokens, key=len).encode()  # A block without this token can be skipped.
        for number, block in enumerate(self.blocks):
            if longest in block.text or longest in (b"<s>", b"</s>"):
                sentences = split_sentences(block.text, self._mode, has_lines=True)
                fenced = ("\n".join(["\n<s>", *words, "</s>\n"]) for _, words in sentences)
                mask[self._spans[:, 3] == number] = [wanted in sentence for sentence in fenced]
        return mask
