"""The pretrained Crest beside the National Weather Service: `python -m benchmarks.official [FOLDER]`.

It writes the readings and both sets of forecasts to FOLDER, runs `xtreme verify` on them, and prints a table.
Crest has no training on these gauges, no rain and no precipitation forecast. The data is NOAA's (Arkansas-Red
Basin River Forecast Center), by way of NOAA-OWP/wres.
"""

import argparse
import contextlib
import io
import json
import logging
from pathlib import Path

import pandas as pd
import torch

import xtreme
from xtreme.cli.main import main as command
from xtreme.data.download import RemoteFile, fetch

_PAIRS = RemoteFile(
    "sorted_pairs.csv",
    "https://raw.githubusercontent.com/NOAA-OWP/wres/f47d4be73f78a4eb0f81921f017a7a5f7799e3ad"
    "/systests/scenario401/benchmarks/sorted_pairs.csv",
    "039090dd9fcdc430c9e702a0d2d0a31086117935dbac3d7591cafb47d03c272f",
)
_COLUMNS = {
    "FEATURE NAME": "series",
    "REFERENCE TIME": "issued",
    "VALID TIME": "time",
    "OBSERVED IN CMS": "flow",
    "PREDICTED IN CMS": "predicted",
}
_STAMPED_LATE = pd.Timedelta(hours=6)  # as `xtreme verify` warns, if they are left so
_FIRST_ISSUE, _FIRST_AT_ANTO2 = "2015-07-01", "2015-09-01"  # its readings of July are six times its forecasts
_MISTYPED = 20_000  # one forecast at ARCT2 is 30,021 for 1,498


def archive() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The readings, and the official forecasts that were issued at 12:00 UTC."""
    pairs = pd.read_csv(fetch("abrfc", _PAIRS), usecols=list(_COLUMNS)).rename(columns=_COLUMNS)
    pairs["series"] = pairs["series"].str.removesuffix("X")
    pairs[["issued", "time"]] = pairs[["issued", "time"]].apply(pd.to_datetime)
    readings = pairs.drop_duplicates(["series", "time"]).sort_values(["series", "time"])
    readings = readings[["series", "time", "flow"]].assign(time=readings["time"] - _STAMPED_LATE)
    is_sound = pairs.groupby(["series", "issued"])["predicted"].transform("max") < _MISTYPED
    is_sound &= (pairs["series"] != "ANTO2") | (pairs["issued"] >= _FIRST_AT_ANTO2)
    official = pairs[is_sound & (pairs["issued"].dt.hour == 12) & (pairs["issued"] >= _FIRST_ISSUE)]
    return readings, official.drop(columns="flow")


def crest(readings: pd.DataFrame, official: pd.DataFrame, checkpoint: str) -> pd.DataFrame:
    """At each official issue time that has a reading, from the readings up to then."""
    model, forecasts = xtreme.load(checkpoint), []
    for issued in official["issued"].drop_duplicates().sort_values():
        past = readings[readings["time"] <= issued]
        current = past["series"][past["time"] == issued]
        if len(current):
            made = model.predict(past[past["series"].isin(current)].set_index("time"), series="series")
            forecasts.append(made.assign(issued=issued, series=made.get("series", current.iloc[0])))
    return pd.concat(forecasts)


def table(result: dict[str, list[dict]]) -> str:
    gaps = pd.DataFrame(result["differences"]).query("metric == 'mae'").set_index(["series", "lead_hours"])
    lines = [
        "| Gauge | Lead time | Forecasts | Crest | Weather Service | Persistence | Difference (95% interval) | Lower |",
        "|---|--:|--:|--:|--:|--:|--:|---|",
    ]
    for ours, theirs in zip(*(source["gauges"] for source in result["sources"]), strict=True):
        for own, other in zip(ours["leads"], theirs["leads"], strict=True):
            gap = gaps.loc[ours["series"], own["lead_hours"]]
            winner = (
                "Crest" if gap["upper"] < 0 else "Weather Service" if gap["lower"] > 0 else "not significant"
            )
            errors = " | ".join(f"{each:#.3g}" for each in (own["mae"], other["mae"], own["mae_persistence"]))
            lines.append(
                f"| {ours['series']} | {own['lead_hours']:g} h | {own['count']} | {errors} | "
                f"{gap['difference']:+.2f} ({gap['lower']:+.2f} to {gap['upper']:+.2f}) | {winner} |"
            )
    lines += [
        "",
        "| All gauges | MAE | RMSE | CRPS | Peak ratio | Hits | Misses | False alarms | CSI |",
        "|---" + "|--:" * 8 + "|",
    ]
    for source in result["sources"]:
        source.setdefault("crps", source["mae"])  # as it is for any single value
        names = ("mae", "rmse_pooled", "crps", "peak_ratio", "hits", "misses", "false_alarms", "csi")
        lines.append(f"| {source['name']} | {' | '.join(f'{source[name]:.3g}' for name in names)} |")
    overall = [
        each for each in result["differences"] if each["series"] is None and each["lead_hours"] is None
    ]
    ends = [
        f"{each['metric']} {each['lower']:+.2f} to {each['upper']:+.2f}"
        for each in overall
        if each["lower"] is not None
    ]
    return "\n".join([*lines, "", f"95% intervals of Crest minus the Weather Service: {'; '.join(ends)}."])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("outputs/abrfc"))
    parser.add_argument("--checkpoint", default="pretrained")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    readings, official = archive()
    logging.disable(logging.WARNING)  # of gaps and spikes, at hundreds of issue times
    files = {"crest.csv": crest(readings, official, arguments.checkpoint), "official.csv": official}
    logging.disable(logging.NOTSET)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(arguments.folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        for name, frame in (files | {"flow.csv": readings}).items():
            frame.to_csv(name, index=False)
        command(["verify", *files, "data.target=flow.csv", "data.unit=m³/s", "output=report.html", "--json"])
    print("Mean absolute error, in m³/s\n", table(json.loads(printed.getvalue())), sep="\n")


if __name__ == "__main__":
    main()
