"""The flow that the rain to come adds. Rain and flow are in multiples of their means, and time is in steps.

Rain runs off through three unit hydrographs: one always, and two more as the catchment grows wet. All weights
are positive, so more rain never gives less flow, and their sum is capped, so that no water is made.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import torch
from torch import Tensor

_POWERS = (0, 1, 3)  # of the wetness, one for each unit hydrograph
_STORES = (0.5, 3, 12, 50, 250)  # how long each keeps the rain that wets the catchment
# Each unit hydrograph is a sum of gamma laws, given here by shape and mean: broad ones, and sharp ones that delay.
_LAWS = (*((3, 0.4 * 1.6**n) for n in range(15)), *((14, 1.5 * 1.4**n) for n in range(13)))
PARAMETERS = len(_POWERS) * (1 + len(_LAWS)) + 2 * len(_STORES)


@cache
def _shapes(horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """What share of each law leaves at each age, and what each store still holds: (laws or stores, horizon)."""
    shape, mean = torch.tensor(_LAWS).T.unsqueeze(2)
    left = torch.special.gammainc(shape, torch.arange(horizon + 1) * shape / mean)
    held = np.exp(-np.arange(horizon) / np.array(_STORES)[:, None])
    return left.diff().clamp_min(0).numpy(), held.astype(np.float32)


@dataclass(frozen=True)
class Response:
    """How each window's catchment answers rain, as each network has it. Shapes begin with (networks, batch)."""

    hydrographs: Tensor  # (..., powers, horizon)
    wetting: Tensor  # (..., horizon): the wetness that a unit of rain leaves at each age
    wetness: Tensor  # (..., horizon), without more rain

    @classmethod
    def of(cls, outputs: Tensor, horizon: int) -> "Response":
        """From a network's (networks, batch, PARAMETERS)."""
        laws, held = (torch.from_numpy(each).to(outputs.device) for each in _shapes(horizon))
        sizes = [len(_POWERS), len(_POWERS) * len(_LAWS), len(_STORES), len(_STORES)]
        volumes, shares, wetting, wetness = outputs.split(sizes, dim=2)
        weights = _positive(volumes - 1).unsqueeze(3) * (2 * shares).unflatten(2, (len(_POWERS), -1)).softmax(
            3
        )
        by_store = outputs.new_tensor(_STORES) ** -0.5 / 150
        return cls(weights @ laws, (_positive(wetting) * by_store) @ held, _positive(wetness - 2.5) @ held)

    def flow(self, rain: Tensor, gain: Tensor | None = None) -> Tensor:
        """(batch, members, horizon) -> (networks, batch, members, horizon).

        `gain`, (batch,), is the most flow that a unit of rain can give.
        """
        horizon = rain.shape[2]
        # An FFT's rounding is in proportion to the largest value, and would show in the low flow before a storm.
        precise = not torch.is_grad_enabled() and rain.device.type != "mps"

        def spectrum(series: Tensor) -> Tensor:
            return torch.fft.rfft(series.double() if precise else series, 2 * horizon)

        def series(spectra: Tensor) -> Tensor:
            return torch.fft.irfft(spectra, 2 * horizon)[..., :horizon].clamp_min(0).float()

        fallen, hydrographs = spectrum(rain), self.hydrographs
        stored = series(fallen * spectrum(self.wetting).unsqueeze(2)) + self.wetness.unsqueeze(2)
        wetness = stored / (1 + stored)
        if gain is not None:
            volumes = hydrographs.sum(3)
            hydrographs = hydrographs * (gain / volumes[:, :, 0]).clamp(max=1)[:, :, None, None]
            wetness = wetness.minimum(_wettest(volumes, gain)[:, :, None, None])
        runoff = (spectrum(rain * wetness**power) if power else fallen for power in _POWERS)
        answers = spectrum(hydrographs).unsqueeze(2).unbind(3)
        first, *others = (each * answer for each, answer in zip(runoff, answers, strict=True))
        return series(sum(others, first))


def _positive(outputs: Tensor) -> Tensor:
    return torch.exp(8 * torch.tanh(outputs / 8))


@torch.no_grad()
def _wettest(volumes: Tensor, gain: Tensor) -> Tensor:
    """The wetness at which all the rain runs off, by bisection."""
    powers, wetness = volumes.new_tensor(_POWERS), torch.zeros_like(volumes[:, :, 0])
    for halving in range(1, 21):
        wetter = wetness + 0.5**halving
        wetness = torch.where((volumes * wetter.unsqueeze(2) ** powers).sum(2) <= gain, wetter, wetness)
    return wetness
