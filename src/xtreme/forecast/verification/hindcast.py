"""Forecasts beside what was observed. A run's test and `xtreme verify` take their figures and report from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from xtreme.data.record import Record
from xtreme.forecast.quantiles import Flags, Origins, Values
from xtreme.forecast.verification.flood_warnings import HOUR, WarningChoice, WarningVerification
from xtreme.forecast.verification.largest_floods import largest_floods, peak_figures
from xtreme.forecast.verification.lead_times import Sums, error_sums, figures_from, lead_table, main_leads
from xtreme.forecast.verification.metrics import rmse_by_window
from xtreme.forecast.verification.probabilistic import Spread
from xtreme.reporting.bootstrap import time_blocks
from xtreme.reporting.verdict import THE_SAME, Gain, gain_interval


@dataclass(frozen=True)
class Hindcast:
    """Whatever is as large as `predicted` is worked out one gauge at a time, since an archive may be large."""

    verification: WarningVerification  # which has the record and the issue times
    predicted: Values  # (forecasts, horizon); NaN where a source gave no value
    persistence: Values  # (forecasts,), the last reading at each issue time
    spread: Spread | None
    usual: list[Values]  # for each series, the readings that say what is usual there
    choice: WarningChoice | None = None  # how a run came by its warning probability
    period: Flags | None = None  # the rows that forecasts were due for, if not all
    noun: str = "gauge"  # what one of many series is called

    @property
    def record(self) -> Record:
        return self.verification.record

    @property
    def origins(self) -> Origins:
        return self.verification.peaks.origins

    @property
    def horizon(self) -> int:
        return self.verification.peaks.horizon

    @property
    def gauges(self) -> dict[int, slice]:
        return self.verification.gauges

    @property
    def nouns(self) -> str:
        return f"{self.noun.removesuffix('s')}s"

    @property
    def has_many(self) -> bool:
        return len(self.gauges) > 1

    def lead_time(self, steps: int) -> pd.Timedelta:
        return int(steps) * self.record.step - self.verification.peaks.delay

    def observed(self, forecasts: slice | Origins) -> Values:
        """The readings that these forecasts have a value for: (forecasts, horizon)."""
        readings = sliding_window_view(self.record.target, self.horizon)[self.origins[forecasts] + 1]
        readings[np.isnan(self.predicted[forecasts])] = np.nan
        return readings

    def figures(self, series: int | None = None) -> dict[str, float]:
        """Of one gauge, or of all."""
        if series is None:
            return self.errors() | self.verification.figures()
        return self.errors(series) | self.verification.figures_of(series)

    def errors(self, series: int | None = None) -> dict[str, float]:
        """The figures that do not depend on a threshold."""
        forecasts = self.by_forecast if series is None else self.by_forecast[self.gauges[series]]
        totals = {name: each.sum() for name, each in self._sums(series).items()}
        pooled = {name: float(each) for name, each in figures_from(totals, self._coverage).items()}
        figures = {
            "windows": len(forecasts),
            "rmse": float(forecasts["rmse"].mean()),
            "rmse_pooled": pooled["rmse"],
            **{name: pooled[name] for name in ("mae", "bias", "nse")},
            "skill": _skill(forecasts),
        }
        if series is None and len(self.record.series) > 1:
            figures |= {"skill_median": float(self.skills.median()), "skill_worst": float(self.skills.min())}
        if self.spread:
            figures |= {name: pooled[name] for name in ("crps", self._coverage)}
        leads, floods = main_leads(self.by_lead(series)), self.largest_floods
        for hours, nse in zip(leads["lead_hours"], leads["nse"], strict=True):
            figures[f"nse_{hours:g}h"] = nse
        return figures | peak_figures(floods if series is None else floods[floods["series"] == series])

    def by_lead(self, series: int | None = None) -> pd.DataFrame:
        """Indexed by the column of `predicted`."""
        hours = np.arange(1, self.horizon + 1) * (self.record.step / HOUR)
        return lead_table(self._sums(series), hours - self.verification.peaks.delay / HOUR, self._coverage)

    @cached_property
    def by_gauge(self) -> pd.DataFrame:
        """A row of figures for each series that has forecasts, under its index in the record."""
        rows = {each: {"series": self.record.series[each], **self.figures(each)} for each in self.gauges}
        return pd.DataFrame.from_dict(rows, "index")

    @property
    def by_forecast(self) -> pd.DataFrame:
        """The observed `peak` of each; its `rmse`, and that of `persistence`, of `zero` and of the `median`."""
        return self._scores[0]

    @cached_property
    def by_gauge_and_lead(self) -> dict[str, pd.DataFrame]:
        figures, scored = figures_from(self._sums(None), self._coverage), self.by_lead().index
        return {name: pd.DataFrame(each)[scored] for name, each in figures.items()}

    @cached_property
    def skills(self) -> pd.Series:
        return pd.Series({series: _skill(self.by_forecast[own]) for series, own in self.gauges.items()})

    @property
    def losing(self) -> pd.Series:
        """The skills of the gauges at which the forecasts are not ahead of persistence."""
        return self.skills[self.skills < THE_SAME]

    @cached_property
    def blocks(self) -> Origins:
        """Of the bootstrap, for each forecast."""
        return time_blocks(self.record.times[self.origins], self.horizon * self.record.step.total_seconds())

    @cached_property
    def gain(self) -> Gain:
        """Over persistence, at the median gauge."""
        errors, gauges = self.by_forecast[["rmse", "persistence"]].dropna(), self.verification.series
        sums = np.zeros((2, self.blocks.max() + 1, gauges.max() + 1))
        for total, name in zip(sums, errors, strict=True):
            np.add.at(total, (self.blocks[errors.index], gauges[errors.index]), errors[name].to_numpy())
        return Gain(float(self.skills.median()), gain_interval(*sums))

    @cached_property
    def gain_over_constant(self) -> float:
        """The same over the better of always saying 0, and always saying the gauge's median."""
        means = self.by_forecast.groupby(self.verification.series).mean()
        least = means[["zero", "median"]].min(axis=1)
        return float(np.median((1 - means["rmse"] / least).where(least > 0, -np.inf)))

    @cached_property
    def largest_floods(self) -> pd.DataFrame:
        """Those of each gauge, with their `series`, and their `row` in the whole record."""
        record, spans, floods = self.record, list(self.record.spans().values()), []
        for series, own in self.gauges.items():
            rows, spread, usual = spans[series], self.spread, self.usual[series]
            found = largest_floods(
                record.target[rows],
                self.origins[own] - rows.start,
                self.predicted[own],
                record.step,
                (spread.lower[own], spread.upper[own]) if spread and spread.nominal == 0.9 else None,
                # A stage has no natural 0, and nor has what often lies below it.
                datum=float(usual.min()) if record.is_stage or (usual < 0).mean() > 0.1 else 0.0,
            )
            floods.append(found.assign(series=series, row=found["row"] + rows.start))
        return pd.concat([each for each in floods if len(each)] or floods[:1], ignore_index=True)

    @property
    def _coverage(self) -> str:
        return self.spread.coverage_name if self.spread else ""

    def _sums(self, series: int | None) -> Sums:
        """(gauges, horizon)."""
        sums = list(self._scores[1].values()) if series is None else [self._scores[1][series]]
        return {name: np.array([each[name] for each in sums]) for name in sums[0]}

    @cached_property
    def _scores(self) -> tuple[pd.DataFrame, dict[int, Sums]]:
        forecasts, sums = [], {}
        for series, own in self.gauges.items():
            observed, predicted, last = self.observed(own), self.predicted[own], self.persistence[own]
            sums[series] = error_sums(observed, predicted, last, self.spread and self.spread.part(own))
            median = np.median(self.usual[series])
            rivals: dict[str, Any] = {
                "rmse": predicted,
                "persistence": last[:, None],
                "zero": 0,
                "median": median,
            }
            errors = {name: rmse_by_window(each - observed) for name, each in rivals.items()}
            forecasts.append(pd.DataFrame(errors | {"peak": np.fmax.reduce(observed, axis=1)}))
        return pd.concat(forecasts, ignore_index=True), sums


def _skill(forecasts: pd.DataFrame) -> float:
    ours, theirs = forecasts["rmse"].to_numpy(), forecasts["persistence"].to_numpy()
    known = np.isfinite(theirs)
    return float(1 - ours[known].sum() / total) if (total := theirs[known].sum()) else math.nan
