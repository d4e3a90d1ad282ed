"""Tests of `cstlm.kenlm` by itself. tests/peers compares it with the real kenlm module."""

import importlib.util
import os
import pickle
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cstlm
from cstlm import kenlm

from support import corpora, index_of, queries


def model_of(index, folder):
    index.save(Path(folder, "index"))
    return kenlm.Model(Path(folder, "index"))


@pytest.fixture
def uninstall(monkeypatch):
    monkeypatch.setitem(sys.modules, "kenlm", None)
    monkeypatch.setattr(kenlm, "_installed_order", None)


def test_the_public_names():
    """Names may be added to these, but never removed."""
    assert " ".join(kenlm.__all__) == (
        "ARPALoadComplain Config FullScoreReturn LanguageModel LoadMethod Model State install"
    )
    assert " ".join(name for name in dir(kenlm.Model("sample:force")) if name[0] != "_") == (
        "BaseFullScore BaseScore BeginSentenceWrite NullContextWrite full_scores order path "
        "perplexity score"
    )


@settings(max_examples=40)
@given(corpora(), st.data())
def test_no_ngram_reaches_the_order_so_it_is_the_infinite_model(corpus, data):
    index = index_of(corpus)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        model = model_of(index, folder)
    longest = max(corpus, key=len)
    assert type(model.order) is int
    assert model.order == len(["<s>", *longest, "</s>"]) + 1
    for sentence in map(" ".join, (longest, data.draw(queries(corpus)))):
        for order in (None, model.order):
            expected = list(cstlm.Model(index, order).full_scores(sentence))
            assert list(model.full_scores(sentence)) == expected


def test_a_config_is_taken_by_position_or_name_and_changes_nothing(force, tmp_path):
    force.save(path := tmp_path / "force.bin")
    config = kenlm.Config()
    config.load_method, config.show_progress = kenlm.LoadMethod.LAZY, False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    expected = cstlm.Model(force).score("The Force is", eos=False)
    for model in (kenlm.Model(path=str(path), config=config), kenlm.LanguageModel(path, config)):
        assert model.score(sentence="The Force is", eos=False) == expected
        assert model.path == os.fsencode(path)


def test_wrong_calls(force, tmp_path):
    with pytest.raises(cstlm.Error, match=r"Model\(path, order=5\)"):
        kenlm.Model("sample:force", 5)
    with pytest.raises(cstlm.Error, match="expected the path"):
        kenlm.Model(force)
    with pytest.raises(OSError, match="no such file"):  # Programs for KenLM catch OSError.
        kenlm.Model(tmp_path / "missing.bin")
    with pytest.raises(cstlm.Error, match="must be str or bytes"):
        kenlm.Model("sample:force").score(["The"])
    with pytest.raises(cstlm.Error, match="the order must be"):
        kenlm.install(order=0)


@pytest.mark.parametrize(
    "options", [{}, {"lowercase": True}, {"prose": True}, {"verbatim": True}, {"min_count": 2}]
)
@pytest.mark.parametrize("word", [b"caf\xe9", b"\xff", b"\xed\xa0\x80", b"sail\xc3", b"\xe9,\xe9"])
def test_a_word_that_is_not_utf8_is_one_unknown_word(word, options, tmp_path):
    corpus = ["we sail café north", "we sail caf\ufffd \ufffd caf north"]
    model = model_of(cstlm.Index.from_sentences(corpus, **options), tmp_path)
    raw, plain = b"we " + word + "\tcafé north".encode(), "we zz café north"
    assert list(model.full_scores(raw)) == list(model.full_scores(plain))
    assert model.score(raw) == model.score(plain)
    assert model.perplexity(raw) == model.perplexity(plain)
    state, after = kenlm.State(), kenlm.State()
    model.BeginSentenceWrite(state)
    expected = model.BaseFullScore(state, "zz", after)
    assert expected.oov
    assert model.BaseFullScore(state, word, after) == expected
    assert model.BaseScore(state, word, after) == expected.log_prob
    assert word not in model
    assert b"sail" in model


def test_by_character_each_stray_byte_is_an_unknown_character(tmp_path):
    index = cstlm.Index.from_sentences(["né \ufffd\U0010ffff<unk>"], unit="char")
    model = model_of(index, tmp_path)
    found = list(model.full_scores(b"n\xe9\xff\xc3\xa9 \xef\xbf\xbd"))
    assert found == list(model.full_scores("nzzé \ufffd"))
    assert [oov for *_, oov in found] == [False, True, True, False, False, False, False]
    assert b"\xe9" not in model


def test_install_gives_an_unchanged_program_this_module_and_an_order(uninstall):
    kenlm.install()
    assert importlib.import_module("kenlm") is kenlm
    assert importlib.util.find_spec("kenlm")  # how a library asks whether it is there
    infinite = kenlm.Model("sample:figure2")
    kenlm.install(order=3)
    third, second = kenlm.Model("sample:figure2"), kenlm.Model("sample:figure2", order=2)
    models = pickle.loads(pickle.dumps([infinite, third, second]))
    assert [model.order for model in models] == [15, 3, 2]
    scores = [model.score("abd") for model in models]
    assert scores == pytest.approx([-2.876034, -2.273974, -2.300308], abs=1e-5)
