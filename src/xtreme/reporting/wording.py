"""Numbers as a sentence has them."""

import numpy as np
import pandas as pd

from xtreme.durations import DAY, MONTH

WITHOUT_FORECAST = "_without_forecast"  # ends the name of a figure for which the weather to come was withheld
_HOUR = pd.Timedelta(hours=1)


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """So many digits, but never an exponent: `2.731 m³/s`, `12,400`."""
    plain = np.format_float_positional(value, digits, fractional=False, trim="-")
    return f"{f'{value:,.0f}' if abs(value) >= 1000 else plain} {unit}".strip()


def rounded_threshold(value: float, unit: str = "") -> str:
    """As it was typed, if it seems to have been, and else rounded: `1,250.5 cfs`, `33.5 m³/s`."""
    if float(f"{value:.6g}") == value and round(value, 2) == value:
        return f"{value:,.10g} {unit}".strip()
    return amount(value, unit, 3 if abs(value) < 100 else 4)


def percent(share: float) -> str:
    return f"{share:.1%}" if 0.0005 <= abs(share) < 0.0095 else f"{share:,.0%}"


def counted(count: float, noun: str) -> str:
    return f"{amount(count)} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def days_between(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return " to ".join(f"{day.day} {day:%b %Y}" for day in (first, last))


def spoken(span: pd.Timedelta) -> str:
    """To a tenth of a unit that suits it: `45 minutes`, `24.5 hours`, `3 days`, `18 months`."""
    if span >= 730 * DAY:
        return counted(round(span / DAY / 365.25, 1), "year")
    if span > 200 * DAY or (span >= MONTH and not span % MONTH):
        return counted(round(span / MONTH), "month")
    if span > 3 * DAY or (span >= DAY and not span % DAY):
        return counted(round(span / DAY, 0 if span > 30 * DAY else 1), "day")
    if span >= _HOUR:
        return counted(round(span / _HOUR, 1 if span % (_HOUR / 4) else 2), "hour")
    seconds = span.total_seconds()
    return counted(round(seconds / 60, 1), "minute") if seconds >= 60 else counted(seconds, "second")
