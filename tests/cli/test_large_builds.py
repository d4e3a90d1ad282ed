"""`cstlm build --memory` as a process: its peak memory, its progress, and how it is stopped."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import cstlm
from cstlm.explanations.numbers import time_left
from cstlm.safe_write import remove_stale_drafts, write_atomically

from support import posix_only, slow_except
from terminals import in_terminal

MEASURES_THE_PEAK = pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no /proc.")
COMMAND = Path(sys.executable).parent / "cstlm"
# This program prints its peak memory. The figure from getrusage would include the peak of the
# process that forked it.
WITH_PEAK = """
import sys
from cstlm.cli.main import main
code = main(sys.argv[1:])
if sys.platform == "win32":
    import psutil
    print(psutil.Process().memory_info().peak_wset // 1024)
else:
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
sys.exit(code)
"""


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """The path of a random corpus of 8 million tokens."""
    path = tmp_path_factory.mktemp("large") / "corpus"
    words = np.array([f"{number:04x} " for number in range(50_000)], "S5")
    text = words[np.random.default_rng(0).zipf(1.2, (500_000, 15)) % len(words)].view(np.uint8)
    text[:, -1] = ord("\n")
    path.write_bytes(text.tobytes())
    return path


@pytest.fixture
def old_index(figure2, tmp_path):
    """The path of an index, which must be unchanged and alone in its folder after the test."""
    figure2.save(path := tmp_path / "index")
    before = path.read_bytes()
    yield path
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def peak_of(corpus, index, *options):
    """Build an index in a new process, and return the peak memory in bytes."""
    command = [sys.executable, "-c", WITH_PEAK, "build", corpus, "-o", index, *options]
    done = subprocess.run(command, capture_output=True, check=True, cwd=index.parent)
    return 1024 * int(done.stdout.split()[-1])


@MEASURES_THE_PEAK
def test_the_peak_is_within_a_size_that_the_build_in_memory_passes(corpus, tmp_path):
    free, limited = tmp_path / "free", tmp_path / "limited"
    assert peak_of(corpus, limited, "--memory", "145MB") <= 145e6 < peak_of(corpus, free)
    assert limited.read_bytes() == free.read_bytes()


@MEASURES_THE_PEAK
@pytest.mark.parametrize("megabytes", slow_except([125, 190], quick=[125]))
def test_an_endless_repeat_is_within_it_too(tmp_path, megabytes):
    (tmp_path / "corpus").write_text("la " * 3_000_000)
    peak = peak_of(tmp_path / "corpus", tmp_path / "index", "--memory", f"{megabytes}MB")
    assert peak <= megabytes * 1e6


def has_temporary_files(process, folder):
    if sys.platform != "linux":  # Only Windows gives the files names.
        return any(folder.glob(".cstlm-*"))
    links = Path(f"/proc/{process.pid}/fd").iterdir()
    return any(os.path.realpath(link).startswith(str(folder)) for link in links)


@pytest.mark.skipif(sys.platform != "linux", reason="It sends signals, and reads /proc.")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_build_leaves_the_old_index_and_nothing_else(corpus, old_index, name):
    command = [COMMAND, "build", "-", "-o", old_index, "--memory", "145MB"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(corpus.read_bytes())
        assert has_temporary_files(process, old_index.parent)
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == {"SIGINT": 130, "SIGTERM": 143, "SIGKILL": -9}[name]
        assert process.stderr.read() == b""


def test_so_does_a_refused_build_while_its_error_is_still_held(corpus, old_index):
    """The error's traceback leads to the build's arrays, as it does in a notebook."""
    with pytest.raises(cstlm.Error, match="raise the limit") as refusal:
        cstlm.Index.build(corpus, memory="130MB", temp=old_index.parent)
    assert refusal.tb
    assert not has_temporary_files(psutil.Process(), old_index.parent)


@posix_only("Windows has no limit on the size of a process's files.")
def test_so_does_a_disk_that_takes_no_more(corpus, old_index):
    import resource

    done = subprocess.run(
        [COMMAND, "build", corpus, "-o", old_index, "--memory", "145MB"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000_000,) * 2),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert f"cannot write the build's temporary files in {old_index.parent}" in done.stderr


def test_the_next_build_clears_what_a_kill_left_half_written(run, old_index):
    code = (
        "import os, pathlib, sys; from cstlm.safe_write import write_atomically\n"
        "with write_atomically(pathlib.Path(sys.argv[1])) as file:\n"
        "    file.write(b'half'); file.flush(); os.kill(os.getpid(), 9)"
    )
    subprocess.run([sys.executable, "-c", code, old_index], check=False)
    assert len(list(old_index.parent.iterdir())) == 2
    assert run("build", "sample:figure2", "-o", str(old_index))[0] == 0


def test_it_leaves_alone_what_another_build_is_writing(tmp_path):
    with write_atomically(tmp_path / "index") as file:
        file.write(b"whole")
        file.flush()
        os.utime(file.name, (time.time() - 3600,) * 2)
        remove_stale_drafts(tmp_path / "index")
    assert (tmp_path / "index").read_bytes() == b"whole"


def test_a_terminal_shows_the_stages(corpus, tmp_path):
    command = [COMMAND, "build", corpus, "-o", tmp_path / "index", "--memory", "145MB"]
    with in_terminal(command) as (process, read_until, _):
        printed = read_until()
        assert process.wait(60) == 0
    assert all(stage in printed for stage in ("Sort the suffixes", "BWT and LCP", "wavelet tree"))


@pytest.mark.parametrize(
    ("seconds", "share", "expected"),
    [(0.1, 0.5, ""), (10, 0, ""), (10, 0.5, "10 s left"), (60, 0.1, "9 min left")],
)
def test_the_time_left_follows_the_share_that_is_done(seconds, share, expected):
    assert time_left(seconds, share).removeprefix("about ") == expected
