"""How a GPD's fit changes with its threshold (Coles, 2001, section 4.3)."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from xtreme.evt.extraction import FEWEST_OVER_THRESHOLD
from xtreme.evt.likelihood import LikelihoodCurve
from xtreme.evt.sample import Sample

_REGULAR_SHAPE = -0.5  # below which the likelihood's standard errors do not exist


def threshold_diagnostics(
    sample_over: Callable[[float], Sample],
    thresholds: Iterable[float],
    period: float,
    confidence: float,
    most: int,
) -> pd.DataFrame:
    """A row for each threshold with enough peaks, and at `most` so many. A `_margin` is half a normal interval."""
    rows, reach = [], ndtri((1 + confidence) / 2)
    for threshold in thresholds:
        sample = sample_over(threshold)
        count, excess = len(sample.values), sample.values - threshold
        if not FEWEST_OVER_THRESHOLD <= count <= most or len(np.unique(excess)) < 3:
            continue
        curve = LikelihoodCurve(sample)
        scale, shape = curve.parameters["scale"], curve.parameters["shape"]
        # The inverse of the expected information of (scale, shape).
        covariance = (1 + shape) / count * np.array([[2 * scale**2, -scale], [-scale, 1 + shape]])
        if shape <= _REGULAR_SHAPE:
            covariance *= np.nan
        slope, probability = np.array([1, -threshold]), sample.probabilities(np.array([period]))
        rows.append(
            {
                "threshold": threshold,
                "peaks_a_year": 1 / sample.between,
                "mean_excess": excess.mean(),
                "mean_excess_margin": reach * excess.std(ddof=1) / np.sqrt(count),
                "shape": shape,
                "shape_margin": reach * np.sqrt(covariance[1, 1]),
                "modified_scale": scale - shape * threshold,
                "modified_scale_margin": reach * np.sqrt(slope @ covariance @ slope),
                "level": curve.levels(probability)[0] if probability[0] < 1 else np.nan,
            }
        )
    return pd.DataFrame(rows)
