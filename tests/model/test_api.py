"""The public class `cstlm.Model`: its sources, its arguments, and the cost of importing it."""

import logging
import math
import subprocess
import sys

import numpy as np
import pytest

import cstlm


def test_importing_cstlm_does_not_import_the_user_interface():
    code = "import sys, cstlm; print(sorted({'textual', 'rich'} & set(sys.modules)))"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert result.stdout == "[]\n"


def test_a_model_opens_any_source(force, tmp_path):
    force.save(tmp_path / "force.cstlm")
    (tmp_path / "corpus.txt").write_text("The Force\n")
    expected = cstlm.Model(force, 3).score("The Force")
    for source in (tmp_path / "force.cstlm", str(tmp_path / "force.cstlm"), "sample:force"):
        assert cstlm.Model(source, 3).score("The Force") == expected
    assert "Force" in cstlm.Model(tmp_path / "corpus.txt")


def test_perplexity_pools_the_words_and_the_end_of_the_sentence(figure2):
    model = cstlm.Model(figure2, 3)
    assert model.perplexity("abd") == pytest.approx(10 ** (2.273974 / 4), rel=1e-6)


def test_evaluate_takes_a_file_or_sentences(force, tmp_path):
    lines = ["The Force is strong .", "", "The wookiee is strong ."]
    (tmp_path / "test.txt").write_text("\n".join(lines))
    model = cstlm.Model(force)
    totals = model.evaluate(tmp_path / "test.txt")
    assert totals == model.evaluate(str(tmp_path / "test.txt")) == model.evaluate(iter(lines))
    scores = [score for line in lines if line for score in model.full_scores(line)]
    assert (totals.sentences, totals.tokens, totals.oov) == (2, 12, 1)
    assert totals.perplexity == pytest.approx(10 ** -(sum(s[0] for s in scores) / 12))
    known = sum(log10 for log10, _, oov in scores if not oov)
    assert totals.perplexity_without_oov == pytest.approx(10 ** -(known / 11))


def test_membership(force):
    model = cstlm.Model(force)
    assert all(word in model for word in ("Force", b"Force", "<s>", "</s>"))
    assert not any(word in model for word in ("force", "<unk>", "", "The Force"))


def test_written_markers_count_once(force):
    model = cstlm.Model(force)
    whole = model.score("The Force")
    assert (
        model.score("<s> The Force </s>")
        == model.score("<s> The Force </s>", False, False)
        == whole
    )
    assert model.score("The Force </s> <s> The Force") == pytest.approx(2 * whole)
    assert model.score("<s> </s>") == model.score("") < 0
    assert model.score("", bos=False, eos=False) == 0


def test_orders_may_be_numpy_integers_or_infinity(force):
    assert cstlm.Model(force, np.int64(3)).order == 3
    assert cstlm.Model(force, math.inf).order is None
    assert cstlm.Model(force, 10**30).score("The Force") == cstlm.Model(force).score("The Force")


def test_a_fallback_is_logged(figure2, caplog):
    with caplog.at_level(logging.INFO, "cstlm"):
        cstlm.Model(figure2, 3)
    assert "fallback discounts" in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda index: cstlm.Model(index, 0), "order must be"),
        (lambda index: cstlm.Model(index, 2.5), "order must be"),
        (lambda index: cstlm.Model(index, "5"), "order must be"),
        (lambda index: cstlm.Model(index, smoothing="good-turing"), "one of mle, add-k"),
        (lambda index: cstlm.Model(None), "path of a file"),
        (lambda index: cstlm.Model("a\0b"), "path of a file"),
        (lambda index: cstlm.Model("sample:none"), "choose from figure2"),
        (lambda index: cstlm.Model(index).score(["a", "b"]), "join a list"),
        (lambda index: cstlm.Model(index).score(b"\xff"), "not valid Unicode"),
        (lambda index: cstlm.Model(index).score("\ud800"), "not valid Unicode"),
        (lambda index: cstlm.Model(index).evaluate([]), "contains no text"),
        (lambda index: cstlm.Model(index).evaluate(5), "iterable of sentences"),
        (lambda index: cstlm.Model(index).evaluate(["a"], threads=0), "threads must be"),
        (lambda index: cstlm.Model(index).evaluate("no such file"), "check the path"),
        (lambda index: cstlm.Index.from_sentences("a b"), "iterable of sentences"),
        (lambda index: cstlm.Index.from_sentences([" ", ""]), "contains no text"),
        (lambda index: cstlm.Index.from_sentences(["a"], unit="byte"), "'word' or 'char'"),
        (lambda index: cstlm.Index.from_sentences(["a"], cache_depth=-1), "cache depth must"),
        (lambda index: cstlm.Index.from_sentences(["a"], discount_depth=0), "discount depth must"),
        (lambda index: cstlm.Index.from_sentences(["a"], min_count=1.5), "min_count must"),
        (lambda index: cstlm.Index.build([]), "no corpus"),
        (lambda index: cstlm.Index.build(7), "path of a file"),
        (lambda index: index.save("no such folder/index"), "no folder"),
    ],
)
def test_wrong_arguments_name_the_cause(force, call, message):
    with pytest.raises(cstlm.Error, match=message):
        call(force)


@pytest.mark.parametrize(
    ("call", "unwanted"),
    [
        (["--help"], "numpy rich typing"),
        (["count", "x.cstlm", "b"], "rich.console charset_normalizer cstlm.model.index_scorer"),
    ],
)
def test_a_short_command_imports_little(tmp_path, call, unwanted):
    cstlm.Index.build("sample:figure2").save(tmp_path / "x.cstlm")
    code = (
        "import atexit, sys; before = {*sys.modules}; from cstlm.cli.entry import main\n"
        "atexit.register(lambda: print(*sys.modules.keys() - before, file=sys.stderr)); main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *call], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout and "cstlm.cli.main" in done.stderr
    assert not {*unwanted.split()} & {*done.stderr.split()}
