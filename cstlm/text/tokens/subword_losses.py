"""Finds text that a subword tokenizer loses, because its pieces do not spell that text.

A tokenizer may replace characters with its unknown token, or drop accents, capitals and spaces. A
model then predicts less than the whole text, so its scores look better than they are.
"""

from os.path import commonprefix
from typing import NamedTuple

from cstlm.text.tokens.subword_spelling import pieces_to_text

_EXCERPT_LENGTH = 20  # characters


class TextLoss(NamedTuple):
    """An excerpt of a text, and the different text that its pieces spell."""

    written: str
    spelled: str

    def __str__(self) -> str:
        return f"‘{self.written}’ becomes ‘{self.spelled}’"


def first_loss(text: bytes, pieces: bytes) -> TextLoss | None:
    """Return the first place where the lines of `pieces` do not spell the lines of `text`.

    White space at the ends of a line is ignored, since many tokenizers add a space there.
    """
    lines = zip(text.decode().split("\n"), pieces.decode().split("\n"), strict=True)
    for line, line_pieces in lines:
        written, spelled = line.strip(), pieces_to_text(line_pieces.split(" ")).strip()
        if written != spelled:
            shared = commonprefix([written, spelled])  # noqa: RUF071
            # The excerpts start at the beginning of a word, unless that is too far back.
            start = max(shared.rstrip().rfind(" ") + 1, len(shared) - _EXCERPT_LENGTH // 2)
            excerpt = slice(start, start + _EXCERPT_LENGTH)
            return TextLoss(written[excerpt].rstrip(), spelled[excerpt].rstrip())
    return None
