"""Forecasts for many gauges in one call, and the flood warning."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, dataset_of_gauges, gauges, river
from xtreme import UserError
from xtreme.data.frames import gauges_to_record
from xtreme.data.sources.rain_forecast_file import with_rain_forecast, with_rain_series
from xtreme.data.splits import Period
from xtreme.forecast.inference.feed import IssueTime
from xtreme.forecast.inference.inputs import InputBuilder
from xtreme.forecast.models.naive import Persistence
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.quality.checks import Checks
from xtreme.quality.profile import Profile
from xtreme.reading import ReadOptions

FRAMES = dict(zip(("007", "river", "=brook"), gauges().values(), strict=True))
LEVELS = {"007": 1e-3, "river": 1e9}


def long(frames):
    return pd.concat(frames, names=["site"]).reset_index()


def forecaster_of(model, dataset, facts):
    forecaster = Forecaster(model, dataset.layout, facts)
    forecaster.profile = Profile.learn(dataset)
    return forecaster


@pytest.fixture(scope="module")
def trained():
    task, module, _ = assemble(config_of("crest"), dataset_of_gauges(FRAMES))
    for weight in module.model.parameters():  # untrained, it would say the same whatever it read
        weight.data += 0.05 * torch.randn_like(weight)
    return task, forecaster_of(module.model, task.dataset, task.facts() | {"warning": {"levels": LEVELS}})


@pytest.fixture(scope="module")
def crest(trained):
    return trained[1]


@pytest.fixture(scope="module")
def persistence():
    return forecaster_of(Persistence(12), dataset_of_gauges(FRAMES), {"warning": {"levels": LEVELS}})


def test_all_gauges_at_once_get_what_each_gets_alone_and_what_the_test_scored(trained):
    task, crest = trained
    scored = task.evaluate(crest.model, Period.VALIDATION).predictions
    origin = scored.origin.iloc[0]
    together = crest.predict(long(FRAMES), origin)
    assert list(together.series.unique()) == list(FRAMES)
    for name, frame in FRAMES.items():
        own = together[together.series == name].reset_index(drop=True)
        expected = scored[(scored.series == name) & (scored.origin == origin)].predicted
        assert own.predicted.tolist() == pytest.approx(expected.tolist(), rel=1e-3)
        alone = crest.predict(long({name: frame[:origin].tail(48)}).rename(columns={"site": "series"}))
        pd.testing.assert_frame_equal(alone, own, rtol=1e-3)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.set_index(["site", "time"]),
        lambda frame: frame.sample(frac=1, random_state=0).astype({"site": "category"}),
        lambda frame: frame.rename(columns={"flow": "Q", "rain": "P"}),
        lambda frame: frame.assign(flag="A", time=frame.time.dt.tz_localize("UTC")),
    ],
)
def test_the_ids_are_found_in_any_usual_shape(persistence, reshape):
    last = persistence.predict(reshape(long(FRAMES))).groupby("series").predicted.first()
    assert last.to_dict() == pytest.approx(
        {name: each.flow.iloc[-1] for name, each in FRAMES.items()}, rel=1e-4
    )


def test_an_id_that_lost_its_zeros_is_still_known(crest):
    known, stripped = (crest.predict(FRAMES["007"].tail(48).assign(series=name)) for name in ("007", 7))
    assert stripped.predicted.tolist() == known.predicted.tolist()


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda frame: frame.assign(flow=np.nan), "every reading is missing"),
        (lambda frame: frame[:-30], "30h before the newest readings of other gauges"),
        (lambda frame: frame[-1:], "Supply a longer history"),
        (lambda frame: frame.assign(rain=np.nan), "the rain has no reading"),
        (lambda frame: frame.assign(flow=frame.flow * 1e3), "factor is 1,000"),  # the size of another gauge
    ],
)
def test_a_dead_gauge_is_reported_and_stops_no_other(persistence, spoil, reason):
    readings = long(FRAMES | {"007": spoil(FRAMES["007"])})
    forecast, status = persistence.predict(readings), persistence.warning(readings).set_index("series")
    assert set(forecast.series) == {"river", "=brook"}
    assert any("'007' has no forecast" in each and reason in each for each in forecast.attrs["warnings"])
    assert reason in status.problem["007"] and status.warning_stands.isna()["007"]
    with pytest.raises(UserError, match="strict"):
        persistence.predict(readings, strict=True)


def test_a_code_at_a_brook_is_missing_though_a_river_comes_near_it(persistence):
    readings = long(FRAMES)
    readings.loc[len(readings) - 1, "flow"] = 9999
    forecast = persistence.predict(readings)
    assert forecast.predicted.iloc[-1] == pytest.approx(FRAMES["=brook"].flow.iloc[-2], rel=1e-4)
    assert any("'=brook'" in each and "9999 looks like a code" in each for each in forecast.attrs["warnings"])


def test_an_unseen_gauge_is_scaled_by_its_readings_up_to_the_origin(crest):
    new, origin = river(seed=9), "2020-02-20"
    flooded = new * [500, 1]
    flooded[flooded.index > origin] *= 100
    forecast = crest.predict(long({"small": new, "large": flooded}), origin)
    small, large = (each.predicted.to_numpy() for _, each in forecast.groupby("series", sort=False))
    assert large == pytest.approx(500 * small, rel=1e-3)
    assert not forecast.attrs["warnings"] and "small, large" in forecast.attrs["notices"][0]
    with pytest.raises(UserError, match=r"new to the model.*constant"):
        crest.predict(new.assign(flow=0.0, series="dry"))


def test_an_unseen_gauges_spike_is_held_against_its_own_readings(persistence):
    new = river(seed=9).assign(series="new")
    new.iloc[-10, 0] = 4000
    assert "4000 stands alone" in persistence.predict(new).attrs["warnings"][0]


def test_a_warning_stands_by_the_kept_level_or_the_given_one(crest, persistence, tmp_path):
    for model in (crest, persistence):
        assert model.warning(long(FRAMES)).warning_stands.tolist() == [True, False, pd.NA]
    (tmp_path / "levels.csv").write_text("Pegel;Meldestufe\n7;1e9\n=brook;0,000001\n")
    status = crest.warning(long(FRAMES), threshold=tmp_path / "levels.csv")
    assert status.warning_stands.tolist() == [False, False, True]
    assert status.level.tolist() == [1e9, 1e9, 1e-6] and "no level for river" in status.attrs["warnings"][0]
    with pytest.raises(UserError, match="levels for none of the gauges"):
        crest.predict(long(FRAMES), threshold={"other": 1})


def test_a_warning_stands_from_the_warning_chance_on(crest):
    readings = long({"river": FRAMES["river"]}).rename(columns={"site": "series"})
    level = crest.peak(readings).quantile(0.75)[0]
    assert crest.predict(readings, threshold={"river": level}).peak_chance[0] == pytest.approx(0.25)
    stands = [
        crest.warning(readings, threshold=level, warning_chance=each).warning_stands[0]
        for each in (0.24, 0.26)
    ]
    assert stands == [True, False]
    with pytest.raises(UserError, match=r"Write 20% as 0\.2"):
        crest.warning(readings, warning_chance=20)


@pytest.mark.parametrize(
    ("threshold", "stands", "words"),
    [
        (None, None, "No threshold is known"),
        (0.1, True, "A FLOOD WARNING STANDS"),
        (1e4, False, "No flood warning"),
    ],
)
def test_the_answer_says_plainly_whether_a_warning_stands(threshold, stands, words):
    model = Forecaster(Persistence(12), dataset_of(river()).layout, {})
    record = gauges_to_record(river(), None, model.layout, model.columns, model.step)
    answer = model.answer(record, None, threshold)
    assert words in answer.summary and list(answer.table) == ["time", "predicted"]
    assert json.loads(json.dumps(answer.values, allow_nan=False))["warning_stands"] is stands


@pytest.mark.parametrize("issued", [{}, {"issued": "2020-02-01"}])
def test_each_gauge_gets_its_own_rain_forecast_at_its_own_size(tmp_path, issued):
    dataset, origin = dataset_of_gauges(FRAMES), pd.Timestamp("2020-02-20")
    times = pd.date_range(origin, periods=13, freq="h", name="time")[1:]
    ahead = pd.concat({"river": pd.Series(2.0, times), 7: pd.Series(3.0, times)}, names=["series"]).rename(
        "rain"
    )
    ahead.reset_index().assign(**issued).to_csv(tmp_path / "ahead.csv", index=False)
    from_file = with_rain_forecast(dataset.record, f"{tmp_path}/ahead.csv:rain", ReadOptions())
    builder = InputBuilder(Persistence(12), dataset.layout, {"rain_forecast": "file"}, None, Checks())
    rows = np.flatnonzero(from_file.times == origin)
    in_training = RainAhead(replace(dataset, record=from_file, rain_forecast="file"), rows)
    told = [
        builder.windows(builder.inputs(each, IssueTime(origin, True))[0]).rain_ahead
        for each in (from_file, with_rain_series(dataset.record, ahead))
    ]
    expected = np.array([3, 2, np.nan]) / [gauge.sizes[1] for gauge in dataset.gauges]
    for rain in (*told, in_training(torch.from_numpy(rows))):
        assert dataset.layout.scalings[1].invert(rain[:, 5]).numpy() == pytest.approx(
            expected, rel=1e-4, nan_ok=True
        )


def test_a_gauge_that_lags_a_little_is_forecast_from_its_own_last_reading_with_a_warning(persistence):
    status = persistence.warning(long(FRAMES | {"river": FRAMES["river"][:-2]}))
    assert (status.origin.max() - status.origin).dt.seconds.tolist() == [0, 7200, 0]
    assert status.attrs["warnings"][0].endswith("from their own last reading: river.")


def test_the_level_of_a_lone_gauge_is_not_held_against_its_neighbours():
    dataset = dataset_of_gauges({"007": FRAMES["007"]}, scaling="gauge")
    model = forecaster_of(Persistence(12), dataset, {"warning": {"level": 1e-3}})
    assert model.warning(long(FRAMES)).warning_stands.tolist() == [True, pd.NA, pd.NA]
    assert model.warning(FRAMES["007"]).warning_stands.tolist() == [True]


def test_a_model_that_takes_any_columns_finds_the_rain_by_its_name(persistence):
    record = gauges_to_record(river()[["rain", "flow"]], None, persistence.layout, None, None)
    assert (record.columns, record.has_rain, record.step) == (("flow", "rain"), True, pd.Timedelta("1h"))


def test_a_model_of_one_gauge_does_not_hold_its_level_against_another_id():
    model = forecaster_of(Persistence(12), dataset_of_gauges({"007": river()}), {"warning": {"level": 1e-3}})
    own, other = (model.warning(river().assign(series=name)) for name in (7, "brook"))
    assert own.warning_stands.tolist() == [True] and not own.attrs["warnings"]
    assert other.warning_stands.isna().all() and "knows only 007" in other.attrs["warnings"][0]


def test_a_new_gauge_that_lies_below_zero_is_refused_by_a_model_of_flows(persistence):
    status = persistence.warning(long(FRAMES | {"stage": river() - [2, 0]})).set_index("series")
    assert status.problem.dropna().index.tolist() == ["stage"] and "below 0" in status.problem["stage"]
