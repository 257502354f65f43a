"""Scores of block maxima, in the data's own units."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scoringrules import crps_gev

from xtreme.maxima.predicted import PredictedExtremes, Values
from xtreme.reporting.bootstrap import FEWEST_BLOCKS, interval, resampled

# One value outside a GEV's support would make the mean log density infinite, and hide all the others.
_LEAST_LOG_DENSITY = math.log(1e-12)
# The closed form of the CRPS divides by the shape.
_GUMBEL_WITHIN = 1e-6
# Models work in fp32, where a value that equals a threshold may come back a hair short of it.
_ROUNDING = 1e-5


MEANINGS = {
    "windows": "The number of windows that were scored.",
    "rmse": "The typical error of the predicted extreme (root mean squared). Lower is better.",
    "correlation": "How closely predicted and observed extremes rise and fall together: 1 is perfect.",
    "skill": "The share of the error of persistence that the model removes: 1 is perfect, 0 or less is useless.",
    "nll": "The mean negative log-likelihood of the observed extremes. Lower is better.",
    "crps": "The error of the predicted distribution (continuous ranked probability score). Lower is better.",
    "coverage_90": "The share of the extremes that the 90% interval covers. It should be near 0.9.",
    "width_90": "The mean width of that interval.",
    "outside_support": "The share of the extremes to which the model gave a probability of 0.",
    "official_gap": "The model's rmse less the official forecast's. Below 0 is better.",
    "official_gap_lower": "The lower end of its 95% interval, from a paired bootstrap over whole storms.",
    "official_gap_upper": "The upper end. The model is ahead only if this is below 0.",
}


def rmse(predicted: Values, observed: Values) -> float:
    return float(np.sqrt(np.mean((predicted - observed) ** 2)))


def official_gap(
    predicted: Values, official: Values, observed: Values, series: ArrayLike
) -> dict[str, float]:
    """The RMSE less the official forecast's, with the 95% interval of a paired bootstrap over whole series."""
    gap = {"official_gap": rmse(predicted, observed) - rmse(official, observed)}
    _, block, sizes = np.unique(series, return_inverse=True, return_counts=True)
    if len(sizes) < FEWEST_BLOCKS:
        return gap
    ours, theirs = (
        np.sqrt(resampled(np.bincount(block, np.square(each - observed))) / resampled(sizes))
        for each in (predicted, official)
    )
    lower, upper = interval(ours - theirs) or (math.nan, math.nan)
    return gap | {"official_gap_lower": lower, "official_gap_upper": upper}


def correlation(predicted: Values, observed: Values) -> float:
    """Pearson's; 0 where either is constant."""
    if np.ptp(predicted) == 0 or np.ptp(observed) == 0:
        return 0.0
    return float(np.corrcoef(predicted, observed)[0, 1])


def score(
    estimates: PredictedExtremes, observed: Values, last_value_rmse: float, events: dict[str, Values]
) -> dict[str, float]:
    """`events` gives, by name, the threshold that makes each window's extreme an event."""
    error = rmse(estimates.predicted, observed)
    figures = {
        "windows": len(observed),
        "rmse": error,
        "correlation": correlation(estimates.predicted, observed),
    }
    if last_value_rmse > 0:
        figures["skill"] = 1 - error / last_value_rmse
    if estimates.estimate.gev is not None:
        figures |= _distribution_scores(estimates, observed)
    if quantiles := estimates.quantiles():
        figures["coverage_90"] = float(np.mean((quantiles[0.05] <= observed) & (observed <= quantiles[0.95])))
        figures["width_90"] = float(np.mean(quantiles[0.95] - quantiles[0.05]))
    for name, levels in events.items():
        happened, foretold = reaching(estimates, observed, levels)
        figures[f"accuracy_{name}"] = float(np.mean(happened == foretold))
        figures[f"f1_{name}"] = float(
            2 * np.sum(happened & foretold) / max(happened.sum() + foretold.sum(), 1)
        )
    return figures


def reaching(
    estimates: PredictedExtremes, observed: Values, levels: Values
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each window, whether its extreme reached the threshold, and whether the prediction did."""
    reached = estimates.units.apply(levels) - _ROUNDING
    return estimates.units.apply(observed) >= reached, estimates.units.apply(estimates.predicted) >= reached


def _distribution_scores(estimates: PredictedExtremes, observed: Values) -> dict[str, float]:
    gev, standard, spread = estimates.estimate.gev, estimates.standard(observed), estimates.units.spread
    assert gev is not None
    shape = gev.shape.masked_fill(gev.shape.abs() < _GUMBEL_WITHIN, _GUMBEL_WITHIN)
    # scoringrules fails on an array of one element, and takes a scalar.
    arguments = (each.squeeze().numpy() for each in (standard, shape, gev.loc, gev.scale))
    with np.errstate(all="ignore"):
        crps = crps_gev(*arguments)
    return {
        "nll": float(-gev.log_prob(standard).clamp(min=_LEAST_LOG_DENSITY).mean()) + math.log(spread),
        "crps": float(np.mean(crps)) * spread,
        "outside_support": float((gev.shape * (standard - gev.loc) <= -gev.scale).double().mean()),
    }
