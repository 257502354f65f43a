"""The command, Python and the MLflow model give the same answer and the same warnings, whatever the readings."""

import json
import re

import mlflow
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from mlflow.exceptions import MlflowException
from mlflow.pyfunc.scoring_server import invocations
from numpy.testing import assert_allclose

import xtreme
from tests.release import record_0_2_0 as recorded
from tests.release.archives import unpacked
from xtreme.cli import predict

CODES = [-99, -888, -999, -9999, 9999, 999.9, -1, 1e20]


def _ends_in(cells):
    def spoil(rows, random):
        rows.loc[rows.index[-random.integers(1, 4) :], "flow"] = cells[random.integers(len(cells))]
        return rows

    return spoil


def _holds(column, cells):
    def spoil(rows, random):
        rows.loc[random.choice(rows.index[-80:], 2), column] = cells[random.integers(len(cells))]
        return rows

    return spoil


def _last_time(text):
    return lambda rows, random: rows.assign(time=[*rows.time[:-1], text(rows.time.iloc[-1])])


# What may befall the rows of one gauge.
FAULTS = [
    _ends_in(CODES),
    _ends_in([0, "Ice", None, 5000]),
    _holds("flow", CODES),
    _holds("flow", ["Eqp", "1.2.3", None]),
    _holds("rain", ["T", -0.001, -5, 9999, None]),
    _last_time(lambda time: str(pd.Timestamp(time) + pd.Timedelta(days=31))),
    _last_time(lambda time: "2202" + time[4:]),
    _last_time(lambda time: time[:5] + "13" + time[7:]),
    lambda rows, random: rows.iloc[: -random.integers(1, 30)],
    lambda rows, random: rows.drop(random.choice(rows.index[:-1], 20)),
    lambda rows, random: rows.sample(frac=1, random_state=random),
    lambda rows, random: pd.concat([rows, rows.tail(3)]),
    lambda rows, random: pd.concat([rows, rows.tail(1).assign(flow=1.25)]),
    lambda rows, random: rows.iloc[::2],
]


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """A stored Crest of several gauges, which spares a training; its MLflow model; and clean readings."""
    folder = unpacked(recorded.ARCHIVE, recorded.MADE_IN, tmp_path_factory.mktemp("released"))
    served = mlflow.pyfunc.load_model(str(folder / "runs/network/model"), suppress_warnings=True)
    readings = pd.read_csv(folder / "network.csv").groupby("site").tail(200)
    return folder / "runs/network/model/model.ckpt", served, readings.astype({"flow": object, "rain": object})


def dirty(readings, seed):
    """Each fault comes first for some seed, with up to two others; every third seed has one gauge alone."""
    random = np.random.default_rng(seed)
    gauges = [rows.copy() for _, rows in readings.groupby("site")][: 1 if seed % 3 == 2 else None]
    for fault in [seed % len(FAULTS), *random.integers(5, size=random.integers(3))]:
        gauge = random.integers(len(gauges))
        gauges[gauge] = FAULTS[fault](gauges[gauge].reset_index(drop=True), random)
    table = pd.concat(gauges, ignore_index=True)
    return table.assign(time=table.time + "+01:00") if seed % 4 == 1 else table


def unplaced(text):
    """A file has a name and lines, below its header; a frame has rows."""
    text = re.sub(r"\S*now\.csv, line (\d+)", lambda found: f"the frame, row {int(found[1]) - 1}", str(text))
    return re.sub(r"\S*now\.csv", "the frame", text)


def outcome(ask):
    try:
        table, warnings = ask()
    except (xtreme.UserError, MlflowException) as error:
        # A frame's text that is no time has become NaT by then, so it cannot be quoted.
        return None, re.sub(r"'[^']*' is not a time|a value has no time", "", unplaced(error))
    return table.assign(time=pd.to_datetime(table.time, utc=True)), unplaced(" ".join(warnings))


@pytest.mark.parametrize("seed", range(2 * len(FAULTS)))
def test_three_ways_in_agree_on_dirty_readings(network, seed, tmp_path, capsys, monkeypatch):
    checkpoint, served, readings = network
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **options: path.touch())
    table = dirty(readings, seed)
    table.to_csv("now.csv", index=False)

    def command():
        files = ["data.target=now.csv:flow", "data.rain=now.csv:rain"]
        predict.main([f"checkpoint={checkpoint}", *files, "threshold=8", "--json"])
        return pd.read_csv("forecast.csv"), json.loads(capsys.readouterr().out)["warnings"]

    def python():
        forecast = xtreme.load(checkpoint).predict(pd.read_csv("now.csv"), threshold=8)
        return pd.DataFrame(forecast), forecast.attrs["warnings"]

    def server():
        rows = json.loads(table.to_json(orient="split", index=False, double_precision=15))
        request = json.dumps({"dataframe_split": rows, "params": {"threshold": 8.0}})
        answer = invocations(request, "application/json", served, served.metadata.get_input_schema())
        forecast = pd.DataFrame(json.loads(answer.response)["predictions"])
        return forecast, forecast.get("doubts", [])[:1]

    expected, said = outcome(command)
    for way in (python, server):
        forecast, warnings = outcome(way)
        assert warnings == said
        assert (forecast is None) == (expected is None)
        if expected is not None:
            assert forecast.time.tolist() == expected.time.tolist()
            numbers = expected.select_dtypes("float").columns
            assert_allclose(forecast[numbers], expected[numbers], rtol=1e-4, atol=1e-5)
    assert expected is not None or table.site.nunique() == 1, "one gauge's fault stopped the others"
