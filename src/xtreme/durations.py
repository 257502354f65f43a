"""Lengths of time, given as `15d` or as a number of steps."""

import re
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import AfterValidator

from xtreme.errors import UserError

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400, "mo": 2_629_800, "y": 31_557_600}
_DURATION = re.compile(r"(?:about )?(\d+(?:\.\d+)?)\s*(s|min|h|d|w|mo|y)", re.IGNORECASE)

DAY = pd.Timedelta(days=1)
MONTH = pd.Timedelta(seconds=_SECONDS["mo"])  # as a step, it stands for calendar months


def seconds_in(duration: str) -> float:
    match = _DURATION.fullmatch(duration.strip())
    if match is None:
        raise ValueError("expected a number of steps, or a duration such as 15min, 72h or 15d")
    return float(match[1]) * _SECONDS[match[2].lower()]


def _checked(duration: int | str) -> int | str:
    if (seconds_in(duration) if isinstance(duration, str) else duration) < 0:
        raise ValueError("a length of time cannot be negative")
    return duration


Duration = Annotated[int | str, AfterValidator(_checked)]


def nearest_steps(duration: Duration, step: pd.Timedelta, *, at_least: int = 1) -> int:
    """The whole number of steps nearest to `duration`: for sizes that must suit any grid."""
    steps = duration if isinstance(duration, int) else round(seconds_in(duration) / step.total_seconds())
    return max(steps, at_least)


def exact_steps(duration: Duration, step: pd.Timedelta, setting: str) -> int:
    """`duration` in steps, where rounding would change what the user asked for.

    `about 15d` is for defaults. Where it is no whole number of steps, it is rounded, to a step for each day or more.
    """
    steps = duration if isinstance(duration, int) else seconds_in(duration) / step.total_seconds()
    if steps < 1 or abs(steps - round(steps)) > 1e-6:
        if isinstance(duration, str) and duration.startswith("about "):
            return max(round(steps), nearest_steps(duration, DAY))
        raise UserError(
            f"{setting}={duration} must be a whole number of the data's {describe(step)} steps, at least one."
        )
    return round(steps)


def later(
    times: NDArray[np.datetime64], steps: NDArray[np.integer], step: pd.Timedelta
) -> NDArray[np.datetime64]:
    """The grid times so many steps after `times`, with which `steps` broadcasts."""
    if step == MONTH:
        return (times.astype("datetime64[M]") + steps).astype("datetime64[s]")
    return times + steps * np.timedelta64(round(step.total_seconds()), "s")


def describe(span: pd.Timedelta) -> str:
    """`span` in the largest unit that divides it: `15min`, `3d`."""
    seconds = span.total_seconds()
    unit = next((unit for unit in ("d", "h", "min") if seconds % _SECONDS[unit] == 0), "s")
    if seconds and seconds % _SECONDS["mo"] == 0:
        unit = "mo"
    return f"{seconds / _SECONDS[unit]:.10g}{unit}"
