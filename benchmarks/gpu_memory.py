"""An estimate, made on any machine, of the GPU memory that each system needs to train at `budget=paper`."""

from collections.abc import Iterator
from functools import partial

from benchmarks.results import Result
from benchmarks.runs import build
from benchmarks.sides import Figures, Stopwatch, alternate

# On data with the windows of each system's paper, and with the settings of its most demanding stream.
# The hurricanes need a download, so they come last.
_MODELS = {
    "demo": (
        "mseed",
        "seed",
        "dan model.stack=EDEDRR",
        "dan model.stack=EDEDRR data.use_rain=false",
        "dan model.stack=EDEDRR model.hidden=512",
        "lspm",
        "lspm model.hidden=400",
        "nec_plus",
        "informer",
        "fedformer",
        "crest",
    ),
    "ar1": ("fide",),
    "hurricane": ("deepextrema", "self_recover", "simext"),
}
_GB = 2**30
_CARD_GB = 8


def estimate(rounds: int) -> Iterator[Result]:
    for data, models in _MODELS.items():
        (laps,) = alternate(partial(_estimate_each, data), rounds=len(models))
        for name, figures in zip(models, laps.figures, strict=True):
            detail = (
                f"{figures['weights'] / 1e6:.2f} million weights, {figures['whole'] / _GB:.1f} GB for the whole "
                f"batch of {figures['batch']:.0f}, {figures['pieces']:.0f} piece(s)"
            )
            yield Result(
                f"Estimated GB on a GPU, {name}", [figures["piece"] / _GB], "at most", _CARD_GB, detail
            )


def _estimate_each(data: str, watch: Stopwatch) -> None:
    for name in _MODELS[data]:
        watch.lap(partial(_estimate, f"model={name} data={data}"), dict)
    watch.lap(lambda: None)


def _estimate(overrides: str) -> Figures:
    parts = build(f"{overrides} budget=paper trainer=plain")
    from xtreme.training import memory

    parts.module.prepare(parts.data, fine_tuning=False)
    updates = [update for phase in parts.module.train().phases() for update in phase.updates]
    need, batch = (
        memory.estimate(parts.model, updates, parts.data),
        parts.optimisation.batch_size,
    )
    pieces = need.pieces(batch, memory.usable(_CARD_GB * _GB, on_gpu=True))
    return {
        "weights": sum(weight.numel() for weight in parts.model.parameters()),
        "batch": batch,
        "pieces": pieces,
        "whole": need.of(batch),
        "piece": need.of(-(-batch // pieces)),
    }
