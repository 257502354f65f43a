"""The test period and all its forecasts, packed small for the report's chart that zooms.

`templates/explorer.js` unpacks them.
"""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xtreme.data.record import Record
from xtreme.reporting.wording import counted, spoken

Values = NDArray[np.float64]
Origins = NDArray[np.int64]

_MOST_VALUES = 2_600_000  # of about a byte each
_MOST_READINGS = 200_000  # of one series
_MOST_SERIES = 200
_FEWEST_LEADS = 20
_FINENESS = 250  # codes to a unit of asinh: a value is kept to 0.2% of its height above the lowest reading
_MISSING = -(2**20)


@dataclass(frozen=True)
class Explorer:
    record: Record
    horizon: int
    origins: Origins
    lines: Sequence[Values]  # (windows, horizon or 1): the forecast, then any ends of its 90% interval
    observed: Values  # (windows,), the extreme that came
    extreme: str = "peak"
    order: Sequence[int] | None = None  # the series, from the one that matters most
    levels: Values | None = None  # (series,), of a flood
    floods: Origins | None = None  # the rows at which they begin
    chances: Values | None = None  # (windows,), as is the next
    warnings: NDArray[np.bool_] | None = None
    caption: str = ""

    def packed(self) -> dict[str, Any]:
        """What does not fit is thinned: first the leads, then the series, and last a lone series' origins."""
        by_origin = np.argsort(self.origins)
        edges = np.searchsorted(self.origins[by_origin], [*self.record.starts, len(self.record.times)])
        order = range(len(self.record.starts)) if self.order is None else self.order
        windows = {
            each: by_origin[edges[each] : edges[each + 1]] for each in order if edges[each] < edges[each + 1]
        }
        leads, room = self._leads(), _MOST_VALUES
        each_window = len(leads) * len(self.lines) + 5
        series: list[dict[str, Any]] = []
        cuts = []
        for index, own in list(windows.items())[:_MOST_SERIES]:
            rows = self._rows(index, own)
            room -= min(len(rows), _MOST_READINGS) * (1 + self.record.has_rain)
            if len(own) * each_window > room:
                if series:
                    break
                stride = -(-len(own) * each_window // room)
                own = own[::stride]
                cuts.append(f"one forecast in {stride}")
            if (merged := -(-len(rows) // _MOST_READINGS)) > 1:
                cuts.append(f"the highest reading of every {spoken(merged * self.record.step)}")
            room -= len(own) * each_window
            series.append(self._series(index, own, rows, merged, leads))
        if len(series) < len(windows):
            cuts.append(f"{len(series):,} of the {len(windows):,} series")
        if len(leads) < self.lines[0].shape[1]:
            cuts.append(f"{counted(len(leads), 'lead time')} of each forecast's {self.horizon:,}")
        step = self.record.step.total_seconds()
        return {
            "series": series,
            "leads": ((leads + 1) * step).tolist() if self.lines[0].shape[1] == self.horizon else None,
            "horizon": self.horizon * step,
            "extreme": self.extreme,
            "unit": self.record.unit,
            "zone": " UTC" if self.record.zoned else "",
            "fineness": _FINENESS,
            "missing": _MISSING,
            "caption": self.caption,
            "cuts": ", ".join(dict.fromkeys(cuts)),
        }

    def _leads(self) -> Origins:
        """From 0. Those that are kept lie closer at the start, where a forecast has most detail."""
        count = self.lines[0].shape[1]
        room = max(_MOST_VALUES * 2 // 3 // (len(self.origins) * len(self.lines)), _FEWEST_LEADS)
        if count <= room:
            return np.arange(count)
        return np.arange(room) + ((count - room) * np.linspace(0, 1, room) ** 2).round().astype(int)

    def _rows(self, index: int, windows: Origins) -> Origins:
        first, last = self.origins[windows[[0, -1]]]
        return np.arange(max(first - self.horizon, self.record.starts[index]), last + self.horizon + 1)

    def _series(
        self, index: int, windows: Origins, rows: Origins, merged: int, leads: Origins
    ) -> dict[str, Any]:
        record = self.record
        readings = np.fmax.reduceat(
            record.values[rows, : 1 + record.has_rain], np.arange(0, len(rows), merged)
        )
        low, high = np.nanmin(readings[:, 0]), np.nanmax(readings[:, 0])
        scale, start = (high - low or 1) / 100, int(self._seconds(rows[0]))
        lines = [line[windows] for line in self.lines]
        arrays: dict[str, NDArray[Any]] = {
            "times": self._seconds(rows[::merged]) - start,
            "origins": self._seconds(self.origins[windows]) - start,
            "readings": _coded(readings[:, 0], low, scale),
            "observed": _coded(self.observed[windows], low, scale),
            "predicted": _coded(np.fmax.reduce(lines[0], axis=1), low, scale),
        }
        names = ("forecast", "lower", "upper")
        arrays |= {name: _coded(line[:, leads], low, scale) for name, line in zip(names, lines, strict=False)}
        if record.has_rain:
            rain = np.nan_to_num(readings[:, 1]).clip(min=0)
            arrays["rain"] = np.ceil(100 * rain / (rain.max() or 1))
        if self.chances is not None:
            arrays["chances"] = np.floor(100 * self.chances[windows])
        if self.warnings is not None:
            arrays["warnings"] = self.warnings[windows]
        if self.floods is not None:
            arrays["floods"] = (
                self._seconds(self.floods[(rows[0] <= self.floods) & (self.floods <= rows[-1])]) - start
            )
        return {
            "name": str(record.series[index]),
            "start": start,
            "low": float(low),
            "scale": float(scale),
            "level": None if self.levels is None else float(self.levels[index]),
            "lengths": [[name, each.size] for name, each in arrays.items()],
            "packed": _pack(
                np.concatenate(
                    [np.diff(each.ravel().astype(np.int64), prepend=0) for each in arrays.values()]
                )
            ),
        }

    def _seconds(self, rows: Origins) -> NDArray[np.int64]:
        return self.record.times[rows].astype("datetime64[s]").astype(np.int64)


def _coded(values: Values, low: float, scale: float) -> Values:
    codes = (np.arcsinh((values - low) / scale) * _FINENESS).round()
    return np.where(np.isfinite(codes), codes, _MISSING)


def _pack(changes: NDArray[np.int64]) -> str:
    """The sign goes into the lowest bit, and like bytes together, so that all but the first deflate to nothing."""
    folded = (2 * np.abs(changes) - (changes < 0)).astype("<u4")
    planes = folded.view(np.uint8).reshape(-1, 4).T.tobytes()
    return base64.b64encode(zlib.compress(planes, 4)).decode()
