"""The checks at forecast time, on a simulated river."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.rivers import dataset_of, river
from xtreme import UserError, load
from xtreme.caveats import gathering
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.recent import recent_history
from xtreme.data.record import Record
from xtreme.quality.checks import Checks
from xtreme.quality.profile import Profile

HOUR = pd.Timedelta(hours=1)
RIVER = river(16_000).round(3)
NOW = RIVER.iloc[-400:]
LAST = str(NOW.index[-1])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    dataset, path = dataset_of(RIVER, history=240), tmp_path_factory.mktemp("model") / "model.ckpt"
    config = {
        "task": {"_target_": "xtreme.forecast.task.ForecastTask"},
        "model": {"_target_": "xtreme.forecast.models.naive.Persistence"},
    }
    Checkpoint(config, dataset.layout, {}, {}, Profile.learn(dataset)).save(path)
    return load(path)


def spoilt(rows, values, column="flow"):
    frame = NOW.copy()
    frame.loc[frame.index[rows], column] = values
    return frame


def test_sound_readings_draw_no_warning(model):
    for origin in RIVER.index[12_000::200]:
        assert model.predict(RIVER[:origin].tail(300), strict=True).attrs["warnings"] == []


@pytest.mark.parametrize("column", ["flow", "rain"])
@pytest.mark.parametrize(
    ("factor", "name"), [(35.3, "35.3"), (1e3, "1,000"), (1 / 35.3, "1/35.3"), (1e-3, "1/1,000")]
)
def test_another_unit_is_named_and_the_refusal_can_be_overridden(model, column, factor, name):
    readings = NOW.assign(**{column: NOW[column] * factor})
    with pytest.raises(UserError, match=rf"'{column}' is far .* likely factor is (.* or )?{name}"):
        model.predict(readings, strict="000" not in name)
    forecast = model.predict(readings, strict=True, check_units=False)
    assert forecast.predicted[0] == pytest.approx(readings.flow.iloc[-1], rel=1e-2)
    assert "another unit" in forecast.attrs["notices"][0]


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        (spoilt(-1, 9999), f"'flow' at {LAST}: 9999 looks like a code"),
        (spoilt(-1, -999), f"'flow' at {LAST}: -999 looks like a code"),
        (spoilt(-1, 9999, "rain"), f"'rain' at {LAST}: 9999 looks like a code"),
        (spoilt(-1, 700), f"'flow' at {LAST}: 700 is the last reading"),
        (spoilt(-1, 700, "rain"), f"'rain' at {LAST}: 700 is beyond the record"),
        (spoilt(-9, 700), f"'flow' at {NOW.index[-9]}: 700 stands alone"),
        (spoilt(slice(-300, None), 1.5), f"'flow' at {NOW.index[-300]} to {LAST}: 1.5 does not change"),
        (NOW.assign(flow=np.linspace(1, 0.9, 400) * np.repeat([1, 1e-3], [380, 20])), "factor is 1/1,000"),
    ],
)
def test_a_fault_is_named_in_the_log_and_the_result_and_fails_when_strict(model, caplog, readings, words):
    assert words in " ".join(model.predict(readings).attrs["warnings"])
    assert words in caplog.text
    with pytest.raises(UserError, match="strict is set"):
        model.predict(readings, strict=True)


def test_a_forecast_starts_before_a_code_and_ignores_faults_after_its_origin(model):
    forecast = model.predict(spoilt(-1, 9999))
    assert (forecast.time[0], forecast.predicted[0]) == (NOW.index[-1], pytest.approx(NOW.flow.iloc[-2]))
    assert model.predict(spoilt([-3, -1], [700, 9999]), NOW.index[-4]).attrs["warnings"] == []


def test_a_flood_above_the_record_is_forecast_with_a_notice(model):
    peak = 4 * RIVER.flow.max()
    readings = spoilt(slice(-12, None), np.geomspace(NOW.flow.iloc[-13], peak, 12))
    readings.loc[readings.index[-12:], "rain"] = 8.0
    forecast = model.predict(readings, strict=True)
    assert forecast.predicted[0] == pytest.approx(peak, rel=1e-4)
    assert f"{LAST}: {peak:.6g} is beyond the record" in forecast.attrs["notices"][0]


@pytest.mark.parametrize(
    ("names", "is_swapped"),
    [
        (("rain", "flow"), True),
        (("Rain", "x"), True),
        (("precipitation (mm)", "x"), True),
        (("x", "Abfluss"), True),
        (("rain.csv:value", "flow.csv:value"), True),
        (("Q", "precipitation height"), False),
        (("Rainy River", "gauge 2"), False),
        (("rain_and_flow.csv:2", "rain_and_flow.csv:3"), False),
    ],
)
def test_names_show_a_swap(model, names, is_swapped):
    record = Record.from_frame(NOW.set_axis(names, axis=1), HOUR, has_rain=True)
    with gathering() as remarks:
        Checks(names=False).of_names(record, model.layout)
    assert len(remarks.notices) == is_swapped


def test_each_gauge_is_held_against_its_own_training():
    record = Record.from_frames({"brook": RIVER, "river": RIVER * [1000, 1]}, HOUR, has_rain=True)
    dataset = Dataset.prepare(record, DataSettings("test", 240, 12))
    profile, large = Profile.learn(dataset), Record.from_frame(NOW * [1000, 1], HOUR, has_rain=True)
    history = recent_history(large, dataset.layout)
    with gathering(strict=True):
        Checks().of_readings(replace(large, series=("river",)), history, profile)
    with pytest.raises(UserError, match="factor is 1,000"):
        Checks().of_readings(replace(large, series=("brook",)), history, profile)
