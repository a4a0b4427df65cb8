"""How many threads are worth starting."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def cores() -> int:
    """The cores that this process may use, within any CPU quota of its container."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(allowed, cpu_quota())))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """In cores: the tightest one of Linux's control groups, of version 1 or 2; or infinity."""
    quotas = [math.inf]
    for folder in _control_groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # "max" is no number, and no limit
                quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
                if quota > 0 and period > 0:
                    quotas.append(quota / period)
    return min(quotas)


def _control_groups(root: Path) -> Iterator[Path]:
    """This process's own, and those above them. In a container, only the topmost may exist."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            for mount in _mounts(root / "sys/fs/cgroup", controllers):
                yield from (mount / one for one in (group, *group.parents))


def _mounts(top: Path, controllers: str) -> list[Path]:
    """Version 2 names no controller. Version 1 has a mount for each set of them, named in any order."""
    if not controllers:
        return [top]
    if "cpu" not in controllers.split(","):
        return []
    return [mount for mount in top.glob("*cpu*") if "cpu" in mount.name.split(",")]
