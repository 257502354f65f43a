import os
import resource
import threading
import time
from pathlib import Path

import pytest
import torch
from torch import nn

from xtreme.kernels.layers import use_fast_layers
from xtreme.training import threads
from xtreme.training.limits import allowed_cpus
from xtreme.training.process import lent_to_training
from xtreme.training.threads import using_threads

CPUS = allowed_cpus() or set()

pytestmark = pytest.mark.skipif(
    len(CPUS) < 2 or not threads._gnu_openmp(), reason="needs two CPUs, Linux and GNU OpenMP"
)


def gradients():
    torch.manual_seed(0)
    lstm = nn.LSTM(8, 16)
    use_fast_layers(lstm)
    loss = (lstm(torch.randn(300, 16, 8))[0].flatten(0, 1) @ torch.randn(16, 64)).tanh().sum()
    return torch.cat([loss[None], *map(torch.flatten, torch.autograd.grad(loss, [*lstm.parameters()]))])


def affinities():
    return {frozenset(os.sched_getaffinity(int(task.name))) for task in Path("/proc/self/task").iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def load(monkeypatch):
    """Stands in for the system's counters."""
    state = {"free": 2.0}

    def free_cores(cpus, stop):
        while not stop.wait(0.01):
            yield state["free"]

    monkeypatch.setattr(threads, "_free_cores", free_cores)
    return state


def test_the_load_moves_the_workers_and_leaves_the_figures(load):
    before = torch.get_num_threads(), set(threading.enumerate()), affinities()
    with using_threads(2):
        idle = gradients()
        load["free"] = 1.0
        wait_until(lambda: 1 in map(len, affinities()))
        assert os.sched_getaffinity(0) == CPUS  # which a child process inherits
        assert torch.equal(gradients(), idle)
        load["free"] = 2.0
        wait_until(lambda: affinities() == before[2])
        load["free"] = 0.5
        wait_until(lambda: 1 in map(len, affinities()))
    assert (torch.get_num_threads(), set(threading.enumerate()), affinities()) == before


def test_on_a_busy_machine_waiting_threads_sleep(load):
    def sleeps_in_each_part():
        before = resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw
        for _ in range(50):
            values.add_(1)
        return resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw - before >= 50

    load["free"], values = 1.0, torch.zeros(100_000)
    with using_threads(2):
        wait_until(sleeps_in_each_part)


def test_free_cores_are_the_idle_ones_and_our_own(tmp_path, monkeypatch):
    ticks = os.sysconf("SC_CLK_TCK")
    rows = ["cpu 9 9 9 9 9", f"cpu0 7 7 7 {3 * ticks} {ticks}", "cpu1 7 7 7 7 7", f"cpu2 7 7 7 {ticks} 0"]
    (tmp_path / "stat").write_text("\n".join(rows))
    monkeypatch.setattr(threads, "_CPU_TIMES", tmp_path / "stat")
    monkeypatch.setattr(time, "process_time", lambda: 0.5)
    assert threads._unclaimed_seconds({0, 2}) == 5.5


@pytest.mark.filterwarnings("error")
def test_a_sandbox_without_counters_trains_as_usual(tmp_path, monkeypatch):
    with using_threads(2, making_way=False):
        expected = gradients()
    monkeypatch.setattr(threads, "_CPU_TIMES", tmp_path / "hidden")
    with using_threads(2):
        assert torch.equal(gradients(), expected)


@pytest.mark.parametrize("tuned", [True, False])
def test_every_thread_flushes_denormals_in_a_run_and_none_afterwards(tuned):
    def share_kept():
        return float((torch.full((100_000,), 1e-30) * 1e-10).view(torch.int32).bool().float().mean())

    with using_threads(2, making_way=False):
        assert share_kept() == 1
        with lent_to_training(tuned=tuned):
            assert share_kept() == 0
        assert share_kept() == 1
