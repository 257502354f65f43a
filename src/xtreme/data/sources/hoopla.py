"""The HOOPLA toolbox's river in Québec: flow and rain every 3 hours, 1997 to 2016, and ECMWF's rain forecasts."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.io import loadmat

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.rain_forecast import ARCHIVE, RainForecast
from xtreme.data.record import Record
from xtreme.durations import Duration, seconds_in

_STEP = pd.Timedelta(hours=3)


def load(
    readings: RemoteFile, archive: RemoteFile, issue_delay: Duration, chosen_forecast: str | None
) -> Record:
    path = fetch("hoopla", readings)
    content = loadmat(path)
    frame = pd.DataFrame(
        {"flow": content["Q"].ravel(), "rain": content["Pt"].ravel()}, _times(content["Date"])
    )
    record = Record.from_frame(
        frame,
        _STEP,
        has_rain=True,
        unit="mm/3h",
        credit="HOOPLA: Thiboult, Seiller and Anctil, Université Laval; Québec's environment ministry",
        checksums=checksums(path),
    )
    if chosen_forecast != ARCHIVE:
        return record
    path = fetch("hoopla", archive)
    delay = (
        issue_delay * _STEP if isinstance(issue_delay, int) else pd.Timedelta(seconds=seconds_in(issue_delay))
    )
    return replace(
        record,
        rain_forecast=_forecasts(path, delay),
        credit=f"{record.credit}; ECMWF's TIGGE archive",
        checksums=record.checksums | checksums(path),
    )


def _forecasts(path: Path, delay: pd.Timedelta) -> RainForecast:
    """The file dates each forecast by the start of its run, hours before anyone could read it."""
    content = loadmat(path)
    starts, leads = _times(content["Date"]), pd.to_timedelta(content["leadTime"].ravel(), unit="D")
    issues = [pd.Series(amounts, start + leads) for start, amounts in zip(starts, content["Pt"], strict=True)]
    return RainForecast((starts + delay).to_numpy("datetime64[s]"), issues)


def _times(dates: NDArray[np.integer]) -> pd.DatetimeIndex:
    parts = pd.DataFrame(dates.astype(np.int64), columns=["year", "month", "day", "hour", "minute", "second"])
    return pd.DatetimeIndex(pd.to_datetime(parts))
