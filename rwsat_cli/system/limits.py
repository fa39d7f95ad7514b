"""The cores and the memory that this process may use, also under a queue or in a container."""

import math
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from rwsat_cli.system.errors import InputError


def usable_cores() -> int:
    affinity = getattr(psutil.Process(), "cpu_affinity", None)  # macOS has none
    limits = [len(affinity()) if affinity else psutil.cpu_count() or 1]
    quotas = zip(
        _cgroup("cpu", "cpu.cfs_quota_us"), _cgroup("cpu", "cpu.cfs_period_us"), strict=False
    )
    for quota, period in [*(text.split() for text in _cgroup("", "cpu.max")), *quotas]:
        if quota.isdigit():
            limits.append(math.ceil(int(quota) / int(period)))
    return min(limits)


def usable_memory() -> int:
    limits = [psutil.virtual_memory().total]
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        soft, _ = resource.getrlimit(kind)
        if soft != resource.RLIM_INFINITY:
            limits.append(soft)
    texts = [*_cgroup("", "memory.max"), *_cgroup("memory", "memory.limit_in_bytes")]
    return min(limits + [int(text) for text in texts if text.isdigit()])


def require_memory(what: str, need: int) -> None:
    if need > (memory := usable_memory()):
        raise InputError(
            f"{what} needs about {size_text(need)} of memory, and this process may use "
            f"{size_text(memory)}; take a smaller one, or ask for more memory"
        )


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _cgroup(controller: str, name: str) -> Iterator[str]:
    """A control group's file, at each level from this process up. Version 2 names no controller.

    psutil knows no control groups, and a queue sets its limits on a parent of the job's group.
    """
    try:
        memberships = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            for level in (own, *own.parents):
                with suppress(OSError):
                    yield Path("/sys/fs/cgroup", controller, level, name).read_text().strip()
