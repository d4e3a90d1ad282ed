"""Runs pyctcdecode, a speech decoder written for KenLM, unchanged and with the numpy 1 it needs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cstlm

pytestmark = pytest.mark.skipif(sys.version_info >= (3, 13), reason="there is no numpy 1 for it")


@pytest.fixture(scope="module")
def spoken(held_out):
    words = ([word for word in line.split() if word.isalpha()] for line in held_out[:40])
    return [" ".join(each[:12]) for each in words]


@pytest.fixture(scope="module")
def decode(bench, kjv, spoken, tmp_path_factory):
    """A function that runs decode_speech.py, on cstlm if an order is given and else on KenLM."""
    folder = tmp_path_factory.mktemp("speech")
    (folder / "words").write_text("\n".join(cstlm.Index.load(kjv).vocabulary))
    (folder / "sentences").write_text("\n".join(spoken))

    def run(model, *order):
        sites = [bench.pyctcdecode(), *([] if order else [bench.kenlm_module()])]
        script = Path(__file__).with_name("decode_speech.py")
        done = subprocess.run(
            [sys.executable, script, model, "words", "sentences", *order],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sites))},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        results = json.loads(done.stdout)
        assert results["numpy"].startswith("1.26")
        assert results["kenlm"] == ("cstlm.kenlm" if order else "kenlm")
        assert results["in a pool"] == results["texts"]
        return results

    return run


def test_it_decodes_as_it_does_on_kenlm(bench, kjv, decode):
    ours, theirs = decode(kjv, "5"), decode(bench.binary("kjv", 5, "trie"))
    assert ours["texts"] == theirs["texts"]
    assert ours["scores"] == pytest.approx(theirs["scores"], abs=1e-4)


def test_it_decodes_with_its_own_arpa_file_as_it_does_on_kenlm(bench, decode):
    subprocess.run(bench.lmplz_command("kjv", 4), check=True, capture_output=True)
    ours, theirs = decode(bench.arpa, "inf"), decode(bench.arpa)
    bench.arpa.unlink()
    assert ours["texts"] == theirs["texts"]
    assert ours["scores"] == pytest.approx(theirs["scores"], abs=1e-4)


def test_the_default_model_mends_most_of_what_was_misheard(kjv, decode, spoken):
    def wrong_words(texts):
        pairs = zip(" ".join(texts).split(), " ".join(spoken).split(), strict=True)
        return sum(heard != said for heard, said in pairs)

    results = decode(kjv, "inf")
    assert wrong_words(results["texts"]) < wrong_words(results["unaided"]) / 5
