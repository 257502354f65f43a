"""From a series of any kind to the peaks that a distribution is fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.durations import seconds_in
from xtreme.errors import UserError
from xtreme.evt.extraction import COMPLETENESS, YEAR, annual_maxima, gaps_of, peaks_over_threshold, usual_step
from xtreme.evt.sample import Sample, Values

_MOST_IN_A_YEAR = 2  # a calendar year can hold the peaks of two water years
_LONGEST_STEP = seconds_in("32d")
_DAY = seconds_in("1d")


@dataclass(frozen=True)
class Extraction:
    """How peaks are taken from a continuous record."""

    over_threshold: bool = False
    threshold: float | None = None
    separation: pd.Timedelta | None = None
    first_month: int | None = None
    completeness: float = COMPLETENESS

    def of_annual(self, sample: Sample, label: str) -> Sample:
        if self.over_threshold:
            raise UserError(
                f"{label} holds one peak a year, and peaks over a threshold need a continuous record. "
                "Use the distribution gev or lp3, with no threshold."
            )
        return sample

    def of_dated(self, series: pd.Series, label: str) -> Sample:
        """`series` has a sorted time index: annual peaks, a list of floods, or continuous readings."""
        present = series.dropna()
        if present.empty:
            raise UserError(f"{label} has no values.")
        step = usual_step(present)
        if step > YEAR / 2 and present.index.year.value_counts().max() <= _MOST_IN_A_YEAR:
            peaks = annual_peaks(series.to_numpy(), series.index.year.to_numpy(np.float64), label)
            # Two peaks of one calendar year leave a neighbouring year without any, though none is missing.
            empty = {int(year): "no value" for year in series.index.year[series.isna()]}
            return self.of_annual(replace(peaks, left_out=empty), label)
        is_regular = step <= 1.5 * _DAY or np.mean(np.abs(gaps_of(present) / step - 1) < 0.15) > 0.5
        if is_regular and step <= _LONGEST_STEP:
            if self.over_threshold:
                return peaks_over_threshold(present, self.threshold, self.separation)
            return annual_maxima(present, self.first_month, self.completeness)
        if self.threshold is None:
            raise UserError(
                f"{label} is neither a continuous record nor one peak a year. If it lists all floods over some "
                "level, give that level as the threshold."
            )
        years = (gaps_of(present).sum() + gaps_of(present).mean()) / YEAR
        sample = peaks_over_threshold(present, self.threshold, self.separation, years)
        assumed = f"The readings are irregular, and are taken to hold every flood of {years:.0f} years, with no gap."
        return replace(sample, cautions=(*sample.cautions, assumed))


def annual_peaks(
    values: Values,
    years: Values,
    label: str,
    description: str = "annual peaks",
    sides: NDArray[np.int8] | None = None,
    left_out: dict[int, str] | None = None,
    cautions: Sequence[str] = (),
) -> Sample:
    """Rows in any order. NaN is a year without a peak, and a row that is given twice counts once."""
    rows = pd.DataFrame({"year": years, "value": values, "side": 0 if sides is None else sides})
    rows = rows[np.isfinite(values)].drop_duplicates().sort_values("year", kind="stable")
    if rows.empty:
        raise UserError(f"{label} has no peaks that can be used.")
    counts = rows.year.value_counts()
    if counts.max() > _MOST_IN_A_YEAR or (counts.min() > 1 and len(counts) > 1):
        raise UserError(
            f"{label} has {counts.max()} peaks for {counts.idxmax():g}. Keep one station's annual peaks to a "
            "file, or give each reading its date."
        )
    absent = set(range(int(rows.year.min()), int(rows.year.max()) + 1)).union(map(int, years)) - set(
        counts.index
    )
    return Sample(
        rows.value.to_numpy(np.float64),
        rows.year.to_numpy(np.float64),
        description,
        sides=rows.side.to_numpy(np.int8),
        left_out=dict.fromkeys(absent, "no value") | (left_out or {}),
        cautions=tuple(cautions),
    )
