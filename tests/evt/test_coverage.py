"""How often the 95% interval of the 100-year level covers the truth. `pytest -m slow -s` prints the shares."""

import numpy as np
import pytest
from scipy.stats import genextreme, genpareto, pearson3

from xtreme.evt.analysis import Analysis, Method
from xtreme.evt.sample import FlowInterval, PerceptionThreshold, Sample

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


def coverage_with_history(distribution, shape, records):
    """30 gauged years, after 100 in which every flood over the 50-year level was noted."""
    random, covered, widths = np.random.default_rng(0), 0, []
    for _ in range(records):
        whole, truth = simulated(distribution, shape, 130, random)
        law = genextreme(-shape, 100, 30) if distribution == "gev" else pearson3(shape, 3, 0.25)
        threshold = law.isf(0.02) if distribution == "gev" else 10 ** law.isf(0.02)
        floods = [FlowInterval(year, peak, peak, True) for year, peak in enumerate(whole.values[:100])]
        sample = Sample(
            whole.values[100:],
            np.arange(100.0, 130),
            floods=tuple(flood for flood in floods if flood.lower > threshold),
            perception=(PerceptionThreshold(0, 99, threshold),),
        )
        row = Analysis.of(sample, Method(distribution)).at([100]).iloc[0]
        covered += row.lower <= truth <= row.upper
        widths.append((row.upper - row.lower) / truth)
    return covered / records, np.median(widths)


def test_history_narrows_the_interval_and_it_still_covers_the_truth():
    share, width = coverage_with_history("gev", 0.1, 40)
    assert share >= 0.85 and width < 0.6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("distribution", "shape"), [("gev", -0.2), ("gev", 0.1), ("gev", 0.3), ("lp3", -0.5), ("lp3", 0.5)]
)
def test_with_history_the_interval_covers_the_truth_in_90_to_99_percent_of_records(distribution, shape):
    share, _ = coverage_with_history(distribution, shape, 300)
    print(f"\n{distribution} with history, shape {shape}: {share:.1%}")
    assert 0.9 <= share <= 0.99


@pytest.mark.slow
@pytest.mark.parametrize("dry", [0, 0.05])
def test_the_interval_of_a_10_year_low_flow_covers_the_truth(dry):
    random, law, covered = np.random.default_rng(0), pearson3(-0.5, 0, 0.25), 0
    for _ in range(300):
        minima = 10 ** law.rvs(40, random) * (random.random(40) >= dry)
        row = Analysis.of(Sample(minima, low=True), Method("lp3")).at([10]).iloc[0]
        covered += row.lower <= 10 ** law.ppf((0.1 - dry) / (1 - dry)) <= row.upper
    print(f"\nlow flows, {dry:.0%} of years dry: {covered / 300:.1%}")
    assert covered / 300 >= 0.9
