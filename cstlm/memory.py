"""Finds how much more memory this process can use, so that an index build can plan for it.

Three things limit it: the machine's free memory, the limits of a container (Linux control groups,
or cgroups), and the process's own limit on address space.
"""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class _CgroupNames(NamedTuple):
    """The names under which one version of cgroups reports a group's memory."""

    limit_file: str
    usage_file: str
    cache_keys: tuple[str, str]  # the entries of memory.stat for file cache, which can be dropped


# The key is the controller's name in /proc/self/cgroup: none in version 2, "memory" in version 1.
_CGROUP_NAMES = {
    "": _CgroupNames("memory.max", "memory.current", ("inactive_file", "active_file")),
    "memory": _CgroupNames(
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
}


def _free_in_cgroup(folder: Path, names: _CgroupNames) -> int:
    limit = int((folder / names.limit_file).read_text())
    used = int((folder / names.usage_file).read_text())
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    file_cache = sum(int(statistics.get(key, 0)) for key in names.cache_keys)
    return limit - used + file_cache


def free_memory_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the free bytes in this process's cgroup and in each ancestor that has a limit."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            for controller in _CGROUP_NAMES.keys() & controllers.split(","):
                own_group = Path(name.lstrip("/"))
                for group in (own_group, *own_group.parents):
                    folder = root / "sys/fs/cgroup" / controller / group
                    # The files may be missing, or the limit may be "max".
                    with suppress(OSError, ValueError):
                        yield _free_in_cgroup(folder, _CGROUP_NAMES[controller])


def available_memory() -> int:
    """Return how many more bytes this process can use under the tightest limit."""
    import psutil  # Only a large build needs it.

    free_bytes = [psutil.virtual_memory().available, *free_memory_in_cgroups()]
    if sys.platform == "linux":
        limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if limit > 0:
            free_bytes.append(limit - psutil.Process().memory_info().vms)
    return int(max(min(free_bytes), 0))
