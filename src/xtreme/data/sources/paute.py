"""A páramo stream in the Paute basin, Ecuador: logger files of flow and of bucket tips, 2004 to 2007."""

from pathlib import Path

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.reading import Grid

_STEP = pd.Timedelta(minutes=15)
_BOTH_LOGGERS_RAN = ("2004-05-30", "2007-06-26 23:45")


def load(flow: RemoteFile, rain: RemoteFile) -> Record:
    flow_path, rain_path = fetch("paute", flow), fetch("paute", rain)
    grid = Grid.between(*_BOTH_LOGGERS_RAN, _STEP)
    columns = {"flow": grid.levels(_logged(flow_path)), "rain": grid.tips(_logged(rain_path))}
    return Record.from_frame(
        pd.DataFrame(columns, index=grid.times),
        _STEP,
        has_rain=True,
        unit="l/s",
        credit="Paute basin, Ecuador: iMHEA",
        checksums=checksums(flow_path, rain_path),
    )


def _logged(path: Path) -> pd.Series:
    table = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%d/%m/%Y %H:%M:%S")
    return table.iloc[:, 0].sort_index(kind="stable")
