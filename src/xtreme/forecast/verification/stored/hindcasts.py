"""From sources and readings to hindcasts that can be held side by side."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.caveats import notice, warn
from xtreme.data.record import Record
from xtreme.durations import DAY
from xtreme.errors import some_of
from xtreme.forecast.inference.levels import LONE_NAME, AskedLevels
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.warning import EVEN_CHANCE, WarningRule
from xtreme.forecast.quantiles import Origins, Values
from xtreme.forecast.verification.flood_warnings import PeakForecasts, WarningVerification
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.probabilistic import Spread, flood_level
from xtreme.forecast.verification.stored.alignment import Alignment
from xtreme.forecast.verification.stored.pairing import Pairs
from xtreme.forecast.verification.stored.shifts import apparent_shift
from xtreme.forecast.verification.stored.source import QUANTILES, Source
from xtreme.quality.flags import FlagLimits, find_flags
from xtreme.reporting.wording import amount, spoken

Thresholds = Mapping[str, Mapping[str, float]]  # by gauge, its warning levels by name, rising

_TAIL_SHAPE = 0.25  # where a source has none; it touches only probabilities below 5%
_OTHER_UNIT = 3  # times too high or too low
_NEVER = 1e15  # a threshold for the gauges that lack a warning level


def hindcasts_of(
    sources: Sequence[Source], readings: Record, asked: AskedLevels, warning_chance: float | None
) -> tuple[dict[str, Hindcast], Thresholds]:
    """By the source's name, on the forecasts that all of them have."""
    longest = min(map(_horizon, sources)) if len(sources) > 1 else np.inf
    with ExitStack() as files:
        pairs = [Pairs.of(source, readings, files, longest) for source in sources]
        aligned = Alignment.of(pairs)
        thresholds, hindcasts = _thresholds(aligned, pairs, asked), {}
        lowest = {gauge: min(levels.values()) for gauge, levels in thresholds.items()}
        for source, chosen in zip(pairs, aligned.chosen, strict=True):
            name = source.source.name
            if source.is_cut:
                notice(
                    f"{name} is verified over the shortest horizon of the sources, and warns by that part alone."
                )
            hindcasts[name] = _hindcast(aligned, source, chosen, lowest, warning_chance)
            _warn_of_shifts(name, hindcasts[name], aligned)
        _warn_of_spikes(aligned, lowest)
    for name, hindcast in hindcasts.items():
        _warn_of_units(name, hindcast)
    is_whole = all(source.is_whole for source in sources)
    return {name: _with_peaks(each, is_whole) for name, each in hindcasts.items()}, thresholds


def by_level(hindcast: Hindcast, thresholds: Thresholds) -> dict[str, dict[str, float]]:
    """The events at each warning level, where there are several."""
    names, verification = (
        dict.fromkeys(name for own in thresholds.values() for name in own),
        hindcast.verification,
    )
    if all(len(own) == 1 for own in thresholds.values()) or not verification.peaks.is_whole:
        return {}
    figures = {}
    for name in names:
        levels = {gauge: own.get(name, _NEVER) for gauge, own in thresholds.items()}
        rule, peaks = replace(verification.rule, levels=levels), replace(verification.peaks, issued=None)
        own = verification if rule == verification.rule else WarningVerification(hindcast.record, peaks, rule)
        figures[name] = own.figures()
    return figures


def _with_peaks(hindcast: Hindcast, is_whole: bool) -> Hindcast:
    if is_whole:
        return hindcast
    verification = hindcast.verification
    return replace(
        hindcast, verification=replace(verification, peaks=replace(verification.peaks, is_whole=False))
    )


def _horizon(source: Source) -> float:
    """In seconds, by its first batch."""
    rows = next(source.batches(), None)
    return np.inf if rows is None else float((rows.times - np.repeat(rows.issued, rows.counts)).max())


def _thresholds(aligned: Alignment, sources: Sequence[Pairs], asked: AskedLevels) -> Thresholds:
    """Those that were asked for, or else the latest with which forecasts were issued, or else the usual one."""
    names = {series: aligned.readings.series[series] for series in aligned.gauges}
    thresholds = asked.for_gauges([*names.values()])
    for source in sources:
        if "level" in source.forecasts:
            for series, level in source.forecasts.groupby("series")["level"].last().dropna().items():
                if series in names:
                    thresholds.setdefault(names[series], {LONE_NAME: level})
    if lacking := {series: name for series, name in names.items() if name not in thresholds}:
        at = f" at {some_of([*lacking.values()])}" if len(lacking) < len(names) else ""
        notice(
            f"With no threshold given{at}, a flood is what 1% of the readings exceed. threshold= sets another."
        )
    return thresholds | {
        name: {LONE_NAME: flood_level(aligned.readings_of(each))} for each, name in lacking.items()
    }


def _hindcast(
    aligned: Alignment, source: Pairs, chosen: Origins, levels: dict[str, float], chance: float | None
) -> Hindcast:
    predicted, spread = aligned.array(source, chosen, "predicted"), None
    highest = np.fmax.reduce(predicted, axis=1).astype(float)
    verification = _verification(aligned, source, chosen, highest, levels, chance)
    if source.levels:
        arrays = (aligned.array(source, chosen, name) for name in ("lower", "upper", "crps", "rank"))
        spread = Spread(source.levels, *arrays)
    usual = [own[np.isfinite(own)] for own in map(aligned.readings_of, aligned.gauges)]
    hindcast = Hindcast(verification, predicted, aligned.known_at_issue[0], spread, usual)
    for own in hindcast.gauges.values():
        # The CRPS of a value without quantiles is its absolute error.
        if spread and (is_single := np.isnan(spread.crps[own]) & np.isfinite(predicted[own])).any():
            spread.crps[own][is_single] = np.abs(predicted[own] - hindcast.observed(own))[is_single]
    return hindcast


def _verification(
    aligned: Alignment,
    source: Pairs,
    chosen: Origins,
    highest: Values,
    levels: dict[str, float],
    chance: float | None,
) -> WarningVerification:
    (record, origins), (_, is_open) = aligned.on_grid, aligned.known_at_issue
    forecasts = source.forecasts.iloc[chosen]
    gaps = np.diff(origins)[np.diff(aligned.series) == 0]
    every = int(np.median(gaps)) if len(gaps) else 1
    peaks = PeakForecasts(
        origins,
        aligned.horizon,
        max(every, source.source.every // record.step) if source.source.every else every,
        True,
        highest,
        _distribution(forecasts, highest),
        is_open=is_open,
        lasts=0 if source.source.every else aligned.horizon,
        delay=aligned.delay,
    )
    rule = WarningRule(levels=levels, chance=chance or _own_chance(source, forecasts, levels))
    verification = WarningVerification(record, peaks, rule)
    if chance is None and "warning_stands" in forecasts:
        verification = _as_issued(verification, forecasts)
    return verification


def _distribution(forecasts: pd.DataFrame, highest: Values) -> PeakDistribution | None:
    """A forecast that has none is sure of its peak."""
    if QUANTILES[0] not in forecasts or forecasts[QUANTILES[0]].isna().all():
        return None
    quantiles = forecasts[QUANTILES].to_numpy()
    quantiles = np.where(np.isnan(quantiles), highest[:, None].astype(quantiles.dtype), quantiles)
    shape = forecasts["tail_shape"].median() if "tail_shape" in forecasts else np.nan
    return PeakDistribution(quantiles, float(shape) if np.isfinite(shape) else _TAIL_SHAPE)


def _own_chance(source: Pairs, forecasts: pd.DataFrame, levels: dict[str, float]) -> float:
    if source.source.chance_at:
        return source.source.chance_at(levels)
    chances = forecasts.filter(["warning_chance"]).dropna().to_numpy()
    return float(chances[-1, 0]) if chances.size else EVEN_CHANCE


def _as_issued(verification: WarningVerification, forecasts: pd.DataFrame) -> WarningVerification:
    """A warning that was issued for the threshold in question counts as it was, and others are worked out."""
    stands, levels = forecasts["warning_stands"].to_numpy(), verification.levels[verification.series]
    is_issued = np.isclose(forecasts["level"].to_numpy(), levels, rtol=1e-9, atol=0) & np.isfinite(stands)
    if not is_issued.any():
        return verification
    issued = stands > 0 if is_issued.all() else np.where(is_issued, stands > 0, verification.warnings)
    return replace(verification, peaks=replace(verification.peaks, issued=issued))


def _warn_of_shifts(name: str, hindcast: Hindcast, aligned: Alignment) -> None:
    shifted, step = defaultdict(list), aligned.readings.step
    delay = aligned.delay // step
    for series, own in aligned.gauges.items():
        predicted = hindcast.predicted[own]
        counts = np.isfinite(predicted).sum(axis=0)
        columns = np.flatnonzero(counts >= counts.max() / 2)[:2]
        issues, leads = aligned.origins[own] + delay, (columns + 1) * aligned.stride - delay
        if shift := apparent_shift(aligned.readings_of(series), step, issues, leads, predicted[:, columns]):
            shifted[shift].append(aligned.readings.series[series])
    for shift, gauges in sorted(shifted.items(), key=lambda each: -len(each[1]))[:3]:
        warn(
            f"The readings{f' at {some_of(gauges)}' if hindcast.has_many else ''} seem shifted in time against "
            f"{name}: they are stamped about {spoken(abs(shift) * step)} {'late' if shift > 0 else 'early'}. "
            "Check the time zones of both, since a shift wrongs the forecasts."
        )


def _warn_of_spikes(aligned: Alignment, thresholds: Mapping[str, float]) -> None:
    """A sensor's spike above the threshold counts as a flood that every forecast missed."""
    found = []
    for series, own in aligned.gauges.items():
        gauge, values = aligned.readings.series[series], aligned.readings_of(series)
        limits, first = FlagLimits.learn(values, aligned.readings.step), aligned.origins[own].min()
        times = aligned.readings.times[aligned.readings.starts[series] :]
        found += [
            f"{gauge} at {flag.describe(times)}" if gauge else flag.describe(times)
            for flag in (find_flags(values, limits) if limits else ())
            if flag.kind == "spike"
            and flag.first > first
            and flag.value > max(thresholds.get(gauge, np.inf), values[flag.first - 1])
        ]
    if found and aligned.readings.step < DAY:  # a real flood may last a single day
        warn(
            f"Flagged spikes count as floods here, {len(found):,} in all. The first is {found[0]}. "
            "If they are faults, remove them from the readings."
        )


def _warn_of_units(name: str, hindcast: Hindcast) -> None:
    peaks = hindcast.by_forecast.assign(predicted=hindcast.verification.peaks.predicted)
    typical = peaks.groupby(hindcast.verification.series)[["predicted", "peak"]].median()
    ratio = (typical["predicted"] / typical["peak"])[(typical > 0).all(axis=1)].median()
    if ratio > _OTHER_UNIT or ratio < 1 / _OTHER_UNIT:
        warn(
            f"The values of {name} are typically {amount(ratio, digits=2)} times the readings. Are the units alike?"
        )
