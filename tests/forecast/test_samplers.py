import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import kruskal

from tests.rivers import dataset_of, river
from xtreme.checkpoints.building import build
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.forecast.samplers.gmm import GmmSampler
from xtreme.forecast.samplers.importance import ImportanceSampler
from xtreme.forecast.samplers.kruskal_wallis import KruskalWallisSampler, kruskal_wallis
from xtreme.forecast.samplers.pool import Pool
from xtreme.runs.configs import CONFIGS, compose

HOUR = pd.Timedelta("1h")


def drawn(sampler, dataset):
    sampler.fit(Pool(select_windows(dataset, Period.TRAINING).origins, dataset))
    return sampler.draw(np.random.default_rng(0))


@pytest.fixture
def one_storm():
    """A flat river whose only flood peaks at row 500, with drizzle throughout."""
    frame = river(2000).assign(flow=1.0, rain=np.resize([0, 0, 0.1, 0.2], 2000))
    frame.iloc[499:502, 0] = [5, 9, 5]
    frame.iloc[494:498, 1] = [10, 10, 10, 16]
    return dataset_of(frame)


@pytest.mark.parametrize("horizon", [1, 2, 7, 16, 257])
def test_a_peak_is_the_first_of_the_highest_values_in_its_horizon(horizon):
    flow = np.random.default_rng(0).integers(0, 2 * horizon + 1, 3000).astype(float)
    flow[700:710] = np.nan
    dataset = dataset_of(river(3000).assign(flow=flow), horizon=horizon)
    origins = select_windows(dataset, Period.TRAINING).origins
    expected = [origin + 1 + flow[origin + 1 :][:horizon].argmax() for origin in origins]
    assert Pool(origins, dataset).peak_rows(origins).tolist() == expected


@given(
    st.lists(st.integers(0, 5), min_size=8, max_size=60).filter(lambda values: len(set(values)) > 1),
    st.integers(2, 4),
)
def test_the_statistic_agrees_with_scipy_with_ties(values, groups):
    series, firsts = np.array([*values, *values[::-1], np.nan]), np.array([len(values), 0, 1])
    rows = [series[first : first + len(values)] for first in firsts]
    assume(all(np.ptp(row) for row in rows))
    labels = np.arange(len(values)) * groups // len(values)
    expected = [kruskal(*(row[labels == group] for group in range(groups))).statistic for row in rows]
    assert kruskal_wallis(series, firsts, len(values), groups) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("length", [255, 256, 1728])
def test_so_do_many_windows_of_a_long_series_that_is_mostly_dry(length):
    random = np.random.default_rng(0)
    series = random.integers(1, 12, 200_000) * (random.random(200_000) < 0.1)
    firsts = random.choice(len(series) - length, 600)
    expected = [kruskal(*np.array_split(series[first:][:length], 4)).statistic for first in firsts[::20]]
    assert kruskal_wallis(series, firsts, length, 4)[::20] == pytest.approx(expected)


def test_the_statistic_without_ties_and_with_nothing_but_ties():
    row = np.random.default_rng(0).normal(size=1728)
    assert kruskal_wallis(np.append(row, 0 * row), np.array([0, 1728]), 1728, 4) == pytest.approx(
        [kruskal(*row.reshape(4, -1)).statistic, 0]
    )


@pytest.mark.parametrize("name", [path.stem for path in (CONFIGS / "sampler").glob("*.yaml")])
def test_a_sampler_draws_complete_training_windows_whatever_the_unit_and_the_future(name):
    frame = river(3000)
    frame.iloc[700:720, 0] = np.nan
    other = frame * [1000, 0.04]
    other.iloc[2200:] *= 50
    config = compose("train", [f"sampler={name}", "budget=smoke"])["sampler"]
    first, second = (
        drawn(build(config, "sampler", data.layout.derived()), data)
        for data in map(dataset_of, (frame, other))
    )
    assert len(first) == 64
    assert np.isin(first, select_windows(dataset_of(frame), Period.TRAINING).origins).all()
    assert first.tolist() == second.tolist()


def test_gmm_takes_its_share_from_around_the_peak(one_storm):
    origins = drawn(GmmSampler(HOUR, True, 100, 0.3, components=2, reach=2, spacing=2, repeats=4), one_storm)
    assert set(origins[:30]) == {496, 498, 500, 502}
    assert np.isin(origins[30:], [496, 498, 500, 502]).sum() < 5


def test_importance_steps_through_the_peak(one_storm):
    origins = drawn(ImportanceSampler(12, HOUR, 1000, threshold=6, spacing=3), one_storm)
    assert set(origins[(origins >= 488) & (origins < 500)]) == {488, 491, 494, 497}


def test_kruskal_wallis_can_keep_varied_windows_alone(one_storm):
    origins = drawn(KruskalWallisSampler(500, threshold=1, probability=0), one_storm)
    assert ((origins >= 499 - 12) & (origins <= 501 + 47)).all()


@pytest.mark.parametrize(
    "sampler",
    [
        GmmSampler(HOUR, True, 50, threshold_factor=1e6),
        ImportanceSampler(12, HOUR, 50, threshold=1e6),
        KruskalWallisSampler(50, threshold=1e6, probability=0),
    ],
)
def test_a_sampler_that_finds_nothing_says_so(sampler, one_storm, caplog):
    assert len(drawn(sampler, one_storm)) == 50
    assert "finds 0; drawing uniformly" in caplog.text
