"""Rivers of NOAA's Northwest River Forecast Center: flow, precipitation and temperature every 6 hours."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.data.sources.upstream import chosen_gauges

_STEP = pd.Timedelta(hours=6)


def load(
    folder: str,
    flow: RemoteFile,
    zones: list[RemoteFile],
    zone_areas: list[float],
    upstream: dict[str, RemoteFile] | None = None,
    covariates: Sequence[str] = (),
    temperature: bool = True,
) -> Record:
    """`zones` hold the weather of the elevation zones, which is weighted by their areas."""
    upstream = upstream or {}
    gauges = {name: fetch(folder, upstream[name]) for name in chosen_gauges(folder, covariates, upstream)}
    flow_path, zone_paths = fetch(folder, flow), [fetch(folder, zone) for zone in zones]
    weighted = [_read(path) * area for path, area in zip(zone_paths, zone_areas, strict=True)]
    # The source stamps its weather at the start of the 6 hours, and a record stamps it at their end.
    weather = (sum(weighted[1:], weighted[0]) / sum(zone_areas)).shift(freq=_STEP)
    columns = {"flow": _flow(flow_path), "rain": weather["map_mm"]}
    columns |= {name: _flow(path) for name, path in gauges.items()}
    if temperature:
        columns["temperature"] = weather["mat_degc"]
    return Record.from_frame(
        pd.DataFrame(columns, index=columns["flow"].asfreq(_STEP).index),
        _STEP,
        has_rain=True,
        has_temperature=temperature,
        unit="ft³/s",
        credit="NOAA's Northwest River Forecast Center; US Geological Survey",
        checksums=checksums(flow_path, *zone_paths, *gauges.values()),
    )


def _flow(path: Path) -> pd.Series:
    flow = _read(path)["flow_cfs"]
    return flow[flow > 0]  # the source writes 0 for a missing reading


def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path).select_dtypes("number")
    table = table.set_axis(pd.to_datetime(table[["year", "month", "day", "hour"]]))
    return table[~table.index.duplicated()]
