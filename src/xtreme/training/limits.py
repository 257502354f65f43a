"""How much of the computer a process may use: its CPU affinity, and a container's or a batch job's quotas."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# With any of these, OpenMP ties the main thread to one CPU, and its affinity no longer speaks for the process.
_BINDING = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY")


def is_switched_on(openmp_variable: str) -> bool:
    return os.environ.get(openmp_variable, "").lower() not in ("", "false")


def allowed_cpus() -> set[int] | None:
    """None where the system does not say, or the user has placed the threads."""
    bound = any(map(is_switched_on, _BINDING))
    return None if bound or not hasattr(os, "sched_getaffinity") else os.sched_getaffinity(0)


def most_cpus() -> float:
    """Infinite where nothing sets a limit."""
    cpus = allowed_cpus()
    limits = [len(cpus) if cpus else math.inf]
    for group in _groups("cpu"):
        match _numbers(group, "cpu.max") or _numbers(group, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(quota / period)
    return min(limits)


def most_bytes() -> float:
    """Infinite where nothing sets a limit."""
    names = "memory.max", "memory.limit_in_bytes"
    limits = [limit for group in _groups("memory") for name in names for limit in _numbers(group, name)]
    return min(limits, default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of all above it, in either version of cgroups.

    Inside a container only the topmost may exist, and is then the container's own.
    """
    for line in _text(_MEMBERSHIP).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, group = _GROUPS / (controller if controllers else ""), PurePosixPath(name.lstrip("/"))
            yield from (top / each for each in (group, *group.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    """Empty for a missing file, and for `max` or -1, which mean no limit."""
    words = [word for name in names for word in _text(group / name).split()]
    return list(map(int, words)) if all(map(str.isdecimal, words)) else []


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return ""
