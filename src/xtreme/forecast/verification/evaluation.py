"""The test on rolling forecasts: from a model and origins to figures, files, a verdict and pictures."""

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
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.report import error_plots, flood_plots
from xtreme.forecast.report.verdict import verdict_on
from xtreme.forecast.samplers.pool import Pool
from xtreme.forecast.verification import saved_peaks
from xtreme.forecast.verification.events import EVENT_MEANINGS
from xtreme.forecast.verification.flood_warnings import Peaks, Verification, Warnings
from xtreme.forecast.verification.hindcast import Trial
from xtreme.forecast.verification.largest_floods import PEAK_MEANINGS, peak_figures
from xtreme.forecast.verification.metrics import MEANINGS, Rolling, Scorer, Values
from xtreme.forecast.verification.probabilistic import UNCERTAINTY_MEANINGS, Flood, score_uncertainty
from xtreme.forecast.verification.thresholds import usual_rule
from xtreme.forecast.windows import LEVELS, as_forecast
from xtreme.reporting.explorer import Explorer
from xtreme.reporting.plots import Plot
from xtreme.training.hardware import device_of
from xtreme.training.task import Evaluation

_CPU_BATCH, _GPU_BATCH = 128, 32  # SEED at its full size must fit a small card
_UPPER_BOUND = "The model was told the rain that really fell, so no real forecast can do as well."


@torch.no_grad()
def forecast_windows(
    model: nn.Module, cutter: WindowCutter, dataset: Dataset, origins: Origins
) -> Hydrographs:
    device = device_of(model)
    batches = torch.from_numpy(origins).to(device).split(_CPU_BATCH if device.type == "cpu" else _GPU_BATCH)
    shown = track(batches, "Forecasting", transient=True, disable=not sys.stdout.isatty())
    forecasts = (as_forecast(model(cutter(part).windows)) for part in shown)
    return Hydrographs.of(forecasts, dataset.layout.scaling, dataset.units(origins))


def evaluate_rolling(
    model: nn.Module,
    cutter: WindowCutter,
    training: Pool,
    origins: Origins,
    short: int,
    plotted: bool,
    *,
    whole_record: bool = False,
    warnings: Warnings | None = None,
    every: int | None = None,
) -> Evaluation:
    """With `whole_record`, what counts as high or far is set by the whole record's mean, as in the papers.

    Floods are counted only where the origins are a whole period's, `every` so many steps.
    """
    dataset = training.dataset
    record, layout = dataset.record, dataset.layout
    warnings = warnings or Warnings(usual_rule(dataset))
    outlook = forecast_windows(model, cutter, dataset, origins)
    rows = origins[:, None] + np.arange(1, layout.horizon + 1)
    persistence = dataset.filled[origins, :1].repeat(layout.horizon, axis=1)
    rolling = Rolling(origins, record.target[rows], outlook.predicted, persistence)
    verification = Verification(record, Peaks.of(outlook, origins, every or 1, bool(every)), warnings.rule)
    trial = Trial(dataset, rolling, outlook.uncertainty, verification, short, warnings)

    metrics, references = _figures(trial, training, whole_record)
    table = _table(dataset, rolling, rows).assign(**outlook.columns())
    if dataset.rain_forecast == "observed":
        metrics["upper_bound"], table["upper_bound"] = 1, True
    files = saved_peaks.as_files(verification, warnings.validation)
    if len(record.series) > 1:
        untested = [{"series": name, "windows": 0} for name in trial.untested]
        files["gauges.csv"] = pd.DataFrame([*trial.by_gauge.to_dict("records"), *untested])
    return Evaluation(
        metrics,
        references,
        table,
        _plots(trial) if plotted else [],
        MEANINGS | PEAK_MEANINGS | UNCERTAINTY_MEANINGS | EVENT_MEANINGS | {"upper_bound": _UPPER_BOUND},
        files=files,
        verdict=verdict_on(trial, metrics),
        explorer=_explorer(trial) if plotted else None,
    )


def _figures(
    trial: Trial, training: Pool, whole_record: bool
) -> tuple[dict[str, float], dict[str, dict[str, float]]]:
    """The model's, and those of each naive reference."""
    dataset, rolling = trial.dataset, trial.rolling
    target = dataset.record.target
    usual = target if whole_record else target[dataset.split.rows(Period.TRAINING)]
    score = Scorer(
        rolling, trial.short, dataset.layout.step, float(np.nanmean(usual)), float(np.nanstd(usual))
    )
    naive: dict[str, Values] = {"persistence": rolling.persistence, "zero": np.zeros(rolling.observed.shape)}
    metrics, references = score(rolling.predicted), {name: score(values) for name, values in naive.items()}
    metrics |= trial.nse_by_lead(rolling.predicted) | peak_figures(trial.largest_floods)
    if len(dataset.record.series) > 1:
        metrics |= {"skill_median": trial.gain.share, "skill_worst": float(trial.by_gauge["skill"].min())}
    if whole_record:
        metrics |= {"high_level": score.mean, "far_level": score.far_level}
    if trial.uncertainty:
        metrics |= score_uncertainty(rolling, trial.uncertainty, _flood(trial, training))
        # The CRPS of a single value is its absolute error.
        for name, values in naive.items():
            references[name]["crps"] = float(np.abs(rolling.observed - values).mean())
    return metrics | trial.verification.figures(), references


def _flood(trial: Trial, training: Pool) -> Flood:
    """A gauge that has no training windows takes the share of all."""
    record, verification = trial.dataset.record, trial.verification
    series = record.series_of(training.origins)
    passed = pd.Series(record.target[training.peak_rows(training.origins)] > verification.levels[series])
    shares = passed.groupby(series).mean().reindex(verification.series, fill_value=passed.mean())
    return Flood(verification.levels[verification.series], shares.to_numpy())


def _plots(trial: Trial) -> list[Plot]:
    plots = [flood_plots.largest_floods(trial), error_plots.by_lead(trial)]
    if trial.verification.peaks.is_whole and len(trial.verification.crests):
        plots.append(flood_plots.catches_and_alarms(trial))
    if trial.has_many:
        plots.insert(1, error_plots.by_gauge(trial))
    if trial.uncertainty:
        plots.append(error_plots.reliability(trial, trial.uncertainty))
    return plots


def _explorer(trial: Trial) -> Explorer:
    rolling, verification = trial.rolling, trial.verification
    lines = [rolling.predicted]
    if trial.uncertainty:
        lines += [trial.uncertainty.quantiles[..., LEVELS.index(level)] for level in (0.05, 0.95)]
    return Explorer(
        trial.dataset.record,
        trial.dataset.layout.horizon,
        rolling.origins,
        lines,
        rolling.observed.max(axis=1),
        order=trial.by_gauge.sort_values("skill").index.tolist(),
        levels=verification.levels,
        floods=verification.events.floods,
        chances=verification.chances,
        warnings=verification.warnings,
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
