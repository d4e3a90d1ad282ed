"""What `score` says about unknown words is true and helps, and huge numbers stay readable."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import cstlm
from cstlm.explanations.sentence.tokenisation_advice import TextSample, tokenisation_warning
from cstlm.index.options import BuildOptions
from cstlm.model import scorer as scorer_module
from cstlm.model.api import scorer_of
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import ModelRecipe
from cstlm.text.sentence_blocks import blocks_from_sentences

LOWER = "the cat sat , and the dog ran .\nthe dog sat , and the cat ran .\n"
NAMES = "Ann met Bob in Rome , and sat .\nBob met Ann in Oslo , and ran .\n"


@pytest.fixture
def advice(run):
    """A function that scores a text with a model of a corpus, and returns the advice or None."""

    def call(corpus, text, *options, source="model.arpa"):
        Path("corpus.txt").write_text(corpus)
        assert run("arpa", "corpus.txt", "--order", "2", "-o", "model.arpa")[0] == 0
        code, _, errors = run("score", source, "--summary", *options, stdin=text)
        assert code == 0
        found = re.search("tokens are unknown.*; (.*)", errors)
        return found and found[1]

    return call


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("The Cat sat .\n", ["--lowercase"]),
        ("the cat sat, and the dog ran.\n", ["--prose"]),
        ("The Cat sat, and The dog ran.\n", ["--lowercase", "--prose"]),
    ],
)
def test_an_option_that_is_recommended_solves_the_problem(advice, text, options):
    assert advice(LOWER, text) == "try " + " ".join(options)
    assert advice(LOWER, text, *options) is None


def test_lowercase_is_not_recommended_if_it_would_lose_more_than_it_gains(advice):
    text = "Ann Met Bob In Rome .\nBob met Ann in Oslo .\n"
    assert advice(NAMES, text) == "change the text's letter case to match the model's"
    assert advice(NAMES, text, "--lowercase").startswith("remove --lowercase")


def test_lowercase_is_not_recommended_for_a_model_in_capitals(advice):
    assert "--" not in advice(LOWER.upper(), "the cat sat .\n")


def test_prose_is_not_recommended_if_it_is_on_or_impossible_or_useless(advice):
    by_hand = "put spaces around the punctuation in the text"
    assert advice(LOWER, "the cat sat, and ran.\n", "--verbatim") == by_hand
    assert advice("it ' s a cat\n", "it's it's\n", "--prose") == by_hand
    assert advice("the cat sat\n", "the cat, sat.\n") == "remove that punctuation from the text"


def test_an_index_has_to_be_built_again(advice):
    assert "build the index with --lowercase" in advice(LOWER, "The Cat\n", source="corpus.txt")
    assert advice(LOWER, "The Cat\n", "--lowercase", source="corpus.txt") is None


@pytest.mark.parametrize("parts", [1, 2])
def test_a_model_file_takes_no_options(advice, parts):
    Path("mix.toml").write_text("format = 1\n" + '[[part]]\nsource = "model.arpa"\n' * parts)
    assert "--" not in advice(LOWER, "The Cat sat .\n", source="mix.toml")


def test_the_explorer_offers_no_key_for_an_option_that_a_model_file_would_refuse(tmp_path):
    (tmp_path / "prose.txt").write_text(
        "It was late. The rain fell, and we ran. So it goes.\n" * 40
    )
    (tmp_path / "mix.toml").write_text("format = 1\n" + '[[part]]\nsource = "prose.txt"\n' * 2)
    for name, has_key in (("prose.txt", True), ("mix.toml", False)):
        session = BuildJob(ModelRecipe(str(tmp_path / name), BuildOptions()), {}, 1).run()
        assert any(note.remedy for note in session.notes)
        assert ("Press a to" in session.reading_notes[0]) == has_key == bool(session.advised_recipe)


def test_a_warning_needs_a_cause_or_very_many_unknown_words():
    scorer = scorer_of(cstlm.Model(cstlm.Index.from_sentences(["the cat ,"])))

    def warning(word, count, tokens):
        return tokenisation_warning(scorer, TextSample([word] * count, b""), count, tokens)

    assert "‘cat,’ where the corpus has ‘cat ,’" in warning("cat,", 2, 20)
    assert "language" in warning("xyz", 9, 20)
    assert warning("xyz", 2, 20) is None
    assert warning("The", 2, 2000) is None


@pytest.mark.parametrize(
    "options",
    ["", "--summary", "--per file", "--per record", "--summary --order 1,2"],
)
def test_a_huge_perplexity_is_written_with_a_power_of_ten(run, options):
    Path("corpus.txt").write_text(LOWER)
    Path("text.txt").write_text("x y z\n")
    assert run("arpa", "corpus.txt", "--order", "2", "-o", "model.arpa")[0] == 0
    arpa = Path("model.arpa")
    arpa.write_text(re.sub(r"(?m)^\S+\t<unk>", "-88\t<unk>", arpa.read_text()))
    summary = run("score", "model.arpa", "text.txt", "--summary", "--format", "json")[1]
    perplexity = json.loads(summary)["summary"]["perplexity"]
    assert perplexity > 1e60
    output = run("score", "model.arpa", "text.txt", *options.split())[1]
    assert f"{perplexity:.1e}" in output
    assert not re.search(r"\d{10}", output)


def test_a_sentence_is_split_once_however_many_of_its_tokens_are_wanted(monkeypatch):
    scorer = scorer_of(cstlm.Model(cstlm.Index.from_sentences(["a"])))
    (block,) = blocks_from_sentences(["a x y", "z </s> a w"], scorer.text)
    split, calls = scorer_module.split_sentences, []

    def counting_split(*arguments, **settings):
        calls.append(arguments)
        return split(*arguments, **settings)

    monkeypatch.setattr(scorer_module, "split_sentences", counting_split)
    expected = [(1, word) for word in ["a", "x", "y", "</s>"]]
    expected += [(2, word) for word in ["z", "</s>", "a", "w", "</s>"]]
    assert scorer.tokens_at(block, np.arange(len(expected))) == expected
    assert len(calls) == 3
