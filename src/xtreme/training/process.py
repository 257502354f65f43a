"""Process-wide state: what speeds training up, and giving it all back afterwards."""

import ctypes
import os
import platform
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_MMAP_MAX = -1, -3, -4
# Otherwise each step's large tensors go back to the system, and are faulted in again page by page.
_KEEP_MEMORY = {_M_MMAP_MAX: 0, _M_TRIM_THRESHOLD: 2**31 - 1}
# glibc cannot be asked for its settings. These are where its own adjustment ends up with large arrays.
_USUAL_MEMORY = {_M_MMAP_MAX: 65536, _M_MMAP_THRESHOLD: 2**25, _M_TRIM_THRESHOLD: 2**26}


def tune_for_training() -> None:
    # Gradients fade to denormal numbers along a long sequence, and CPUs are very slow at those.
    torch.set_flush_denormal(True)
    _set_allocator(_KEEP_MEMORY)


@contextmanager
def lent_to_training(*, tuned: bool) -> Iterator[None]:
    threads, flushing = torch.get_num_threads(), sys.float_info.min / 2 == 0
    if tuned:
        tune_for_training()
    try:
        yield
    finally:
        torch.set_num_threads(threads)
        if tuned:
            torch.set_flush_denormal(flushing)
            _set_allocator(_USUAL_MEMORY)


@contextmanager
def keeping_random_state() -> Iterator[None]:
    """Of Python, NumPy and torch, and the seed that Lightning keeps in the environment."""
    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    lightning = {name: os.environ.get(name) for name in ("PL_GLOBAL_SEED", "PL_SEED_WORKERS")}
    cards = range(torch.cuda.device_count()) if torch.cuda.is_initialized() else ()
    try:
        with torch.random.fork_rng(cards):
            yield
    finally:
        if not cards:  # reading their state would start CUDA; unstarted, they have only the CPU's seed
            torch.cuda.manual_seed_all(torch.initial_seed())
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002
        for name, value in lightning.items():
            os.environ.pop(name, None) if value is None else os.environ.update({name: value})


def _set_allocator(options: dict[int, int]) -> None:
    if platform.libc_ver()[0] == "glibc":
        for option, value in options.items():
            ctypes.CDLL(None).mallopt(option, value)
