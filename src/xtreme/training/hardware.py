"""Where and in what precision a run trains."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import torch
from pydantic import PositiveInt

from xtreme.errors import UserError

Precision = Literal["32-true", "bf16-mixed", "16-mixed"]


@dataclass(frozen=True)
class Hardware:
    """The config's `trainer`."""

    accelerator: Literal["auto", "cpu", "cuda", "mps"] = "auto"
    precision: Literal["auto"] | Precision = "auto"
    devices: PositiveInt | Literal["all"] = 1
    threads: PositiveInt | None = None
    progress_bar: bool = True
    kernels: Literal["fast", "torch"] = "fast"
    tune_process: bool = True

    def device(self) -> torch.device:
        kind = device_kind(self.accelerator)
        if not getattr(torch, kind).is_available():
            raise UserError(f"trainer.accelerator={self.accelerator}, but torch finds no such device here.")
        return torch.device(kind)

    def processes(self) -> int:
        """One for each device. A CPU is as many devices as are asked for."""
        kind = self.device().type
        present = torch.cuda.device_count() if kind == "cuda" else 1
        if self.devices == "all":
            return present
        if kind != "cpu" and self.devices > present:
            raise UserError(
                f"trainer.devices={self.devices}, but torch finds {present} of the kind {kind} here."
            )
        return self.devices

    def chosen_precision(self) -> Precision:
        """Mixed precision only where it is native: emulated bf16 is slower than fp32."""
        if self.precision != "auto":
            return self.precision
        kind = self.device().type
        if kind == "cuda":
            return "bf16-mixed" if torch.cuda.is_bf16_supported(including_emulation=False) else "16-mixed"
        return "bf16-mixed" if kind == "cpu" and _cpu_has_bf16() else "32-true"

    def in_use(self) -> AbstractContextManager[Any]:
        """oneDNN's LSTM fails in a precision that the CPU lacks; torch's own emulates it."""
        emulated = (
            self.device().type == "cpu" and self.chosen_precision() != "32-true" and not _cpu_has_bf16()
        )
        return torch.backends.mkldnn.flags(enabled=False, allow_tf32=None) if emulated else nullcontext()


def device_kind(accelerator: str) -> str:
    """The one place that decides where a run trains."""
    if accelerator != "auto":
        return accelerator
    return "cuda" if torch.cuda.is_available() else "cpu"


def device_of(model: torch.nn.Module) -> torch.device:
    return next((tensor.device for tensor in chain(model.parameters(), model.buffers())), torch.device("cpu"))


def _cpu_has_bf16() -> bool:
    return torch.cpu._is_avx512_bf16_supported()
