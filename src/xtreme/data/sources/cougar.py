"""The daily inflow to Cougar Dam, Oregon, with CHIRPS rain and an archive of GFS forecasts, 2007 to 2018."""

from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.rain_forecast import RainForecast
from xtreme.data.record import Record
from xtreme.data.weather_forecast import ARCHIVE, TemperatureForecast, Times
from xtreme.durations import DAY

_NO_THERMOMETER = "The temperature is no reading: it is the latest GFS forecast for each day."


def load(
    inflow: RemoteFile,
    rain: RemoteFile,
    archive: list[RemoteFile],
    temperature: bool = True,
    chosen_forecast: str | None = None,
    chosen_temperature_forecast: str | None = None,
) -> Record:
    """`archive` has a file for each day of lead time. The first is for the day of the forecast's own date."""
    paths = [fetch("cougar", file) for file in (inflow, rain, *archive)]
    flow = pd.read_excel(paths[0], sheet_name="cougar", header=None, index_col=0, engine="calamine")[1]
    # The inflow is worked out from the reservoir's balance, whose noise takes low flows below 0.
    frame = pd.DataFrame({"flow": flow.clip(lower=0), "rain": _read(paths[1])["rain"]}).dropna().asfreq(DAY)
    leads = [_read(path) for path in paths[2:]]
    amounts = pd.concat([lead["rain"] for lead in leads], axis=1)
    degrees = pd.concat([(lead["highest"] + lead["lowest"]) / 2 for lead in leads], axis=1)
    if temperature:
        by_valid_day = [degrees.iloc[:, lead].shift(lead, freq=DAY) for lead in range(len(leads))]
        frame["temperature"] = pd.concat(by_valid_day, axis=1, sort=True).bfill(axis=1).iloc[:, 0]
    return Record.from_frame(
        frame,
        DAY,
        has_rain=True,
        has_temperature=temperature,
        unit="ft³/s",
        credit="Ahmad and Hossain 2019; CHIRPS; NOAA's GFS",
        checksums=checksums(*paths),
        notes=(_NO_THERMOMETER,) if temperature else (),
        rain_forecast=RainForecast(*_issues(amounts), by_date=True) if chosen_forecast == ARCHIVE else None,
        temperature_forecast=(
            TemperatureForecast(*_issues(degrees), by_date=True)
            if chosen_temperature_forecast == ARCHIVE
            else None
        ),
    )


def _issues(leads: pd.DataFrame) -> tuple[Times, list[pd.Series]]:
    """A day's run is out by the time that the reading dated the day before is complete."""
    leads = leads.dropna(how="all")
    days = leads.index.to_numpy("datetime64[s]")[:, None] + np.arange(-1, leads.shape[1]) * DAY.to_numpy()
    issues = [pd.Series(values, valid) for values, valid in zip(leads.to_numpy(), days[:, 1:], strict=True)]
    return days[:, 0].astype("datetime64[s]"), issues


def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, sep=r"\s+", names=["date", "rain", "highest", "lowest", "wind"])
    return table.set_axis(pd.to_datetime(table["date"].astype(str), format="%Y%m%d"))
