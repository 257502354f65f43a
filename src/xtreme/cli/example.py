"""`xtreme example [FOLDER]`: simulated files to try the other commands on."""

import argparse
from pathlib import Path

from xtreme.atomic import write_bytes
from xtreme.errors import UserError

_CONTENTS = {
    "flow.csv": "three years of hourly discharge in m³/s, ending as a flood rises; 80 is a flood",
    "rain.csv": "the rain of the same hours, in mm",
    "rain-forecast.csv": "a precipitation forecast for the next three days",
    "network.csv": "four gauges: one rising, one in flood, one calm, and one whose feed is late",
    "thresholds.csv": "three warning levels for each of those gauges",
    "peaks.csv": "60 annual peaks in m³/s",
    "daily.csv": "20 years of daily flow in m³/s and rain in mm, at another gauge",
}


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        "xtreme example", description="Write small simulated files to try the other commands on."
    )
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="by default the current one")
    folder = parser.parse_args(arguments).folder

    from xtreme.data.sources.example import tables

    files = {
        folder / name: table.to_csv(index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n").encode()
        for name, table in tables().items()
    }
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise UserError(
                f"{path} exists and is not the example's, so nothing was written. "
                "Name another folder: xtreme example FOLDER."
            )
    for path, content in files.items():
        if not path.exists():
            write_bytes(path, content)
    print("Wrote these files. They are simulated, and describe no real river.")
    width = max(len(str(path)) for path in files) + 2
    for path in files:
        print(f"  {path!s:<{width}}{_CONTENTS[path.name]}")
