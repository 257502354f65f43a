"""The precipitation that may fall, as equally likely members. All of it is in multiples of the gauge's mean."""

from functools import cache

import numpy as np
import torch
from torch import Tensor

from xtreme.forecast.rain_errors import OUTCOME_NORMALS, RainErrors

_MEMBERS = 16  # about a single forecast
_GOLDEN = (5**0.5 - 1) / 2


def precipitation_members(
    forecast: Tensor, ensemble: Tensor | None, step_hours: float, error: float = 1.0
) -> list[tuple[Tensor, Tensor]]:
    """For each number of members in the batch: which windows have it, and (batch, members, horizon).

    A service's members are taken as they are, and a single `forecast`, (batch, horizon), is spread by the usual
    errors times `error`. Where either is silent, the members have ordinary weather.
    """
    errors = RainErrors().times(error)
    ensemble = forecast.unsqueeze(1) if ensemble is None else ensemble
    is_absent = ensemble.isnan().all(2)
    ensemble = ensemble.take_along_dim(is_absent.int().argsort(dim=1, stable=True).unsqueeze(2), dim=1)
    counts, cases = (~is_absent).sum(1).clamp_min(1), []
    for count in counts.unique().tolist():
        normals = _normals(count if count > 1 else _MEMBERS).to(forecast.device)
        if count == 1:
            members = errors.outcomes(forecast, step_hours, normals)
        else:
            ordinary = errors.outcomes(torch.full_like(forecast[:1], torch.nan), step_hours, normals)
            members = torch.where(ensemble[:, :count].isnan(), ordinary, ensemble[:, :count])
        cases.append((counts == count, members))
    return cases


@cache
def _normals(members: int) -> Tensor:
    """The same in every call. Each column spans the normal law evenly, so that a few members suffice."""
    ranks = np.random.default_rng(0).random((members, OUTCOME_NORMALS)).argsort(axis=0)
    # The first two say when a member leaves the forecast and how wet it is then. Early leavers must span all wetness.
    ranks[:, 1] = ((members - ranks[:, 0]) * _GOLDEN % 1).argsort().argsort()
    return torch.special.ndtri(torch.from_numpy((ranks + 0.5) / members)).float()
