"""What an engineer should know before signing a level, in words."""

import numpy as np
from scipy.stats import chi2, kendalltau, theilslopes

from xtreme.evt.likelihood import LikelihoodCurve
from xtreme.evt.sample import Curve, Sample

# The usual rule in flood frequency analysis: a record supports return periods of up to twice its length.
SUPPORTED_RECORDS = 2
_SIGNIFICANT = 0.05
_DESIGN_PERIOD = 100
_FAR_BEYOND = 3  # times as far above the median peak as the highest one is
_MOST_FOR_A_SLOPE = 1000  # peaks; Theil and Sen's slope takes every pair


def figure(value: float) -> str:
    """Four significant digits, or all before the point."""
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"


def of_the_fit(sample: Sample, curve: Curve) -> list[str]:
    cautions = []
    if curve.faults:
        cautions.append(f"Do not rely on this fit: {', and '.join(curve.faults)}. Compare another fit.")
    if np.mean(sample.values == 0) >= 0.5:
        cautions.append(
            "At least half of the peaks are 0: the fit rests on few floods, and short periods have no level above 0."
        )
    highest, middle = sample.values.max(), np.median(sample.values)
    level, all_but_impossible = curve.levels(
        np.array([min(sample.chances(np.array(_DESIGN_PERIOD)), 0.5), 0.01 / len(sample.values)])
    )
    if level - middle > _FAR_BEYOND * (highest - middle):
        cautions.append(
            f"The {_DESIGN_PERIOD}-year level, {figure(level)}, is far beyond what the record can support: "
            f"its highest peak is {figure(highest)}."
        )
    if highest > all_but_impossible:
        cautions.append(
            f"The fit gives a peak as high as {figure(highest)} under 1% chance in the whole record, yet it "
            "occurred. Check that reading; if it is right, the long periods' levels are too low."
        )
    return cautions


def of_a_short_record(sample: Sample) -> list[str]:
    if SUPPORTED_RECORDS * sample.length >= _DESIGN_PERIOD:
        return []
    return [
        f"The record is short: {sample.length:.3g} years support return periods of up to about "
        f"{SUPPORTED_RECORDS * sample.length:.0f}. Levels beyond that are extrapolated, so go by their intervals."
    ]


def of_peaks_taken_as_exact(sample: Sample) -> list[str]:
    """For the fits that, unlike Bulletin 17C, cannot treat a peak as a bound."""
    cautions, remedy = [], "Bulletin 17C (the distribution lp3) is made for them."
    if (zeros := int((sample.values == 0).sum())) > 1 and sample.values.min() == 0:
        cautions.append(f"{zeros} peaks are 0, and distort this fit. {remedy}")
    if sample.sides is not None and sample.sides.any():
        cautions.append(
            f"Peaks that are only bounds ({np.count_nonzero(sample.sides)}) count as exact. {remedy}"
        )
    return cautions


def of_an_ignored_trend(sample: Sample) -> list[str]:
    """By the Mann-Kendall test."""
    if sample.years is None or not (test := kendalltau(sample.years, sample.values)).pvalue < _SIGNIFICANT:
        return []
    every = len(sample.values) // _MOST_FOR_A_SLOPE + 1
    slope = theilslopes(sample.values[::every], sample.years[::every]).slope
    return [
        f"The peaks have a trend: they {'rise' if test.statistic > 0 else 'fall'} by about {abs(slope):.3g} a year "
        f"(Mann-Kendall p = {test.pvalue:.2g}), and these levels assume none. "
        "xtreme frequency --trend fits one to annual peaks."
    ]


def trend_test(sample: Sample, curve: Curve) -> dict[str, float]:
    """The likelihood ratio of a curve with a trend against one without."""
    gain = curve.parameters["log_likelihood"] - LikelihoodCurve(sample).parameters["log_likelihood"]
    return {"trend_likelihood_ratio": 2 * gain, "trend_p": float(chi2.sf(2 * gain, 1))}


def of_a_fitted_trend(sample: Sample, year: float, p_value: float) -> list[str]:
    assert sample.years is not None
    cautions = []
    if p_value >= _SIGNIFICANT:
        cautions.append(f"The trend is not significant (p = {p_value:.2g}): a fit without it does as well.")
    if not sample.years.min() <= year <= sample.years.max():
        cautions.append(
            f"{year:g} lies outside the record: its levels assume that the trend is a straight line."
        )
    return cautions
