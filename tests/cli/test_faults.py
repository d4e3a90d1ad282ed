"""The commands cope with closed streams, signals, and folders that cannot be written to."""

import errno
import io
import os
import signal
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from cstlm.cli.main import main
from cstlm.tui.main import main as explore

from support import posix_only, slow_except
from terminals import SCRIPTS, run_in_shell

CLOSES_STREAMS = posix_only("The shells of Windows cannot close a standard stream.")
MAKES_A_LINK = posix_only("An ordinary user of Windows cannot make a symbolic link.")
SENDS_SIGNALS = posix_only("Windows has no such signals. test_windows.py presses Ctrl-C.")

COMMANDS = {
    "build": "cstlm build text.txt -o out.cstlm",
    "info": "cstlm info text.txt",
    "count": "cstlm count text.txt unknown",
    "find": "cstlm find text.txt a",
    "overlap": "cstlm overlap text.txt text.txt",
    "score": "cstlm score text.txt text.txt",
    "rerank": "cstlm rerank text.txt nbest.txt",
    "explain": "cstlm explain text.txt a",
    "next": "cstlm next text.txt a",
    "generate": "cstlm generate text.txt --seed 1",
    "arpa": "cstlm arpa text.txt --order 2 -o out.arpa",
    "compare": "cstlm compare text.txt sample:figure2 --unit word --on text.txt",
    "tune": "cstlm tune text.txt --on text.txt -o out.toml",
    "help": "cstlm --help",
    "explorer's help": "cstlm-explore --help",
}


@pytest.fixture
def shell(tmp_path):
    """A function that runs a line of shell and returns (exit code, stdout, stderr)."""
    (tmp_path / "text.txt").write_text("a b c\na b d\n")
    (tmp_path / "nbest.txt").write_text("0 ||| a b ||| f= 1 ||| -1\n")
    return lambda line: run_in_shell(line, tmp_path)


@CLOSES_STREAMS
@pytest.mark.parametrize("name", slow_except(list(COMMANDS), quick=["score"]))
def test_the_result_survives_a_closed_or_failing_standard_error(shell, name):
    code, output, _ = shell(COMMANDS[name])
    assert code == 0
    assert output
    for redirection in ("2>&-", "2</dev/null", "<&- 2>&-"):
        assert shell(f"{COMMANDS[name]} {redirection}") == (0, output, "")


@CLOSES_STREAMS
def test_an_error_keeps_its_exit_code_and_stays_out_of_the_results(shell):
    assert shell("cstlm info missing 2>&-") == (1, "", "")
    assert shell("cstlm nonsense 2>&-") == (2, "", "")


@CLOSES_STREAMS
@pytest.mark.parametrize("name", slow_except(list(COMMANDS), quick=["score", "help"]))
def test_a_closed_standard_output_is_reported(shell, name):
    code, _, errors = shell(f"{COMMANDS[name]} >&-")
    (message,) = (line for line in errors.splitlines() if not line.startswith("note:"))
    assert code == 1
    assert "standard output is closed" in message


@CLOSES_STREAMS
def test_nothing_is_printed_into_a_file_that_takes_a_closed_descriptor(shell, tmp_path):
    shell("cstlm build text.txt -o open.cstlm; cstlm build text.txt -o closed.cstlm <&- >&- 2>&-")
    assert (tmp_path / "closed.cstlm").read_bytes() == (tmp_path / "open.cstlm").read_bytes()


@pytest.mark.parametrize("arguments", [["count", "sample:figure2", "b"], ["--version"], ["--help"]])
def test_a_closed_pipe_is_no_failure(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([SCRIPTS / "cstlm", *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


class RefusingFile(io.FileIO):
    """A file whose first write fails with the error that Windows gives for a closed pipe."""

    def write(self, data):
        self.write = super().write
        raise OSError(errno.EINVAL, "Invalid argument")


def test_the_error_of_a_closed_pipe_is_a_failure_if_a_file_gives_it(tmp_path, capsys):
    file = io.BufferedWriter(RefusingFile(tmp_path / "out", "w"))
    with io.TextIOWrapper(file) as output, redirect_stdout(output):
        assert main(["count", "sample:figure2", "b"]) == 1
    assert "cannot write the output: invalid argument; redirect" in capsys.readouterr().err


def start_writer(folder, prepare, **settings):
    """Start a command that has a file half written until its standard input ends.

    It polls, as the explorer's event loop does. If a signal comes just before one long read, Python
    may not run the handler until that read returns.
    """
    (folder / "slow.py").write_text(
        "import pathlib, select, sys\n"
        "from cstlm.safe_write import write_atomically\n"
        "def main():\n"
        "    with write_atomically(pathlib.Path('out')):\n"
        "        print(flush=True)\n"
        "        while not select.select([sys.stdin], [], [], 0.05)[0]: pass\n"
    )
    code = f"from cstlm.cli import entry; entry.start('slow', {prepare})"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-B", "-c", code], cwd=folder, **pipes, **settings)
    process.stdout.readline()
    return process


@SENDS_SIGNALS
@pytest.mark.parametrize("prepare", ["entry._watch_for_signals", "lambda: None"])
@pytest.mark.parametrize("name", ["SIGHUP", "SIGQUIT", "SIGUSR1", "SIGXCPU"])
def test_a_signal_leaves_no_draft(tmp_path, name, prepare):
    number = getattr(signal, name)

    def stop_ignoring():  # The tests themselves may be running under nohup.
        signal.signal(number, signal.SIG_DFL)

    with start_writer(tmp_path, prepare, preexec_fn=stop_ignoring) as process:
        assert list(tmp_path.glob(".out.*.part"))
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (128 + number, b"")
    assert [path.name for path in tmp_path.iterdir()] == ["slow.py"]


@SENDS_SIGNALS
def test_a_hang_up_is_still_ignored_under_nohup(tmp_path):
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with start_writer(tmp_path, "entry._watch_for_signals", preexec_fn=ignore) as process:
        process.send_signal(signal.SIGHUP)
        process.stdin.close()
        assert process.wait(60) == 0
    assert (tmp_path / "out").exists()


@pytest.fixture
def read_only_folder(tmp_path, monkeypatch):
    """A folder in which no file can be created. Permissions would not stop the superuser."""
    folder = tmp_path / "locked"
    folder.mkdir()
    open_file = os.open

    def refusing_open(path, flags, *rest, **settings):
        if flags & os.O_CREAT and Path(path).parent == folder:
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return open_file(path, flags, *rest, **settings)

    monkeypatch.setattr(os, "open", refusing_open)
    return folder


@pytest.mark.parametrize("target", ["locked/out", pytest.param("link", marks=MAKES_A_LINK)])
@pytest.mark.parametrize(
    "command", ["build empty.txt", "arpa empty.txt --order 2", "tune empty.txt --on empty.txt"]
)
def test_a_read_only_folder_is_found_before_the_work(run, read_only_folder, command, target):
    Path("empty.txt").touch()  # Starting work on this file would give another error.
    if target == "link":
        Path("link.toml").symlink_to("locked/out.toml")
    code, _, errors = run(*command.split(), "-o", f"{target}.toml")
    assert code == 1
    assert f"no file can be created in {read_only_folder} (read-only file system)" in errors


def test_a_read_only_folder_is_found_before_a_lesson_is_read(read_only_folder, capsys):
    assert explore(["--lesson", "missing", "--export", str(read_only_folder / "out.html")]) == 1
    assert "no file can be created" in capsys.readouterr().err
