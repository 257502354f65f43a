"""The baseline that forecasting services run: GR4J or GR4H, updated from the last reading.

It has no weights. Each gauge is calibrated on its own, and its parameters are kept with its scale.
"""

import logging
from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.data.layout import Layout
from xtreme.data.scaling import Scaling
from xtreme.errors import UserError
from xtreme.forecast.windows import Batch, Windows
from xtreme.reporting.section import Section
from xtreme.training.capabilities import Capabilities

log = logging.getLogger(__name__)

_SHOWN = {
    "soil_capacity": "X1, production store (mm)",
    "exchange": "X2, exchange (routing stores a day)",
    "routing_capacity": "X3, routing store at a daily step (mm)",
    "base_hours": "X4, unit hydrograph (hours)",
    "delay_hours": "Delay (hours)",
    "evaporation": "Potential evaporation (mm a day)",
}
_OF_SNOW = {"snow_below": "Snow falls below (°C)", "melt_rate": "Melt (mm a degree and day)"}
_MOST_SHOWN = 50  # gauges


class GR4(nn.Module):
    capabilities = Capabilities(reads_gaps=True, reads_rain_forecast=True, reads_catchment=True)
    is_fitted: Tensor

    def __init__(self, horizon: int, scalings: tuple[Scaling, ...], has_rain: bool) -> None:
        super().__init__()
        self.horizon, self.scalings, self.has_rain = horizon, scalings, has_rain
        self.register_buffer("is_fitted", torch.tensor(False))

    def fit(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        if not self.has_rain:
            log.warning("These data have no rain, so gr4 forecasts a recession and nothing else.")
        windows = next(iter(training)).windows
        if (self.scalings[0].invert(windows.target) < 0).float().mean() > 0.05:
            raise UserError(
                "gr4 forecasts a flow, and this target is often below 0. For a stage, set data.stage=true."
            )
        self.is_fitted.fill_(True)
        self(windows)  # calibrates

    def forward(self, windows: Windows) -> Tensor:
        """No rain falls where there is no precipitation forecast."""
        assert windows.catchments is not None
        if not self.is_fitted:  # a run checks the shapes first, and calibration belongs to its training time
            return windows.target.new_zeros(len(windows.target), self.horizon)
        rain = np.zeros((len(windows.target), self.horizon))
        if windows.rain_ahead is not None:
            rain = np.nan_to_num(self.scalings[1].restore(windows.rain_ahead)).clip(min=0)
        temperature = (
            None if windows.temperature_ahead is None else windows.temperature_ahead.cpu().numpy()[:, None]
        )
        flow, _ = windows.catchments(False).forecast(rain[:, None], temperature)
        return self.scalings[0].apply(torch.from_numpy(flow[:, 0])).float().to(windows.target.device)

    def describe(self, layout: Layout) -> list[Section]:
        from xtreme.hydrology.catchment import Catchment

        shown, rows = _SHOWN | (_OF_SNOW if layout.has_temperature else {}), []
        for name, gauge in [*layout.gauges.items()][:_MOST_SHOWN]:
            if gauge.catchment:
                values = vars(Catchment.from_plain(gauge.catchment).parameters)
                figures = {title: f"{values[key][0]:.3g}" for key, title in shown.items()}
                rows.append({"Gauge": name or layout.columns[0], **figures})
        text = "Depths are in nominal millimetres, of which the gauge's mean precipitation is 3 a day."
        return [Section("Calibrated parameters", text, rows)] if rows else []
