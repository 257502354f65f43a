"""What an engineer should know before signing a level, in words."""

import numpy as np
from scipy.stats import chi2, kendalltau, theilslopes

from xtreme.evt.sample import Curve, Sample, Values

# The usual rule in flood frequency analysis: a record supports return periods of up to twice its length.
SUPPORTED_RECORDS = 2
_SIGNIFICANT = 0.05
_DESIGN_PERIOD = 100
_PEAKFQ_LOWEST_SKEW = -1.41
_FAR_BEYOND = 3  # times as far above the median peak as the highest one is
_MOST_FOR_A_SLOPE = 1000  # peaks; Theil and Sen's slope takes every pair


def figure(value: float) -> str:
    """Four significant digits, or all before the point."""
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"


def of_the_fit(sample: Sample, curve: Curve) -> list[str]:
    caveats = []
    if curve.faults:
        caveats.append(f"Do not rely on this fit: {', and '.join(curve.faults)}. Compare another fit.")
    if sample.low:
        if zeros := int(curve.parameters["zeros"]):
            caveats.append(
                f"{zeros} of the {len(sample.values)} minima are 0, so the level is 0 from a return period of "
                f"{len(sample.values) / zeros:.3g} years on. The other years are fitted without them."
            )
        return caveats
    if curve.parameters.get("skew", 0) < _PEAKFQ_LOWEST_SKEW:
        caveats.append(f"PeakFQ would hold the skew at {_PEAKFQ_LOWEST_SKEW}, and so give other levels.")
    if np.mean(sample.values == 0) >= 0.5:
        caveats.append(
            "At least half of the peaks are 0: the fit rests on few floods, and short periods have no level above 0."
        )
    highest = max([sample.values.max(), *(flood.lower for flood in sample.floods)])
    middle = np.median(sample.values)
    level, all_but_impossible = curve.levels(
        np.array([min(sample.between / _DESIGN_PERIOD, 0.5), 0.01 / len(sample.bounds)])
    )
    if level - middle > _FAR_BEYOND * (highest - middle):
        caveats.append(
            f"The {_DESIGN_PERIOD}-year level, {figure(level)}, is far beyond what the record can support: "
            f"its highest peak is {figure(highest)}."
        )
    if highest > all_but_impossible:
        caveats.append(
            f"The fit gives a peak as high as {figure(highest)} a probability of under 1% in the whole record, yet "
            "it occurred. Check that reading; if it is right, the levels of long return periods are too low."
        )
    return caveats


def of_a_short_record(sample: Sample, longest_period: float) -> list[str]:
    if SUPPORTED_RECORDS * sample.span >= min(_DESIGN_PERIOD, longest_period):
        return []
    return [
        f"The record is short: {sample.span:.3g} years support return periods of up to about "
        f"{SUPPORTED_RECORDS * sample.span:.0f}. Levels beyond that are extrapolated, so go by their intervals."
    ]


def of_cut_intervals(periods: Values) -> list[str]:
    if not len(periods):
        return []
    return [
        f"The limit on the shape has cut the interval for {_listed(periods)} years. The true interval is wider: "
        "the record does not settle the shape of the tail."
    ]


def of_crossing_curves(periods: Values) -> list[str]:
    if not len(periods):
        return []
    return [
        f"For {_listed(periods)} years, the fitted curve crossed that of the next shorter duration, so the level "
        "is held at the limit that the shorter duration sets."
    ]


def _listed(periods: Values) -> str:
    return ", ".join(f"{period:g}" for period in periods)


def of_peaks_taken_as_exact(
    sample: Sample, low_outlier_threshold: float | None, bounds_too: bool
) -> list[str]:
    """For the fits that, unlike Bulletin 17C, do not censor zeros unasked."""
    caveats, remedy = [], "Bulletin 17C (the distribution lp3) is made for them."
    zeros = int((sample.values == 0).sum())
    if zeros > 1 and sample.values.min() == 0 and not (sample.low or low_outlier_threshold):
        caveats.append(f"{zeros} peaks are 0, and distort this fit. {remedy}")
    if bounds_too and sample.sides is not None and sample.sides.any():
        caveats.append(
            f"Peaks that are only bounds ({np.count_nonzero(sample.sides)}) count as exact. {remedy}"
        )
    return caveats


def of_an_ignored_trend(sample: Sample) -> list[str]:
    """By the Mann-Kendall test."""
    if sample.years is None or not (test := kendalltau(sample.years, sample.values)).pvalue < _SIGNIFICANT:
        return []
    every = len(sample.values) // _MOST_FOR_A_SLOPE + 1
    slope = theilslopes(sample.values[::every], sample.years[::every]).slope
    return [
        f"The {'minima' if sample.low else 'peaks'} have a trend: they {'rise' if test.statistic > 0 else 'fall'} "
        f"by about {abs(slope):.3g} a year (Mann-Kendall p = {test.pvalue:.2g}), and these levels assume none."
        + ("" if sample.low else " xtreme frequency --trend fits one to annual peaks.")
    ]


def trend_test(curve: Curve, steady: Curve) -> dict[str, float]:
    """The likelihood ratio of a curve with a trend against one without."""
    gain = curve.parameters["log_likelihood"] - steady.parameters["log_likelihood"]
    return {"trend_likelihood_ratio": 2 * gain, "trend_p": float(chi2.sf(2 * gain, 1))}


def of_a_fitted_trend(sample: Sample, year: float, p_value: float) -> list[str]:
    assert sample.years is not None
    caveats = []
    if p_value >= _SIGNIFICANT:
        caveats.append(f"The trend is not significant (p = {p_value:.2g}): a fit without it does as well.")
    if not sample.years.min() <= year <= sample.years.max():
        caveats.append(
            f"{year:g} lies outside the record: its levels assume that the trend is a straight line."
        )
    return caveats
