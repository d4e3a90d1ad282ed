"""Reads the limits that a container puts on this process's memory and processor time.

Linux enforces them with control groups, or cgroups, of which there are two versions. Groups form a
tree of folders, and a process is subject to the limits of its own group and of every ancestor. On
other systems there are no such folders, so no limit is found.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

# /proc/self/cgroup names a controller, such as "memory", in version 1, and none in version 2.
_VERSION_2 = ""


def _limits(readers: Mapping[str, Callable[[Path], int]], root: Path) -> Iterator[int]:
    """Yield the limit of this process's group and of each ancestor that has one.

    `readers` maps a controller's name to the function that reads the limit from a group's folder.
    """
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            for controller in readers.keys() & controllers.split(","):
                own_group = Path(name.lstrip("/"))
                for group in (own_group, *own_group.parents):
                    # The files may be missing, or the limit may be "max".
                    with suppress(OSError, ValueError):
                        yield readers[controller](root / "sys/fs/cgroup" / controller / group)


def _free_memory(limit_file: str, usage_file: str, key_prefix: str, folder: Path) -> int:
    """Return a group's free bytes. They include its file cache, which can be dropped."""
    limit = int((folder / limit_file).read_text())
    used = int((folder / usage_file).read_text())
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    cache_keys = (f"{key_prefix}inactive_file", f"{key_prefix}active_file")
    return limit - used + sum(int(statistics.get(key, 0)) for key in cache_keys)


def free_memory_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the free bytes under each limit on this process's memory."""
    readers = {
        _VERSION_2: partial(_free_memory, "memory.max", "memory.current", ""),
        "memory": partial(_free_memory, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    }
    return _limits(readers, root)


def _cores(file_names: tuple[str, ...], folder: Path) -> int:
    """Return how many cores a group can keep busy, rounded up, or 0 if it has no quota.

    Together the files hold two numbers: the group may run for a quota of time in each period.
    """
    fields = [field for name in file_names for field in (folder / name).read_text().split()]
    quota, period = map(int, fields)
    return -(-quota // period) if quota > 0 and period > 0 else 0


def cores_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the number of cores that each quota on this process's processor time amounts to."""
    readers = {
        _VERSION_2: partial(_cores, ("cpu.max",)),
        "cpu": partial(_cores, ("cpu.cfs_quota_us", "cpu.cfs_period_us")),
    }
    return filter(None, _limits(readers, root))
