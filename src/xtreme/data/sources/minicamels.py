"""MiniCAMELS: daily flow and precipitation of 50 US basins, October 1980 to September 2010."""

from pathlib import Path

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.durations import DAY
from xtreme.errors import UserError, import_extra, suggestion

_CREDIT = "CAMELS-US: Newman and others 2015, Addor and others 2017; chosen by the Bennett lab. CC BY 4.0"


def load(folder_url: str, files: str, gauges: list[str] | None = None, temperature: bool = False) -> Record:
    """`files` has a line for each gauge: its file's SHA-256, and its name."""
    lines = map(str.split, files.splitlines())
    remote = {Path(name).stem: RemoteFile(name, f"{folder_url}/{name}", sha256) for sha256, name in lines}
    for name in set(gauges or ()) - set(remote):
        raise UserError(f"minicamels has no gauge '{name}'.{suggestion(name, remote)}")
    for module in ("xarray", "h5netcdf", "h5py"):  # before any download
        import_extra(module, "netcdf")
    paths = {name: fetch("minicamels", remote[name]) for name in gauges or remote}
    return Record.from_frames(
        {name: _read(path, temperature) for name, path in paths.items()},
        DAY,
        has_rain=True,
        has_temperature=temperature,
        unit="mm/day",
        credit=_CREDIT,
        checksums=checksums(*paths.values()),
    )


def _read(path: Path, temperature: bool) -> pd.DataFrame:
    with import_extra("xarray", "netcdf").open_dataset(path, engine="h5netcdf") as basin:
        columns = {"flow": basin["qobs"], "rain": basin["prcp"]}
        if temperature:
            columns["temperature"] = (basin["tmax"] + basin["tmin"]) / 2
        return pd.DataFrame({name: column.to_series() for name, column in columns.items()}).asfreq(DAY)
