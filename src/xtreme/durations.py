"""Lengths of time, given as `15d` or as a number of steps."""

import re
from typing import Annotated

import pandas as pd
from pydantic import AfterValidator

from xtreme.errors import UserError

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400, "y": 365.25 * 86400}
_DURATION = re.compile(r"(\d+(?:\.\d+)?)\s*(s|min|h|d|w|y)", re.IGNORECASE)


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
    """`duration` in steps, where rounding would change what the user asked for."""
    steps = duration if isinstance(duration, int) else seconds_in(duration) / step.total_seconds()
    if steps < 1 or abs(steps - round(steps)) > 1e-6:
        raise UserError(
            f"{setting}={duration} must be a whole number of the data's {describe(step)} steps, at least one."
        )
    return round(steps)


def describe(span: pd.Timedelta) -> str:
    """`span` in the largest unit that divides it: `15min`, `3d`."""
    seconds = span.total_seconds()
    unit = next((unit for unit in ("d", "h", "min") if seconds % _SECONDS[unit] == 0), "s")
    return f"{seconds / _SECONDS[unit]:.10g}{unit}"
