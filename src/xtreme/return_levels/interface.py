"""`xtreme.frequency`."""

import logging
import math
from numbers import Real
from os import PathLike

import pandas as pd
from numpy.typing import ArrayLike

from xtreme.durations import seconds_in
from xtreme.errors import UserError
from xtreme.evt.analysis import Analysis, Distribution, Fit, Method, require_enough
from xtreme.evt.bulletin17c import RegionalSkew
from xtreme.evt.extraction import COMPLETENESS
from xtreme.reading import ReadOptions
from xtreme.return_levels.result import ReturnLevels
from xtreme.return_levels.samples import Extraction
from xtreme.return_levels.sources import source_of

log = logging.getLogger(__name__)


def frequency(
    series: str | PathLike[str] | pd.Series | pd.DataFrame | ArrayLike,
    distribution: Distribution | None = None,
    fit: Fit | None = None,
    threshold: float | None = None,
    *,
    separation: str | None = None,
    year_start: int | None = None,
    completeness: float = COMPLETENESS,
    trend: bool = False,
    year: float | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    read: ReadOptions | None = None,
) -> ReturnLevels:
    """The 2- to 500-year levels of a record, with 95% intervals.

    `series` is `FILE[:COLUMN]`, a Series by year or by time, or plain annual peaks. The other arguments are
    the flags of `xtreme frequency`, and `read` holds its `data.read.*` settings.

        result = xtreme.frequency("peaks.csv", distribution="lp3")
        result.levels.set_index("period").loc[100]
        result.write_page("levels.html")
    """
    _require_within("the threshold", threshold)
    _require_within("the year", year)
    _require_within("the completeness", completeness, 0, 1)
    if year_start is not None and year_start not in range(1, 13):
        raise UserError(f"the year's start, {year_start!r}, must be a month from 1 to 12.")
    regional = _regional(regional_skew, regional_skew_mse)
    if distribution is None:
        distribution = "lp3" if fit == "b17c" or regional else "gev" if threshold is None else "gpd"
    method = Method(distribution, fit, trend, year, regional)
    if distribution != "gpd" and (threshold is not None or separation is not None):
        raise UserError(
            f"a threshold and a separation belong to the distribution gpd, not to {distribution}."
        )
    first_month = None if year_start is None else int(year_start)
    extraction = Extraction(distribution == "gpd", threshold, _span(separation), first_month, completeness)

    source = source_of(series, extraction, read or ReadOptions())
    require_enough(source.sample)
    result = ReturnLevels(source, Analysis.of(source.sample, method))
    for warning in result.warnings:
        log.warning("%s", warning)
    return result


def _regional(skew: float | None, error: float | None) -> RegionalSkew | None:
    if skew is None and error is None:
        return None
    if skew is None or error is None:
        raise UserError("a regional skew and its mean square error go together. Give both.")
    _require_within("the regional skew", skew, -3, 3)
    _require_within("the regional skew's mean square error", error, 1e-6, 1e6)
    return RegionalSkew(skew, error)


def _span(separation: str | None) -> pd.Timedelta | None:
    if separation is None:
        return None
    try:
        return pd.Timedelta(seconds=0 if str(separation) == "0" else seconds_in(str(separation)))
    except (ValueError, OverflowError):
        raise UserError(f"the separation '{separation}' is not a duration such as 3d or 36h, or 0.") from None


def _require_within(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> None:
    if value is not None and not (
        isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most
    ):
        limits = f" from {least:g} to {most:g}" if math.isfinite(least) else ""
        raise UserError(f"{name}, {value!r}, must be a finite number{limits}.")
