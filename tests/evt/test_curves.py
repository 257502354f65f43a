import numpy as np
import pytest
from scipy import optimize, stats

from xtreme.evt.bulletin17c import Bulletin17CCurve, RegionalSkew
from xtreme.evt.l_moments import LMomentCurve
from xtreme.evt.likelihood import LikelihoodCurve
from xtreme.evt.low_outliers import count_low_outliers, p_value
from xtreme.evt.pearson3 import powers_between, quantiles
from xtreme.evt.plotting_positions import plotting_positions
from xtreme.evt.sample import FlowInterval, PerceptionThreshold, Sample

CENTURY = np.array([0.01])


@pytest.mark.parametrize(("shape", "count"), [(-0.2, 30), (0.25, 30), (0.0, 200)])
def test_an_intervals_ends_are_where_scipys_profile_likelihood_has_dropped_by_1_92(shape, count):
    peaks = stats.genextreme.rvs(-shape, 100, 30, size=count, random_state=2)
    curve = LikelihoodCurve(Sample(peaks))
    fitted = curve.parameters

    def cost(point, level):
        location, c = point
        return stats.genextreme.nnlf((c, location, (level - location) / stats.genextreme.isf(0.01, c)), peaks)

    for (end,) in curve.intervals(CENTURY):
        start = min(([fitted["location"], c] for c in np.linspace(-0.9, 0.9, 19)), key=lambda x: cost(x, end))
        least = optimize.minimize(cost, start, (end,), method="Nelder-Mead").fun
        assert least + fitted["log_likelihood"] == pytest.approx(1.9207, abs=0.005)


def test_a_gpd_is_scipys_by_likelihood_and_near_the_truth_by_l_moments():
    sample = Sample(
        stats.genpareto.ppf((np.arange(3000) + 0.5) / 3000, 0.2, 10, 3), threshold=10, observed_years=1000
    )
    shape, _, scale = stats.genpareto.fit(sample.values, floc=10)
    probabilities = sample.probabilities(np.array([100.0]))
    assert LikelihoodCurve(sample).levels(probabilities) == pytest.approx(
        stats.genpareto.isf(1 / 300, shape, 10, scale), 1e-3
    )
    assert LMomentCurve(sample).parameters == pytest.approx({"scale": 3, "shape": 0.2}, rel=0.01)


@pytest.mark.parametrize("curve", [LikelihoodCurve, LMomentCurve, Bulletin17CCurve])
def test_levels_and_intervals_do_not_depend_on_the_unit(curve):
    peaks = stats.genextreme.rvs(-0.1, 100, 30, size=40, random_state=0)
    small, large = (curve(Sample(peaks * factor)) for factor in (1e-4, 1e4))
    assert 1e8 * small.levels(CENTURY) == pytest.approx(large.levels(CENTURY), rel=1e-4)
    assert 1e8 * np.array(small.intervals(CENTURY)) == pytest.approx(
        np.array(large.intervals(CENTURY)), rel=1e-3
    )


@pytest.mark.parametrize("skew", [-1.2, -1e-3, 0.0, 0.6])
def test_pearson_iii_agrees_with_scipy(skew):
    law, moments = stats.pearson3(skew, 1, 2), np.array([1, 2, skew])
    assert quantiles(moments, np.array([0.9, 0.01])) == pytest.approx(law.isf([0.9, 0.01]), abs=1e-6)
    assert powers_between(moments, -np.inf, 0.5)[2] == pytest.approx(
        law.expect(lambda x: x**3, ub=0.5, conditional=True), 1e-4
    )
    assert powers_between(moments, 1.5, 3)[0] == pytest.approx(
        law.expect(lb=1.5, ub=3, conditional=True), 1e-4
    )


def test_the_outlier_tests_p_value_is_that_of_a_simulation():
    ordered = np.sort(np.random.default_rng(0).normal(size=(40_000, 40)))
    statistics = (ordered[:, 4] - ordered[:, 5:].mean(1)) / ordered[:, 5:].std(1, ddof=1)
    assert p_value(40, 5, np.quantile(statistics, 0.05)) == pytest.approx(0.05, abs=0.006)


def test_zeros_and_very_low_peaks_are_outliers():
    usual = 10 ** stats.norm.ppf(np.linspace(0.1, 0.9, 30), 3, 0.2)
    assert count_low_outliers(usual) == 0
    assert count_low_outliers(np.append(usual, [0, 3])) == 2
    assert count_low_outliers(np.append(usual, np.zeros(40))) == 40


@pytest.mark.parametrize(("regional", "upper"), [(None, 29_788), (RegionalSkew(0.44, 0.078), 23_494)])
def test_bulletin_17cs_interval_is_flowfreqs(regional, upper):
    """The figures are those of flowfreq 0.16.0, a port of PeakFQ, for this simulated record."""
    peaks = 10 ** stats.pearson3.rvs(-0.5, 3, 0.3, size=30, random_state=30)
    assert Bulletin17CCurve(Sample(peaks), regional).intervals(CENTURY)[1] == pytest.approx(upper, rel=1e-3)


def test_peaks_known_only_as_bounds_give_back_the_whole_distribution():
    logs = stats.pearson3.ppf((np.arange(400) + 0.5) / 400, 0.3, 3, 0.25)
    sides = (logs > 3.4).astype(np.int8) - (logs < 2.7)
    curve = Bulletin17CCurve(Sample(10 ** logs.clip(2.7, 3.4), sides=sides))
    assert curve.moments == pytest.approx([3, 0.25, 0.3], abs=0.015)


def with_a_century_of_history(peaks, threshold, floods):
    years = 2000.0 + np.arange(len(peaks))
    return Sample(peaks, years, floods=floods, perception=(PerceptionThreshold(1900, 1999, threshold),))


@pytest.mark.parametrize("gumbel", [False, True])
def test_the_censored_likelihood_is_scipys(gumbel):
    peaks = stats.genextreme.rvs(-0.1, 100, 30, size=30, random_state=1)
    floods = (FlowInterval(1910, 330, 330, True), FlowInterval(1950, 270, 310, True))
    curve = LikelihoodCurve(with_a_century_of_history(peaks, 260, floods), gumbel=gumbel)
    known = stats.CensoredData([*peaks, 330], left=[260] * 98, interval=[[270, 310]])
    c, location, scale = stats.genextreme.fit(known, 0.0, loc=100, scale=30, **({"fc": 0} if gumbel else {}))
    assert curve.levels(CENTURY) == pytest.approx(stats.genextreme.isf(0.01, c, location, scale), rel=1e-4)


def test_expected_moments_reproduce_themselves_under_scipys_expectations():
    logs = stats.pearson3.ppf((np.arange(30) + 0.5) / 30, 0.3, 3, 0.25)
    floods = (FlowInterval(1910, 10**3.9, 10**3.9, True), FlowInterval(1950, 10**3.6, 10**3.8, True))
    mean, deviation, skew = Bulletin17CCurve(with_a_century_of_history(10**logs, 10**3.6, floods)).moments
    law, exact = stats.pearson3(skew, mean, deviation), np.append(logs, 3.9)

    def moment(power, unbiasing):
        below, between = (
            law.expect(lambda x: (x - mean) ** power, lb=lower, ub=upper, conditional=True)
            for lower, upper in ((law.ppf(1e-12), 3.6), (3.6, 3.8))
        )
        return (unbiasing * ((exact - mean) ** power).sum() + 98 * below + between) / 130

    expected = [moment(1, 1), moment(2, 31 / 30), moment(3, 31**2 / 30 / 29)]
    assert expected == pytest.approx([0, deviation**2, skew * deviation**3], abs=1e-6)


def test_plotting_positions_count_the_historical_period():
    """Three of 110 years passed the threshold. The other nine gauged peaks share the rest."""
    floods = (FlowInterval(1910, 90, 90, True), FlowInterval(1950, 60, 80, True))
    positions = plotting_positions(with_a_century_of_history(np.append(np.arange(1.0, 10), 55), 50, floods))
    assert positions.value.tolist()[:4] == [90, 70, 55, 9]
    rare, common = 3 / 110 * np.array([0.6, 1.6, 2.6]) / 3.2, 3 / 110 + 107 / 110 * 0.6 / 9.2
    assert positions.probability.tolist()[:4] == pytest.approx([*rare, common])


def test_an_interval_is_freed_of_the_limit_on_the_shape_or_says_that_it_was_cut():
    peaks = stats.genextreme.ppf((np.arange(30) + 0.5) / 30, -0.75, 100, 30)
    curve = LikelihoodCurve(Sample(peaks))
    (upper,) = curve.intervals(CENTURY)[1]

    def cost(point):
        location, c = point
        return stats.genextreme.nnlf((c, location, (upper - location) / stats.genextreme.isf(0.01, c)), peaks)

    found = optimize.minimize(cost, [100, -1.2], method="Nelder-Mead")
    assert -found.x[1] > 0.95 and not curve.is_cut(CENTURY)[0]
    assert found.fun + curve.parameters["log_likelihood"] == pytest.approx(1.9207, abs=0.005)
    assert LMomentCurve(Sample(peaks)).is_cut(CENTURY)[0]
