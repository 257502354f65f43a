"""Several files on one grid, for training and for prediction."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from xtreme.data.dataset import Dataset
from xtreme.data.sources.file import from_frame, load, load_for_model
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.runs.mistakes import quote_values

HOUR = pd.Timedelta(hours=1)


def regular(values, step="1h", start="2020-01-01", zone=None):
    times = pd.date_range(start, periods=len(values), freq=step, tz=zone)
    return pd.DataFrame({"time": times, "value": values}).to_csv(index=False)


def logged(rows):
    return "time,mm\n" + "".join(f"2020-01-01 {clock},{value}\n" for clock, value in rows)


@pytest.fixture
def flow(saved):
    return saved(regular([1, 2, 3, 4, 5, 6]))


@pytest.mark.parametrize(
    ("rain", "expected"),
    [
        (regular([0, 1, 0], start="2020-01-01 02:00"), [nan, nan, 0, 1, 0, nan]),
        (logged([("00:00", 0), ("01:00", 1), ("03:00", 0), ("04:00", 2)]), [0, 1, nan, 0, 2, nan]),
        (regular([0, 1, 2, nan, 4, 0, 0], "30min"), [nan, 3, nan, 0, nan, nan]),
        (regular([4, 0], "2h", start="2020-01-01 01:00"), [nan, 2, 2, 0, 0, nan]),
        (regular([24, 48, 0], "24h", start="2019-12-31"), [1] * 6),
        (regular([0, -3, 1, 0, 0, 0]), [0, nan, 1, 0, 0, 0]),
        (
            logged((clock, 0.2) for clock in ["00:10:05", "00:11:40", "00:11:40", "00:42:13", "03:20:00"]),
            [nan, 0.8, 0, 0, 0.2, nan],
        ),
        (logged([("00:00:00", 0), ("01:58:31", 0.2), ("05:00:00", 0)]), [0, 0, 0.2, 0, 0, 0]),
    ],
    ids=["shorter", "absent row", "finer", "coarser", "daily", "negative", "tips", "one tip"],
)
def test_rain_meets_the_targets_grid_with_nothing_from_the_future(flow, saved, rain, expected):
    record = load(flow, saved(rain, "rain.csv"))
    assert record.has_rain
    assert len(set(record.columns)) == 2
    assert_allclose(record.values, np.transpose([[1, 2, 3, 4, 5, 6], expected]))


def test_rain_with_only_wet_rows_needs_a_setting(flow, saved):
    rain = saved(logged([("00:00", 1), ("01:00", 2.5), ("02:00", 0.3), ("05:00", 4)]), "rain.csv")
    with pytest.raises(UserError, match=r"data\.read\.rain"):
        load(flow, rain)
    assert_allclose(load(flow, rain, read=ReadOptions(rain="tips")).values[3:, 1], [0, 0, 4])
    assert_allclose(load(flow, rain, read=ReadOptions(rain="totals")).values[3:, 1], [nan, nan, 4])


def test_a_running_total_is_not_taken_for_rain(flow, saved):
    with pytest.raises(UserError, match="running total"):
        load(flow, saved(regular(np.arange(60) // 4), "rain.csv"))


def test_a_coarse_covariate_is_held(flow, saved):
    record = load(flow, covariates=[saved(regular([-7.5, 8], "2h"), "air.csv")])
    assert not record.has_rain
    assert_allclose(record.values[:, 1], [-7.5, -7.5, 8, 8, nan, nan])


def test_a_zoned_and_a_bare_file_are_not_lined_up_by_guess(saved):
    flow, rain = saved(regular([1, 2, 3], zone="UTC")), saved(regular([0, 5, 0, 0]), "rain.csv")
    with pytest.raises(UserError, match=r"data\.read\.zone"):
        load(flow, rain)
    assert_allclose(load(flow, rain, read=ReadOptions(zone="UTC+1")).values[:, 1], [5, 0, 0])


def test_many_series_lie_end_to_end(saved):
    path = saved("Storm,date,wind\nb,2020-01-03,5\na,2020-01-01,1\nb,2020-01-01,3\na,2020-01-02,2\n")
    record = load(path, covariates=[saved(regular([7, 8, 9], "24h"), "sea.csv")], series="storm")
    assert (record.series, record.starts) == (("b", "a"), (0, 3))
    assert_allclose(record.values.T, [[3, nan, 5, 1, 2], [7, 8, 9, 7, 8]])
    with pytest.raises(UserError, match=r"data\.series"):
        load(path)
    with pytest.raises(UserError, match="no column 'name'"):
        load(path, series="name")


def test_a_longer_step_takes_the_latest_reading_of_each_finished_step(flow):
    assert_allclose(load(flow, step="2h").target, [1, 3, 5])
    with pytest.raises(UserError, match="finer than the 1h"):
        load(flow, step="15min")


def test_the_config_reaches_the_reader(saved, configured):
    path = saved("when;q;p\n01/02/2020;1,5;0\n02/02/2020;7;2\n")
    overrides = ["data.read.date_order=day_first", "data.read.missing=[7]", "data.unit=l/s"]
    record, _ = configured("file", f"data.target={path}:q", f"data.rain={path}:p", *overrides)
    assert_allclose(record.values, [[1.5, 0], [nan, 2]])
    assert record.checksums == {"flow.csv": hashlib.sha256(Path(path).read_bytes()).hexdigest()}


def test_a_model_takes_its_own_step_or_one_that_divides_it(flow):
    def on(step):
        return load_for_model(flow, None, (), None, ReadOptions(), step)

    assert_allclose(on(HOUR).target, [1, 2, 3, 4, 5, 6])
    assert_allclose(on(2 * HOUR).target, [1, 3, 5])
    for step in (HOUR / 4, 1.5 * HOUR):
        with pytest.raises(UserError, match="has a step of 1h, but the model was trained on steps of"):
            on(step)


def test_a_frame_may_be_zoned_unsorted_and_have_absent_rows():
    times = pd.date_range("2020-01-01 09:00", periods=5, freq="h", tz="Asia/Tokyo")
    frame = pd.DataFrame({"flow": [1, 2, 3, -9999, 5], "rain": [0, 1, 1, 1, 0]}, times).iloc[[4, 0, 3, 1]]
    untouched = frame.copy()
    record = from_frame(frame, True, HOUR)
    assert record.times[0] == np.datetime64("2020-01-01T00:00")
    assert_array_equal(record.values.T, [[1, 2, nan, nan, 5], [0, 1, nan, 1, 0]])
    assert frame.equals(untouched)
    with pytest.raises(UserError, match="index"):
        from_frame(frame.reset_index(drop=True), True, HOUR)


DECLARED = "Zeitbezug;MEZ\n"


@pytest.mark.parametrize(
    ("above_flow", "above_rain", "start", "zone"),
    [(DECLARED, "", "2019-12-31T23:00", "MEZ"), ("", DECLARED, "2020-01-01T00:00", "")],
)
def test_a_file_without_a_zone_stays_in_step_with_one_that_declares_it(
    saved, caplog, above_flow, above_rain, start, zone
):
    flow, rain = (text.replace(",", ";") for text in (regular([1, 2, 3]), regular([0, 5, 0])))
    paths = saved(above_flow + flow), saved(above_rain + rain, "rain.csv")
    record = load_for_model(*paths, (), None, ReadOptions(), HOUR)
    assert (record.times[0], record.zone) == (np.datetime64(start), zone)
    assert_allclose(record.values.T, [[1, 2, 3], [0, 5, 0]])
    assert "data.read.zone" in caplog.text


def test_the_setting_gives_the_zone_of_the_file_that_declares_none(saved):
    flow, rain = saved("# Times in CET\n" + regular([1, 2, 3])), saved(regular([4, 5, 0]), "rain.csv")
    assert_allclose(load(flow, rain, read=ReadOptions(zone="UTC")).values[:, 1], [nan, 4, 5])


@pytest.mark.parametrize(
    "rain",
    [
        regular([0, 24, 0], "24h"),
        regular([0, 24, 0], "24h", zone="America/Lima"),
        regular([0, 24, 0], "24h", "2020-01-01 09:00", "+10:00"),
        regular([0] * 24 + [1] * 24 + [0] * 24, "1h", "2019-12-30 15:00", "UTC"),
    ],
    ids=["dates", "another zone", "mornings", "hours in UTC"],
)
def test_rain_lies_beside_the_daily_flow_of_its_own_day(saved, rain):
    record = load(saved(regular([1, 2, 3], "24h", zone="+10:00")), saved(rain, "rain.csv"))
    assert (record.times[0], record.zone, record.zoned) == (np.datetime64("2020-01-01"), "+10:00", False)
    assert_allclose(record.values.T, [[1, 2, 3], [0, 24, 0]])


def test_a_zoned_daily_frame_keeps_its_dates():
    frame = pd.DataFrame({"q": range(4)}, pd.date_range("2020-03-28", periods=4, tz="Europe/Berlin"))
    record = from_frame(frame, False, 24 * HOUR)
    assert (list(record.times), record.zone) == (list(frame.index.tz_localize(None)), "Europe/Berlin")


def test_daily_rain_is_summed_into_its_month(saved):
    record = load(saved(regular([1, 2, 3], "MS")), saved(regular([0, 1] * 35, "24h"), "rain.csv"))
    assert_allclose(record.values[:, 1], [15, 15, nan])


@pytest.mark.parametrize(
    ("step", "windows"), [("1h", (360, 72)), ("72h", (5, 1)), ("168h", (15, 3)), ("MS", (15, 3))]
)
def test_the_default_windows_fit_any_step(saved, configured, step, windows):
    record, settings = configured("file", f"data.target={saved(regular(np.arange(50.0), step))}")
    layout = Dataset.prepare(record, settings).layout
    assert (layout.history, layout.horizon) == windows


def test_a_column_may_have_a_comma_in_its_name(saved, configured):
    path = saved('date,"Q, m3/s","Rain, mm","Air, C"\n2020-01-13,1,0,5\n2020-01-14,2,3,6\n')
    names = f"data.target={path}:Q, m3/s", f"data.covariates=[{path}:Air, C,{path}:Rain, mm]"
    assert configured("file", *names)[0].columns == ("Q, m3/s", "Air, C", "Rain, mm")
    sweep = [f"data.target={path}:Q,{path}:Air"]
    assert quote_values(sweep) == sweep


def test_logger_files_read_as_their_own_source_does(shared, configured, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    paute, _ = configured("paute")
    record = load(*map(str, sorted((shared / "data" / "paute").glob("*.csv"))))
    assert_allclose(record.values[np.isin(record.times, paute.times)], paute.values)
