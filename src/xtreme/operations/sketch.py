"""A gauge's small chart as the coordinates of an SVG. A thousand figures by matplotlib would take minutes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from xtreme.forecast.inference import messages
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.quantiles import LEVELS, Values

_LEFT, _RIGHT, _TOP, _BOTTOM = 4, 636, 44, 236  # in the template's view of 640 by 270
_RAIN_HEIGHT = 36
_LABEL_HEIGHT = 22
_MOST_POINTS = 72  # of each line
_BAND = [LEVELS.index(0.05), LEVELS.index(0.95)]


@dataclass(frozen=True)
class Sketch:
    observed: str  # each is the data of a path
    forecast: str
    band: str
    rain: str
    now: int  # x
    levels: list[tuple[int, str]]  # y, and a label if there is room
    times: tuple[str, str]  # at the left and the right

    @classmethod
    def of(cls, gauge: GaugeForecast) -> Self | None:
        """As many steps back as ahead. None for fewer than two readings."""
        readings, horizon = gauge.feed.readings, gauge.layout.horizon
        past, predicted = readings.target[-horizon - 1 :], gauge.predicted
        if np.isfinite(past).sum() < 2:
            return None
        band = np.empty((0, 2)) if gauge.quantiles is None else gauge.quantiles[:, _BAND]
        drawn = np.concatenate([past, predicted, band.ravel()])
        low, high = np.nanmin(drawn), np.nanmax(drawn)
        # Up to the first level above all that is drawn, so that a calm river looks calm.
        high = next((level for level in gauge.thresholds.values() if level >= high), high)

        def x(steps: Values) -> Values:
            return _LEFT + (_RIGHT - _LEFT) * (steps + horizon) / (2 * horizon)

        def y(values: Values) -> Values:
            return _BOTTOM - (_BOTTOM - _TOP) * (values - low) / (high - low or 1)

        back, ahead = x(np.arange(1.0 - len(past), 1)), x(np.arange(len(predicted) + 1.0))
        lower, upper = (_points(ahead, y(np.append(past[-1], edge))) for edge in band.T)
        levels, last = [], np.inf
        for name, level in gauge.thresholds.items():
            if low <= level <= high:
                height = round(float(y(np.array(level))))
                label = messages.number(level) if name[-1:].isdigit() else f"{name} {messages.number(level)}"
                levels.append((height, label if last - height >= _LABEL_HEIGHT else ""))
                last = height if levels[-1][1] else last
        start, span = pd.Timestamp(readings.times[-1]), horizon * readings.step
        first, final = (
            f"{time.day} {time.month_name()[:3]} {time:%H:%M}" for time in (start - span, start + span)
        )
        return cls(
            observed=_line(_points(back, y(past))),
            forecast=_line(_points(ahead, y(np.append(past[-1], predicted)))) if len(predicted) else "",
            band=_line([*upper, *lower[::-1]]) + "Z" if len(band) else "",
            rain=_rain(gauge, back, ahead),
            now=round(float(ahead[0])),
            levels=levels,
            times=(first, final),
        )


def _rain(gauge: GaugeForecast, back: Values, ahead: Values) -> str:
    """Bars that hang from the top."""
    if not gauge.feed.readings.has_rain:
        return ""
    since = gauge.given.since if gauge.given else None
    fallen = np.empty(0) if since is None else since[:, 1]
    coming = fallen if gauge.rain_to_come is None else gauge.rain_to_come
    rain = np.nan_to_num(np.append(gauge.feed.readings.values[-len(back) :, 1], coming))
    bars = _points(np.append(back, ahead[1 : len(coming) + 1]), -_RAIN_HEIGHT * rain / (rain.max() or 1))
    return "".join(f"M{point[0]} 0V{-point[1]}" for point in bars if point and point[1])


def _points(x: Values, y: Values) -> list[tuple[int, int] | None]:
    """None is a gap. Of too many, the highest of each few is kept, so that no peak is lost."""
    if (size := -(-(len(y) - 1) // _MOST_POINTS)) > 1:
        groups = np.pad(np.nan_to_num(y, nan=np.inf), (0, -len(y) % size), constant_values=np.inf).reshape(
            -1, size
        )
        rows = np.unique([0, *(groups.argmin(axis=1) + size * np.arange(len(groups))), len(y) - 1])
        x, y = x[rows], y[rows]
    return [
        None if np.isnan(b) else (round(a), round(b))
        for a, b in zip(x.tolist(), y[: len(x)].tolist(), strict=False)
    ]


def _line(points: list[tuple[int, int] | None]) -> str:
    return "".join(
        f"{'L' if before else 'M'}{point[0]} {point[1]}"
        for before, point in zip([None, *points], points, strict=False)
        if point
    )
