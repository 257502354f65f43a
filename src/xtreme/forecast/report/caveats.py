"""What should make a reader doubt a forecaster, or its figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from xtreme.errors import some_of
from xtreme.forecast.verification.events import FEW_FLOODS
from xtreme.forecast.verification.hindcast import Trial
from xtreme.reporting.verdict import LEAST_GAIN
from xtreme.reporting.wording import amount, counted, percent

Figures = Mapping[str, float]

MUCH_WARNING = 0.25  # of the time
_LOW_RISE = 0.8  # of the real one
_LOW_COVERAGE = 0.8


def doubts_on(trial: Trial, figures: Figures) -> list[str]:
    return [
        *(_on_counts(trial, figures) if "floods" in figures else ()),
        *_on_chances(trial, figures),
        *_on_errors(trial),
        *_on_data(trial),
    ]


def _on_counts(trial: Trial, figures: Figures) -> Iterator[str]:
    if not figures["floods"]:
        yield "With no flood, the counts are too few to judge its warnings. Test on a longer or wetter period."
    elif figures["floods"] < FEW_FLOODS:
        floods = counted(figures["floods"], "flood")
        yield f"With only {floods}, the counts are few: another period could give very different ones."
    periods, events = trial.dataset.split.periods, trial.verification.events
    in_period = periods[events.onsets] == periods[events.origins[0] + 1]
    if unseen := int(in_period.sum()) - len(events.floods):
        yield f"The counts leave out {counted(unseen, 'flood')} that no scored forecast covered, as at a gap."
    if figures["warning_share"] > MUCH_WARNING:
        yield f"A warning stood {percent(figures['warning_share'])} of the time, too much to act on."
    if figures["floods"] and (share := _share_of_rise_forecast(trial)) < _LOW_RISE:
        yield (
            "It underrates floods: the last forecast before one began typically showed "
            f"{max(share, 0):.0%} of the rise to come."
        )


def _share_of_rise_forecast(trial: Trial) -> float:
    rolling = trial.rolling
    last = np.searchsorted(rolling.origins, trial.verification.events.floods) - 1
    start = rolling.persistence[last, 0]
    forecast, real = (each[last].max(axis=1) - start for each in (rolling.predicted, rolling.observed))
    return float(np.median(forecast / real))


def _on_chances(trial: Trial, figures: Figures) -> Iterator[str]:
    warnings = trial.warnings
    if warnings.validation and warnings.floods < FEW_FLOODS:
        why = "is a default, since the validation period had no flood that it could catch"
        if warnings.floods:
            why = f"was chosen on only {counted(warnings.floods, 'flood')} of the validation period"
        yield f"The chance at which it warns, {warnings.rule.chance:.0%}, {why}. task.warning_chance sets another."
    elif warnings.validation and not warnings.validation.is_whole:
        count = counted(len(warnings.validation.origins), "validation window")
        yield f"The chance at which it warns was chosen on only {count}. task.warning_chance sets another."
    if (coverage := figures.get("coverage_90_high", 1)) < _LOW_COVERAGE:
        yield f"When it expects high water, its 90% intervals hold only {coverage:.0%} of the readings."
    if figures.get("floods", 1) and figures.get("brier", 0) > figures.get("brier_climatology", 1):
        yield "Its chances of a flood are worse than always giving the long-run chance."


def _on_errors(trial: Trial) -> Iterator[str]:
    if trial.gain.share >= LEAST_GAIN > trial.gain_over_constant:
        yield "Always saying 0, or the usual reading, has about as low an error, or a lower one."
    if trial.gain.share >= LEAST_GAIN and trial.gain.interval is None:
        yield "The period is too short to tell a gain from luck."
    if trial.has_many and len(losing := trial.losing):
        worst = losing.loc[losing["skill"].idxmin()]
        yield (
            f"It is no better than the last reading at {counted(len(losing), trial.noun)}. "
            f"At the worst, {worst['series']}, its error is {percent(abs(worst['skill']))} higher."
        )


def _on_data(trial: Trial) -> Iterator[str]:
    if untested := trial.untested:
        yield f"Without a window in this period, {counted(len(untested), 'gauge')} went untested: {some_of(untested)}."
    seen, came = trial.usual[trial.verification.series[0]].max(), trial.rolling.observed.max()
    if came > seen and not trial.has_many:
        unit = trial.dataset.layout.unit
        yield f"The record reached {amount(came, unit)}, above all of the training period ({amount(seen, unit)})."
    if trial.dataset.rain_forecast == "observed":
        yield "It was told the rain that really fell. With a real rain forecast it will do worse."
    if trial.dataset.rain_forecast == "simulated":
        yield "Its rain forecasts were simulated from the rain that fell. Real ones may be worse."
