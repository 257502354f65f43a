import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.rivers import dataset_of, dataset_of_gauges, gauges, river
from xtreme import UserError
from xtreme.caveats import gathering
from xtreme.data.sources.file import load
from xtreme.data.sources.further_inputs import FurtherInputs

NAN = np.nan
HOUR = pd.Timedelta("1h")
ORIGIN = np.array(["2020-01-01T00"], dtype="datetime64[s]")
TIMES = pd.date_range("2020-01-01 01:00", periods=3, freq="h", name="time")
MEMBERS = pd.DataFrame([[1.0, 4.0], [0.0, 2.0], [3.0, 0.0]], TIMES)
RECORD = replace(dataset_of(river(300)).record, zoned=False, rain_unit="mm", has_temperature=True)


@pytest.fixture
def read(tmp_path):
    """The forecast in a frame, saved as a file unless `in_python`."""

    def forecast(frame, key="rain_forecast", record=RECORD, in_python=False):
        if not in_python:
            (tmp_path / "ahead").write_text(frame if isinstance(frame, str) else frame.to_csv())
        record = FurtherInputs(**{key: frame if in_python else str(tmp_path / "ahead")}).added_to(record)
        return record.temperature_forecast if key == "temperature_forecast" else record.rain_forecast

    return forecast


def hourly(values, name="rain", step="1h", time="time"):
    start = pd.Timestamp(ORIGIN[0]) + pd.Timedelta(step)
    return pd.DataFrame({name: values}, pd.date_range(start, periods=len(values), freq=step, name=time))


LONG = MEMBERS.rename_axis(columns="member").stack().rename("rain").reset_index("member")


@pytest.mark.parametrize("in_python", [False, True])
@pytest.mark.parametrize(
    "frame",
    [
        MEMBERS.add_prefix("member_"),
        MEMBERS.set_axis(["precipitation", "precipitation_member01"], axis=1).assign(
            precipitation_member02=NAN, temperature=9.0
        ),
        LONG,
        LONG.iloc[::-1].assign(issued="2019-12-31 18:00"),
    ],
)
def test_members_are_found_in_any_layout(read, frame, in_python):
    forecast = read(frame, in_python=in_python)
    members = forecast.members_after(ORIGIN, HOUR, 4, forecast.members)[0]
    assert sorted(members[:, :3].tolist()) == [[1, 0, 3], [4, 2, 0]]
    np.testing.assert_allclose(forecast.after(ORIGIN, HOUR, 4), [[2.5, 1, 1.5, NAN]])


def test_percentiles_are_no_members(read):
    with pytest.raises(UserError, match="several columns"):
        read(MEMBERS.set_axis(["p10", "p90"], axis=1))


@pytest.mark.parametrize("in_python", [False, True])
def test_each_gauge_has_its_own_issues_and_members(read, in_python):
    record = replace(dataset_of_gauges(gauges(steps=300)).record, zoned=False)
    parts = [("g1", "2019-12-31 12:00", 1), ("g0", "2019-12-31 12:00", 10), ("g0", "2020-01-01 01:00", 100)]
    frame = pd.concat(LONG.assign(series=name, issued=time, rain=LONG.rain * k) for name, time, k in parts)
    forecast, origins = read(frame, record=record, in_python=in_python), ORIGIN + np.array([0, 3600])
    assert forecast.of("g0").members_after(origins, HOUR, 1, 2)[..., 0].tolist() == [[10, 40], [0, 200]]
    assert forecast.of("g1").after(origins, HOUR, 1).tolist() == [[2.5], [1]]
    assert np.isnan(forecast.of("g2").after(origins, HOUR, 1)).all()

    wide = read(MEMBERS.set_axis(["g1", "g2"], axis=1), record=record, in_python=in_python)
    assert wide.of("g2").after(ORIGIN, HOUR, 3).tolist() == [[4, 2, 0]]


SHOWER = np.array([0, 2, 5, 1, 0, 0, 0, 0.0])


@pytest.mark.parametrize("in_python", [False, True])
@pytest.mark.parametrize(
    "frame",
    [
        hourly(SHOWER / 25.4, "rain (inch)"),
        hourly(SHOWER / 1000, "rain (m)"),
        hourly(SHOWER / 3600, "pr (kg m-2 s-1)"),
        hourly(SHOWER.repeat(2), "rain (mm/h)", "30min"),
        hourly(SHOWER.cumsum(), "cumulative rain"),
        hourly(SHOWER.cumsum() / 1000, "tp (m)"),
        hourly(np.where(SHOWER, SHOWER, -0.001)),
    ],
)
def test_a_shower_is_the_same_however_it_is_stated(read, frame, in_python):
    np.testing.assert_allclose(read(frame, in_python=in_python).after(ORIGIN, HOUR, 8), [SHOWER], atol=1e-9)


def test_amounts_may_begin_at_their_time(read):
    text = "period_start,rain\n2020-01-01 00:00,1\n2020-01-01 01:00,6\n2020-01-01 03:00,2\n"
    np.testing.assert_allclose(read(text).after(ORIGIN, HOUR, 6), [[1, 3, 3, 1, 1, NAN]])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (hourly(SHOWER.cumsum(), "rain (mm)"), "running total"),
        (hourly(SHOWER, "value (cfs)"), "no unit of precipitation"),
        (pd.concat([LONG, LONG.assign(rain=9)]), "several values"),
    ],
)
def test_what_is_no_rain_of_each_step_is_refused(read, frame, message):
    with pytest.raises(UserError, match=message):
        read(frame)


def test_steady_or_growing_rain_is_no_running_total(read):
    with gathering(strict=True):
        for amounts in ([5.0] * 24, [*range(24)]):
            assert read(hourly(amounts)).after(ORIGIN, HOUR, 24).tolist() == [amounts]


def test_a_storm_that_is_spread_over_the_last_hours_is_used_with_a_warning(read):
    amounts = [0.0] * 12 + [1] * 6 + [3] * 6
    with gathering() as caveats:
        assert read(hourly(amounts)).after(ORIGIN, HOUR, 24).tolist() == [amounts]
    assert "may be a running total" in caveats.warnings[0]


def test_a_gauge_in_inches_takes_its_scenario_in_inches_to_a_model_of_millimetres(read):
    record = replace(RECORD, given_rain_unit="in")
    for scenario in ("2/1h", hourly([2.0, 0])):
        assert read(scenario, "rain_scenario", record, True).after(ORIGIN, HOUR, 1) == pytest.approx(50.8)


def test_a_gauge_of_no_stated_unit_is_in_millimetres_only_if_it_must_be(read):
    record = replace(RECORD, rain_unit="")
    assert read(hourly([0.005, 0], "rain (m)"), record=record).after(ORIGIN, HOUR, 1) == pytest.approx(5)
    with gathering() as caveats:
        assert read(hourly([0.2, 0], "rain (in)"), record=replace(record, values=record.values / 25)).after(
            ORIGIN, HOUR, 1
        ) == pytest.approx(0.2)
    assert "states no unit" in caveats.warnings[0]


def test_the_national_weather_services_intervals(read):
    rain = [("00:00:00+00:00/PT1H", 1), ("01:00:00+00:00/PT3H", 6), ("04:00:00+00:00/PT1H", 0)]
    layers = {
        "quantitativePrecipitation": ("mm", rain),
        "temperature": ("degF", [("01:00:00+00:00/PT2H", 50)]),
    }
    properties = {
        name: {
            "uom": f"wmoUnit:{unit}",
            "values": [{"validTime": f"2020-01-01T{t}", "value": v} for t, v in rows],
        }
        for name, (unit, rows) in layers.items()
    }
    text, record = json.dumps({"properties": properties}), replace(RECORD, zoned=None)
    np.testing.assert_allclose(read(text, record=record).after(ORIGIN, HOUR, 6), [[1, 2, 2, 2, 0, NAN]])
    np.testing.assert_allclose(read(text, "temperature_forecast", record).after(ORIGIN, HOUR, 2), [[10, 10]])


def test_met_norways_amounts_begin_at_their_time_and_overlap(read):
    def entry(hour, **amounts):
        periods = {key: {"details": {"precipitation_amount": amount}} for key, amount in amounts.items()}
        return {
            "time": f"2020-01-01T0{hour}:00:00Z",
            "data": {"instant": {"details": {"wind_speed": 1}}, **periods},
        }

    series = [entry(0, next_1_hours=4, next_6_hours=99), entry(1, next_1_hours=2, next_6_hours=7), entry(7)]
    forecast = read(json.dumps({"properties": {"timeseries": series}}), record=replace(RECORD, zoned=None))
    np.testing.assert_allclose(forecast.after(ORIGIN, HOUR, 8), [[4, 2, 1, 1, 1, 1, 1, NAN]])


def test_fews_has_a_series_for_each_member_and_issue(read):
    def series(member, issued, values):
        events = (
            f'<event date="2020-01-01" time="0{h}:00:00" value="{v}"/>' for h, v in enumerate(values, 1)
        )
        return (
            f"<series><header><locationId>A</locationId><ensembleMemberIndex>{member}</ensembleMemberIndex>"
            f'<forecastDate date="2020-01-01" time="0{issued}:00:00"/><units>cm</units></header>'
            f"{''.join(events)}</series>"
        )

    body = series(1, 0, [1, 0]) + series(2, 0, [2, 0]) + series(1, 1, [0, 3]) + series(2, 1, [0, 4])
    text = f'<?xml version="1.0"?><TimeSeries><timeZone>0.0</timeZone>{body}</TimeSeries>'
    forecast = read(text, record=replace(RECORD, zoned=None))
    assert forecast.members_after(ORIGIN + np.array([0, 3600]), HOUR, 1, 2)[..., 0].tolist() == [
        [10, 20],
        [30, 40],
    ]


@pytest.mark.parametrize(
    ("name", "start", "hours", "amount", "total"),
    [
        ("nws-gridpoint.json", "2022-02-04T06", 6, 2.032, 20.066),
        ("met-norway.json", "2020-07-25T12", 6, 0.9, 2.5),
        ("geps.nc", "2018-06-01T00", 24, 2.975, None),
    ],
)
def test_the_services_own_files(shared, name, start, hours, amount, total):
    path = str(shared / "agency-files/forecasts" / name)
    record = FurtherInputs(path, temperature_forecast=path).added_to(replace(RECORD, zoned=None))
    forecast, origin = record.rain_forecast, np.array([start], dtype="datetime64[s]")
    first = forecast.members_after(origin, HOUR, hours, forecast.members)[0, 0]
    assert first.sum() == pytest.approx(amount, abs=1e-3)
    assert forecast.members == 20 if total is None else forecast.total == pytest.approx(total, abs=1e-3)
    assert -10 < record.temperature_forecast.after(origin, HOUR, 1)[0, 0] < 35


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("50/10h", [5] * 10 + [0, 0]),
        ("3 / 90min", [2, 1] + [0] * 10),
        (hourly([1, 2]).shift(freq="2h"), [0, 0, 1, 2] + [0] * 8),
    ],
)
def test_nothing_falls_outside_a_scenario(read, scenario, expected):
    forecast = read(scenario, "rain_scenario", in_python=True)
    assert forecast.scenario
    np.testing.assert_allclose(forecast.after(ORIGIN, HOUR, 12), [expected])


@pytest.mark.parametrize("scenario", ["50", 50, "50/10", "-5/1h", "50/0h", "50mm/10h", MEMBERS])
def test_a_scenario_is_one_amount_with_its_duration(read, scenario):
    with pytest.raises(UserError, match="scenario"):
        read(scenario, "rain_scenario", in_python=True)


@pytest.mark.parametrize(
    ("frame", "step", "expected"),
    [
        (hourly([-9, 3], "temperature", "2h"), "1h", [-9, -9, -3, 3, NAN]),
        (hourly([32, 50, 41, 59], "temperature (°F)"), "2h", [5, 10, NAN]),
        (hourly([273.15, 283.15], "t2m (K)"), "1h", [0, 10, NAN]),
        (hourly([4, 8], "temperature", "1D"), "12h", [NAN, NAN, 4, 4, 8, 8, NAN]),
    ],
)
def test_a_temperature_forecast_comes_in_celsius_on_the_models_steps(read, frame, step, expected):
    ahead = read(frame, "temperature_forecast").after(ORIGIN, pd.Timedelta(step), len(expected))
    np.testing.assert_allclose(ahead, [expected], atol=1e-9)


def test_the_past_temperature_is_the_last_column_in_celsius_and_a_mean(tmp_path):
    frame, path = river(48), tmp_path / "all.csv"
    frame.assign(**{"air (°F)": np.tile([32, 50], 24), "bare": 280.0, "upper": 1.0}).to_csv(path)
    record = load(f"{path}:flow", covariates=[f"{path}:upper"], temperature=f"{path}:air", step="2h")
    assert record.has_temperature
    assert record.columns[:2] == ("flow", "upper")
    np.testing.assert_allclose(record.values[1:-1, 2], 5)
    with pytest.raises(UserError, match="kelvin"):
        load(f"{path}:flow", temperature=f"{path}:bare")
