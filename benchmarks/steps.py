"""Training steps as Lightning runs them: cutting the batch, both passes, and the optimiser."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.results import Result, quotients
from benchmarks.runs import build, train
from benchmarks.sides import Figures, Laps, Stopwatch, alternate, peak_bytes

_PAPER = "model=mseed budget=paper"
_MOST_BYTES = 4.5e9
_MATRIX = 2048


def small(rounds: int) -> Iterator[Result]:
    plain, fast = alternate(*_both(f"{_PAPER} model.hidden=64", 1), rounds=rounds, warm_ups=4)
    yield Result.speed_up("MSEED step, batch 48, 1440 -> 288, hidden 64", plain.seconds, fast.seconds, 2.5)
    for name in ("mseed", "seed", "dan", "lspm"):
        count = 20
        sides = alternate(*_both(f"model={name} budget=quick", count), rounds=rounds, warm_ups=1)
        plain_step, fast_step = ([seconds / count for seconds in laps.seconds] for laps in sides)
        yield Result.speed_up(f"{name.upper()} step at quick", plain_step, fast_step, 2)


def paper(rounds: int) -> Iterator[Result]:
    plain, fast, products = alternate(*_both(_PAPER, 1), _products, rounds=min(rounds, 2), warm_ups=1)
    yield Result.speed_up("MSEED step at the paper's size", plain.seconds, fast.seconds, 2)
    rates, best = _rates(fast), _rates(products)
    precision = "bf16 or fp16" if products.of("reduced")[0] else "fp32, since this machine has no bf16"
    detail = f"{max(rates) / 1e9:.0f} against {max(best) / 1e9:.0f} GFLOPS in {precision}"
    yield Result(
        "The same, share of the matrix-multiply rate", quotients(rates, best), "at least", 0.5, detail
    )
    own, baseline = (laps.of("step_bytes")[-1] for laps in (fast, plain))
    yield Result(
        "The same, peak GB", [own / 1e9], "at most", _MOST_BYTES / 1e9, f"plain takes {baseline / 1e9:.1f}"
    )


def _both(overrides: str, count: int) -> list[Any]:
    return [partial(_steps, f"{overrides} trainer={trainer}", count) for trainer in ("plain", "default")]


def _rates(laps: Laps) -> list[float]:
    return quotients(laps.of("operations"), laps.seconds)


def _steps(overrides: str, count: int, watch: Stopwatch) -> None:
    """Inside the first `training_step`, where the trainer's precision is in force, repeats it for good."""
    parts = build(f"data=demo {overrides}")
    import numpy as np
    import torch

    module: Any = parts.module
    step, operations = module.training_step, _count_operations(parts.model)
    drawn = parts.data.draw(np.random.default_rng(0))
    batches = torch.from_numpy(drawn).to(parts.hardware.device()).split(parts.optimisation.batch_size)[:count]

    def steps() -> None:
        operations.clear()
        for index, batch in enumerate(batches):
            step(batch, index + 1)

    def figures(_: None) -> Figures:
        held = torch.cuda.max_memory_allocated() if module.device.type == "cuda" else peak_bytes()
        return {"operations": sum(operations), "step_bytes": held}

    module.training_step = lambda *_: watch.repeat(steps, figures)
    train(parts)


def _count_operations(model: Any) -> list[int]:
    """Each weight is multiplied and added once for each position in the forward pass, and twice on the way back."""
    from torch import nn

    counts: list[int] = []

    def count(layer: nn.Module, inputs: Any, _: Any) -> None:
        width = inputs[0].shape[1 if isinstance(layer, nn.Conv1d) else -1]
        counts.append(6 * inputs[0].numel() // width * sum(weight.numel() for weight in layer.parameters()))

    for layer in model.modules():
        if isinstance(layer, nn.LSTM | nn.Linear | nn.Conv1d):
            layer.register_forward_hook(count)
    return counts


def _products(watch: Stopwatch) -> None:
    """In the fastest precision that the hardware has: emulated bf16 would be a rate too easy to match."""
    import torch

    from xtreme.training.hardware import Hardware

    kinds = {"32-true": torch.float32, "bf16-mixed": torch.bfloat16, "16-mixed": torch.float16}
    kind, repeats = kinds[Hardware().chosen_precision()], 10
    matrix = torch.randn(_MATRIX, _MATRIX, dtype=kind, device=Hardware().device())
    result = torch.empty_like(matrix)
    figures = {"operations": repeats * 2.0 * _MATRIX**3, "reduced": kind != torch.float32}
    watch.repeat(lambda: [torch.mm(matrix, matrix, out=result) for _ in range(repeats)], lambda _: figures)
