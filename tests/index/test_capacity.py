"""A build keeps to its memory limit, moves to disk when it must, and says why it cannot run."""

import errno
import gc
import re
import shutil
import tempfile

import pytest

import cstlm
from cstlm.cgroups import free_memory_in_cgroups
from cstlm.index.build import memory_plan
from cstlm.index.options import BuildOptions
from cstlm.memory import available_memory
from cstlm.text.notes import redirect_notes

from support import IS_WINDOWS


@pytest.fixture
def corpus(tmp_path):
    """Write a corpus of 1.5 million tokens, and return its path."""
    path = tmp_path / "corpus"
    path.write_text("".join(f"a{n % 997} b{n % 991} c{n % 31} d\n" for n in range(300_000)))
    return path


def saved_bytes(index, path):
    index.save(path)
    return path.read_bytes()


@pytest.mark.parametrize(
    ("size", "count"),
    [
        ("420MB", 420_000_000),
        ("420m", 420_000_000),
        (" 1.5 GB", 1_500_000_000),
        ("2GiB", 2**31),
        ("300000000", 300_000_000),
        (300_000_000, 300_000_000),
        (2e9, 2_000_000_000),
    ],
)
def test_memory_sizes_are_parsed(size, count):
    assert memory_plan.BuildLimits.of(BuildOptions(memory=size)).memory == count


@pytest.mark.parametrize(
    "size", ["", "lots", "-1GB", "0", "80%", "1e9", 0, -5, True, float("nan"), float("inf"), b"1G"]
)
def test_an_invalid_memory_size_is_refused(size):
    with pytest.raises(cstlm.Error, match="such as 500MB or 2GB"):
        cstlm.Index.from_sentences(["a"], memory=size)


def test_a_temp_path_that_is_not_a_folder_is_refused(corpus):
    for temp in (corpus, corpus.parent / "missing"):
        with pytest.raises(cstlm.Error, match="not a writable folder"):
            cstlm.Index.build("sample:force", temp=temp)


def test_too_little_memory_reports_the_minimum_that_works(corpus, tmp_path):
    with pytest.raises(cstlm.Error, match="--memory allows 50MB") as refusal:
        cstlm.Index.build(corpus, memory="50MB")
    minimum = int(re.search(r"raise the limit to (\d+)MB", str(refusal.value))[1])
    assert minimum < 150 + 5 * 1.5
    with pytest.raises(cstlm.Error, match=f"raise the limit to {minimum}MB"):
        cstlm.Index.build(corpus, memory=f"{minimum - 1}MB")
    small = cstlm.Index.build(corpus, memory=f"{minimum}MB", temp=tmp_path)
    # Windows shows the files that the index has mapped, until the index is released.
    assert IS_WINDOWS or list(tmp_path.iterdir()) == [corpus]
    assert saved_bytes(small, tmp_path / "a") == saved_bytes(
        cstlm.Index.build(corpus), tmp_path / "b"
    )
    del small
    gc.collect()
    assert {each.name for each in tmp_path.iterdir()} == {corpus.name, "a", "b"}


def test_a_hopeless_build_of_a_long_file_is_refused_from_its_start(tmp_path, monkeypatch):
    (tmp_path / "corpus").write_bytes(b"a b c\n" * 5_000_000)
    monkeypatch.setattr(memory_plan, "available_memory", lambda: 50_000_000)
    monkeypatch.setattr(memory_plan, "_MAX_BYTES_BEFORE_REFUSAL", 2_000_000)
    shares = []
    real_check = memory_plan.MemoryPlanner.check

    def recording_check(planner, so_far, share):
        shares.append(share)
        real_check(planner, so_far, share)

    monkeypatch.setattr(memory_plan.MemoryPlanner, "check", recording_check)
    with pytest.raises(cstlm.Error, match=r"needs about 2\d\dMB of memory, even with temporary"):
        cstlm.Index.build(tmp_path / "corpus")
    assert shares[-1] < 0.2


def test_a_corpus_that_does_not_fit_goes_to_disk_with_a_note(corpus, tmp_path, monkeypatch):
    expected = saved_bytes(cstlm.Index.build(corpus), tmp_path / "a")
    monkeypatch.setattr(memory_plan, "available_memory", lambda: 55_000_000)
    notes = []
    with redirect_notes(notes.append):
        index = cstlm.Index.build(corpus, temp=tmp_path)
    assert [f"temporary files in {tmp_path}; use" in note.message for note in notes] == [True]
    assert saved_bytes(index, tmp_path / "b") == expected


def test_free_disk_is_checked_before_the_work(corpus, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(cstlm.Error, match=r"about \d\dMB of disk space in .* folder with --temp"):
        cstlm.Index.build(corpus, memory="130MB", temp=tmp_path)


def test_a_full_disk_is_reported_with_its_folder(corpus, tmp_path, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(cstlm.Error, match=r"(?i)temporary files in .*no space left.* --temp"):
        cstlm.Index.build(corpus, memory="130MB", temp=tmp_path)


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/pod/job", "pod", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/docker/1\n3:cpu:/",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, membership, folder, names):
    files = {"proc/self/cgroup": membership, "sys/fs/cgroup/pod/job/memory.max": "max"}
    for name, text in zip(
        (*names[:2], "memory.stat"), ("1000", "400", f"{names[2]} 50"), strict=True
    ):
        files[f"sys/fs/cgroup/{folder}/{name}"] = text
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(free_memory_in_cgroups(tmp_path)) == [650]
    assert available_memory() > 0
