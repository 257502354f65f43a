"""Whether a duty officer can trust a forecaster, in words."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from xtreme.errors import some_of
from xtreme.forecast.events import FEW_FLOODS
from xtreme.forecast.metrics import Values
from xtreme.forecast.trial import Trial
from xtreme.training.verdict import LEAST_GAIN, Grade, Verdict, intervals_hold, no_better, on_intervals
from xtreme.training.wording import amount, counted, percent, spoken

Figures = Mapping[str, float]

_MUCH_WARNING = 0.25  # of the time
_FALSE_FOR_EACH_CAUGHT = 2
_LOW_PEAK = 0.8  # of the real one's rise
_LOW_COVERAGE = 0.8


def verdict_on(trial: Trial, figures: Figures) -> Verdict:
    findings = [
        _on_error(trial),
        _on_leads(trial.gains_by_lead.median().to_numpy(), trial.dataset.layout.step),
        on_intervals(figures.get("coverage_90"), "readings"),
        f"{_on_floods(trial, figures)} {_on_rule(trial)}",
    ]
    doubts = [*_doubts_on_warnings(trial, figures), *_doubts_on_forecasts(trial, figures)]
    return Verdict(*_judged(trial, figures), findings, doubts, _key_figures(trial, figures))


def _judged(trial: Trial, figures: Figures) -> tuple[Grade, str]:
    fault, beats_last = _fault_of_warnings(figures), trial.gain.share >= LEAST_GAIN
    if not beats_last or trial.gain_over_constant < LEAST_GAIN:
        gain, rival = (
            (trial.gain_over_constant, "a constant") if beats_last else (trial.gain.share, "the last reading")
        )
        poor = no_better(gain, rival)
        if figures.get("floods_caught") and not fault:
            return (
                Grade.MIXED,
                f"Its forecasts are {poor}; only its warnings are of some use.",
            )
        return Grade.USELESS, f"This model is useless: it is {poor}."
    if not trial.gain.is_sure:
        return Grade.MIXED, "This test cannot show that it is better than the last reading."
    better = "Better than the last reading"
    if (trial.by_gauge["skill"] <= 0).any():
        better += f" at most {trial.nouns}"
    if fault:
        return Grade.MIXED, f"{better}, but {fault}."
    if not figures.get("floods"):
        return Grade.MIXED, f"{better}, but its warnings are untested."
    if not intervals_hold(figures.get("coverage_90", 0.9)):
        return Grade.MIXED, f"{better}, but its intervals do not hold."
    return Grade.GOOD, f"{better}, and it warned of {'most' if _missed(figures) else 'all'} floods."


def _missed(figures: Figures) -> float:
    return figures["floods"] - figures["floods_caught"]


def _fault_of_warnings(figures: Figures) -> str:
    if not figures.get("floods"):
        return ""
    caught = figures["floods_caught"]
    if caught == _missed(figures):
        return "it missed half the floods"
    if caught < _missed(figures):
        return f"it missed {'most floods' if caught else 'every flood'}"
    if figures["warning_share"] > _MUCH_WARNING:
        return "it warns much of the time"
    return (
        "most of its warnings were false" if figures["false_alarms"] > _FALSE_FOR_EACH_CAUGHT * caught else ""
    )


def _on_error(trial: Trial) -> str:
    layout, skills = trial.dataset.layout, trial.by_gauge["skill"]
    words = f"Over the next {spoken(layout.horizon * layout.step)}, its error"
    gain = trial.gain.against("repeating the last reading")
    if trial.has_many:
        ahead = int((skills > 0).sum())
        return f"{words} at the median {trial.noun} is {gain}. It is ahead at {ahead:,} of {len(skills):,}."
    return f"{words} is typically {amount(trial.by_gauge['rmse'].iloc[0], layout.unit, 3)}, {gain}."


def _on_leads(gains: Values, step: pd.Timedelta) -> str:
    """Names the longest stretch of leads at which the model is ahead."""
    ahead = gains >= LEAST_GAIN
    if not ahead.any():
        return "It beats the last reading at no lead."
    firsts, ends = np.flatnonzero(np.diff(ahead, prepend=False, append=False)).reshape(-1, 2).T
    longest = (ends - firsts).argmax()
    start, end = spoken(int(firsts[longest] + 1) * step), spoken(int(ends[longest]) * step)
    if ahead.all():
        by = (
            f": by {percent(gains[0])} at {start}, and by {percent(gains[-1])} at {end}"
            if len(gains) > 1
            else ""
        )
        return f"It beats the last reading at every lead up to {end}{by}."
    stretch = f"at a lead of {end}" if start == end else f"at leads from {start} to {end}"
    if len(firsts) > 1:
        return f"It beats the last reading {stretch}, and at only some of the others."
    if ahead[0]:
        return f"It beats the last reading up to a lead of {end}, and no further."
    return f"It beats the last reading only {stretch}."


def _on_floods(trial: Trial, figures: Figures) -> str:
    if "floods" not in figures:
        return "Floods and false alarms are not counted, since only some of the period's windows were scored."
    unit, times = trial.dataset.layout.unit, trial.dataset.record.times[trial.rolling.origins]
    level = (
        amount(figures["flood_level"], unit) if "flood_level" in figures else "each gauge's own flood level"
    )
    span = spoken(
        pd.Timedelta(times.max() - times.min()) + trial.dataset.layout.horizon * trial.dataset.layout.step
    )
    alarms = counted(figures["false_alarms"], "false alarm")
    if in_flood := figures["false_alarms_in_flood"]:
        how_many = "all" if in_flood == figures["false_alarms"] else f"{in_flood:,}"
        alarms += f" ({how_many} raised too late, during a flood)"
    if not figures["floods"]:
        return f"In {span} no flood passed {level}, and it gave {alarms}."
    words = f"In {span} it caught {figures['floods_caught']:,} of {counted(figures['floods'], 'flood')} above {level}"
    early = f", typically {_warning_time(figures)} ahead," if figures["floods_caught"] else ","
    return f"{words}{early} with {alarms}."


def _on_rule(trial: Trial) -> str:
    if trial.verification.chances is None:
        return "It gives no chances, so it warns when its forecast passes the flood level."
    why = ", which did best on the validation period" if trial.warnings.floods else ""
    return f"It warns when the chance of a flood is {100 * trial.warnings.rule.chance:g}% or more{why}."


def _warning_time(figures: Figures) -> str:
    hours = figures["warning_hours"]
    return spoken(pd.Timedelta(hours=hours).round("s")) if math.isfinite(hours) else "-"


def _key_figures(trial: Trial, figures: Figures) -> dict[str, str]:
    shown = {"error, against the last reading": trial.gain.signed}
    if "floods" in figures:
        shown["floods caught"] = f"{figures['floods_caught']:,} of {figures['floods']:,}"
        shown["typical warning"] = _warning_time(figures)
        late = (
            f", {figures['false_alarms_in_flood']:,} of them during a flood"
            if figures["false_alarms_in_flood"]
            else ""
        )
        shown[f"false alarms{late}"] = f"{figures['false_alarms']:,}"
    return shown


def _doubts_on_warnings(trial: Trial, figures: Figures) -> Iterator[str]:
    warnings = trial.warnings
    if warnings.validation and warnings.floods < FEW_FLOODS:
        why = f"was chosen on only {counted(warnings.floods, 'flood')} of the validation period"
        why = (
            why
            if warnings.floods
            else "is a default, since the validation period had no flood that it could catch"
        )
        yield f"The chance at which it warns, {warnings.rule.chance:.0%}, {why}. task.warning_chance sets another."
    if "floods" not in figures:
        return
    if not figures["floods"]:
        yield "With no flood, the counts are too few to judge its warnings. Test on a longer or wetter period."
    elif figures["floods"] < FEW_FLOODS:
        floods = counted(figures["floods"], "flood")
        yield f"With only {floods}, the counts are few: another period could give very different ones."
    if unseen := _floods_without_forecast(trial):
        yield f"The counts leave out {counted(unseen, 'flood')} that no scored forecast covered, as at a gap."
    if figures["warning_share"] > _MUCH_WARNING:
        yield f"A warning stood {percent(figures['warning_share'])} of the time, which makes floods easy to catch."
    if len(trial.verification.crests):
        share = _share_of_rise_forecast(trial)
        if share < _LOW_PEAK:
            yield (
                "It underrates floods: the last forecast before one began typically showed "
                f"{percent(max(share, 0))} of the rise to come."
            )


def _floods_without_forecast(trial: Trial) -> int:
    periods, events = trial.dataset.split.periods, trial.verification.events
    return int(np.count_nonzero(periods[events.onsets] == periods[events.origins[0] + 1])) - len(
        events.floods
    )


def _share_of_rise_forecast(trial: Trial) -> float:
    rolling = trial.rolling
    last = np.searchsorted(rolling.origins, trial.verification.events.floods) - 1
    forecast, real = (
        each[last].max(axis=1) - rolling.persistence[last, 0]
        for each in (rolling.predicted, rolling.observed)
    )
    return float(np.median(forecast / real))


def _doubts_on_forecasts(trial: Trial, figures: Figures) -> Iterator[str]:
    gauges, unit = trial.by_gauge, trial.dataset.layout.unit
    if trial.gain.share >= LEAST_GAIN > trial.gain_over_constant:
        yield "Always saying 0, or the usual reading, has as low an error: this river is mostly quiet."
    if trial.gain.interval is None and trial.gain.share >= LEAST_GAIN:
        yield "The period is too short to tell a gain from luck."
    if trial.has_many and (losing := int((gauges["skill"] <= 0).sum())):
        worst = gauges.loc[gauges["skill"].idxmin()]
        yield (
            f"It is no better than the last reading at {counted(losing, trial.noun)}. "
            f"At the worst, {worst['series']}, its error is {percent(abs(worst['skill']))} higher."
        )
    if untested := trial.untested:
        yield f"Without a window in this period, {counted(len(untested), 'gauge')} went untested: {some_of(untested)}."
    if (coverage := figures.get("coverage_90_high", 1)) < _LOW_COVERAGE:
        yield f"When it expects high water, its 90% intervals hold only {coverage:.0%} of the readings."
    if figures.get("floods", 1) and figures.get("brier", 0) > figures.get("brier_climatology", 1):
        yield "Its chances of a flood are worse than always giving the long-run chance."
    if not trial.has_many:
        seen, came = trial.usual[gauges.index[0]].max(), trial.rolling.observed.max()
        if came > seen:
            yield f"The record reached {amount(came, unit)}, above all that training saw ({amount(seen, unit)})."
    if trial.dataset.rain_forecast == "observed":
        yield "It was told the rain that really fell. With a real rain forecast it will do worse."
    if trial.dataset.rain_forecast == "simulated":
        yield "Its rain forecasts were simulated from the rain that fell. Real ones may be worse."
