from collections.abc import Callable

from cstlm.model.scores import Scores
from cstlm.text.sentence_blocks import SentenceBlock

class ScoreFormatter:
    def __init__(
        self, mode: int, has_perplexity: bool, escape_token: Callable[[bytes], tuple[bytes, int]]
    ) -> None: ...
    def as_json(self, block: SentenceBlock, scores: Scores, prefix: bytes) -> str: ...
    def as_table(
        self,
        block: SentenceBlock,
        scores: Scores,
        prefix: bytes,
        format_non_finite: Callable[[float], str],
    ) -> str: ...
    def as_kenlm(self, text: bytes, scores: Scores, blank_line: bytes) -> str: ...
