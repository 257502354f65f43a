"""Plumtree Run, Maryland: a flashy urban stream with no rain gauge, 2016 to 2018."""

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.reading import Grid

_STEP = pd.Timedelta(minutes=15)
_FLOW = "USGS:01581752:00060:00000"


def load(file: RemoteFile) -> Record:
    path = fetch("plumtree", file)
    table = pd.read_parquet(path).tz_convert(None)
    # The file holds interpolated values where the gauge gave none.
    flow = table[_FLOW].mask(table[f"{_FLOW}_qualifiers"] == "hf.missing")
    grid = Grid.covering(flow.index, _STEP)
    return Record.from_frame(
        pd.DataFrame({"flow": grid.levels(flow)}, index=grid.times),
        _STEP,
        unit="ft³/s",
        credit="Plumtree Run, Maryland: US Geological Survey, gauge 01581752",
        checksums=checksums(path),
    )
