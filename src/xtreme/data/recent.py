"""The history that a trained model needs, taken from recent readings, or the reason it cannot be had."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.caveats import notice, warn
from xtreme.data.frames import frame_to_record, gauges_to_record
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.durations import MONTH, describe, later
from xtreme.errors import UserError
from xtreme.reading import by_time

# Release 0.2.0 had the first three here.
__all__ = ["by_time", "frame_to_record", "gauges_to_record", "recent_history", "recent_history_with_gaps"]

_MOSTLY_MISSING = 0.75


def recent_history(record: Record, layout: Layout, origin: pd.Timestamp | None = None) -> Record:
    """The `layout.history` steps of one series up to `origin`, with short gaps filled as in training."""
    _refuse_other_columns(record, layout)
    last = _origin_row(record, origin)
    first = last - layout.history + 1
    if first < 0:
        raise UserError(
            f"the model needs {describe(layout.history * layout.step)} of readings ({layout.history:,} steps) "
            f"up to {_time(record, last)}, and these begin on {_time(record, 0)} ({last + 1:,} steps). "
            "Supply a longer history."
        )
    rows = slice(first, last + 1)
    values = layout.filled(record)[rows]
    for column in np.flatnonzero(np.isnan(values).any(axis=0)).tolist():
        _refuse_gap(
            record, layout, column, first + int(np.flatnonzero(np.isnan(values[:, column]))[-1]), last
        )
    if filled := int(np.isnan(record.values[rows]).sum()):
        notice(f"{filled} missing readings were filled with the reading before them.")
    return replace(record, times=record.times[rows], values=values)


def recent_history_with_gaps(record: Record, layout: Layout) -> Record:
    """The same for a model that reads around gaps: what is still missing stays NaN, and is reported.

    The rain needs a reading within one horizon of the target's last, or there is little to forecast from.
    A dead upstream gauge or thermometer draws a warning, and must not silence this gauge for as long.
    """
    _refuse_other_columns(record, layout)
    last = _origin_row(record, None)
    rows = np.arange(last - layout.history + 1, last + 1)
    values = np.where(rows[:, None] >= 0, layout.filled(record)[rows.clip(min=0)], np.nan)
    for column, name in enumerate(record.columns):
        if column <= layout.has_rain and np.isnan(values[-layout.horizon :, column]).all():
            _refuse_gap(record, layout, column, last, last)
        if missing := int(np.isnan(values[:, column]).sum()):
            is_stale = np.isnan(values[-1, column])
            say = warn if is_stale or missing > _MOSTLY_MISSING * layout.history else notice
            newest = ", the newest among them" if is_stale else ""
            known = np.flatnonzero(np.isfinite(record.values[: last + 1, column]))
            end = f" It ends on {_time(record, known[-1])}." if is_stale and len(known) else ""
            say(f"'{name}' lacks {missing} of the {layout.history} steps of the history{newest}.{end}")
    times = later(record.times[last : last + 1], rows - last, layout.step)
    return replace(record, times=times, values=values)


def _refuse_other_columns(record: Record, layout: Layout) -> None:
    if layout.has_rain and not record.has_rain:
        raise UserError("the model was trained with rain. Add data.rain=FILE[:COLUMN].")
    if record.has_rain and not layout.has_rain:
        raise UserError("the model was trained without rain. Leave out data.rain.")
    if len(record.columns) != len(layout.columns):
        wanted = layout.columns[1 + layout.has_rain : len(layout.columns) - layout.has_temperature]
        raise UserError(f"the model needs {len(wanted)} data.covariates: [{', '.join(wanted)}].")


def _origin_row(record: Record, origin: pd.Timestamp | None) -> int:
    observed = np.flatnonzero(np.isfinite(record.target))
    if len(observed) == 0:
        raise UserError(f"'{record.columns[0]}' has no values: every reading is missing.")
    if origin is None:
        if observed[-1] < len(record.times) - 1:
            warn(f"The newest readings are missing: forecasting from {_time(record, observed[-1])}.")
        return int(observed[-1])
    row = _steps_after(record, 0, origin)
    if not 0 <= row < len(record.times):
        raise UserError(
            f"origin={origin} lies outside the readings, which run from {_time(record, 0)} to "
            f"{_time(record, observed[-1])}. Supply readings up to that issue time, or leave it out."
        )
    return row


def _refuse_gap(record: Record, layout: Layout, column: int, missing: int, origin: int) -> None:
    name = "the rain" if layout.has_rain and column == 1 else f"'{record.columns[column]}'"
    known = np.flatnonzero(np.isfinite(record.values[: missing + 1, column]))
    needed = (
        f"The model needs {describe(layout.history * layout.step)} of readings up to {_time(record, origin)}"
    )
    if len(known) == 0:
        raise UserError(f"{name} has no reading until after {_time(record, missing)}. {needed}.")
    end = _time(record, known[-1])
    if missing == origin:
        dry = " (a log of bucket tips needs a last row of 0)" if name == "the rain" else ""
        raise UserError(
            f"{name} ends on {end}, {describe(_time(record, origin) - end)} before the issue time. "
            f"Supply newer readings{dry}, or set origin={end.isoformat()}."
        )
    raise UserError(
        f"{name} is missing after {end}, up to {_time(record, missing)}. "
        f"{needed}, with no gap longer than {describe(layout.longest_fill * layout.step)}."
    )


def _steps_after(record: Record, row: int, origin: pd.Timestamp) -> int:
    start = _time(record, row)
    if record.step == MONTH:
        return int(12 * (origin.year - start.year) + origin.month - start.month)
    return int((origin - start) // record.step)


def _time(record: Record, row: int) -> pd.Timestamp:
    return pd.Timestamp(record.times[row])
