import math
import os

import pytest
import torch

from xtreme.training import limits
from xtreme.training.hardware import Hardware
from xtreme.training.threads import thread_count

V1 = "4:memory:/docker/a1\n3:cpuset:/\n2:cpu,cpuacct:/docker/a1\n0::/\n"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, of which twelve are allowed, and the given files of cgroups."""

    def set_up(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(12)), raising=False)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 16)
    return set_up


@pytest.mark.parametrize(
    ("membership", "files", "threads"),
    [
        ("", {}, 12),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 12),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 2),
        ("0::/\n", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/job/step\n", {"job/cpu.max": "150000 50000\n", "job/step/cpu.max": "800000 100000\n"}, 3),
        (V1, {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 12),
        (V1, {"cpu/cpu.cfs_quota_us": "400000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 4),
        (V1, {"cpu/docker/a1/cpu.cfs_quota_us": "50000\n", "cpu/docker/a1/cpu.cfs_period_us": "10000\n"}, 5),
    ],
)
def test_threads_keep_within_the_affinity_and_every_quota(machine, membership, files, threads):
    machine(membership, files)
    assert thread_count() == threads
    assert thread_count(processes=2) == max(threads // 2, 1)


def test_an_affinity_that_openmp_has_set_is_no_limit(machine, monkeypatch):
    monkeypatch.setenv("OMP_PROC_BIND", "close")
    assert limits.most_cpus() == math.inf


@pytest.mark.skipif(not hasattr(os, "sysconf"), reason="the system does not state its memory")
@pytest.mark.parametrize(
    ("membership", "name"), [("0::/job\n", "job/memory.max"), (V1, "memory/memory.limit_in_bytes")]
)
def test_a_containers_memory_is_its_limit(machine, membership, name):
    machine(membership, {name: "123456789\n", "memory.max": "max\n"})
    assert Hardware("cpu").memory() == 123456789
