"""Which readings give each of many gauges its scale, and which kind of scale a column takes."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xtreme.data.gauges import Values
from xtreme.data.record import Record
from xtreme.data.scaling import Transform, is_spiky
from xtreme.data.splits import Period, Split
from xtreme.errors import UserError, some_of

log = logging.getLogger(__name__)

# A gauge whose lowest reading is this many deviations above 0 measures from a datum, as a stage may.
_FAR_FROM_ZERO = 5.0
# A few such gauges among flows are springs or canals.
_MOST_WITH_A_DATUM = 0.2


def with_sizable_gauges(record: Record, split: Split, fewest: int) -> tuple[Record, Split]:
    """The split in which no gauge is scored on what its scale comes from, and the record with notes on it.

    A gauge with under `fewest` readings in the training period spends its validation period on its scale.
    If that is still too little, it is left out.
    """
    periods, reference = split.periods.copy(), split.reference.copy()
    late, left_out = [], {}
    for name, rows in record.spans().items():
        values = record.values[rows]
        if not shortfall(values[reference[rows]], record.columns, fewest):
            continue
        before_test = reference[rows] | split.validation_dates(record.times[rows])
        if reason := shortfall(values[before_test], record.columns, fewest):
            left_out[name], periods[rows], reference[rows] = reason, Period.UNUSED, False
        else:
            late.append(name)
            periods[rows][before_test], reference[rows] = Period.UNUSED, before_test
    if not (periods == Period.TRAINING).any():
        raise UserError(
            f"no gauge has the {fewest:,} readings of one window in the training period, with a target that "
            f"varies ({split}). Supply longer records, shorten data.history, or set later dates."
        )
    notes = [f"'{name}' is left out: before the test period, {reason}." for name, reason in left_out.items()]
    if len(notes) > 3:
        notes[1:] = [f"So are {len(notes) - 1:,} more, for too few readings: {some_of([*left_out][1:])}."]
    if late:
        notes.append(
            "With too few readings in the training period, these are scaled by all before the test period, "
            f"and not trained on: {some_of(late)}."
        )
    if len(record.series) > 1:
        log.info("%s gauges, each with its own scale.", f"{len(record.series) - len(left_out):,}")
    for note in notes:
        log.warning("%s", note)
    return replace(record, notes=(*record.notes, *notes)), replace(split, periods=periods, earlier=reference)


def shortfall(values: Values, columns: Sequence[str], fewest: int) -> str:
    """Why these readings cannot give a gauge its scale; empty if they can."""
    for name, count in zip(columns, np.isfinite(values).sum(axis=0).tolist(), strict=True):
        if count < fewest:
            return f"'{name}' has {count:,} readings, and needs {fewest:,}"
    lowest = np.nanmin(values[:, 0])
    return f"'{columns[0]}' is constant ({lowest:g})" if lowest == np.nanmax(values[:, 0]) else ""


def common_transform(gauges: Sequence[Values], transform: Transform) -> Transform:
    """What `auto` means for one column, given each gauge's readings. The gauges vote, so no odd one decides."""
    if transform != "auto":
        return transform
    known = [each[np.isfinite(each)] for each in gauges]
    has_datum = [np.median(each) < 0 or each.min() > _FAR_FROM_ZERO * each.std() for each in known]
    is_flow = np.mean([is_spiky(each) for each in known]) >= 0.5 and np.mean(has_datum) <= _MOST_WITH_A_DATUM
    return "asinh" if is_flow else "linear"
