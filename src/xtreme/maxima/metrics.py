"""Scores of block maxima, in the data's own units."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scoringrules import crps_gev

from xtreme.maxima.outlook import Outlook, Values

# One value outside a GEV's support would make the mean log density infinite, and hide all the others.
_LEAST_LOG_DENSITY = math.log(1e-12)
# The closed form of the CRPS divides by the shape.
_GUMBEL_WITHIN = 1e-6
# Models work in fp32, where a value that equals a threshold may come back a hair short of it.
_ROUNDING = 1e-5

_DRAWS = 2000
_FEWEST_SERIES = 5

MEANINGS = {
    "windows": "windows scored",
    "rmse": "root mean squared error of the predicted extreme",
    "correlation": "between predicted and observed",
    "skill": "1 - rmse / the last value's rmse",
    "nll": "mean negative log density of the observed extreme",
    "crps": "continuous ranked probability score",
    "coverage_90": "share of observations inside the 90% interval",
    "width_90": "mean width of the 90% interval",
    "outside_support": "share of observations that the GEV held impossible",
    "official_gap": "rmse less the official forecast's; below 0 is better",
    "official_gap_lower": "its 95% interval, from a paired bootstrap over whole storms",
    "official_gap_upper": "the model is ahead only if this is below 0",
}


def rmse(predicted: Values, observed: Values) -> float:
    return float(np.sqrt(np.mean((predicted - observed) ** 2)))


def official_gap(
    predicted: Values, official: Values, observed: Values, series: ArrayLike
) -> dict[str, float]:
    """The RMSE less the official forecast's, with the 95% interval of a paired bootstrap over whole series."""
    gap = {"official_gap": rmse(predicted, observed) - rmse(official, observed)}
    _, block, sizes = np.unique(series, return_inverse=True, return_counts=True)
    if len(sizes) < _FEWEST_SERIES:
        return gap
    drawn = np.random.default_rng(0).multinomial(len(sizes), np.full(len(sizes), 1 / len(sizes)), _DRAWS)
    ours, theirs = (
        np.sqrt(drawn @ np.bincount(block, np.square(each - observed)) / (drawn @ sizes))
        for each in (predicted, official)
    )
    lower, upper = np.quantile(ours - theirs, [0.025, 0.975])
    return gap | {"official_gap_lower": float(lower), "official_gap_upper": float(upper)}


def correlation(predicted: Values, observed: Values) -> float:
    """Pearson's; 0 where either is constant."""
    if np.ptp(predicted) == 0 or np.ptp(observed) == 0:
        return 0.0
    return float(np.corrcoef(predicted, observed)[0, 1])


def score(
    outlook: Outlook, observed: Values, last_value_rmse: float, events: dict[str, Values]
) -> dict[str, float]:
    """`events` gives, by name, the level that makes each window's extreme an event."""
    error = rmse(outlook.predicted, observed)
    figures = {
        "windows": len(observed),
        "rmse": error,
        "correlation": correlation(outlook.predicted, observed),
    }
    if last_value_rmse > 0:
        figures["skill"] = 1 - error / last_value_rmse
    if outlook.estimate.gev is not None:
        figures |= _distribution_scores(outlook, observed)
    if quantiles := outlook.quantiles():
        figures["coverage_90"] = float(np.mean((quantiles[0.05] <= observed) & (observed <= quantiles[0.95])))
        figures["width_90"] = float(np.mean(quantiles[0.95] - quantiles[0.05]))
    for name, levels in events.items():
        reached = outlook.units.apply(levels) - _ROUNDING
        happened, foretold = (
            outlook.units.apply(values) >= reached for values in (observed, outlook.predicted)
        )
        figures[f"accuracy_{name}"] = float(np.mean(happened == foretold))
        figures[f"f1_{name}"] = float(
            2 * np.sum(happened & foretold) / max(happened.sum() + foretold.sum(), 1)
        )
    return figures


def _distribution_scores(outlook: Outlook, observed: Values) -> dict[str, float]:
    gev, standard, spread = outlook.estimate.gev, outlook.standard(observed), outlook.units.spread
    assert gev is not None
    shape = gev.shape.masked_fill(gev.shape.abs() < _GUMBEL_WITHIN, _GUMBEL_WITHIN)
    # scoringrules fails on an array of one element, and takes a scalar.
    arguments = (each.squeeze().numpy() for each in (standard, shape, gev.loc, gev.scale))
    with np.errstate(all="ignore"):
        crps = crps_gev(*arguments, backend="numpy")
    return {
        "nll": float(-gev.log_prob(standard).clamp(min=_LEAST_LOG_DENSITY).mean()) + math.log(spread),
        "crps": float(np.mean(crps)) * spread,
        "outside_support": float((gev.shape * (standard - gev.loc) <= -gev.scale).double().mean()),
    }
