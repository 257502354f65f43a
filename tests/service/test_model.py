"""A run as an MLflow model: loaded, registered and served."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import mlflow
import numpy as np
import pandas as pd
import pytest
import requests
from mlflow.exceptions import MlflowException
from mlflow.pyfunc.scoring_server import invocations
from packaging.requirements import Requirement
from pandas.testing import assert_frame_equal

import xtreme
from tests.commands import free_port
from tests.rivers import gauges, river
from tests.workspace import Workspace

READINGS = river().tail(100).reset_index()


def load(folder):
    return mlflow.pyfunc.load_model(str(folder / "model"), suppress_warnings=True)


def body(frame, **params):
    split = json.loads(frame.to_json(orient="split", index=False, date_format="iso", double_precision=15))
    return {"dataframe_split": split, "params": params}


def post(model, request):
    """What MLflow's server does with a request."""
    answer = invocations(json.dumps(request), "application/json", model, model.metadata.get_input_schema())
    return pd.DataFrame(json.loads(answer.response, parse_constant=pytest.fail)["predictions"])  # no NaN


@pytest.fixture(scope="module")
def served(trained):
    return load(trained.path / "run")


@pytest.fixture(scope="module")
def train(tmp_path_factory, empty_store):
    workspace = Workspace(tmp_path_factory.mktemp("service"))

    def run(model, *arguments):
        settings = [
            "data=file",
            "data.target=gauge.csv:flow",
            "data.horizon=12",
            "budget=smoke",
            "plots=false",
        ]
        arguments = ["train", f"model={model}", f"hydra.run.dir={model}", *settings, *arguments]
        workspace.run(*arguments, MLFLOW_TRACKING_URI=store).succeeds()
        return load(workspace.path / model), xtreme.load(workspace.path / model)

    (workspace.path / "mlflow.db").write_bytes(empty_store.read_bytes())
    store, run.path = f"sqlite:///{workspace.path}/mlflow.db", workspace.path
    return run


def test_a_run_is_loaded_by_its_id_and_can_be_registered(trained, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{trained.path}/outputs/mlflow.db")
    uri = f"runs:/{json.loads((trained.path / 'run/run.json').read_text())['run_id']}/model"
    version = mlflow.register_model(uri, "gauge").version
    (logged,) = trained.client.search_logged_models([trained.runs()[0].info.experiment_id])
    for each in (uri, f"models:/gauge/{version}", logged.model_uri):
        model = mlflow.pyfunc.load_model(each, suppress_warnings=True)
        assert_frame_equal(model.predict(READINGS), xtreme.load(trained.path / "run").predict(READINGS))


def test_the_example_is_answered_as_the_signature_says(trained, served):
    request = json.loads((trained.path / "run/model/serving_input_example.json").read_text())
    for answer in (served.predict(served.input_example), post(served, request)):
        assert list(answer) == served.metadata.get_output_schema().required_input_names()
        assert len(answer) == 12


@pytest.mark.parametrize(
    "frame",
    [
        READINGS.set_index("time"),
        READINGS.assign(time=READINGS.time.astype(str)),
        READINGS.assign(time=READINGS.time.dt.tz_localize("Asia/Tokyo")),
        READINGS.assign(rain=READINGS.rain.round().astype(int)),
        READINGS.assign(flow=READINGS.flow.mask(READINGS.index == 90))[::-1][["rain", "time", "flow"]],
    ],
    ids=["index", "text", "zone", "whole numbers", "gap and order"],
)
def test_it_takes_the_frames_that_predict_takes(trained, served, frame):
    expected = xtreme.load(trained.path / "run").predict(frame)
    assert_frame_equal(served.predict(frame), expected)
    answer = post(served, body(frame.reset_index()))
    np.testing.assert_allclose(answer.predicted, expected.predicted, rtol=1e-6)
    assert list(pd.to_datetime(answer.time)) == list(expected.time)


def test_bad_input_gets_the_commands_message(trained, served, workspace):
    READINGS.tail(10).to_csv(workspace.path / "short.csv", index=False)
    files = ["data.target=short.csv:flow", "data.rain=short.csv:rain"]
    error = workspace.run("predict", f"checkpoint={trained.path}/run/model.ckpt", *files).fails()
    with pytest.raises(MlflowException) as refusal:
        post(served, body(READINGS.tail(10)))
    assert refusal.value.get_http_status_code() == 400
    assert refusal.value.message.endswith(error.removeprefix("error: "))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (READINGS.rename(columns={"rain": "Rain"}), "lack rain"),
        (READINGS.drop(columns="time"), "needs a `time`"),
        (READINGS.assign(time="yesterday"), "needs a `time`"),
        (READINGS.assign(flow="high"), "'flow' .* no values, only high"),
        (READINGS.assign(flow=[[1, 2]] * 100), "row 1: .* 'flow' is not a number"),
        (READINGS.assign(rain_forecast=1.0), "not trained to read a precipitation forecast"),
        (READINGS.assign(series=[[1]] * 100), "one id in each row"),
        (READINGS.head(0), "no readings"),
    ],
)
def test_a_refusal_names_its_cause(served, frame, message):
    with pytest.raises(xtreme.UserError, match=message):
        post(served, body(frame))


def test_a_doubt_reaches_the_client(served):
    stale = READINGS.assign(flow=READINGS.flow.mask(READINGS.index > 97))
    assert "newest readings are missing" in post(served, body(stale)).doubts[0]
    with pytest.raises(xtreme.UserError, match="strict"):
        post(served, body(stale, strict=True))


def test_the_requirements_bring_this_code_from_any_folder_and_no_index_can_replace_it(trained, tmp_path):
    """A Docker build installs them from /opt/mlflow, with the model in /opt/ml/model."""
    model = shutil.copytree(trained.path / "run/model", tmp_path / "a model")
    *pins, own = (model / "requirements.txt").read_text().splitlines()
    names = {Requirement(pin).name for pin in pins}
    assert "torch" in names and not names & {"xtreme", "pytest"}
    assert all("==" in pin and "+" not in pin for pin in pins)

    (model / "requirements.txt").write_text(own)
    download = ["download", "--isolated", "--no-index", "--no-deps", "-r", model / "requirements.txt"]
    subprocess.run([sys.executable, "-m", "pip", *download], cwd=tmp_path, check=True)
    (wheel,) = tmp_path.glob(f"xtreme-{xtreme.__version__}+*.whl")  # PyPI refuses a version with a plus
    with zipfile.ZipFile(wheel) as archive:
        assert archive.read("xtreme/__init__.py").decode() == xtreme.__loader__.get_source("xtreme")
        assert {"xtreme/operations/serving/model.py", "xtreme/configs/train.yaml"} <= set(archive.namelist())


def test_many_gauges_with_their_rain_to_come_and_their_warnings(train):
    rivers = pd.concat(gauges((1, 100)), names=["site"]).reset_index()
    rivers.to_csv(train.path / "rivers.csv", index=False)
    files = ["data.target=rivers.csv:flow", "data.rain=rivers.csv:rain", "data.series=site"]
    served, model = train("crest", *files, "data.history=2d", "data.rain_forecast=simulated")
    assert list(served.predict(served.input_example).series.unique()) == ["g1"]

    recent = rivers.groupby("site").tail(100)
    ahead = recent.groupby("site").tail(12).assign(rain=np.repeat([5.0, 0.0], 12))
    silent = recent.head(5).assign(site="silent")
    past, rain = pd.concat([recent.drop(ahead.index), silent]), ahead.set_index(["site", "time"]).rain
    frame = pd.concat([past, ahead[["site", "time"]].assign(rain_forecast=ahead.rain)])
    expected = model.predict(past, threshold=20, rain_forecast=rain)
    for each in (frame, frame.rename(columns={"site": "series"})):
        answer = served.predict(each, {"threshold": 20})
        assert_frame_equal(answer.drop(columns="doubts"), expected)
        assert "'silent' has no forecast" in answer.doubts[0]
    assert not np.allclose(served.predict(past).predicted, expected.predicted)
    members = pd.concat([ahead.assign(member=k, rain=ahead.rain * k) for k in (1, 3)]).drop(columns="flow")
    request = pd.concat([past, members.rename(columns={"rain": "rain_forecast"})])
    np.testing.assert_allclose(
        served.predict(request).predicted, model.predict(past, rain_forecast=members).predicted
    )
    storm = served.predict(past, {"rain_scenario": "50/10h"})
    np.testing.assert_allclose(storm.predicted, model.predict(past, rain_scenario="50/10h").predicted)
    with pytest.raises(xtreme.UserError, match="50/10h"):
        post(served, body(past, rain_scenario="rivers.csv:rain"))

    # The rain to come takes g0 to about 50. g1 is above the threshold without any.
    for request, warns in ((past, False), (frame, True)):
        status = post(served, body(request, warning=True, threshold=20, warning_chance=0.5))
        stands = dict(zip(status.series, status.warning_stands, strict=True))
        assert stands == {"g0": warns, "g1": True, "silent": None}
    assert list(status.chance[:2]) == pytest.approx(expected.peak_chance.unique())
    assert "before the newest readings" in status.problem[2]


def test_maxima_with_other_models_forecasts_and_an_input_whose_name_is_taken(train):
    gauge = river()
    gauge.rain.rename("series").to_csv(train.path / "other.csv")
    forecasts = pd.DataFrame(
        {"issued": gauge.index[:-1], "time": gauge.index[1:], "good": gauge.flow[1:].array}
    )
    forecasts.to_csv(train.path / "forecasts.csv", index=False)
    inputs = ["data.covariates=[other.csv]", "data.forecasts=forecasts.csv", "data.history=13"]
    served, model = train("self_recover", *inputs)

    past, recent = READINGS[:-1].set_axis(["time", "flow", "series.1"], axis=1), forecasts.tail(20)
    expected = model.predict(past.set_axis(["time", "flow", "rain"], axis=1), threshold=3, forecasts=recent)
    answer = post(served, body(pd.concat([past, recent]), threshold=3))
    numbers = list(expected.select_dtypes("number"))
    assert_frame_equal(answer[numbers], expected[numbers], check_dtype=False)
    assert "history alone" in served.predict(past).doubts[0]


def test_a_generator_gives_each_of_many_clients_the_windows_of_its_seed(train):
    served, model = train("conditional_beta_vae")
    with ThreadPoolExecutor(8) as pool:
        requests = [{"dataframe_records": [{"count": 3, "seed": seed, "maximum": 5.5}]} for seed in range(16)]
        answers = list(pool.map(lambda request: post(served, request), requests))
    for seed, answer in enumerate(answers):
        assert_frame_equal(answer, model.generate(3, seed=seed, maximum=5.5))
    assert served.predict(served.input_example)["sample"].nunique() == 10
    assert "may miss" in served.predict({"count": 1, "maximum": 500}).doubts[0]
    for request, message in (
        ({"count": 10**9}, "over the 83,333"),
        ({"count": 0.5}, "whole"),
        ({"n": 1}, "one row"),
    ):
        with pytest.raises(xtreme.UserError, match=message):
            served.predict(request)


@pytest.mark.slow
def test_mlflows_server_answers_200_requests_from_8_clients(trained):
    port, model = free_port(), xtreme.load(trained.path / "run")
    serve = ["mlflow", "models", "serve", "-m", "run/model", "--env-manager", "local", "--port", str(port)]
    path = {"PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])}  # noqa: PTH120
    server = subprocess.Popen(serve, cwd=trained.path, env=os.environ | path, start_new_session=True)
    frames = [READINGS[:end] for end in (10, 70, 80, 90, 100)]

    def ask(frame):
        return requests.post(f"http://127.0.0.1:{port}/invocations", json=body(frame), timeout=300)

    try:
        while True:
            try:
                ask(READINGS)
                break
            except requests.ConnectionError:
                assert server.poll() is None
                time.sleep(0.5)
        with ThreadPoolExecutor(8) as pool:
            answers = list(pool.map(ask, frames * 40))
    finally:
        os.killpg(server.pid, signal.SIGKILL)
    assert all(each.status_code == 400 and "Supply a longer history" in each.text for each in answers[::5])
    for first, frame in enumerate(frames[1:], 1):
        expected = model.predict(frame).predicted
        for answer in answers[first::5]:
            np.testing.assert_allclose(
                pd.DataFrame(answer.json()["predictions"]).predicted, expected, rtol=1e-6
            )


def test_warning_levels_are_those_of_python(trained, served):
    levels = {"alert": 0.1, "flood": 50}
    expected = xtreme.load(trained.path / "run").warning(READINGS, threshold=levels)
    answer = post(served, body(READINGS, warning=True, levels=json.dumps(levels)))
    assert (answer.state[0], answer.levels[0]) == ("alert", expected.levels[0])
    with pytest.raises(xtreme.UserError, match="must be JSON text"):
        post(served, body(READINGS, warning=True, levels='"gauge.csv"'))
