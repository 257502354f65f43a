"""The NVIDIA card as its driver reports it, and the build of torch that can use it.

scripts/run.py reads this file before anything is installed, so it imports the standard library alone.
"""

from __future__ import annotations

import re
import shutil
import subprocess
from contextlib import suppress
from typing import NamedTuple

_INDEX = "https://download.pytorch.org/whl"
_CUDA_13_DRIVER = 580  # the first that runs CUDA 13
_CUDA_13_CAPABILITY = 7.5  # the RTX 20 series; CUDA 13 dropped older cards
_NEWEST_CUDA_12_CAPABILITY = 9.0  # the 12.6 build has no code for the RTX 50 series


class Card(NamedTuple):
    name: str
    driver: float | None = None
    capability: float | None = None

    @property
    def build(self) -> str:
        """The label of the CUDA build that suits it, as in `2.13.0+cu130`."""
        capability = self.capability or _CUDA_13_CAPABILITY
        is_old = capability < _CUDA_13_CAPABILITY or (self.driver or _CUDA_13_DRIVER) < _CUDA_13_DRIVER
        return "cu126" if is_old and capability <= _NEWEST_CUDA_12_CAPABILITY else "cu130"

    def pip_arguments(self, version: str) -> list[str]:
        """With the label, or pip would take an installed CPU build of that version for good enough."""
        return ["install", f"torch=={version}+{self.build}", "--extra-index-url", f"{_INDEX}/{self.build}"]


def find_card() -> Card | None:
    """The first card, or None where there is no working driver."""
    if not (program := shutil.which("nvidia-smi")):
        return None
    answer = _first_line(program, "--query-gpu=name,driver_version,compute_cap", "--format=csv,noheader")
    # An old driver refuses the question about the capability, but can list its cards.
    if not (answer := answer or _first_line(program, "-L")):
        return None
    name, *numbers = re.sub(r"^GPU \d+: | \(UUID.*", "", answer).split(",")
    found = [re.match(r" *(\d+\.\d+)", each) for each in numbers[:2]]
    return Card(name.strip(), *(float(each[1]) if each else None for each in found))


def _first_line(*command: str) -> str:
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(command, capture_output=True, check=True, timeout=20)
        line = done.stdout.decode(errors="replace").strip().partition("\n")[0].strip()
        return "" if line.startswith("No devices") else line
    return ""
