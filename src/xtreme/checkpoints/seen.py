"""The gauges and dates that a model has learnt from, so that a test on them does not pass for independent."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.ids import matched
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.splits import Period, parse_date
from xtreme.reporting.wording import days_between

_SAMPLE, _FEWEST_SHARED = 64, 3  # readings by which a gauge without an id is recognised
_REVISION, _AGREEING = 0.05, 0.8  # a reading may since have been revised by this share, and a few by more
_LIKE_SIZE = 3  # the largest ratio of two medians
_LEAST_SHARE = 0.01  # of a test on other gauges, below which shared dates are not worth a sentence


@dataclass(frozen=True)
class Seen:
    """Of one run, in plain values. A fine-tuned checkpoint has one for each run that it descends from."""

    name: str  # of the data set
    label: str
    column: str
    gauges: list[str]  # the ids in its data
    # The first and last time, as `trained` and `validated`; none for a run that only tested. Of a release's
    # checkpoint the first is unknown, and perhaps all.
    dates: dict[str, tuple[str | None, str]] | None
    held_out: list[str] = field(default_factory=list)  # gauges that were only tested
    checksums: list[str] = field(default_factory=list)
    median: float | None = None
    readings: dict[str, float] = field(default_factory=dict)  # a sample of a lone gauge's, by time

    @classmethod
    def of(cls, dataset: Dataset, periods: dict[str, NDArray[np.bool_]]) -> Self:
        """`periods` has the rows that the model was `trained` and `validated` on."""
        record, dates = dataset.record, dict[str, tuple[str | None, str]]()
        for use, rows in periods.items():
            if len(times := record.times[rows]):
                dates[use] = str(times.min()), str(times.max())
        median = float(np.nanmedian(record.target))
        # High readings, since two dry streams agree on their zeros.
        high = np.flatnonzero(record.target > median) if len(record.series) == 1 else np.array([], dtype=int)
        sample = high[:: max(len(high) // _SAMPLE, 1)]
        return cls(
            dataset.name,
            dataset.layout.label,
            record.columns[0],
            list(map(str, record.series)),
            dates,
            list(map(str, dataset.split.held_out)),
            list(record.checksums.values()),
            median,
            dict(zip(map(str, record.times[sample]), record.target[sample].tolist(), strict=True)),
        )

    @classmethod
    def of_release(cls, config: dict[str, Any], layout: Layout, folder: Path) -> Self:
        """Releases up to 0.2.0 recorded none of this. Their config, and their run's folder, tell some."""
        data, checksums = config.get("data", {}), []
        test_start = data.get("test_start")
        with suppress(OSError, ValueError, KeyError):
            checksums = list(json.loads((folder / "run.json").read_bytes())["checksums"].values())
            test_start = json.loads((folder / "mlflow.json").read_bytes())["tags"]["split"].partition(" / ")[
                2
            ]
        dates: dict[str, tuple[str | None, str]] | None = None
        if test_start:
            dates = {
                "trained or validated": (None, str(parse_date(test_start, "data.test_start") - layout.step))
            }
        median = None if layout.by_gauge else float(layout.scaling.invert(torch.zeros(())))
        gauges = list(layout.gauges) or [""]
        return cls(
            data.get("name", ""), layout.label, layout.columns[0], gauges, dates, [], checksums, median
        )

    def is_in(self, record: Record) -> bool:
        """Whether the record was read from the very files of that run."""
        return bool(self.checksums) and set(self.checksums) <= set(record.checksums.values())

    def same_gauges(self, record: Record, name: str) -> dict[str, str]:
        """For each of the record's gauges that is one of these, its id here. `name` is its data set's."""
        if self.gauges[0] and record.series[0]:
            return matched(record.series, self.gauges)
        if len(self.gauges) > 1:
            return {}
        return {each: self.gauges[0] for each, rows in record.spans().items() if self._is(record, rows, name)}

    def covers(self, times: NDArray[np.datetime64]) -> NDArray[np.bool_]:
        inside = np.zeros(len(times), dtype=bool)
        for first, last in (self.dates or {}).values():
            inside |= (times >= np.datetime64(first or times.min())) & (times <= np.datetime64(last))
        return inside

    def _is(self, record: Record, rows: slice, name: str) -> bool:
        """By the readings at shared times. Without any, by the column's name and the readings' size."""
        target = pd.Series(record.target[rows], record.times[rows])
        theirs = target.reindex(pd.DatetimeIndex(list(self.readings))).to_numpy()
        ours, is_shared = np.array(list(self.readings.values())), np.isfinite(theirs)
        if is_shared.sum() >= _FEWEST_SHARED:
            return bool(np.isclose(theirs, ours, rtol=_REVISION)[is_shared].mean() >= _AGREEING)
        if len(record.series) > 1 or (name, record.columns[0]) != (self.name, self.column):
            return False
        if self.median is None or self.is_in(record):
            return True
        median = target.median()
        return bool(abs(median - self.median) <= (_LIKE_SIZE - 1) * min(abs(median), abs(self.median)))


def caveats_on_seen_dates(
    history: Sequence[Seen], dataset: Dataset, period: Period, same_gauge: bool | None = None
) -> list[str]:
    """A sentence for each earlier run whose dates this test shares. `same_gauge` overrides the recognition."""
    record, caveats = dataset.record, []
    tested = dataset.split.rows(period) & np.isfinite(record.target)
    times, series = record.times[tested], record.series_of_rows()[tested]
    for seen in history if len(times) else ():
        known = seen.same_gauges(record, dataset.name)
        learnt = [name in known and known[name] not in seen.held_out for name in record.series]
        is_same = np.array(learnt)[series] if same_gauge is None else np.full(len(times), same_gauge)
        inside, what = seen.covers(times), f"{period.name.lower()} period"
        used = " and ".join(f"{use} on {_span(*ends)}" for use, ends in (seen.dates or {}).items())
        if seen.dates is None and is_same.any():
            caveats.append(
                "The checkpoint is of an earlier release, and does not record the dates that it was trained and "
                f"validated on. If the {what} is among them, these figures flatter it."
            )
        elif share := (inside & is_same).mean():
            caveats.append(
                f"This is not an independent test: {_share(share)} of the {what} lies in dates that the checkpoint "
                f"has seen. On {seen.label}, it was {used}. Choose other dates with data.test_start."
            )
        elif (share := inside.mean()) >= _LEAST_SHARE:
            caveats.append(
                f"On other gauges ({seen.label}), the checkpoint was {used}, and {_share(share)} of the {what} "
                "lies in those dates. If the gauges share their weather, the figures may flatter it."
            )
    return list(dict.fromkeys(caveats))


def _span(first: str | None, last: str) -> str:
    return (
        days_between(pd.Timestamp(first), pd.Timestamp(last)) if first else f"the readings up to {last[:10]}"
    )


def _share(share: float) -> str:
    return "all" if share == 1 else "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"
