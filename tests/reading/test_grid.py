import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import nan
from numpy.testing import assert_allclose

from xtreme.data.gridding import assemble, rain_column
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.reading.frames import readings_of
from xtreme.reading.time.grid import Grid

START, MINUTE = pd.Timestamp("2020-01-01"), pd.Timedelta(minutes=1)
QUARTER, DAY = 15 * MINUTE, pd.Timedelta(days=1)


def at(readings):
    return pd.Series(list(readings.values()), pd.DatetimeIndex([START + m * MINUTE for m in readings]), float)


@given(st.dictionaries(st.integers(0, 600), st.integers(0, 9), min_size=1))
def test_levels_and_tips_agree_with_pandas(readings):
    series = at(readings).sort_index()
    grid, steps = (
        Grid.covering(series.index, QUARTER),
        series.resample(QUARTER, closed="right", label="right"),
    )
    assert list(grid.times) == list(steps.last().index)
    assert_allclose(grid.levels(series), steps.last())
    assert_allclose(grid.tips(series), steps.sum())


def test_a_total_is_missing_where_one_of_its_parts_is():
    rain = at({minute: 1 for minute in range(10, 70, 5) if minute != 40})
    assert_allclose(
        Grid.between("2020-01-01 00:15", "2020-01-01 01:15", QUARTER).totals(rain, 5 * MINUTE),
        [nan, 3, nan, 3, nan],
    )


def test_tips_are_missing_outside_the_log_and_after_a_failure():
    tips = at({20: 0.2, 50: nan, 80: 0, 110: 0.2})
    grid = Grid.between("2020-01-01 00:15", "2020-01-01 02:15", QUARTER)
    assert_allclose(grid.tips(tips), [nan, 0.2, 0, nan, nan, nan, 0, 0.2, nan])


def test_a_coarse_level_stands_until_the_next_is_due():
    grid = Grid.between("2020-01-01 00:00", "2020-01-01 01:30", QUARTER)
    assert_allclose(grid.held(at({15: 1, 45: 2}), 30 * MINUTE), [nan, 1, 1, 2, 2, nan, nan])


@pytest.mark.parametrize(
    ("first", "every", "step"),
    [("00:02", "15min", "15min"), ("00:30", "1h", "1h"), ("00:00", "30min", "1h"), ("09:00", "24h", "24h")],
)
def test_an_extract_lands_on_the_grid_of_the_whole(first, every, step):
    times = pd.date_range(f"2020-01-01 {first}", periods=100, freq=every)
    whole = set(Grid.covering(times, pd.Timedelta(step)).times)
    for skipped in range(80, 86):
        assert set(Grid.covering(times[skipped:], pd.Timedelta(step)).times) <= whole


def test_local_midnights_keep_a_step_each_through_clock_changes():
    times = pd.date_range("2020-01-01", "2020-12-31", tz="Europe/Berlin").tz_convert(None)
    assert_allclose(Grid.covering(times, DAY).levels(pd.Series(np.arange(366.0), times)), np.arange(366))


def test_a_century_fits_and_five_do_not():
    assert Grid.between("1920-01-01", "2020-01-01", 5 * MINUTE).length == 36_525 * 288 + 1
    with pytest.raises(UserError, match="limit"):
        Grid.between("1700-01-01", "2200-01-01", 5 * MINUTE)


SCHEDULES = st.lists(
    st.tuples(st.sampled_from([1, 5, 10, 15, 20, 30, 60, 180, 360]), st.integers(8, 30)),
    min_size=1,
    max_size=5,
)


@settings(max_examples=150)
@given(SCHEDULES, st.sampled_from([5, 15, 60, 1440]), st.integers(0, 99))
def test_gridding_keeps_the_sum_of_rain_whatever_its_intervals(schedules, step, seed):
    # A dry day and more at each end, since a step that the log covers only in part is missing.
    gaps = np.concatenate([[60] * 30, *([minutes] * count for minutes, count in schedules), [60] * 30])
    amounts = np.pad(np.random.default_rng(seed).gamma(0.3, 3, len(gaps) - 60).round(1), 30)
    rain = readings_of(at(dict(zip(np.cumsum(gaps).tolist(), amounts, strict=True))), "rain")
    record = assemble([rain_column(rain, step * MINUTE, ReadOptions())], step * MINUTE, has_rain=False)
    assert np.nansum(record.target) == pytest.approx(amounts.sum())
    assert np.isfinite(record.target[1:-1]).all()


def test_an_outage_is_a_gap_on_either_schedule():
    minutes = [60, 120, 180, 240, 420, 480, 540, 600, 615, 630, 645, 660, 690, 705, 720, 735, 750, 765, 780]
    rain = readings_of(at(dict.fromkeys(minutes, 1.0)), "rain")
    record = assemble([rain_column(rain, 60 * MINUTE, ReadOptions(rain="totals"))], 60 * MINUTE, False)
    assert_allclose(record.target, [1, 1, 1, 1, nan, nan, 1, 1, 1, 1, 4, nan, 4])


def test_daily_totals_that_turn_hourly_keep_their_sum_and_come_no_earlier():
    rain = at({**{1440 * day: 24.0 for day in range(4)}, **{5760 + 60 * hour: 2.0 for hour in range(1, 49)}})
    record = assemble(
        [rain_column(readings_of(rain, "rain"), 60 * MINUTE, ReadOptions())], 60 * MINUTE, False
    )
    assert np.isnan(record.target[:24]).all()
    assert np.nansum(record.target) == pytest.approx(4 * 24 + 48 * 2)


def test_every_other_row_absent_for_a_while_is_no_new_schedule():
    hours = [hour for hour in range(1, 21) if hour not in (6, 8, 10)]
    rain = readings_of(at({60 * hour: 1.0 for hour in hours}), "rain")
    record = assemble([rain_column(rain, 60 * MINUTE, ReadOptions(rain="totals"))], 60 * MINUTE, False)
    assert_allclose(record.target, [1 if hour in hours else nan for hour in range(1, 21)])
