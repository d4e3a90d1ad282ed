"""Messages put a noun in the singular after a count of 1."""

import pytest

import cstlm


def test_an_index_of_one_word():
    index = cstlm.Index.from_sentences(["tea"])
    assert repr(index) == "<cstlm.Index of 1 word in 1 sentence>"
    assert repr(index.vocabulary) == "<vocabulary of 1 word>"


def test_a_mixture_of_one_part():
    with pytest.raises(cstlm.Error, match=r"has 1 part, so it needs a list of 1 weight$"):
        cstlm.mix(["sample:force"], [0.5, 0.5])


def test_an_arpa_section_of_one_entry(tmp_path):
    path = tmp_path / "model.arpa"
    path.write_text("\\data\\\nngram 1=2\n\n\\1-grams:\n-1\t</s>\n\n\\end\\\n")
    with pytest.raises(cstlm.Error, match="the 1-gram section has 1 entry, but the header says 2"):
        cstlm.Model(path)
