"""Several files on one grid, for training and for prediction."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from xtreme.data.sources.file import from_frame, load, load_for_model
from xtreme.errors import UserError
from xtreme.reading import ReadOptions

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
