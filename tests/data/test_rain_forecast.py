from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.data.sources.file import load
from xtreme.data.sources.rain_forecast_file import with_rain_forecast
from xtreme.reading import ReadOptions

NAN = np.nan


def rain_after(tmp_path, text, origins, step, horizon):
    (tmp_path / "rain.csv").write_text(text)
    record = replace(dataset_of(river()).record, zoned=False)
    forecast = with_rain_forecast(record, str(tmp_path / "rain.csv"), ReadOptions()).rain_forecast
    return forecast.after(np.array(origins, dtype="datetime64[s]"), pd.Timedelta(step), horizon)


@pytest.mark.parametrize(
    ("rows", "step", "expected"),
    [
        ({1: 2, 2: 4}, "30min", [1, 1, 2, 2, NAN]),
        ({1: 2, 2: 4, 3: 1, 4: 0, 5: 7}, "2h", [6, 1, NAN]),
        ({1: 1, 2: 1, 5: 6, 8: 3}, "1h", [1, 1, 2, 2, 2, 1, 1, 1]),
        ({1: 1, 2: 1, 5: 6, 6: 3}, "1h", [1, 1, NAN, NAN, 6, 3]),
        ({1: 1, 2: -9999, 3: 2}, "1h", [1, NAN, 2]),
    ],
    ids=["finer grid", "coarser grid", "coarser with lead", "absent rows", "missing code"],
)
def test_amounts_fall_over_the_interval_before_their_time(tmp_path, rows, step, expected):
    text = "time,rain\n" + "".join(f"2020-01-01 {hour:02}:00,{amount}\n" for hour, amount in rows.items())
    np.testing.assert_allclose(rain_after(tmp_path, text, ["2020-01-01"], step, len(expected)), [expected])


def test_an_archive_serves_the_latest_issue_known_at_the_origin(tmp_path):
    rows = [(2, 3, 30), (2, 4, 40), (1, 2, 2), (1, 3, 3), (1, 4, 4)]
    text = "Issued,time,rain\n" + "".join(f"2020-01-01 0{a}:00,2020-01-01 0{b}:00,{c}\n" for a, b, c in rows)
    origins = [f"2020-01-01T0{hour}" for hour in range(4)]
    np.testing.assert_allclose(
        rain_after(tmp_path, text, origins, "1h", 2), [[NAN, NAN], [2, 3], [30, 40], [40, NAN]]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2020-01-01 01:00,1\n2020-01-01 01:00,2\n", "several values"),
        ("2020-01-01 01:00,1\n2020-01-01 02:00,-2\n", "negative"),
        ("2020-01-01T01:00Z,1\n2020-01-01T02:00Z,2\n", "time zone"),
    ],
)
def test_a_doubtful_forecast_is_refused(tmp_path, rows, message):
    with pytest.raises(UserError, match=message):
        rain_after(tmp_path, "time,rain\n" + rows, ["2020-01-01"], "1h", 2)


DAILY = "date,rain\n2020-01-02,24\n2020-01-03,48\n"


@pytest.mark.parametrize(
    ("origin", "step", "expected"),
    [
        ("2020-01-01T12", "12h", [NAN, 12, 12, 24, 24, NAN]),
        ("2020-01-01", "24h", [24, 48, NAN]),
        ("2020-01-01T09", "24h", [24, 48, NAN]),
    ],
)
def test_a_date_names_the_day_on_which_the_rain_falls(tmp_path, origin, step, expected):
    np.testing.assert_allclose(rain_after(tmp_path, DAILY, [origin], step, len(expected)), [expected])


def hourly(above="", suffix=""):
    return above + "time,value\n" + "".join(f"2020-01-02 0{hour}:00{suffix},{hour}\n" for hour in (1, 2, 3))


@pytest.mark.parametrize(
    ("flow", "forecast", "expected"),
    [
        (hourly("Time zone: UTC+2\n"), hourly(), [2, 3]),
        (hourly(), hourly("Time zone: UTC+2\n"), [2, 3]),
        (hourly("Time zone: UTC+2\n"), hourly("Time zone: UTC+1\n"), [1, 2]),
        (hourly(suffix="+10:00"), DAILY, [1, 1]),
    ],
)
def test_a_forecast_keeps_the_targets_clock(saved, flow, forecast, expected):
    record = with_rain_forecast(load(saved(flow)), saved(forecast, "rain.csv"), ReadOptions())
    np.testing.assert_allclose(record.rain_forecast.after(record.times[:1], record.step, 2), [expected])


def test_a_day_that_was_summed_from_hours_ends_at_its_time(saved):
    hours = saved(pd.DataFrame({"q": 1.0, "rain": 0.0}, pd.date_range("2020", periods=25, freq="h")).to_csv())
    record = with_rain_forecast(
        load(f"{hours}:q", f"{hours}:rain", step="1d"), saved(DAILY, "rain.csv"), ReadOptions()
    )
    np.testing.assert_allclose(record.rain_forecast.after(record.times[-1:], record.step, 2), [[24, 48]])
