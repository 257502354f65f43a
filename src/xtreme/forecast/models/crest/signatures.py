"""A river's signatures as a network reads them."""

import torch
from torch import Tensor

from xtreme.data.signatures import CYCLES, RECORD, VOLATILITY


def signature_features(signatures: Tensor, clock: Tensor, season: Tensor) -> Tensor:
    """Each near 0, and each cycle turned to say where in it the river stands now: (batch, SIGNATURES)."""
    sine, cosine = signatures[:, CYCLES].unflatten(1, (4, 2)).unbind(2)
    now_sine, now_cosine = torch.stack([clock, clock, season, season], dim=1).unbind(2)
    return torch.cat(
        [
            signatures[:, VOLATILITY] / 1.5 + 1.5,
            signatures[:, VOLATILITY.stop : RECORD + 1] / 1.5 - 2,
            signatures[:, RECORD + 1 : CYCLES.start],
            (sine * now_sine + cosine * now_cosine) / 2,
            (sine * now_cosine - cosine * now_sine) / 2,
        ],
        dim=1,
    )
