"""The peaks of a continuous record: a series with a sorted time index, in which NaN is missing."""

import calendar

import numpy as np
import pandas as pd

from xtreme.durations import describe, seconds_in
from xtreme.errors import UserError
from xtreme.evt.moving_window import MovingWindow
from xtreme.evt.sample import Sample, Values

YEAR = seconds_in("1y")
COMPLETENESS = 0.8
FEWEST_OVER_THRESHOLD = 10
_DAY = seconds_in("1d")
SEPARATION = pd.Timedelta(days=3)
# Where declustering would keep this share of the readings over a threshold, they are independent as they are.
_INDEPENDENT = 0.9
_LOW_SEASON = 0.1  # of the range of the seasons' peaks
_PEAKS_A_YEAR = 3  # over a threshold that is not given


def annual_maxima(
    series: pd.Series,
    first_month: int | None = None,
    completeness: float = COMPLETENESS,
    window: MovingWindow | None = None,
    low: bool = False,
) -> Sample:
    """A year is named for the calendar year in which it ends, and by default begins in the low season.

    It counts if it has `completeness` of its days, and also of the days on which floods tend to come.
    The readings settle both, so that every `window` has the same years. With `low`, all is mirrored for minima.
    """
    sign, season_name = (-1, "low season") if low else (1, "flood season")
    months = _by_month(sign * series.dropna())
    first_month = first_month or _low_season(months)
    names = months.index.month
    years = months.index.year + ((names >= first_month) & (first_month > 1))
    # A river that runs dry has many equal minima, and all of them mark the season.
    floods = months.peak.nlargest(
        max(round(months.share.sum() / 12), 1), "all" if low else "first"
    ).index.month
    season = np.bincount(floods, minlength=13)[names] / len(floods)
    if window:
        months["peak"] = (sign * window.over(series, low)).resample("MS").max()
    table = months.assign(days=months.share / 12, season=months.share * season).groupby(years)
    table = table.agg({"peak": "max", "days": "sum", "season": "sum"})
    is_whole = (table[["days", "season"]].min(axis=1) >= completeness - 1e-9) & table.peak.notna()
    whole, partial = table[is_whole], table[~is_whole]
    left_out = {
        int(year): f"{row.days:.0%} of its days have readings"
        if row.days < completeness or not row.days
        else f"{row.season:.0%} of its {season_name} has readings"
        if row.season < completeness
        else "every window has a gap"
        for year, row in partial.iterrows()
    }
    high = partial.peak[partial.peak > whole.peak.quantile(0.75)]
    caveats = [
        f"{year} is left out as incomplete, although it reached {sign * peak:.5g}, {'less' if low else 'more'} than "
        f"most years do. The levels may be too {'high' if low else 'low'} for it; a lower completeness keeps it."
        for year, peak in high.items()
    ]
    kind = "calendar years" if first_month == 1 else f"years that begin in {calendar.month_name[first_month]}"
    return Sample(
        sign * whole.peak.to_numpy(np.float64),
        whole.index.to_numpy(np.float64),
        f"{'minima' if low else 'maxima'} of {f'{window} in ' if window else ''}{kind}",
        left_out=left_out,
        caveats=tuple(caveats),
        low=low,
    )


def peaks_over_threshold(
    series: pd.Series,
    threshold: float | None = None,
    separation: pd.Timedelta | None = None,
    observed_years: float | None = None,
) -> Sample:
    """Readings over `threshold` that follow each other within `separation` are one event, with one peak.

    `observed_years` is given for a list of floods, whose times do not tell it.
    """
    series, caveats = series.dropna(), []
    # Neighbouring readings are one event however long the step, but a list of floods has no step.
    step = pd.Timedelta(seconds=0 if observed_years else usual_step(series))
    span = max(SEPARATION, step) if separation is None else separation
    observed_years = observed_years or float(_covered_seconds(series).sum() / YEAR)
    if threshold is None:
        threshold = _threshold_for(series, span, _PEAKS_A_YEAR * observed_years)
        caveats.append(
            f"The threshold, {threshold:.5g}, was chosen to give up to {_PEAKS_A_YEAR} peaks a year. "
            "Try others, and see whether the levels change."
        )
    over = series[series > threshold]
    if over.empty:
        raise UserError(f"no reading lies over the threshold {threshold:g}; the highest is {series.max():g}.")
    peaks = _declustered(over, span)
    if separation is None and len(peaks) >= _INDEPENDENT * len(over):
        peaks, span, kind = (
            over,
            pd.Timedelta(0),
            "readings over {:.5g}, which come singly and are not declustered",
        )
    else:
        kind = "peaks over {:.5g}, " + (f"more than {describe(span)} apart" if span else "not declustered")
    return Sample(
        peaks.to_numpy(np.float64),
        (peaks.index.year + (peaks.index.day_of_year - 1) / 366).to_numpy(np.float64),
        kind.format(threshold),
        float(threshold),
        observed_years,
        caveats=tuple(caveats),
        separation=span,
    )


def gaps_of(series: pd.Series) -> Values:
    """The seconds from each reading to the next."""
    return np.diff(series.index.to_numpy()) / np.timedelta64(1, "s")


def usual_step(series: pd.Series) -> float:
    return float(np.median(gaps_of(series))) if len(series) > 1 else _DAY


def _covered_seconds(series: pd.Series) -> Values:
    """A reading stands for the time until the next, unless that is a gap. Years of daily readings are no gap."""
    step = usual_step(series)
    gaps = np.append(gaps_of(series), step)
    return np.where(gaps <= 1.5 * max(step, _DAY), gaps, step)


def _by_month(series: pd.Series) -> pd.DataFrame:
    """Each month's `peak`, and the `share` of it that has readings."""
    frame = pd.DataFrame({"peak": series.to_numpy(), "share": _covered_seconds(series)}, index=series.index)
    months = frame.resample("MS").agg({"peak": "max", "share": "sum"})
    return months.assign(share=(months.share / (_DAY * months.index.days_in_month)).clip(upper=1))


def _low_season(months: pd.DataFrame) -> int:
    """The month whose first day has the lowest peaks around it, so that no flood counts in two years."""
    peaks = months.peak.groupby(months.index.month).mean().reindex(range(1, 13))
    peaks = peaks.fillna(peaks.min()).to_numpy()
    around = np.roll(peaks, 2) + 2 * np.roll(peaks, 1) + 2 * peaks + np.roll(peaks, -1)
    # A record that begins in the low season keeps its own years, and so loses none.
    own = months.index[0].month
    return own if around[own - 1] <= around.min() + _LOW_SEASON * np.ptp(around) else int(around.argmin()) + 1


def _declustered(over: pd.Series, separation: pd.Timedelta) -> pd.Series:
    events = np.cumsum(np.append(0, gaps_of(over) > separation.total_seconds()))
    return over.iloc[pd.Series(over.to_numpy()).groupby(events).idxmax().to_numpy()]


def _threshold_for(series: pd.Series, separation: pd.Timedelta, wanted: float) -> float:
    """The highest that gives `wanted` events, or fewer where a river has fewer floods, as under snowmelt."""

    def events(threshold: float) -> int:
        return int((gaps_of(series[series > threshold]) > separation.total_seconds()).sum()) + 1

    # What lies below nearly every year's maximum is no flood.
    floods = events(series.groupby(series.index.year).max().quantile(0.1))
    candidates = np.quantile(series, 1 - np.geomspace(1 / len(series), 0.25, 120), method="lower")
    enough = max(min(wanted, floods), FEWEST_OVER_THRESHOLD)
    return float(candidates[np.argmax([min(events(each), enough) for each in candidates])])
