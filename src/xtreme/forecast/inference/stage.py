"""A stage at prediction: what the checkpoint remembers of it, and where its rating curve or reference ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from xtreme.caveats import about, notice, warn
from xtreme.data.gauges import Gauge
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.quality.stage import extrapolation_caveat, refuse_other_datum

if TYPE_CHECKING:
    from xtreme.forecast.inference.hydrographs import Hydrographs
    from xtreme.forecast.inference.inputs import GaugeInput


def as_trained(record: Record, layout: Layout) -> Record:
    if record.is_stage and not layout.is_stage:
        raise UserError(
            "this model was trained without data.stage or data.rating. Leave them out, or train it with them."
        )
    if record.has_temperature and not layout.has_temperature:
        raise UserError("the model was trained without a temperature. Leave out data.temperature.")
    if layout.has_temperature and not record.has_temperature:
        raise UserError("the model was trained with a temperature. Add data.temperature=FILE[:COLUMN].")
    return replace(record, is_stage=layout.is_stage)


def with_current_rating(gauge: Gauge, history: Record) -> Gauge:
    """A flood may shift a gauge's rating curve. The flow, which the model knows, stays what it was."""
    if (curve := history.ratings.get(history.series[0])) is None:
        return gauge
    if gauge.rating is None:
        raise UserError(
            "this gauge was trained without a rating curve. Leave data.rating out, or train with it."
        )
    refuse_other_datum(curve, history.target, f"'{history.columns[0]}'")
    return replace(gauge, rating=curve, floor=curve.zero_flow_stage)


def report_on_stages(inputs: Sequence[GaugeInput], hydrographs: Sequence[Hydrographs]) -> None:
    for given, hydrograph in zip(inputs, hydrographs, strict=True):
        gauge, stages = given.gauge, given.history.target
        if not gauge.stages or gauge.floor is None:
            continue
        with about(given.name):
            last = stages[np.isfinite(stages)][-1]
            if gauge.rating:
                if caveat := extrapolation_caveat(
                    gauge.rating, np.append(hydrograph.predicted, last), "the forecast"
                ):
                    notice(caveat)
            elif last < gauge.floor:
                warn(
                    f"The last stage, {last:.5g}, is below the lowest that the model knows, {gauge.floor:.5g}, "
                    "and no forecast goes below that. Has the datum changed?"
                )
