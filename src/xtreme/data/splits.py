"""Training, validation and test periods, in that order in time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.errors import UserError, some_of, suggestion

# A bare year reaches us as a number.
Date = str | int | None

_VALIDATION_FROM, _TEST_FROM = 0.70, 0.85
_HELD_OUT_EVERY = 5  # gauges, in the order of their ids


class Period(IntEnum):
    UNUSED = 0
    TRAINING = 1
    VALIDATION = 2
    TEST = 3


@dataclass(frozen=True)
class Split:
    periods: NDArray[np.int8]  # (rows,), the `Period` of each row
    in_season: NDArray[np.bool_]  # (rows,), whether a window may begin its horizon there
    validation_start: pd.Timestamp
    test_start: pd.Timestamp
    held_out: tuple[str, ...] = ()  # the gauges of a split by gauge that are tested, and never trained on
    earlier: NDArray[np.bool_] | None = None  # the `reference`, where it is not the training period

    def __str__(self) -> str:
        test = f"test from {self.test_start}"
        if self.held_out:
            test += f" on gauges that are not trained on ({some_of(self.held_out)})"
        if self.validation_start == self.test_start:
            return f"validation inside the training period, {test}"
        return f"validation from {self.validation_start}, {test}"

    @property
    def reference(self) -> NDArray[np.bool_]:
        """The rows that say what is usual at each gauge, also at one that is not trained on. None is scored."""
        return self.rows(Period.TRAINING) if self.earlier is None else self.earlier

    def validation_dates(self, times: NDArray[np.datetime64]) -> NDArray[np.bool_]:
        return (times >= self.validation_start.to_datetime64()) & (times < self.test_start.to_datetime64())

    def rows(self, period: Period) -> NDArray[np.bool_]:
        return self.periods == period


def parse_date(date: str | int, setting: str) -> pd.Timestamp:
    """An ISO date as a time on the grid's clock: a zone, if it has one, is converted to UTC."""
    time = pd.to_datetime(str(date), format="ISO8601", errors="coerce", utc=True)
    if pd.isna(time):
        raise UserError(f"{setting}={date} is not a date. Write it as 2024-03-01 or 2024-03-01T12:00.")
    return time.tz_localize(None)


def split_record(
    record: Record,
    *,
    training_start: Date = None,
    training_end: Date = None,
    has_validation: bool = True,
    validation_start: Date = None,
    test_start: Date = None,
    test_end: Date = None,
    by: Literal["time", "series"] = "time",
    months: list[int] | None = None,
) -> Split:
    """Give each row a period. By `series`, a whole series (a storm) goes where its first row falls.

    Without `has_validation`, training takes the validation period's place.
    """
    times = record.times if by == "time" else record.times[np.array(record.starts)][record.series_of_rows()]
    validation, test = _boundaries(times[np.isfinite(record.target)], validation_start, test_start)
    if not has_validation:
        validation = test

    periods = np.full(len(times), Period.TRAINING, dtype=np.int8)
    periods[times >= validation.to_datetime64()] = Period.VALIDATION
    periods[times >= test.to_datetime64()] = Period.TEST
    if training_start is not None:
        periods[times < parse_date(training_start, "data.training_start").to_datetime64()] = Period.UNUSED
    if training_end is not None:
        late = times > parse_date(training_end, "data.training_end").to_datetime64()
        periods[late & (periods == Period.TRAINING)] = Period.UNUSED
    if test_end is not None:
        periods[times > parse_date(test_end, "data.test_end").to_datetime64()] = Period.UNUSED

    for period in (Period.TRAINING, *[Period.VALIDATION] * has_validation, Period.TEST):
        if not (periods == period).any():
            raise UserError(
                f"the {period.name.lower()} period is empty: the record runs from {pd.Timestamp(times.min())} "
                f"to {pd.Timestamp(times.max())}, with data.validation_start={validation} and "
                f"data.test_start={test}. Both must lie inside the record, in that order."
                + (" To test on gauges of the same years, set data.split_by=gauge." if by == "series" else "")
            )
    in_season = np.ones(len(times), dtype=bool)
    if months:
        in_season = np.isin(record.times.astype("datetime64[M]").astype(np.int64) % 12 + 1, months)
    return Split(periods, in_season, validation, test)


def holding_out(record: Record, split: Split, chosen: Sequence[str] | None) -> Split:
    """Only the `chosen` gauges are tested, and only the others are trained and validated on.

    The dates hold as well, since a neighbour in the same years would tell a model the weather of its test.
    """
    spans, tested = record.spans(), split.rows(Period.TEST) & np.isfinite(record.target)
    for name in chosen or ():
        if name not in spans:
            raise UserError(
                f"data.test_gauges names '{name}', which is none of the gauges.{suggestion(name, spans)} "
                f"They are: {some_of(record.series)}."
            )
    if not chosen:
        candidates = sorted(name for name, rows in spans.items() if tested[rows].any())
        chosen = candidates[min(_HELD_OUT_EVERY // 2, len(candidates) - 1) :: _HELD_OUT_EVERY]
    if set(chosen) == set(spans):
        raise UserError(
            "data.split_by=gauge leaves no gauge to train on. It needs several, from data.series=COLUMN, "
            "of which data.test_gauges names some."
        )
    is_held_out = np.isin(record.series, chosen)[record.series_of_rows()]
    periods = np.where(is_held_out == split.rows(Period.TEST), split.periods, Period.UNUSED).astype(np.int8)
    if not (periods == Period.TRAINING).any():
        raise UserError(f"only the test gauges have readings before {split.validation_start}. Choose others.")
    return replace(split, periods=periods, held_out=tuple(dict.fromkeys(chosen)), earlier=split.reference)


def _boundaries(
    observed: NDArray[np.datetime64], validation_start: Date, test_start: Date
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """A date that is not given takes its usual share of the readings that the other leaves."""
    if len(observed) == 0:
        raise UserError("the target has no values: every reading is missing.")

    def after(share: float, times: NDArray[np.datetime64]) -> pd.Timestamp:
        times = np.sort(times if len(times) else observed, kind="stable")  # which is quick on sorted times
        return pd.Timestamp(times[int(share * len(times))])

    validation = None if validation_start is None else parse_date(validation_start, "data.validation_start")
    if test_start is not None:
        test = parse_date(test_start, "data.test_start")
    elif validation is not None:
        test = after(0.5, observed[observed >= validation.to_datetime64()])
    else:
        return after(_VALIDATION_FROM, observed), after(_TEST_FROM, observed)
    if validation is None:
        validation = after(_VALIDATION_FROM / _TEST_FROM, observed[observed < test.to_datetime64()])
    return validation, test
