"""Melbourne's daily minimum temperature, 1981 to 1990."""

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record

_STEP = pd.Timedelta(days=1)


def load(file: RemoteFile, by_month: bool = False) -> Record:
    path = fetch("melbourne", file)
    table = pd.read_csv(path, index_col="Date", parse_dates=True)
    if by_month:
        months = table.groupby(pd.DatetimeIndex(table.index).to_period("M"))
        table = (table - months.transform("mean")) / months.transform("std")
    return Record.from_frame(
        table.asfreq("D").rename(columns={"Temp": "temperature"}),
        _STEP,
        unit="standard deviations" if by_month else "°C",
        credit="Melbourne: Bureau of Meteorology",
        checksums=checksums(path),
    )
