import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import genpareto, norm

from xtreme.forecast.inference.peak import PeakDistribution, fit_tail_shape
from xtreme.forecast.verification.metrics import Rolling
from xtreme.forecast.verification.probabilistic import Flood, Uncertainty, crps, score_uncertainty
from xtreme.forecast.windows import LEVELS


def test_crps_of_one_value_is_its_absolute_error():
    assert crps(np.full((1, 9), 3.0), np.array([7.0])) == pytest.approx(4)


def test_crps_of_a_normal_law_is_near_its_closed_form():
    observed = norm.ppf(np.linspace(0.001, 0.999, 999))
    assert crps(np.tile(norm.ppf(LEVELS), (999, 1)), observed) == pytest.approx(1 / np.sqrt(np.pi), rel=0.04)


def test_coverage_and_brier_scores_by_hand():
    observed = np.array([[0.0, 1.0], [0.0, 9.0]])
    rolling = Rolling(np.arange(2), observed, np.array([[0.0, 0], [1, 1]]), np.zeros((2, 2)))
    quantiles = norm.ppf(LEVELS)
    uncertainty = Uncertainty(
        np.tile(quantiles, (2, 2, 1)), PeakDistribution(np.tile(quantiles + 2, (2, 1)), 0.2)
    )
    figures = score_uncertainty(rolling, uncertainty, Flood(level=2, frequency=0.1))
    expected = {
        "coverage_90": 0.75,
        "coverage_90_high": 0.5,
        "brier": 0.25,
        "brier_climatology": 0.41,
        "brier_persistence": 0.5,
    }
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


@given(st.floats(0.011, 0.95))
def test_the_body_of_the_peaks_law_is_exact_for_a_normal_one(probability):
    peak = PeakDistribution(norm.ppf([LEVELS], 10, 2), 0.2)
    assert peak.chance(norm.ppf(probability, 10, 2)) == pytest.approx(1 - probability)
    assert peak.quantile(probability) == pytest.approx(norm.ppf(probability, 10, 2))


@given(st.floats(0.05, 0.45), st.floats(-8, -1.31))
def test_the_tail_is_exact_for_a_generalised_pareto_law(shape, exponent):
    peak = PeakDistribution(genpareto.ppf([LEVELS], shape), shape)
    level = genpareto.isf(10**exponent, shape)
    assert peak.chance(level) == pytest.approx(10**exponent, rel=1e-6)
    assert peak.quantile(1 - 10**exponent) == pytest.approx(level, rel=1e-6)


def test_the_chance_falls_with_the_level_even_where_quantiles_tie():
    peak = PeakDistribution(np.array([[0, 0, 0, 0, 1, 1, 2, 5, 9.0]]), 0.2)
    chances = np.concatenate([peak.chance(level) for level in np.linspace(-1, 1000, 5000)])
    assert chances[0] == 1
    assert (np.diff(chances) <= 0).all()
    assert chances[-1] > 0


@pytest.mark.parametrize("shape", [0.1, 0.4])
def test_the_tails_shape_is_recovered(shape):
    peaks = genpareto.ppf(np.linspace(0, 1, 20001)[1:-1], shape)
    assert fit_tail_shape(np.tile(genpareto.ppf(LEVELS, shape), (len(peaks), 1)), peaks) == pytest.approx(
        shape
    )
