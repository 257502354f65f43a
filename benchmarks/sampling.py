"""FIDE's short sampler against the full one, on the same trained weights."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.processes import scratch_folder
from benchmarks.results import Result
from benchmarks.runs import build, train
from benchmarks.sides import Stopwatch, alternate

_RUN = "model=fide data=ar1 budget=quick"
_SAMPLES = 1000


def measure(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        weights = folder / "weights.pt"
        alternate(partial(_train, weights), rounds=0)
        sides = (partial(_sample, weights, each) for each in ("model.sampling_steps=null", ""))
        full, short = alternate(*sides, rounds=rounds)
    yield Result.speed_up("FIDE, 1,000 samples", full.seconds, short.seconds, 5)
    worse = [own - other for own, other in zip(short.of("ks"), full.of("ks"), strict=True)]
    detail = f"{mean(short.of('ks')):.3f} against {mean(full.of('ks')):.3f}, on the simulated ar1"
    yield Result("The same, rise in the KS distance of maxima", worse, "at most", 0.02, detail)


def _train(weights: Path, watch: Stopwatch) -> None:
    parts = train(build(_RUN))
    import torch

    torch.save(parts.model.state_dict(), weights)
    watch.lap(lambda: None)


def _sample(weights: Path, overrides: str, watch: Stopwatch) -> None:
    parts = build(f"{_RUN} {overrides}")
    from itertools import count

    import numpy as np
    import torch
    from scipy.stats import ks_2samp

    from xtreme.generation.datamodule import first_rows, window_maxima
    from xtreme.generation.sampling import sample_batches

    task: Any = parts.task
    model: Any = parts.model.to(parts.hardware.device()).eval()
    model.load_state_dict(torch.load(weights, weights_only=True))
    layout, rows = task.dataset.layout, first_rows(task.dataset, parts.period)
    held_out = window_maxima(task.dataset.record.target, layout.horizon)[rows]

    def draw(seed: int) -> Any:
        return np.concatenate(list(sample_batches(model, layout, task.peaks, _SAMPLES, seed)))

    for seed in count():
        watch.lap(partial(draw, seed), lambda made: {"ks": float(ks_2samp(made.max(1), held_out).statistic)})
