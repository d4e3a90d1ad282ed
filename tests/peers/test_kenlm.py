"""Compares cstlm with KenLM's lmplz, query and Python module, mostly on the King James Bible."""

import copy
import gzip
import json
import re
import subprocess
from itertools import pairwise, product

import numpy as np
import pytest
from model.arpa_examples import IRREGULAR_FILES

import cstlm
import cstlm.kenlm
from cstlm.cli.main import main


def assert_same_scores(ours, theirs, sentences):
    mine, other = (
        np.array([word for each in sentences for word in model.full_scores(each)])
        for model in (ours, theirs)
    )
    assert np.abs(mine[:, 0] - other[:, 0]).max() < 1e-5
    assert np.array_equal(mine[:, 1:], other[:, 1:])


def ngram_counts(path, opener=open):
    """Return the lines of an ARPA file's header that count its n-grams."""
    with opener(path, "rb") as file:
        return re.findall(rb"ngram \d+=\d+", file.read(400))


@pytest.mark.parametrize("order", [2, 3, 5, 10])
def test_every_word_agrees_and_kenlm_loads_our_arpa(bench, kenlm, kjv, held_out, order, tmp_path):
    ours = cstlm.Model(kjv, order)
    subprocess.run(bench.lmplz_command("kjv", order), check=True, capture_output=True)
    theirs = kenlm.Model(str(bench.arpa))
    assert_same_scores(ours, theirs, held_out)
    assert_same_scores(cstlm.kenlm.Model(bench.arpa), theirs, held_out)

    arpa, opener = (
        (tmp_path / "kjv.arpa.gz", gzip.open) if order == 3 else (tmp_path / "kjv.arpa", open)
    )
    assert main(["arpa", str(kjv), "--order", str(order), "-o", str(arpa)]) == 0
    assert ngram_counts(arpa, opener) == ngram_counts(bench.arpa)
    assert_same_scores(ours, kenlm.Model(str(arpa)), held_out)
    arpa.unlink()
    bench.arpa.unlink()


def assert_read_alike(kenlm, arpa, sentences):
    ours, theirs = cstlm.kenlm.Model(arpa), kenlm.Model(str(arpa))
    assert ours.order == theirs.order
    assert_same_scores(ours, theirs, sentences)


@pytest.mark.parametrize("case", IRREGULAR_FILES)
def test_an_irregular_file_is_read_as_kenlm_reads_it(kenlm, case, tmp_path):
    text, sentence, log10, _ = IRREGULAR_FILES[case]
    arpa, words = tmp_path / "model.arpa", ["a", "b", "c", "x", "<unk>", "<UNK>"]
    arpa.write_text(text)
    ours, theirs = cstlm.kenlm.Model(arpa), kenlm.Model(str(arpa))
    assert theirs.score(sentence) == pytest.approx(log10)
    assert [word in ours for word in words] == [word in theirs for word in words]
    assert_read_alike(kenlm, arpa, [" ".join(each) for each in product(words, repeat=3)])


def test_a_file_that_lmplz_pruned_is_read_as_kenlm_reads_it(bench, kenlm, held_out):
    command = [*bench.lmplz_command("kjv", 5), "--prune", "0", "1", "1", "2"]
    subprocess.run(command, check=True, capture_output=True)
    assert_read_alike(kenlm, bench.arpa, held_out)
    bench.arpa.unlink()


@pytest.mark.parametrize("options", [["-lm=wb", "-ps=no"], ["-lm=msb"], ["-lm=wb", "-bo=yes"]])
def test_irstlms_files_are_read_as_kenlm_reads_them(bench, kenlm, held_out, options, tmp_path):
    lines = bench.text("kjv", "train").read_text("utf-8").splitlines()[:8000]
    (tmp_path / "text").write_text("".join(f"<s> {line} </s>\n" for line in lines))
    for command in (
        ["tlm", "-tr=text", "-n=4", *options, "-o=whole.arpa"],
        ["prune-lm", "--threshold=1e-6,1e-6,1e-6", "whole.arpa", "pruned.arpa"],
    ):
        subprocess.run(["irstlm", *command], cwd=tmp_path, check=True, capture_output=True)
    for name in ("whole.arpa", "pruned.arpa"):
        assert_read_alike(kenlm, tmp_path / name, held_out)


def test_irstlm_reads_our_file_once_it_has_sorted_it(kjv, held_out, tmp_path):
    model = cstlm.Model(kjv, 3)
    model.write_arpa(tmp_path / "model.arpa")
    # IRSTLM adds a penalty of its own to unknown words, so sentences that have one are left out.
    lines = [line for line in held_out[:300] if all(word in model for word in line.split())]
    (tmp_path / "text").write_text("".join(f"<s> {line} </s>\n" for line in lines))
    for command in (
        "sort-lm.pl -ilm model.arpa -olm sorted.arpa -tmpdir .",
        "compile-lm sorted.arpa --eval=text",
    ):
        done = subprocess.run(
            ["irstlm", *command.split()], cwd=tmp_path, check=True, capture_output=True, text=True
        )
    tokens = sum(len(line.split()) + 1 for line in lines)
    perplexity = 10 ** (-sum(map(model.score, lines)) / tokens)
    assert f"Nw={tokens} PP={perplexity:.2f} " in done.stdout


@pytest.mark.parametrize("smoothing", ["witten-bell", "absolute", "interpolated", "kn:0.7"])
def test_kenlm_loads_the_other_methods(kenlm, kjv, held_out, smoothing, tmp_path):
    model = cstlm.Model(kjv, 4, smoothing)
    model.write_arpa(tmp_path / "kjv.arpa")
    assert_same_scores(model, kenlm.Model(str(tmp_path / "kjv.arpa")), held_out)


def test_kenlm_loads_the_arpa_of_a_character_model(kenlm, tmp_path):
    arpa, text = tmp_path / "letters.arpa", "The Force is 强"
    assert main(["arpa", "sample:force", "--unit", "char", "--order", "6", "-o", str(arpa)]) == 0
    spelled = " ".join("<space>" if each == " " else each for each in text)
    ours = cstlm.Model(cstlm.Index.build("sample:force", unit="char"), 6)
    assert kenlm.Model(str(arpa)).score(spelled) == pytest.approx(ours.score(text), abs=1e-4)


def stateful_script(module, model, sentences):
    """Use a model as a script written for the kenlm module would, and return every result."""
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
    theirs = kenlm.LanguageModel(str(bench.binary("kjv", 5, "trie")))
    ours = cstlm.LanguageModel(kjv, 5)
    expected = stateful_script(kenlm, theirs, held_out[:300])
    assert stateful_script(cstlm, ours, held_out[:300]) == pytest.approx(expected, abs=1e-5)
    assert type(ours.path) is type(theirs.path)
    stand_in = cstlm.kenlm.LanguageModel(kjv, order=5)
    found = stateful_script(cstlm.kenlm, stand_in, held_out[:300])
    assert found == pytest.approx(expected, abs=1e-5)


def public_names(owner):
    return {name for name in dir(owner) if name[0] != "_"}


def test_our_module_has_all_that_the_real_one_has(bench, kenlm, kjv):
    assert public_names(kenlm) - {"os"} == set(cstlm.kenlm.__all__) - {"install"}
    examples = {
        module: [
            module.Model(path=str(path), config=module.Config()),
            module.State(),
            module.FullScoreReturn(-1.5, 2, True),
            module.Config(),
            module.LoadMethod,
            module.ARPALoadComplain,
        ]
        for module, path in {cstlm.kenlm: kjv, kenlm: bench.binary("kjv", 5, "trie")}.items()
    }
    for place, (ours, theirs) in enumerate(zip(*examples.values(), strict=True)):
        assert public_names(theirs) <= public_names(ours)
        if place >= 2:  # All but the Model and the State are plain values.
            for name in public_names(theirs):
                assert getattr(ours, name) == getattr(theirs, name), name


def test_bytes_that_are_not_utf8_score_as_in_kenlm(bench, kenlm, kjv, held_out):
    sentences = [each.replace("ai", "\xe9").encode("latin-1") for each in held_out[:300]]
    assert sum(not each.isascii() for each in sentences) > 50
    theirs = kenlm.Model(str(bench.binary("kjv", 5, "trie")))
    assert_same_scores(cstlm.kenlm.Model(kjv, order=5), theirs, sentences)


def exported(kenlm, corpus, order, folder, **options):
    """Return our model of a corpus, and KenLM's model of the ARPA file that we write for it."""
    index, arpa = folder / "index", folder / "model.arpa"
    cstlm.Index.from_sentences(corpus, **options).save(index)
    assert main(["arpa", str(index), "--order", str(order), "-o", str(arpa)]) == 0
    return cstlm.Model(index, order), kenlm.Model(str(arpa))


# Words that look like ARPA syntax, and every control character that can be in a word.
ODD_WORDS = [
    *["<unk>", "<Unk>", "<S>", "</S>", "<space>", "-pau-", "#", "-99", "nan", "ngram", "1=2"],
    *["\\data\\", "\\2-grams:", "\\end\\", "\x7f", "\u200b"],
    *(f"a{chr(point)}b" for point in [*range(1, 9), *range(14, 32)]),
]


@pytest.mark.parametrize("order", [2, 4])
def test_kenlm_reads_odd_words_as_we_do(kenlm, order, tmp_path):
    corpus = [f"we {one} {other} north {one}" for one, other in pairwise(ODD_WORDS)]
    ours, theirs = exported(kenlm, corpus, order, tmp_path)
    assert_same_scores(ours, theirs, [*corpus, " ".join(ODD_WORDS[::-1]), "we zz <Unk> north"])


def test_kenlm_reads_a_verbatim_corpus_as_we_do(kenlm, tmp_path):
    words = ["\u09df", "\u09af\u09bc", "a\x85b", "\xa0", "\u037e", "\u2028", "\ufeff", "a\vb"]
    corpus = [f"we {one} {other} north" for one, other in pairwise(words)]
    ours, theirs = exported(kenlm, corpus, 3, tmp_path, verbatim=True)
    assert_same_scores(ours, theirs, [*corpus, " ".join(words[::-1])])


@pytest.mark.parametrize("others", [[], ["<unk> sail <unk>"]])
@pytest.mark.parametrize(("word", "spelling"), [("<UNK>", "<UNK>_"), ("sail\0s", "sail<U+0000>s")])
def test_a_word_that_kenlm_would_misread_spoils_no_score(kenlm, word, spelling, others, tmp_path):
    ours, theirs = exported(kenlm, [f"we {word} north", "we sail north", *others], 2, tmp_path)
    assert_same_scores(ours, theirs, ["we zz north", "we sail north", "we <unk> north"])
    expected = ours.score(f"we {word} north")
    assert theirs.score(f"we {spelling} north") == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("order", "refusal", "note"),
    [(1, "at least a bigram", "of order 1"), (11, "KENLM_MAX_ORDER", "KENLM_MAX_ORDER=11")],
)
def test_an_order_that_kenlm_refuses_is_noted(kenlm, order, refusal, note, tmp_path, capsys):
    with pytest.raises(OSError, match=refusal):
        exported(kenlm, ["a b c d e f g h i j"], order, tmp_path)
    assert note in capsys.readouterr().err


def test_the_kenlm_format_is_what_query_prints(bench, kjv, held_out, tmp_path, capsys):
    text = tmp_path / "text"
    text.write_text("\n".join(["", *held_out[:200], "", " ", *held_out[200:210], ""]), "utf-8")
    with text.open("rb") as file:
        command = [bench.kenlm("query"), bench.binary("kjv", 5, "trie")]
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


@pytest.mark.parametrize(("order", "causes"), [("5", []), ("inf", [("order", 5)])])
def test_check_reads_what_query_prints(bench, kjv, held_out, order, causes, tmp_path, capsys):
    command = [bench.kenlm("query"), bench.binary("kjv", 5, "trie")]
    text = "\n".join([*held_out[:100], "", "And the zebra said"]) + "\n"
    with (scores := tmp_path / "scores").open("w") as file:
        subprocess.run(command, input=text, text=True, stdout=file, stderr=file, check=True)
    code = main(["check", str(kjv), str(scores), "--order", order, "--format", "json"])
    result = json.loads(capsys.readouterr().out)
    assert (code, result["explained"], result["scale"]) == (1 if causes else 0, True, "log10")
    assert [(cause["name"], cause["value"]) for cause in result["causes"]] == causes


def test_kenlms_own_files_are_named(bench, kjv):
    with pytest.raises(cstlm.Error, match="is a KenLM binary model"):
        cstlm.Model(bench.binary("kjv", 5, "trie"))
