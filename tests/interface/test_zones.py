"""Zones in Python, and the clock of the release's checkpoints."""

import tarfile

import pandas as pd
import pytest

import xtreme
from tests.commands import Command
from tests.release.record import ARCHIVE
from tests.rivers import dataset_of, river
from xtreme.caveats import gathering
from xtreme.data.sources.file import load_for_model
from xtreme.forecast.models.naive import Persistence
from xtreme.forecast.predictor import Forecaster
from xtreme.reading import ReadOptions

NOW = river()
AHEAD = pd.Series(range(12), pd.date_range(NOW.index[-1], periods=13, freq="h")[1:], dtype=float)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("released")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(path, filter="data")
    return path


def test_a_result_has_a_zone_and_the_rain_keeps_in_step(folder):
    model = xtreme.load(folder / "models/crest-informed.ckpt")
    bare = model.predict(NOW, rain_forecast=AHEAD)
    zoned = model.predict(
        NOW.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        rain_forecast=AHEAD.tz_localize("UTC").tz_convert("-03:00"),
    )
    pd.testing.assert_frame_equal(zoned, bare.assign(time=bare.time.dt.tz_localize("UTC")))
    for readings, rain in ((NOW.tz_localize("+02:00"), AHEAD), (NOW, AHEAD.tz_localize("+02:00"))):
        with pytest.raises(xtreme.UserError, match="have a zone, and those of"):
            model.predict(readings, rain_forecast=rain)


def test_a_model_of_maxima_does_the_same(folder):
    model, zoned = xtreme.load(folder / "models/self_recover.ckpt"), NOW.tz_localize("+02:00")
    forecasts = pd.read_csv(folder / "forecasts.csv", parse_dates=["issued", "time"])
    with pytest.raises(xtreme.UserError, match="those of the forecasts have none"):
        model.predict(zoned, forecasts=forecasts)
    forecasts = forecasts.assign(
        **{name: forecasts[name].dt.tz_localize("+02:00") for name in ("issued", "time")}
    )
    row = model.predict(zoned, zoned.index[-40], forecasts=forecasts, strict=True).iloc[0]
    assert (row["origin"], row["until"]) == (zoned.index[-40], zoned.index[-28])


def test_an_origin_that_does_not_match_the_readings_draws_a_warning(folder):
    model = xtreme.load(folder / "models/ridge.ckpt")
    assert "taken as UTC" in model.predict(NOW.tz_localize("+02:00"), "2020-02-01").attrs["warnings"][0]
    assert "taken as UTC" in model.predict(NOW, "2020-02-01T00:00+02:00").attrs["warnings"][0]


@pytest.mark.parametrize("zone", ["+10:00", "Europe/Berlin", "America/Denver"])
def test_daily_values_keep_their_dates_in_their_zone(zone):
    days = river(300, "D")
    model, zoned = Forecaster(Persistence(12), dataset_of(days).layout, {}), days.tz_localize(zone)
    forecast = model.predict(zoned, zoned.index[200], strict=True)
    assert list(forecast.time) == list(zoned.index[201:213])
    assert forecast.predicted[0] == pytest.approx(days.flow.iloc[200], rel=1e-5)


def test_a_released_checkpoint_keeps_the_clock_that_it_was_trained_on(folder):
    """The release overlooked this zone, so its forecast was that of the plain file."""
    (folder / "declared.csv").write_text("Zeitbezug:,MEZ\n" + (folder / "gauge.csv").read_text())
    origin = pd.read_csv(folder / "gauge.csv")["time"].iloc[-40].replace(" ", "T")
    files = "checkpoint=models/crest.ckpt", "data.target=declared.csv:flow", "data.rain=gauge.csv:rain"
    assert "taken to keep that of" in Command(folder, "predict", *files, f"origin={origin}").succeeds()
    now, then = (pd.read_csv(folder / name) for name in ("forecast.csv", "models/crest.csv"))
    pd.testing.assert_frame_equal(now, then, rtol=1e-3)


def test_a_released_checkpoint_gets_daily_rain_in_step_and_a_warning(saved):
    days = river(30, "D").round(3)
    flow, rain = saved(days.flow.tz_localize("+10:00").to_csv()), saved(days.rain.to_csv(), "rain.csv")
    with gathering() as remarks:
        record = load_for_model(flow, rain, [], None, ReadOptions(), pd.Timedelta(days=1), released=True)
    assert record.values.tolist() == days.to_numpy().tolist()
    assert "a day late" in remarks.warnings[0]
