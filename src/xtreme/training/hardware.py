"""Where and in what precision a run trains."""

import logging
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal, Self

import torch
from pydantic import PositiveInt

from xtreme.errors import UserError
from xtreme.shell import command_line, this_python
from xtreme.training.limits import most_bytes
from xtreme.training.nvidia import find_card
from xtreme.training.precision import FragileInFp32, exact_cudnn
from xtreme.training.threads import thread_count, using_threads

log = logging.getLogger(__name__)

Precision = Literal["32-true", "bf16-mixed", "16-mixed"]
# How MPS, cuDNN, cuBLAS and the CPU's allocator say it.
_OUT_OF_MEMORY = ("out of memory", "_ALLOC_FAILED", "ALLOCATION_FAILED", "can't allocate memory")


class OutOfMemoryError(UserError):
    """The device cannot hold a piece of a batch."""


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
            cause = _why_the_card_is_unused() if kind == "cuda" else ""
            raise UserError(
                f"trainer.accelerator={self.accelerator}, but torch finds no such device here. {cause}".strip()
            )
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
        """A GPU's time goes to recurrent layers, which need fp32 there. Emulated bf16 is slower than fp32."""
        if self.precision != "auto":
            return self.precision
        return "bf16-mixed" if self.device().type == "cpu" and _cpu_has_bf16() else "32-true"

    def for_model(self, model: torch.nn.Module) -> Self:
        """The same, but for what this model cannot do there."""
        if (
            self.accelerator == "auto"
            and self.device().type == "cpu"
            and (cause := _why_the_card_is_unused())
        ):
            log.warning("This run uses the CPU, where the default budget is quick. %s", cause)
        is_fitted = not any(weight.requires_grad for weight in model.parameters())
        if self.device().type == "mps" and (
            is_fitted or any(each.dtype == torch.float64 for each in model.buffers())
        ):
            log.info("This model may need float64, which MPS lacks: it stays on the CPU.")
            return replace(self, accelerator="cpu")
        if self.chosen_precision() == "16-mixed" and any(
            weight.is_complex() for weight in model.parameters()
        ):
            log.warning(
                "This model has complex weights, which the loss scaler of fp16 refuses: it trains in fp32."
            )
            return replace(self, precision="32-true")
        return self

    def memory(self) -> int | None:
        """Bytes that a run can have; None where the system does not say."""
        kind = self.device().type
        if kind == "cuda":
            # What torch keeps from an earlier run of a sweep is taken, but can be used again.
            return torch.cuda.mem_get_info()[0] + torch.cuda.memory_reserved() - torch.cuda.memory_allocated()
        if kind == "mps":
            return torch.mps.recommended_max_memory()
        if not hasattr(os, "sysconf"):
            return None
        return int(min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), most_bytes()))

    def on_threads(self, processes: int = 1) -> AbstractContextManager[None]:
        """Inside, this process has its share of the CPU's threads."""
        return using_threads(self.threads or thread_count(processes), making_way=self.tune_process)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """All work on the device happens inside. Torch's settings are afterwards as they were."""
        kind, mixed = self.device().type, self.chosen_precision() != "32-true"
        with ExitStack() as stack:
            if kind == "cuda":
                stack.enter_context(exact_cudnn())
                if mixed:
                    stack.enter_context(FragileInFp32())
            elif kind == "cpu" and mixed and not _cpu_has_bf16():
                # oneDNN's LSTM fails in a precision that the CPU lacks; torch's own emulates it.
                stack.enter_context(torch.backends.mkldnn.flags(enabled=False, allow_tf32=None))
            try:
                yield
            except RuntimeError as error:
                if isinstance(error, torch.OutOfMemoryError) or any(
                    sign in str(error) for sign in _OUT_OF_MEMORY
                ):
                    raise OutOfMemoryError(
                        f"the {'CPU' if kind == 'cpu' else 'GPU'} ran out of memory. Raise training.accumulate, "
                        "which passes each batch in that many pieces, or close other programs that use it."
                    ) from error
                raise


def device_kind(accelerator: str) -> str:
    """The one place that decides where a run trains."""
    if accelerator != "auto":
        return accelerator
    return "cuda" if torch.cuda.is_available() else "cpu"


def device_of(model: torch.nn.Module) -> torch.device:
    return next((tensor.device for tensor in chain(model.parameters(), model.buffers())), torch.device("cpu"))


def _why_the_card_is_unused() -> str:
    """With the remedy. Empty if there is no card, or the user or a scheduler has hidden it."""
    if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1", "NoDevFiles") or not (card := find_card()):
        return ""
    found, built_for = (
        f"This machine has a GPU ({card.name}), but torch {torch.__version__}",
        torch.version.cuda,
    )
    if built_for and card.build == f"cu{built_for.replace('.', '')}":
        return f"{found} cannot reach it. Update NVIDIA's driver, and check CUDA_VISIBLE_DEVICES."
    install = card.pip_arguments(torch.__version__.partition("+")[0])
    fault = (
        f"is built for CUDA {built_for}, which does not reach it" if built_for else "is built without CUDA"
    )
    return f"{found} {fault}. Mend that with: {command_line(this_python(), '-m', 'pip', *install)}"


def _cpu_has_bf16() -> bool:
    return torch.cpu._is_avx512_bf16_supported()
