"""Whether a duty hydrologist can trust a set of forecasts, in words."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.forecast.report.caveats import LOW_PEAK, MUCH_WARNING, Figures, caveats_on
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.largest_floods import peak_lead
from xtreme.reporting.verdict import LEAST_GAIN, Grade, Verdict, intervals_hold, no_better, on_intervals
from xtreme.reporting.wording import amount, counted, percent, rounded_threshold, spoken

_FALSE_FOR_EACH_HIT = 2
_FEWEST_FORECASTS = 10


def verdict_on(hindcast: Hindcast, figures: Figures) -> Verdict:
    findings = [
        _on_error(hindcast, figures),
        _on_leads(hindcast),
        _on_peaks(hindcast, figures),
        _on_intervals(hindcast, figures),
        f"{_on_floods(hindcast, figures)} {_on_rule(hindcast)}",
    ]
    return Verdict(
        *_judged(hindcast, figures),
        [each for each in findings if each],
        caveats_on(hindcast, figures),
        _key_figures(hindcast, figures),
    )


def with_upper_bound(verdict: Verdict, bound: Hindcast, figures: Figures, told: str) -> Verdict:
    """The verdict without a weather forecast, and beside it the figures of a model that was `told` the weather."""
    words = [f"its error is {bound.gain.against('persistence')}"]
    if math.isfinite(figures["peak_ratio"]):
        words.append(f"its peak ratio is {figures['peak_ratio']:.2f}")
    if figures.get("floods"):
        words.append(f"it warned of {_hits(figures)}{_warning_time(figures)} with {_false_alarms(figures)}")
    return replace(
        verdict,
        headline=f"Without a weather forecast, {verdict.headline[0].lower()}{verdict.headline[1:]}",
        findings=[
            *verdict.findings,
            f"As an upper bound, {told}, {'; '.join(words)}. Expect less from a real weather forecast. "
            "The figures in metrics.json and the forecasts in predictions.parquet are those of this upper bound.",
        ],
        beside={"upper bound": _key_figures(bound, figures)},
    )


def _judged(hindcast: Hindcast, figures: Figures) -> tuple[Grade, str]:
    if (count := len(hindcast.origins)) < _FEWEST_FORECASTS:
        return Grade.MIXED, f"With only {counted(count, 'forecast')}, it is too early for a verdict."
    gain, fault = hindcast.gain, _fault_of_warnings(figures)
    is_low = figures["peak_ratio"] < LOW_PEAK
    if not gain.share >= LEAST_GAIN or hindcast.gain_over_constant < LEAST_GAIN:
        poor = no_better(gain.share, "persistence")
        if gain.share >= LEAST_GAIN:
            poor = no_better(hindcast.gain_over_constant, "a constant")
        if figures.get("hits") and not fault:
            return Grade.MIXED, f"Its forecasts are {poor}; only its warnings are of some use."
        return Grade.USELESS, f"These forecasts are useless: they are {poor}."
    if not gain.is_sure:
        low = ", and it underestimates floods" * is_low
        return Grade.MIXED, f"Its gain over persistence is not significant at 95%{low}."
    better = "It is better than persistence"
    if len(hindcast.losing):
        better += f" at most {hindcast.nouns}"
    if faults := [each for each in ("it underestimates floods" * is_low, fault) if each]:
        return Grade.MIXED, f"{better}, but {', and '.join(faults)}."
    if figures["peak_ratio"] > 1 / LOW_PEAK:
        return Grade.MIXED, f"{better}, but it overestimates floods."
    if not figures.get("floods"):
        return Grade.MIXED, f"{better}, but its warnings are untested."
    if (spread := hindcast.spread) and not intervals_hold(figures[spread.coverage_name], spread.nominal):
        return Grade.MIXED, f"{better}, but its intervals are not reliable."
    return Grade.GOOD, f"{better}, and it warned of {'most' if figures['misses'] else 'all'} floods."


def _fault_of_warnings(figures: Figures) -> str:
    if not figures.get("floods"):
        return ""
    hits = figures["hits"]
    if hits == figures["misses"]:
        return "it missed half the floods"
    if hits < figures["misses"]:
        return f"it missed {'most floods' if hits else 'every flood'}"
    if figures["warning_share"] > MUCH_WARNING:
        return "it warns much of the time"
    needless = figures["false_alarms"] - figures["false_alarms_in_flood"]
    return "most of its warnings were false alarms" if needless > _FALSE_FOR_EACH_HIT * hits else ""


def _on_error(hindcast: Hindcast, figures: Figures) -> str:
    words = f"Up to {spoken(hindcast.lead_time(hindcast.horizon))} ahead, its error"
    gain, skills = hindcast.gain.against("persistence"), hindcast.skills
    explained = "Persistence repeats the last reading."
    if hindcast.has_many:
        ahead = f"It is ahead at {int(skills.count()) - len(hindcast.losing):,} of {len(skills):,}."
        return f"{words} at the median {hindcast.noun} is {gain}. {ahead} {explained}"
    return f"{words} is typically {amount(figures['rmse'], hindcast.record.unit, 3)}, {gain}. {explained}"


def _on_leads(hindcast: Hindcast) -> str:
    """Names the longest stretch of lead times at which the forecasts are ahead."""
    skills = hindcast.by_lead()["skill"]
    gains = skills.to_numpy()
    ahead = gains >= LEAST_GAIN
    if not ahead.any():
        return "It beats persistence at no lead time."
    firsts, ends = np.flatnonzero(np.diff(ahead, prepend=False, append=False)).reshape(-1, 2).T
    longest = (ends - firsts).argmax()
    start, end = (
        spoken(hindcast.lead_time(skills.index[each] + 1)) for each in (firsts[longest], ends[longest] - 1)
    )
    if ahead.all():
        by = f": by {percent(gains[0])} at {start}, and by {percent(gains[-1])} at {end}"
        return f"It beats persistence at every lead time{by if len(gains) > 1 else ''}."
    stretch = f"at a lead time of {end}" if start == end else f"at lead times from {start} to {end}"
    if len(firsts) > 1:
        return f"It beats persistence {stretch}, and at only some of the others."
    if ahead[0]:
        return f"It beats persistence up to a lead time of {end}, and no further."
    return f"It beats persistence only {stretch}."


def _on_peaks(hindcast: Hindcast, figures: Figures) -> str:
    if not math.isfinite(ratio := figures["peak_ratio"]):
        return ""
    step, count = hindcast.record.step, len(hindcast.largest_floods)
    which = f"each {hindcast.noun}'s highest peaks" if hindcast.has_many else f"the {count} highest peaks"
    lead = spoken(hindcast.lead_time(peak_lead(step, hindcast.horizon)[0]))
    hours = figures["peak_timing_hours"]
    timing = f"{spoken(pd.Timedelta(hours=hours).round('s'))} early or late" if hours else "on time"
    words = (
        f"About {lead} before {'the highest peak' if count == 1 else which}, its forecast peak was "
        f"typically {ratio:.0%} of the observed one, and {timing}."
    )
    if LOW_PEAK <= ratio <= 1 / LOW_PEAK:
        return words
    return f"It {'underestimates' if ratio < 1 else 'overestimates'} floods. {words}"


def _on_intervals(hindcast: Hindcast, figures: Figures) -> str:
    if not (spread := hindcast.spread):
        return on_intervals(None, "readings")
    words = on_intervals(figures[spread.coverage_name], "readings", spread.nominal)
    if (at_peaks := figures.get("coverage_90_floods")) is None:
        return words
    return f"{words} Around the highest peaks they cover {at_peaks:.0%}."


def _on_floods(hindcast: Hindcast, figures: Figures) -> str:
    if "floods" not in figures:
        return "Floods and false alarms are not counted, since only some of the period's windows were scored."
    record = hindcast.record
    span = spoken(pd.Timedelta(np.ptp(record.times[hindcast.origins])) + hindcast.horizon * record.step)
    level = "each gauge's own threshold"
    if "flood_level" in figures:
        level = rounded_threshold(figures["flood_level"], record.unit)
    alarms = _false_alarms(figures)
    if in_flood := figures["false_alarms_in_flood"]:
        how_many = "" if in_flood == figures["false_alarms"] else f"{in_flood:,} of them "
        alarms += f" ({how_many}raised too late, during a flood)"
    if not figures["floods"]:
        return f"In {span} no flood began above {level}, and it gave {alarms}."
    return f"In {span} it warned of {_hits(figures)} above {level}{_warning_time(figures)} with {alarms}."


def _on_rule(hindcast: Hindcast) -> str:
    verification = hindcast.verification
    if verification.peaks.issued is not None:
        return "The warnings are those that were issued."
    if verification.chances is None:
        return "It gives no probabilities, so it warns when its forecast exceeds the threshold."
    why = ", which did best on the validation period" if hindcast.choice and hindcast.choice.floods else ""
    return f"It warns when the probability of a flood is {100 * verification.rule.chance:g}% or more{why}."


def _hits(figures: Figures) -> str:
    return f"{figures['hits']:,} of {counted(figures['floods'], 'flood')}"


def _false_alarms(figures: Figures) -> str:
    return counted(figures["false_alarms"], "false alarm")


def _warning_time(figures: Figures) -> str:
    return f", typically {_lead_of_warnings(figures)} ahead," if figures["hits"] else ","


def _lead_of_warnings(figures: Figures) -> str:
    return spoken(pd.Timedelta(hours=figures["warning_hours"]).round("s")) if figures["hits"] else "-"


def _key_figures(hindcast: Hindcast, figures: Figures) -> dict[str, str]:
    shown = {"error, against persistence": hindcast.gain.signed}
    if math.isfinite(figures["peak_ratio"]):
        shown["forecast peak / observed peak"] = f"{figures['peak_ratio']:.2f}"
    if figures.get("floods"):
        shown["floods warned of"] = f"{figures['hits']:,} of {figures['floods']:,}"
        shown["typical lead time of a warning"] = _lead_of_warnings(figures)
    if "floods" in figures:
        shown["false alarms"] = f"{figures['false_alarms']:,}"
    return shown
