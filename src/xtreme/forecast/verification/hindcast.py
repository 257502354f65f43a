"""A period's forecasts beside what came. The figures, the verdict and the pictures all start from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xtreme.data.dataset import Dataset
from xtreme.forecast.verification.flood_warnings import Verification, Warnings
from xtreme.forecast.verification.largest_floods import largest_floods
from xtreme.forecast.verification.metrics import Rolling, Scorer, Values, rmse_by_window
from xtreme.forecast.verification.probabilistic import Uncertainty, score_uncertainty
from xtreme.forecast.verification.thresholds import are_gauges, usual_readings
from xtreme.forecast.windows import LEVELS
from xtreme.reporting.verdict import THE_SAME, Gain, gain_interval, time_blocks


@dataclass(frozen=True)
class Trial:
    dataset: Dataset
    rolling: Rolling
    uncertainty: Uncertainty | None
    verification: Verification
    short: int  # steps
    warnings: Warnings

    @cached_property
    def usual(self) -> list[Values]:
        return usual_readings(self.dataset)

    @cached_property
    def by_gauge(self) -> pd.DataFrame:
        """A row of figures for each series that has windows, under its index in the record."""
        return pd.DataFrame.from_dict(
            {each: self._figures_of(each) for each in self.verification.gauges}, "index"
        )

    @property
    def losing(self) -> pd.DataFrame:
        """The rows of the gauges at which the model is not ahead of persistence."""
        return self.by_gauge[self.by_gauge["skill"] < THE_SAME]

    @property
    def untested(self) -> list[str]:
        """Gauges that have no window, though the split did not set them aside."""
        if not self.dataset.layout.by_gauge or self.dataset.split.held_out:
            return []
        return [
            name
            for each, name in enumerate(self.dataset.record.series)
            if each not in self.verification.gauges
        ]

    @cached_property
    def noun(self) -> str:
        """What one of many series is called."""
        return "gauge" if are_gauges(self.dataset) else "series"

    @property
    def nouns(self) -> str:
        return f"{self.noun.removesuffix('s')}s"

    @property
    def has_many(self) -> bool:
        return len(self.verification.gauges) > 1

    @cached_property
    def gain(self) -> Gain:
        """Over persistence, at the median gauge."""
        blocks, gauges = time_blocks(self.dataset, self.rolling.origins), self.verification.series
        sums = np.zeros((2, blocks.max() + 1, gauges.max() + 1))
        for total, values in zip(sums, (self.rolling.predicted, self.rolling.persistence), strict=True):
            np.add.at(total, (blocks, gauges), rmse_by_window(values - self.rolling.observed))
        return Gain(float(self.by_gauge["skill"].median()), gain_interval(*sums))

    @cached_property
    def gain_over_constant(self) -> float:
        """The same over the better of always saying 0, and always saying the gauge's median."""
        gains = []
        for series, own in self.verification.gauges.items():
            observed, constants = self.rolling.observed[own], (0, np.median(self.usual[series]))
            least = min(rmse_by_window(observed - constant).mean() for constant in constants)
            gains.append(1 - self.by_gauge["rmse"][series] / least if least else -np.inf)
        return float(np.median(gains))

    @cached_property
    def errors_by_lead(self) -> tuple[Values, Values]:
        """The RMSE of the model and of persistence: (gauges, horizon) twice."""
        ours, theirs = (
            np.array([np.sqrt(squares[own].mean(axis=0)) for own in self.verification.gauges.values()])
            for values in (self.rolling.predicted, self.rolling.persistence)
            for squares in [(values - self.rolling.observed) ** 2]
        )
        return ours, theirs

    @cached_property
    def gains_by_lead(self) -> pd.DataFrame:
        """A row for each gauge; NaN where persistence is perfect."""
        ours, theirs = self.errors_by_lead
        return pd.DataFrame(1 - ours / np.where(theirs > 0, theirs, np.nan))

    @cached_property
    def largest_floods(self) -> pd.DataFrame:
        record, rolling, floods = self.dataset.record, self.rolling, []
        spans = list(record.spans().values())
        for series, own in self.verification.gauges.items():
            rows, interval = spans[series], None
            if self.uncertainty:
                quantiles = self.uncertainty.quantiles[own]
                interval = quantiles[..., LEVELS.index(0.05)], quantiles[..., LEVELS.index(0.95)]
            origins = rolling.origins[own] - rows.start
            floods.append(
                largest_floods(record.target[rows], origins, rolling.predicted[own], record.step, interval)
            )
        return pd.concat([each for each in floods if len(each)] or floods[:1])

    def nse_by_lead(self, predicted: Values) -> dict[str, float]:
        """At the median gauge."""
        observed, hours = self.rolling.observed, self.dataset.layout.step / pd.Timedelta(hours=1)
        gauges = [
            1 - ((predicted[own] - observed[own]) ** 2).mean(axis=0) / np.where(spread > 0, spread, np.nan)
            for own in self.verification.gauges.values()
            for spread in [observed[own].var(axis=0)]
        ]
        return {
            f"nse_{lead * hours:g}h": float(value)
            for lead, value in enumerate(pd.DataFrame(gauges).median(), 1)
            if lead * hours in (1, 6, 12, 24, 48, 72, 120, 168) or lead == observed.shape[1]
        }

    def _figures_of(self, series: int) -> dict[str, str | float]:
        own, usual, whole = self.verification.gauges[series], self.usual[series], self.rolling
        rolling = Rolling(
            whole.origins[own], whole.observed[own], whole.predicted[own], whole.persistence[own]
        )
        score = Scorer(rolling, self.short, self.dataset.layout.step, float(usual.mean()), float(usual.std()))
        figures = score(rolling.predicted)
        if self.uncertainty:
            figures |= score_uncertainty(rolling, Uncertainty(self.uncertainty.quantiles[own], None), None)
        return {
            "series": self.dataset.record.series[series],
            **figures,
            **self.verification.figures_of(series),
        }
