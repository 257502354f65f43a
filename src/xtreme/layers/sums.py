"""Running sums whose differences are exact enough."""

import torch
from torch import Tensor
from torch.nn.functional import pad


def running_sums(values: Tensor) -> Tensor:
    """(batch, steps) -> (batch, 1 + steps), from 0; NaN counts as 0.

    In fp64, since a difference of two large sums would lose a drizzle; but Apple's MPS has only fp32.
    """
    precise = values.nan_to_num().to(torch.float32 if values.is_mps else torch.float64)
    return pad(precise.cumsum(dim=1), (1, 0))
