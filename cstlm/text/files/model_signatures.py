r"""Recognises other programs' language models by their first bytes, for `signatures.py`.

An ARPA file may begin with any text, called its preamble. The model starts at a line that is \data\
alone. `arpa_detection.py` uses the patterns below to look past a very long preamble.
"""

import re

# Blank lines and comments, which are the only preamble that KenLM allows
ARPA_COMMENTS = rb"(?:\xef\xbb\xbf)?(?>(?:\s+|#[^\r\n]*)*)"
# A line that is \data\ alone, and then the number of unigrams
ARPA_HEADER = rb"\\data\\(?<=[\r\n].{6})[ \t]*+[\r\n]\s*+ngram\s++\+?0*1\s*+=\s*+\+?\d"
# A last line that belongs in an ARPA file. The line after it may be cut too short to recognise.
ARPA_ENDING = (
    rb"[\r\n][ \t]*+(?:-\.?\d|-inf|0[.\t]|ngram\s+\d|\\\d+-grams:|\\end\\)[^\r\n]*+\s*+"
    rb"(?:[-0n\\\x1a][^\r\n]{0,8})?\Z"
)
# After a preamble of ordinary text, the model must continue to the end of the bytes that are
# examined. A document that only quotes an ARPA file returns to its own text.
_ARPA = (
    rb"%b\\data\\[ \t]*[\r\n]" % ARPA_COMMENTS
    + rb"|(?>[^\\]*+(?:\\[^\\]*+)*?(?=%b))(?s:.*)%b" % (ARPA_HEADER, ARPA_ENDING)
)
_IRSTLM = rb"\s*[iq]ARPA\s|Q?blmtI? \d"

_TO_ARPA = "use its ARPA file, or the corpus that it was trained on"
ARPA_KIND = "an ARPA language model"
ARPA_REMEDY = "use the corpus that it was trained on, or pass its path as a SOURCE to score with it"
# Each row has a pattern for the file's start, what the file is, and the remedy. Order matters.
MODEL_FORMATS = (
    (_IRSTLM, "a model in one of IRSTLM's own formats", _TO_ARPA),
    (_ARPA, ARPA_KIND, ARPA_REMEDY),
    (rb"mmap lm http://kheafield\.com/code", "a KenLM binary model", _TO_ARPA),
    (
        rb"Trie Language Model[\x01-\x08]|(?:\x11\0\0\0|\0\0\0\x11)Darpa Trigram LM",
        "a CMU Sphinx binary language model",
        "convert it to an ARPA file with `sphinx_lm_convert -i FILE -o model.arpa -ofmt arpa`",
    ),
)


def is_arpa(start: bytes) -> bool:
    """Return whether a file that begins with `start` is an ARPA language model.

    IRSTLM's own formats do not count: they look like ARPA, but their numbers mean something else.
    """
    return bool(re.match(_ARPA, start)) and not re.match(_IRSTLM, start)
