import numpy as np
import pytest
import torch
from scipy.integrate import quad
from scipy.stats import genextreme

from xtreme.evt.gev import GEV
from xtreme.maxima.metrics import official_gap, score
from xtreme.maxima.predicted import PredictedExtremes
from xtreme.maxima.units import ExtremeScale
from xtreme.maxima.windows import Estimate


def estimates(shape, extreme="maximum"):
    """A standard GEV, which is one of location 10 and scale 2 in the data's units."""
    zero = torch.zeros(1, dtype=torch.float64)
    return PredictedExtremes(
        Estimate(zero, GEV(zero, zero + 1, zero + shape)), ExtremeScale(extreme, 10.0, 2.0)
    )


def test_point_scores_by_hand():
    predicted = PredictedExtremes(Estimate(torch.tensor([100.0, 100.0, 90.0, 50.0]).double()), ExtremeScale())
    figures = score(predicted, np.array([96.0, 90.0, 100.0, 50.0]), 12.0, {"96": np.full(4, 96.0)})
    assert figures["rmse"] == pytest.approx(54**0.5)
    assert figures["skill"] == pytest.approx(1 - 54**0.5 / 12)
    assert (figures["accuracy_96"], figures["f1_96"]) == (0.5, 0.5)
    assert "crps" not in figures


@pytest.mark.parametrize("shape", [-0.4, 0.0, 1e-5, 0.3, 0.9])
@pytest.mark.parametrize("observed", [-5.0, 11.0, 25.0])
def test_crps_is_the_integral_inside_and_outside_the_support(shape, observed):
    cdf = genextreme(-shape, 10, 2).cdf
    expected = (
        quad(lambda x: cdf(x) ** 2, -30, observed)[0] + quad(lambda x: (1 - cdf(x)) ** 2, observed, np.inf)[0]
    )
    assert score(estimates(shape), np.array([observed]), 1.0, {})["crps"] == pytest.approx(expected, rel=1e-4)


def test_nll_is_in_the_datas_units_and_finite_outside_the_support():
    inside, outside = (score(estimates(-0.4), np.array([value]), 1.0, {}) for value in (11.0, 25.0))
    assert inside["nll"] == pytest.approx(-genextreme.logpdf(11, 0.4, 10, 2))
    assert (inside["outside_support"], inside["coverage_90"]) == (0, 1)
    assert (outside["outside_support"], outside["coverage_90"]) == (1, 0)
    assert 20 < outside["nll"] < 30


def test_a_minimum_is_a_mirrored_maximum():
    minimum = estimates(0.2, "minimum")
    columns = minimum.columns()
    mirrored = genextreme(-columns["xi"], -columns["mu"], columns["sigma"])
    assert columns["q0.05"] == pytest.approx(-mirrored.ppf(0.95))
    assert minimum.chance_of_passing(7.0) == pytest.approx(mirrored.sf(-7))


def test_the_gap_to_the_official_forecast_is_resampled_by_whole_storms():
    observed, storms = np.zeros(600), np.arange(600) // 100
    steady = official_gap(observed + 1, observed + 3, observed, storms)
    assert list(steady.values()) == pytest.approx([-2, -2, -2])
    # All of the lead comes from one storm, which a third of the draws leave out.
    lucky = official_gap(observed + 1, observed + 1 + 5 * (storms == 0), observed, storms)
    assert lucky["official_gap"] < -1 and lucky["official_gap_upper"] == 0
