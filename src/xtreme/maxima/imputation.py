"""How well a model fills in forecasts that were hidden from it (the dissertation's table 4.3)."""

from collections.abc import Callable
from dataclasses import replace

import torch
from torch import Tensor

from xtreme.maxima.metrics import correlation, rmse
from xtreme.maxima.windows import Inputs

_HIDDEN_SHARE = 0.2

IMPUTATION_MEANINGS = {
    "imputation_rmse": "The error of imputed forecasts, with a fifth of the forecast models hidden.",
    "imputation_correlation": "The correlation of those with the hidden ones.",
    "recovery_rmse": "The error with all forecasts hidden, from the history alone.",
    "recovery_correlation": "The correlation of those with the hidden ones.",
}


@torch.no_grad()
def score_imputation(
    impute: Callable[[Inputs], Tensor], batches: list[Inputs], spread: float
) -> dict[str, float]:
    """The same forecasts are hidden from every imputer. `spread` brings errors into the data's units."""
    generator = torch.Generator().manual_seed(0)
    figures = {}
    for name, share in (("imputation", _HIDDEN_SHARE), ("recovery", 1.0)):
        pairs = []
        for inputs in batches:
            draw = torch.rand(inputs.forecasts[:, :1].shape, generator=generator).to(inputs.forecasts.device)
            hidden = (draw < share) & inputs.forecasts.isfinite()
            filled = impute(replace(inputs, forecasts=inputs.forecasts.masked_fill(hidden, torch.nan)))
            pairs.append(torch.stack([filled[hidden], inputs.forecasts[hidden]]))
        imputed, true = torch.cat(pairs, dim=1).cpu().double().numpy()
        if len(true):
            figures[f"{name}_rmse"] = spread * rmse(imputed, true)
            figures[f"{name}_correlation"] = correlation(imputed, true)
    return figures
