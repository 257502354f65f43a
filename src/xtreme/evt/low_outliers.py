"""The multiple Grubbs-Beck test for low outliers (Cohn and others, 2013), as Bulletin 17C applies it."""

import numpy as np
from scipy import special, stats

from xtreme.evt.sample import Values

_OUTWARD_LEVEL = 0.005  # of the sweep down from the median
_INWARD_LEVEL = 0.1  # of the sweep up from the smallest peak
_SCORES = np.linspace(-5, 5, 81)  # normal scores, at which an order statistic is integrated out
_MANY_DEGREES = 20
_ZERO = 1e-88  # stands in for a dry year, as in the Bulletin's program, PeakFQ


def count_low_outliers(peaks: Values) -> int:
    """How many of the smallest peaks are too low to belong with the rest. Every zero is one."""
    zeros = int((peaks <= 0).sum())
    logs = np.log10(np.maximum(np.sort(peaks), _ZERO))
    p_values = np.zeros(len(peaks) // 2)
    for rank in range(len(p_values)):
        candidate, larger = logs[rank], logs[rank + 1 :]
        if np.ptp(larger) == 0:
            p_values[rank] = 1
        else:
            p_values[rank] = p_value(len(peaks), rank + 1, (candidate - larger.mean()) / larger.std(ddof=1))
    outward = np.flatnonzero(p_values < _OUTWARD_LEVEL).max(initial=-1) + 1
    inward = np.cumprod(p_values < _INWARD_LEVEL).sum()
    return int(max(zeros, outward, inward))


def p_value(count: int, rank: int, statistic: float) -> float:
    """The probability that the `rank`-th smallest of `count` normal values lies this far below the larger ones.

    `statistic` is its distance from their mean, in their standard deviations.
    """
    below = special.betaincinv(rank, count + 1 - rank, special.ndtr(_SCORES))
    cut, larger = special.ndtri(below), count - rank
    # Given the order statistic, the larger values are a sample of a normal distribution that is cut off there.
    mean = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) / (1 - below)
    square = 1 + mean * cut
    cube, fourth_power = mean * (2 + cut**2), 3 * square + mean * cut**3
    variance = square - mean**2
    third = cube - 3 * square * mean + 2 * mean**3
    fourth = fourth_power - 4 * cube * mean + 6 * square * mean**2 - 3 * mean**4
    # Their sample variance is taken as chi-squared, and their mean is regressed on their deviation.
    degrees = 2 * variance**2 * larger / (fourth - variance**2 + 2 * variance**2 / (larger - 1))
    deviation = np.sqrt(2 * variance / degrees) * special.poch(degrees / 2, 0.5)
    covariance = third / np.sqrt(larger * (larger - 1)) / (2 * deviation)
    slope = covariance / (variance - deviation**2)
    # With few larger values the approximation can leave the residual no variance. Such points count as 0.
    with np.errstate(invalid="ignore"):
        residual = np.sqrt(variance / larger - slope * covariance)
    offset, ratio = (
        (mean - slope * deviation - cut) / residual,
        -np.sqrt(variance) * (statistic + slope) / residual,
    )
    # PeakFQ turns to this normal form of the noncentral t; borderline counts depend on it.
    normal = special.ndtr((offset - ratio * (1 - 1 / (4 * degrees))) / np.sqrt(1 + ratio**2 / (2 * degrees)))
    if (few := degrees <= _MANY_DEGREES).any():
        normal[few] = stats.nct.sf(ratio[few], degrees[few], offset[few])
    return float(np.average(np.nan_to_num(normal), weights=np.exp(-(_SCORES**2) / 2)))
