"""Whether a duty officer can trust a forecaster, in words."""

import numpy as np
import pandas as pd

from xtreme.forecast.report.caveats import MUCH_WARNING, Figures, doubts_on
from xtreme.forecast.verification.hindcast import Trial
from xtreme.forecast.verification.metrics import Values
from xtreme.reporting.verdict import LEAST_GAIN, Grade, Verdict, intervals_hold, no_better, on_intervals
from xtreme.reporting.wording import amount, counted, percent, spoken

_FALSE_FOR_EACH_CAUGHT = 2


def verdict_on(trial: Trial, figures: Figures) -> Verdict:
    findings = [
        _on_error(trial),
        _on_leads(trial.gains_by_lead.median().to_numpy(), trial.dataset.layout.step),
        on_intervals(figures.get("coverage_90"), "readings"),
        f"{_on_floods(trial, figures)} {_on_rule(trial)}",
    ]
    return Verdict(
        *_judged(trial, figures), findings, doubts_on(trial, figures), _key_figures(trial, figures)
    )


def _judged(trial: Trial, figures: Figures) -> tuple[Grade, str]:
    fault, beats_last = _fault_of_warnings(figures), trial.gain.share >= LEAST_GAIN
    if not beats_last or trial.gain_over_constant < LEAST_GAIN:
        poor = no_better(trial.gain.share, "the last reading")
        if beats_last:
            poor = no_better(trial.gain_over_constant, "a constant")
        if figures.get("floods_caught") and not fault:
            return Grade.MIXED, f"Its forecasts are {poor}; only its warnings are of some use."
        return Grade.USELESS, f"This model is useless: it is {poor}."
    if not trial.gain.is_sure:
        return Grade.MIXED, "This test cannot show that it is better than the last reading."
    better = "Better than the last reading"
    if len(trial.losing):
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
    if figures["warning_share"] > MUCH_WARNING:
        return "it warns much of the time"
    needless = figures["false_alarms"] - figures["false_alarms_in_flood"]
    return "most of its warnings were false" if needless > _FALSE_FOR_EACH_CAUGHT * caught else ""


def _on_error(trial: Trial) -> str:
    layout, skills = trial.dataset.layout, trial.by_gauge["skill"]
    words = f"Over the next {spoken(layout.horizon * layout.step)}, its error"
    gain = trial.gain.against("repeating the last reading")
    if trial.has_many:
        ahead = int(skills.count()) - len(trial.losing)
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
        by = f": by {percent(gains[0])} at {start}, and by {percent(gains[-1])} at {end}"
        return f"It beats the last reading at every lead up to {end}{by if len(gains) > 1 else ''}."
    stretch = f"at a lead of {end}" if start == end else f"at leads from {start} to {end}"
    if len(firsts) > 1:
        return f"It beats the last reading {stretch}, and at only some of the others."
    if ahead[0]:
        return f"It beats the last reading up to a lead of {end}, and no further."
    return f"It beats the last reading only {stretch}."


def _on_floods(trial: Trial, figures: Figures) -> str:
    if "floods" not in figures:
        return "Floods and false alarms are not counted, since only some of the period's windows were scored."
    layout, times = trial.dataset.layout, trial.dataset.record.times[trial.rolling.origins]
    span = spoken(pd.Timedelta(times.max() - times.min()) + layout.horizon * layout.step)
    level = "each gauge's own flood level"
    if "flood_level" in figures:
        level = amount(figures["flood_level"], layout.unit)
    alarms = counted(figures["false_alarms"], "false alarm")
    if in_flood := figures["false_alarms_in_flood"]:
        how_many = "" if in_flood == figures["false_alarms"] else f"{in_flood:,} of them "
        alarms += f" ({how_many}raised too late, during a flood)"
    if not figures["floods"]:
        return f"In {span} no flood began above {level}, and it gave {alarms}."
    words = f"In {span} it caught {figures['floods_caught']:,} of {counted(figures['floods'], 'flood')} above {level}"
    early = f", typically {_warning_time(figures)} ahead," if figures["floods_caught"] else ","
    return f"{words}{early} with {alarms}."


def _on_rule(trial: Trial) -> str:
    if trial.verification.chances is None:
        return "It gives no chances, so it warns when its forecast passes the flood level."
    why = ", which did best on the validation period" if trial.warnings.floods else ""
    return f"It warns when the chance of a flood is {100 * trial.warnings.rule.chance:g}% or more{why}."


def _warning_time(figures: Figures) -> str:
    return spoken(pd.Timedelta(hours=figures["warning_hours"]).round("s"))


def _key_figures(trial: Trial, figures: Figures) -> dict[str, str]:
    shown = {"error, against the last reading": trial.gain.signed}
    if "floods" in figures:
        shown["floods caught"] = f"{figures['floods_caught']:,} of {figures['floods']:,}"
        if figures["floods_caught"]:
            shown["typical warning time"] = _warning_time(figures)
        late = figures["false_alarms_in_flood"]
        name = f"false alarms, {late:,} of them during a flood" if late else "false alarms"
        shown[name] = f"{figures['false_alarms']:,}"
    return shown
