"""Process-wide state: what speeds training up, and giving it all back afterwards."""

import ctypes
import os
import platform
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import torch
from torch.overrides import TorchFunctionMode

from xtreme.training.threads import renew_workers

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_MMAP_MAX = -1, -3, -4
# Otherwise each step's large tensors go back to the system, and are faulted in again page by page.
_KEEP_MEMORY = {_M_MMAP_MAX: 0, _M_TRIM_THRESHOLD: 2**31 - 1}
# glibc cannot be asked for its settings. These are where its own adjustment ends up with large arrays.
_USUAL_MEMORY = {_M_MMAP_MAX: 65536, _M_MMAP_THRESHOLD: 2**25, _M_TRIM_THRESHOLD: 2**26}
# torch has one generator, so threads that seed and restore it at once would spoil each other's figures.
_ONE_AT_A_TIME = threading.RLock()
_DRAWS = {"rand", "randn", "randint", "randperm", "normal", "uniform", "bernoulli", "multinomial", "random"}
_DRAWS_LIKE = {torch.rand_like: "uniform_", torch.randn_like: "normal_"}


@contextmanager
def lent_to_training(*, tuned: bool) -> Iterator[None]:
    """Denormal numbers are flushed even where the process is not `tuned`, so that both compute the same."""
    with ExitStack() as afterwards:
        afterwards.callback(_flush_denormals, sys.float_info.min / 2 == 0)
        _flush_denormals(True)
        if tuned:
            afterwards.callback(_set_allocator, _USUAL_MEMORY)
            _set_allocator(_KEEP_MEMORY)
        yield


@contextmanager
def keeping_random_state() -> Iterator[None]:
    """Of Python, NumPy and torch, and the seed that Lightning keeps in the environment."""
    cards = range(torch.cuda.device_count()) if torch.cuda.is_initialized() else ()
    with _ONE_AT_A_TIME, ExitStack() as afterwards:
        afterwards.callback(random.setstate, random.getstate())
        afterwards.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        for name in ("PL_GLOBAL_SEED", "PL_SEED_WORKERS"):
            afterwards.callback(os.environ.update, {name: os.environ[name]} if name in os.environ else {})
            afterwards.callback(os.environ.pop, name, None)
        if not cards:  # reading their state would start CUDA; unstarted, they have only the CPU's seed
            afterwards.callback(torch.cuda.manual_seed_all, torch.initial_seed())
        with torch.random.fork_rng(cards):
            yield


@contextmanager
def beside_training(*, reseeds: bool = False) -> Iterator[None]:
    """For building a trained model. It neither waits for a run in another thread, nor takes its random numbers.

    Only what `reseeds` the global generators has to wait.
    """
    if not _ONE_AT_A_TIME.acquire(blocking=reseeds):
        with OwnRandomNumbers():
            yield
        return
    try:
        with keeping_random_state():
            yield
    finally:
        _ONE_AT_A_TIME.release()


class OwnRandomNumbers(TorchFunctionMode):
    """Within it, this thread's draws on the CPU come from a generator of their own, seeded with 0."""

    def __init__(self) -> None:
        super().__init__()
        self.generator = torch.Generator().manual_seed(0)

    def __torch_function__(
        self, func: Callable[..., Any], types: Any, args: Any = (), kwargs: dict[str, Any] | None = None
    ) -> Any:
        kwargs = kwargs or {}
        device = kwargs.get("device") or next((each.device for each in args if torch.is_tensor(each)), "cpu")
        if func in _DRAWS_LIKE and str(device) == "cpu":
            return getattr(torch.empty_like(*args, **kwargs), _DRAWS_LIKE[func])(generator=self.generator)
        draws = "generator" in kwargs or getattr(func, "__name__", "").rstrip("_") in _DRAWS
        if draws and kwargs.get("generator") is None and str(device) == "cpu":
            kwargs = kwargs | {"generator": self.generator}
        return func(*args, **kwargs)


def _flush_denormals(flush: bool) -> None:
    """Gradients fade to denormal numbers along a long sequence, and some CPUs are very slow at those."""
    torch.set_flush_denormal(flush)
    renew_workers()  # the setting is each thread's own


def _set_allocator(options: dict[int, int]) -> None:
    if platform.libc_ver()[0] == "glibc":
        for option, value in options.items():
            ctypes.CDLL(None).mallopt(option, value)
