"""Errors by lead time. They are kept as sums, so that a large network can be scored one gauge at a time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xtreme.forecast.quantiles import Values
from xtreme.forecast.verification.probabilistic import Spread

Sums = Mapping[str, Values]

_NAMED_HOURS = (1, 6, 12, 24, 48, 72, 120, 168)


def error_sums(observed: Values, predicted: Values, persistence: Values, spread: Spread | None) -> Sums:
    """Over one gauge's forecasts: (forecasts, horizon) -> (horizon,). `observed` is NaN where none is scored."""
    errors, naive = predicted - observed, persistence[:, None] - observed
    is_scored, is_paired = np.isfinite(errors), np.isfinite(naive)
    terms = {
        "error": errors,
        "absolute": np.abs(errors),
        "squared": errors**2,
        "observed": observed,
        "observed_squared": observed**2,
    }
    sums = {name: term.sum(axis=0, where=is_scored) for name, term in terms.items()}
    paired = {"paired_squared": terms["squared"], "naive_squared": naive**2, "naive_absolute": np.abs(naive)}
    sums |= {name: term.sum(axis=0, where=is_paired) for name, term in paired.items()}
    sums |= {"count": is_scored.sum(axis=0), "paired": is_paired.sum(axis=0)}
    if spread:
        sums["crps"] = spread.crps.sum(axis=0, where=is_scored, dtype=float)
        sums["covered"] = spread.covers(observed).sum(axis=0)
        sums["intervals"] = (is_scored & np.isfinite(spread.lower)).sum(axis=0)
    return sums


def figures_from(sums: Sums, coverage: str) -> dict[str, Values]:
    """Of sums in any shape. `coverage` is that figure's name. What has nothing to stand on is NaN."""
    count = sums["count"]
    scatter = sums["observed_squared"] - _ratio(sums["observed"] ** 2, count)
    scatter = np.where(scatter > 1e-13 * sums["observed_squared"], scatter, 0)  # else it is rounding
    figures = {
        "mae": _ratio(sums["absolute"], count),
        "rmse": np.sqrt(_ratio(sums["squared"], count)),
        "bias": _ratio(sums["error"], count),
        "nse": 1 - _ratio(sums["squared"], scatter),
        "skill": 1 - np.sqrt(_ratio(sums["paired_squared"], sums["naive_squared"])),
        "mae_persistence": _ratio(sums["naive_absolute"], sums["paired"]),
        "rmse_persistence": np.sqrt(_ratio(sums["naive_squared"], sums["paired"])),
    }
    if "crps" in sums:
        figures |= {"crps": _ratio(sums["crps"], count), coverage: _ratio(sums["covered"], sums["intervals"])}
    return figures


def lead_table(sums: Sums, hours: Values, coverage: str) -> pd.DataFrame:
    """From (gauges, horizon), a row for each lead time that has a reading.

    NSE and skill are those of the median gauge, since pooling would reward telling a brook from a river.
    """
    totals, by_gauge = {name: each.sum(axis=0) for name, each in sums.items()}, figures_from(sums, coverage)
    medians = {name: pd.DataFrame(by_gauge[name]).median().to_numpy() for name in ("nse", "skill")}
    table = pd.DataFrame(
        {"lead_hours": hours, "count": totals["count"], **figures_from(totals, coverage) | medians}
    )
    return table[table["count"] > 0]


def main_leads(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are worth naming: round lead times, and the last."""
    hours = table["lead_hours"]
    return table[hours.isin(_NAMED_HOURS) | (hours == hours.max())]


def _ratio(numerator: Values, denominator: Values) -> Values:
    return numerator / np.where(denominator > 0, denominator, np.nan)
