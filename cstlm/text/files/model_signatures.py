"""Recognises other programs' language models by their first bytes, for `signatures.py`."""

import re

_ARPA = rb"(?:\xef\xbb\xbf)?(?:\s*\\data\\\s|(?:[^\n]*\n){0,200}?\\data\\\s+ngram +1 *=)"
_TO_ARPA = "give its ARPA file, or the corpus that it was trained on"
# Each row has a pattern for the file's start, what the file is, and the remedy. Order matters.
MODEL_FORMATS = (
    (rb"\s*[iq]ARPA\s|Q?blmtI? \d", "a model in one of IRSTLM's own formats", _TO_ARPA),
    (
        _ARPA,
        "an ARPA language model",
        "it holds no text, so give the corpus that it was trained on, or give its path as a SOURCE",
    ),
    (rb"mmap lm http://kheafield\.com/code", "a KenLM binary model", _TO_ARPA),
)


def is_arpa(start: bytes) -> bool:
    """Return whether a file that begins with `start` is an ARPA language model.

    IRSTLM's own formats do not count: they look like ARPA, but their numbers mean something else.
    """
    return bool(re.match(_ARPA, start)) and not re.match(rb"\s*[iq]ARPA\s", start)
