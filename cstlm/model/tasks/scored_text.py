"""A whole test file, scored and kept, so that its sentences can be listed, sorted and filtered."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cstlm.model.scorer import Scorer
from cstlm.model.scores import require_words, sentence_figures
from cstlm.model.tasks.evaluate import Tally
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans, split_sentences


class ScoredText:
    """Its arrays have an entry for each sentence."""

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
        self.matched_lengths = np.zeros(1, np.int64)  # how many tokens have each; 0 is unknown
        figures, spans = [], []
        for number, block in enumerate(blocks):
            progress(number / len(blocks))
            scores = scorer.score_block(block)
            tally.add(block, scores)
            figures.append(sentence_figures(scores))
            found = sentence_spans(block.text, self._mode)
            found[:, 0] = block.lines_at(found[:, 0])
            spans.append(np.column_stack([found, np.full(len(found), number)]))
            lengths = np.bincount(scores.matched * ~scores.oov, minlength=len(self.matched_lengths))
            lengths[: len(self.matched_lengths)] += self.matched_lengths
            self.matched_lengths = lengths
        self.totals, self.note = tally.totals, tally.note
        require_words(name, self.totals.tokens)
        self.log10, tokens, unknown = np.concatenate(figures).T
        self.tokens, self.unknown = tokens.astype(np.int64), unknown.astype(np.int64)
        self._spans = np.concatenate(spans)
        self.lines = self._spans[:, 0]
        self.has_files = sum(block.ends_file for block in blocks) > 1

    def __len__(self) -> int:
        return len(self.log10)

    def file_of(self, sentence: int) -> str | None:
        return self.blocks[int(self._spans[sentence, 3])].file

    def documents(self) -> NDArray[np.intp]:
        """The first sentence of each: of each file if there are several, or else of each line."""
        files = np.cumsum([False, *(block.ends_file for block in self.blocks)])[self._spans[:, 3]]
        return np.flatnonzero(np.diff(files if self.has_files else self.lines, prepend=-1))

    def words(self, sentence: int, most_bytes: int | None = None) -> list[str]:
        _, start, stop, block = self._spans[sentence].tolist()
        text = self.blocks[block].text[start:stop][:most_bytes].decode(errors="ignore").encode()
        return [word for _, words in split_sentences(text, self._mode, False) for word in words]

    def unknown_words(self, most: int) -> list[str]:
        words = self.scorer.words
        written = (word for each in np.flatnonzero(self.unknown) for word in self.words(int(each)))
        return list(islice((word for word in written if words.symbol(word) == words.unknown), most))

    def holding(self, tokens: Sequence[str]) -> NDArray[np.bool_]:
        """Which sentences have these tokens, one after another and as they are written."""
        found = np.zeros(len(self), np.bool_)
        wanted, rarest = "\n".join(["", *tokens, ""]), max(tokens, key=len).encode()
        for number, block in enumerate(self.blocks):
            if rarest in block.text or rarest in (b"<s>", b"</s>"):
                sentences = split_sentences(block.text, self._mode, True)
                fenced = ("\n".join(["\n<s>", *words, "</s>\n"]) for _, words in sentences)
                found[self._spans[:, 3] == number] = [wanted in each for each in fenced]
        return found
