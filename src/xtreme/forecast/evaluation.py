"""The test on rolling forecasts: from a model and origins to figures, a table and plots."""

import sys

import numpy as np
import pandas as pd
import torch
from rich.progress import track
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.forecast.datamodule import WindowCutter
from xtreme.forecast.fans import reliability
from xtreme.forecast.metrics import MEANINGS, Rolling, Scorer
from xtreme.forecast.outlook import Outlook
from xtreme.forecast.plots import fan_charts, report_plots
from xtreme.forecast.samplers.pool import Pool
from xtreme.forecast.uncertainty import UNCERTAINTY_MEANINGS, Flood, flood_level, score_uncertainty
from xtreme.forecast.windows import as_forecast
from xtreme.training.hardware import device_of
from xtreme.training.task import Evaluation

_CPU_BATCH, _GPU_BATCH = 128, 32  # SEED at its full size must fit a small card
_UPPER_BOUND = "the model was told the rain that really fell, so no real forecast can do as well"


@torch.no_grad()
def evaluate_rolling(
    model: nn.Module,
    cutter: WindowCutter,
    training: Pool,
    origins: Origins,
    short: int,
    plotted: bool,
    *,
    whole_record: bool = False,
) -> Evaluation:
    """With `whole_record`, what counts as high or far is set by the whole record's mean, as in the papers."""
    dataset = training.dataset
    record, layout = dataset.record, dataset.layout
    device = device_of(model)
    batches = torch.from_numpy(origins).to(device).split(_CPU_BATCH if device.type == "cpu" else _GPU_BATCH)
    shown = track(batches, "Forecasting", transient=True, disable=not sys.stdout.isatty())
    outlook = Outlook.of(
        (as_forecast(model(cutter(part).windows)) for part in shown), layout.scaling, dataset.units(origins)
    )

    rows = origins[:, None] + np.arange(1, layout.horizon + 1)
    persistence = dataset.filled[origins, :1].repeat(layout.horizon, axis=1)
    rolling = Rolling(origins, record.target[rows], outlook.predicted, persistence)
    seen = record.target[dataset.split.rows(Period.TRAINING)]
    usual = record.target if whole_record else seen
    score = Scorer(rolling, short, layout.step, float(np.nanmean(usual)), float(np.nanstd(usual)))
    metrics = score(rolling.predicted)
    if whole_record:
        metrics |= {"high_level": score.mean, "far_level": score.far_level}
    references = {"zero": score(np.zeros(rows.shape)), "persistence": score(persistence)}
    plots = report_plots(dataset, rolling, short) if plotted else []

    if uncertainty := outlook.uncertainty:
        level = flood_level(seen)
        flood = Flood(level, float(np.mean(record.target[training.peak_rows(training.origins)] > level)))
        metrics |= score_uncertainty(rolling, uncertainty, flood)
        # The CRPS of a single value is its absolute error.
        for name, values in (("zero", 0), ("persistence", persistence)):
            references[name]["crps"] = float(np.abs(rolling.observed - values).mean())
        if plotted:
            plots += [fan_charts(dataset, rolling, uncertainty), reliability(rolling, uncertainty, flood)]

    table = _table(dataset, rolling, rows).assign(**outlook.columns())
    if dataset.rain_forecast == "observed":
        metrics["upper_bound"], table["upper_bound"] = 1, True
    return Evaluation(
        metrics, references, table, plots, MEANINGS | UNCERTAINTY_MEANINGS | {"upper_bound": _UPPER_BOUND}
    )


def _table(dataset: Dataset, rolling: Rolling, rows: Origins) -> pd.DataFrame:
    record = dataset.record
    table = pd.DataFrame(
        {
            "origin": record.times[rolling.origins].repeat(rows.shape[1]),
            "time": record.times[rows.ravel()],
            "observed": rolling.observed.ravel(),
        }
    )
    if len(record.series) > 1:
        table.insert(0, "series", np.array(record.series)[record.series_of_rows()[rows.ravel()]])
    return table
