"""The shipped weights, on simulated rivers of another make than those of pretraining."""

import numpy as np
import pandas as pd
import pytest
import torch

import xtreme
from tests.rivers import gauges, river
from xtreme import UserError
from xtreme.checkpoints.shipped import WEIGHTS
from xtreme.runs.configs import compose_run
from xtreme.runs.folder import RunFolder

RIVER = river(5000)


@pytest.fixture(scope="module")
def pretrained():
    return xtreme.load("pretrained")


@pytest.fixture
def in_workspace(workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)


def adapted(frame, **settings):
    settings = {"init": "pretrained", "plots": False, "task.validation_windows": None} | settings
    return xtreme.train("crest", frame, target="flow", rain="rain", budget="smoke", settings=settings)


def test_the_weights_stay_under_five_megabytes():
    assert WEIGHTS.stat().st_size < 5e6


@pytest.mark.parametrize(("step", "leads"), [("15min", 288), ("1h", 72), ("6h", 12), ("24h", 3)])
@pytest.mark.parametrize("columns", [["flow", "rain"], ["flow"]])
def test_it_foresees_a_recession_at_any_step(pretrained, step, leads, columns):
    frame = river(3000, step)
    # The first origin from which a high flow falls for three dry steps.
    falling = (frame.flow > frame.flow.quantile(0.9)) & (frame.rain.rolling(6).sum().shift(-3) == 0)
    origin = falling[2000:].idxmax()
    forecast = pretrained.predict(frame[columns], origin)
    observed = frame.flow[origin:].to_numpy()
    assert len(forecast) == leads
    assert abs(forecast.predicted[2] - observed[3]) < 0.6 * (observed[0] - observed[3])


def test_its_forecast_has_the_readings_unit_and_ignores_what_follows_the_origin(pretrained):
    origin, ahead = RIVER.index[4000], RIVER.rain[4001:4073]
    expected = pretrained.predict(RIVER[:origin], rain_forecast=ahead, threshold=8)
    converted = pretrained.predict(
        RIVER * [35.3, 0.04], origin, rain_forecast=0.04 * ahead, threshold=8 * 35.3
    )
    for column, factor in (("predicted", 35.3), ("q0.95", 35.3), ("peak_chance", 1)):
        assert converted[column].to_numpy() == pytest.approx(factor * expected[column].to_numpy(), rel=2e-3)


def test_a_storm_to_come_raises_the_chance_of_a_flood(pretrained):
    past, dry = RIVER[:4000], 0 * RIVER.rain[4000:4072]
    storm = dry + 4.0 * np.isin(np.arange(72), range(10, 22))
    calm, stormy = (pretrained.peak(past, rain_forecast=rain).chance(25)[0] for rain in (dry, storm))
    assert stormy > 2 * calm


def test_a_rain_forecast_is_not_used_where_no_rain_gives_it_a_scale(pretrained):
    past = RIVER[:4000].assign(rain=0.0)
    told = pretrained.predict(past, rain_forecast=RIVER.rain[4000:4072] + 1)
    assert told.predicted.to_numpy() == pytest.approx(pretrained.predict(past[["flow"]]).predicted, rel=1e-4)
    assert any("has no scale" in warning for warning in told.attrs["warnings"])


def test_each_of_many_gauges_gets_the_forecast_that_it_gets_alone(pretrained):
    frames = gauges()
    together = pretrained.predict(pd.concat(frames, names=["series"]).reset_index("series"))
    for name, frame in frames.items():
        own = together.predicted[together.series == name].to_numpy()
        assert own == pytest.approx(pretrained.predict(frame).predicted, rel=1e-3)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (river(step="7D"), "from 15min to 1d"),
        (river() - [2, 0], "below 0"),
        (river().assign(upstream=5.0), "flow, and then any of rain"),
    ],
)
def test_what_it_does_not_know_is_refused(pretrained, frame, cause):
    with pytest.raises(UserError, match=cause):
        pretrained.predict(frame)


@pytest.mark.usefixtures("in_workspace")
def test_a_run_without_epochs_tests_the_weights_as_they_are(pretrained):
    run = adapted(RIVER, **{"training.epochs": 0})
    assert run.metrics["skill"] > 0.1
    assert 0.83 < run.metrics["coverage_90"] < 0.97
    # Both then know the river by the same rows.
    training = RIVER[:3500]
    expected = pretrained.predict(training).drop(columns="time")
    assert run.model.predict(training)[expected.columns].to_numpy() == pytest.approx(expected, rel=2e-3)


@pytest.mark.usefixtures("in_workspace")
def test_an_adapted_crest_learns_a_covariate_and_can_be_adapted_again():
    frame = RIVER.assign(upstream=RIVER.flow.shift(-3).ffill())
    chosen = {"target": "flow", "rain": "rain", "covariates": ["upstream"], "budget": "smoke"}
    settings = {"plots": False, "data.rain_forecast": "simulated"}
    first = xtreme.train("crest", frame, **chosen, settings=settings | {"init": "pretrained"})
    assert first.model.model.local.weight.abs().max() > 0
    again = xtreme.train(
        "crest", frame, **chosen, settings=settings | {"init": first.folder, "training.epochs": 0}
    )
    assert again.metrics["rmse"] == pytest.approx(first.metrics["rmse"])
    rates = [RunFolder(run.folder).read_config()["training"]["learning_rate"] for run in (first, again)]
    assert rates[0] == rates[1]
    assert "Travel time" in (first.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("in_workspace")
def test_fine_tuning_again_on_a_longer_record_earns_that_records_blend():
    short = adapted(RIVER[:1500])
    again, direct = adapted(RIVER, init=short.folder), adapted(RIVER)
    assert again.model.model.trust.tolist() == direct.model.model.trust.tolist()
    assert (direct.model.model.trust > short.model.model.trust).all()
    # No setting told it of precipitation forecasts, and its runoff networks have learnt this river.
    assert direct.model.model.runoff_local.weight.abs().max() > 0
    dry, wet = (direct.model.predict(RIVER, rain_scenario=f"{depth}/6h").predicted for depth in (0, 20))
    assert wet.sum() > 2 * dry.sum()


@pytest.mark.usefixtures("in_workspace")
def test_a_crest_of_many_gauges_starts_the_training_of_one():
    chosen = {"target": "flow", "rain": "rain", "budget": "smoke"}
    settings = {"plots": False, "data.history": "2d", "data.horizon": 12}
    frame = pd.concat(gauges(), names=["site"]).reset_index("site")
    many = xtreme.train("crest", frame, series="site", **chosen, settings=settings)
    one = xtreme.train("crest", river(), **chosen, settings=settings | {"init": many.folder})
    assert one.model.model.reads_signatures
    assert len(one.model.predict(river())) == 12


@pytest.mark.usefixtures("in_workspace")
@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model.width": 8}, "model.width cannot be set"),
        ({"data.horizon": "13d"}, "at most 12d ahead"),
        ({"init": None, "training.epochs": 0}, "needs init="),
    ],
)
def test_a_run_that_cannot_work_is_refused(settings, cause):
    with pytest.raises(UserError, match=cause):
        adapted(RIVER, **settings)


def test_only_crest_is_pretrained():
    with pytest.raises(UserError, match="Add model=crest"):
        compose_run(["model=mseed", "budget=smoke", "init=pretrained"])


def test_a_users_own_checkpoint_of_that_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    torch.save({}, "pretrained")
    with pytest.raises(UserError, match="not an xtreme model checkpoint"):
        xtreme.load("pretrained")
