"""The simple answers that every run shows beside its model's."""

import torch
from torch import nn

from xtreme.data.record import Record
from xtreme.data.windows import Origins
from xtreme.evt.gev import GEV
from xtreme.maxima.datamodule import BlockData
from xtreme.maxima.models.naive import GlobalGEV, InputMaximum, LastValue, ModelForecast
from xtreme.maxima.models.tabular import RidgeMaxima
from xtreme.maxima.predicted import PredictedExtremes
from xtreme.maxima.windows import Estimate, FitsBeforeTraining

LAST_VALUE = "last_value"
OFFICIAL = "official_forecast"


def reference_estimates(record: Record, data: BlockData, origins: Origins) -> dict[str, PredictedExtremes]:
    series, layout, units = data.series, data.series.layout, data.series.units
    forecast_models = record.forecasts.models if record.forecasts else ()
    models: dict[str, nn.Module] = {
        LAST_VALUE: LastValue(),
        "input_maximum": InputMaximum(),
        "global_gev": GlobalGEV(),
        "maxima_ridge": RidgeMaxima(layout.history, len(layout.columns) - 1, forecast_models),
    }
    if forecast_models:
        models["model_forecast"] = ModelForecast(forecast_models)
    training = data.training_set(torch.device("cpu"))
    for model in models.values():
        if isinstance(model, FitsBeforeTraining):
            model.fit(training)
    references = {name: PredictedExtremes.of(model, series, origins) for name, model in models.items()}

    if record.official_forecast is not None:
        covered, values = record.official_forecast.at(origins, layout.horizon, record.series_of_rows())
        official = units.apply(torch.from_numpy(values).double()).amax((1, 2))
        if len(covered) == len(origins) and official.isfinite().all():
            references[OFFICIAL] = PredictedExtremes(Estimate(official), units)
    # The true law is that of one value, and of a maximum.
    if record.true_gev is not None and layout.horizon == 1 and units.extreme == "maximum":
        loc, scale, shape = torch.from_numpy(record.true_gev[origins + 1]).T
        truth = GEV(units.apply(loc), scale / units.spread, shape)
        references["true_gev"] = PredictedExtremes(Estimate(truth.mean, truth), units)
    return references


reference_outlooks = reference_estimates  # the released name
