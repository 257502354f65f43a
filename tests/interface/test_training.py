import json
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import torch
from torch import nn

import xtreme
from tests.rivers import river
from xtreme import UserError
from xtreme.interface.training import _as_text
from xtreme.runs.configs import compose

SIZES = {"data.history": "2d", "data.horizon": 12, "plots": False}
pytestmark = pytest.mark.usefixtures("in_workspace")


@pytest.fixture
def in_workspace(workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)


def train(model, data, settings=None, **arguments):
    return xtreme.train(model, data, budget="smoke", settings=SIZES | (settings or {}), **arguments)


def test_a_frame_gives_the_commands_run_also_from_two_threads_at_once(trained, workspace):
    frames = [river(), river().reset_index().astype({"time": str}).assign(remark="fine")]
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(lambda frame: train("mseed", frame, target="flow", rain="rain"), frames))

    command = xtreme.Run(trained.path / "run")
    for run in runs:
        assert run.metrics == command.metrics
        pd.testing.assert_frame_equal(run.predictions, command.predictions)
        assert {path.name for path in run.folder.iterdir()} == {
            path.name for path in command.folder.iterdir()
        }
    pd.testing.assert_frame_equal(run.model.predict(frames[1]), command.model.predict(frames[0]))
    tracked = workspace.runs()
    assert [(each.info.status, each.data.metrics["rmse"]) for each in tracked] == [
        ("FINISHED", run.metrics["rmse"])
    ] * 2
    assert tracked[0].data.tags["fingerprint"] == tracked[1].data.tags["fingerprint"]


def test_a_file_a_series_and_a_zoned_frame_give_one_result():
    flow = river().flow
    zoned = flow.tz_localize("UTC").tz_convert("Asia/Tokyo").to_frame("Q: ${it's} m³/s")
    runs = [train("persistence", data) for data in ("gauge.csv:flow", flow.rename(None), zoned)]
    for run in runs[1:]:
        pd.testing.assert_frame_equal(run.predictions, runs[0].predictions)
    assert runs[2].model.layout.columns == ("Q: ${it's} m³/s",)


def test_series_names_a_column_of_ids():
    gauges = pd.concat({7: river(seed=1), 12: river(seed=2)}, names=["gauge"])
    run = train("last_value", gauges, target="flow", series="gauge", folder="many")
    assert set(run.predictions.series) == {"7", "12"}
    row = run.predictions[run.predictions.series == "12"].iloc[0]
    assert row.predicted == pytest.approx(river(seed=2).flow[row.origin], rel=1e-5)
    assert run.folder.name == "many"


def test_a_monthly_forecast_keeps_to_the_calendar():
    flow = river(400, "MS").flow
    model = train("persistence", flow, {"data.history": 6, "data.horizon": 3}).model
    forecast = model.predict(flow, "2021-03-01")
    assert list(forecast.time) == list(pd.date_range("2021-04-01", periods=3, freq="MS"))
    assert list(forecast.predicted) == pytest.approx([flow["2021-03-01"]] * 3, rel=1e-5)


def test_a_generator_trains_on_a_named_data_set():
    run = train("beta_vae", "demo", {"data": {"years": 1}, "evaluate": "validation"})
    assert run.model.generate(2).shape == (24, 3)
    assert "demo (simulated)" in run._repr_html_()
    assert "<style>" not in run._repr_html_()


class Interrupted(nn.Module):
    """Gets a signal in its second epoch, once."""

    number = None

    def __init__(self, history, horizon):
        super().__init__()
        self.layer, self.checked = nn.Linear(history, horizon), 0

    def forward(self, windows):
        self.checked += not self.training
        if self.training and self.checked > 1 and (number := Interrupted.number):
            Interrupted.number = None
            signal.raise_signal(number)
        return self.layer(windows.target)


@pytest.fixture
def interruptible():
    """A shell starts a background job with SIGINT ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize(
    ("number", "raised"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_signal_reaches_the_caller_and_leaves_a_stopped_run(workspace, number, raised):
    Interrupted.number, handler = number, signal.getsignal(number)
    with pytest.raises(raised) as stop:
        train(
            "persistence",
            river().flow,
            {"model._target_": f"{__name__}.Interrupted", "loss": "mse"},
            folder="run",
        )
    assert getattr(stop.value, "code", 143) == 143
    assert signal.getsignal(number) is handler
    assert workspace.runs()[0].info.status == "KILLED"
    assert (workspace.path / "run/resume.ckpt").exists()
    with pytest.raises(UserError, match="no finished run"):
        xtreme.Run("run")


def test_the_callers_torch_settings_change_nothing(trained):
    torch.set_default_dtype(torch.float64)
    try:
        with torch.no_grad():
            run = train("mseed", "gauge.csv", target="flow", rain="rain")
        assert torch.get_default_dtype() is torch.float64
    finally:
        torch.set_default_dtype(torch.float32)
    assert run.metrics == json.loads((trained.path / "run/metrics.json").read_text())


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (river(), {}, "say which column"),
        (river(), {"target": "Flow"}, "no column 'Flow'. Did you mean 'flow'?"),
        (river().reset_index(drop=True), {"target": "flow"}, "need their times"),
        (river()[:0], {"target": "flow"}, "no rows"),
        (np.zeros(5), {}, "must be a DataFrame or a Series"),
        ("dornbin", {}, "Did you mean 'dornbirn'?"),
        ("demo", {"target": "flow"}, "has its own columns"),
        ("absent.csv", {}, "there is no file"),
        ("demo", {"settings": {"model.hiden": 3}}, "Did you mean 'model.hidden'?"),
        ("demo", {"settings": {"seed": 1}, "seed": 2}, "Give it once"),
        ("demo", {"settings": {"resume": "run"}}, "starts one run"),
        ("demo", {"seed": -1}, "seed=-1 is not valid"),
    ],
)
def test_a_mistake_is_named(data, arguments, message):
    with pytest.raises(UserError) as error:
        train("mseed", data, **arguments)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *(
            (each, each)
            for each in (None, True, 3, 1e-5, "a,b", "it's", "C:\\a\\", "${x}", "\\${x}", [1, "a b"])
        ),
        (np.float32(0.5), 0.5),
        (date(2020, 1, 2), "2020-01-02T00:00:00"),
        (timedelta(hours=36), "36h"),
    ],
)
def test_a_setting_arrives_as_it_was_given(value, expected):
    assert compose("generate", ["checkpoint=a", f"output={_as_text(value)}"])["output"] == expected
