"""Tells from its first bytes that a file is not text to index or to score, and what it is."""

import re

from cstlm.errors import FileError

INDEX_MAGIC = b"\x89CSTLM\r\n"  # its first byte starts no UTF-8 text

_FROM_TEXT = "an index is built from text, so give the corpus that the model was trained on"
# What its start looks like, what it is, and what to do.
_OTHER_FORMATS = (
    (re.escape(INDEX_MAGIC), "an index", "give a text file here"),
    (rb"(?:[^\n]*\n){0,20}?\\data\\\s+ngram +1 *=", "an ARPA language model", _FROM_TEXT),
    (rb"mmap lm http://kheafield\.com/code", "a KenLM binary model", _FROM_TEXT),
)


def refuse_other_formats(name: str, start: bytes) -> None:
    for signature, kind, remedy in _OTHER_FORMATS:
        if re.match(signature, start):
            raise FileError(f"{name} is {kind}; {remedy}")
