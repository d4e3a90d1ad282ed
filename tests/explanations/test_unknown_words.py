"""Unknown words get sensible suggestions."""

import pytest

from cstlm.explanations.sentence.unknown_words import suggestions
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
