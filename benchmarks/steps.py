"""The published recipes' training steps, as Lightning runs them: cutting the batch, both passes, and the optimiser."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.results import Result, either, quotients
from benchmarks.runs import build, train
from benchmarks.sides import Figures, Laps, Stopwatch, alternate, peak_bytes

_MODELS = ("mseed", "seed", "dan", "lspm")
_QUICK_STEPS = 2  # in a round
# A whole step of SEED takes minutes, and two at once need over 20 GB.
_SHORTENED = {"seed": "data.history=360 data.horizon=72"}
_MOST_GB = 4.5
_MATRIX = 2048


def small(rounds: int) -> Iterator[Result]:
    for name in _MODELS:
        sides = alternate(*_both(f"model={name} budget=quick", _QUICK_STEPS), rounds=rounds, warm_ups=1)
        plain_step, fast_step = ([seconds / _QUICK_STEPS for seconds in laps.seconds] for laps in sides)
        yield Result.speed_up(f"{name.upper()} step at quick", plain_step, fast_step, 2)


def paper(rounds: int) -> Iterator[Result]:
    for name in _MODELS:
        sides = _both(f"model={name} budget=paper {_SHORTENED.get(name, '')}", 1)
        plain, fast, products = alternate(*sides, _products, rounds=min(rounds, 2), warm_ups=1)
        work = f"{name.upper()} step at the paper's size" + (", quarter windows" * (name in _SHORTENED))
        rates, best = _rates(fast), _rates(products)
        precision = "bf16 or fp16" if products.of("reduced")[0] else "fp32"
        detail = f"{max(rates) / 1e9:.0f} against {max(best) / 1e9:.0f} GFLOPS in {precision}"
        yield from either(
            Result.speed_up(work, plain.seconds, fast.seconds, 1.5),
            Result(
                f"{work}, share of the matrix-multiply rate", quotients(rates, best), "at least", 0.85, detail
            ),
        )
        own, baseline = (laps.of("step_bytes")[-1] / 1e9 for laps in (fast, plain))
        target = _MOST_GB if name == "mseed" else None
        yield Result(f"{work}, peak GB", [own], "at most", target, f"plain takes {baseline:.1f}")


def _both(overrides: str, count: int) -> list[Any]:
    return [partial(_steps, f"{overrides} trainer={trainer}", count) for trainer in ("plain", "default")]


def _rates(laps: Laps) -> list[float]:
    return quotients(laps.of("operations"), laps.seconds)


def _steps(overrides: str, count: int, watch: Stopwatch) -> None:
    """Inside the first `training_step`, where the trainer's precision is in force, repeats it for good."""
    parts = build(f"data=demo recipe=published {overrides}")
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
