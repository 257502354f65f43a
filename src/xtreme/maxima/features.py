"""Fixed summaries of a window, for models that read a vector."""

import torch
from torch import Tensor

from xtreme.maxima.windows import Inputs

_SINGLE_STEPS = 16
_WIDENING = 1.4


def model_maxima(forecasts: Tensor) -> Tensor:
    """Each model's highest forecast, NaN where it has none: (batch, horizon, models) -> (batch, models)."""
    highest = forecasts.nan_to_num(-torch.inf).amax(1)
    return highest.masked_fill(highest.isinf(), torch.nan)


def consensus(inputs: Inputs) -> Tensor:
    """The mean of the forecast models' maxima; the last value where there are none."""
    return torch.where(inputs.has_forecasts, model_maxima(inputs.forecasts).nanmean(1), inputs.last)


def forecast_features(inputs: Inputs) -> Tensor:
    """Whether there are forecasts, the rise they agree on, and each one's dissent; empty without models."""
    if inputs.forecasts.shape[2] == 0:
        return inputs.levels[:, :0]
    agreed = consensus(inputs)
    dissent = (model_maxima(inputs.forecasts) - agreed[:, None]).nan_to_num()
    return torch.column_stack([inputs.has_forecasts.float(), agreed - inputs.last, dissent])


def forecast_feature_count(models: int) -> int:
    return models + 2 if models else 0


def history_features(inputs: Inputs) -> Tensor:
    """The last values, and how the past differs from them, over spans that widen with age."""
    series = torch.cat([inputs.levels[..., None], inputs.history], dim=2).flip(1)
    last = series[:, :1]
    # The target matters relative to where it is now; a covariate such as rain matters as it is.
    past = series - last * (torch.arange(series.shape[2], device=series.device) < 2)
    features, start = [last[:, 0], past[:, 1:_SINGLE_STEPS].flatten(1)], _SINGLE_STEPS
    while start < series.shape[1]:
        span = past[:, start : round(start * _WIDENING)]
        features += [span.mean(1), span.amax(1)]
        start += span.shape[1]
    return torch.cat([*features, past[:, :, 0].amax(1, keepdim=True)], dim=1)
