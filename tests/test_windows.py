"""What only Windows does: locked files, Ctrl-C in a console, code pages, and its own paths.

`make test-windows` runs these under Wine, with all the other tests.
"""

import ctypes
import mmap
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cstlm
from cstlm.pages.paths import expand_typed_path, list_folder
from cstlm.safe_write import open_replaceable, write_atomically
from cstlm.text.files.byte_sources import expand_wildcards

from support import IS_WINDOWS
from terminals import SCRIPTS, in_terminal, run_in_shell

pytestmark = pytest.mark.skipif(not IS_WINDOWS, reason="These need Windows or Wine.")

FILE_ATTRIBUTE_HIDDEN = 0x2
# This program runs a command, and gives it more than a pipe holds but never the end of the input.
STALLED_INPUT = """
import signal, subprocess, sys
signal.signal(signal.SIGINT, lambda *_: None)
process = subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE, bufsize=0)
process.stdin.write(b"some words\\n" * 100_000)
print("stalled", flush=True)
sys.exit(process.wait())
"""
# This program has a file half written, and is in a step that Python cannot interrupt.
SLOW_WRITER = """
import pathlib, signal, time
from cstlm.safe_write import write_atomically

def main():
    with write_atomically(pathlib.Path(__file__).with_name("out")):
        signal.signal(signal.SIGINT, lambda *_: None)
        print("writing", flush=True)
        time.sleep(600)
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "corpus [1].cstlm"
    path.write_bytes(b"old")
    return path


def save(path, contents):
    with write_atomically(path) as file:
        file.write(contents)


def mapped(file):
    with file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def test_a_mapped_file_is_moved_aside_and_later_removed(path):
    bystander = path.with_name(f".{path.name}.mine.old")
    bystander.touch()
    first = mapped(open_replaceable(path))
    save(path, b"new")
    second = mapped(open_replaceable(path))
    save(path, b"newer")
    assert (first[:], second[:], path.read_bytes()) == (b"old", b"new", b"newer")

    del first, second
    save(path, b"last")
    assert set(path.parent.iterdir()) == {path, bystander}


def test_an_index_is_saved_over_one_that_is_in_use(force, figure2, tmp_path):
    force.save(path := tmp_path / "index")
    loaded = cstlm.Index.load(path)
    figure2.save(path)
    assert (loaded.count("is strong"), cstlm.Index.load(path).count("b")) == (45, 5)


def test_a_file_that_another_program_locks_is_kept_and_the_cause_is_named(path):
    theirs = mapped(path.open("rb"))
    with pytest.raises(cstlm.Error, match=r"open in another program.*close that program"):
        save(path, b"new")
    assert (theirs[:], path.read_bytes(), list(path.parent.iterdir())) == (b"old", b"old", [path])


def test_the_old_file_comes_back_if_the_new_one_cannot_take_its_place(path):
    """A virus scanner opens the new file as soon as it appears."""
    ours, scanners = mapped(open_replaceable(path)), []
    with pytest.raises(cstlm.Error, match="another program"), write_atomically(path) as file:
        file.write(b"new")
        file.flush()
        scanners.append(mapped(Path(file.name).open("rb")))  # noqa: SIM115
    assert (ours[:], path.read_bytes()) == (b"old", b"old")
    assert not list(path.parent.glob("*.old"))


@pytest.mark.parametrize("name", ["corpus [1].cstlm", "new"])
def test_a_save_waits_for_a_scanner_that_lets_go(path, name, monkeypatch):
    with write_atomically(path.with_name(name)) as file:
        file.write(b"new")
        scanner = Path(file.name).open("rb")  # noqa: SIM115
        monkeypatch.setattr(time, "sleep", lambda _: scanner.close())
    assert scanner.closed
    assert path.with_name(name).read_bytes() == b"new"


def test_ctrl_c_stops_a_build_and_leaves_the_old_index(figure2, tmp_path):
    figure2.save(index := tmp_path / "index")
    before = index.read_bytes()
    command = [sys.executable, "-c", STALLED_INPUT, SCRIPTS / "cstlm", "build", "-", "-o", index]
    with in_terminal(command) as (process, read, _):
        assert "stalled" in read("stalled")
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in read()
        assert process.wait(60) == 130
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_ctrl_c_during_compiled_work_leaves_no_draft(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_WRITER)
    code = "from cstlm.cli import entry; entry.start('slow', entry._watch_for_signals)"
    command = [sys.executable, "-B", "-c", code]
    with in_terminal(command, PYTHONPATH=str(tmp_path)) as (process, read, _):
        read("writing")
        assert list(tmp_path.glob(".out.*.part"))
        process.send_signal(signal.SIGINT)
        assert (read().strip(), process.wait(60)) == ("", 130)
    assert [each.name for each in tmp_path.iterdir()] == ["slow.py"]


def test_redirected_output_is_utf8_under_a_legacy_code_page(tmp_path):
    (tmp_path / "长.txt").write_text("café 长\n", "utf-8")
    run_in_shell("chcp 437 & cstlm find 长.txt café > out & cstlm info 短 2> errors", tmp_path)
    assert (tmp_path / "out").read_bytes() == "1\tcafé 长\n".encode()
    assert "cannot read 短: no such file" in (tmp_path / "errors").read_text("utf-8")


def test_paths_may_have_spaces_backslashes_and_accents(tmp_path):
    folder = tmp_path / "Zoë's 文 texts" / "new"
    folder.mkdir(parents=True)
    (folder / "a b.txt").write_text("we sail\nthey sail home\n")
    name = r"Zoë's 文 texts\new"
    for line in (
        rf'cstlm build "{name}\a b.txt" -o "{name}\t é.cstlm" --temp "{name}" --memory 200MB',
        rf'cstlm tune "{name}\t é.cstlm" --on "{name}\a b.txt" -o "{name}\..\m.toml"',
        rf'cstlm score "{name}\..\m.toml" "{folder}\a b.txt"',
    ):
        code, _, errors = run_in_shell(line, tmp_path)
        assert code == 0, errors
    _, found, _ = run_in_shell(rf'cstlm find "{name}\t é.cstlm" home --where', tmp_path)
    assert found == rf"{name}\a b.txt:2:they sail home" + "\n"
    # A model file that was written here must also open on other systems.
    assert '"new/t é.cstlm"' in (folder.parent / "m.toml").read_text("utf-8")


def test_wildcards_are_expanded_since_the_shell_leaves_them(tmp_path):
    for name, text in {"[1] b.txt": "b", "[1] a.txt": "a", "1 c.txt": "c"}.items():
        (tmp_path / name).write_text(f"x {text}")
    assert run_in_shell('cstlm build "[1]*.txt" -o index', tmp_path)[0] == 0
    assert run_in_shell("cstlm find index x", tmp_path)[1] == "1\tx a\n2\tx b\n"
    assert "cannot read *.md" in run_in_shell("cstlm build *.md -o index", tmp_path)[2]


def test_a_copied_path_may_keep_its_quotation_marks():
    assert expand_typed_path(r'"C:\My texts\a.txt"') == r"C:\My texts\a.txt"


def test_hidden_files_are_not_part_of_a_folder(tmp_path):
    for name in ("a.txt", "desktop.ini"):
        (tmp_path / name).write_text(f"in {name}")
    ctypes.windll.kernel32.SetFileAttributesW(str(tmp_path / "desktop.ini"), FILE_ATTRIBUTE_HIDDEN)
    assert cstlm.Index.build(tmp_path).count("in") == 1
    assert expand_wildcards(str(tmp_path / "*")) == [str(tmp_path / "a.txt")]
    assert [entry.name for entry in list_folder(str(tmp_path))] == ["a.txt"]


def test_a_command_with_no_console_and_no_streams_still_does_its_work(tmp_path):
    """A program that pythonw runs has no standard streams at all."""
    command = [SCRIPTS / "pythonw.exe", "-m", "cstlm", "build", "sample:figure2", "-o", "index"]
    subprocess.run(command, cwd=tmp_path, creationflags=subprocess.DETACHED_PROCESS, check=False)
    assert cstlm.Index.load(tmp_path / "index").count("b") == 5
