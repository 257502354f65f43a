import numpy as np
import pandas as pd
import pytest

from xtreme.evt.extraction import annual_maxima, peaks_over_threshold


def winter_floods():
    """A flood around each New Year, of height 101 in early 2001, 102 in 2002, and so on."""
    days = pd.date_range("2000-07-01", "2012-06-30")
    season = np.cos(2 * np.pi * days.day_of_year / 365.25)
    return pd.Series(1 + season + (days.year + (days.month > 6) - 1902) * season.values.clip(0) ** 40, days)


def test_the_year_begins_in_the_low_season_so_that_no_flood_counts_twice():
    sample = annual_maxima(winter_floods())
    assert "July" in sample.description
    assert sample.values == pytest.approx(np.arange(101, 113), abs=0.1)
    assert (sample.years.tolist(), sample.left_out) == (list(range(2001, 2013)), {})
    assert set(annual_maxima(winter_floods(), first_month=1).left_out) == {2000, 2012}


def test_a_year_is_left_out_for_many_missing_days_or_for_missing_its_flood_season():
    flow = winter_floods()
    flow["2002-07":"2002-10"] = flow["2004-12-15":"2005-01-15"] = flow["2006-08"] = np.nan
    flow = flow.drop(flow["2008-07":"2009-06"].index)
    left_out = annual_maxima(flow, first_month=7).left_out
    assert set(left_out) == {2003, 2005, 2009}
    assert left_out[2003] == "67% of its days have readings"
    assert "flood season" in left_out[2005]
    assert set(annual_maxima(flow, 7, completeness=0).left_out) == {2009}


def test_an_incomplete_year_with_a_great_flood_is_pointed_out():
    flow = winter_floods()[:"2012-01-20"]
    assert "2012 is left out as incomplete, although it reached 11" in annual_maxima(flow, 7).caveats[0]


def test_years_of_daily_readings_count_in_a_record_that_is_mostly_hourly():
    flow = winter_floods()
    mixed = pd.concat([flow[:"2005-06-30"], flow["2005-07-01":].resample("h").ffill()])
    assert annual_maxima(mixed, 7).left_out == {}


def test_an_event_has_one_peak_and_gaps_do_not_count_as_time():
    flow = pd.Series(0.0, pd.date_range("2000-01-01", periods=1461))
    flow.iloc[[10, 11, 13, 100, 101, 300]] = [6, 9, 7, 8, 6, 5]
    flow.iloc[731:-1] = np.nan
    sample = peaks_over_threshold(flow, 5)
    assert sample.values.tolist() == [9, 8]
    assert sample.length == pytest.approx(732 / 365.25)
    assert peaks_over_threshold(flow, 5, pd.Timedelta(days=1)).values.tolist() == [9, 7, 8]
    assert peaks_over_threshold(flow, 5, pd.Timedelta(0)).values.tolist() == [6, 9, 7, 8, 6]


def test_a_chosen_threshold_stays_among_the_floods():
    flow = winter_floods() + np.random.default_rng(0).random(4383)
    assert peaks_over_threshold(flow).threshold > 90
