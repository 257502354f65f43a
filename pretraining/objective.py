"""Crest's loss, set against each river's own changes, so that a slow one counts as much as a quick one."""

import numpy as np
from torch import Tensor

from pretraining.corpus import Sample
from xtreme.forecast.losses.plain import pinball, window_rmse
from xtreme.forecast.models.crest.ensemble import Members
from xtreme.forecast.models.crest.pretrained.features import LEADS, State, log_flow
from xtreme.forecast.models.crest.pretrained.networks import Horizon

_SHORT_HOURS, _SHORT_WEIGHT, _QUANTILE_WEIGHT = 4, 1.0, 2.0


def usual_change(sample: Sample, steps: int) -> Tensor:
    return sample.volatility[:, int(np.searchsorted(LEADS, steps / 2)), None]


def objective(members: Members, sample: Sample, state: State, horizon: Horizon) -> Tensor:
    future = sample.future
    short = min(max(round(_SHORT_HOURS / sample.past.step_hours), 1), future.shape[1])
    # A few floods would otherwise be all that is learned from.
    damping = sample.weights[:, None] * (horizon.logarithm.invert(state.newest).abs() + 0.2).rsqrt()
    errors = (members.point[0] - future.nan_to_num()) * (damping * future.isfinite())

    def relative_rmse(steps: int) -> Tensor:
        return window_rmse(errors[:, :steps] / usual_change(sample, steps))

    observed = members.observed(log_flow(future)).unsqueeze(2)
    # This weight comes from the inputs alone, and so leaves the quantiles true.
    by_lead = sample.weights[:, None] * (state.reach @ horizon.at_leads + 0.003) ** -0.7
    weights = observed.isfinite() * by_lead.unsqueeze(2)
    misses = (observed.nan_to_num() - members.quantiles[0]) * weights
    of_quantiles = pinball(misses).mean()
    return (
        relative_rmse(future.shape[1])
        + _SHORT_WEIGHT * relative_rmse(short)
        + _QUANTILE_WEIGHT * of_quantiles
    )
