"""What the runoff networks minimise, in pretraining and in fine-tuning. They are told the rain that fell."""

import torch
from torch import Tensor

from xtreme.forecast.losses.plain import pinball
from xtreme.forecast.models.crest.runoff.network import Steering
from xtreme.training.phases import Terms

_SHORT_HOURS = 4
_SHORT_WEIGHT, _PEAK_WEIGHT, _QUANTILE_WEIGHT = 0.3, 0.4, 5.0
_TOO_LOW = 1.6  # a peak that is too low counts as an error this many times as large


def runoff_loss(
    steering: Steering, rain: Tensor, future: Tensor, unit: float, usual: Tensor | float, step_hours: float
) -> Terms:
    """`rain` is in multiples of its mean, and `future` in the unit of which `unit` is the mean flow.

    NaN is unobserved, and nothing after a gap in the rain counts. `usual`, (batch, 1), is the river's usual change
    over the horizon in mean flows, by which slow and quick rivers count alike.
    """
    dry, logarithm = steering.dry, steering.decoder.logarithm
    known = future.isfinite() & rain.isfinite().cumprod(1).bool()
    added = steering.response.flow(rain.nan_to_num().unsqueeze(1))
    point, observed = dry.point / unit + added[:, :, 0], future.nan_to_num() / unit
    errors, changes = (point - observed) * known, (point - point[:, :, :1]).detach()
    short = max(round(_SHORT_HOURS / step_hours), 1)
    is_whole = known.all(1, keepdim=True)
    peak_errors = (point.amax(2, keepdim=True) - observed.amax(1, keepdim=True)) * is_whole
    peak_errors = torch.where(peak_errors < 0, _TOO_LOW * peak_errors, peak_errors)

    lift = (point.amax(2, keepdim=True) - dry.point.amax(2, keepdim=True) / unit).detach()
    by_lead, of_peak = steering.spread.by_lead(added.detach(), dry.steps), steering.spread.of_peak(lift)
    quantiles = logarithm.invert(dry.quantiles) + unit * torch.cat([by_lead[:, :, 0], of_peak], dim=2)
    truth = dry.observed(logarithm.apply(future).masked_fill(~known, torch.nan)).unsqueeze(2)
    misses = (truth.nan_to_num() - logarithm.apply(quantiles)) * truth.isfinite()
    misses = misses * (1 + lift / usual).unsqueeze(3) ** 0.3
    return {
        "runoff_error": _robust_square(errors, changes, usual),
        "runoff_error_short": _SHORT_WEIGHT
        * _robust_square(errors[:, :, :short], changes[:, :, : short + 1], usual / 8),
        "runoff_error_peak": _PEAK_WEIGHT * _robust_square(peak_errors, changes.amax(2, keepdim=True), usual),
        "runoff_pinball": _QUANTILE_WEIGHT * pinball(misses).mean(),
    }


def _robust_square(errors: Tensor, changes: Tensor, usual: Tensor | float) -> Tensor:
    """Quadratic up to the size of the forecast change, so that the forecast is a mean and not a timid median.

    The scale depends on the inputs alone, and keeps a few floods from being all that is learnt from.
    """
    scale = 0.7 * changes.square().mean(2, keepdim=True).sqrt() + 0.5 * usual
    return (
        (scale / usual) ** 0.9 * ((1 + (errors / scale).square().mean(2, keepdim=True)).sqrt() - 1)
    ).mean()
