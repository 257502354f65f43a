"""A winter of the Eden, hour by hour through the scheduled job: `python -m benchmarks.replay FOLDER`.

The stages are real, and the faults of the feed are simulated. It prints every message that the job would send.
"""

import argparse
import io
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from xtreme.checkpoints import checkpoint
from xtreme.cli import predict
from xtreme.cli.main import main
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_JOB = (
    "checkpoint=pretrained data.target=network.csv:stage data.series=site data.stage=true "
    "threshold=thresholds.csv archive=archive page=network.html"
)
_GAUGES = {"stage": "sheepmount", "great_corby": "great-corby", "greenholme": "greenholme"}
_LEVELS = {"alert": 0.98, "flood": 0.995, "severe": 0.999}  # quantiles of the years before
_START, _HOUR = pd.Timestamp("2007-12-01"), pd.Timedelta(hours=1)  # in the validation period
_KEPT = pd.Timedelta(days=120)  # of readings, in the job's file
_MISSING, _LATE = 0.02, 0.15  # the shares of the readings that never come, and that come an hour or two late


def with_faults(stages: pd.DataFrame) -> pd.DataFrame:
    """A row for each reading, with the time at which it `arrives`."""
    random, flood = np.random.default_rng(0), stages["sheepmount"][_START:].idxmax()
    rows = (
        stages.rename_axis("time").melt(var_name="site", value_name="stage", ignore_index=False).reset_index()
    )
    delays = random.integers(1, 3, len(rows)) * (random.random(len(rows)) < _LATE)
    rows["arrives"] = rows["time"] + pd.to_timedelta(delays, "h")

    def spell(site: str, first: pd.Timestamp, hours: int) -> pd.Series:
        return (rows["site"] == site) & rows["time"].between(first, first + (hours - 1) * _HOUR)

    rows.loc[spell("sheepmount", flood - 12 * _HOUR, 8), "arrives"] = flood - 4 * _HOUR  # on the rise
    rows.loc[spell("great-corby", flood - 4 * _HOUR, 6), "stage"] = 0  # at the peak
    rows.loc[spell("greenholme", _START + 100 * _HOUR, 5), "stage"] = -999
    rows.loc[spell("sheepmount", _START + 420 * _HOUR, 1), "stage"] = 9.5
    is_lost = spell("greenholme", _START + 450 * _HOUR, 96) | (random.random(len(rows)) < _MISSING)
    return rows[~is_lost].dropna()


def replay(stages: pd.DataFrame, days: int) -> None:
    levels = stages[:_START].quantile([*_LEVELS.values()]).set_axis([*_LEVELS]).round(1)
    levels.T.rename_axis("site").to_csv("thresholds.csv")
    rows = with_faults(stages[_START - _KEPT : _START + pd.Timedelta(days=days)].round(3))
    lines = np.array(
        rows[["time", "site", "stage"]].to_csv(index=False, header=False).splitlines(keepends=True)
    )
    config = compose("predict", _JOB.split())
    for hour in pd.date_range(_START, periods=24 * days, freq="h"):
        Path("network.csv").write_text("time,site,stage (m)\n" + "".join(lines[rows["arrives"] <= hour]))
        output, origin = io.StringIO(), {"origin": f"{hour:%Y-%m-%dT%H}:10"}
        with (
            patch.object(predict, "compose", return_value=config | origin),
            redirect_stdout(output),
            redirect_stderr(output),
        ):
            main(["predict"])
        if output.getvalue():
            print(output.getvalue(), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new one, for the job's files")
    parser.add_argument("--days", type=int, default=45)
    options = parser.parse_args()
    record = load_dataset(compose("train", ["data=eden"])["data"]).record
    frame = pd.DataFrame(record.values, record.times, record.columns)[[*_GAUGES]].rename(columns=_GAUGES)
    options.folder.mkdir(parents=True)
    # Loading the model and drawing the chart and the page would take most of the time, and change no message.
    with (
        chdir(options.folder),
        patch.object(checkpoint, "load_predictor", cache(checkpoint.load_predictor)),
        patch.object(predict, "_write"),
        patch("xtreme.operations.page.write_page"),
        patch("xtreme.forecast.inference.chart.forecast_figure"),
    ):
        replay(frame, options.days)
