"""Our two departures from the papers in `recipe=tuned`: an anchored output, and a shorter read."""

from typing import Literal

import pandas as pd
import torch
from torch import Tensor

from xtreme.durations import Duration, nearest_steps

Anchor = Literal["none", "last", "path"]


def anchored(output: Tensor, last: Tensor, anchor: Anchor) -> Tensor:
    """Read a network's output as the values (`none`), their distance from `last`, or their steps from it."""
    output = output.float()
    if anchor == "path":
        # Scaled so that outputs of order one move the forecast by order one, at any step.
        output = torch.cumsum(output, dim=1) * (min(8, output.shape[1]) / output.shape[1])
    return output if anchor == "none" else last + output


def steps_read(recent: Duration | None, step: pd.Timedelta, history: int) -> int:
    """How many of the newest steps a network reads: `recent`, or else the whole history."""
    return history if recent is None else min(nearest_steps(recent, step, at_least=2), history)
