"""Figures for forecasts that come with quantiles, in the data's own units."""

from dataclasses import dataclass

import numpy as np

from xtreme.forecast.inference.peak import Uncertainty
from xtreme.forecast.inference.warning import chances_of_passing
from xtreme.forecast.verification.metrics import Rolling, Values
from xtreme.forecast.windows import LEVELS

UNCERTAINTY_MEANINGS = {
    "coverage_90": "Share of readings inside the 90% interval. It should be near 0.9.",
    "coverage_90_high": "The same in the tenth of forecasts that expect the highest water.",
    "crps": "The error of the whole range of outcomes (continuous ranked probability score). Lower is better.",
    "brier": "The squared error of the chance of passing the flood level. It should be below the next two.",
    "brier_climatology": "The same for always giving the chance that it had in training.",
    "brier_persistence": "The same for saying that it will be passed if it is now.",
}

# Each quantile stands for the probabilities nearer to it than to any other.
_WEIGHTS = np.diff([0, *np.convolve(LEVELS, [0.5, 0.5], "valid"), 1])


@dataclass(frozen=True)
class Flood:
    """The event whose chance is scored. Each is one value, or one for each window."""

    level: float | Values
    frequency: float | Values  # among the training windows


def flood_level(training: Values) -> float:
    """On a stream that is dry for over nine tenths of the time, a tenth of its flows pass the level."""
    present = training[np.isfinite(training)]
    flowing = present[present > present.min()]
    level = float(np.quantile(present, 0.99))
    return level if not 0 < len(flowing) < len(present) / 10 else max(level, float(np.quantile(flowing, 0.9)))


def crps(quantiles: Values, observed: Values) -> float:
    """Twice the pinball loss, integrated over the levels."""
    total = 0.0
    for index, (level, weight) in enumerate(zip(LEVELS, _WEIGHTS, strict=True)):
        misses = observed - quantiles[..., index]
        total += 2 * weight * np.maximum(level * misses, (level - 1) * misses).mean()
    return float(total)


def highest_tenth(rolling: Rolling) -> np.ndarray:
    heights = rolling.predicted.max(axis=1)
    return heights >= np.quantile(heights, 0.9)


def score_uncertainty(rolling: Rolling, uncertainty: Uncertainty, flood: Flood | None) -> dict[str, float]:
    low, high = (uncertainty.quantiles[..., LEVELS.index(level)] for level in (0.05, 0.95))
    inside = (low <= rolling.observed) & (rolling.observed <= high)
    figures = {
        "coverage_90": float(inside.mean()),
        "coverage_90_high": float(inside[highest_tenth(rolling)].mean()),
        "crps": crps(uncertainty.quantiles, rolling.observed),
    }
    if uncertainty.peak and flood:
        passed = (rolling.observed.max(axis=1) > flood.level).astype(float)
        chances = {
            "brier": chances_of_passing(uncertainty.peak, flood.level),
            "brier_climatology": flood.frequency,
            "brier_persistence": rolling.persistence[:, 0] > flood.level,
        }
        figures |= {name: float(np.mean((passed - chance) ** 2)) for name, chance in chances.items()}
    return figures
