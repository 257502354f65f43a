"""The rules of the authors' code, on series small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kruskal

from tests.rivers import dataset_of, river
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.forecast.samplers.gmm import GmmSampler
from xtreme.forecast.samplers.importance import ImportanceSampler
from xtreme.forecast.samplers.kruskal_wallis import KruskalWallisSampler, kruskal_wallis_by_sorting
from xtreme.forecast.samplers.pool import Pool

HOUR = pd.Timedelta("1h")


@pytest.fixture
def pool():
    """A horizon of 12 on a flat river. It rains in rows 494 and 495, and the only flood peaks in row 500."""
    frame = river(2000).assign(flow=1.0, rain=0.0)
    frame.iloc[499:502, 0] = [5, 9, 5]
    frame.iloc[494:496, 1] = [10, 16]
    frame.iloc[900:1000, 1] = 0.1
    dataset = dataset_of(frame)
    return Pool(select_windows(dataset, Period.TRAINING).origins, dataset)


def drawn(sampler, pool, seed=0):
    sampler.fit(pool)
    return sampler.draw(np.random.default_rng(seed))


def gmm(share, spacing, repeats, samples=100):
    return GmmSampler(HOUR, True, samples, share, 2, reach=3, spacing=spacing, repeats=repeats, form="code")


def test_gmm_finds_rain_from_a_reach_before_the_first_step_to_one_short_of_a_reach_after(pool):
    sampler = gmm(0.3, 4, 1)
    sampler.fit(pool)
    # Rows 494 and 495 pass the wetter component's mean, so t + 2 >= 494 and t - 3 <= 495.
    assert sampler.rule.peaks == {first - 1: 500 for first in range(492, 499)}


def test_gmm_fills_its_quota_with_the_window_whose_last_input_is_the_peak(pool):
    origins = drawn(gmm(0.3, 4, 1), pool)
    others = origins[origins != 500]
    assert (len(origins), len(others), len(set(others))) == (100, 70, 70)


def test_gmm_steps_through_the_peak_in_the_order_of_drawing(pool):
    # t = 500 - 1 - 6 + 3k for k = 1 to 4, and an origin is t - 1.
    assert drawn(gmm(1.0, 3, 4, samples=6), pool).tolist() == [495, 498, 501, 504, 495, 498]


def test_gmm_takes_windows_out_of_season_but_not_barred_ones(pool):
    pool = replace(pool, origins=pool.origins[pool.origins < 499], any_season=np.setdiff1d(pool.origins, 498))
    assert drawn(gmm(1.0, 3, 4, samples=3), pool).tolist() == [495, 501, 504]


def test_importance_takes_a_peaks_windows_once_and_counts_draws(pool):
    pool = replace(pool, origins=np.setdiff1d(np.arange(488, 506), 501))
    origins = drawn(ImportanceSampler(12, HOUR, 2000, threshold=5, spacing=3, form="code"), pool)
    # The origins 488 to 499 have the peak ahead. They give t = 500 - 7 + 3k: the origins 495, 498, 501 and 504.
    assert sorted(origins) == [495, 498, 500, 502, 503, 504, 505]
    one_draw = ImportanceSampler(12, HOUR, 1, threshold=5, spacing=3, form="code")
    assert drawn(one_draw, replace(pool, origins=np.array([495, 496, 498]))).tolist() == [495, 498]


@pytest.mark.parametrize(("flow", "important"), [(4.9, 14), (5.1, 12), (9.1, 0)])
def test_importance_compares_scaled_values(flow, important, pool):
    scaling = pool.dataset.layout.scaling
    scaled = (np.arcsinh(flow / scaling.magnitude) - scaling.mean) / scaling.deviation
    sampler = ImportanceSampler(12, HOUR, 1, quantile=None, scaled_threshold=scaled, form="code")
    sampler.fit(pool)
    assert sampler.important.sum() == important


@given(st.lists(st.integers(0, 5), min_size=8, max_size=60).filter(lambda values: len(set(values)) > 1))
def test_the_statistic_by_sorting_agrees_with_scipy(values):
    row, labels = np.array(values, float), np.arange(len(values)) * 4 // len(values)
    expected = kruskal(*(row[labels == group] for group in range(4))).statistic
    assert kruskal_wallis_by_sorting(np.stack([row, 0 * row]), 4) == pytest.approx([expected, 0], abs=1e-9)


def test_kruskal_wallis_ranks_the_horizon_alone_and_does_not_round(pool):
    # Only where the flood fills one quarter of the horizon is H nearly its largest, 11, or 264 for 288 steps.
    sampler = KruskalWallisSampler(4, threshold=250, probability=0, form="code")
    assert sorted(drawn(sampler, pool)) == [489, 492, 495, 498]
    pool.dataset.record.values[:, 0] /= 1000
    assert sorted(drawn(sampler, pool)) == [489, 492, 495, 498]


def test_kruskal_wallis_keeps_a_calm_window_with_its_probability_and_none_twice(pool):
    pool = replace(pool, origins=np.array([100, 101, 102, 103, 489]))
    sampler = KruskalWallisSampler(1, threshold=250, probability=0.25, form="code")
    assert np.mean([drawn(sampler, pool, seed) == 489 for seed in range(600)]) == pytest.approx(0.5, abs=0.06)
    assert sorted(drawn(KruskalWallisSampler(9, 250, 0.25, form="code"), pool)) == pool.origins.tolist()


@pytest.mark.parametrize(
    "sampler",
    [
        GmmSampler(HOUR, True, 50, threshold_factor=1e3, form="code"),
        ImportanceSampler(12, HOUR, 50, threshold=1e6, form="code"),
        KruskalWallisSampler(50, threshold=1e6, probability=0, form="code"),
    ],
)
def test_a_sampler_that_finds_nothing_says_so(sampler, pool, caplog):
    assert len(set(drawn(sampler, pool))) == 50
    assert "finds 0; drawing uniformly" in caplog.text
