"""The arguments of `xtreme.frequency`, checked. A list may also be written as on the command line: `2,10,100`."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import pandas as pd

from xtreme.durations import describe, seconds_in
from xtreme.errors import UserError
from xtreme.evt.bulletin17c import RegionalSkew

_MOST_IN_A_LIST = 100
_LONGEST_PERIOD = 1e7  # years
_LONGEST_DURATION = pd.Timedelta(days=366)


def as_list(name: str, given: Any) -> list[Any]:
    """Without repeats; empty for None."""
    if isinstance(given, str):
        given = [part.strip() for part in given.split(",") if part.strip()]
    items = [] if given is None else [*dict.fromkeys(given)] if isinstance(given, Iterable) else [given]
    if given is not None and not 0 < len(items) <= _MOST_IN_A_LIST:
        raise UserError(f"give from 1 to {_MOST_IN_A_LIST} {name}, not {len(items)}.")
    return items


def require_within(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> None:
    if value is not None and not (
        isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most
    ):
        limits = f" from {least:g}" * math.isfinite(least) + f" to {most:g}" * math.isfinite(most)
        raise UserError(f"{name}, {value!r}, must be a finite number{limits}.")


def periods_of(given: Any) -> list[float] | None:
    periods = [_number(each) for each in as_list("return periods", given)]
    for period in periods:
        require_within("the return period in years", period, 0.01, _LONGEST_PERIOD)
    return sorted({int(period) if period % 1 == 0 else period for period in periods}) or None


def confidence_of(given: Any) -> float:
    """As a share, or in percent."""
    value = _number(given.removesuffix("%") if isinstance(given, str) else given)
    if isinstance(value, float) and 0.5 <= (share := value / 100 if value > 1 else value) <= 0.999 + 1e-9:
        return share
    raise UserError(f"the confidence, {given!r}, must be from 0.5 to 0.999, such as 0.9 for a 90% interval.")


def regional_skew_of(skew: float | None, error: float | None) -> RegionalSkew | None:
    if skew is None and error is None:
        return None
    if skew is None or error is None:
        raise UserError("a regional skew and its mean square error go together. Give both.")
    require_within("the regional skew", skew, -3, 3)
    require_within("the regional skew's mean square error", error, 1e-6, 1e6)
    return RegionalSkew(skew, error)


def separation_of(given: str | None) -> pd.Timedelta | None:
    if given is None:
        return None
    return pd.Timedelta(0) if str(given) == "0" else _span("separation", given, ", or 0")


def durations_of(given: Any) -> dict[str, pd.Timedelta]:
    """From the shortest up, by their names."""
    names = {_span("duration", each): each for each in as_list("durations", given)}
    if not all(pd.Timedelta(0) < span <= _LONGEST_DURATION for span in names):
        raise UserError("a duration must be longer than 0, and at most a year.")
    return {name if isinstance(name, str) else describe(span): span for span, name in sorted(names.items())}


def years_of(given: Any) -> tuple[float, float] | None:
    """Either end may be open."""
    if given is None:
        return None
    if isinstance(given, range) and given:
        given = given[0], given[-1]
    text = "-".join(str(end or "") for end in given) if isinstance(given, tuple | list) else str(given)
    if found := re.fullmatch(r"(\d{1,4})?\s*[-:\u2013]\s*(\d{1,4})?", text.strip()):
        first, last = float(found[1] or -math.inf), float(found[2] or math.inf)
        if first <= last:
            return first, last
    raise UserError(f"the years '{text}' must be a range such as 1950-2020, or 1950- for all from then on.")


def _number(given: Any) -> Any:
    try:
        return float(given)
    except (TypeError, ValueError):
        return given


def _span(name: str, given: Any, also: str = "") -> pd.Timedelta:
    try:
        return given if isinstance(given, pd.Timedelta) else pd.Timedelta(seconds=seconds_in(str(given)))
    except (ValueError, OverflowError):
        raise UserError(f"the {name} '{given}' is not a duration such as 3d or 36h{also}.") from None
