"""From a record of any kind to the peaks that a distribution is fitted to."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xtreme.durations import seconds_in
from xtreme.errors import UserError
from xtreme.evt.extraction import (
    COMPLETENESS,
    SEPARATION,
    YEAR,
    annual_maxima,
    gaps_of,
    peaks_over_threshold,
    usual_step,
)
from xtreme.evt.history import NO_VALUE, within
from xtreme.evt.moving_window import MovingWindow
from xtreme.evt.sample import Sample
from xtreme.return_levels.annual import MOST_IN_A_YEAR, AnnualRecord

_LONGEST_STEP = seconds_in("32d")
_DAY = seconds_in("1d")


@dataclass(frozen=True)
class Extraction:
    """Which values of a record are fitted."""

    over_threshold: bool = False
    threshold: float | None = None
    separation: pd.Timedelta | None = None
    first_month: int | None = None
    completeness: float = COMPLETENESS
    window: MovingWindow | None = None
    low: bool = False
    years: tuple[float, float] | None = None
    exclude_regulated: bool = False

    def of(self, record: AnnualRecord | pd.Series, label: str) -> Sample:
        """A Series has a sorted time index: annual peaks, a list of floods, or continuous readings."""
        sample = self._of_dated(record, label) if isinstance(record, pd.Series) else self._of_annual(record)
        if self.exclude_regulated and (isinstance(record, pd.Series) or record.codes is None):
            unmarked = "The record has no codes that mark regulated peaks, so none is left out. --years chooses years."
            sample = replace(sample, caveats=(*sample.caveats, unmarked))
        return within(sample, *self.years) if self.years and not self.over_threshold else sample

    def _of_annual(self, record: AnnualRecord) -> Sample:
        if self.over_threshold:
            raise UserError(
                f"{record.label} holds one peak a year, and peaks over a threshold need a continuous record. "
                "Use the distribution gev or lp3, with no threshold."
            )
        if self.window:
            raise UserError(
                f"{record.label} holds one value a year, and a duration needs a continuous record."
            )
        sample = record.sample(self.exclude_regulated)
        return replace(sample, low=True, description="annual minima") if self.low else sample

    def _of_dated(self, series: pd.Series, label: str) -> Sample:
        present = series.dropna()
        if self.years and self.over_threshold:
            present = present[(self.years[0] <= present.index.year) & (present.index.year <= self.years[1])]
        if present.empty:
            raise UserError(f"{label} has no values{' in that range of years' if self.years else ''}.")
        step = usual_step(present)
        if step > YEAR / 2 and present.index.year.value_counts().max() <= MOST_IN_A_YEAR:
            peaks = self._of_annual(
                AnnualRecord(series.to_numpy(), series.index.year.to_numpy(np.float64), label)
            )
            # Two peaks of one calendar year leave a neighbouring year without any, though none is missing.
            return replace(peaks, left_out={int(year): NO_VALUE for year in series.index.year[series.isna()]})
        is_regular = step <= 1.5 * _DAY or np.mean(np.abs(gaps_of(present) / step - 1) < 0.15) > 0.5
        if not (is_regular and step <= _LONGEST_STEP):
            return self._of_listed_floods(present, label)
        if not self.over_threshold:
            return annual_maxima(present, self.first_month, self.completeness, self.window, self.low)
        if not self.window:
            return peaks_over_threshold(present, self.threshold, self.separation)
        # Windows that overlap hold the same event.
        separation = max(SEPARATION, self.window.duration) if self.separation is None else self.separation
        sample = peaks_over_threshold(self.window.over(present), self.threshold, separation)
        return replace(sample, description=f"{sample.description}, of {self.window}")

    def _of_listed_floods(self, floods: pd.Series, label: str) -> Sample:
        if self.window or self.low:
            raise UserError(
                f"{label} has no regular step, and durations and minima need a continuous record."
            )
        if self.threshold is None:
            raise UserError(
                f"{label} is neither a continuous record nor one peak a year. If it lists all floods over some "
                "threshold, give that threshold."
            )
        years = (gaps_of(floods).sum() + gaps_of(floods).mean()) / YEAR
        sample = peaks_over_threshold(floods, self.threshold, self.separation, years)
        assumed = f"The readings are irregular, and are taken to hold every flood of {years:.0f} years, with no gap."
        caveats = [*sample.caveats, assumed]
        if (least := floods.min()) - self.threshold > max(0.25, 10 / len(floods)) * (floods.mean() - least):
            caveats.append(
                f"The smallest flood, {least:g}, lies far above the threshold. Give the threshold that the list "
                "was made with, or a higher one."
            )
        return replace(sample, caveats=tuple(caveats))
