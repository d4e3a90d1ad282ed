from collections.abc import Callable

from cstlm.model.scores import Scores
from cstlm.text.sentence_blocks import SentenceBlock

class TokenLines:
    def __init__(
        self, mode: int, has_perplexity: bool, spell: Callable[[bytes], tuple[bytes, int]]
    ) -> None: ...
    def as_json(self, block: SentenceBlock, scores: Scores, opening: bytes) -> str: ...
    def as_table(
        self, block: SentenceBlock, scores: Scores, opening: bytes, endless: Callable[[float], str]
    ) -> str: ...
    def as_kenlm(self, text: bytes, scores: Scores, blank: bytes) -> str: ...
