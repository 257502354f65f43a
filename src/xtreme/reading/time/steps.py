"""The step of a grid, from the readings or from `data.step`."""

import pandas as pd

from xtreme.caveats import warn
from xtreme.durations import Duration, describe
from xtreme.errors import UserError, some_of
from xtreme.reading.readings import Readings
from xtreme.reading.time.grid import parse_step
from xtreme.reading.time.wrong_dates import refuse_yearly

_ENOUGH_ROWS = 20  # for one of many series to show a step of its own; a storm's track may have three


def choose_step(target: Readings, setting: Duration | None) -> pd.Timedelta:
    """The target's own step, or `data.step`."""
    if setting is None:
        return own_step(target)
    step = parse_step(setting)
    if (finest := min(gauge_steps(target).values(), default=regular_interval(target) or step)) > step:
        raise UserError(
            f"data.step={setting} is finer than the {describe(finest)} between the readings of "
            f"{target.label}. Set it to that or longer."
        )
    return step


def own_step(target: Readings) -> pd.Timedelta:
    """Where gauges differ it is the longest, which all can supply."""
    refuse_yearly(target.seconds, len(target.seconds), target.label)
    if steps := gauge_steps(target):
        step = max(steps.values())
        if finer := sorted(name for name, own in steps.items() if own < step):
            warn(
                f"The gauges of {target.label} have different steps, so all are put on the longest, "
                f"{describe(step)}. These are read more often: {some_of(finer)}. To choose, set data.step."
            )
        return step
    if target.cadence is None:
        raise UserError(f"{target.label} has readings for one time only. Supply a longer record.")
    if not target.cadence.is_regular:
        raise UserError(f"{target.label} has no regular step. Choose one with data.step=15min, say.")
    return target.cadence.interval


def regular_interval(own: Readings) -> pd.Timedelta | None:
    return own.cadence.interval if own.cadence and own.cadence.is_regular else None


def gauge_steps(target: Readings) -> dict[str, pd.Timedelta]:
    """Of the gauges that plainly have one."""
    long = ((name, own.cadence) for name, own in target.apart().items() if len(own.seconds) >= _ENOUGH_ROWS)
    return {name: cadence.interval for name, cadence in long if cadence and cadence.share >= 0.5}
