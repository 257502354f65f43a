"""How well the height and the time of the largest floods were forecast, about a day before their peaks."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from xtreme.forecast.quantiles import Values

FLOODS = 10  # of each gauge
_LEAD, _TOLERANCE, _APART = (pd.Timedelta(hours=hours) for hours in (24, 12, 72))

PEAK_MEANINGS = {
    "peak_ratio": "The forecast peak over the observed one, about a day ahead: the median of the ten largest floods.",
    "peak_timing_hours": "The median error in the time of those peaks, in hours, whether early or late.",
    "coverage_90_floods": "The share of readings around those peaks that the 90% interval covers.",
}


def peak_lead(step: pd.Timedelta, horizon: int) -> tuple[int, int]:
    """In steps: how long before a peak its forecast is issued, and how far from the peak that is searched.

    They are 24 and 12 hours, or two thirds and one third of a horizon that is shorter than 36 hours.
    """
    tolerance = min(max(_TOLERANCE // step, 1), horizon // 3)
    return min(math.ceil(_LEAD / step), horizon - tolerance), tolerance


def largest_floods(
    readings: Values,
    origins: NDArray[np.int64],
    predicted: Values,
    step: pd.Timedelta,
    interval: tuple[Values, Values] | None = None,
    datum: float = 0.0,
) -> pd.DataFrame:
    """The ten largest floods of one gauge that have a forecast from about a day before, the largest first.

    A flood's peak is the highest reading within three days, or three steps, on either side.

    Args:
        readings: The record on its grid, (rows,). NaN is missing.
        origins: The row at which each forecast was issued, rising, (forecasts,).
        predicted: The forecasts for the rows that follow each origin, (forecasts, horizon).
        step: The time between rows.
        interval: The ends of the 90% interval, each shaped like `predicted`.
        datum: The reading from which heights are measured.

    Returns:
        For each flood its `row`, the index of its `forecast`, the `observed` and `predicted` peaks, their
        `ratio`, the `late_hours` of the forecast peak, and the `coverage` of the readings around the peak.

    >>> readings = np.array([1.0, 1, 1, 8, 2, 1])
    >>> floods = largest_floods(readings, np.array([2]), np.array([[3.0, 4, 1]]), pd.Timedelta(days=1))
    >>> peak_figures(floods)
    {'peak_ratio': 0.5, 'peak_timing_hours': 24.0}
    """
    horizon = predicted.shape[1]
    lead, tolerance = peak_lead(step, horizon)
    peaks = _peaks(readings, max(_APART // step, 3))
    forecasts = np.searchsorted(origins, peaks - lead, side="right") - 1
    leads = peaks - origins[forecasts]
    spacing = np.median(np.diff(origins)) if len(origins) > 1 else 1
    usable = (forecasts >= 0) & (leads < lead + spacing) & (leads <= horizon) & (readings[peaks] > datum)
    floods = []
    for row, forecast, ahead in zip(peaks[usable], forecasts[usable], leads[usable], strict=True):
        near = np.arange(max(ahead - 1 - tolerance, 0), min(ahead + tolerance, horizon))
        near = near[np.isfinite(predicted[forecast, near]) & (origins[forecast] + 1 + near < len(readings))]
        if not len(near):
            continue
        values, observed = predicted[forecast, near], readings[origins[forecast] + 1 + near]
        coverage = math.nan
        if interval and np.isfinite(observed).any():
            low, high = (end[forecast, near] for end in interval)
            observed = observed.astype(low.dtype)
            coverage = ((low <= observed) & (observed <= high))[np.isfinite(observed)].mean()
        late = (near[values.argmax()] + 1 - ahead) * step / pd.Timedelta(hours=1)
        ratio = (values.max() - datum) / (readings[row] - datum)
        floods.append(_Flood(row, forecast, readings[row], values.max(), ratio, late, coverage))
        if len(floods) == FLOODS:
            break
    return pd.DataFrame(floods, columns=list(_Flood.__annotations__))


def peak_figures(floods: pd.DataFrame) -> dict[str, float]:
    """Of the rows of `largest_floods`, from one gauge or many."""
    figures = {
        "peak_ratio": float(floods["ratio"].median()),
        "peak_timing_hours": float(floods["late_hours"].abs().median()),
    }
    if floods["coverage"].notna().any():
        figures["coverage_90_floods"] = float(floods["coverage"].mean())
    return figures


@dataclass(frozen=True)
class _Flood:
    row: int
    forecast: int
    observed: float
    predicted: float
    ratio: float
    late_hours: float
    coverage: float


def _peaks(readings: Values, apart: int) -> NDArray[np.int64]:
    """Their rows, from the highest down. Of equal readings that lie close together, the first counts."""
    heights = np.where(np.isfinite(readings), readings, -np.inf)
    rows = np.flatnonzero((heights == maximum_filter1d(heights, 2 * apart + 1)) & (heights > heights.min()))
    rows = rows[np.diff(rows, prepend=-np.inf) > apart]
    return rows[np.argsort(-heights[rows], kind="stable")]
