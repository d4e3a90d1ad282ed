"""The default number of threads respects a container's quota of processor time."""

from functools import partial

import pytest

from cstlm import parallel
from cstlm.cgroups import cores_in_cgroups


def make_system(root, membership, files):
    """Write /proc/self/cgroup, and some files in /sys/fs/cgroup, under `root`."""
    paths = {root / "sys/fs/cgroup" / name: text for name, text in files.items()}
    for path, text in (paths | {root / "proc/self/cgroup": membership}).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")


def version_1(quota):
    return {"cpu/cpu.cfs_quota_us": quota, "cpu/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, [3]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/", {"cpu.max": "1 0"}, []),
        ("0::/a/b", {"a/b/cpu.max": "400000 100000", "a/cpu.max": "10000 100000"}, [4, 1]),
        ("4:memory:/\n3:cpu,cpuacct:/docker/unmounted", version_1(200_000), [2]),
        ("3:cpu,cpuacct:/", version_1(-1), []),
        ("nonsense", {}, []),
    ],
)
def test_a_quota_is_read_from_either_version_of_cgroups(tmp_path, membership, files, cores):
    make_system(tmp_path, membership, files)
    assert list(cores_in_cgroups(tmp_path)) == cores


def test_a_quota_lowers_only_the_default(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(parallel, "cores_in_cgroups", partial(cores_in_cgroups, tmp_path))
    assert parallel.thread_count(None) == 64
    make_system(tmp_path, "0::/", {"cpu.max": "150000 100000"})
    assert (parallel.thread_count(None), parallel.thread_count(8)) == (2, 8)
