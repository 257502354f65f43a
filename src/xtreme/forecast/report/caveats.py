"""What a reader should know before trusting forecasts, or their figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from xtreme.forecast.verification.events import FEW_FLOODS
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.reporting.verdict import LEAST_GAIN
from xtreme.reporting.wording import counted, percent

Figures = Mapping[str, float]

MUCH_WARNING = 0.25  # of the time
LOW_PEAK = 0.8  # of the observed peak or rise
_LOW_COVERAGE = 0.8


def caveats_on(hindcast: Hindcast, figures: Figures) -> list[str]:
    return [
        *(_on_counts(hindcast, figures) if "floods" in figures else ()),
        *_on_probabilities(hindcast, figures),
        *_on_errors(hindcast),
    ]


def _on_counts(hindcast: Hindcast, figures: Figures) -> Iterator[str]:
    if not figures["floods"]:
        yield "With no flood, its warnings cannot be judged. Test on a longer or wetter period."
    elif figures["floods"] < FEW_FLOODS:
        floods = counted(figures["floods"], "flood")
        yield f"With only {floods}, the counts are uncertain: another period could give very different ones."
    events = hindcast.verification.events
    due = len(events.onsets) if hindcast.period is None else int(hindcast.period[events.onsets].sum())
    if (unseen := due - len(events.floods)) > 0:
        yield f"The counts leave out {counted(unseen, 'flood')} that no scored forecast covered, as at a gap."
    if figures["warning_share"] > MUCH_WARNING:
        yield f"A warning was in effect {percent(figures['warning_share'])} of the time, too much to act on."
    if figures["floods"] and (share := _share_of_rise_forecast(hindcast)) < LOW_PEAK:
        yield (
            "It underestimates floods as they begin: the last forecast before one typically showed "
            f"{max(share, 0):.0%} of the rise to come."
        )


def _share_of_rise_forecast(hindcast: Hindcast) -> float:
    last = np.searchsorted(hindcast.origins, hindcast.verification.events.floods) - 1
    start = hindcast.persistence[last]
    forecast = hindcast.verification.peaks.predicted[last] - start
    real = hindcast.by_forecast["peak"].to_numpy()[last] - start
    return float(np.median(forecast[real > 0] / real[real > 0])) if (real > 0).any() else 1.0


def _on_probabilities(hindcast: Hindcast, figures: Figures) -> Iterator[str]:
    if (choice := hindcast.choice) and choice.validation:
        why = ""
        if not choice.floods:
            why = "is a default, since no probability gave a hit in the validation period"
        elif choice.floods < FEW_FLOODS:
            why = f"was chosen on only {counted(choice.floods, 'flood')} of the validation period"
        elif not choice.validation.is_whole:
            why = f"was chosen on only {counted(len(choice.validation.origins), 'validation window')}"
        if why:
            yield f"Its warning probability, {choice.rule.chance:.0%}, {why}. task.warning_chance sets another."
    if (coverage := figures.get("coverage_90_high", 1)) < _LOW_COVERAGE:
        yield f"When it expects high water, its 90% intervals cover only {coverage:.0%} of the readings."
    if figures.get("floods", 1) and figures.get("brier", 0) > figures.get("brier_climatology", 1):
        yield "Its probabilities of a flood are worse than climatology, which is the long-run frequency."


def _on_errors(hindcast: Hindcast) -> Iterator[str]:
    if hindcast.gain.share >= LEAST_GAIN > hindcast.gain_over_constant:
        yield "Always saying 0, or the usual reading, has about as low an error, or a lower one."
    if hindcast.gain.share >= LEAST_GAIN and hindcast.gain.interval is None:
        yield "The period is too short to tell its gain from sampling uncertainty."
    if hindcast.has_many and len(losing := hindcast.losing):
        yield (
            f"It is no better than persistence at {counted(len(losing), hindcast.noun)}. At the worst, "
            f"{hindcast.record.series[losing.idxmin()]}, its error is {percent(abs(losing.min()))} higher."
        )
