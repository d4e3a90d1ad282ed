"""Reading and writing the TOML files that describe a model."""

import shutil
from pathlib import Path

import pytest

import cstlm

TWO_PARTS = """format = 1

[[part]]
source = "sample:force"
weight = 0.75
order = 3

[part.discounts]
top = [0.5, 1, 1.5]

[[part]]
source = "text.txt"
weight = 0.25
method = "add-k:0.1"
"""


@pytest.fixture
def load(tmp_path):
    def call(text, *arguments):
        (tmp_path / "text.txt").write_text("The tea is strong .\n")
        (tmp_path / "m.toml").write_text(text)
        return cstlm.Model(tmp_path / "m.toml", *arguments)

    return call


def test_weights_may_be_left_out_and_arguments_overrule_the_file(load, tmp_path):
    equal = TWO_PARTS.replace("weight = 0.75", "").replace("weight = 0.25", "")
    model = load(equal, 2, "absolute")
    parts = [cstlm.Model(each, 2, "absolute") for each in ("sample:force", tmp_path / "text.txt")]
    assert model.score("The tea") == cstlm.mix(parts).score("The tea")
    assert model.path == bytes(tmp_path / "m.toml")


def test_a_folder_of_a_model_and_its_parts_can_be_moved(tmp_path, monkeypatch):
    (tmp_path / "old" / "models").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "old")
    Path("sample_é 'x'.txt").write_text("Tea is strong.\n", "utf-8")
    cstlm.Index.build("sample:force").save("force.cstlm")
    cstlm.Model("sample:hong-kong", 2).write_arpa("models/-.arpa")
    model = cstlm.mix(["sample_é 'x'.txt", "force.cstlm", "models/-.arpa"])
    model.save("models/mixed")
    monkeypatch.chdir(tmp_path)
    shutil.move("old", "new")
    assert cstlm.Model("new/models/mixed").score("Tea is tea") == pytest.approx(
        model.score("Tea is tea")
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format 2; upgrade"),
        ("format = 1", "", "first line must be format = 1"),
        ("order = 3", "order = ", "line 6"),
        ("order = 3", "order = 0", r"part 1 \(line 3\): '0' is no order"),
        ("order = 3", "oder = 3", "part 1 .*there is no key ‘oder’"),
        ("order = 3", "", "infinite order has no top level"),
        ("text.txt", "gone.txt", r"part 2 \(line 11\): cannot read .*gone.txt"),
        ("text.txt", "m.toml", "part 2 .*is a model file too"),
        ("text.txt", "sample:dna", "part 2, sample:dna, by character"),
        ('source = "text.txt"', "", "part 2 .*names no source"),
        ("0.25", "0.2", r"0.75 \(part 1\) \+ 0.2 \(part 2\) sum to 0.95"),
        ("weight = 0.25", "", "part 2 .*has no weight"),
        ("0.25", '"much"', "weight of part 2 is 'much'"),
        ("add-k:0.1", "add-k:-1", "part 2 .*above 0"),
        ("1, 1.5]", "2, 1.5]", "part 1 .*D2 of level top is 2; it must lie between 0 and 2"),
        ("1, 1.5]", "1]", r"must be \[D1, D2, D3\+\]"),
        ("top =", "11 =", "has levels up to 10"),
        ("order = 3", 'order = 3\nmethod = "mle"', "mle takes no table"),
        ("order = 3", 'order = 3\nprose = "no"', "write true or false"),
    ],
)
def test_a_wrong_file_is_refused_by_its_line_or_part(load, old, new, message):
    with pytest.raises(cstlm.Error, match=message):
        load(TWO_PARTS.replace(old, new))


def test_saving_loses_nothing(tmp_path):
    with pytest.raises(cstlm.Error, match="only in memory"):
        cstlm.Model(cstlm.Index.from_sentences(["a"])).save(tmp_path / "m.toml")
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    with pytest.raises(cstlm.Error, match="is no model file"):
        cstlm.Model("sample:force").save(tmp_path / "pyproject.toml")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["[project]\n"]
