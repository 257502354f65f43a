"""Durations and low flows, against pandas' rolling windows and SciPy's distributions."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from xtreme.return_levels.interface import frequency

DAYS = pd.date_range("1981", "2010-12-31")


def rain(seed=0):
    random = np.random.default_rng(seed)
    return pd.Series(random.pareto(5, len(DAYS)) * 40 * (random.random(len(DAYS)) < 0.3), DAYS, name="rain")


FLOW = pd.Series(signal.lfilter([0.1], [1, -0.9], rain()) + 0.5, DAYS, name="flow (m3/s)")


def log_pearson(values, probabilities):
    logs = np.log10(values)
    return 10 ** stats.pearson3.ppf(probabilities, logs.skew(), logs.mean(), logs.std())


def test_mean_flows_and_their_volumes():
    fits = frequency(FLOW, "gumbel", duration="7d,1d", year_start=1, periods=[100])
    for days in (1, 7):
        maxima = FLOW.rolling(days).mean().groupby(DAYS.year).max()
        level = stats.gumbel_r.isf(0.01, *stats.gumbel_r.fit(maxima))
        row = fits[f"{days}d"].levels.iloc[0]
        assert (row.level, row.volume) == pytest.approx((level, level * days * 86400))
    assert "millions of m³" in repr(fits)


def test_rain_is_summed_unless_means_are_asked_for():
    totals = rain().rolling(3).sum().groupby(DAYS.year).max().tolist()
    options = {"distribution": "lp3", "duration": "3d", "year_start": 1}
    assert frequency(rain(), **options).peaks.tolist() == pytest.approx(totals)
    assert frequency(rain().rename("x"), statistic="total", **options).peaks.tolist() == pytest.approx(totals)
    assert (3 * frequency(rain(), statistic="mean", **options).peaks).tolist() == pytest.approx(totals)


def test_a_window_does_not_bridge_a_gap_and_follows_a_change_of_step():
    gappy = FLOW.mask(np.random.default_rng(1).random(len(DAYS)) < 0.05)
    expected = gappy.rolling(7).mean().groupby(DAYS.year).max().tolist()
    assert frequency(gappy, "lp3", duration="7d", year_start=1).peaks.tolist() == pytest.approx(expected)
    later = FLOW["2005":].reindex(pd.date_range("2005", "2010-12-31 18:00", freq="6h")).ffill()
    peaks = frequency(pd.concat([FLOW[:"2004"], later]), "lp3", duration="7d", year_start=1).peaks
    assert peaks.tolist() == pytest.approx(FLOW.rolling(7).mean().groupby(DAYS.year).max().tolist(), rel=0.01)


def test_depth_duration_frequency_curves_do_not_cross(tmp_path):
    storm = rain().mask(DAYS == "1990-06-01", 500.0)
    options = {"fit": "l_moments", "year_start": 1, "periods": [2, 100, 10_000]}
    fits = frequency(storm, duration=["1d", "2d", "7d"], **options)
    depths = fits.levels.pivot(index="period", columns="duration", values="level")
    alone = frequency(storm, duration="7d", **options).levels.level
    assert alone[2] < depths["1d"][10_000] and alone[0] == depths["7d"][2]
    assert (np.diff(depths, axis=0) > 0).all() and (np.diff(depths, axis=1) > 0).all()
    assert any("crossed" in warning for warning in fits.warnings)
    assert (np.diff(fits.at([5000]).level) > 0).all()
    fits.write_page(tmp_path / "page.html")
    assert "Depth, duration and frequency" in (tmp_path / "page.html").read_text()


def test_the_7_day_10_year_low_flow():
    minima = FLOW.rolling(7).mean().groupby(DAYS.year + (DAYS.month >= 4)).min().loc[1982:2010]
    row = frequency(FLOW, duration="7d", low=True, year_start=4, periods=[10]).levels.iloc[0]
    assert row.level == pytest.approx(log_pearson(minima, 0.1))
    assert row.lower < row.level < row.upper and row.non_exceedance_probability == 0.1


def test_dry_years_have_a_probability_of_their_own(tmp_path):
    dry = FLOW.mask(DAYS.year.isin([1985, 1990, 2003]) & (DAYS.month == 8), 0.0)
    minima = dry.rolling(7).mean().groupby(DAYS.year).min().round(9)
    result = frequency(dry, duration="7d", low=True, year_start=1, periods=[2, 5, 10, 50])
    expected = log_pearson(minima[minima > 0], (np.array([0.5, 0.2]) - 0.1) / 0.9)
    assert result.levels.level.tolist() == pytest.approx([*expected, 0, 0])
    assert result.levels.upper[2] > 0 == result.levels.lower[1]
    assert result.plotting_positions.value.tolist()[:3] == [0, 0, 0]


def test_minima_below_zero_get_a_mirrored_gev():
    minima = pd.Series(-stats.genextreme.rvs(0.2, 10, 3, size=50, random_state=0), range(1951, 2001))
    level = -stats.genextreme.isf(0.05, *stats.genextreme.fit(-minima, 0.1, loc=10, scale=3))
    assert frequency(minima, low=True, periods=[20]).levels.level[0] == pytest.approx(level, rel=1e-4)


def test_the_year_of_minima_begins_in_the_wet_season():
    seasonal = FLOW + 50 * (1 - np.cos(2 * np.pi * DAYS.day_of_year / 365.25))
    assert "begin in July" in frequency(seasonal, low=True).to_dict()["sample"]
