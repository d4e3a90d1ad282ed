"""The commands `explain`, `next`, `generate`, `find` and `arpa`, and KenLM's output format."""

import gzip
import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cstlm
from cstlm.cli.main import make_parser
from cstlm.explanations import numbers

from terminals import in_terminal

COMMAND = Path(sys.executable).with_name("cstlm")


def test_explain_as_json_has_every_level(run):
    found = json.loads(
        run("explain", "sample:figure2", "abdz", "--order", "3", "--format", "json")[1]
    )
    word, unknown = found["tokens"][2:4]
    assert (word["token"], word["matched"], word["rank"]) == ("d", 3, 2)
    assert word["log10"] == pytest.approx(-0.572338, abs=1e-6)
    assert [(each["interval"], each["count"], each["total"]) for each in word["levels"]] == [
        ([14, 14], 1, 8),
        ([10, 10], 1, 4),
        ([5, 5], 1, 3),
    ]
    assert word["uniform_share"] + sum(each["share"] for each in word["levels"]) == pytest.approx(1)
    assert unknown["oov"]
    assert unknown["distribution_sum"] == pytest.approx(1)


def test_explain_compares(run):
    arguments = ("explain", "sample:figure2", "abd", "--order", "3", "--vs-order", "inf")
    found = json.loads(run(*arguments, "--format", "json")[1])
    assert [pair["difference"] for pair in found["pairs"]] == pytest.approx(
        [0, 0, -0.30103, -0.30103], abs=1e-5
    )
    assert run(*arguments)[1].count("The largest difference") == 1
    assert "B by sample:dna" in run(*arguments, "--vs-source", "sample:dna")[1]
    assert "same score" in run("explain", "sample:figure2", "abd", "--vs-smoothing", "mkn")[1]


def test_next_and_generate(run, force):
    found = json.loads(run("next", "sample:force", "is", "--no-bos", "--format", "json")[1])
    assert [tuple(each.values()) for each in found] == cstlm.Model(force).next_words(
        "is", bos=False
    )
    texts = [
        run("generate", "sample:force", "--seed", seed, "The Force", "--count", "5")[1]
        for seed in "112"
    ]
    assert texts[0] == texts[1] != texts[2]
    assert [line[:9] for line in texts[0].splitlines()] == ["The Force"] * 5
    _, text, note = run("generate", "sample:dna", "--max-tokens", "5")
    assert run("generate", "sample:dna", "--max-tokens", "5", "--seed", note.split()[2])[1] == text


def test_generate_takes_a_temperature_and_a_top_k(run, force):
    model = cstlm.Model(force, 2)
    options = ["--order", "2", "--seed", "4", "--temperature", "1.5", "--top-k", "5"]
    text = run("generate", "sample:force", *options)[1].strip()
    assert text == model.generate("", 4, 1.5, 5)
    assert text not in (model.generate("", 4, 1.5), model.generate("", 4, top_k=5))
    status, _, error = run("generate", "sample:force", "--temperature", "-1")
    assert status == 2
    assert "the temperature must be a number from 0 up" in error


def test_find_has_pages(run, force):
    lines = force.find("is strong", limit=None)
    _, out, note = run("find", "sample:force", "is strong", "--limit", "3", "--page", "2")
    assert [line.split("\t")[1] for line in out.splitlines()] == lines[3:6]
    assert note == "note: the pattern occurs 45 times in the corpus; use --page 3 to see more\n"
    everything = run("find", "sample:force", "is strong", "--limit", "0", "--format", "json")[1]
    assert [json.loads(line)["text"] for line in everything.splitlines()] == lines


def test_the_kenlm_format_keeps_blank_lines(run):
    out = run("score", "sample:figure2", "--order", "2", "--format", "kenlm", stdin="ab\n\nz\n")[1]
    lines = out.splitlines()
    assert lines[0].startswith("a=3 2 -0.17745")
    assert lines[1].startswith("</s>=2 1 ")
    assert lines[2].startswith("z=0 1 ")
    assert lines[2].endswith(" OOV: 1")
    assert lines[5:] == ["OOVs:\t1", "Tokens:\t6"]


def test_the_kenlm_format_prints_tokens_as_they_were_written(run):
    written = ["The", "FORCE", "e\u0301", "a\u200bb", "\u0301", "don’t"]
    for option in ("--lowercase", "--prose"):
        arguments = ("score", "sample:force", option, "--format", "kenlm")
        line = run(*arguments, stdin=" ".join(written))[1].splitlines()[0]
        assert [each.split("=")[0] for each in line.split("\t")[:-2]] == written


def test_score_warns_of_another_tokenisation(run):
    assert (
        "‘tea.’ where the corpus has ‘tea .’"
        in run("score", "sample:force", stdin="The tea.\n" * 3)[2]
    )


def test_arpa_and_what_it_is_not_good_for(run):
    assert run("arpa", "sample:force", "--unit", "char", "--order", "2", "-o", "a.gz")[0] == 0
    Path("a.arpa").write_bytes(gzip.decompress(Path("a.gz").read_bytes()))
    assert "\te <space>\n" in Path("a.arpa").read_text()
    code, _, error = run("build", "a.arpa", "-o", "a.cstlm")
    assert code == 1
    assert "is an ARPA language model; use the corpus" in error


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["arpa", "corpus", "-o", "out"], 2, "the order cannot be infinite"),
        (["arpa", "corpus", "--order", "0", "-o", "out"], 2, "is not a valid order"),
        (["arpa", "corpus", "--order", "2", "-o", "corpus"], 1, "also an input"),
        (["arpa", "corpus", "--order", "2", "-o", "index"], 1, "is an index"),
        (["arpa", "corpus", "--order", "2", "-o", "."], 1, "is a folder"),
        (["arpa", "missing", "--order", "2", "-o", "out"], 1, "no such file"),
        (["find", "corpus", " "], 2, "pattern is empty"),
        (["find", "corpus", "a", "--page", "0"], 2, "from 1 to 999,999,999"),
        (["next", "corpus", "a", "--top", "-1"], 2, "from 1 to 999,999,999"),
        (["explain", "corpus", "a " * 10_001], 2, "the limit is 10,000"),
        (["score", "corpus", "--order", "1,2", "--format", "kenlm"], 2, "give --order one value"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_failure_is_one_line_and_leaves_no_file(run, figure2, arguments, code, message):
    Path("corpus").write_text("a b\n")
    figure2.save("index")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    found, out, error = run(*arguments)
    assert (found, out, error.count("\n")) == (code, "", 1)
    assert message in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_every_command_has_examples():
    (commands,) = (action.choices for action in make_parser()._subparsers._group_actions)
    for name, command in commands.items():
        assert f"cstlm {name} " in command.format_help().split("examples:")[1]


def test_colour_and_progress_are_for_terminals():
    def printed(*arguments, **variables):
        with in_terminal([COMMAND, *arguments], **variables) as (_, read, _):
            return read()

    assert "\x1b[34m" in printed("next", "sample:force", "The")
    assert "\x1b[34m" not in printed("next", "sample:force", "The", NO_COLOR="1")
    scoring = ("score", "sample:force", "sample:force", "--summary", "--order", "2")
    assert "Score the text" in printed(*scoring)
    assert subprocess.run([COMMAND, *scoring], capture_output=True).stderr == b""


@pytest.mark.parametrize(
    "arguments",
    [("find", "<s>", "--limit", "0"), ("generate", "--seed", "1"), ("explain", "a"), ("next", "")],
)
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [COMMAND, arguments[0], "sample:force", *arguments[1:]]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 0
    assert all(line.startswith("note: ") for line in done.stderr.splitlines())


@pytest.mark.parametrize("output", ["table", "json"])
def test_find_says_when_a_page_is_past_the_end(run, output):
    find = ("find", "sample:force", "Force", "--limit", "14", "--format", output, "--page")
    assert len(run(*find, "2")[1].splitlines()) == 14
    for page in (3, 99):
        assert run(*find, str(page)) == (
            0,
            "",
            f"note: page {page} is past the end; the pattern occurs in 28 sentences, "
            "so the last page is --page 2\n",
        )
    assert "does not occur" in run("find", "sample:force", "Force Force", "--page", "2")[2]


def test_info_summarises_the_levels_that_only_use_fallback_discounts(run):
    out = run("info", "sample:figure2")[1]
    assert re.findall(r"(\d+)  top", out) == ["1", "2"]
    assert "Levels 3 to 50 also use the fallback discounts." in out
    discounts = json.loads(run("info", "sample:figure2", "--format", "json")[1])["discounts"]
    assert len(discounts) == 100
    assert all(each["fallback"] for each in discounts if each["level"] >= 2)


@pytest.mark.parametrize("smoothing", ["mkn", "kn"])
def test_the_arithmetic_of_explain_can_be_repeated(run, smoothing):
    out = run("explain", "sample:force", "The Force is tea", "--smoothing", smoothing)[1]
    formula = r"= \((\d+)(?: - (\S+))? \+ (\S+) × (\S+)\) / (\d+) = (\S+)"
    formulas = re.findall(formula, out.replace("−", "-"))
    assert len(formulas) == 16
    for *operands, result in formulas:
        count, discount, gamma, below, total = (float(each or 0) for each in operands)
        repeated = math.log10((count - discount + gamma * below) / total)
        assert numbers.probability(repeated).replace("−", "-") == result


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        ("0", "Backing off costs nothing, because the context has no back-off weight."),
        ("-0.0002", "Backing off once adds −0.0002 to that."),
        ("-0.25", "Backing off once adds −0.250 to that."),
    ],
)
def test_explain_never_says_that_backing_off_adds_zero(run, tmp_path, weight, expected):
    (tmp_path / "a.arpa").write_text(
        "\\data\\\nngram 1=4\nngram 2=1\n\n\\1-grams:\n-1\t<unk>\n-99\t<s>\t-0.1\n-0.5\t</s>\n"
        f"-0.3\ta\t{weight}\n\n\\2-grams:\n-0.2\t<s> a\n\n\\end\\\n"
    )
    assert expected in " ".join(run("explain", "a.arpa", "a")[1].split())
