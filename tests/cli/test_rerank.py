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
    assert "gains most with ‘strong’ instead of ‘tea’" in lines[1]
    assert "does not prefer this" in rerank(
        f"1 ||| {ODD} ||| ||| 50\n1 ||| {GOOD} ||| ||| 0", "--why"
    )


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("words alone", "both an id and a text"),
        ("0 ||| a ||| 1", "has only 3 fields"),
        ("0 ||| a ||| ||| x", "‘x’, is not a number"),
        ("0 ||| a ||| ||| nan", "is not a number"),
        (" ||| a ||| ||| 1", "has no id"),
    ],
)
def test_a_bad_line_is_reported_with_its_number(rerank, line, problem):
    error = rerank(f"0\ta\n\n{line}\n")
    assert "nbest, line 3: " in error
    assert problem in error


@pytest.mark.parametrize(
    "text",
    [
        f"u1\t{ODD}\t-1\nu1\t{GOOD}\t-90\n",
        f"u1\t-1\t{ODD}\nu1\t-9e1\t{GOOD}\t\n",
        f"id\ttext\tscore\r\nu1\t{ODD}\t-1.0\r\nu1\t{GOOD}\t-90\r\nu1\t42\t-99\r\n",
        f"H-0\t-1\t{ODD}\nH-0\t-90\t{GOOD}\n",
        f"12:00 | INFO | loading\nS-0\tDie Macht\nT-0\t{GOOD}\nH-0\t-1\t{ODD}\nD-0\t-1\tA.\n"
        f"P-0\t-0.5 -0.5\nH-0\t-90\t{GOOD}\nH-0\t-99\t\nGenerate test with beam=3\n",
    ],
)
def test_a_column_of_scores_is_the_total(rerank, text):
    first, second, *_ = map(json.loads, rerank(text, "--format=json").splitlines())
    model = cstlm.Model("sample:force")
    assert (first["text"], second["text"]) == (ODD, GOOD)
    assert first["total"] == pytest.approx(model.score(ODD) - 1)
    assert second["total"] == pytest.approx(model.score(GOOD) - 90)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (f"{ODD}\t-1\n{GOOD}\t-90\n", "the ids or the texts are missing"),
        (f"{ODD}\t1\n{GOOD}\t90\n", "the ids or the texts are missing"),
        (f"-1.5\t{ODD}\n-90\t{GOOD}\n", "first column contains scores"),
        ("u1\t7\t-1\nu1\t8\t-2\n", "unclear which is the score"),
        (f"u1\t{ODD}\t-1\t-2\n", "line 1: it has 4 columns"),
        (f"u1\t1\t{ODD}\nu1\t2\t{GOOD}\n", "column 2 seems to contain ranks"),
        (f"u1\t{ODD}\t-1\nu1\t{GOOD}\n", "line 2: it has no score"),
        (f"u1\t{ODD}\t-1,5\n", "‘-1,5’, is not a number"),
    ],
)
def test_unclear_columns_are_refused_with_the_cause(rerank, text, problem):
    assert problem in rerank(text)


def test_texts_may_be_digits_or_hold_tabs(rerank):
    assert [line.split("\t")[3] for line in rerank("u1\t42\nu1\t43\n").splitlines()] == ["42", "43"]
    assert rerank(f"u1\t{ODD}\nu1\tThe Force\tis strong .\n") == rerank(f"u1\t{ODD}\nu1\t{GOOD}\n")


def test_a_nul_is_a_space_with_a_note(tmp_path, capsys):
    (tmp_path / "nbest").write_text(f"u1\t{ODD}\nu1\tThe Force\0is strong .\n")
    assert main(["rerank", "sample:force", str(tmp_path / "nbest"), "--top", "1"]) == 0
    output = capsys.readouterr()
    assert output.out.endswith(f"\t{GOOD}\n")
    assert "a NUL byte in line 2" in output.err
