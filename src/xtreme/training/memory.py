"""How much memory a training step needs, and so in how many pieces a batch must pass."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.training.distributed import from_every_process
from xtreme.training.hardware import Hardware
from xtreme.training.phases import Update
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)

_CONTEXT_BYTES = 1e9  # CUDA's own, and cuDNN's workspace
_SPARE = 1.25  # for the gradients of activations, and the allocator's gaps
_BYTES_PER_WEIGHT = 20  # itself, its gradient, Adam's two moments and the running average
# Of a GPU's free memory, since a desktop's share varies; of a CPU's whole memory, which also holds the data.
_GPU_SHARE, _CPU_SHARE = 0.85, 0.5
_FEW_WEIGHTS = 1e6  # a smaller network fits any computer's main memory
_WINDOWS = 2  # the fewest that batch statistics and contrastive losses take


@dataclass(frozen=True)
class Need:
    """Bytes."""

    fixed: float
    per_window: float

    def of(self, windows: int) -> float:
        return self.fixed + windows * self.per_window

    def pieces(self, batch: int, available: float) -> int:
        windows = max(int((available - self.fixed) / max(self.per_window, 1)), 1)
        return -(-batch // windows)


def estimate(model: nn.Module, updates: Sequence[Update], data: WindowData) -> Need:
    """From what autograd keeps in fp32 of a few windows. The model is on the CPU, and is left as it was."""
    batch = data.gather(torch.from_numpy(np.resize(data.draw(np.random.default_rng(0)), _WINDOWS)))
    weights = {weight.untyped_storage().data_ptr() for weight in model.parameters()}
    buffers = [(buffer, buffer.clone()) for buffer in model.buffers()]
    kept: dict[int, torch.UntypedStorage] = {}

    def keep(tensor: Tensor) -> Tensor:
        if (storage := tensor.untyped_storage()).data_ptr() not in weights:
            kept[storage.data_ptr()] = storage
        return tensor.detach()

    most = 0
    # Without oneDNN, an LSTM keeps its gates and states, as cuDNN's does.
    with torch.random.fork_rng(devices=[]), torch.backends.mkldnn.flags(enabled=False, allow_tf32=None):
        for update in updates:
            with torch.autograd.graph.saved_tensors_hooks(keep, lambda tensor: tensor):
                update.objective(batch, 0)
            most = max(most, sum(storage.nbytes() for storage in kept.values()))
            kept.clear()
    with torch.no_grad():
        for buffer, before in buffers:
            buffer.copy_(before)
    return Need(_CONTEXT_BYTES + _BYTES_PER_WEIGHT * _count(model), _SPARE * most / _WINDOWS)


def pieces_that_fit(
    model: nn.Module, updates: Sequence[Update], data: WindowData, hardware: Hardware, batch: int
) -> int:
    on_gpu, memory = hardware.device().type != "cpu", hardware.memory()
    if memory is None or (not on_gpu and _count(model) < _FEW_WEIGHTS):
        return 1
    # Each process of a run must make as many passes as the others, so the fullest card decides.
    memory = int(min(each["bytes"] for each in from_every_process({"bytes": memory})))
    need = estimate(model, updates, data)
    pieces = need.pieces(batch, usable(memory, on_gpu=on_gpu))
    if on_gpu or pieces > 1:
        log.info(
            "Memory: a batch of %d needs about %.1f GB, and %.1f GB are %s, so training.accumulate=%d.",
            *(batch, need.of(batch) / 2**30, memory / 2**30),
            *("free on the GPU" if on_gpu else "in the computer", pieces),
        )
    return pieces


def usable(memory: float, *, on_gpu: bool) -> float:
    return memory * (_GPU_SHARE if on_gpu else _CPU_SHARE)


def _count(model: nn.Module) -> int:
    return sum(weight.numel() for weight in model.parameters())
