"""Finds how much more memory this process can use, so that an index build can plan for it.

Three things limit it: the machine's free memory, the limits of a container (see `cgroups.py`),
and the process's own limit on address space.
"""

import sys

from cstlm.cgroups import free_memory_in_cgroups


def available_memory() -> int:
    """Return how many more bytes this process can use under the tightest limit."""
    import psutil  # Only a large build needs it.

    free_bytes = [psutil.virtual_memory().available, *free_memory_in_cgroups()]
    if sys.platform == "linux":
        limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if limit > 0:
            free_bytes.append(limit - psutil.Process().memory_info().vms)
    return int(max(min(free_bytes), 0))
