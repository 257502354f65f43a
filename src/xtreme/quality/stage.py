"""Checks of a stage: whether one was passed off as a flow, and whether its rating curve reaches it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError

if TYPE_CHECKING:
    from xtreme.data.record import Record
    from xtreme.hydrology.rating import RatingCurve

Values = NDArray[np.float64]

_STAGE = re.compile(
    r"stage|level|height|elevation|wasserstand|pegel|hauteur|m\.?a\.?s\.?l|aod", re.IGNORECASE
)
_FLOW = re.compile(r"flow|discharge|abfluss|durchfluss|d[ée]bit|caudal|^q\b|cfs|cumec|/ ?[sd]", re.IGNORECASE)
_FAR = 10  # ranges above 0, where the name says nothing


def is_named_stage(record: Record) -> bool:
    name = f"{record.columns[0].rpartition(':')[2]} {record.unit}"
    return bool(_STAGE.search(name)) and not _FLOW.search(name)


def datum_warning(record: Record, readings: Values) -> str:
    """For readings of the target that look like elevations, and are taken for flows. Else it is empty."""
    if record.is_stage or np.isnan(readings).all() or _FLOW.search(f"{record.columns[0]} {record.unit}"):
        return ""
    low, high = np.nanquantile(readings, [0.01, 0.999])
    if not low > (1 if is_named_stage(record) else _FAR) * (high - low) > 0:
        return ""
    return (
        f"'{record.columns[0]}' stays between {low:.5g} and {high:.5g}, like a stage above a distant datum, "
        "and the forecast depends on that datum. If it is a stage, set data.stage=true (in Python, stage=True)."
    )


def refuse_other_datum(curve: RatingCurve, stages: Values, whose: str) -> None:
    """A stream may be dry for most of the year, but then its stage is still near the curve's."""
    low, high, middle = curve.zero_flow_stage, curve.stages[-1], np.nanmedian(stages)
    if np.nanmax(stages) <= low or not low - (high - low) < middle < high + (high - low):
        raise UserError(
            f"the rating curve covers stages from {low:.5g} to {high:.5g}, and {whose} is usually {middle:.5g}. "
            "Give both in the same datum and unit."
        )


def extrapolation_caveat(curve: RatingCurve, stages: Values, whose: str) -> str:
    """Empty if the curve's table reaches the highest of these stages."""
    if not (highest := np.nanmax(stages)) > curve.stages[-1]:
        return ""
    return (
        f"The rating curve ends at {curve.stages[-1]:.5g}, and {whose} reaches {highest:.5g}. It is extended "
        "as a power law, which does not hold once the river leaves its banks."
    )
