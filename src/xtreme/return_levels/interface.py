"""`xtreme.frequency`."""

import logging
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from xtreme.errors import UserError, some_of
from xtreme.evt.analysis import Distribution, Fit, Method
from xtreme.evt.extraction import COMPLETENESS
from xtreme.evt.sample import CONFIDENCE
from xtreme.reading import ReadOptions
from xtreme.return_levels import arguments
from xtreme.return_levels.history import histories_of
from xtreme.return_levels.result import ReturnLevels
from xtreme.return_levels.result_set import Failure, ReturnLevelSet
from xtreme.return_levels.samples import Extraction
from xtreme.return_levels.sources import sources_of
from xtreme.return_levels.study import FrequencyStudy

log = logging.getLogger(__name__)

_MOST_LOGGED = 30  # warnings


def frequency(
    series: str | PathLike[str] | pd.Series | pd.DataFrame | ArrayLike,
    distribution: Distribution | str | Sequence[Distribution] | None = None,
    fit: Fit | None = None,
    threshold: float | None = None,
    *,
    periods: Sequence[float] | str | None = None,
    confidence: float | str = CONFIDENCE,
    perception: Any = None,
    interval: Any = None,
    history: str | PathLike[str] | None = None,
    low_outlier_threshold: float | None = None,
    years: tuple[int | None, int | None] | str | None = None,
    exclude_regulated: bool = False,
    duration: Sequence[str] | str | None = None,
    statistic: Literal["mean", "total"] | None = None,
    low: bool = False,
    sites: str | None = None,
    separation: str | None = None,
    year_start: int | None = None,
    completeness: float = COMPLETENESS,
    trend: bool = False,
    year: float | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    read: ReadOptions | None = None,
) -> ReturnLevels | ReturnLevelSet:
    """The return levels of a record, such as its 100-year flood, with confidence intervals.

    Args:
        series: `FILE[:COLUMN]`, a Series by year or by time, a DataFrame laid out like a file, or annual peaks.
        distribution: `gev`, `gumbel`, `lp3` or `gpd`, or a list of them to compare. By default it is `gev`;
            `gpd` with a threshold; and `lp3` with a regional skew, with a PeakFQ specification, or for minima.
        fit: `likelihood`, `l_moments` or `b17c`. By default it is whichever suits the sample.
        threshold: Fit the peaks over it, not annual maxima.
        periods: Return periods in years. By default they run from 2 to 500.
        confidence: Of the intervals, as a share or in percent.
        perception: Years in which any flood above a size would be on record: `"1890-1929:18000"`,
            `(1890, 1929, 18000)`, a file, a list of these, or a DataFrame.
        interval: A flood that is known only between bounds: `"1864:41000-60000"`, `(1864, 41000, 60000)`,
            a file, a list of these, or a DataFrame.
        history: A file of both, which may name each entry's site; or a PeakFQ specification.
        low_outlier_threshold: Peaks below it count only as being below it. 0 turns the Grubbs-Beck test off.
        years: The first and the last year to fit.
        exclude_regulated: Leave out peaks with the USGS's code 6 or C.
        duration: Fit means or totals over these durations, such as `["1d", "3d", "7d"]`.
        statistic: What a duration holds. By default it is the total of a column named for rain, else the mean.
        low: Fit annual minima.
        sites: The column that names each row's site, if it is not found; or `columns`, for a site in each column.
        separation: The time between two independent peaks over a threshold. By default it is `3d`.
        year_start: The year's first month, from 1 to 12. By default it lies outside the season of the extremes.
        completeness: The share of a year, and of that season, that must have readings.
        trend: Let the location change linearly with time.
        year: The year of the levels under a trend. By default it is the record's last.
        regional_skew: Bulletin 17C weighs the station's skew with it.
        regional_skew_mse: The regional skew's mean square error.
        read: The `data.read.*` settings.

    Returns:
        `ReturnLevels` for one fit. For several sites, distributions or durations, a `ReturnLevelSet`.

    >>> peaks = pd.Series([41, 55, 38, 72, 49, 60, 35, 90, 52, 47, 66, 58], range(2001, 2013))
    >>> result = frequency(peaks, "lp3", periods=[10, 100], perception="1950-2000:120", interval="1957:130-160")
    >>> result.levels.level.round().tolist()
    [82.0, 127.0]
    """
    arguments.require_within("the threshold", threshold)
    arguments.require_within("the low-outlier threshold", low_outlier_threshold, 0)
    arguments.require_within("the year", year)
    arguments.require_within("the completeness", completeness, 0, 1)
    if year_start is not None and year_start not in range(1, 13):
        raise UserError(f"the year's start, {year_start!r}, must be a month from 1 to 12.")
    if statistic not in (None, "mean", "total") or (statistic and duration is None):
        raise UserError(
            "the statistic is the mean or the total over a duration. Give one of those, and a duration."
        )
    regional = arguments.regional_skew_of(regional_skew, regional_skew_mse)
    histories = histories_of(perception, interval, history)
    is_peakfq = any(each.peakfq is not None for each in histories.values())
    is_lp3 = fit == "b17c" or regional or (fit is None and (low or is_peakfq))
    default = (
        "gpd" if threshold is not None and not (regional or fit == "b17c") else "lp3" if is_lp3 else "gev"
    )
    names = arguments.as_list(
        "distributions", distribution.lower() if isinstance(distribution, str) else distribution
    )
    names = names or [default]
    if "gpd" not in names and (threshold is not None or separation is not None):
        raise UserError(f"a threshold and a separation belong to the distribution gpd, not to {names[0]}.")
    if (histories or low_outlier_threshold is not None) and ("gpd" in names or low):
        raise UserError(
            "historical floods and low outliers belong to annual maxima, not to minima or peaks over a threshold."
        )
    if low and ("gpd" in names or trend):
        raise UserError(
            "minima are fitted by the year, with no threshold and no trend. Use lp3, gev or gumbel."
        )
    durations = arguments.durations_of(duration)
    if len(durations) > 1 and (histories or threshold is not None or low_outlier_threshold):
        raise UserError(
            "a threshold or a historical flood belongs to one duration. Fit each duration by itself."
        )

    def method(name: Distribution) -> Method:
        """In a comparison, a fit and a regional skew go to the distributions that take them."""
        suited = [each for each in names if (each == "lp3") == (fit == "b17c")]
        own_fit = fit if name in suited or not suited else None
        own_skew = regional if name == "lp3" or "lp3" not in names else None
        share = arguments.confidence_of(confidence)
        return Method(name, own_fit, trend, year, own_skew, low_outlier_threshold, share)

    study = FrequencyStudy(
        [method(name) for name in names],
        Extraction(
            threshold=threshold,
            separation=arguments.separation_of(separation),
            first_month=year_start and int(year_start),
            completeness=completeness,
            low=low,
            years=arguments.years_of(years),
            exclude_regulated=exclude_regulated,
        ),
        durations,
        None if statistic is None else statistic == "total",
        read.rain if read else None,
        arguments.periods_of(periods),
        histories,
        gev_for_negatives=low and distribution is None and fit is None and regional is None,
    )
    sources = sources_of(series, read or ReadOptions(), sites)
    unmatched = study.unmatched_histories(sources)
    outcomes = [outcome for site, source in sources.items() for outcome in study.at(site, source)]
    result = _gathered(outcomes)
    if unmatched:
        result.warnings.insert(0, f"The record lacks some sites of the history: {some_of(unmatched, 5)}.")
    for warning in result.warnings[:_MOST_LOGGED]:
        log.warning("%s", warning)
    if (more := len(result.warnings) - _MOST_LOGGED) > 0:
        log.warning(
            "There are %s more warnings. The page, the CSV table and the JSON hold them all.", f"{more:,}"
        )
    return result


def _gathered(outcomes: list[ReturnLevels | Failure]) -> ReturnLevels | ReturnLevelSet:
    results = [each for each in outcomes if isinstance(each, ReturnLevels)]
    failures = [each for each in outcomes if isinstance(each, Failure)]
    if not results:
        sites = {each.site for each in failures}
        several = (
            f"none of the {len(sites):,} sites could be fitted. At {failures[0].site}: "
            if len(sites) > 1
            else ""
        )
        raise UserError(several + failures[0].error if failures else "the table has no rows of any site.")
    return results[0] if len(outcomes) == 1 else ReturnLevelSet(results, failures)
