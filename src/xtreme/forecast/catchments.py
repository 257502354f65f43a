"""`Windows.catchments`: the conceptual model's state at each issue time, from all the readings before it.

Soil and snow remember months, far more than a window's history. Nothing is computed until a model asks.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from xtreme.data.dataset import Dataset
from xtreme.data.gauges import Gauge, Values
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.reading import rain_unit

if TYPE_CHECKING:
    from xtreme.hydrology.catchment import Conditions, Course

# The newest steps that a calibration reads: eleven hourly years in training, and three while a forecast waits.
_IN_TRAINING, _AT_PREDICTION = 100_000, 26_500


class CatchmentsOfDataset:
    """Each gauge is calibrated on its training period. Its layout, and so the checkpoint, keeps the result."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.courses: dict[int, Course] = {}

    def at(self, windows: Tensor, conserving: bool) -> "Conditions":
        from xtreme.hydrology.catchment import Conditions

        record, layout, origins = self.dataset.record, self.dataset.layout, windows.cpu().numpy()
        if not self.courses:
            self._follow_all(conserving)
        series = record.series_of(origins)
        parts = [
            self.courses[each].at(
                origins[series == each] - record.starts[each], layout.horizon, layout.history
            )
            for each in np.unique(series)
        ]
        return Conditions.joined(parts, series.argsort(kind="stable").argsort())

    def _follow_all(self, conserving: bool) -> None:
        dataset, record, gauges = self.dataset, self.dataset.common.record, self.dataset.layout.gauges
        reference = dataset.split.reference
        for index, ((name, rows), gauge) in enumerate(
            zip(record.spans().items(), dataset.gauges, strict=True)
        ):
            (known,) = reference[rows].nonzero()
            first, end = (known[0], known[-1] + 1) if len(known) else (0, 1)
            calibration = slice(max(first, end - _IN_TRAINING), end)
            course = _course(
                record.times[rows], record.values[rows], gauge, dataset.layout, calibration, conserving
            )
            self.courses[index] = course
            if name in gauges:
                gauges[name] = replace(gauge, catchment=course.catchment.to_plain())


def at_issue_times(gauges: Sequence[tuple[Record, Gauge]], layout: Layout, conserving: bool) -> "Conditions":
    """From each gauge's readings up to then. One that training never saw is calibrated on those readings."""
    from xtreme.hydrology.catchment import Conditions

    parts = []
    for past, gauge in gauges:
        course = _course(
            past.times, gauge.common(past.values), gauge, layout, slice(-_AT_PREDICTION, None), conserving
        )
        parts.append(course.at(np.array([len(past.times) - 1]), layout.horizon, layout.history))
    return Conditions.joined(parts)


def _course(
    times: NDArray[np.datetime64],
    values: Values,
    gauge: Gauge,
    layout: Layout,
    calibration: slice,
    conserving: bool,
) -> "Course":
    from xtreme.hydrology.catchment import Catchment, Course, Observations

    def observed(rows: slice) -> Observations:
        rain = values[rows, 1] if layout.has_rain else np.zeros(len(times[rows]))
        temperature = values[rows, -1] if layout.has_temperature else None
        return Observations(
            times[rows],
            values[rows, 0],
            rain,
            temperature,
            layout.step_seconds / 3600,
            _known_gain(gauge, layout),
        )

    if gauge.catchment:
        return Course(Catchment.from_plain(gauge.catchment), observed(slice(None)))
    catchment = Catchment.calibrated(observed(calibration), layout.horizon, conserving=conserving)
    return Course(catchment, observed(slice(None)))


def _known_gain(gauge: Gauge, layout: Layout) -> float:
    """A flow that is declared as a depth in a time, such as mm/h, tells the catchment's size."""
    flow, rain = rain_unit(layout.unit), rain_unit(layout.rain_unit or "mm")
    if not (layout.has_rain and flow and flow.seconds and rain) or layout.is_stage or flow.depth == "m":
        return np.inf
    gain = rain.millimetres / flow.millimetres * flow.seconds / layout.step_seconds
    return gain * gauge.sizes[1] / gauge.sizes[0]
