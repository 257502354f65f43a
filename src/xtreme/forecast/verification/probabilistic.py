"""Figures for forecasts that come with quantiles, in the data's own units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from xtreme.forecast.inference.peak import Uncertainty
from xtreme.forecast.inference.warning import chances_of_passing
from xtreme.forecast.quantiles import LEVELS, Flags, Origins, Values
from xtreme.forecast.verification.metrics import Rolling

UNCERTAINTY_MEANINGS = {
    "coverage_90": "The share of readings that the 90% interval covers. It should be near 0.9.",
    "coverage_90_high": "The same in the tenth of forecasts that expect the highest water.",
    "crps": "The error of the whole range of outcomes (continuous ranked probability score). Lower is better.",
    "brier": "The squared error of the probability of exceeding the threshold. It should be below the next two.",
    "brier_climatology": "The same for always giving the frequency that it had in training.",
    "brier_persistence": "The same for saying that the threshold will be exceeded if it is now.",
}


@dataclass(frozen=True)
class Spread:
    """All that verification needs of each value's distribution, in a third of the room of its quantiles."""

    levels: tuple[float, ...]  # of the quantiles
    lower: Values  # (forecasts, horizon), as are the next three; the ends of the central interval
    upper: Values
    crps: Values
    rank: NDArray[np.uint8]  # how many quantiles lie below the reading

    @classmethod
    def of(cls, quantiles: Values, levels: Sequence[float], observed: Values) -> Self:
        """`quantiles` is shaped like `observed`, with a last axis for the `levels`."""
        ends = central_interval(levels)
        assert ends is not None
        rank = np.zeros(observed.shape, np.uint8)
        for index in range(len(levels)):
            rank += quantiles[..., index] < observed
        lower, upper = (quantiles[..., end] for end in ends)
        return cls(tuple(levels), lower, upper, quantile_crps(quantiles, levels, observed), rank)

    @property
    def nominal(self) -> float:
        """The share of readings that the interval should cover."""
        low, _ = central_interval(self.levels) or (0, 0)
        return round(1 - 2 * self.levels[low], 6)

    @property
    def coverage_name(self) -> str:
        return f"coverage_{100 * self.nominal:g}"

    def covers(self, observed: Values) -> Flags:
        readings = observed.astype(self.lower.dtype, copy=False)  # so that a tie stays one in 32 bits
        return (self.lower <= readings) & (readings <= self.upper)

    def part(self, forecasts: slice | Origins) -> Self:
        arrays = ("lower", "upper", "crps", "rank")
        return replace(self, **{name: getattr(self, name)[forecasts] for name in arrays})


@dataclass(frozen=True)
class Flood:
    """The event whose probability is scored. Each is one value, or one for each window."""

    level: float | Values
    frequency: float | Values  # among the training windows


def flood_level(training: Values) -> float:
    """On a stream that is dry for over nine tenths of the time, a tenth of its flows pass the level."""
    present = training[np.isfinite(training)]
    flowing = present[present > present.min()]
    level = float(np.quantile(present, 0.99))
    return level if not 0 < len(flowing) < len(present) / 10 else max(level, float(np.quantile(flowing, 0.9)))


def central_interval(levels: Sequence[float]) -> tuple[int, int] | None:
    """The places of the two quantiles that enclose 90%, or the share nearest to that; None if no two pair up."""
    pairs = [
        (low, high)
        for low in range(len(levels))
        for high in range(low + 1, len(levels))
        if abs(levels[low] + levels[high] - 1) < 1e-6
    ]
    return min(pairs, key=lambda pair: abs(levels[pair[0]] - 0.05), default=None)


def quantile_crps(quantiles: Values, levels: Sequence[float], observed: Values) -> Values:
    """Twice the pinball loss, where each quantile stands for the probabilities nearer to it than to any other."""
    weights = np.diff([0, *np.convolve(levels, [0.5, 0.5], "valid"), 1]).tolist()
    total = np.zeros_like(observed)
    for index, (level, weight) in enumerate(zip(levels, weights, strict=True)):
        misses = observed - quantiles[..., index]
        total += np.maximum(2 * weight * level * misses, 2 * weight * (level - 1) * misses)
    return total


def ensemble_crps(members: Values, observed: Values) -> Values:
    """Of the members' own distribution: (values, members) -> (values,). A member that is NaN is absent."""
    misses = np.sort(members, axis=1) - observed[:, None]
    counts = np.isfinite(misses).sum(axis=1, keepdims=True)
    weights = counts * (misses > 0) - np.arange(members.shape[1]) - 0.5
    return 2 * np.nansum(misses * weights, axis=1) / np.where(counts, counts, np.nan)[:, 0] ** 2


def crps(quantiles: Values, observed: Values) -> float:
    """The mean, of quantiles at `LEVELS`."""
    return float(quantile_crps(quantiles, LEVELS, observed.astype(float)).mean())


def highest_tenth(heights: Values) -> Flags:
    return heights >= np.quantile(heights, 0.9)


def score_uncertainty(rolling: Rolling, uncertainty: Uncertainty, flood: Flood | None) -> dict[str, float]:
    spread = Spread.of(uncertainty.quantiles, LEVELS, rolling.observed)
    inside = spread.covers(rolling.observed)
    figures = {
        "coverage_90": float(inside.mean()),
        "coverage_90_high": float(inside[highest_tenth(rolling.predicted.max(axis=1))].mean()),
        "crps": float(spread.crps.mean()),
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
