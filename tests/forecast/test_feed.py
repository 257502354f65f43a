"""Late feeds and failed sensors."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import torch

import xtreme
from tests.networks import CALM, END, HOUR, LAYOUT, PERSISTENCE, SPREAD, issue, network, then
from tests.rivers import river
from xtreme.data.frames import gauges_to_record
from xtreme.data.sources.further_inputs import FurtherInputs
from xtreme.forecast.inference.messages import in_words
from xtreme.forecast.predictor import Forecaster
from xtreme.quality.checks import Checks

RISING = then(3, 5, 8, 12)
LAST = RISING.index[-1]


@pytest.mark.parametrize("model", [PERSISTENCE, SPREAD])
@pytest.mark.parametrize("empty_rows", [0, 2])
def test_a_late_feed_gives_the_forecast_of_its_last_reading_and_its_age(model, empty_rows):
    readings, origin = then(*[np.nan] * empty_rows, start=RISING), LAST + pd.Timedelta("130min")
    late = model.predict(readings, origin)
    pd.testing.assert_frame_equal(late, model.predict(RISING))
    assert late.attrs["warnings"] == [
        f"The newest readings are missing: forecasting from {LAST}, 2.2 hours before the issue time."
    ]
    row = model.warning(readings, origin, threshold=10).iloc[0]
    assert (row.warning_stands, row.origin, row.reading, row.feed) == (True, LAST, 12, "late")
    assert row.reading_age_hours == pytest.approx(130 / 60)


@pytest.mark.parametrize(
    ("hours", "max_age", "feed", "stands"),
    [
        (0.9, None, "on time", False),
        (3, None, "stopped", False),
        (4, None, "stopped", None),
        (4, "6h", "late", False),
    ],
)
def test_old_readings_do_not_show_that_the_river_is_safe(hours, max_age, feed, stands):
    forecast = PERSISTENCE.warning(CALM, END + hours * HOUR, threshold=10, max_age=max_age)
    assert (forecast.feed[0], forecast.levels[0][0]["warning_stands"]) == (feed, stands)


def test_a_warning_outlasts_old_readings_but_not_its_horizon():
    assert PERSISTENCE.warning(RISING, LAST + 23 * HOUR, threshold=10).warning_stands[0]
    with pytest.raises(xtreme.UserError, match="1d before origin"):
        PERSISTENCE.warning(RISING, LAST + 24 * HOUR, threshold=10)


@pytest.mark.parametrize("fault", [(0,), (0, 0), (0, np.nan, 0), (-1, -1), (-999, -999), (0.01, 0.01)])
def test_a_faulty_end_is_flagged_and_cancels_no_warning(fault):
    readings = then(*fault, start=RISING)
    status = PERSISTENCE.warning(readings, threshold=10)
    assert (status.warning_stands[0], status.origin[0], status.reading_age_hours[0]) == (
        True,
        LAST,
        len(fault),
    )
    assert any("failed sensor" in each or "like a code" in each for each in status.attrs["warnings"])
    assert PERSISTENCE.warning(readings, threshold=20).state[0] == ("unknown" if len(fault) > 1 else "normal")


def test_a_sensor_that_returns_from_zero_shows_the_model_no_leap():
    issued, warnings = issue(then(0, 0, 15, start=RISING))
    assert issued.gauges[0].given.history.target[-4:].tolist() == [12, 13, 14, 15]
    assert "falls from 12 to 0" in warnings[0].text


def test_a_gauge_without_a_forecast_leaves_the_answer_unknown_unless_another_warns():
    calm, _ = issue(network(a=CALM, dead=CALM[:-30]))
    assert calm.stands is None and "No flood warning stands" not in in_words(calm)
    assert issue(network(a=RISING, dead=CALM[:-30]))[0].stands is True
    assert issue(network(a=CALM, b=CALM))[0].stands is False


@pytest.mark.parametrize("hours", [6, 20, 700])
def test_one_row_with_a_wrong_date_makes_no_other_gauge_late(hours):
    stray = pd.concat([CALM, CALM[-1:].shift(hours, freq="h")])
    birch = next(each for each in issue(network(alder=stray, birch=CALM))[0].gauges if each.name == "birch")
    assert (birch.feed.condition, birch.stands) == ("on time", False)


def test_a_network_that_returns_from_an_outage_is_up_to_date():
    back = pd.concat([CALM, CALM[-1:].shift(8, freq="h")])
    assert issue(network(a=back, b=back))[0].time.time == END + 8 * HOUR


def test_one_gauge_with_a_wrong_clock_silences_no_network():
    gauges = {f"g{number}": CALM for number in range(10)} | {"ahead": CALM.shift(20, freq="h")}
    assert issue(network(**gauges))[0].stands is False


def test_late_rain_is_named():
    readings = CALM.assign(rain=CALM.rain.mask(CALM.index > END - 2 * HOUR))
    assert "'rain' ends 2 hours before 'flow'" in PERSISTENCE.predict(readings).attrs["warnings"][0]


def test_the_rain_that_fell_since_the_last_flow_comes_before_the_precipitation_forecast():
    readings = then(np.nan, np.nan)
    readings.iloc[-2:, 1] = [4, 5]
    ahead = pd.Series(1.0, pd.date_range(END + 3 * HOUR, periods=30, freq="h"))
    model = Forecaster(PERSISTENCE.model, PERSISTENCE.layout, {"rain_forecast": "file"})
    record = FurtherInputs(ahead).added_to(
        gauges_to_record(readings, None, model.layout, model.columns, model.step)
    )
    assert model.issue([record], END + 2 * HOUR, None, Checks()).gauges[0].rain_to_come[:4].tolist() == [
        4,
        5,
        1,
        1,
    ]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_now_is_the_present_on_the_readings_clock(zone):
    now = pd.Timestamp(datetime.now(UTC).astimezone())
    now = now.tz_convert(zone) if zone else now.tz_localize(None)
    readings = CALM.set_axis(pd.date_range(end=now.floor("h") - HOUR, periods=len(CALM), freq="h"))
    assert 1 <= PERSISTENCE.warning(readings, "now").reading_age_hours[0] < 2.5
    ahead = PERSISTENCE.warning(readings.shift(5, freq="h"), "now")
    assert "go on after the present time" in ahead.attrs["warnings"][0]


@pytest.fixture(scope="module")
def pretrained():
    return xtreme.load("pretrained")


class Bucket(torch.nn.Module):
    """The last flow, plus all the rain of the last three steps."""

    def forward(self, windows):
        flow, rain = (
            each.invert(series)
            for each, series in zip(LAYOUT.scalings, windows.stacked.unbind(2), strict=True)
        )
        return LAYOUT.scalings[0].apply(flow[:, -1:] + rain[:, -3:].sum(1, keepdim=True)).expand(-1, 24)


@pytest.mark.parametrize("fault", [np.nan, 0, -999])
def test_the_rain_that_fell_since_the_last_sound_flow_raises_the_forecast(fault):
    readings = then(12, 12, 12, fault, fault, start=RISING)
    readings.iloc[-2:, 1] = [4, 5]
    forecast = Forecaster(Bucket(), LAYOUT, {}).predict(readings, readings.index[-1])
    assert forecast.time[0] == readings.index[-2]
    assert forecast.predicted[:4].tolist() == pytest.approx([12, 12, 21, 21], rel=1e-3)
    assert "9 of rain has fallen" in forecast.attrs["notices"][-1]


def test_a_storm_during_an_outage_of_the_flow_is_warned_of(pretrained):
    readings = then(*[np.nan] * 6, start=river(1500))
    threshold, origin = readings.flow.max(), readings.index[-1]
    assert pretrained.warning(readings, origin, threshold=threshold).state[0] == "normal"
    readings.iloc[-6:, 1] = 2 * readings.rain.max()
    assert pretrained.warning(readings, origin, threshold=threshold).state[0] == "flood"
    assert (np.diff(pretrained.predict(readings, origin).filter(like="q0")) >= 0).all()


@pytest.mark.parametrize("name", ["zeros", "code"])
def test_a_sensor_that_fails_in_a_storm_keeps_its_warning(pretrained, shared, name):
    readings = pd.read_csv(shared / f"field-faults/rising-ends-in-{name}.csv")
    assert pretrained.warning(readings, threshold=50).warning_stands[0]


@pytest.mark.parametrize(
    ("flows", "state", "reading"),
    [
        ((2.1, 300), "unknown", 2.1),
        ((2.1, 300, 2.1), "normal", 2.1),
        ((2.1, 0.5, 300), "unknown", 0.5),
        ((2.1, 300, 6), "normal", 6),
        ((2.1, 300, 320), "flood", 320),
        ((2.1, 30, 900), "flood", 900),
    ],
)
def test_a_flagged_jump_begins_no_warning_until_the_next_reading_confirms_it(
    pretrained, flows, state, reading
):
    status = pretrained.warning(then(*flows), threshold=100)
    assert (status.state[0], status.reading[0], status.feed[0]) == (state, reading, "on time")
    assert state == "flood" or ": 300 " in status.attrs["warnings"][0]


def test_a_dead_thermometer_silences_no_gauge(pretrained):
    readings = RISING.assign(
        temperature=np.where(np.arange(len(RISING)) < 100, np.linspace(5, 15, len(RISING)), np.nan)
    )
    status = pretrained.warning(readings, threshold=10)
    assert status.warning_stands[0] and f"It ends on {RISING.index[99]}" in status.attrs["warnings"][0]


@pytest.mark.parametrize("factor", [1, 0.001])
def test_a_storm_in_undeclared_metres_draws_a_notice(pretrained, factor):
    readings = river(1500)
    storm = pd.Series(0.0, pd.date_range(readings.index[-1] + HOUR, periods=72, freq="h"))
    storm.iloc[5:10] = factor * readings.rain.max()
    notices = pretrained.predict(readings, rain_forecast=storm).attrs["notices"]
    assert any("adds up to only" in each for each in notices) == (factor < 1)


def test_verification_names_a_spike_that_counts_as_a_flood(caplog):
    flow = CALM.flow.mask(CALM.index == CALM.index[200], 500)
    forecasts = pd.DataFrame(
        {"issued": CALM.index[100:-1], "time": CALM.index[101:], "value": CALM.flow.to_numpy()[101:]}
    )
    xtreme.verify(forecasts, target=flow, threshold=10)
    assert f"1 in all. The first is {CALM.index[200]}: 500 stands alone" in caplog.text


def test_the_pretrained_model_warns_of_a_tide(pretrained):
    tidal = CALM.flow + 0.5 * np.sin(2 * np.pi * np.arange(len(CALM)) / 12.42)
    assert any("knows no tides" in each for each in pretrained.predict(tidal).attrs["warnings"])
    assert not any("tide" in each for each in pretrained.predict(CALM).attrs["warnings"])


@pytest.mark.parametrize(("step", "used"), [("5min", "15min"), ("10min", "20min")])
def test_the_pretrained_model_takes_finer_readings_than_it_knows(pretrained, step, used):
    readings = CALM.flow.resample(step).interpolate()
    assert pretrained.predict(readings).time[0] == END + pd.Timedelta(used)


def test_a_late_feed_keeps_the_warning_of_a_rising_river(pretrained, shared):
    readings = pd.read_csv(shared / "field-faults/rising.csv")
    times = [None, "2025-10-20T13:10", "2025-10-20T14:10"]
    status = pd.concat([pretrained.warning(readings, origin, threshold=50) for origin in times])
    assert status.warning_stands.all() and status.chance.nunique() == 1
