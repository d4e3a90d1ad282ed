"""Unknown words get sensible suggestions, and a text with many of them gets a diagnosis."""

import pytest

from cstlm.explanations.sentence.unknown_words import suggestions, tokenisation_warning
from cstlm.explanations.token_format import TokenFormatter

from support import store_for

FORMATTER = TokenFormatter(
    store_for(
        [["the", "cat", ",", "the", "McCat", "cart", "cart", "naïve", "don", "'", "t", "receive"]]
    )
)


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("The", ["the"]),
        ("Cat,", ["cat ,", "cat"]),
        ("(cat)", ["cat"]),
        ("don't", ["don ' t"]),
        ("mccat", ["McCat"]),
        ("car", ["cart", "cat"]),
        ("naive", ["naïve"]),
        ("recieve", ["receive"]),
        ("zzzzzz", []),
        ("c" * 500, []),
    ],
)
def test_suggestions(word, expected):
    assert suggestions(FORMATTER, word) == expected


def test_the_warning_names_the_likely_cause():
    assert "‘cat,’ where the corpus has ‘cat ,’" in tokenisation_warning(
        FORMATTER, ["cat,"] * 2, 2, 20
    )
    assert "--lowercase" in tokenisation_warning(FORMATTER, ["The", "CAT"], 2, 20)
    assert "language" in tokenisation_warning(FORMATTER, ["xyz"] * 9, 9, 20)
    assert tokenisation_warning(FORMATTER, ["xyz"] * 2, 2, 20) is None
    assert tokenisation_warning(FORMATTER, ["The"] * 2, 2, 2000) is None
