"""Where each observed peak stands on a probability plot (Hirsch and Stedinger, 1987)."""

import numpy as np
import pandas as pd

from xtreme.evt.sample import Sample

_CUNNANE = 0.4


def plotting_positions(sample: Sample) -> pd.DataFrame:
    """A row for each peak, the rarest first: `year`, `value`, `lower`, `upper`, `historic` and `probability`.

    The probability of passing a perception threshold is counted among all years in which that would have been
    seen. Between two thresholds, the peaks stand at Cunnane's positions, as all do in a complete record.
    """
    rows, sign = sample.bounds, -1 if sample.low else 1
    lower, upper = rows.lower.to_numpy(), rows.upper.to_numpy()
    is_peak = np.arange(len(rows)) < len(sample.values) + len(sample.floods)
    middle = np.where(np.isinf(lower), upper, np.where(np.isinf(upper), lower, (lower + upper) / 2))
    values, seen_from = sign * middle, rows.seen_from.to_numpy()
    # A peak that is known although it was small counts like a gauged one.
    seen_from = np.where(is_peak & (values < seen_from), -np.inf, seen_from)
    probabilities, ceiling, passed = np.zeros(len(rows)), np.inf, 0.0
    for threshold in np.unique(seen_from)[::-1]:
        band = np.flatnonzero(is_peak & (threshold <= values) & (values < ceiling))
        below = (seen_from <= threshold) & (~is_peak | (values < threshold))
        share = (1 - passed) * len(band) / max(len(band) + below.sum(), 1)
        ranks = (np.arange(1, len(band) + 1) - _CUNNANE) / (len(band) + 1 - 2 * _CUNNANE)
        probabilities[band[np.argsort(-values[band], kind="stable")]] = passed + share * ranks
        ceiling, passed = threshold, passed + share
    table = rows.assign(value=middle, probability=probabilities)[is_peak]
    return table[["year", "value", "lower", "upper", "historic", "probability"]].sort_values("probability")
