"""Small ARPA files with known scores. The quick tests and the comparison with KenLM share them."""

from functools import partial

# Pruning has removed the bigram "b c", which is a suffix of the trigram.
SMALL = """\\data\\
ngram 1=6
ngram 2=3
ngram 3=1

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.7\ta\t-0.25
-0.8\tb\t-0.125
-0.9\tc

\\2-grams:
-0.1\t<s> a\t-0.03
-0.2\ta b\t-0.06
-0.3\tc </s>

\\3-grams:
-0.05\ta b c

\\end\\
"""
A_B_C_LOG10 = -0.68


def with_lines(*lines, text=SMALL):
    """Return a file with these n-gram lines added at the end of their sections."""
    head, *sections, end = text.split("\n\n")
    for line in lines:
        sections[len(line.split("\t")[1].split()) - 1] += f"\n{line}"
    counts = (f"ngram {k}={len(each.splitlines()) - 1}" for k, each in enumerate(sections, 1))
    return "\n\n".join(["\n".join([head.splitlines()[0], *counts]), *sections, end])


# KenLM sizes its tables by the header, and needs a few more bigrams to have room for "b c".
_ROOMY = with_lines("-0.5\ta a", "-0.5\tc a", "-0.5\tc b")
_with = partial(with_lines, text=_ROOMY)

# Files that KenLM loads. Each has a sentence, its log10 probability, and part of cstlm's note.
IRREGULAR_FILES = {
    "long preamble": ("# a comment\n\n" * 30_000 + _ROOMY, "a b c", A_B_C_LOG10, None),
    "comment that ends like the header": ("# See \\data\\\n" + _ROOMY, "a b c", A_B_C_LOG10, None),
    "decimal count": (_ROOMY.replace("1=6", "1=6.0"), "a b c", A_B_C_LOG10, None),
    "signed count": (_ROOMY.replace("1=6", "+1= +06 # words"), "a b c", A_B_C_LOG10, None),
    "form feeds": (_ROOMY.replace("\n\n", "\n\f\n"), "a b c", A_B_C_LOG10, None),
    "empty section": (
        _ROOMY.replace("3=1", "3=0").replace("-0.05\ta b c\n", ""),
        "a b c",
        -1.715,
        None,
    ),
    "second </s>": (_with("-3\t</s>"), "", -1.5, "line 13: the n-gram is already listed"),
    "second <s>": (_with("-99\t<s>\t-4"), "", -1.5, "line 13: the n-gram is already listed"),
    "second word": (_with("-3\tb\t-4", "-5\tb"), "b", -2.425, "line 13 (and 1 more): the"),
    "second bigram": (_with("-3\ta b\t-4"), "a b", -1.515, "line 21: the n-gram is already"),
    "second trigram": (_with("-3\ta b c"), "a b c", A_B_C_LOG10, "its first entry is used"),
    "second <unk>": (_with("-3\t<unk>\t-0.5"), "x", -5, "its last entry, on line 13,"),
    "<UNK> after <unk>": (_with("-3\t<UNK>\t-0.5"), "x <UNK>", -8.5, "on line 13,"),
    "<UNK> before <unk>": (
        _with("-3\t<unk>", text=_ROOMY.replace("<unk>", "<UNK>")),
        "x <UNK>",
        -7.5,
        "on line 13,",
    ),
    "<UNK> only in a bigram": (_with("-0.4\t<UNK> c"), "x c", -3.2, None),
    "both spellings in bigrams": (
        _with("-0.4\t<UNK> c", "-0.6\t<unk> c"),
        "x c",
        -3.2,
        "line 22: the n-gram is already listed",
    ),
    "context that is only a suffix": (_with("-0.01\tb c </s>"), "a b c", -0.39, None),
    "context that is its own suffix": (_with("-0.01\tb b b"), "b b b", -3.36, None),
}
