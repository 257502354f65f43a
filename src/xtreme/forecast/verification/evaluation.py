"""A run's test: from a model and issue times to figures, files, a verdict and pictures."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import torch
from rich.progress import track
from torch import Tensor, nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.errors import some_of
from xtreme.forecast.datamodule import WindowCutter
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.quantiles import LEVELS, Origins
from xtreme.forecast.report import contents
from xtreme.forecast.report.verdict import verdict_on, with_upper_bound
from xtreme.forecast.samplers.pool import Pool
from xtreme.forecast.verification import saved_peaks
from xtreme.forecast.verification.flood_warnings import PeakForecasts, WarningChoice, WarningVerification
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.metrics import ErrorScorer, Rolling
from xtreme.forecast.verification.probabilistic import Flood, Spread, score_uncertainty
from xtreme.forecast.verification.thresholds import are_gauges, usual_readings, usual_rule
from xtreme.forecast.windows import Batch, as_forecast
from xtreme.reporting.wording import WITHOUT_FORECAST, amount, counted
from xtreme.training.hardware import device_of
from xtreme.training.task import Evaluation

_CPU_BATCH, _GPU_BATCH = 128, 32  # SEED at its full size must fit a small card

Figures = dict[str, float]


@torch.no_grad()
def forecast_windows(
    model: nn.Module, cutter: Callable[[Tensor], Batch], dataset: Dataset, origins: Origins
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
    warnings: WarningChoice | None = None,
    every: int | None = None,
) -> Evaluation:
    """With `whole_record`, what counts as high or far is set by the whole record's mean, as in the papers.

    Floods are counted only where the origins are a whole period's, `every` so many steps.
    """
    dataset = training.dataset
    choice = warnings or WarningChoice(usual_rule(dataset))

    def tested(cut: Callable[[Tensor], Batch]) -> tuple[Hydrographs, Hindcast, Figures]:
        forecasts = forecast_windows(model, cut, dataset, origins)
        hindcast = _hindcast(dataset, forecasts, origins, every, choice)
        return forecasts, hindcast, _figures(hindcast, forecasts, training, short, whole_record)

    def withheld(part: Tensor) -> Batch:
        batch = cutter(part)
        return replace(batch, windows=batch.windows.without_forecast())

    forecasts, hindcast, metrics = tested(cutter)
    table, verdict = _table(hindcast).assign(**forecasts.columns()), verdict_on(hindcast, metrics)
    plots, explorer = (contents.plots(hindcast), contents.explorer(hindcast)) if plotted else ([], None)
    if told := _hindsight(dataset):
        _, unaided, figures = tested(withheld)
        verdict = with_upper_bound(verdict_on(unaided, figures), hindcast, metrics, told)
        bound = f"This shows the upper bound, {told}."
        plots = [replace(plot, caption=f"{bound} {plot.caption}") for plot in plots]
        explorer = explorer and replace(explorer, caption=bound)
        metrics |= {name + WITHOUT_FORECAST: value for name, value in figures.items()}
    if dataset.rain_forecast == "observed":
        metrics["upper_bound"], table["upper_bound"] = 1, True

    files = saved_peaks.as_files(hindcast.verification, choice.validation) | {"leads.csv": hindcast.by_lead()}
    if len(dataset.record.series) > 1:
        files["gauges.csv"] = _gauges(dataset, hindcast, forecasts, short)
    return Evaluation(
        metrics,
        _references(dataset, hindcast, short, whole_record),
        table,
        plots,
        contents.meanings(metrics),
        files=files,
        verdict=replace(verdict, caveats=[*verdict.caveats, *_caveats_on_data(dataset, hindcast)]),
        explorer=explorer,
        main=contents.MAIN_FIGURES,
    )


def _hindsight(dataset: Dataset) -> str:
    """What the model was told of the weather that came, unless it had a real precipitation forecast."""
    if dataset.rain_forecast == "observed":
        return "told the rain that fell"
    if dataset.rain_forecast == "simulated":
        return "with precipitation forecasts simulated from the rain that fell"
    is_told = dataset.temperature_forecast == "observed" and not dataset.rain_forecast
    return "told the temperature that came" if is_told else ""


def _hindcast(
    dataset: Dataset, forecasts: Hydrographs, origins: Origins, every: int | None, choice: WarningChoice
) -> Hindcast:
    peaks, periods = PeakForecasts.of(forecasts, origins, every or 1, bool(every)), dataset.split.periods
    hindcast = Hindcast(
        WarningVerification(dataset.record, peaks, choice.rule),
        forecasts.predicted,
        dataset.filled[origins, 0],
        None,
        usual_readings(dataset),
        choice,
        periods == periods[origins[0] + 1],
        "gauge" if are_gauges(dataset) else "series",
    )
    if not (uncertainty := forecasts.uncertainty):
        return hindcast
    return replace(hindcast, spread=Spread.of(uncertainty.quantiles, LEVELS, hindcast.observed(slice(None))))


def _scorer(dataset: Dataset, hindcast: Hindcast, short: int, whole_record: bool) -> ErrorScorer:
    target = dataset.record.target
    usual = target if whole_record else target[dataset.split.rows(Period.TRAINING)]
    mean, deviation = float(np.nanmean(usual)), float(np.nanstd(usual))
    return ErrorScorer(_rolling(hindcast, slice(None)), short, dataset.layout.step, mean, deviation)


def _rolling(hindcast: Hindcast, own: slice) -> Rolling:
    persistence = hindcast.persistence[own, None].repeat(hindcast.horizon, axis=1)
    return Rolling(hindcast.origins[own], hindcast.observed(own), hindcast.predicted[own], persistence)


def _figures(
    hindcast: Hindcast, forecasts: Hydrographs, training: Pool, short: int, whole_record: bool
) -> Figures:
    """The papers' figures and those that need the training period, then those of any hindcast."""
    score = _scorer(training.dataset, hindcast, short, whole_record)
    figures = score(hindcast.predicted)
    if whole_record:
        figures |= {"high_level": score.mean, "far_level": score.far_level}
    if forecasts.uncertainty:
        figures |= score_uncertainty(score.rolling, forecasts.uncertainty, _flood(hindcast, training))
    return _joined(figures, hindcast.figures())


def _references(dataset: Dataset, hindcast: Hindcast, short: int, whole_record: bool) -> dict[str, Figures]:
    score, references = _scorer(dataset, hindcast, short, whole_record), {}
    persistence = score.rolling.persistence
    for name, values in {"persistence": persistence, "zero": np.zeros(persistence.shape)}.items():
        references[name] = _joined(score(values), replace(hindcast, predicted=values, spread=None).errors())
        if hindcast.spread:
            references[name]["crps"] = references[name]["mae"]  # as it is for any single value
    return references


def _gauges(dataset: Dataset, hindcast: Hindcast, forecasts: Hydrographs, short: int) -> pd.DataFrame:
    rows = []
    for series, shared in hindcast.by_gauge.to_dict("index").items():
        own, usual = hindcast.gauges[series], hindcast.usual[series]
        rolling = _rolling(hindcast, own)
        score = ErrorScorer(rolling, short, dataset.layout.step, float(usual.mean()), float(usual.std()))
        figures = score(rolling.predicted)
        if uncertainty := forecasts.uncertainty:
            own_part = replace(uncertainty, quantiles=uncertainty.quantiles[own])
            figures |= score_uncertainty(rolling, own_part, None)
        rows.append({"series": shared.pop("series"), **_joined(figures, shared)})
    return pd.DataFrame([*rows, *({"series": name, "windows": 0} for name in _untested(dataset, hindcast))])


def _joined(first: Figures, further: Figures) -> Figures:
    return first | {name: value for name, value in further.items() if name not in first}


def _flood(hindcast: Hindcast, training: Pool) -> Flood:
    """A gauge that has no training windows takes the share of all."""
    record, verification = hindcast.record, hindcast.verification
    series = record.series_of(training.origins)
    passed = pd.Series(record.target[training.peak_rows(training.origins)] > verification.levels[series])
    shares = passed.groupby(series).mean().reindex(verification.series, fill_value=passed.mean())
    return Flood(verification.levels[verification.series], shares.to_numpy())


def _untested(dataset: Dataset, hindcast: Hindcast) -> list[str]:
    """Gauges that have no window, though the split did not set them aside."""
    if not dataset.layout.by_gauge or dataset.split.held_out:
        return []
    return [name for each, name in enumerate(dataset.record.series) if each not in hindcast.gauges]


def _caveats_on_data(dataset: Dataset, hindcast: Hindcast) -> Iterator[str]:
    if untested := _untested(dataset, hindcast):
        yield f"For lack of readings, {counted(len(untested), 'gauge')} went untested: {some_of(untested)}."
    seen, came = hindcast.usual[hindcast.verification.series[0]].max(), hindcast.by_forecast["peak"].max()
    if came > seen and not hindcast.has_many:
        unit = dataset.layout.unit
        yield f"The record reached {amount(came, unit)}, above all of the training period ({amount(seen, unit)})."
    if dataset.temperature_forecast == "observed" and not _hindsight(dataset):
        yield "It was told the temperature that came. With a real temperature forecast it will do worse."


def _table(hindcast: Hindcast) -> pd.DataFrame:
    record, rows = hindcast.record, (hindcast.origins[:, None] + np.arange(1, hindcast.horizon + 1)).ravel()
    table = pd.DataFrame(
        {
            "origin": record.times[hindcast.origins].repeat(hindcast.horizon),
            "time": record.times[rows],
            "observed": record.target[rows],
        }
    )
    if len(record.series) > 1:
        table.insert(0, "series", np.array(record.series)[record.series_of_rows()[rows]])
    return table
