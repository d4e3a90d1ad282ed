"""Explanations and searches as Python data, and as pictures in a notebook."""

import json
import pickle
from xml.etree import ElementTree

import pytest

import cstlm
from cstlm.cli.main import main

SENTENCE = "The Force is <b>durian ."


@pytest.fixture(scope="module")
def model():
    return cstlm.Model("sample:force", 3)


@pytest.mark.parametrize("smoothing", ["mkn", "mle"])
def test_to_dict_is_what_the_command_prints(capsys, smoothing):
    model = cstlm.Model("sample:force", smoothing=smoothing)
    explanation, call = cstlm.explain(model, SENTENCE), ["explain", "sample:force", SENTENCE]
    main([*call, "--format=json", f"--smoothing={smoothing}"])
    assert explanation.to_dict() == json.loads(capsys.readouterr().out)
    main([*call, "--format=json", f"--smoothing={smoothing}", "--vs-sentence=The tea"])
    difference = explanation.compare(cstlm.explain(model, "The tea"))
    assert difference.to_dict() == json.loads(capsys.readouterr().out)


def test_tokens_and_levels_are_attributes_and_rows(model):
    explanation = cstlm.explain(model, SENTENCE)
    assert [each.log10 for each in explanation.tokens] == pytest.approx(
        [log10 for log10, *_ in model.full_scores(SENTENCE)]
    )
    third, fourth = explanation.tokens[2:4]
    assert (third.token, third.file, third.levels[-1].count) == ("is", "sample:force", 20)
    assert (fourth.oov, fourth.line, fourth.levels[0].interval) == (True, None, None)
    assert [row["token"] for row in explanation.rows()] == [*SENTENCE.split(), "</s>"]
    assert [row["k"] for row in explanation.rows("level") if row["place"] == 2] == [1, 2, 3]
    largest = explanation.compare(cstlm.explain(model, "The Force is strong .")).largest
    assert (largest.a, largest.b) == ("<b>durian", "strong")


def test_a_search_has_its_steps():
    index = cstlm.Index.build("sample:figure2")
    steps = cstlm.search(index, "dab").steps
    assert [(each.pattern, each.interval, each.count) for each in steps] == [
        ("b", (6, 10), 5), ("ab", (3, 5), 3), ("dab", None, 0),
    ]  # fmt: skip
    assert "rb = 3 + RANK(BWT, 10, a) − 1" in steps[1].working


def test_all_draw_themselves_as_vectors_and_keep_text_as_text(model):
    small = cstlm.Index.from_sentences(["<b> a <b>"])
    large = cstlm.Index.from_sentences(["<b> a <b>"] * 30)
    explanation = cstlm.explain(model, SENTENCE)
    searches = (
        cstlm.search(index, text) for index in (small, large) for text in ("a <b>", "x <b>")
    )
    for each in (explanation, explanation.compare(explanation), cstlm.board(small, "a"), *searches):
        html = each._repr_html_()
        assert "<svg" in html
        assert "&lt;b&gt;" in html
        assert "<b>" not in html
        assert "<b>" in repr(each)
    assert ElementTree.fromstring(cstlm.board(small)._repr_svg_()).tag.endswith("svg")
    with pytest.raises(cstlm.Error, match="a board shows up to 21"):
        cstlm.board(large)


def test_a_model_takes_the_corpus_options(tmp_path):
    (tmp_path / "in.csv").write_text("id,body\n1,We sail. They ROW.\n", "utf-16")
    model = cstlm.Model(tmp_path / "in.csv", 2, prose=True, lowercase=True, field="body")
    for each in (model, pickle.loads(pickle.dumps(model))):
        assert [oov for *_, oov in each.full_scores("They row.")] == [False] * 4
    with pytest.raises(cstlm.Error, match="was built without --lowercase"):
        cstlm.Model(cstlm.Index.from_sentences(["a"]), lowercase=True)
