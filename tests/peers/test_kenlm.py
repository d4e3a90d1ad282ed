"""Beside lmplz, query and the real kenlm module, on the King James Bible."""

import copy
import gzip
import re
import subprocess

import numpy as np
import pytest

import cstlm
from cstlm.cli.main import main


def assert_same_scores(ours, theirs, sentences):
    mine, other = (
        np.array([word for each in sentences for word in model.full_scores(each)])
        for model in (ours, theirs)
    )
    assert np.abs(mine[:, 0] - other[:, 0]).max() < 1e-5
    assert np.array_equal(mine[:, 1:], other[:, 1:])


def ngram_counts(path, opener=open):
    with opener(path, "rb") as file:
        return re.findall(rb"ngram \d+=\d+", file.read(400))


@pytest.mark.parametrize("order", [2, 3, 5, 10])
def test_every_word_agrees_and_kenlm_loads_our_arpa(bench, kenlm, kjv, held_out, order, tmp_path):
    ours = cstlm.Model(kjv, order)
    subprocess.run(bench.lmplz_command("kjv", order), check=True, capture_output=True)
    assert_same_scores(ours, kenlm.Model(str(bench.arpa)), held_out)

    arpa, opener = (
        (tmp_path / "kjv.arpa.gz", gzip.open) if order == 3 else (tmp_path / "kjv.arpa", open)
    )
    assert main(["arpa", str(kjv), "--order", str(order), "-o", str(arpa)]) == 0
    assert ngram_counts(arpa, opener) == ngram_counts(bench.arpa)
    assert_same_scores(ours, kenlm.Model(str(arpa)), held_out)
    arpa.unlink()
    bench.arpa.unlink()


def test_kenlm_loads_the_arpa_of_a_character_model(kenlm, tmp_path):
    arpa, text = tmp_path / "letters.arpa", "The Force is 强"
    assert main(["arpa", "sample:force", "--unit", "char", "--order", "6", "-o", str(arpa)]) == 0
    spelled = " ".join("<space>" if each == " " else each for each in text)
    ours = cstlm.Model(cstlm.Index.build("sample:force", unit="char"), 6)
    assert kenlm.Model(str(arpa)).score(spelled) == pytest.approx(ours.score(text), abs=1e-4)


def stateful_script(module, model, sentences):
    """Written for the kenlm module."""
    numbers = [model.order, "LORD" in model, b"zebra" in model, "<unk>" in model, "</s>" in model]
    states = set()
    for number, sentence in enumerate(sentences):
        state, following = module.State(), module.State()
        (model.BeginSentenceWrite if number % 2 else model.NullContextWrite)(state)
        for word in [*sentence.split(), "</s>", "And"]:
            numbers.append(model.BaseScore(state, word, following))
            full = model.BaseFullScore(state, word, following)
            numbers += [full.log_prob, full.ngram_length, full.oov, state == following]
            states.add(copy.copy(following))
            state, following = following, state
        numbers += [model.score(sentence.encode(), bos=False, eos=number % 3 > 0) / 100]
        numbers += [np.log10(model.perplexity(sentence)), len(states)]
    return numbers


def test_a_stateful_script_gives_the_same_numbers(bench, kenlm, kjv, held_out):
    theirs = kenlm.LanguageModel(str(bench.trie("kjv", 5)))
    ours = cstlm.LanguageModel(kjv, 5)
    expected = stateful_script(kenlm, theirs, held_out[:300])
    assert stateful_script(cstlm, ours, held_out[:300]) == pytest.approx(expected, abs=1e-5)
    assert type(ours.path) is type(theirs.path)


def test_the_kenlm_format_is_what_query_prints(bench, kjv, held_out, tmp_path, capsys):
    text = tmp_path / "text"
    text.write_text("\n".join(["", *held_out[:200], "", " ", *held_out[200:210], ""]), "utf-8")
    with text.open("rb") as file:
        command = [bench.kenlm("query"), bench.trie("kjv", 5)]
        theirs = subprocess.run(command, stdin=file, capture_output=True, text=True).stdout
    assert main(["score", str(kjv), str(text), "--order", "5", "--format", "kenlm"]) == 0

    def shape_and_numbers(printed):
        printed = re.sub(r"=[1-9]\d* ", "=id ", printed)
        number = r"(?<=[ \t])-?\d+\.\d+"
        return re.sub(number, "x", printed), [float(each) for each in re.findall(number, printed)]

    (shape, numbers), expected = (
        shape_and_numbers(capsys.readouterr().out),
        shape_and_numbers(theirs),
    )
    assert shape == expected[0]
    assert numbers == pytest.approx(expected[1], rel=1e-5, abs=1e-5)


def test_kenlms_own_files_are_named(bench, kjv):
    with pytest.raises(cstlm.Error, match="is a KenLM binary model"):
        cstlm.Model(bench.trie("kjv", 5))
