"""The HOOPLA toolbox's river in Québec: flow and rain every 3 hours, 1997 to 2016, and ECMWF's forecasts."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.io import loadmat

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.rain_forecast import RainForecast
from xtreme.data.record import Record
from xtreme.data.weather_forecast import ARCHIVE, TemperatureForecast, Times
from xtreme.durations import Duration, seconds_in

_STEP = pd.Timedelta(hours=3)


def load(
    readings: RemoteFile,
    archive: RemoteFile,
    issue_delay: Duration,
    chosen_forecast: str | None,
    temperature: bool = False,
    chosen_temperature_forecast: str | None = None,
) -> Record:
    path = fetch("hoopla", readings)
    content = loadmat(path)
    keys = {"flow": "Q", "rain": "Pt"} | ({"temperature": "T"} if temperature else {})
    record = Record.from_frame(
        pd.DataFrame({name: content[key].ravel() for name, key in keys.items()}, _times(content["Date"])),
        _STEP,
        has_rain=True,
        has_temperature=temperature,
        unit="mm/3h",
        credit="HOOPLA: Thiboult, Seiller and Anctil, Université Laval; Québec's environment ministry",
        checksums=checksums(path),
    )
    if ARCHIVE not in (chosen_forecast, chosen_temperature_forecast):
        return record
    path = fetch("hoopla", archive)
    content = loadmat(path)
    delay = (
        issue_delay * _STEP if isinstance(issue_delay, int) else pd.Timedelta(seconds=seconds_in(issue_delay))
    )
    if chosen_forecast == ARCHIVE:
        record = replace(record, rain_forecast=RainForecast(*_issues(content, "Pt", delay)))
    if chosen_temperature_forecast == ARCHIVE:
        record = replace(record, temperature_forecast=TemperatureForecast(*_issues(content, "T", delay)))
    return replace(
        record, credit=f"{record.credit}; ECMWF's TIGGE archive", checksums=record.checksums | checksums(path)
    )


def _issues(content: dict[str, np.ndarray], key: str, delay: pd.Timedelta) -> tuple[Times, list[pd.Series]]:
    """The file dates each forecast by the start of its run, hours before anyone could read it."""
    starts, leads = _times(content["Date"]), pd.to_timedelta(content["leadTime"].ravel(), unit="D")
    issues = [pd.Series(values, start + leads) for start, values in zip(starts, content[key], strict=True)]
    return (starts + delay).to_numpy("datetime64[s]"), issues


def _times(dates: NDArray[np.integer]) -> pd.DatetimeIndex:
    parts = pd.DataFrame(dates.astype(np.int64), columns=["year", "month", "day", "hour", "minute", "second"])
    return pd.DatetimeIndex(pd.to_datetime(parts))
