import errno
import re
import shutil
import tempfile

import pytest

import cstlm
from cstlm.index.build import memory_plan
from cstlm.index.options import BuildOptions
from cstlm.memory import available_memory, room_in_control_groups
from cstlm.text.notes import listening


@pytest.fixture
def corpus(tmp_path):
    """Of 1.5 million tokens."""
    path = tmp_path / "corpus"
    path.write_text("".join(f"a{n % 997} b{n % 991} c{n % 31} d\n" for n in range(300_000)))
    return path


def saved(index, path):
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
def test_sizes_are_read(size, count):
    assert memory_plan.Limits.of(BuildOptions(memory=size)).memory == count


@pytest.mark.parametrize(
    "size", ["", "lots", "-1GB", "0", "80%", "1e9", 0, -5, True, float("nan"), float("inf"), b"1G"]
)
def test_what_is_no_size_is_refused(size):
    with pytest.raises(cstlm.Error, match="such as 500MB or 2GB"):
        cstlm.Index.from_sentences(["a"], memory=size)


def test_a_folder_that_is_none_is_refused(corpus):
    for temp in (corpus, corpus.parent / "missing"):
        with pytest.raises(cstlm.Error, match="give --temp one that is"):
            cstlm.Index.build("sample:force", temp=temp)


def test_too_little_memory_names_the_least_that_will_do(corpus, tmp_path):
    with pytest.raises(cstlm.Error, match="--memory allows 50MB") as refusal:
        cstlm.Index.build(corpus, memory="50MB")
    least = int(re.search(r"give it (\d+)MB", str(refusal.value))[1])
    assert least < 150 + 5 * 1.5
    with pytest.raises(cstlm.Error, match=f"give it {least}MB"):
        cstlm.Index.build(corpus, memory=f"{least - 1}MB")
    small = cstlm.Index.build(corpus, memory=f"{least}MB", temp=tmp_path)
    assert list(tmp_path.iterdir()) == [corpus]
    assert saved(small, tmp_path / "a") == saved(cstlm.Index.build(corpus), tmp_path / "b")


def test_a_hopeless_build_of_a_long_file_is_refused_from_its_start(tmp_path, monkeypatch):
    (tmp_path / "corpus").write_bytes(b"a b c\n" * 5_000_000)
    monkeypatch.setattr(memory_plan, "available_memory", lambda: 50_000_000)
    monkeypatch.setattr(memory_plan, "_PATIENCE", 2_000_000)
    shares, real = [], memory_plan.Capacity.check
    monkeypatch.setattr(
        memory_plan.Capacity, "check", lambda *given: shares.append(given[2]) or real(*given)
    )
    with pytest.raises(cstlm.Error, match=r"takes about 2\d\dMB of memory, even with the disk's"):
        cstlm.Index.build(tmp_path / "corpus")
    assert shares[-1] < 0.2


def test_a_corpus_that_does_not_fit_goes_to_disk_with_a_note(corpus, tmp_path, monkeypatch):
    expected = saved(cstlm.Index.build(corpus), tmp_path / "a")
    monkeypatch.setattr(memory_plan, "available_memory", lambda: 55_000_000)
    notes = []
    with listening(notes.append):
        index = cstlm.Index.build(corpus, temp=tmp_path)
    assert [f"temporary files in {tmp_path} help" in str(note) for note in notes] == [True]
    assert saved(index, tmp_path / "b") == expected


def test_free_disk_is_checked_before_the_work(corpus, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(cstlm.Error, match=r"about \d\dMB of disk in .* folder with --temp"):
        cstlm.Index.build(corpus, memory="130MB", temp=tmp_path)


def test_a_disk_that_fills_up_is_named(corpus, tmp_path, monkeypatch):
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
    assert list(room_in_control_groups(tmp_path)) == [650]
    assert available_memory() > 0
