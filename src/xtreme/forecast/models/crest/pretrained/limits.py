"""What the pretrained Crest has never seen, and so refuses."""

import numpy as np
import pandas as pd

from xtreme.data.record import Record
from xtreme.durations import DAY, describe
from xtreme.errors import UserError
from xtreme.forecast.inference.new_gauges import MOST_NEGATIVE
from xtreme.forecast.models.crest.pretrained.features import LEADS

_SHORTEST_STEP, _LONGEST_HORIZON = pd.Timedelta(minutes=15), 14 * DAY


def refuse_unless_flow(record: Record) -> None:
    """A sensor may dip below 0 now and then; a temperature, or a stage about its datum, stays there."""
    if record.is_stage:
        return
    for name, rows in record.spans().items():
        flow, which = record.target[rows], f" of '{name}'" if name else ""
        below, known = np.count_nonzero(flow < 0), np.count_nonzero(np.isfinite(flow))
        if below > MOST_NEGATIVE * known:
            raise UserError(
                f"the pretrained Crest knows flows, and '{record.columns[0]}'{which} is below 0 in "
                f"{below / known:.0%} of its readings. "
                "If it is a stage, set data.stage=true, or else train a Crest of its own for it."
            )


def refuse_beyond_pretraining(step: pd.Timedelta, horizon: int) -> None:
    if not _SHORTEST_STEP <= step <= DAY:
        remedy = "Set data.step=15min." if step < _SHORTEST_STEP else "Train a Crest of its own for it."
        raise UserError(
            f"the pretrained Crest knows steps from 15min to 1d, and this data's is {describe(step)}. {remedy}"
        )
    if horizon > (most := min(LEADS[-1], _LONGEST_HORIZON // step)):
        raise UserError(
            f"the pretrained Crest looks at most {describe(most * step)} ahead at a step of {describe(step)}, and "
            f"data.horizon is {describe(horizon * step)}. Shorten it, or set a longer data.step."
        )
