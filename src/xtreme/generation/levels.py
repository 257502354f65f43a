"""The level of every return period, from a window's length upwards, as the training record gives it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.evt.analysis import MOST_PEAKS, Analysis
from xtreme.evt.extraction import COMPLETENESS, YEAR, annual_maxima
from xtreme.evt.sample import Sample, Values

_FEWEST_YEARS = 5  # for annual maxima; a shorter record has its highest windows fitted
_PEAKS_A_YEAR, _FEWEST_PEAKS = 3, 10
# If more of the windows pass the 2-year level, as under a steep trend, years say nothing about windows.
_MOST_WINDOWS_OVER = 0.2
_LONGEST_YEARS = 100_000


@dataclass(frozen=True)
class Levels:
    """Plain values, for the checkpoint. Rare levels are the frequency analysis's, and common ones are counted."""

    sample: dict[str, Any]
    log_seconds: list[float]  # of return periods, ascending
    heights: list[float]  # their levels, in the data's units

    @classmethod
    def fit(cls, dataset: Dataset, maxima: Values, disjoint: Values) -> Self:
        """From the maxima of all training windows, and of those that do not overlap."""
        window = dataset.layout.horizon * dataset.layout.step_seconds
        plain = _years(dataset, maxima) or _highest_windows(disjoint, window)
        analysis = _analysis(plain)
        sample = analysis.sample
        between = YEAR * sample.length / len(sample.values)
        rare = np.geomspace(2 * between, max(_LONGEST_YEARS * YEAR, 4 * between), 200)
        shares = np.union1d(np.linspace(0, 1, 201)[1:], np.geomspace(1 / len(disjoint), 0.1, 60))[::-1]
        common, counted = window / shares, np.quantile(maxima, 1 - shares)
        # One flood spans several windows, so counting overstates the higher levels; a ramp joins the two parts.
        kept = (common <= between) & (counted <= analysis.curve.levels(np.array([0.8]))[0])
        kept[0] = True
        heights = np.concatenate([counted[kept], analysis.curve.levels(between / rare)])
        return cls(plain, np.log([*common[kept], *rare]).tolist(), np.maximum.accumulate(heights).tolist())

    @property
    def analysis(self) -> Analysis:
        return _analysis(self.sample)

    @property
    def fitted_from(self) -> float:
        """The shortest return period, in seconds, whose level is the frequency analysis's."""
        count = len(self.sample["values"])
        return 2 * YEAR * self.sample.get("observed_years", count) / count

    def at(self, seconds: NDArray[np.float64] | float) -> Values:
        return np.interp(np.log(seconds), self.log_seconds, self.heights)


def _analysis(plain: dict[str, Any]) -> Analysis:
    arrays: dict[str, Any] = {
        name: np.array(value) for name, value in plain.items() if isinstance(value, list)
    }
    return Analysis.of(Sample(**plain | arrays))


def _years(dataset: Dataset, maxima: Values) -> dict[str, Any] | None:
    """The annual maxima of every series, pooled; None where they will not do."""
    record = dataset.record
    usable = dataset.split.rows(Period.TRAINING) & np.isfinite(record.target)
    samples = []
    for start, end in zip(record.starts, [*record.starts[1:], len(usable)], strict=True):
        rows = start + np.flatnonzero(usable[start:end])
        if len(rows) * dataset.layout.step_seconds >= COMPLETENESS * YEAR:
            samples.append(annual_maxima(pd.Series(record.target[rows], record.times[rows])))
    values = [value for sample in samples for value in sample.values.tolist()]
    if len(set(values)) < _FEWEST_YEARS or np.mean(maxima > np.median(values)) > _MOST_WINDOWS_OVER:
        return None
    years = [year for sample in samples if sample.years is not None for year in sample.years.tolist()]
    description = samples[0].description if len(samples) == 1 else f"annual maxima of {len(samples)} series"
    return {"values": values[:MOST_PEAKS], "years": years[:MOST_PEAKS], "description": description}


def _highest_windows(disjoint: Values, window_seconds: float) -> dict[str, Any]:
    years = len(disjoint) * window_seconds / YEAR
    wanted = min(max(_FEWEST_PEAKS, round(_PEAKS_A_YEAR * years)), max(len(disjoint) // 4, 3), MOST_PEAKS)
    # Where the highest windows tie, the threshold sinks until three different ones lie over it.
    distinct = np.unique(np.append(disjoint, disjoint.min() - 0.01 * np.ptp(disjoint)))
    threshold = min(np.sort(disjoint)[::-1][: wanted + 1][-1], distinct[-4:][0])
    return {
        "values": disjoint[disjoint > threshold].tolist(),
        "description": "highest windows",
        "threshold": float(threshold),
        "observed_years": years,
    }
