"""Torch's CPU threads: how many there are, and how they make way for other programs.

Their number decides how sums are split, and so the figures. It never depends on the load; only how they wait
for each other, and where they run, does.
"""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import torch

from xtreme.training.limits import allowed_cpus, is_switched_on, most_cpus

_LOOK_EVERY_SECONDS = 0.2
_HARMLESS_LOAD = 0.25  # cores
_WORTH_SPREADING = 1.5  # cores
# With these, OpenMP may refuse to start the idle team.
_CAPS = ("OMP_DYNAMIC", "OMP_THREAD_LIMIT")
_TASKS, _CPU_TIMES = Path("/proc/self/task"), Path("/proc/stat")


def thread_count(processes: int = 1) -> int:
    """Each process's share of torch's choice, which knows nothing of quotas."""
    return max(int(min(torch.get_num_threads(), most_cpus())) // processes, 1)


@contextmanager
def using_threads(count: int, *, making_way: bool = True) -> Iterator[None]:
    with ExitStack() as stack:
        stack.callback(torch.set_num_threads, torch.get_num_threads())
        torch.set_num_threads(count)
        cpus, capped = allowed_cpus(), any(map(is_switched_on, _CAPS))
        if making_way and count > 1 and cpus and _gnu_openmp() and not capped:
            renew_workers()
            stack.enter_context(_in_background(Team(count, cpus).watch_the_load))
        yield


def renew_workers() -> None:
    """End this thread's OpenMP workers. New ones start when needed, with its floating-point settings."""
    if openmp := _gnu_openmp():
        openmp.omp_pause_resource_all(1)


class Team:
    """The calling thread, and the workers that OpenMP starts for it from now on.

    A step has hundreds of small parallel parts, and at the end of each a thread spins until the others are done.
    That is fastest while each has a core. Otherwise it burns the time that the one it waits for needs.
    """

    def __init__(self, size: int, cpus: set[int]) -> None:
        self.size, self.cpus = size, cpus
        self.leader, self.strangers = threading.get_native_id(), _native_threads()
        self.idle_team = ExitStack()
        self.crowded = self.gathered = False

    def watch_the_load(self, stop: threading.Event) -> None:
        # A sandbox may hide the counters or refuse the calls. The threads then behave as they do in any program.
        with suppress(OSError):
            try:
                for cores in _free_cores(self.cpus, stop):
                    self.suit(cores)
            finally:
                self.suit(self.size)

    def suit(self, free_cores: float) -> None:
        crowded = free_cores < self.size - _HARMLESS_LOAD
        if not crowded:
            self.idle_team.close()
        elif not self.crowded:
            self.idle_team.enter_context(_in_background(self._outnumber_the_cpus))
        self.crowded = crowded
        # A worker that wakes on another program's core waits milliseconds for its turn. On the leader's core it
        # takes over as the leader falls asleep. The leader stays free, for the system to find it the best core.
        if free_cores < _WORTH_SPREADING:
            self.gathered = True
            self._place_workers({_last_cpu(self.leader)})
        elif self.gathered:
            self.gathered = False
            self._place_workers(self.cpus)

    def _outnumber_the_cpus(self, stop: threading.Event) -> None:
        """GNU OpenMP reads its wait policy once, as torch is imported. But it also stops spinning while it has
        more threads than CPUs, so an idle team does the same, until the thread that started it ends."""
        openmp = _gnu_openmp()
        assert openmp is not None
        counted = set(self.cpus)
        with suppress(OSError):  # OpenMP counted them at the start, and the program may have given some up
            counted |= os.sched_getaffinity(os.getppid())
        openmp.GOMP_parallel(openmp.free, None, len(counted) + 1, 0)  # free(NULL) does nothing
        stop.wait()

    def _place_workers(self, cpus: set[int]) -> None:
        for worker in _native_threads() - self.strangers:
            with suppress(ProcessLookupError):
                os.sched_setaffinity(worker, cpus)


def _free_cores(cpus: set[int], stop: threading.Event) -> Iterator[float]:
    """Time and again, how many of `cpus` other programs have just left to this one."""
    began, before = time.monotonic(), _unclaimed_seconds(cpus)
    while not stop.wait(_LOOK_EVERY_SECONDS):
        now, unclaimed = time.monotonic(), _unclaimed_seconds(cpus)
        yield (unclaimed - before) / (now - began)
        began, before = now, unclaimed


def _unclaimed_seconds(cpus: set[int]) -> float:
    """Those that `cpus` have spent idle, waiting for a disk, or on this process."""
    names = {f"cpu{number}" for number in cpus}
    rows = [
        row
        for row in map(str.split, _CPU_TIMES.read_text(encoding="utf-8").splitlines())
        if row and row[0] in names
    ]
    ticks = sum(int(row[4]) + int(row[5]) for row in rows)
    if len(rows) < len(cpus) or not ticks:
        raise OSError("the system does not count these CPUs' idle time")
    return ticks / os.sysconf("SC_CLK_TCK") + time.process_time()


def _native_threads() -> set[int]:
    """Those that libraries have started, and not Python."""
    return {int(task.name) for task in _TASKS.iterdir()} - {each.native_id for each in threading.enumerate()}


def _last_cpu(thread: int) -> int:
    return int((_TASKS / str(thread) / "stat").read_bytes().rpartition(b")")[2].split()[36])


@contextmanager
def _in_background(work: Callable[[threading.Event], None]) -> Iterator[None]:
    stop = threading.Event()
    thread = threading.Thread(target=work, args=(stop,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@cache
def _gnu_openmp() -> ctypes.CDLL | None:
    """The runtime that torch has loaded for the whole process. Intel's and LLVM's have its functions too."""
    if sys.platform != "linux" or not _TASKS.is_dir():
        return None
    process = ctypes.CDLL(None)
    is_gnu = hasattr(process, "omp_pause_resource_all") and not hasattr(process, "kmp_set_blocktime")
    return process if is_gnu else None
