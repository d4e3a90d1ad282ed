"""The installed command, in a real pseudo-terminal and without one."""

import subprocess
import sys
from pathlib import Path

import pytest

from support import posix_only
from terminals import in_terminal

COMMAND = Path(sys.executable).with_name("cstlm-explore")


def terminal(*arguments, **variables):
    return in_terminal([COMMAND, *arguments], **variables)


def test_it_builds_scores_takes_keys_and_quits(tmp_path):
    (tmp_path / "corpus.txt").write_text("we sail north\nthey sail home\n")
    with terminal(tmp_path / "corpus.txt", "--sentence", "we sail home") as (process, read, send):
        assert "have probability" in read("Press p")
        send("4")
        assert "find ‘" in read("Backward search")
        send("/they sail\r")
        assert "they sail" in read("they sail")
        send("\x03")
        read()
        assert process.wait(60) == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such file"), (b"\n", "contains no text"), (b"\x89CSTLM\r\nbroken", "damaged")],
)
def test_a_corpus_that_cannot_be_opened_gets_one_line(tmp_path, content, message):
    if content is not None:
        (tmp_path / "corpus").write_bytes(content)
    with terminal(tmp_path / "corpus") as (process, read, _):
        last_line = read().splitlines()[-1]
        assert process.wait(60) == 1
    assert "cstlm-explore: " in last_line
    assert message in last_line


def test_without_a_terminal_it_points_to_explain():
    piped = subprocess.run([COMMAND], input="", capture_output=True, text=True)
    assert (piped.returncode, piped.stdout, piped.stderr.count("\n")) == (1, "", 1)
    assert "cstlm explain" in piped.stderr
    with terminal(TERM="dumb") as (_, read, _):
        assert read().strip() == piped.stderr.strip()


def test_importing_cstlm_does_not_import_textual():
    code = "import sys, cstlm, cstlm.cli.main; sys.exit('textual' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@posix_only("A Windows console has all the colours, whatever TERM says.")
def test_the_linux_console_gets_readable_colours():
    with terminal(TERM="linux", COLORTERM="") as (_, read, send):
        read("quit")
        send("9")
        assert "\x1b[37;44m" in read("Predict a word")  # The chosen row has grey text on blue.
