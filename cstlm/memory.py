"""How much memory this process can still take, a container's limit included."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# The files of a control group: its limit, its use, and the part of that use which can be dropped.
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def _room_in_group(folder: Path, names: tuple[str, str, str]) -> int:
    limit, used = (int((folder / name).read_text()) for name in names[:2])
    figures = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    droppable = sum(
        int(figures.get(each, 0)) for each in (names[2], names[2].replace("inactive", "active"))
    )
    return limit - used + droppable


def room_in_control_groups(root: Path = Path("/")) -> Iterator[int]:
    """In the process's own group, and in each one above it that has a limit."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            for kind in _CGROUP_FILES.keys() & controllers.split(","):
                group = Path(name.lstrip("/"))
                for each in (group, *group.parents):
                    with suppress(OSError, ValueError):  # it is not there, or its limit is "max"
                        yield _room_in_group(
                            root / "sys/fs/cgroup" / kind / each, _CGROUP_FILES[kind]
                        )


def available_memory() -> int:
    import psutil  # only a large build needs it

    rooms = [psutil.virtual_memory().available, *room_in_control_groups()]
    if sys.platform == "linux":
        limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        rooms += [limit - psutil.Process().memory_info().vms] * (limit > 0)
    return int(max(min(rooms), 0))
