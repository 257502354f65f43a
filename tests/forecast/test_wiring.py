"""Each test fails if one part of a run is not joined to the next, although both are right on their own."""

import shutil
from contextlib import chdir
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
import torch
from numpy.lib.stride_tricks import sliding_window_view

import xtreme
from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, dataset_of_gauges, river
from xtreme.forecast.models.naive import Persistence
from xtreme.forecast.predictor import Forecaster
from xtreme.reporting.verdict import gain_interval

RIVER = river()
TRAINING_ROWS, HISTORY, HORIZON = 1050, 48, 12
_SETTINGS = {"data.history": HISTORY, "data.horizon": HORIZON, "task.flood_level": 6, "plots": False}
_STARTS = {
    "from scratch": {},
    "fine-tuned": {"init": "pretrained", "training.learning_rate": 3e-3, "training.averaging": 0},
}


@pytest.fixture(scope="module")
def train(tmp_path_factory, empty_store):
    folder = tmp_path_factory.mktemp("wiring")
    (folder / "outputs").mkdir()
    shutil.copy(empty_store, folder / "outputs")

    def run(model, settings):
        with chdir(folder):
            return xtreme.train(
                model, RIVER, target="flow", rain="rain", budget="smoke", settings=_SETTINGS | settings
            )

    return run


@pytest.fixture(scope="module")
def runs(train):
    return {name: train("crest", settings) for name, settings in _STARTS.items()}


@pytest.mark.parametrize("name", _STARTS)
def test_a_run_calibrates_crest_and_its_forecasts_use_that(runs, name):
    forecaster = xtreme.load(runs[name].folder)
    calibrated = forecaster.predict(RIVER)
    factors = [each for key, each in forecaster.model.named_buffers() if key.endswith("calibration.factors")]
    assert len(factors[0].unique()) > 3
    for each in factors:
        each.fill_(1)
    assert not np.allclose(forecaster.predict(RIVER)["q0.95"], calibrated["q0.95"], rtol=1e-3)


def test_a_fine_tuned_forecast_lies_between_the_zero_shot_and_the_fine_tuned_networks(runs):
    forecaster = xtreme.load(runs["fine-tuned"].folder)
    model, blended = forecaster.model, forecaster.predict(RIVER).predicted
    assert ((model.trust > 0.4) & (model.trust < 0.5)).all()  # after only six weeks of readings
    ends = []
    for share in (0, 1):
        forecaster.model = deepcopy(model)
        forecaster.model.trust.fill_(share)
        ends.append(forecaster.predict(RIVER).predicted)
    zero_shot, fine_tuned = ends
    assert (blended - zero_shot).abs().sum() / (fine_tuned - zero_shot).abs().sum() == pytest.approx(
        0.43, abs=0.15
    )


def test_climatology_is_the_frequency_of_floods_in_the_training_windows(runs):
    run = runs["from scratch"]
    frequency = (sliding_window_view(RIVER.flow[HISTORY:TRAINING_ROWS], HORIZON).max(axis=1) > 6).mean()
    flooded = run.predictions.groupby("origin")["observed"].max() > 6
    assert 0.02 < frequency < 0.4
    assert run.metrics["brier_climatology"] == pytest.approx(((flooded - frequency) ** 2).mean(), rel=1e-3)


def test_the_verdicts_interval_is_that_of_normal_theory_at_95_percent():
    errors = np.random.default_rng(0).normal(0.7, 0.1, (200, 1))
    half_width = 1.96 * errors.std() / np.sqrt(len(errors))
    low, high = gain_interval(errors, np.ones_like(errors))
    assert (low + high) / 2 == pytest.approx(1 - errors.mean(), abs=0.1 * half_width)
    assert (high - low) / 2 == pytest.approx(half_width, rel=0.08)


@pytest.mark.parametrize(("gauges", "rows_ahead"), [(12, 100), (3, 1)], ids=["a whole clock", "one row"])
def test_a_gauge_with_a_wrong_clock_does_not_silence_the_others(gauges, rows_ahead):
    frames = {f"g{seed}": river(400, seed=seed) for seed in range(gauges)}
    forecaster = Forecaster(
        Persistence(HORIZON), dataset_of_gauges(frames).layout, {"warning": {"level": 0.1}}
    )
    recent = {name: frame.tail(100) for name, frame in frames.items()}
    is_ahead = (np.arange(100) >= 100 - rows_ahead).astype(int)
    recent["g0"] = recent["g0"].set_axis((recent["g0"].index + is_ahead * pd.Timedelta("1D")).rename("time"))
    status = forecaster.warning(pd.concat(recent, names=["site"]).reset_index()).set_index("series")
    assert status.warning_stands.drop("g0").fillna(False).all()


def test_a_run_keeps_the_warning_probability_that_did_best_in_validation(runs):
    run = runs["from scratch"]
    assert (run.folder / "validation_peaks.parquet").exists()
    kept = run.model.warning(RIVER).warning_chance[0]
    assert kept == run.metrics["warning_chance"] == xtreme.verify(run.folder)["warning_chance"]


def test_a_checkpoint_knows_the_size_of_its_readings(runs):
    with pytest.raises(xtreme.UserError, match="check_units"):
        runs["from scratch"].model.predict(RIVER * [1e4, 1], strict=True)


def test_a_run_on_a_papers_stream_reports_the_forecast_of_zero(train):
    run = train("nlinear", {"data.name": "ross"})
    zero = run.predictions.groupby("origin")["observed"].apply(lambda flow: (flow**2).mean() ** 0.5).mean()
    assert f"zero has an rmse of {zero:.4g}" in (run.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("recipe", "is_drawn_once"), [("published", True), ("tuned", False)])
def test_the_papers_draw_their_training_windows_once(recipe, is_drawn_once):
    _, _, data = assemble(config_of("mseed", f"recipe={recipe}"), dataset_of(RIVER))
    assert np.array_equal(*(data.draw(np.random.default_rng(seed)) for seed in (1, 2))) == is_drawn_once


def test_the_first_hours_count_in_the_choice_of_the_best_epoch():
    _, module, data = assemble(config_of("mseed", "task.short_weight=3"), dataset_of(RIVER))
    figures = module.score(data.gather(torch.tensor([300, 500])))
    torch.testing.assert_close(figures["score"], figures["rmse"] + 3 * figures["rmse_short"])


def test_the_published_mseed_reads_in_service_what_it_read_in_training():
    task, module, data = assemble(config_of("mseed", "recipe=published"), dataset_of(RIVER))
    trained, served = data.gather(torch.tensor([1480])).windows, []
    module.model.register_forward_pre_hook(lambda _, inputs: served.extend(inputs))
    Forecaster(module.model, task.dataset.layout, task.facts()).predict(RIVER[:1481])
    day = 2 * 30.5 + 2  # 2 March, in the authors' months
    assert sorted(trained.calendar[0, 0].tolist()) == pytest.approx(
        [np.cos(2 * np.pi * day / 365), np.sin(2 * np.pi * day / 365)], abs=1e-4
    )
    for name in ("target", "covariates", "calendar", "earlier"):
        torch.testing.assert_close(getattr(served[0], name), getattr(trained, name))
