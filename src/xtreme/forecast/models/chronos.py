"""Chronos-2, Amazon's pretrained forecaster, as it comes: nothing in it is trained."""

from typing import Any

import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.errors import UserError
from xtreme.forecast.models.chronos_weights import load_network
from xtreme.forecast.windows import LEVELS, Forecast, Quantiles, Windows
from xtreme.training.capabilities import Capabilities

_WINDOWS_AT_ONCE = 8  # more would take more memory, and no less time on a CPU
_UNSCALED = Scaling()


class Chronos(nn.Module):
    """Its state is the checksum of its weights, which stay where `weights` names them."""

    capabilities = Capabilities(reads_gaps=True, reads_rain_forecast=True)
    checksum: Tensor

    def __init__(self, horizon: int, weights: str, scaling: Scaling = _UNSCALED) -> None:
        super().__init__()
        self.horizon, self.weights, self.scaling = horizon, weights, scaling
        self.network, checksum = load_network(weights)
        self.register_buffer("checksum", torch.tensor([*bytes.fromhex(checksum)], dtype=torch.uint8))
        self.register_state_dict_post_hook(_without_network)
        self.register_load_state_dict_pre_hook(_with_own_network)

        made_for = self.network.chronos_config
        self.patches = -(-horizon // made_for.output_patch_size)
        if self.patches > made_for.max_output_patches:
            raise UserError(
                f"{weights} forecasts at most {made_for.max_output_patches * made_for.output_patch_size:,} steps, "
                f"and data.horizon has {horizon:,}. Shorten it, or use a longer step."
            )
        if lacking := [level for level in LEVELS if level not in made_for.quantiles]:
            raise UserError(
                f"{weights} does not give the quantiles {lacking}. Use weights that do, as Chronos-2's."
            )
        self.columns = [made_for.quantiles.index(level) for level in LEVELS]

    def forward(self, windows: Windows) -> Forecast:
        past = windows.stacked.mT
        ahead = past.new_full((*past.shape[:2], self.horizon), torch.nan)
        if windows.rain_ahead is not None:
            ahead[:, 1] = windows.rain_ahead
        # Chronos standardises each series, which would blow up the rounding of a constant one unless it is 0.
        lowest = past.nan_to_num(torch.inf).amin(dim=2, keepdim=True).nan_to_num(posinf=0)
        parts = ((each - lowest).split(_WINDOWS_AT_ONCE) for each in (past, ahead))
        quantiles = torch.cat([*map(self._quantiles, *parts)]) + lowest[:, :1]
        quantiles = restrained(quantiles, windows.target, self.scaling)
        return Forecast(quantiles[:, :, LEVELS.index(0.5)], quantiles=Quantiles(quantiles))

    def _quantiles(self, past: Tensor, ahead: Tensor) -> Tensor:
        """(batch, series, steps), where NaN is unknown -> the first series' (batch, horizon, levels)."""
        batch, series, _ = past.shape
        outputs: Tensor = self.network(
            past.flatten(0, 1),
            future_covariates=ahead.flatten(0, 1),
            # Series see each other within a group, so each window is one: a later one holds its future.
            group_ids=torch.arange(batch * series, device=past.device) // series,
            num_output_patches=self.patches,
        ).quantile_preds
        return outputs[::series, self.columns, : self.horizon].mT.sort(dim=2).values


def restrained(quantiles: Tensor, history: Tensor, scaling: Scaling) -> Tensor:
    """Above the history's highest value, the inverse of a logarithmic scaling goes on along its tangent.

    Chronos's tails are heavy already, and their exponential would pass any flood by orders of magnitude.
    """
    if scaling.transform == "linear":
        return quantiles
    top, nudge = history.nan_to_num(-torch.inf).amax(dim=1)[:, None, None], 0.01
    slope = (scaling.invert(top + nudge) - scaling.invert(top - nudge)) / (2 * nudge)
    tangent = scaling.invert(top) + slope * (quantiles - top).clamp_min(0)
    return torch.where(quantiles > top, scaling.apply(tangent), quantiles)


def _without_network(_: Chronos, state: dict[str, Tensor], prefix: str, *__: Any) -> None:
    for name in [name for name in state if name.startswith(f"{prefix}network.")]:
        del state[name]


def _with_own_network(model: Chronos, state: dict[str, Tensor], prefix: str, *_: Any) -> None:
    stored = state.get(f"{prefix}checksum")
    if stored is not None and stored.tolist() != model.checksum.tolist():
        raise UserError(
            f"the weights in {model.weights} are not those that this checkpoint was tested with. "
            "Restore them, or run model=chronos again."
        )
    state.update(model.network.state_dict(prefix=f"{prefix}network."))
