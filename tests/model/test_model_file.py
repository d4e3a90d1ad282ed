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
        ("format = 1", "format = 3", "format 3; upgrade"),
        ("format = 1", "", "first line must be format = 1"),
        ("order = 3", "order = ", "line 6"),
        ("order = 3", "order = 0", r"part 1 \(line 3\): '0' is not a valid order"),
        ("order = 3", "oder = 3", "part 1 .*‘oder’ is not a valid key"),
        ("order = 3", "", "infinite order has no top level"),
        ("text.txt", "gone.txt", r"part 2 \(line 11\): cannot read .*gone.txt"),
        ("text.txt", "m.toml", "part 2 .*is itself a model file"),
        ("text.txt", "sample:dna", r"part 2 \(sample:dna\) is a character model"),
        ('source = "text.txt"', "", "part 2 .*has no source"),
        ("0.25", "0.2", r"0.75 \(part 1\) \+ 0.2 \(part 2\) sum to 0.95"),
        ("weight = 0.25", "", "part 2 .*has no weight"),
        ("0.25", '"much"', "weight of part 2 is 'much'"),
        ("add-k:0.1", "add-k:-1", "part 2 .*above 0"),
        (
            "1, 1.5]",
            "2, 1.5]",
            "part 1 .*D2 of level top is 2; it must be strictly between 0 and 2",
        ),
        ("1, 1.5]", "1]", r"must be \[D1, D2, D3\+\]"),
        ("top =", "11 =", "only up to level 10"),
        ("order = 3", 'order = 3\nmethod = "mle"', "mle does not take a table"),
        ("order = 3", 'order = 3\nprose = "no"', "must be true or false"),
        ("order = 3", 'field = ["a", 1]', "part 1 .*a name or a list of names"),
        ("order = 3", "field = []", "part 1 .*a name or a list of names"),
    ],
)
def test_a_wrong_file_is_refused_by_its_line_or_part(load, old, new, message):
    with pytest.raises(cstlm.Error, match=message):
        load(TWO_PARTS.replace(old, new))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a" + ".a" * 50_000 + " = 1", "a dotted key with more than 4 parts"),
        ("[a" + ' . "a,="' * 50_000 + "]", "a dotted key with more than 4 parts"),
        ("a = {b" + ".'#'" * 50_000 + " = 1}", "a dotted key with more than 4 parts"),
        ("a = " + "[" * 50_000, "brackets nested more than 8 deep"),
        ("a = " + '{"}" = ' * 50_000, "brackets nested more than 8 deep"),
        ("order = 0x" + "f" * 50_000, "a number or key of more than 100 characters"),
        ("a = {" + "b = 1, " * 20_000, "a key or table that exceeds the limit of 20,000"),
        ("a = [" + "1," * 500_000, "a list item that exceeds the limit of 500,000"),
    ],
    ids=range(8),
)
def test_toml_that_is_costly_to_parse_is_refused_with_the_limit(load, line, message):
    with pytest.raises(cstlm.Error, match=f"line 6, has {message}"):
        load(TWO_PARTS.replace("order = 3", line))


def test_strings_and_comments_do_not_count_towards_the_limits(load, tmp_path):
    name = "a." * 20 + "[" * 20 + "x" * 120
    (tmp_path / name).write_text("The tea is strong .\n")
    model = load(TWO_PARTS.replace('"text.txt"', f"'''{name}''' # {name}"))
    assert model.score("The tea") == load(TWO_PARTS).score("The tea")


@pytest.mark.parametrize(("field", "version"), [("q", 1), (["q"], 1), (["q", "a"], 2)])
def test_only_a_list_of_fields_needs_format_2(tmp_path, field, version):
    (tmp_path / "in.jsonl").write_text('{"q": "who rows", "a": "gulls row"}')
    model = cstlm.Model(tmp_path / "in.jsonl", field=field)
    model.save(tmp_path / "m.toml")
    assert (tmp_path / "m.toml").read_text().startswith(f"format = {version}\n")
    assert cstlm.Model(tmp_path / "m.toml").score("gulls row") == model.score("gulls row")


@pytest.mark.parametrize("name", ["add-one", "laplace", " Laplace"])
def test_add_one_is_add_k_with_k_of_1(load, name):
    def score(method):
        return load(TWO_PARTS.replace("add-k:0.1", method)).score("The tea")

    assert score(name) == score("add-k:1") != score("add-k:0.1")
    assert cstlm.Model("sample:force", 2, name).score("The tea") == (
        cstlm.Model("sample:force", 2, "add-k:1").score("The tea")
    )
    with pytest.raises(cstlm.Error, match="means add-k:1 and takes no parameter"):
        score(f"{name}:2")


def test_saving_loses_nothing(tmp_path):
    with pytest.raises(cstlm.Error, match="only in memory"):
        cstlm.Model(cstlm.Index.from_sentences(["a"])).save(tmp_path / "m.toml")
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    with pytest.raises(cstlm.Error, match="is not a model file"):
        cstlm.Model("sample:force").save(tmp_path / "pyproject.toml")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["[project]\n"]
