"""An estimate, made on any machine, of the GPU memory that each system needs to train at `budget=paper`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.results import Result
from benchmarks.runs import build
from benchmarks.sides import Figures, Stopwatch, alternate

# On data with the windows of each system's paper. The hurricanes need a download, so they come last.
_MODELS = {
    "demo": ("mseed", "seed", "dan", "lspm", "crest"),
    "ar1": ("fide",),
    "hurricane": ("deepextrema", "self_recover", "simext"),
}
_CARD_GB = 11
_CONTEXT_BYTES = 1e9  # CUDA's own, and cuDNN's workspace
_SPARE = 1.25  # for the gradients of activations, and the allocator's gaps
_BYTES_PER_WEIGHT = 20  # itself, its gradient, Adam's two moments and the running average


def estimate(rounds: int) -> Iterator[Result]:
    for data, models in _MODELS.items():
        (laps,) = alternate(partial(_estimate_each, data), rounds=len(models))
        for name, figures in zip(models, laps.figures, strict=True):
            detail = (
                f"{figures['weights'] / 1e6:.2f} million weights, {figures['batch']:.0f} windows at a time"
            )
            work = f"Estimated GB on a GPU in fp32, {name}"
            yield Result(work, [figures["bytes"] / 1e9], "at most", _CARD_GB, detail)


def _estimate_each(data: str, watch: Stopwatch) -> None:
    for name in _MODELS[data]:
        watch.lap(partial(_estimate, f"model={name} data={data}"), dict)
    watch.lap(lambda: None)


def _estimate(overrides: str) -> Figures:
    """What autograd keeps for a few windows, carried on in a straight line to the whole batch."""
    parts = build(f"{overrides} budget=paper trainer=plain")
    parts.module.prepare(parts.data, fine_tuning=False)
    batch = -(-parts.optimisation.batch_size // parts.optimisation.accumulate)
    two, four = _kept_bytes(parts, 2), _kept_bytes(parts, 4)
    weights = sum(weight.numel() for weight in parts.model.parameters())
    needed = _CONTEXT_BYTES + _BYTES_PER_WEIGHT * weights + _SPARE * batch * (four - two) / 2
    return {"weights": weights, "batch": batch, "bytes": needed}


def _kept_bytes(parts: Any, windows: int) -> int:
    """In the phase that keeps most. Without oneDNN, an LSTM keeps its gates and states, as cuDNN's does."""
    import numpy as np
    import torch

    batch = parts.data.gather(torch.from_numpy(parts.data.draw(np.random.default_rng(0))[:windows]))
    kept: dict[int, Any] = {}

    def keep(tensor: torch.Tensor) -> torch.Tensor:
        kept[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage()
        return tensor.detach()

    totals = []
    with torch.backends.mkldnn.flags(enabled=False, allow_tf32=None):
        for update in (update for phase in parts.module.train().phases() for update in phase.updates):
            with torch.autograd.graph.saved_tensors_hooks(keep, lambda tensor: tensor):
                update.objective(batch, 0)
            totals.append(sum(storage.nbytes() for storage in kept.values()))
            kept.clear()
    return max(totals)
