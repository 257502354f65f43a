"""New windows from a trained model, in the data's own units."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray

from xtreme.data.layout import Layout
from xtreme.errors import UserError
from xtreme.generation.peaks import PeakLaws
from xtreme.generation.windows import Generator

Windows = NDArray[np.float64]  # (count, horizon)

_BATCH = 256


def sample_batches(
    model: Generator,
    layout: Layout,
    peaks: PeakLaws,
    count: int,
    seed: int,
    maxima: float | NDArray[np.float64] | None = None,
) -> Iterator[Windows]:
    """`count` windows, a batch at a time. `maxima` is one for all, one for each, or else drawn."""
    device = model.device
    for first in range(0, count, _BATCH):
        size = min(_BATCH, count - first)
        # Both blocks end before the yield, so the caller's own random numbers and gradients are untouched.
        with (
            _seeded(int(np.random.SeedSequence([seed, first]).generate_state(1)[0]), device),
            torch.no_grad(),
        ):
            if maxima is None:
                given = peaks.draw(size, layout).to(device) if model.conditional else None
            else:
                asked = torch.tensor(
                    np.broadcast_to(maxima, count)[first : first + size], dtype=torch.float64
                )
                given = layout.scaling.apply(asked).float().unsqueeze(1).to(device)
            scaled = model.sample(size, given)
        if not scaled.isfinite().all():
            remedy = "Train it with a lower learning rate" if maxima is None else "Ask for a nearer maximum"
            raise UserError(f"the model generated values that are not finite. {remedy}.")
        yield layout.scaling.restore(scaled)


@contextmanager
def _seeded(seed: int, device: torch.device) -> Iterator[None]:
    """Seeds the CPU's generator and `device`'s for a block. `torch.manual_seed` would reseed every device's."""
    others = [] if device.type == "cpu" else [device]
    with torch.random.fork_rng(others, device_type=device.type if others else "cuda"):
        torch.default_generator.manual_seed(seed)
        for other in others:
            state = torch.Generator(other).manual_seed(seed).get_state()
            torch.get_device_module(other).set_rng_state(state, other)
        yield


def as_table(windows: Windows, first_sample: int = 0) -> pd.DataFrame:
    """One row for each value: `sample`, `step`, `value`."""
    sample, step = np.indices(windows.shape).reshape(2, -1)
    return pd.DataFrame({"sample": first_sample + sample, "step": step, "value": windows.ravel()})
