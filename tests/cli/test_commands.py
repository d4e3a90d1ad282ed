"""The commands `build`, `info`, `count` and `score`, and how commands fail or are interrupted."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cstlm

from support import IS_WINDOWS, posix_only

COMMAND = Path(sys.executable).with_name("cstlm")


def test_build_then_info(run):
    Path("corpus.txt").write_text("a b\na c\n")
    code, out, err = run("build", "corpus.txt", "-o", "index", "--cache-depth", "3")
    assert (code, out.split(";")[0]) == (0, "index: 4 words in 2 sentences, 3 distinct words")
    assert err.startswith("note: the fallback discounts")
    facts = json.loads(run("info", "index", "--format", "json")[1])
    assert (facts["tokens"], facts["settings"]["cache_depth"], len(facts["discounts"])) == (
        4,
        3,
        20,
    )
    assert facts["index_bytes"] == sum(facts["parts"].values())
    table = run("info", "index")[1]
    assert all(word in table for word in ("cache depth", "wavelet tree", "D3+", "n3 is 0"))


def test_build_from_a_pipe(run):
    assert run("build", "-", "-o", "index", "--unit", "char", stdin="abab\n")[0] == 0
    assert cstlm.Index.load("index").count("ab") == 2


def test_count(run):
    assert json.loads(run("count", "sample:figure2", "b", "--format", "json")[1]) == {
        "frequency": 5,
        "left": 3,
        "right": 3,
        "surrounding": 4,
        "n123": [2, 0, 1],
        "n123_prime": [2, 1, 0],
        "interval": [6, 10],
    }
    assert run("count", "sample:figure2", "b")[1].split()[:4] == ["[lb,", "rb]", "[6,", "10]"]
    assert "‘z’ is not in the vocabulary" in run("count", "sample:figure2", "bz")[2]


def test_score_as_json(run):
    out = run("score", "sample:figure2", "--order", "3,inf", "--format", "json", stdin="\nabd\nz")[
        1
    ]
    first, second, by_three, infinite = map(json.loads, out.splitlines())
    assert (first["line"], second["line"]) == (2, 3)
    assert first["log10"] == pytest.approx(-2.273974, abs=1e-6)
    assert first["perplexity"] == pytest.approx(3.70, abs=0.01)
    assert first["tokens"][3] == {
        "token": "</s>",
        "log10": pytest.approx(-1.414070, abs=1e-6),
        "matched": 1,
        "oov": False,
    }
    assert (second["tokens"][0]["token"], second["tokens"][0]["oov"]) == ("z", True)
    expected = cstlm.Model("sample:figure2").evaluate(["abd", "z"])
    assert by_three["summary"]["order"] == 3
    assert infinite["summary"] == {
        "order": None,
        "sentences": 2,
        "tokens": 6,
        "oov": 1,
        "perplexity": expected.perplexity,
        "perplexity_without_oov": expected.perplexity_without_oov,
    }


def test_score_a_file_named_after_the_options(run):
    Path("test.txt").write_text("abd\n")
    code, out, _ = run("score", "sample:figure2", "--order", "3", "--summary", "test.txt")
    assert (code, out.splitlines()[1].split()[:4]) == (0, ["3", "1", "4", "0"])


def test_score_shows_words_as_written_and_controls_as_signs(run):
    out = run("score", "sample:force", stdin="[bold] :smile: \x1b[2J")[1]
    assert all(word in out for word in ("[bold]", ":smile:", "␛[2J", "unknown"))
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("build missing.txt -o index", 1, "cannot read missing.txt: no such file"),
        ("build empty.txt -o index", 1, "empty.txt contains no text"),
        ("build binary.txt -o index", 1, "binary.txt ends in the middle of a character"),
        ("info index --encoding x", 2, "not a known text encoding"),
        ("build index -o other", 1, "index is an index"),
        ("build binary.txt -o binary.txt", 1, "also an input"),
        ("build sample:dna -o binary.txt", 1, "exists and is not an index"),
        ("info damaged", 1, "damaged is a damaged index"),
        ("score index missing.txt", 1, "cannot read missing.txt"),
        ("score index --order 0", 2, "'0' is not a valid order"),
        ("score index --order 3,,4", 2, "'' is not a valid order"),
        ("score index --threads 0", 2, "threads must be"),
        ("score index a b", 2, "unrecognized arguments"),
        ("score index --unit word", 2, "was built with --unit char"),
        ("score - -", 2, "cannot both"),
        ("info sample:none", 2, "choose from"),
        ("build empty.txt", 2, "-o"),
        ("", 2, "COMMAND"),
    ],
)
def test_a_failure_is_one_line_and_harms_no_file(run, figure2, arguments, code, message):
    figure2.save("index")
    Path("empty.txt").touch()
    Path("binary.txt").write_bytes(b"\xff\xfe\xfd")
    Path("damaged").write_bytes(Path("index").read_bytes()[:-1])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    found, out, err = run(*arguments.split())
    errors = [line for line in err.splitlines() if not line.startswith("note: ")]
    assert (found, out, len(errors)) == (code, "", 1)
    assert message in errors[0]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@posix_only("test_windows.py presses Ctrl-C instead.")
def test_an_interrupted_build_leaves_the_old_index(figure2, tmp_path):
    index = tmp_path / "index"
    figure2.save(index)
    before = index.read_bytes()
    with subprocess.Popen(
        [COMMAND, "build", "-", "-o", index],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # This is more than a pipe holds, so the build has begun reading when the write returns.
        process.stdin.write(b"some words\n" * 100_000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (130, b"")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_pipe_is_answered_line_by_line_and_may_close():
    arguments = [COMMAND, "score", "sample:force", "--order", "3", "--format", "json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(arguments, text=True, **pipes) as process:
        for line in (1, 2):
            print("The Force", file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["line"] == line
        process.stdout.close()
        process.stdin.close()
        assert (process.wait(30), process.stderr.read()) == (0, "")


@posix_only("test_windows.py presses Ctrl-C instead.")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_compiled_work_leaves_no_trace(tmp_path, number):
    """A handler that does nothing imitates a step that Python cannot interrupt."""
    (tmp_path / "slow.py").write_text(
        "import pathlib, signal, time\n"
        "from cstlm.safe_write import write_atomically\n"
        "def main():\n"
        "    with write_atomically(pathlib.Path('out')):\n"
        "        signal.signal(signal.SIGINT, lambda *_: None)\n"
        "        print(flush=True)\n"
        "        time.sleep(600)\n"
    )
    code = "from cstlm.cli import entry; entry.start('slow', entry._watch_for_signals)"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-B", "-c", code], cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (128 + number, b"")
    assert [path.name for path in tmp_path.iterdir()] == ["slow.py"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("info", "{name}"),
        ("build", "{name}", "-o", "{name}.index"),
        ("count", "{name}", "{word} \x1bz"),
        ("find", "{name}", "a"),
        ("score", "{name}", "{name}"),
        ("score", "{name}", "{name}", "--format", "kenlm"),
        ("score", "{name}", "{name}", "--format", "json"),
        ("explain", "{name}", "a {word} {word}x"),
        ("explain", "{name}", "{word}", "--vs-sentence", "a"),
        ("next", "{name}", "a"),
        ("generate", "{name}", "{word}", "--seed", "1"),
        ("arpa", "{name}", "--order", "2", "-o", "{name}.arpa"),
        ("info", "{name}.missing"),
        ("info", "{name}", "--{word}"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_no_command_prints_a_control_character(run, arguments):
    word, name = "\x1b]0;x\x07\x9b\x02\x7f\u202e", "odd\x1b[2J"
    if IS_WINDOWS:  # A file's name cannot hold ESC there, but it can hold this equivalent of ESC [.
        name = "odd\x9b2J"
    Path(name).write_text(f"a {word}\n" * 3, "utf-8")
    code, out, error = run(*(each.format(name=name, word=word) for each in arguments))
    assert code == {"{name}.missing": 1, "--{word}": 2}.get(arguments[-1], 0), error
    assert out or error
    assert "".join((out + error).split()).isprintable()


def test_the_locale_changes_nothing(tmp_path):
    (tmp_path / "corpus").write_text("café 长\n", "utf-8")
    variables = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [COMMAND, "find", tmp_path / "corpus", "café"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True)
    assert done.stdout.decode() == "1\tcafé 长\n"
