"""Process-wide settings that speed training up. A command sets them; an import never does."""

import ctypes
import platform
from typing import Any

import torch

_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


def tune_for_training(config: dict[str, Any]) -> None:
    """Unless the run's `trainer.tune_process` is false. It lasts as long as the process."""
    if config["trainer"].get("tune_process") is False:
        return
    # Gradients fade to denormal numbers along a long sequence, and CPUs are very slow at those.
    torch.set_flush_denormal(True)
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each step's large tensors go back to the system, and are faulted in again page by page.
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_MAX, 0)
        libc.mallopt(_M_TRIM_THRESHOLD, 2**31 - 1)
