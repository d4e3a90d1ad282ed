"""Telling an ARPA file from a corpus, and naming other programs' binary models."""

import gzip
import io
import lzma
import sys

import pytest
from model.arpa_examples import A_B_C_LOG10, SMALL

import cstlm
from cstlm.cli.main import main
from cstlm.text.files.arpa_detection import is_arpa_file, refuse_arpa

# Like the CMU-Cambridge toolkit's preamble, this one describes the format before using it.
DESCRIPTION = """#### A trigram model ####
The weights are base 10 logarithms.

The model opens with: \\data\\
ngram 1=nr    # how many unigrams

\\1-grams:
p_1 wd_1 bo_wt_1

The model closes with: \\end\\

"""
PROSE = "This model may be used for research.\n"
PREAMBLES = {
    "description": DESCRIPTION,
    "201 comments": "# a comment\n" * 201,
    "megabyte of comments": "".join(f"# comment {number}\n" for number in range(70_000)),
    "long prose": PROSE * 3000,
    "comments and prose": "# a comment\n" * 3000 + PROSE,
}
CORPORA = {
    "macro": "\\data\\ is a macro.\nWe define it below.\n",
    "lone marker": "The marker is\n\\data\\\nand it opens a model.\n",
    "description": DESCRIPTION,
    "quoted model": f"\\section{{Models}}\n\\begin{{verbatim}}\n{SMALL}\\end{{verbatim}}",
    "quoted start": f"A model starts like this:\n{SMALL[:90]}\nThe bigrams come next.\n",
    "hashtags": "#red fox\n#blue jay\n",
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
@pytest.mark.parametrize("preamble", PREAMBLES)
def test_a_model_is_found_after_its_preamble(preamble, pack, tmp_path):
    (tmp_path / "model").write_bytes(pack((PREAMBLES[preamble] + SMALL).encode()))
    assert cstlm.Model(tmp_path / "model").score("a b c") == pytest.approx(A_B_C_LOG10)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_model_is_found_after_a_megabyte_of_prose(pack, tmp_path, monkeypatch):
    data = pack((PROSE * 30_000 + SMALL).encode())
    (tmp_path / "model").write_bytes(data)
    assert cstlm.Model(tmp_path / "model").score("a b c") == pytest.approx(A_B_C_LOG10)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for source in (tmp_path, "-"):
        with pytest.raises(cstlm.Error, match="is an ARPA language model"):
            cstlm.Model(source)


def test_a_model_that_is_cut_after_a_preamble_is_not_a_corpus(tmp_path):
    for length in range(len("\\data\\\nngram 1=6"), len(SMALL) - 1):
        (tmp_path / "model").write_text(DESCRIPTION + SMALL[:length])
        with pytest.raises(cstlm.Error, match="is truncated"):
            cstlm.Model(tmp_path / "model")


def test_line_numbers_count_the_preamble(tmp_path):
    (tmp_path / "model").write_text("# a comment\n" * 300 + SMALL.replace("-0.2\t", "x\t"))
    with pytest.raises(cstlm.Error, match="line 316: the line starts with ‘x’"):
        cstlm.Model(tmp_path / "model")


@pytest.mark.parametrize("corpus", CORPORA)
def test_a_text_that_mentions_the_format_is_a_corpus(corpus, tmp_path):
    (tmp_path / "text").write_text(CORPORA[corpus])
    assert not is_arpa_file(str(tmp_path / "text"))
    assert CORPORA[corpus].split()[0] in cstlm.Model(tmp_path / "text")


@pytest.mark.parametrize("preamble", ["description", "201 comments", "long prose"])
def test_a_model_in_a_folder_or_a_pipe_is_not_indexed(preamble, tmp_path, monkeypatch, capsys):
    text = PREAMBLES[preamble] + SMALL
    (tmp_path / "model").write_text(text)
    (tmp_path / "text").write_text("red fox\n")
    assert main(["info", str(tmp_path)]) == 0
    assert "model is an ARPA language model, so it is skipped" in capsys.readouterr().err
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert main(["info", "-"]) == 1
    assert "standard input is an ARPA language model" in capsys.readouterr().err


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_stream_is_judged_by_its_end_wherever_its_chunks_are_cut(size):
    def read(text):
        chunks = (text[start : start + size].encode() for start in range(0, len(text), size))
        return b"".join(refuse_arpa("the text", chunks)).decode()

    with pytest.raises(cstlm.Error, match="the text is an ARPA language model"):
        read(PROSE * 200 + SMALL)
    for corpus in CORPORA.values():
        assert read(corpus) == corpus


@pytest.mark.parametrize(
    "start",
    [
        b"Trie Language Model\x03\x06\0\0\0",
        b"\x11\0\0\0Darpa Trigram LM\0",
        b"\0\0\0\x11Darpa Trigram LM\0",
    ],
)
def test_sphinxs_binary_models_are_named(start, tmp_path):
    (tmp_path / "model").write_bytes(start + bytes(range(100)))
    with pytest.raises(cstlm.Error, match=r"CMU Sphinx binary language model; .*sphinx_lm_convert"):
        cstlm.Model(tmp_path / "model")
