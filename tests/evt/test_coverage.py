"""How often the 95% interval of the 100-year level holds the truth. `pytest -m slow -s` prints the shares."""

import numpy as np
import pytest
from scipy.stats import genextreme, genpareto, pearson3

from xtreme.evt.analysis import Analysis, Method
from xtreme.evt.sample import Sample

PEAKS_A_YEAR = 3


def simulated(distribution, shape, years, random):
    """A record, and its true level."""
    if distribution == "gev":
        law = genextreme(-shape, 100, 30)
        return Sample(law.rvs(years, random)), law.isf(0.01)
    if distribution == "lp3":
        law = pearson3(shape, 3, 0.25)
        return Sample(10 ** law.rvs(years, random)), 10 ** law.isf(0.01)
    law = genpareto(shape, 100, 30)
    peaks = law.rvs(random.poisson(PEAKS_A_YEAR * years), random)
    return Sample(peaks, threshold=100, observed_years=years), law.isf(0.01 / PEAKS_A_YEAR)


def coverage(distribution, fit, shape, years, records):
    random, held = np.random.default_rng(0), 0
    for _ in range(records):
        sample, truth = simulated(distribution, shape, years, random)
        row = Analysis.of(sample, Method(distribution, fit)).at([100]).iloc[0]
        held += row.lower <= truth <= row.upper
    return held / records


@pytest.mark.parametrize(
    ("distribution", "fit"), [("gev", "likelihood"), ("gev", "l_moments"), ("lp3", "b17c")]
)
def test_the_interval_is_not_far_too_narrow(distribution, fit):
    assert coverage(distribution, fit, 0.1, 30, 40) >= 0.85


@pytest.mark.slow
@pytest.mark.parametrize("years", [30, 60])
@pytest.mark.parametrize(
    ("distribution", "fit", "shape"),
    [
        *(("gev", fit, shape) for fit in ("likelihood", "l_moments") for shape in (-0.2, 0.1, 0.3)),
        *(("gpd", fit, 0.1) for fit in ("likelihood", "l_moments")),
        *(("lp3", "b17c", skew) for skew in (-0.5, 0.0, 0.5)),
    ],
)
def test_the_interval_holds_the_truth_in_90_to_98_percent_of_records(distribution, fit, shape, years):
    share = coverage(distribution, fit, shape, years, 300)
    print(f"\n{distribution} by {fit}, shape {shape}, {years} years: {share:.1%}")
    assert 0.9 <= share <= 0.98
