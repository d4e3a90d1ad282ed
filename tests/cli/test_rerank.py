"""`cstlm rerank`, which reorders n-best lists by the model's scores."""

import json

import pytest

import cstlm
from cstlm.cli.main import main

GOOD, ODD = "The Force is strong .", "The Force is tea ."


@pytest.fixture
def rerank(tmp_path, capsys):
    """A function that reranks a list, and returns the output or else the error message."""

    def run(text, *options):
        (tmp_path / "nbest").write_text(text)
        code = main(["rerank", "sample:force", str(tmp_path / "nbest"), *options])
        output = capsys.readouterr()
        return output.err if code else output.out

    return run


def test_moses_lists_are_ordered_by_the_sum(rerank):
    text = (
        f"0 ||| {ODD} ||| lm= 1 ||| -1\n7 |||  ||| ||| 0 ||| 0-0\n0 ||| {GOOD} ||| lm= 2 ||| -2\n"
    )
    model = cstlm.Model("sample:force")
    found = [
        *map(
            json.loads, rerank(text, "--format=json", "--weight=.5", "--word-bonus=2").splitlines()
        )
    ]
    assert [(each["id"], each["text"]) for each in found] == [("0", GOOD), ("0", ODD), ("7", "")]
    assert found[0]["log10"] == pytest.approx(model.score(GOOD))
    assert found[0]["total"] == pytest.approx(-2 + model.score(GOOD) / 2 + 2 * 5)
    assert rerank(text, "--weight", "0", "--top", "1").splitlines()[0].endswith(f"\t{ODD}")


def test_it_says_where_the_winner_won(rerank):
    lines = rerank(f"u1\t{ODD}\n\nu1\t{GOOD}\n", "--why").splitlines()
    assert lines[0].split("\t")[::3] == ["u1", GOOD]
    assert "gains most at ‘strong’ against ‘tea’" in lines[1]
    assert "does not prefer it" in rerank(
        f"1 ||| {ODD} ||| ||| 50\n1 ||| {GOOD} ||| ||| 0", "--why"
    )


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("words alone", "no id and text"),
        ("0 ||| a ||| 1", "has 3 fields"),
        ("0 ||| a ||| ||| x", "‘x’, is no number"),
        ("0 ||| a ||| ||| nan", "is no number"),
        (" ||| a ||| ||| 1", "lacks its id"),
    ],
)
def test_a_bad_line_is_reported_with_its_number(rerank, line, problem):
    error = rerank(f"0\ta\n\n{line}\n")
    assert "nbest, line 3: " in error
    assert problem in error
